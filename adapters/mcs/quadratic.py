"""The subproblem of the local search: minimise gᵀh + ½ hᵀGh over low <= h <= high, for any symmetric G.

Exact minimisation along one coordinate at a time finds the bounds that hold. A Newton step, or a step
of negative curvature, then moves all the other variables at once. Where G is indefinite the problem
is NP-hard, and the result is a local minimiser.
"""

import sys

import numpy as np

from adapters.mcs.evaluator import Vector

_EPSILON = sys.float_info.epsilon


def minimize_quadratic(gradient: Vector, hessian: Vector, low: Vector, high: Vector) -> Vector:
    """A local minimiser, reached by descent from 0. The bounds are finite, with low <= 0 <= high."""
    step = np.zeros(len(gradient))
    movable = np.flatnonzero((low < high) & ((gradient != 0) | hessian.any(axis=0)))
    if len(movable):
        problem = _Problem(gradient[movable], hessian[movable][:, movable], low[movable], high[movable])
        step[movable] = problem.solve()
    # Coefficients near the largest float can overflow, and no step is better than a wild one.
    return step if np.isfinite(step).all() else np.zeros(len(step))


def _best_step(slope: float, curvature: float, shortest: float, longest: float) -> float:
    """The minimiser of slope t + ½ curvature t² on [shortest, longest]."""
    if curvature > 0:
        return min(max(-slope / curvature, shortest), longest)
    if slope == 0 and curvature == 0:
        return 0.0
    return shortest if 2 * slope + (shortest + longest) * curvature > 0 else longest


class _Problem:
    def __init__(self, gradient: Vector, hessian: Vector, low: Vector, high: Vector) -> None:
        self._gradient, self._hessian, self._low, self._high = gradient, hessian, low, high
        self._point = np.zeros(len(gradient))

    def solve(self) -> Vector:
        at_face_minimum = False
        for _ in range(3 * len(self._point) + 3):
            face = self._free()
            moved_to_bound = self._descend_by_coordinates()
            if at_face_minimum and not moved_to_bound and (face == self._free()).all():
                break
            # Each blocked step fixes one more variable, so the face's minimum comes within n steps.
            at_face_minimum = any(self._descend_in_face() for _ in range(len(self._point) + 1))
        return self._point

    def _free(self) -> np.ndarray:
        return (self._low < self._point) & (self._point < self._high)

    def _slopes(self) -> Vector:
        return self._gradient + self._hessian @ self._point

    def _descend_by_coordinates(self) -> bool:
        """Cycle until a whole round sends no variable to a bound. True if any went to one."""
        point, low, high = self._point.tolist(), self._low.tolist(), self._high.tolist()
        slopes, curvatures = self._slopes(), self._hessian.diagonal().tolist()
        n, quiet, visits = len(point), 0, 0
        # The limit on visits ends a cycle between bounds that rounding makes equally good.
        while quiet < n and visits < 20 * n:
            i = visits % n
            shortest, longest = low[i] - point[i], high[i] - point[i]
            step = _best_step(slopes.item(i), curvatures[i], shortest, longest)
            quiet, visits = quiet + 1, visits + 1
            if step:
                slopes += step * self._hessian[i]
                if shortest < step < longest:
                    point[i] = min(max(point[i] + step, low[i]), high[i])
                else:
                    point[i], quiet = low[i] if step < 0 else high[i], 0
        self._point = np.array(point)
        return visits > n

    def _descend_in_face(self) -> bool:
        """Move the variables that are off their bounds. False if a bound cut the step short."""
        free = np.flatnonzero(self._free())
        if not len(free):
            return True
        slopes, hessian = self._slopes()[free], self._hessian[free][:, free]
        direction = _face_direction(slopes, hessian)
        moving = np.flatnonzero(direction)
        if not len(moving) or not np.isfinite(direction).all():
            return True
        slope, curvature = float(slopes @ direction), float(direction @ hessian @ direction)
        free, direction = free[moving], direction[moving]
        point, low, high = self._point[free], self._low[free], self._high[free]
        to_low, to_high = (low - point) / direction, (high - point) / direction
        shortest, longest = float(np.minimum(to_low, to_high).max()), float(np.maximum(to_low, to_high).min())
        step = _best_step(slope, curvature, shortest, longest)
        moved = np.minimum(np.maximum(point + step * direction, low), high)
        self._point[free] = np.where(to_low == step, low, np.where(to_high == step, high, moved))
        return shortest < step < longest


def _face_direction(slopes: Vector, hessian: Vector) -> Vector:
    """Newton's direction if the quadratic is strictly convex, else one in which it is flat or concave."""
    # A unit diagonal makes the test for a zero eigenvalue independent of the variables' units.
    sizes = np.sqrt(np.abs(hessian.diagonal()))
    sizes[sizes == 0] = 1.0
    scaled = hessian / sizes / sizes[:, None]
    if not np.isfinite(scaled).all():
        return np.zeros(len(slopes))
    curvatures, axes = np.linalg.eigh(scaled)
    noise = 10 * len(slopes) * _EPSILON * max(curvatures[-1], 1.0)
    if curvatures[0] < -noise:
        return axes[:, 0] / sizes
    # Along a flat axis the step is then huge if the quadratic slopes, and a bound cuts it short.
    return -(axes @ ((slopes / sizes) @ axes / np.maximum(curvatures, noise))) / sizes
