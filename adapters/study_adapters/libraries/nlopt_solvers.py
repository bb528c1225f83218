"""Solvers from NLopt."""

from __future__ import annotations

import ctypes
import math
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import (
    MEMORY,
    STANDARD_FORM,
    Constrained,
    Restarting,
    finite,
    out_of_room,
    require,
    require_room,
    too_large,
)
from study_adapters.libraries.nlopt_calls import new_optimiser, run, run_from

if TYPE_CHECKING:
    from numpy.random import Generator

    from study_adapters.libraries.constrained import StandardForm

_LIBRARIES: tuple[str, ...] = ("nlopt",)
# NLopt sets no tolerance by default. This is the one that it falls back on for MLSL's local searches.
_XTOL_REL = 1e-7
_SAME_VALUE = 1e-12


def _bobyqa(objective: Objective, xtol_rel: float) -> Any:
    optimiser = new_optimiser("LN_BOBYQA", objective)
    optimiser.set_xtol_rel(xtol_rel)
    # This is NLopt's first step from the centre of the box. Near a bound NLopt would choose a smaller one.
    # BOBYQA scales each variable by its first step, so a random start would make the problem badly scaled.
    optimiser.set_initial_step((objective.upper - objective.lower) / 4)
    return optimiser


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
        optimiser = new_optimiser("GN_DIRECT_L", objective)
        optimiser.set_maxeval(room)
        run(optimiser, objective, rng, lambda x, _: finite(objective(x)))
        if objective.evaluations >= room:
            raise out_of_room(objective)


class _Stalled(Exception):
    """The search no longer moves."""


class _Repeats:
    """Detects a stalled search, in which the objective value and the violation no longer change."""

    def __init__(self, form: StandardForm | None) -> None:
        self._form, self._value, self._count, self.violation = form, math.inf, 0, 0.0

    def after(self, x: Any, value: float) -> int:
        """Record an evaluation, and return how many in a row have repeated the same value and violation."""
        violation = self._form.excess(self._form.values(x)).max(initial=0) if self._form else 0.0
        if math.isclose(value, self._value, rel_tol=_SAME_VALUE) and math.isclose(violation, self.violation):
            self._count += 1
        else:
            self._value, self.violation, self._count = value, violation, 0
        return self._count


@dataclass(frozen=True)
class _Contracting(Restarting):
    """A population method that restarts when its population has collapsed to one value.

    NLopt has no such stopping rule, and would spend the rest of the budget there.
    """

    libraries = _LIBRARIES

    population: int | None = None

    def __post_init__(self) -> None:
        require(self, "population", 2, 10**8)

    def _evolve(
        self,
        algorithm: str,
        size: int,
        objective: Objective,
        rng: Generator,
        form: StandardForm | None = None,
    ) -> None:
        repeats = _Repeats(form)

        def until_collapsed(x: Any, _: Any) -> float:
            if repeats.after(x, value := objective(x)) >= size:
                raise _Stalled
            return value

        with suppress(_Stalled):
            run(new_optimiser(algorithm, objective, size), objective, rng, until_collapsed, form)


@dataclass(frozen=True)
class CRS2(_Contracting):
    """Controlled random search with local mutation."""

    def _size(self, dimension: int) -> int:
        return self.population or 10 * (dimension + 1)

    def skip(self, dimension: int) -> str | None:
        if self._size(dimension) <= dimension:
            return f"its population of {self.population} must be larger than the dimension, {dimension}"
        return too_large("its population", self._size(dimension) * (dimension + 1))

    def _search(self, objective: Objective, rng: Generator) -> None:
        self._evolve("GN_CRS2_LM", self._size(objective.dimension), objective, rng)


@dataclass(frozen=True)
class ISRES(Constrained, _Contracting):
    """Improved stochastic ranking evolution strategy."""

    libraries = (*_LIBRARIES, STANDARD_FORM)

    def _size(self, dimension: int) -> int:
        return self.population or 20 * (dimension + 1)

    def skip(self, dimension: int) -> str | None:
        return too_large("its population", 2 * self._size(dimension) * dimension)

    def _search(self, objective: Objective, rng: Generator) -> None:
        self._evolve(
            "GN_ISRES", self._size(objective.dimension), objective, rng, self._constraints(objective)
        )


@dataclass(frozen=True)
class ESCH(Solver):
    """An evolution strategy with one-point crossover, whose mutation redraws one variable at random."""

    libraries = _LIBRARIES

    population: int = 40

    def __post_init__(self) -> None:
        require(self, "population", 2, 10**8)

    def skip(self, dimension: int) -> str | None:
        return too_large("its population", 2.5 * self.population * dimension)

    def minimize(self, objective: Objective, rng: Generator) -> None:
        # Its mutations always cover the whole box, so it never collapses to a point and needs no restart.
        run(new_optimiser("GN_ESCH", objective, self.population), objective, rng)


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
        run(_bobyqa(objective, self.xtol_rel), objective, rng, lambda x, _: finite(objective(x)))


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
        # NLopt ends MLSL and discards its samples when rounding errors end one local search. So we give it a
        # placeholder local optimiser that makes one call, and run BOBYQA inside that call. It is the only
        # call that asks for a gradient, which is how we recognise it.
        placeholder = new_optimiser("LD_MMA", objective)
        placeholder.set_maxeval(1)
        optimiser = new_optimiser(
            "G_MLSL_LDS" if self.low_discrepancy else "G_MLSL", objective, self.population
        )
        optimiser.set_local_optimizer(placeholder)

        def sample_or_descend(x: Any, gradient: Any) -> float:
            return self._descend(objective, x) if gradient.size else objective(x)

        run(optimiser, objective, rng, sample_or_descend)

    def _descend(self, objective: Objective, x: Any) -> float:
        """Run BOBYQA from `x`, and return its best value.

        `x` is overwritten with the best point, which MLSL then keeps as a local minimiser.
        """
        best, lowest = x.copy(), math.inf

        def keeping_the_best(point: Any, _: Any) -> float:
            nonlocal lowest
            if (value := objective(point)) < lowest:
                best[:], lowest = point, value
            return finite(value)

        run_from(_bobyqa(objective, self.xtol_rel), keeping_the_best, x.copy())
        ctypes.memmove(x.ctypes.data, best.ctypes.data, x.nbytes)  # NLopt passes a read-only array.
        return lowest


@dataclass(frozen=True)
class AugmentedLagrangian(Constrained):
    """An augmented Lagrangian with derivatives, from one uniform random point after another."""

    uses_gradient = True
    libraries = (*_LIBRARIES, STANDARD_FORM)

    xtol_rel: float = _XTOL_REL

    def __post_init__(self) -> None:
        require(self, "xtol_rel", 0, 1)

    def _search(self, objective: Objective, rng: Generator) -> None:
        if form := self._constraints(objective):
            require_room(form, 5 * objective.dimension)
        repeats = _Repeats(form)

        def until_stalled(x: Any, gradient: Any) -> float:
            if math.isnan(x.sum()):  # The penalty has overflowed, or the gradient is undefined.
                raise _Stalled
            # NLopt tests for convergence only after an improvement. At an infeasible point we wait longer,
            # because the search may move again when the penalty has grown.
            if repeats.after(x, value := objective(x)) >= (100 if repeats.violation else 5):
                raise _Stalled
            if gradient.size:
                gradient[:] = objective.gradient(x)
            return value

        optimiser = new_optimiser("LD_AUGLAG", objective)
        optimiser.set_xtol_rel(self.xtol_rel)
        with suppress(_Stalled):
            run(optimiser, objective, rng, until_stalled, form)
