"""The frozen suites: each is a bundled campaign, with an archive of every built-in solver's runs."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

import study_experiments
from study.campaign.planning import bundled
from study.errors import InputError, suggestion

#: Keeps the number of a draw within 32 bits.
_LARGEST_FRESH_SEED = 10**8


class Function(NamedTuple):
    """What tells whether a function is in a suite's quick part. The fields are columns of the runs."""

    instance: str
    variant: str
    dimension: int
    draw: int


@dataclass(frozen=True)
class Suite:
    """One version of a suite, which never changes. Its campaign, graphs and archive have its name."""

    version: str
    #: The name that stands for this version.
    short_name: str
    #: As in its campaign.
    draws: int
    in_quick_part: Callable[[Function], bool]
    #: Whether only the quick part is wanted.
    quick: bool = False
    #: The seed of other draws than the published ones, if those are wanted.
    fresh: int | None = None

    @property
    def name(self) -> str:
        """The name that a store keeps, and that `suite_named` reads."""
        return self.version + "-quick" * self.quick + ("" if self.fresh is None else f"-fresh{self.fresh}")

    @property
    def archive(self) -> Path:
        return Path(study_experiments.__file__).with_name("archives") / self.version

    @property
    def first_draw(self) -> int:
        """Each seed has draws of its own, which come after the published ones."""
        return 0 if self.fresh is None else self.draws * (self.fresh + 1)

    def has(self, function: Function) -> bool:
        return not self.quick or self.in_quick_part(function._replace(draw=function.draw % self.draws))


def _small_first_draw(function: Function) -> bool:
    return function.dimension <= 20 and function.draw == 0


#: Each landscape at n = 10 and at n = 20, on twelve graphs, with four functions of each task.
_QUICK_LANDSCAPES = {
    "smooth": ("random10-set-2", "random20-clique-2"),
    "ill-conditioned": ("scalefree10-clique-2", "wishart20-10-s1"),
    "plateaus": ("smallworld10-cut-2", "regular20-set-2"),
    "funnel": ("regular10-set-2", "regular20-clique-2"),
    "aligned": ("random10-clique-2", "random20-cut-2"),
    "rugged": ("wishart10-5-s2", "smallworld20-set-2"),
}
_LISTED = (
    Suite("core-1", "core", 3, _small_first_draw),
    Suite("classic-1", "classic", 1, _small_first_draw),
    Suite("landscapes-1", "landscapes", 1, lambda each: each.instance in _QUICK_LANDSCAPES[each.variant]),
)
VERSIONS = {suite.version: suite for suite in _LISTED}
#: Every name of a suite.
SUITES = {suite.short_name: suite for suite in _LISTED} | VERSIONS


def suite_named(name: str, quick: bool = False, fresh: int | None = None) -> Suite:
    """Return the suite with this short name or version, or with this `Suite.name`."""
    match = re.fullmatch(r"(.*?)(-quick)?(?:-fresh([0-9]{1,9}))?", str(name))
    if not match or match[1] not in SUITES:
        raise InputError(f"There is no suite '{name}'. {suggestion(str(name), SUITES)}")
    fresh = int(match[3]) if fresh is None and match[3] else fresh
    if fresh is not None and not (
        isinstance(fresh, Integral) and not isinstance(fresh, bool) and 0 <= fresh <= _LARGEST_FRESH_SEED
    ):
        raise InputError(
            f"The seed of fresh draws must be a whole number from 0 to {_LARGEST_FRESH_SEED}, not {fresh!r}."
        )
    return replace(SUITES[match[1]], quick=bool(quick or match[2]), fresh=fresh)


def listing() -> list[dict[str, str]]:
    texts = {row["name"]: row["description"].partition(": ")[2] for row in bundled.listing()}
    return [
        {
            "name": each.short_name,
            "description": f"{each.version}: {texts[each.version]}",
            "archive": str(each.archive),
        }
        for each in _LISTED
    ]
