"""Solvers from pymoo. Each generation is one batch."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal

from study_adapters.contract import Objective
from study_adapters.libraries.cma_solvers import covariance_too_large, settings_for
from study_adapters.libraries.common import (
    STANDARD_FORM,
    Constrained,
    Restarting,
    draw_seed,
    require,
    require_room,
    too_large,
)

if TYPE_CHECKING:
    from numpy.random import Generator

    from study_adapters.libraries.constrained import StandardForm


def _libraries(algorithm: str) -> tuple[str, ...]:
    return f"pymoo.algorithms.soo.nonconvex.{algorithm}", "pymoo.functions.compiled.info"


def pymoo_problem(objective: Objective, form: StandardForm | None = None) -> Any:
    """Return the objective, with its constraints if any, as a pymoo problem."""
    from pymoo.core.problem import Problem

    class Counted(Problem):
        def _evaluate(self, points: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = objective(points)
            if form:  # Equalities also go into G, because pymoo's tolerance for them is too wide.
                out["G"] = form.excess(form.values(points))

    box = {"xl": objective.lower.copy(), "xu": objective.upper.copy()}
    return Counted(n_var=objective.dimension, n_obj=1, n_ieq_constr=form.size if form else 0, **box)


@dataclass(frozen=True)
class _Pymoo(Restarting):
    @abstractmethod
    def _algorithm(self, dimension: int) -> Any:
        """Return a new pymoo algorithm with this solver's options."""

    def _problem(self, objective: Objective) -> Any:
        return pymoo_problem(objective)

    def _termination(self) -> Any:
        from pymoo.termination.default import DefaultSingleObjectiveTermination

        # pymoo's tests of convergence, without the caps that would cut off a run that still improves.
        return DefaultSingleObjectiveTermination(n_max_gen=math.inf, n_max_evals=math.inf)

    def _search(self, objective: Objective, rng: Generator) -> None:
        from pymoo.config import Config

        Config.warnings["not_compiled"] = False
        algorithm = self._algorithm(objective.dimension)
        algorithm.setup(self._problem(objective), termination=self._termination(), seed=draw_seed(rng))
        self._iterate(algorithm)

    def _iterate(self, algorithm: Any) -> None:
        while algorithm.has_next():
            algorithm.next()


@dataclass(frozen=True)
class _Population(_Pymoo):
    pop_size: int = 100

    def __post_init__(self) -> None:
        require(self, "pop_size", 4)

    def skip(self, dimension: int) -> str | None:
        return too_large("its population", self.pop_size * (12 * dimension + 2 * self.pop_size))


@dataclass(frozen=True)
class _FeasibleFirst(Constrained, _Population):
    """A population method that prefers feasible points, and then smaller violations."""

    def _problem(self, objective: Objective) -> Any:
        if form := self._constraints(objective):
            require_room(form, 8 * self.pop_size)
        return pymoo_problem(objective, form)


@dataclass(frozen=True)
class GA(_FeasibleFirst):
    """A genetic algorithm with simulated binary crossover and polynomial mutation."""

    libraries = (*_libraries("ga"), STANDARD_FORM)

    def _algorithm(self, dimension: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(pop_size=self.pop_size)


@dataclass(frozen=True)
class DE(_FeasibleFirst):
    """Differential evolution with occasional polynomial mutation."""

    libraries = (*_libraries("de"), STANDARD_FORM)

    variant: Literal[
        "DE/best/1/bin", "DE/best/1/exp", "DE/rand/1/bin", "DE/rand/1/exp",
        "DE/target-to-best/1/bin", "DE/target-to-best/1/exp",
    ] = "DE/best/1/bin"  # fmt: skip
    F: float = 0.5
    CR: float = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self, "F", 0, 2)
        require(self, "CR", 0, 1)

    def _algorithm(self, dimension: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        return DE(pop_size=self.pop_size, variant=self.variant, F=self.F, CR=self.CR)


@dataclass(frozen=True)
class PSO(_Population):
    """Particle swarm optimisation that adapts its inertia weight and acceleration coefficients."""

    libraries = _libraries("pso")

    pop_size: int = 25
    adaptive: bool = True
    w: float = 0.9
    c1: float = 2.0
    c2: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for option in ("w", "c1", "c2"):
            require(self, option, 0)
            if self.adaptive and getattr(self, option) != getattr(PSO, option):
                raise ValueError(f"option '{option}' needs adaptive = false, or the swarm overwrites it")

    def _algorithm(self, dimension: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        return PSO(pop_size=self.pop_size, adaptive=self.adaptive, w=self.w, c1=self.c1, c2=self.c2)


@dataclass(frozen=True)
class CMAES(_Pymoo):
    """CMA-ES, started from the best of 20 Latin hypercube points."""

    libraries = (*_libraries("cmaes"), "cma")

    sigma: float = 0.1
    pop_size: int | None = None

    def __post_init__(self) -> None:
        require(self, "sigma", 1e-12, 1)
        require(self, "pop_size", 4)

    def skip(self, dimension: int) -> str | None:
        return covariance_too_large(dimension)

    def _termination(self) -> Any:
        from pymoo.core.termination import NoTermination

        return NoTermination()  # cma has its own stopping rules.

    def _algorithm(self, dimension: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

        return CMAES(sigma=self.sigma, pop_size=self.pop_size, maxiter=math.inf, **settings_for(dimension))

    def _iterate(self, algorithm: Any) -> None:
        """Run the algorithm, and raise any exception of cma, which pymoo would treat as a normal end."""
        algorithm.next()  # The first sample, after which cma starts.
        strategy, raised = algorithm.es, []

        def send(values: Any) -> Any:
            try:
                return strategy.send(values)
            except BaseException as error:
                # A single value belongs to the final mean. The search is then over, and the error comes
                # only from pymoo's summary of it.
                if isinstance(values, list) or not isinstance(error, Exception):
                    raised.append(error)
                raise

        algorithm.es = SimpleNamespace(send=send)
        super()._iterate(algorithm)
        if raised:
            raise raised.pop()
