"""A stand-in for a solver, which takes a few measurements of a user's function and logs them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from study_adapters.contract import Objective, Solver

#: The most random points that are tried in search of one with a finite value.
_TRIES = 10
#: A gradient is wrong if it misses the slope by more than this share at so many points, and agrees at none.
_SLOPE_TOLERANCE = 0.05
_MISSES = 3
#: Two steps for central differences. Only if both give the same slope is the function smooth enough to tell.
_STEPS = (1e-4, 1e-5)


@dataclass(frozen=True)
class Probe(Solver):
    """Logs the `value` at each of the `points`, and the value `again`. Without points, it draws one."""

    points: tuple[tuple[float, ...], ...]
    #: Whether to log a `slope` and the `stated` one, if the function's gradient is wrong.
    checks_gradient: bool

    def minimize(self, objective: Objective, rng: Generator) -> None:
        for point in self.points or rng.random((_TRIES, objective.dimension)):
            value = objective(point)
            objective.log(value=value, again=objective(point))
            if not self.points and math.isfinite(value):
                break
        if self.checks_gradient:
            _check_gradient(objective, rng)


def _check_gradient(objective: Objective, rng: Generator) -> None:
    misses = 0
    for point in rng.uniform(0.01, 0.99, (_TRIES, objective.dimension)):
        direction = rng.uniform(-1, 1, objective.dimension)
        rough, slope = (
            (objective(point + step * direction) - objective(point - step * direction)) / (2 * step)
            for step in _STEPS
        )
        if not (slope and math.isfinite(slope) and math.isclose(rough, slope, rel_tol=_SLOPE_TOLERANCE / 5)):
            continue
        stated = float(np.dot(objective.gradient(point), direction))
        if math.isclose(stated, slope, rel_tol=_SLOPE_TOLERANCE):
            return
        misses += 1
        if misses == _MISSES:
            objective.log(slope=slope, stated=stated)
            return
