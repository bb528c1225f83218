"""Solvers from NLopt."""

from __future__ import annotations

import math
import weakref
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from adapters.common import MEMORY, Restarting, draw_seed, out_of_room, too_large
from adapters.contract import Objective, Solver
from adapters.options import require

if TYPE_CHECKING:
    from numpy.random import Generator

_LIBRARIES = ("nlopt",)
# NLopt sets no tolerance by default. This is the one that it falls back on for MLSL's local searches.
_XTOL_REL = 1e-7


def _optimiser(algorithm: str, objective: Objective, population: int | None = None) -> Any:
    import nlopt

    optimiser = nlopt.opt(getattr(nlopt, algorithm), int(objective.dimension))
    optimiser.set_lower_bounds(objective.lower)
    optimiser.set_upper_bounds(objective.upper)
    optimiser.set_population(population or 0)
    return optimiser


def _run(optimiser: Any, objective: Objective, rng: Generator) -> None:
    """Optimise from a random point. An exception of the objective is carried round NLopt, which loses them."""
    import nlopt

    raised: list[BaseException] = []
    # NLopt holds the callback out of the garbage collector's sight, so a cycle would never be freed.
    running = weakref.proxy(optimiser)
    evaluate = objective.__call__

    def callback(x: Any, gradient: Any) -> float:
        try:
            return evaluate(x)
        except BaseException as error:
            if not raised:
                raised.append(error)
            running.force_stop()
            return math.inf

    optimiser.set_min_objective(callback)
    nlopt.srand(draw_seed(rng))
    try:
        with suppress(nlopt.RoundoffLimited):  # A normal end: no more progress is possible.
            optimiser.optimize(rng.uniform(objective.lower, objective.upper))
    except Exception:
        if not raised:
            raise
    if raised:
        raise raised.pop()


def _model_too_large(dimension: int) -> str | None:
    return too_large("BOBYQA's quadratic model", 7.5 * dimension**2)


@dataclass(frozen=True)
class DirectL(Solver):
    """DIRECT-L: the locally biased DIRECT, in NLopt's own implementation."""

    deterministic = True
    libraries = _LIBRARIES

    @staticmethod
    def _numbers_per_point(dimension: int) -> int:
        return 2 * dimension + 16

    def skip(self, dimension: int) -> str | None:
        return too_large("its first division of the box", 2 * dimension * self._numbers_per_point(dimension))

    def minimize(self, objective: Objective, rng: Generator) -> None:
        room = MEMORY // (8 * self._numbers_per_point(objective.dimension))
        optimiser = _optimiser("GN_DIRECT_L", objective)
        optimiser.set_maxeval(room)
        _run(optimiser, objective, rng)
        if objective.evaluations >= room:
            raise out_of_room(objective)


@dataclass(frozen=True)
class _Evolutionary(Solver):
    """These methods have no stopping rule: one run takes the whole budget."""

    libraries = _LIBRARIES

    population: int | None = None

    def __post_init__(self) -> None:
        require(self, "population", 2, 10**8)


@dataclass(frozen=True)
class CRS2(_Evolutionary):
    """Controlled random search with local mutation."""

    def skip(self, dimension: int) -> str | None:
        if self.population and self.population <= dimension:
            return f"its population of {self.population} must be larger than the dimension, {dimension}"
        return too_large("its population", (self.population or 10 * (dimension + 1)) * (dimension + 1))

    def minimize(self, objective: Objective, rng: Generator) -> None:
        _run(_optimiser("GN_CRS2_LM", objective, self.population), objective, rng)


@dataclass(frozen=True)
class ISRES(_Evolutionary):
    """Improved stochastic ranking evolution strategy."""

    def skip(self, dimension: int) -> str | None:
        return too_large("its population", 2 * (self.population or 20 * (dimension + 1)) * dimension)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        _run(_optimiser("GN_ISRES", objective, self.population), objective, rng)


@dataclass(frozen=True)
class ESCH(_Evolutionary):
    """An evolution strategy with one-point crossover and Cauchy mutation."""

    def skip(self, dimension: int) -> str | None:
        return too_large("its population", 2.5 * (self.population or 40) * dimension)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        _run(_optimiser("GN_ESCH", objective, self.population), objective, rng)


@dataclass(frozen=True)
class BOBYQA(Restarting):
    """Powell's BOBYQA, a local method on quadratic models, from one uniform random point after another."""

    libraries = _LIBRARIES

    xtol_rel: float = _XTOL_REL

    def __post_init__(self) -> None:
        require(self, "xtol_rel", 0, 1)

    def skip(self, dimension: int) -> str | None:
        return _model_too_large(dimension)

    def _search(self, objective: Objective, rng: Generator) -> None:
        optimiser = _optimiser("LN_BOBYQA", objective)
        optimiser.set_xtol_rel(self.xtol_rel)
        _run(optimiser, objective, rng)


@dataclass(frozen=True)
class MLSL(Restarting):
    """Multi-level single linkage: random samples, and BOBYQA from those that seem to lie in a new basin."""

    libraries = _LIBRARIES

    population: int = 4
    xtol_rel: float = _XTOL_REL
    low_discrepancy: bool = False

    def __post_init__(self) -> None:
        require(self, "population", 1, 10**8)
        require(self, "xtol_rel", 0, 1)

    def skip(self, dimension: int) -> str | None:
        return _model_too_large(dimension)

    def _search(self, objective: Objective, rng: Generator) -> None:
        local = _optimiser("LN_BOBYQA", objective)
        local.set_xtol_rel(self.xtol_rel)
        # Sobol's points ignore the seed, so a restart would only repeat them.
        sobol = self.low_discrepancy and objective.evaluations == 0
        optimiser = _optimiser("G_MLSL_LDS" if sobol else "G_MLSL", objective, self.population)
        optimiser.set_local_optimizer(local)
        _run(optimiser, objective, rng)
