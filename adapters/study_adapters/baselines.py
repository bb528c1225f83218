"""Simple rules that every solver should beat. If one wins, the function has an exploitable structure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import NEGLIGIBLE

if TYPE_CHECKING:
    import numpy as np
    from numpy.random import Generator
    from numpy.typing import NDArray

_NUMBERS_PER_BATCH = 16_384
# The precision of the line search, as a fraction of the box's side.
_PRECISION = 1e-5


def _batch_shape(objective: Objective) -> tuple[int, int]:
    return max(1, _NUMBERS_PER_BATCH // objective.dimension), objective.dimension


def _corner(objective: Objective, high: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Return the corner whose variables are at the upper bound where `high` is true."""
    return objective.lower + (objective.upper - objective.lower) * high


@dataclass(frozen=True)
class RandomSearch(Solver):
    """Independent uniform samples from the box."""

    libraries = ("numpy.random",)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        width = objective.upper - objective.lower
        while True:
            objective(objective.lower + width * rng.random(_batch_shape(objective)))


@dataclass(frozen=True)
class CentreSampling(Solver):
    """The centre of the box, and then uniform samples from boxes of random size around it."""

    libraries = ("numpy.random",)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        centre, width = (objective.lower + objective.upper) / 2, objective.upper - objective.lower
        objective(centre)
        rows, columns = _batch_shape(objective)
        while True:
            objective(centre + width * rng.random((rows, 1)) * (rng.random((rows, columns)) - 0.5))


@dataclass(frozen=True)
class RandomCorners(Solver):
    """Independent uniform samples from the corners of the box."""

    libraries = ("numpy.random",)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        while True:
            objective(_corner(objective, rng.random(_batch_shape(objective)) < 0.5))


@dataclass(frozen=True)
class CornerGreedy(Solver):
    """From the lowest corner, raises each variable in random order and keeps what improves; repeats."""

    libraries = ("numpy.random",)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        at_start = objective(objective.lower.copy())
        while True:
            point, best = objective.lower.copy(), at_start
            for i in rng.permutation(objective.dimension):
                point[i] = objective.upper[i]
                if (value := objective(point)) < best:
                    best = value
                else:
                    point[i] = objective.lower[i]


@dataclass(frozen=True)
class CornerFlip(Solver):
    """From random corners, flips one variable at a time, and keeps what is no worse."""

    libraries = ("numpy.random",)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        while True:
            high = rng.random(objective.dimension) < 0.5
            best, improved = objective(_corner(objective, high)), True
            while improved:
                before = best
                for i in rng.permutation(objective.dimension):
                    high[i] = not high[i]
                    if (value := objective(_corner(objective, high))) <= best:
                        best = value
                    else:
                        high[i] = not high[i]
                improved = best < before


@dataclass(frozen=True)
class CoordinateSearch(Solver):
    """From random points, a line search in one variable at a time."""

    libraries = ("numpy.random", "scipy.optimize")

    def minimize(self, objective: Objective, rng: Generator) -> None:
        while True:
            point = rng.uniform(objective.lower, objective.upper)
            best, improved = objective(point), True
            while improved:
                before = best
                for i in rng.permutation(objective.dimension):
                    point[i], best = _line_search(objective, point, best, i, rng)
                improved = best < before - NEGLIGIBLE


def _line_search(
    objective: Objective, point: NDArray[np.float64], value: float, i: int, rng: Generator
) -> tuple[float, float]:
    """Return the best position found for variable i, and its value.

    A coarse scan chooses an interval, and Brent's method minimises within it.
    """
    import numpy as np
    from scipy.optimize import minimize_scalar

    trial, low, high = point.copy(), objective.lower[i], objective.upper[i]
    known = {point[i]: value}

    def at(position: float) -> float:
        if position not in known:
            trial[i] = position
            known[position] = objective(trial)
        return known[position]

    # Both ends and a random point in each third, so that no position inside the box is favoured.
    scan = sorted({point[i], low, high, *(low + (high - low) * (np.arange(3) + rng.random(3)) / 3)})
    best, step = min([point[i], *scan], key=at), _PRECISION * (high - low)
    if low < best < high or at(low + step if best == low else high - step) < at(best):
        k = scan.index(best)
        valley = scan[max(k - 1, 0)], scan[min(k + 1, len(scan) - 1)]
        with np.errstate(invalid="ignore"):  # At an infinite value SciPy uses a golden-section step.
            minimize_scalar(at, bounds=valley, method="bounded", options={"xatol": step})
    best = min(known, key=at)
    return best, known[best]
