"""MCS as a solver for campaigns."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, ClassVar

from study_adapters.contract import Objective, Solver

if TYPE_CHECKING:  # NumPy is imported late, so that listing the solvers is fast.
    import numpy as np

    from study_adapters.mcs.settings import Settings


@dataclass(frozen=True)
class MCS(Solver):
    """Multilevel Coordinate Search (Huyer and Neumaier), with its own stopping rule."""

    deterministic: ClassVar[bool] = True
    libraries: ClassVar[tuple[str, ...]] = ("numpy", "study_adapters.mcs.search")

    #: The maximum number of steps in one local search; 0 turns local search off.
    local_steps: int = 50
    #: "boundary", "off-boundary" or "safeguarded".
    init: str = "boundary"
    #: The level at which a box is too small to split; 5n + 10 by default.
    levels: int | None = None
    #: The number of sweeps without progress that ends the run; 3n by default.
    stall_sweeps: int | None = None
    #: If false, the search spends the whole budget, unless every box reaches the top level first.
    stop_on_stall: bool = True

    def __post_init__(self) -> None:
        import numpy as np

        # Validate the options when the campaign is read, so that an invalid one does not fail every run.
        self._settings(np.zeros(1), np.ones(1))

    def minimize(self, objective: Objective, rng: np.random.Generator) -> None:
        from study_adapters.mcs.search import Search

        settings = self._settings(objective.lower, objective.upper)
        if len(settings.free) == objective.dimension:
            Search(objective, settings).run()
        else:
            Search(lambda point: objective(settings.embed(point)), settings).run()

    def _settings(self, lower: np.ndarray, upper: np.ndarray) -> Settings:
        from study_adapters.mcs.settings import configure

        return configure(
            lower,
            upper,
            max_evals=inf,  # The objective enforces the budget.
            local_steps=self.local_steps,
            init=self.init,
            levels=self.levels,
            stall_sweeps=self.stall_sweeps if self.stop_on_stall else inf,
        )
