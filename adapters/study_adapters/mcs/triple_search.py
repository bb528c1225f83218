"""Quadratic models from three positions in each coordinate (section 5.1).

    q(x + h) = f(x) + gᵀh + ½ hᵀGh

Two samples along coordinate i give g[i] and G[i, i], and one more for each earlier coordinate k
gives G[i, k]. After each coordinate the model moves to the best point seen.
"""

import math
import sys
from math import nan

import numpy as np
from numpy.typing import NDArray

from study_adapters.mcs.evaluator import Evaluator, Vector
from study_adapters.mcs.parabola import Parabola

#: A position along one coordinate, and the function's value there.
Sample = tuple[float, float]
#: Which entries of the Hessian may be non-zero; None for all.
Pattern = NDArray[np.bool_] | None

_RELATIVE_SPACING = sys.float_info.epsilon ** (1 / 3)
_LEAST_ULPS = 4


def spacing(evaluate: Evaluator, point: Vector, i: int) -> float:
    """Return the finite-difference step along coordinate i. Two such steps from a bound stay in the box."""
    width = evaluate.upper.item(i) - evaluate.lower.item(i)
    size = abs(point.item(i)) or 1.0
    # The original's step is proportional to the coordinate, which is too coarse in a narrow box far from 0.
    step = max(_RELATIVE_SPACING * min(size, width), _LEAST_ULPS * math.ulp(size))
    return min(step, width / 4)


def inward_sign(evaluate: Evaluator, point: Vector, i: int) -> int:
    """Return 1 if coordinate i is at its lower bound, -1 if at its upper bound, and 0 otherwise."""
    position = point.item(i)
    return (position <= evaluate.lower.item(i)) - (position >= evaluate.upper.item(i))


class Model:
    """A quadratic model around `point`, built one coordinate at a time. Unfitted coefficients are zero."""

    def __init__(self, evaluate: Evaluator, point: Vector, value: float, pattern: Pattern) -> None:
        n = len(point)
        self.point = point.copy()
        self.value = value
        self.gradient = [0.0] * n
        self.hessian = [[0.0] * n for _ in range(n)]
        self._evaluate = evaluate
        self._pattern = pattern
        #: For each coordinate fitted so far, its two positions other than the point's own.
        self._positions: dict[int, list[float]] = {}

    def coefficients(self) -> tuple[Vector, Vector]:
        """Return g and G. A coefficient that is not finite is replaced by zero."""
        gradient, hessian = np.array(self.gradient), np.array(self.hessian)
        return np.where(np.isfinite(gradient), gradient, 0.0), np.where(np.isfinite(hessian), hessian, 0.0)

    def sample(self, i: int, position: float) -> Sample:
        """Evaluate the model's point with coordinate i set to `position`."""
        trial = self.point.copy()
        trial[i] = position
        return position, self._evaluate(trial)

    def fit(self, i: int, first: Sample, second: Sample, *, mixed: bool = True, drift: bool = False) -> None:
        """Fit coordinate i to two samples along it, and move the model to the best point evaluated.

        With `mixed`, also measure G[i, k] for each earlier coordinate k. With `drift`, move to the better of
        the two samples even if it does not improve on the current point.
        """
        here = self.point.item(i)
        parabola = Parabola(here, self.value, *first, *second)
        self.gradient[i] = parabola.slope + parabola.bend * (here - first[0])
        self.hessian[i][i] = 2 * parabola.bend

        position, value = first if first[1] <= second[1] else second
        move = {i: position} if value < self.value or drift else {}
        value = min(value, self.value)
        if mixed:
            for k, other, corner_value in self._fit_mixed_terms(i, position):
                if corner_value < value:
                    move, value = {i: position, k: other}, corner_value
        self._positions[i] = [first[0], second[0]]
        self._move(move, value)

    def _fit_mixed_terms(self, i: int, position: float) -> list[tuple[int, float, float]]:
        """Measure G[i, k] for each earlier k, at the position of k with the lower predicted value.

        Returns k, that position and the function's value for each point evaluated.
        """
        gradient, hessian, value = self.gradient, self.hessian, self.value
        centre, trial = self.point.tolist(), self.point.copy()
        trial[i] = position
        step = position - centre[i]
        along_i = step * (gradient[i] + 0.5 * hessian[i][i] * step)
        corners = []
        for k, (a, b) in self._positions.items():
            if self._pattern is not None and not self._pattern[i, k]:
                continue
            to_a, to_b, half_curvature = a - centre[k], b - centre[k], 0.5 * hessian[k][k]
            at_a = to_a * (gradient[k] + half_curvature * to_a)
            at_b = to_b * (gradient[k] + half_curvature * to_b)
            other, along_k = (a, at_a) if value + at_a <= value + at_b else (b, at_b)
            trial[k] = other
            corner_value = self._evaluate(trial)
            trial[k] = centre[k]
            area = step * (other - centre[k])
            hessian[i][k] = hessian[k][i] = (corner_value - value - along_i - along_k) / area if area else nan
            corners.append((k, other, corner_value))
        return corners

    def _move(self, move: dict[int, float], value: float) -> None:
        """Expand the same quadratic around another sampled point. `move` gives its changed coordinates."""
        for i, position in move.items():
            here, positions, row = self.point.item(i), self._positions[i], self.hessian[i]
            positions[positions.index(position)] = here
            for k in self._positions:
                self.gradient[k] += row[k] * (position - here)
            self.point[i] = position
        self.value = value


def triple_search(
    evaluate: Evaluator, point: Vector, value: float, pattern: Pattern, previous: Model | None
) -> Model:
    """Return a quadratic model in the coordinates that are not at a bound, from nearby samples.

    With a `previous` model this is the paper's diagonal triple search, which reuses that model's mixed terms.
    """
    model = Model(evaluate, point, value, pattern)
    free = [i for i in range(len(point)) if not inward_sign(evaluate, point, i)]
    if len(free) == 1 < len(point):
        # On an edge of the box the authors' program fits nothing, and leaves the work to the line search.
        model.gradient[free[0]] = model.hessian[free[0]][free[0]] = 1.0
        return model
    for i in free:
        if previous:
            for k in free:
                model.hessian[i][k] = previous.hessian[i][k]
        here, step = model.point.item(i), spacing(evaluate, point, i)
        below = model.sample(i, max(here - step, evaluate.lower.item(i)))
        above = model.sample(i, min(here + step, evaluate.upper.item(i)))
        model.fit(i, below, above, mixed=previous is None)
    return model
