"""A frozen suite, as its folder under `study_experiments/suites` describes it, and the part of it to run."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from study.campaign import bundled
from study.campaign.budget import Count
from study.errors import InputError, suggestion

#: In a results folder, the store of the rivals' runs that were computed on this machine.
RIVALS_FOLDER = "rivals"
#: Keeps the number of a draw within 32 bits.
_LARGEST_FRESH_SEED = 10**8
_MOST_ROUNDS = 10**4
_NAME = re.compile(
    r"(?P<version>.*?)(?P<quick>-quick)?(?:-rounds(?P<rounds>[0-9]{1,9}))?(?:-n(?P<orders>[0-9]+(?:,[0-9]+)*))?"
    r"(?:-budget(?P<budget>.+?))?(?:-fresh(?P<fresh>[0-9]{1,9}))?"
)


class Function(NamedTuple):
    """What tells whether a function is in the part of a suite. The fields are columns of the runs."""

    instance: str
    variant: str
    dimension: int
    draw: int
    round: int = 1


@dataclass(frozen=True, eq=False)
class Suite:
    """One version of a suite, which never changes, and the part of it that is wanted."""

    folder: Path
    #: From `campaign.toml`. `rivals` are stored for the first round at the suite's own budget.
    draws: int
    own_budget: str
    rivals: Sequence[str]
    #: From `suite.toml`. `main_rivals` are those of any further round and of any other budget.
    short_name: str
    #: Its place in the list of suites.
    place: int
    measure: str
    main_rivals: Sequence[str]
    #: The quick part: the first draw, with `most_variables`, or with the `graphs` of each variant.
    quick_part: Mapping[str, Any]
    #: How many rounds the archive holds; None for a suite without rounds.
    stored_rounds: int | None = None
    #: The gaps that the anytime score counts, if the suite has its own.
    targets: Sequence[float] = ()
    #: Further variants that the reports list beside the landscapes, each with what it tests.
    beside_landscapes: Mapping[str, str] = field(default_factory=dict)
    #: For reference, the value that annealing on each graph itself reaches in as many moves as the budget.
    annealed: Mapping[str, float] = field(default_factory=dict)

    quick: bool = False
    rounds: int = 1
    #: Empty for all dimensions, and None for the suite's own budget.
    dimensions: tuple[int, ...] = ()
    budget: str | None = None
    #: The seed of other draws than the published ones, if those are wanted.
    fresh: int | None = None

    @property
    def version(self) -> str:
        return self.folder.name

    @property
    def name(self) -> str:
        """The name that a store keeps, and that `suite_named` reads."""
        parts = {
            "quick": self.quick,
            f"rounds{self.rounds}": self.rounds > 1,
            f"n{','.join(map(str, self.dimensions))}": self.dimensions,
            f"budget{self.budget}": self.budget,
            f"fresh{self.fresh}": self.fresh is not None,
        }
        return "-".join([self.version, *(part for part, applies in parts.items() if applies)])

    @property
    def title(self) -> str:
        """The name in print, such as "landscapes-1, 10 rounds". Reports mention fresh draws separately."""
        parts = {
            f"{self.version}-quick" if self.quick else self.version: True,
            f"{self.rounds:,} rounds": self.rounds > 1,
            f"n = {' and '.join(map(str, self.dimensions))}": self.dimensions,
            f"budget {self.budget}": self.budget,
        }
        return ", ".join(part for part, applies in parts.items() if applies)

    @property
    def archive(self) -> Path:
        return self.folder / "archive"

    @property
    def first_draw(self) -> int:
        """Each seed has draws of its own, which come after the published ones."""
        return 0 if self.fresh is None else self.draws * (self.fresh + 1)

    def has(self, function: Function) -> bool:
        """Return whether the function is in the wanted part, on the published draws or on fresh ones."""
        if function.round > self.rounds or function.dimension not in (
            self.dimensions or [function.dimension]
        ):
            return False
        if not self.quick:
            return True
        if "graphs" in self.quick_part:
            return function.instance in self.quick_part["graphs"].get(function.variant, ())
        return function.dimension <= self.quick_part["most_variables"] and function.draw % self.draws == 0

    def budget_at(self, dimension: int) -> int:
        return Count(self.budget or self.own_budget)(dimension)

    def joined(self, other: "Suite") -> "Suite":
        """Return the smallest part of the suite that contains this part and the other."""
        both = tuple(sorted({*self.dimensions, *other.dimensions}))
        return replace(
            self,
            quick=self.quick and other.quick,
            rounds=max(self.rounds, other.rounds),
            dimensions=both if self.dimensions and other.dimensions else (),
        )


def _read(folder: Path) -> Suite:
    campaign, keys = (
        tomllib.loads((folder / f"{name}.toml").read_text("utf-8")) for name in ("campaign", "suite")
    )
    keys["quick_part"] = keys.pop("quick")
    keys.setdefault("main_rivals", campaign["solvers"])
    return Suite(folder, campaign["draws"], campaign["budget"], campaign["solvers"], **keys)


VERSIONS = {
    each.version: each for each in sorted(map(_read, bundled.suite_folders()), key=lambda each: each.place)
}
#: Every name of a suite.
SUITES = {suite.short_name: suite for suite in VERSIONS.values()} | VERSIONS


@cache
def suite_named(name: str) -> Suite:
    """Return the suite with this short name or version, or with this `Suite.name`."""
    match = _NAME.fullmatch(name)
    if not match or match["version"] not in SUITES:
        raise InputError(f"There is no suite '{name}'. {suggestion(name, SUITES)}")
    return replace(
        SUITES[match["version"]],
        quick=bool(match["quick"]),
        rounds=int(match["rounds"] or 1),
        dimensions=tuple(map(int, match["orders"].split(","))) if match["orders"] else (),
        budget=match["budget"],
        fresh=int(match["fresh"]) if match["fresh"] else None,
    )


def chosen_suite(
    name: str,
    quick: bool = False,
    fresh: int | None = None,
    rounds: int = 1,
    dimension: int | Iterable[int] | None = None,
    budget: int | str | None = None,
) -> Suite:
    """Return the part of a suite that a user asks for, or raise an error that names the bad option."""
    from study.suites.archive import first_round

    suite = suite_named(str(name))
    fresh = suite.fresh if fresh is None else fresh
    suite = replace(
        suite,
        quick=bool(quick or suite.quick),
        rounds=max(whole_number("The number of rounds", rounds, 1, _MOST_ROUNDS), suite.rounds),
        fresh=None
        if fresh is None
        else whole_number("The seed of fresh draws", fresh, 0, _LARGEST_FRESH_SEED),
    )
    if suite.rounds > 1 and suite.stored_rounds is None:
        raise InputError(f"The suite {suite.version} has no rounds. The suite landscapes has them.")
    if suite.rounds > 1 and suite.quick:
        raise InputError(
            "The quick part lies in the first round. Ask for it or for several rounds, not both."
        )
    present = {each.dimension for each in first_round(suite) if replace(suite, dimensions=()).has(each)}
    wanted = dimensions_of(dimension) or list(suite.dimensions) or sorted(present)
    suite = replace(suite, dimensions=())
    if absent := sorted(set(wanted) - present):
        raise InputError(
            f"The suite {suite.title} has no function with {absent[0]} variables. Its dimensions are "
            f"{', '.join(map(str, sorted(present)))}. A race takes any dimension."
        )
    if set(wanted) != present:
        suite = replace(suite, dimensions=tuple(wanted))
    if budget is not None or suite.budget:
        count = Count(str(suite.budget if budget is None else budget))
        is_own = [count(n) for n in wanted] == [Count(suite.own_budget)(n) for n in wanted]
        suite = replace(suite, budget=None if is_own else re.sub(r"\s", "", count.text))
    return suite


def whole_number(what: str, value: Any, least: int, most: int) -> int:
    """Return the value as an integer, or raise an error that begins with `what`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most}, not {value!r}.")
    return int(value)


def dimensions_of(given: Any, most: int = 10**6) -> list[int]:
    """Return the distinct dimensions of one value or a list, in order."""
    values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [] if given is None else sorted({whole_number("A dimension", each, 2, most) for each in values})


def listing() -> list[dict[str, str]]:
    texts = {row["name"]: row["description"].partition(": ")[2] for row in bundled.listing()}
    return [
        {"name": each.short_name, "description": f"{version}: {texts[version]}", "archive": str(each.archive)}
        for version, each in VERSIONS.items()
    ]
