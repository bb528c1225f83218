"""The objective of a problem whose constraints bind: a point that violates one never scores."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from study.execution.shared_progress import CLOSED
from study.execution.worker.objective import CountedObjective
from study.problems.protocol import Vector, in_box, snapped
from study_adapters.constraints import TOLERANCE, SharedCharge, violation


class ConstrainedObjective(CountedObjective):
    """Counts a call of a nonlinear constraint as an evaluation of that point, which may also score."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._exact = self._function.constraints()
        self._least_violation = self._violation = math.inf
        self._evaluate = SharedCharge(self._charged)
        self._differentiate = SharedCharge(super().gradient)
        self.constraints = list(map(self._offered, self._exact))
        self.constraints_bind = True

    def __call__(self, x: ArrayLike) -> Any:
        return self._ask(self._evaluate, "objective", x)

    def gradient(self, x: ArrayLike) -> Vector:
        return self._ask(self._differentiate, "objective", x)

    def _ask(self, charge: SharedCharge, asker: Any, x: ArrayLike) -> Any:
        with self._lock:
            if self._words[CLOSED]:
                self._refuse()
            return charge(asker, x)

    def _offered(self, constraint: Any) -> Any:
        """Return a constraint as the solver gets it.

        A linear one is a matrix, and costs nothing. A nonlinear one is counted, and is NaN outside the box.
        """
        from scipy.optimize import NonlinearConstraint

        if not isinstance(constraint, NonlinearConstraint):
            return type(constraint)(constraint.A.copy(), constraint.lb.copy(), constraint.ub.copy())

        def at(point: Vector) -> Vector:
            return constraint.fun(point) if in_box(point) else np.full(len(constraint.lb), np.nan)

        def fun(x: ArrayLike) -> Vector:
            self._ask(self._evaluate, constraint, x)
            points = snapped(np.array(x, np.float64, ndmin=1))
            return at(points) if points.ndim == 1 else np.array(list(map(at, points)))

        def jac(x: ArrayLike) -> Vector:
            self._ask(self._differentiate, constraint, x)
            point = snapped(np.array(x, np.float64, ndmin=1))
            return (
                constraint.jac(point) if in_box(point) else np.full((len(constraint.lb), len(point)), np.nan)
            )

        return NonlinearConstraint(fun, constraint.lb.copy(), constraint.ub.copy(), jac)

    def _charged(self, points: Vector) -> Any:
        if points.shape[1:] == self._shape:
            return np.array(list(map(self._charged, points)))
        if points.shape == self._shape and in_box(point := snapped(points)):
            self._violation = violation(self._exact, point)
            if self._violation < self._least_violation:
                self._least_violation = self._violation
                self._recorder.note_violation(self._violation)
        return super().__call__(points)

    def _score(self, point: Vector, value: float, count: int) -> None:
        # A slightly infeasible point is capped at the value of the nearby solution, so that the tolerance
        # cannot make it succeed. An exactly feasible point keeps its value, which exposes a wrong optimum.
        if self._violation <= TOLERANCE:
            score = min(value, self._function.ceiling(point)) if self._violation else value
            if score > self._best:
                super()._score(point, score, count)
