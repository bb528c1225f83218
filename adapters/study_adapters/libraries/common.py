"""Code that the adapters share: restarts, validation of options, seeds and the memory limit."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_adapters.contract import CONSTRAINT_KINDS, ExplainedError, Objective, Solver

if TYPE_CHECKING:
    from numpy.random import Generator

    from study_adapters.libraries.constrained import StandardForm

# The limit on a solver's arrays, in bytes. It is fixed, so that every machine skips the same problems.
MEMORY = 4 * 10**9
LARGEST_C_INT = 2**31 - 1
#: Objective values that differ by less count as equal in a stopping rule. It is a tenth of the error that
#: COCO and CEC accept. It is absolute, because a relative tolerance grows with a function's offset.
NEGLIGIBLE = 1e-9
#: For the `libraries` of a `Constrained` solver. It is imported late, because it needs NumPy.
STANDARD_FORM = "study_adapters.libraries.constrained"


@dataclass(frozen=True)
class Restarting(Solver):
    """A method that starts again whenever it stops, so that it uses the whole budget."""

    restart: bool = True

    def minimize(self, objective: Objective, rng: Generator) -> None:
        self._search(objective, rng)
        while self.restart:
            self._search(objective, rng)

    @abstractmethod
    def _search(self, objective: Objective, rng: Generator) -> None:
        """Run the library's method once, until its own stopping rule holds."""


@dataclass(frozen=True)
class Constrained(Restarting):
    """A method that handles constraints. With `simplex`, it also receives optional constraints."""

    constraint_kinds = CONSTRAINT_KINDS

    simplex: bool = False

    def _constraints(self, objective: Objective) -> StandardForm | None:
        """Return the constraints that the method should use, or None if there are none."""
        if not (objective.constraints and (objective.constraints_bind or self.simplex)):
            return None
        from study_adapters.libraries.constrained import StandardForm

        form = StandardForm(objective)
        return form if form.size else None


class Unsuitable(ExplainedError):
    """Skips a problem for a reason other than its dimension. It must be raised before any evaluation."""


def require(solver: Solver, option: str, least: float, most: float = math.inf) -> None:
    """Raise `ValueError` if an option is out of range. `None`, the library's default, is always valid."""
    value = getattr(solver, option)
    if value is not None and not (least <= value <= most and math.isfinite(value)):
        allowed = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"option '{option}' must be {allowed}, not {value}")


def finite(value: float) -> float:
    """Replace infinity by 1e100, for methods that subtract values and would otherwise compute NaN."""
    return 1e100 if value == math.inf else value


def draw_seed(rng: Generator) -> int:
    """Return a seed for a library's own generator. It is never 0, for which cma would use the clock."""
    return int(rng.integers(1, LARGEST_C_INT))


def too_large(what: str, numbers: float) -> str | None:
    """Return a reason to skip the problem if this many floats would exceed `MEMORY`, else None."""
    if 8 * numbers <= MEMORY:
        return None
    return f"{what} would take about {8 * numbers / 1e9:.1f} GB, and the limit is {MEMORY / 1e9:.0f} GB"


def require_room(form: StandardForm, numbers_per_row: float) -> None:
    """Skip the problem if a solver that stores this many numbers for each constraint would pass `MEMORY`."""
    if reason := too_large(f"its arrays for {form.size:,} constraints", form.size * numbers_per_row):
        raise Unsuitable(reason)


def out_of_room(objective: Objective) -> MemoryError:
    """Return the error for a DIRECT run whose stored points have filled the memory."""
    return MemoryError(
        f"DIRECT keeps every point, and ran out of memory after {objective.evaluations} evaluations. "
        "Use a smaller budget at this dimension."
    )
