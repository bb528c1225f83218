"""Solvers from `scipy.optimize` that make one local search after another."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import (
    LARGEST_C_INT,
    NEGLIGIBLE,
    STANDARD_FORM,
    Constrained,
    Restarting,
    require,
    too_large,
)
from study_adapters.libraries.scipy_calls import (
    LIBRARIES,
    lbfgsb,
    require_slsqp,
    run,
    slsqp,
    slsqp_constraints,
)

if TYPE_CHECKING:
    from numpy.random import Generator

# While most hops are accepted, SciPy keeps increasing the step size. It overflows after 330,000 hops.
_MOST_HOPS = 100_000
_MOST_TRIANGULATED = 10


@dataclass(frozen=True)
class LBFGSB(Restarting):
    """L-BFGS-B with the gradient, from one uniform random point after another."""

    uses_gradient = True
    libraries = LIBRARIES

    maxcor: int = 10
    ftol: float = NEGLIGIBLE
    gtol: float = 1e-5

    def __post_init__(self) -> None:
        require(self, "maxcor", 1, 1000)
        require(self, "ftol", 0)
        require(self, "gtol", 0)

    def _search(self, objective: Objective, rng: Generator) -> None:
        lbfgsb(
            objective,
            rng.uniform(objective.lower, objective.upper),
            objective.bounds,
            jac=objective.gradient,
            ftol=self.ftol,
            gtol=self.gtol,
            maxcor=self.maxcor,
        )


@dataclass(frozen=True)
class SLSQP(Constrained):
    """Sequential quadratic programming with derivatives, from one random point after another."""

    uses_gradient = True
    libraries = (*LIBRARIES, STANDARD_FORM)

    ftol: float = 1e-6

    def __post_init__(self) -> None:
        require(self, "ftol", 0)

    def skip(self, dimension: int) -> str | None:
        return too_large("its quadratic subproblem", 10.5 * dimension**2)

    def _search(self, objective: Objective, rng: Generator) -> None:
        constraints = []
        if form := self._constraints(objective):
            require_slsqp(form, objective.dimension)
            constraints = slsqp_constraints(form, form.values, form.jacobian)
        start = rng.uniform(objective.lower, objective.upper)
        slsqp(objective, objective, start, self.ftol, jac=objective.gradient, constraints=constraints)


@dataclass(frozen=True)
class BasinHopping(Solver):
    """A random walk between local minima, which L-BFGS-B finds on finite differences."""

    libraries = LIBRARIES

    T: float = 1.0
    stepsize: float = 0.5

    def __post_init__(self) -> None:
        require(self, "T", 0)
        require(self, "stepsize", 1e-12, 1e12)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        from scipy.optimize import basinhopping

        while True:
            run(
                basinhopping,
                objective,
                rng.uniform(objective.lower, objective.upper),
                niter=_MOST_HOPS,
                T=self.T,
                stepsize=self.stepsize,
                minimizer_kwargs={"method": lbfgsb, "bounds": objective.bounds},
                rng=rng,
            )


@dataclass(frozen=True)
class SHGO(Solver):
    """Simplicial homology: ever finer triangulations of the box, with SLSQP from locally best vertices."""

    deterministic = True
    libraries = (*LIBRARIES, "scipy.stats", "multiprocessing")

    def skip(self, dimension: int) -> str | None:
        if dimension <= _MOST_TRIANGULATED:
            return None
        return (
            f"it triangulates all 2^n corners of the box, so it is limited to {_MOST_TRIANGULATED} variables"
        )

    def minimize(self, objective: Objective, rng: Generator) -> None:
        from scipy.optimize import shgo

        run(shgo, objective, objective.bounds, iters=LARGEST_C_INT)
