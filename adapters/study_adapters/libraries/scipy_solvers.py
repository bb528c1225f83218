"""The solvers of `scipy.optimize` that sample the whole box."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import (
    LARGEST_C_INT,
    MEMORY,
    NEGLIGIBLE,
    STANDARD_FORM,
    Constrained,
    Restarting,
    out_of_room,
    require,
    require_room,
    too_large,
)
from study_adapters.libraries.scipy_calls import (
    LIBRARIES,
    Idle,
    carrying,
    lbfgsb,
    run,
    slsqp,
    slsqp_constraints,
    until_idle,
)

if TYPE_CHECKING:
    from numpy.random import Generator

    from study_adapters.libraries.constrained import StandardForm

_MOST_RECTANGLES = 5_000_000
_FIRST_NUMBERS = 2**22
# SciPy's default: at this share of the initial temperature, an annealing is over.
_COLD = 2e-5
Strategy = Literal[
    "best1bin", "best1exp", "best2bin", "best2exp",
    "rand1bin", "rand1exp", "rand2bin", "rand2exp",
    "randtobest1bin", "randtobest1exp", "currenttobest1bin", "currenttobest1exp",
]  # fmt: skip


@dataclass(frozen=True)
class Direct(Solver):
    """DIRECT: divides the box into ever smaller rectangles and samples their centres."""

    deterministic = True
    libraries = LIBRARIES

    locally_biased: bool = True
    # DIRECT ignores a gain below `eps` times the best value, so only 0 is independent of the offset.
    eps: float = 0.0

    def __post_init__(self) -> None:
        require(self, "eps", 0)

    @staticmethod
    def _numbers_per_point(dimension: int) -> int:
        return 3 * dimension + 10

    def skip(self, dimension: int) -> str | None:
        return too_large("its first division of the box", 2 * dimension * self._numbers_per_point(dimension))

    def minimize(self, objective: Objective, rng: Generator) -> None:
        # SciPy allocates for `maxfun` points at the start, and scans them in every iteration. So we start
        # with a small limit, and repeat the search with a larger one. Repeated points use cached values.
        size = self._numbers_per_point(objective.dimension)
        room = min(MEMORY // (8 * size), _MOST_RECTANGLES)
        limit, values = _FIRST_NUMBERS // size, array("d")
        while True:
            limit = min(max(min(limit, int(objective.budget)), 2 * objective.dimension + 1), room)
            self._divide(objective, limit, values)
            if len(values) >= room:
                raise out_of_room(objective)
            if len(values) < limit:
                return
            limit *= 4

    def _divide(self, objective: Objective, limit: int, values: array[float]) -> None:
        """Run DIRECT for about `limit` points. `values` caches the objective values in call order."""
        from scipy.optimize import direct

        calls = 0

        def remembering(x: Any) -> float:
            nonlocal calls
            if calls == len(values):
                values.append(objective(x))
            calls += 1
            return values[calls - 1]

        try:
            direct(
                remembering,
                objective.bounds,
                eps=self.eps,
                locally_biased=self.locally_biased,
                maxfun=limit,
                maxiter=limit,
                vol_tol=0,  # The volume of a rectangle falls below the default at once in many dimensions.
                len_tol=0,
            )
        except SystemError:
            if calls:
                raise
            raise out_of_room(objective) from None  # SciPy raises SystemError if allocation fails.


@dataclass(frozen=True)
class DifferentialEvolution(Constrained):
    """Differential evolution, polished by L-BFGS-B whenever the population has converged."""

    libraries = (*LIBRARIES, "multiprocessing", STANDARD_FORM)

    strategy: Strategy = "best1bin"
    popsize: int = 15
    mutation: float | tuple[float, float] = (0.5, 1.0)
    recombination: float = 0.7
    # The population has converged when its values' standard deviation is at most atol + tol * |mean|.
    # This `tol` only allows for the rounding of large values.
    tol: float = 1e-15
    atol: float = NEGLIGIBLE
    polish: bool = True
    updating: Literal["immediate", "deferred"] = "immediate"

    def __post_init__(self) -> None:
        require(self, "popsize", 1)
        require(self, "recombination", 0, 1)
        require(self, "tol", 0)
        require(self, "atol", 0)
        factors = self.mutation if isinstance(self.mutation, tuple) else (self.mutation,)
        if not all(0 <= factor < 2 for factor in factors):
            raise ValueError(f"option 'mutation' must be at least 0 and below 2, not {self.mutation}")

    def skip(self, dimension: int) -> str | None:
        return too_large("its population", 4 * self.popsize * dimension**2)

    def _search(self, objective: Objective, rng: Generator) -> None:
        if form := self._constraints(objective):
            return self._search_within(form, objective, rng)
        # Immediate updating needs each value before it makes the next point, so it cannot use batches.
        batches = self.updating == "deferred"
        function = (lambda columns: objective(columns.T)) if batches else objective
        best = self._evolve(function, objective, rng, vectorized=batches)
        if self.polish:
            run(lbfgsb, objective, best, objective.bounds)

    def _search_within(self, form: StandardForm, objective: Objective, rng: Generator) -> None:
        """Run the evolution under constraints, and polish its result with SLSQP."""
        import numpy as np
        from scipy.optimize import NonlinearConstraint

        members = max(self.popsize * objective.dimension, 6)
        require_room(form, 5 * members + 8 * objective.dimension)

        # SciPy does not evaluate the objective at infeasible points, so it could search for ever at no cost.
        # We therefore evaluate every point. The cache is needed because SciPy asks about points repeatedly.
        @lru_cache(maxsize=3 * members)
        def evaluated(point: bytes) -> tuple[float, Any]:
            x = np.frombuffer(point)
            return objective(x), form.values(x)

        def value(x: Any) -> float:
            return evaluated(x.tobytes())[0]

        def rows(x: Any) -> Any:
            return evaluated(x.tobytes())[1]

        feasible = NonlinearConstraint(carrying(lambda x: form.excess(rows(x))), -np.inf, 0)
        with suppress(Idle):
            best = self._evolve(value, objective, rng, constraints=feasible, callback=until_idle(objective))
            if self.polish:
                slsqp(objective, value, best, constraints=slsqp_constraints(form, rows))

    def _evolve(
        self, function: Callable[[Any], Any], objective: Objective, rng: Generator, **more: Any
    ) -> Any:
        """Evolve a population until it converges, and return its best member."""
        from scipy.optimize import differential_evolution

        # A rand2 strategy draws five members besides the one it replaces; SciPy only ensures five in all.
        fewest = -(-6 // objective.dimension) if self.strategy.startswith("rand2") else 1
        return run(
            differential_evolution,
            function,
            objective.bounds,
            strategy=self.strategy,
            popsize=max(self.popsize, fewest),
            mutation=self.mutation,
            recombination=self.recombination,
            tol=self.tol,
            atol=self.atol,
            polish=False,
            updating=self.updating,
            maxiter=LARGEST_C_INT,
            rng=rng,
            **more,
        ).x


@dataclass(frozen=True)
class DualAnnealing(Restarting):
    """Generalised simulated annealing, with L-BFGS-B on finite differences as its local search."""

    libraries = LIBRARIES

    initial_temp: float = 5230.0
    visit: float = 2.62
    accept: float = -5.0
    no_local_search: bool = False

    def __post_init__(self) -> None:
        require(self, "initial_temp", 0.01, 5e4)
        require(self, "visit", 1.01, 2.99)
        require(self, "accept", -1e4, -5)

    def _search(self, objective: Objective, rng: Generator) -> None:
        from scipy.optimize import dual_annealing

        # SciPy's own limit on the iterations of a local search.
        length = {"maxiter": min(max(6 * objective.dimension, 100), 1000)}
        run(
            dual_annealing,
            objective,
            objective.bounds,
            initial_temp=self.initial_temp,
            visit=self.visit,
            accept=self.accept,
            no_local_search=self.no_local_search,
            minimizer_kwargs={"method": lbfgsb, "bounds": objective.bounds, "options": length},
            restart_temp_ratio=_COLD,
            maxiter=LARGEST_C_INT if self.restart else self._iterations_until_cold(),
            maxfun=math.inf,
            rng=rng,
        )

    def _iterations_until_cold(self) -> int:
        """Return the number of iterations after which SciPy would reheat.

        With q = visit - 1, the temperature of iteration t is (2^q - 1) / ((1 + t)^q - 1) of the initial one.
        """
        q = self.visit - 1
        logarithm = math.log1p((2**q - 1) / _COLD) / q
        return int(math.exp(min(logarithm, math.log(LARGEST_C_INT)))) - 1
