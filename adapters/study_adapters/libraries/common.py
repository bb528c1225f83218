"""What the adapters of libraries share: restarts, checks of options, seeds and a bound on memory."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_adapters.contract import CONSTRAINT_KINDS, ExplainedError, Objective, Solver

if TYPE_CHECKING:
    from numpy.random import Generator

    from study_adapters.libraries.constrained import StandardForm

# The same on every machine, so that what is skipped does not depend on where a campaign runs.
MEMORY = 4 * 10**9
LARGEST_C_INT = 2**31 - 1
#: For the `libraries` of a `Constrained` solver. It needs NumPy, which a list of solvers must not wait for.
STANDARD_FORM = "study_adapters.libraries.constrained"


@dataclass(frozen=True)
class Restarting(Solver):
    """A method that starts afresh whenever it stops, so that it gets the whole budget."""

    restart: bool = True

    def minimize(self, objective: Objective, rng: Generator) -> None:
        self._search(objective, rng)
        while self.restart:
            self._search(objective, rng)

    @abstractmethod
    def _search(self, objective: Objective, rng: Generator) -> None:
        """Run the library once, up to its own stopping rule."""


@dataclass(frozen=True)
class Constrained(Restarting):
    """A method that takes constraints: always those that bind, and with `simplex` those that only aid."""

    constraint_kinds = CONSTRAINT_KINDS

    simplex: bool = False

    def _constraints(self, objective: Objective) -> StandardForm | None:
        if not (objective.constraints and (objective.constraints_bind or self.simplex)):
            return None
        from study_adapters.libraries.constrained import StandardForm

        form = StandardForm(objective)
        return form if form.size else None


class Unsuitable(ExplainedError):
    """A reason to skip a problem that its dimension alone does not show. Raised before any evaluation."""


def require(solver: Solver, option: str, least: float, most: float = math.inf) -> None:
    """Refuse an option outside its range. `None`, which stands for the library's default, passes."""
    value = getattr(solver, option)
    if value is not None and not (least <= value <= most and math.isfinite(value)):
        allowed = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"option '{option}' must be {allowed}, not {value}")


def finite(value: float) -> float:
    """For a method that takes differences of values, which infinity would turn into NaN."""
    return 1e100 if value == math.inf else value


def draw_seed(rng: Generator) -> int:
    """A seed for a library's own generator. Never 0, which cma takes to mean the clock."""
    return int(rng.integers(1, LARGEST_C_INT))


def too_large(what: str, numbers: float) -> str | None:
    """The reason to skip a problem on which a solver would hold this many floating-point numbers."""
    if 8 * numbers <= MEMORY:
        return None
    return f"{what} would take about {8 * numbers / 1e9:.1f} GB, and the limit is {MEMORY / 1e9:.0f} GB"


def require_room(form: StandardForm, numbers_per_row: float) -> None:
    """Skip the problem if a solver that stores this many numbers for each constraint would pass `MEMORY`."""
    if reason := too_large(f"its arrays for {form.size:,} constraints", form.size * numbers_per_row):
        raise Unsuitable(reason)


def out_of_room(objective: Objective) -> MemoryError:
    return MemoryError(
        f"DIRECT keeps every point, and has no more room after {objective.evaluations} evaluations. "
        "Use a smaller budget at this dimension."
    )
