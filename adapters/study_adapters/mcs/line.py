"""Samples of the objective function along a line, and tests of their shape."""

from bisect import bisect_left
from math import inf
from operator import ge, lt
from statistics import median

import numpy as np

from study_adapters.mcs.evaluator import Evaluator, Vector
from study_adapters.mcs.parabola import Parabola


class Line:
    """f(origin + step * direction), for steps in [shortest, longest]: those that stay in the box.

    `steps` is strictly increasing and always contains 0. `values[k]` is the value at `steps[k]`.
    """

    def __init__(self, evaluate: Evaluator, origin: Vector, value: float, direction: Vector) -> None:
        self.steps = [0.0]
        self.values = [value]
        self._evaluate = evaluate
        self._origin = origin
        self._direction = direction
        self.shortest, self.longest = -inf, inf
        #: The least step that changes a coordinate by its own size, or by 1 where it is 0.
        self.natural_step = inf
        self._axis: tuple[int, float, float, float] | None = None
        moving = direction.nonzero()[0].tolist()
        for i in moving:
            position, speed = origin.item(i), direction.item(i)
            low, high = evaluate.lower.item(i), evaluate.upper.item(i)
            if len(moving) == 1:
                self._axis = i, speed, low, high
            ends = (low - position) / speed, (high - position) / speed
            self.shortest, self.longest = max(self.shortest, min(ends)), min(self.longest, max(ends))
            self.natural_step = min(self.natural_step, abs((position or 1.0) / speed))

    @classmethod
    def along_axis(cls, evaluate: Evaluator, origin: Vector, value: float, i: int) -> "Line":
        axis = np.zeros(len(origin))
        axis[i] = 1.0
        return cls(evaluate, origin, value, axis)

    def __len__(self) -> int:
        return len(self.steps)

    def point(self, step: float) -> Vector:
        """Return the point at a step. It is clipped to the box, which rounding errors could leave."""
        if self._axis is None:
            return self._evaluate.clip(self._origin + step * self._direction)
        # A shortcut for a line along an axis, where the array operations above would dominate the time.
        i, speed, low, high = self._axis
        point = self._origin.copy()
        position = point.item(i) + step * speed
        point[i] = low if position < low else high if position > high else position
        return point

    def clamp(self, step: float) -> float:
        """Return the nearest step that stays in the box."""
        return self.shortest if step < self.shortest else self.longest if step > self.longest else step

    def sample(self, step: float) -> float:
        """Return the value at a step, and evaluate it only if it is new. A non-finite step gives +inf."""
        if not -inf < step < inf:
            return inf
        k = bisect_left(self.steps, step)
        if k == len(self.steps) or self.steps[k] != step:
            self.values.insert(k, self._evaluate(self.point(step)))
            self.steps.insert(k, step)
        return self.values[k]

    def best(self) -> int:
        """Return the index of the lowest sample, the leftmost in a tie."""
        return self.values.index(min(self.values))

    def best_or_origin(self) -> int:
        """Return the index of the lowest sample, or of the origin if no sample is strictly lower."""
        best, origin = self.best(), self.steps.index(0.0)
        return best if self.values[best] < self.values[origin] else origin

    def median(self) -> float:
        return median(self.values)

    def distance_to_samples(self, step: float) -> float:
        return min(abs(known - step) for known in self.steps)

    def parabola(self, i: int, j: int, k: int) -> Parabola:
        steps, values = self.steps, self.values
        return Parabola(steps[i], values[i], steps[j], values[j], steps[k], values[k])

    def around(self, middle: int) -> Parabola:
        """Return the parabola through sample `middle` and its two neighbours."""
        return self.parabola(middle - 1, middle, middle + 1)

    def minima(self) -> list[int]:
        """Return the indices of the local minima. A plateau counts once, if the function rises after it."""
        values, last = self.values, len(self.values) - 1
        found = [0] if values[0] < values[1] else []
        found += [k for k in range(1, last) if values[k - 1] >= values[k] < values[k + 1]]
        return [*found, last] if values[last - 1] > values[last] else found

    def falls_to_boundary(self) -> bool:
        """Return whether the samples are monotone, with the lowest on the boundary of the box."""
        if self.steps[self.best()] not in (self.shortest, self.longest):
            return False
        values = self.values
        rises = any(map(lt, values, values[1:]))
        # Two equal neighbours count as a fall, unless they are the last two samples.
        falls = any(map(ge, values, values[1:-1])) or values[-2] > values[-1]
        return not (rises and falls)

    def is_convex(self) -> bool:
        """Return whether the samples are consistent with a convex function."""
        return len(self.minima()) <= 1 and not any(self.around(k).bend < 0 for k in range(1, len(self) - 1))
