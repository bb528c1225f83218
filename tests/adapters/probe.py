"""The workers' own objective in the test's process, on the test functions, with a record of every point."""

import hashlib
from contextlib import closing
from dataclasses import replace

import numpy as np

from study.execution.shared_progress import GRADIENTS, Recorder, SharedProgress
from study.execution.worker.constrained_objective import ConstrainedObjective
from study.execution.worker.objective import CountedObjective
from study.problems.protocol import in_box, snapped
from study.solvers.checking.cases import bowl, built, dome, flat
from study_adapters.contract import StopRun

__all__ = ["ConstrainedProbe", "Probe", "bowl", "dome", "flat"]


class Probe(CountedObjective):
    def __init__(self, function, dimension, budget, constraints=()):
        self.points = []
        self.stop_came_back = False
        problem = replace(built(function, dimension), constraints=lambda: list(map(as_arrays, constraints)))
        with closing(SharedProgress()) as progress:
            recorder = Recorder(progress, dimension)
        recorder.improve = lambda evaluations, value, point: None  # The file is closed.
        super().__init__(problem, recorder, budget, gradient_cost=dimension)

    def __call__(self, x):
        with self._lock:
            given = np.array(x, float, ndmin=1)
            spent = self.evaluations
            try:
                return super().__call__(x)
            finally:
                self.points.extend(np.atleast_2d(given)[: self.evaluations - spent])

    def run(self, solver, seed=0):
        try:
            self._evidence.returned(solver.minimize(self, np.random.default_rng(seed)))
        except StopRun:
            self.stop_came_back = True
        return self

    best = property(lambda self: -self._best)
    gradients = property(lambda self: self._words[GRADIENTS])
    outside = property(lambda self: [point for point in self.points if not in_box(snapped(point))])
    history = property(lambda self: hashlib.sha256(np.array(self.points).tobytes()).hexdigest())

    def symptoms(self):
        return list(self._symptoms())


class ConstrainedProbe(ConstrainedObjective, Probe):
    """A probe whose constraints bind."""

    least_violation = property(lambda self: self._least_violation)


def as_arrays(constraint):
    """A constraint as a source of problems gives it: with vectors of values and bounds, and a matrix."""
    if hasattr(constraint, "A"):
        return constraint
    return type(constraint)(
        lambda x: np.atleast_1d(constraint.fun(x)),
        np.array(constraint.lb, float, ndmin=1),
        np.array(constraint.ub, float, ndmin=1),
        lambda x: np.atleast_2d(constraint.jac(x)),
    )
