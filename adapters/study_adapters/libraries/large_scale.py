"""Methods for hundreds of variables and more. Their time and memory for an evaluation grow about as n."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from itertools import cycle
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.cma_solvers import DOUBLINGS, settings_for
from study_adapters.libraries.common import draw_seed, finite, require

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.random import Generator

#: LM-MA-ES learns its step size at the rate 2λ/n, which is at most 1 from this dimension on.
_FEWEST_FOR_LM_MA_ES = 26


def mirrored(objective: Objective) -> Callable[[Any], Any]:
    """Return the objective on all of space, which is filled with mirror images of the unit box."""
    import numpy as np

    lower, width = objective.lower, objective.upper - objective.lower
    if not lower.any() and (width == 1).all():
        return lambda x: objective(np.abs(x - 2.0 * np.rint(0.5 * x)))
    return lambda x: objective(lower + width * np.abs(x - 2.0 * np.rint(0.5 * x)))


@dataclass(frozen=True)
class _Strategy(Solver):
    """An evolution strategy that has no rule for bounds, and so searches the mirrored box."""

    sigma0: float = 0.25

    def __post_init__(self) -> None:
        require(self, "sigma0", 1e-12, 1)


@dataclass(frozen=True)
class _FromPyPop7(_Strategy):
    """A strategy of PyPop7, which restarts with a doubled population whenever it stagnates."""

    libraries = ("pypop7.optimizers.es", "numpy.random")

    @abstractmethod
    def _kind(self) -> type:
        """Return the library's class."""

    def minimize(self, objective: Objective, rng: Generator) -> None:
        import numpy as np

        n = objective.dimension
        problem = {
            "fitness_function": mirrored(objective),
            "ndim_problem": n,
            "lower_boundary": np.zeros(n),
            "upper_boundary": np.ones(n),
        }
        self._kind()(problem, {"sigma": self.sigma0, "seed_rng": draw_seed(rng), "verbose": 0}).optimize()


@dataclass(frozen=True)
class SepCMAES(_FromPyPop7):
    """sep-CMA-ES: CMA-ES with a diagonal covariance matrix."""

    def _kind(self) -> type:
        from pypop7.optimizers.es.sepcmaes import SEPCMAES

        return SEPCMAES


@dataclass(frozen=True)
class LMMAES(_FromPyPop7):
    """LM-MA-ES: an evolution strategy that learns about 3 ln n directions in place of a matrix."""

    def skip(self, dimension: int) -> str | None:
        if dimension < _FEWEST_FOR_LM_MA_ES:
            return f"its learning rates are not defined for fewer than {_FEWEST_FOR_LM_MA_ES} variables"
        return None

    def _kind(self) -> type:
        from pypop7.optimizers.es.lmmaes import LMMAES

        return type("LMMAES", (LMMAES,), {"iterate": _sample_in_one_batch})


def _sample_in_one_batch(self: Any, z: Any, d: Any, mean: Any, paths: Any, y: Any, args: None) -> Any:
    """Sample the points of PyPop7's `LMMAES.iterate` together, which is several times as fast.

    The library replaces d by (1 − c) d + c (p·d) p for each path p in turn. So d stays a multiple of z plus
    a combination of the paths, and only the coefficients need to go through that loop.
    """
    import numpy as np

    z = self.rng_optimization.standard_normal(z.shape)
    paths = paths[: self._n_generations]
    rates = self._c_d[: len(paths)]
    products, coefficients = paths @ paths.T, paths @ z.T
    for j, rate in enumerate(rates):
        coefficients[j] = rate / (1.0 - rate) * (coefficients[j] + products[j, :j] @ coefficients[:j])
    d = np.prod(1.0 - rates) * (z + coefficients.T @ paths)
    return z, d, self.fitness_function(mean + self.sigma * d)


@dataclass(frozen=True)
class VkDCMA(_Strategy):
    """VkD-CMA: CMA-ES with a diagonal matrix and k directions, where k adapts.

    It restarts with a doubled population whenever it stops.
    """

    libraries = ("cma", "cma.restricted_gaussian_sampler")

    def minimize(self, objective: Objective, rng: Generator) -> None:
        import cma
        import numpy as np
        from cma.restricted_gaussian_sampler import GaussVkDSampler

        n, evaluate = objective.dimension, mirrored(objective)
        for doublings in cycle(range(DOUBLINGS + 1)):
            options = settings_for(n) | {"verbose": -9, "verb_log": 0, "seed": draw_seed(rng)}
            options["popsize_factor"] = 2**doublings
            strategy = cma.CMAEvolutionStrategy(
                rng.random(n), self.sigma0, GaussVkDSampler.extend_cma_options(options)
            )
            while not strategy.stop():
                points = strategy.ask()
                strategy.tell(points, [finite(value) for value in evaluate(np.array(points)).tolist()])


@dataclass(frozen=True)
class MTSLS1(Solver):
    """MTS-LS1: steps along each axis in turn, with a length that halves after a sweep without gain."""

    libraries = ("niapy.algorithms.other.mts", "numpy.random")

    def minimize(self, objective: Objective, rng: Generator) -> None:
        import numpy as np
        from niapy.algorithms.other.mts import mts_ls1

        lower, upper = objective.lower, objective.upper
        # The three members of NiaPy's `Task` that the search uses. Its own repair also clips.
        task = SimpleNamespace(
            eval=objective, range=upper - lower, repair=lambda x, _: np.minimum(np.maximum(x, lower), upper)
        )
        point, steps, improved = rng.uniform(lower, upper), task.range / 2, True
        value = objective(point)
        while True:
            # The best value of −∞ stops the library from keeping a second record of the best point.
            point, value, _, _, improved, _, steps = mts_ls1(
                point, value, None, -np.inf, improved, steps, task, rng
            )
