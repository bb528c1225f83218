"""The campaigns that ship with the package."""

from pathlib import Path

import study_experiments

_HOME = Path(study_experiments.__file__).parent


def suite_folders() -> list[Path]:
    return sorted(path.parent for path in _HOME.glob("suites/*/suite.toml"))


def campaigns() -> dict[str, Path]:
    """Return the file of each bundled campaign. A suite's campaign has the name of its version."""
    suites = {folder.name: folder / "campaign.toml" for folder in suite_folders()}
    return dict(sorted((suites | {path.stem: path for path in _HOME.glob("*.toml")}).items()))


def listing() -> list[dict[str, str]]:
    """Return the name of each campaign, with the comment on its first line as its description."""
    return [
        {"name": name, "description": path.read_text("utf-8").partition("\n")[0].lstrip("# ")}
        for name, path in campaigns().items()
    ]
