"""The campaigns that ship with the package."""

from pathlib import Path

import study_experiments


def campaigns() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(study_experiments.__file__).parent.glob("*.toml"))}


def listing() -> list[dict[str, str]]:
    """Return the name of each campaign, with the comment on its first line as its description."""
    return [
        {"name": name, "description": path.read_text("utf-8").partition("\n")[0].lstrip("# ")}
        for name, path in campaigns().items()
    ]
