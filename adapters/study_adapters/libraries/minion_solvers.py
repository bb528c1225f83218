"""Winners of the CEC competitions, from `minionpy`. Each generation is one batch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import starmap
from struct import Struct
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from study_adapters.contract import Objective
from study_adapters.libraries.common import LARGEST_C_INT, Restarting, draw_seed, require, too_large

if TYPE_CHECKING:
    from numpy.random import Generator

# The published methods never stop early. minionpy's own limit on the population's spread, 1e-8, is meant for
# CEC's box, which is 200 times as wide as ours. It would end a search above the target error of 1e-8.
COLLAPSED = 1e-12


def optimise(
    create: Callable[..., Any], objective: Objective, seed: int, options: dict[str, Any], **keywords: Any
) -> None:
    """Create one of minionpy's optimisers for the rest of the budget, and run it."""
    import numpy as np

    raised: list[BaseException] = []
    pack = Struct(f"{objective.dimension}d").pack

    def evaluate(lists: list[list[float]]) -> Any:
        try:
            # This takes a third of the time that NumPy needs to read nested lists.
            points = np.frombuffer(bytearray().join(starmap(pack, lists))).reshape(-1, objective.dimension)
            return objective(points).tolist()
        except BaseException as error:  # minionpy would turn it into a RuntimeError, even StopRun.
            raised.append(error)
            raise

    optimiser = create(
        evaluate,
        list(zip(objective.lower.tolist(), objective.upper.tolist(), strict=True)),
        maxevals=min(int(objective.budget - objective.evaluations), LARGEST_C_INT),
        seed=seed,
        options=options,
        **keywords,
    )
    try:
        optimiser.optimize()
    except Exception:
        if not raised:
            raise
    finally:
        vars(optimiser).clear()  # Break a reference cycle that the garbage collector cannot see.
    if raised:
        raise raised.pop()


@dataclass(frozen=True)
class _Shrinking(Restarting):
    """Differential evolution whose population shrinks linearly, to 4 members at the end of the budget."""

    libraries = ("study_adapters.libraries.minion_import", "minionpy", "numpy.random")  # In this order.
    _algorithm: ClassVar[str]

    population_size: int | None = None

    def __post_init__(self) -> None:
        require(self, "population_size", 4, 10**8)

    def skip(self, dimension: int) -> str | None:
        # A generation is also copied into lists of Python floats, each four times the size of a C double.
        return too_large("its population", 12 * (self.population_size or 20 * dimension) * dimension)

    def _options(self) -> dict[str, Any]:
        # A size of 0 asks for the published size.
        return {"population_size": self.population_size or 0, "x_tol": COLLAPSED}

    def _search(self, objective: Objective, rng: Generator) -> None:
        from study_adapters.libraries.minion_import import minionpy

        optimise(getattr(minionpy, self._algorithm), objective, draw_seed(rng), self._options())


@dataclass(frozen=True)
class LSHADE(_Shrinking):
    """L-SHADE, the winner of CEC 2014: differential evolution that adapts to its history of successes."""

    _algorithm = "LSHADE"

    # The published method puts a variable that leaves the box halfway between its parent and the bound.
    # minionpy lacks that rule. "reflect-random" also lands near the bound, at half the overshoot on average.
    # The library's default, "random", lands anywhere, so the population cannot close in on a bound.
    bound_strategy: Literal["reflect-random", "reflect", "clip", "random"] = "reflect-random"

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"bound_strategy": self.bound_strategy}


@dataclass(frozen=True)
class JSO(LSHADE):
    """jSO, the best differential evolution of CEC 2017: L-SHADE with schedules for its parameters."""

    _algorithm = "jSO"


@dataclass(frozen=True)
class LSRTDE(_Shrinking):
    """L-SRTDE, the winner of CEC 2024: differential evolution that adapts to its rate of success."""

    _algorithm = "LSRTDE"
