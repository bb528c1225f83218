"""The part of a suite that a user asks for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product, starmap
from typing import Any, Self

from study.campaign.budget import Count
from study.errors import InputError
from study.limits import MOST_ROUNDS, dimensions_of, whole_number
from study.problems.protocol import Description
from study.problems.sources import source_named
from study.suites import archive
from study.suites.suite import Suite, suite_named

#: Keeps the number of a draw within 32 bits.
_LARGEST_FRESH_SEED = 10**8
#: With at most this many evaluations for each variable, a method that builds models is a strong rival.
_SMALL_BUDGET = 100
_MODEL_BASED = "nlopt-bobyqa"


@dataclass(frozen=True)
class Selection:
    suite: Suite
    quick: bool = False
    rounds: int = 1
    #: Empty for the usual dimensions of the suite.
    dimensions: tuple[int, ...] = ()
    #: None for the suite's own budget.
    budget: str | None = None
    #: The seed of other draws than the published ones, if those are wanted.
    fresh: int | None = None

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Return the selection that a store keeps as this JSON data."""
        fields = {**data, "dimensions": tuple(data["dimensions"])}
        return cls(suite_named(fields.pop("version")), **fields)

    def as_data(self) -> dict[str, Any]:
        return {
            "version": self.suite.version,
            "quick": self.quick,
            "rounds": self.rounds,
            "dimensions": list(self.dimensions),
            "budget": self.budget,
            "fresh": self.fresh,
        }

    @property
    def title(self) -> str:
        """The name in print, such as "landscapes-1, 10 rounds". Reports mention fresh draws separately."""
        parts = [f"{self.suite.version}-quick" if self.quick else self.suite.version]
        if self.rounds > 1:
            parts.append(f"{self.rounds:,} rounds")
        if self.dimensions:
            parts.append(f"n = {' and '.join(map(str, self.dimensions))}")
        if self.budget:
            parts.append(f"budget {self.budget}")
        return ", ".join(parts)

    @property
    def folder_name(self) -> str:
        """A name that all numbers of rounds and all dimensions share, so that their runs are reused."""
        parts = [self.suite.version]
        if self.quick:
            parts.append("quick")
        if self.budget:
            parts.append(f"budget{self.budget}".replace("*", ""))
        if self.fresh is not None:
            parts.append(f"fresh{self.fresh}")
        return re.sub(r"[^\w.-]", "_", "-".join(parts))

    @property
    def published(self) -> Self:
        """The same part on the published draws."""
        return replace(self, fresh=None)

    @property
    def draws(self) -> range:
        """Each seed of fresh draws has its own, which come after the published ones."""
        first = 0 if self.fresh is None else self.suite.draws * (self.fresh + 1)
        return range(first, first + self.suite.draws)

    @property
    def usual_rivals(self) -> Iterable[str]:
        if self.budget:
            return for_budget(self.suite.main_rivals, Count(self.budget), self.all_dimensions)
        is_usual_design = set(self.all_dimensions) <= set(Selection(self.suite).all_dimensions)
        return self.suite.rivals if self.rounds == 1 and is_usual_design else self.suite.main_rivals

    @property
    def all_dimensions(self) -> list[int]:
        return sorted({problem.dimension for problem in self.first_round()})

    def has(self, problem: Any) -> bool:
        """Return whether a description, or a row of the runs, is in this part, whatever its draws are."""
        dimensions = self.dimensions or self.suite.dimensions
        if problem.round > self.rounds or (dimensions and problem.dimension not in dimensions):
            return False
        if not self.quick:
            return True
        quick = self.suite.quick
        if "functions" in quick:
            return problem.instance in quick["functions"]
        if "graphs" in quick:
            return problem.instance in quick["graphs"].get(problem.variant, ())
        return problem.dimension <= quick["most_variables"] and problem.draw % self.suite.draws == 0

    def first_round(self) -> list[Description]:
        """Return the design of a round: the selected problems of the first one, on the published draws.

        At an unusual dimension, copies of the problems at a usual one stand in for the real ones.
        """
        usual = archive.first_round(self.suite)
        others = [n for n in self.dimensions if self.suite.dimensions and n not in self.suite.dimensions]
        copies = [
            replace(each, dimension=n)
            for n in others
            for each in usual
            if each.dimension == usual[0].dimension
        ]
        return list(filter(self.has, [*usual, *copies]))

    @property
    def size(self) -> int:
        """The number of runs that one solver has."""
        return self.rounds * len(self.first_round())

    def budget_at(self, dimension: int) -> int:
        return Count(self.budget or self.suite.budget)(dimension)

    def archive_parts(self) -> list[archive.ArchivePart]:
        """Return the parts of the archive that have some of the selected runs."""
        dimensions = set(self.all_dimensions)
        parts = [] if self.budget else archive.parts(self.suite)
        return [part for part in parts if part.rounds[0] <= self.rounds and dimensions & {*part.dimensions}]

    def lacking(self, labels: Iterable[str]) -> set[archive.Cell]:
        """Return the selected runs of these solvers that the archive does not have."""
        wanted = product(labels, range(1, self.rounds + 1), self.all_dimensions)
        return set(starmap(archive.Cell, wanted)).difference(*(part.cells for part in self.archive_parts()))

    def covers(self, other: "Selection") -> bool:
        """Return whether this part has every function of the other, at the same budget."""
        if self.suite is not other.suite or self.rounds < other.rounds:
            return False
        return all(
            self.has(problem) and self.budget_at(problem.dimension) == other.budget_at(problem.dimension)
            for problem in other.first_round()
        )

    def joined(self, other: "Selection") -> Self:
        """Return the smallest part of the suite that contains this part and the other."""
        both = replace(self, quick=self.quick and other.quick, rounds=max(self.rounds, other.rounds))
        return both.at_dimensions({*self.all_dimensions, *other.all_dimensions})

    def at_dimensions(self, dimensions: Iterable[int]) -> Self:
        """Return the part with these dimensions. It names none if they are its usual ones."""
        usual = replace(self, dimensions=())
        wanted = sorted(dimensions)
        return usual if wanted == usual.all_dimensions else replace(self, dimensions=tuple(wanted))


