"""Map the unit box, which solvers search, onto a function's own box."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from study.problems.compilation import Kernel, Matrix, Output, OutputMatrix, Vector, inner


@inner
def _fill(point: Vector, lower: Vector, upper: Vector, placed: Output) -> bool:
    """Write the point's own coordinates, or return False if it lies outside the unit box."""
    for i in range(len(point)):
        if not 0.0 <= point[i] <= 1.0:
            return False
        # Rounding must not carry a point past its upper bound.
        placed[i] = min(lower[i] + point[i] * (upper[i] - lower[i]), upper[i])
    return True


def _fill_one(point: Vector, rows: OutputMatrix) -> bool:
    # Passing an array costs more than the arithmetic, so the bounds and the result are rows of one.
    return _fill(point, rows[0], rows[1], rows[2])


def _fill_rows(points: Matrix, lower: Vector, upper: Vector, placed: OutputMatrix, inside: Output) -> None:
    for row in range(len(points)):
        inside[row] = _fill(points[row], lower, upper, placed[row])


_FILL_ONE = Kernel(_fill_one, allocates=False)
_FILL_ROWS = Kernel(_fill_rows)


class Box:
    """A box, which turns functions that are minimised on it into those of the protocol."""

    def __init__(self, bounds: Any) -> None:
        self.lower, self.upper = np.array(bounds, np.float64).T.copy()

    def own_point(self, point: Vector) -> Vector:
        """Return a point of the unit box in the function's own coordinates."""
        placed = np.empty(len(point))
        _fill(point, self.lower, self.upper, placed)
        return placed

    def value(self, function: Callable[[Vector], float]) -> Callable[[Vector], float]:
        """Return the negated function on the unit box. `function` must not keep its argument."""
        fill = _FILL_ONE.unchecked
        rows = np.array([self.lower, self.upper, self.lower])
        placed = rows[2]

        def value(point: Vector) -> float:
            return -function(placed) if fill(point, rows) else math.nan

        return value

    def values(self, function: Callable[[Matrix], Any]) -> Callable[[Matrix], Vector]:
        """Return the same for a function of batches. It receives only the points inside the box."""
        fill = _FILL_ROWS.unchecked

        def values(points: Matrix) -> Vector:
            placed = np.empty(points.shape)
            inside = np.empty(len(points))
            fill(points, self.lower, self.upper, placed, inside)
            if len(points) and inside.all():
                return np.negative(function(placed))
            found = np.full(len(points), np.nan)
            if inside.any():
                found[inside > 0] = np.negative(function(placed[inside > 0]))
            return found

        return values

    def gradient(self, gradient: Callable[[Vector], Vector]) -> Callable[[Vector], Vector]:
        """Return the gradient of the negated function on the unit box."""
        return lambda point: gradient(self.own_point(point)) * (self.lower - self.upper)
