"""The shopping basket, which holds the best point of each valley found so far (section 5.4).

A valley is the basin of a local minimiser. Two points are taken to lie in the same valley if the values at
one third and two thirds of the way between them show no ridge.
"""

from math import inf

import numpy as np

from study_adapters.mcs.evaluator import Evaluator, Vector


class Basket:
    """The local minimisers found so far, in `points`, and their `values`."""

    def __init__(self, evaluate: Evaluator) -> None:
        self.values: list[float] = []
        self._evaluate = evaluate
        self._storage = np.empty((16, len(evaluate.lower)))
        self._candidates: set[bytes] = set()

    @property
    def points(self) -> Vector:
        return self._storage[: len(self.values)]

    def is_new_candidate(self, point: Vector, value: float) -> bool:
        """Return whether the point has a finite value and has not been offered before.

        Several boxes can share a base point, and it needs at most one local search.
        """
        key = point.tobytes()
        if value == inf or key in self._candidates:
            return False
        self._candidates.add(key)
        return True

    def add(self, point: Vector, value: float) -> None:
        if len(self.values) == len(self._storage):
            self._storage = np.concatenate([self._storage, np.empty_like(self._storage)])
        self._storage[len(self.values)] = point
        self.values.append(value)

    def screen(self, point: Vector, value: float) -> tuple[Vector, float] | None:
        """Return the starting point of a local search for this candidate, and its value.

        The start is the candidate, or a better point that the valley tests evaluated. The result is None if
        the function descends from the candidate to a known minimiser.
        """
        for k in self._nearest_first(point):
            if self.values[k] > value:
                continue
            first, first_value = self._probe(point, k, 1 / 3)
            if first_value > value:
                continue
            second, second_value = self._probe(point, k, 2 / 3)
            if second_value > max(first_value, self.values[k]):
                if first_value < value:
                    point, value = first, first_value
            elif min(first_value, second_value) < self.values[k]:
                point, value = (first, first_value) if first_value <= second_value else (second, second_value)
            else:
                return None
        return point, value

    def admit(self, point: Vector, value: float) -> None:
        """Add the result of a local search. If its valley is known, keep only the valley's best point."""
        for k in self._nearest_first(point):
            known = self.values[k]
            first = self._probe(point, k, 1 / 3)
            if first[1] > max(value, known):
                continue
            second = self._probe(point, k, 2 / 3)
            if second[1] > max(first[1], known):
                continue
            lowest = min((point, value), first, second, key=lambda sample: sample[1])
            if lowest[1] < known:
                self._storage[k], self.values[k] = lowest
            return
        self.add(point, value)

    def _nearest_first(self, point: Vector) -> list[int]:
        """Return the indices of the basket's points in order of their distance from `point`."""
        return np.argsort(np.square(self.points - point).sum(axis=1), kind="stable").tolist()

    def _probe(self, point: Vector, k: int, fraction: float) -> tuple[Vector, float]:
        """Return the point at this fraction of the way from `point` to entry k, and its value."""
        between = point + fraction * (self._storage[k] - point)
        return between, self._evaluate(between)