def for_budget(rivals: Iterable[str], budget: Count, dimensions: Iterable[int]) -> list[str]:
    """Return the rivals, and BOBYQA too if the budget is small at every dimension."""
    is_small = all(budget(n) <= _SMALL_BUDGET * n for n in dimensions)
    return list(dict.fromkeys([*rivals, _MODEL_BASED] if is_small else rivals))


def select(
    name: str,
    *,
    quick: bool = False,
    rounds: int | None = None,
    dimension: int | Iterable[int] | None = None,
    budget: int | str | None = None,
    fresh: int | None = None,
) -> Selection:
    """Return the part of a suite that these options describe, or raise an error that names the bad option."""
    suite = suite_named(str(name))
    if rounds is None:
        rounds = 1 if quick else suite.default_rounds
    rounds = whole_number("The number of rounds", rounds, 1, MOST_ROUNDS)
    if rounds > 1 and suite.stored_rounds is None:
        raise InputError(f"The suite {suite.version} has no rounds. The suite landscapes has them.")
    if rounds > 1 and quick:
        raise InputError(
            "The quick part lies in the first round. Ask for it or for several rounds, not both."
        )
    if fresh is not None:
        fresh = whole_number("The seed of fresh draws", fresh, 0, _LARGEST_FRESH_SEED)
    selection = Selection(suite, bool(quick), rounds, fresh=fresh)

    wanted = dimensions_of(dimension) or selection.all_dimensions
    present = selection.at_dimensions(wanted).all_dimensions
    # The quick part of `landscapes` names its graphs, so it has no other dimensions.
    if "graphs" in suite.quick and quick:
        present = selection.all_dimensions
    if absent := [n for n in wanted if n not in present]:
        raise InputError(
            f"The suite {selection.title} has no function with {absent[0]} variables. Its dimensions are "
            f"{', '.join(map(str, selection.all_dimensions))}. "
            "The suite landscapes takes any dimension, except with --quick."
        )
    source_named(suite.source).check_dimensions(wanted)
    selection = selection.at_dimensions(wanted)
    if budget is not None:
        count = Count(str(budget))
        if [count(n) for n in wanted] != [selection.budget_at(n) for n in wanted]:
            selection = replace(selection, budget=re.sub(r"\s", "", count.text))
    return selection
