"""Hansen's `cma`, called directly. Each generation is one batch."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import draw_seed, require, too_large

if TYPE_CHECKING:
    from numpy.random import Generator

#: How often a population doubles before it returns to its first size. cma recommends at most nine.
DOUBLINGS = 9


def settings_for(dimension: int) -> dict[str, Any]:
    """Return the options that every use of cma needs, whether direct or through pymoo."""
    # cma fails on one variable when it caps the step size.
    uncapped = {"maxstd": math.inf} if dimension == 1 else {}
    # Without `signals_filename`, a file in the current folder can change the options in mid-run.
    return {"signals_filename": "", **uncapped}


def covariance_too_large(dimension: int) -> str | None:
    return too_large("its covariance matrix and factors", 6 * dimension**2)


@dataclass(frozen=True)
class BIPOP(Solver):
    """BIPOP-CMA-ES: restarts that share the budget between growing populations and small ones."""

    libraries = ("cma",)

    sigma0: float = 0.25

    def __post_init__(self) -> None:
        require(self, "sigma0", 1e-12, 1)

    def skip(self, dimension: int) -> str | None:
        return covariance_too_large(dimension)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        import cma

        options = settings_for(objective.dimension) | {"verbose": -9, "verb_log": 0}
        while True:
            cma.fmin2(
                None,
                lambda: rng.uniform(objective.lower, objective.upper),
                self.sigma0,
                options | {"bounds": [list(objective.lower), list(objective.upper)], "seed": draw_seed(rng)},
                parallel_objective=lambda points: objective(points).tolist(),
                restarts=DOUBLINGS,
                bipop=True,
            )
