"""The frozen definition of a suite, as its folder under `study_experiments/suites` gives it."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from study.campaign import bundled
from study.errors import InputError, suggestion

DEFAULT_SUITE = "landscapes"


@dataclass(frozen=True, eq=False, kw_only=True)
class Suite:
    """One version of a suite, which never changes."""

    folder: Path

    # These come from `campaign.toml`.
    source: str
    draws: int
    budget: str
    #: The solvers whose runs are stored for the first round, at the suite's own budget.
    rivals: Sequence[str]

    # These come from `suite.toml`.
    short_name: str
    #: Its place in the list of suites.
    place: int
    measure: str
    #: The rivals of any further round and of any other budget.
    main_rivals: Sequence[str]
    #: The quick part: its `functions`, the `graphs` of each variant, or the first draw with `most_variables`.
    quick: Mapping[str, Any]
    #: How many rounds the archive holds; None for a suite without rounds.
    stored_rounds: int | None = None
    default_rounds: int = 1
    #: For a suite with rounds: its usual dimensions, and all that the archive holds if there are more.
    #: Its source may have further ones.
    dimensions: Sequence[int] = ()
    stored_dimensions: Sequence[int] = ()
    #: The gaps that the anytime score counts, if the suite has its own.
    targets: Sequence[float] = ()
    #: Further variants that the reports list beside the landscapes, each with what it tests.
    beside_landscapes: Mapping[str, str] = field(default_factory=dict)
    #: For reference, the value that annealing on each graph itself reaches in as many moves as the budget.
    annealed: Mapping[str, float] = field(default_factory=dict)

    @property
    def version(self) -> str:
        return self.folder.name

    @property
    def is_minimised(self) -> bool:
        from study.problems.sources import source_named  # Late, since listing the suites needs no NumPy.

        return source_named(self.source).minimised

    @property
    def archive(self) -> Path:
        return self.folder / "archive"


def _read(folder: Path) -> Suite:
    campaign = tomllib.loads((folder / "campaign.toml").read_text("utf-8"))
    keys = tomllib.loads((folder / "suite.toml").read_text("utf-8"))
    keys.setdefault("main_rivals", campaign["solvers"])
    return Suite(
        folder=folder,
        source=campaign.get("source", "graph"),
        draws=campaign["draws"],
        budget=campaign["budget"],
        rivals=campaign["solvers"],
        **keys,
    )


_SUITES = sorted(map(_read, bundled.suite_folders()), key=lambda suite: suite.place)
VERSIONS = {suite.version: suite for suite in _SUITES}
#: Every name of a suite.
SUITES = {suite.short_name: suite for suite in _SUITES} | VERSIONS


def suite_named(name: str) -> Suite:
    """Return the suite with this short name or version."""
    if name not in SUITES:
        raise InputError(f"There is no suite '{name}'. {suggestion(name, SUITES)}")
    return SUITES[name]


def listing() -> list[dict[str, str]]:
    texts = {row["name"]: row["description"].partition(": ")[2] for row in bundled.listing()}
    return [
        {"name": each.short_name, "description": f"{version}: {texts[version]}", "archive": str(each.archive)}
        for version, each in VERSIONS.items()
    ]
