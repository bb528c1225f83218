"""Evaluation of the objective function: counting, the best point so far, and the limits that end a search."""

from collections.abc import Callable
from enum import Enum
from math import inf

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


class Stop(Enum):
    """Why a search ended."""

    STALLED = 0
    TARGET = 1
    EXHAUSTED = 2
    BUDGET = 3
    CALLBACK = 4
    UNBOUNDED = 5


class SearchOver(Exception):
    """Ends the search from any depth of calls, so that only `Evaluator` has to check the limits."""

    def __init__(self, reason: Stop) -> None:
        super().__init__(reason)
        self.reason = reason


class Evaluator:
    """The objective function on the box [lower, upper], with a count of its calls and its best point."""

    def __init__(
        self, function: Callable[[Vector], float], lower: Vector, upper: Vector, limit: float, target: float
    ) -> None:
        self.lower = lower
        self.upper = upper
        self.count = 0
        self.best_value = inf
        self.best_point = self.clip(np.zeros(len(lower)))
        self._function = function
        self._limit = limit
        self._target = target

    def __call__(self, point: Vector) -> float:
        """Return the value at a point. NaN becomes +inf, so that values can always be compared.

        Raises `SearchOver` if the limit on evaluations is already reached, or if the value reaches the
        target.
        """
        if self.count >= self._limit:
            raise SearchOver(Stop.BUDGET)
        self.count += 1
        # Pass a copy: the function may keep or change its argument, and the callers reuse their arrays.
        value = self._function(point.copy())
        if value < self.best_value:
            self.best_value, self.best_point = value, point.copy()
            if value <= self._target:
                raise SearchOver(Stop.TARGET if value > -inf else Stop.UNBOUNDED)
        return value if value == value else inf

    def clip(self, point: Vector) -> Vector:
        return np.minimum(np.maximum(point, self.lower), self.upper)
