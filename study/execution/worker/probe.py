"""A stand-in for a solver, which takes a few measurements of a user's function and logs them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from study_adapters.contract import Objective, Solver

#: The most random points that are tried. Many may have the value of a penalty, which shows no noise.
_MOST_POINTS = 100
#: The most variables whose derivatives are checked, and the most points that are tried for each.
_MOST_VARIABLES = 20
_TRIES = 10
#: A derivative is wrong if it misses the slope by more than this share at so many points, and agrees at none.
_SLOPE_TOLERANCE = 0.2
_MISSES = 3
#: Two steps for central differences. Only if both give the same slope is the function smooth enough to tell.
_STEPS = (1e-4, 1e-5)
_SAME_SLOPE = 0.01


@dataclass(frozen=True)
class Probe(Solver):
    """Evaluates each of the `points` twice, and logs the results under the names `value` and `again`.

    Without points, it draws random points until it has seen two different finite values.
    """

    points: tuple[NDArray[np.float64], ...] = ()
    #: Whether to check the gradient. For a wrong derivative, the log gets its `variable`, the `stated`
    #: derivative, and the `slope` from finite differences.
    checks_gradient: bool = False

    def minimize(self, objective: Objective, rng: Generator) -> None:
        seen = {math.inf}
        for point in self.points or (rng.random(objective.dimension) for _ in range(_MOST_POINTS)):
            value = objective(point)
            objective.log(value=value, again=objective(point))
            seen.add(value)
            if len(seen) > 2:
                break
        if self.checks_gradient:
            for variable in rng.permutation(objective.dimension)[:_MOST_VARIABLES]:
                _check_derivative(objective, int(variable), rng)


def _check_derivative(objective: Objective, variable: int, rng: Generator) -> None:
    axis = np.arange(objective.dimension) == variable
    misses = 0
    for point in rng.uniform(0.01, 0.99, (_TRIES, objective.dimension)):
        rough, slope = (
            (objective(point + step * axis) - objective(point - step * axis)) / (2 * step) for step in _STEPS
        )
        if not (slope and math.isfinite(slope) and math.isclose(rough, slope, rel_tol=_SAME_SLOPE)):
            continue
        stated = float(objective.gradient(point)[variable])
        if math.isclose(stated, slope, rel_tol=_SLOPE_TOLERANCE):
            return
        misses += 1
        if misses == _MISSES:
            objective.log(variable=variable, slope=slope, stated=stated)
            return
