"""The test functions of the conformance suite, and the objectives that record what a solver does."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study_adapters.constraints import TOLERANCE, SharedCharge, violation
from study_adapters.contract import BaseObjective, Solver, StopRun
from study_adapters.evidence import Evidence

Points = NDArray[np.float64]
ROUNDING = 1e-9
#: A library may finish its generation after the stop. So many further calls show that it will not stop.
CALLS_AFTER_STOP = 1000


def _centre(points: Points) -> Points:
    return np.linspace(0.3, 0.8, points.shape[-1])


def bowl(points: Points) -> tuple[Points, Points]:
    """Return the values and gradients of a convex quadratic whose minimum, 0, is inside the box."""
    offset = points - _centre(points)
    return (offset**2).sum(axis=-1), 2 * offset


def dome(points: Points) -> tuple[Points, Points]:
    """Return the negated bowl. Like the graph problems it has minima at corners, which tests the bounds."""
    values, gradients = bowl(points)
    return -values, -gradients


def flat(points: Points) -> tuple[Points, Points]:
    return np.zeros(points.shape[:-1]), np.zeros_like(points)


Function = Callable[[Points], tuple[Points, Points]]


class Probe(BaseObjective):
    """An objective on the box [0, 1] that follows the rules of a campaign and records every point."""

    def __init__(self, function: Function, dimension: int, budget: int) -> None:
        self.function, self.dimension, self.budget = function, dimension, budget
        self.lower, self.upper = np.zeros(dimension), np.ones(dimension)
        self.constraints, self.constraints_bind = [], False
        self._spent = 0
        self.best = np.inf
        self.points: list[Points] = []
        self.outside: list[Points] = []
        self.gradients = 0
        self.stops = 0
        self.stop_came_back = False
        #: Whether the solver learnt of the stop from `stopped`.
        self.asked_after_stop = False
        self.when_called: Callable[[], None] = lambda: None
        self.when_ignored: Callable[[], None] = lambda: None
        self._lock = threading.Lock()
        self._evidence, self._next_sample = Evidence(dimension), 1

    @property
    def evaluations(self) -> int:
        return self._spent

    @property
    def stopped(self) -> bool:
        self.asked_after_stop |= self.stops > 0
        return self.stops > 0

    def run(self, solver: Solver, seed: int = 0) -> Probe:
        try:
            self._evidence.returned(solver.minimize(self, np.random.default_rng(seed)))
        except StopRun:
            self.stop_came_back = True
        return self

    def symptoms(self) -> list[str]:
        """Return the symptoms of common mistakes that the finished run shows."""
        evaluate = None if self.constraints_bind else lambda points: self.function(points)[0]
        return list(self._evidence.symptoms(evaluate, self.best))

    def __call__(self, x: ArrayLike) -> Any:
        with self._lock:
            return self._evaluate(np.array(x, dtype=float, ndmin=1))

    def gradient(self, x: ArrayLike) -> Points:
        with self._lock:
            return self._differentiate(np.array(x, dtype=float, ndmin=1))

    def _evaluate(self, given: Points) -> Any:
        if given.ndim not in (1, 2) or given.shape[-1] != self.dimension:
            self._refuse_shape(given.shape)
        if self.stops:
            self._stop()
        rows = np.atleast_2d(given)[: self.budget - self.evaluations]
        self._spent += len(rows)
        self.points.extend(rows)
        values = np.where(self._inside(rows), self.function(rows)[0], np.inf)
        self._score(rows, values)
        if self.evaluations >= self._next_sample:
            self._next_sample = self._evidence.sample(self.evaluations, values.tolist(), rows)
        if self.evaluations >= self.budget:
            self._stop()
        return values if given.ndim == 2 else float(values[0])

    def _differentiate(self, point: Points) -> Points:
        if point.shape != (self.dimension,):
            raise ValueError(f"the gradient takes shape ({self.dimension},), not {point.shape}")
        if self.stops:
            self._stop()
        self.gradients += 1
        self._inside(point[None])
        self._spent = min(self.budget, self.evaluations + self.dimension)
        if self.evaluations >= self.budget:
            self._stop()
        return self.function(point)[1]

    def _score(self, rows: Points, values: Points) -> None:
        self.best = min(self.best, values.min(initial=np.inf))

    def _inside(self, rows: Points) -> NDArray[np.bool_]:
        if len(rows):
            self.when_called()
        inside = np.asarray(((rows >= -ROUNDING) & (rows <= 1 + ROUNDING)).all(axis=1))
        self.outside.extend(rows[~inside])
        return inside

    def _stop(self) -> None:
        self.stops += 1
        if self.stops == CALLS_AFTER_STOP:
            self.when_ignored()
        raise StopRun


class ConstrainedProbe(Probe):
    """A probe with SciPy constraints that take one point. If they bind, only feasible points score."""

    def __init__(
        self, function: Function, dimension: int, budget: int, constraints: list[Any], bind: bool = True
    ) -> None:
        super().__init__(function, dimension, budget)
        self._given, self.constraints_bind = constraints, bind
        self.least_violation = np.inf
        self._values, self._slopes = SharedCharge(super().__call__), SharedCharge(super().gradient)
        self.constraints = [self._charged(constraint) for constraint in constraints]

    def __call__(self, x: ArrayLike) -> Any:
        return self._values("objective", x)

    def gradient(self, x: ArrayLike) -> Points:
        return self._slopes("objective", x)

    def _charged(self, constraint: Any) -> Any:
        from scipy.optimize import NonlinearConstraint

        if not isinstance(constraint, NonlinearConstraint):
            return constraint

        def fun(x: ArrayLike) -> Points:
            self._values(constraint, x)
            return np.apply_along_axis(lambda point: np.atleast_1d(constraint.fun(point)), -1, np.asarray(x))

        def jac(x: ArrayLike) -> Points:
            self._slopes(constraint, x)
            return np.atleast_2d(constraint.jac(np.asarray(x)))

        return NonlinearConstraint(fun, constraint.lb, constraint.ub, jac)

    def _score(self, rows: Points, values: Points) -> None:
        violations = np.array([violation(self._given, row) for row in rows])
        self.least_violation = min(self.least_violation, violations.min(initial=np.inf))
        super()._score(rows, values[violations <= TOLERANCE] if self.constraints_bind else values)
