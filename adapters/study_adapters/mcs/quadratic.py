"""The subproblem of the local search: minimise gᵀh + ½ hᵀGh over low <= h <= high, for any symmetric G.

Exact minimisation along one coordinate at a time finds the active bounds. A Newton step, or a step
of negative curvature, then moves all the other variables at once. Where G is indefinite the problem
is NP-hard, and the result is a local minimiser.
"""

import sys
from math import inf, isfinite

import numpy as np

from study_adapters.mcs.evaluator import Vector

#: A sum this small, relative to its terms, is rounding error.
_NOISE = 100 * sys.float_info.epsilon


def minimize_quadratic(gradient: Vector, hessian: Vector, low: Vector, high: Vector) -> Vector:
    """Return a local minimiser, found by descent from 0.

    The bounds must be finite, with low <= 0 <= high.
    """
    step = _Problem(gradient, hessian, low.tolist(), high.tolist()).solve()
    # Coefficients near the largest float can overflow. The zero step is then the safe answer.
    return np.array(step) if all(map(isfinite, step)) else np.zeros(len(step))


def _best_step(slope: float, curvature: float, shortest: float, longest: float) -> float:
    """Return the minimiser of slope t + ½ curvature t² on [shortest, longest]."""
    if curvature > 0:
        return min(max(-slope / curvature, shortest), longest)
    if slope == 0 and curvature == 0:
        return 0.0
    return shortest if 2 * slope + (shortest + longest) * curvature > 0 else longest


class _Problem:
    """An active-set method. A face is the part of the box where the active bounds hold with equality."""

    def __init__(self, gradient: Vector, hessian: Vector, low: list[float], high: list[float]) -> None:
        self._gradient, self._hessian, self._low, self._high = gradient, hessian, low, high
        self._point = [0.0] * len(gradient)

    def solve(self) -> list[float]:
        movable = [i for i, low in enumerate(self._low) if low < self._high[i]]
        self._descend_by_coordinates(movable)
        for _ in range(4 * len(movable)):
            at_face_minimum = self._descend_in_face()
            face = self._free()
            # Release bounds only at the minimum of a face. Otherwise the search would zigzag between faces.
            moved_to_bound = self._descend_by_coordinates(movable if at_face_minimum else face)
            if at_face_minimum and not moved_to_bound and face == self._free():
                break
        return self._point

    def _free(self) -> list[int]:
        """Return the variables that are strictly between their bounds."""
        return [i for i, position in enumerate(self._point) if self._low[i] < position < self._high[i]]

    def _slopes(self) -> Vector:
        return self._gradient + np.dot(self._hessian, self._point)

    def _descend_by_coordinates(self, coordinates: list[int]) -> bool:
        """Minimise along each coordinate in turn, until a whole cycle moves none to a bound.

        Returns whether any variable moved to a bound.
        """
        point, low, high, slopes = self._point, self._low, self._high, self._slopes()
        n, quiet, visits = len(coordinates), 0, 0
        # The limit on visits prevents endless cycling between bounds whose values differ only by rounding.
        while quiet < n and visits < 20 * n:
            i = coordinates[visits % n]
            shortest, longest = low[i] - point[i], high[i] - point[i]
            step = _best_step(slopes.item(i), self._hessian.item(i, i), shortest, longest)
            quiet, visits = quiet + 1, visits + 1
            if step:
                slopes += step * self._hessian[i]
                if shortest < step < longest:
                    point[i] = min(max(point[i] + step, low[i]), high[i])
                else:
                    point[i], quiet = low[i] if step < 0 else high[i], 0
        return visits > n

    def _descend_in_face(self) -> bool:
        """Move all the free variables at once. Return False if a bound cut the step short."""
        point, low, high, free = self._point, self._low, self._high, self._free()
        if not free:
            return True
        slopes, hessian = self._slopes().take(free), self._hessian.take(free, 0).take(free, 1)
        direction = _face_direction(slopes, hessian)
        moves = [
            (i, speed, (low[i] - point[i]) / speed, (high[i] - point[i]) / speed)
            for i, speed in zip(free, direction.tolist(), strict=True)
            if speed
        ]
        shortest = max((min(to_low, to_high) for _, _, to_low, to_high in moves), default=-inf)
        longest = min((max(to_low, to_high) for _, _, to_low, to_high in moves), default=inf)
        slope = float(np.dot(slopes, direction))
        curvature = float(np.dot(np.dot(direction, hessian), direction))
        step = _best_step(slope, curvature, shortest, longest)
        if not isfinite(step):
            return True
        for i, speed, to_low, to_high in moves:
            moved = min(max(point[i] + step * speed, low[i]), high[i])
            point[i] = low[i] if step == to_low else high[i] if step == to_high else moved
        return shortest < step < longest


def _face_direction(slopes: Vector, hessian: Vector) -> Vector:
    """Return Newton's direction if the quadratic is convex, else a line along which it is unbounded.

    Gaussian elimination turns [G | I] into [DLᵀ | L⁻¹]. The rows of L⁻¹ are conjugate directions, and the
    pivots are the curvatures along them.
    """
    n = len(slopes)
    table = np.concatenate([hessian, np.eye(n)], axis=1)
    newton = np.zeros(n)
    for k in range(n):
        curvature, direction = table.item(k, k), table[k, n:]
        slope, noise = float(np.dot(direction, slopes)), _NOISE * abs(hessian.item(k, k))
        if curvature > noise:
            newton -= (slope / curvature) * direction
            if k + 1 < n:
                table[k + 1 :] -= table[k + 1 :, k, None] * (table[k] / curvature)
        elif curvature < -noise or abs(slope) > _NOISE * np.dot(np.abs(direction), np.abs(slopes)):
            return direction
    return newton
