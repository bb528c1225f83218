"""The part of a suite that a user asks for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from study.campaign.budget import Count
from study.errors import InputError
from study.limits import MOST_ROUNDS, dimensions_of, whole_number
from study.problems.protocol import Description
from study.suites import archive
from study.suites.suite import Suite, suite_named

#: Keeps the number of a draw within 32 bits.
_LARGEST_FRESH_SEED = 10**8


@dataclass(frozen=True)
class Selection:
    suite: Suite
    quick: bool = False
    rounds: int = 1
    #: Empty for all dimensions.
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
        return self.suite.main_rivals if self.budget or self.rounds > 1 else self.suite.rivals

    def has(self, problem: Any) -> bool:
        """Return whether a description, or a row of the runs, is in this part, whatever its draws are."""
        if problem.round > self.rounds or (self.dimensions and problem.dimension not in self.dimensions):
            return False
        if not self.quick:
            return True
        quick = self.suite.quick
        if "graphs" in quick:
            return problem.instance in quick["graphs"].get(problem.variant, ())
        return problem.dimension <= quick["most_variables"] and problem.draw % self.suite.draws == 0

    def first_round(self) -> list[Description]:
        """Return the selected problems of the first round, on the published draws."""
        return [problem for problem in archive.first_round(self.suite) if self.has(problem)]

    @property
    def size(self) -> int:
        """The number of runs that one solver has."""
        return self.rounds * len(self.first_round())

    def budget_at(self, dimension: int) -> int:
        return Count(self.budget or self.suite.budget)(dimension)

    def lacking(self, labels: Iterable[str]) -> set[tuple[str, int]]:
        """Return each pair of one of these labels and a selected round that the archive has no runs for."""
        parts = [] if self.budget else archive.parts(self.suite)
        stored = {(label, part.round) for part in parts for label in part.solvers}
        return {(label, number) for label in labels for number in range(1, self.rounds + 1)} - stored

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
        both = tuple(sorted({*self.dimensions, *other.dimensions}))
        return replace(
            self,
            quick=self.quick and other.quick,
            rounds=max(self.rounds, other.rounds),
            dimensions=both if self.dimensions and other.dimensions else (),
        )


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

    present = sorted({problem.dimension for problem in selection.first_round()})
    wanted = dimensions_of(dimension) or present
    if absent := [n for n in wanted if n not in present]:
        raise InputError(
            f"The suite {selection.title} has no function with {absent[0]} variables. Its dimensions are "
            f"{', '.join(map(str, present))}. A race takes any dimension."
        )
    if wanted != present:
        selection = replace(selection, dimensions=tuple(wanted))
    if budget is not None:
        count = Count(str(budget))
        if [count(n) for n in wanted] != [selection.budget_at(n) for n in wanted]:
            selection = replace(selection, budget=re.sub(r"\s", "", count.text))
    return selection
