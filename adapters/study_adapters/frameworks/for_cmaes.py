"""cmaes: `CMA`, `SepCMA`, `XNES` and its other classes for continuous variables."""

import inspect
import math
from typing import Any, ClassVar

import cmaes
import numpy as np

from study_adapters.contract import Objective
from study_adapters.frameworks.base import SIGMA, Adapter


class Cmaes(Adapter):
    package = "cmaes"
    call = "{} from a random mean, with sigma = width / 4, the bounds and a seed, by ask and tell"
    supplied = ("mean", "sigma", "bounds", "seed")
    unusable: ClassVar = {r"cmaes\..*(cmawm|catcma|cmasop)$": "It needs discrete variables. Try cmaes:CMA."}

    def accepts(self) -> bool:
        return hasattr(self.kind, "ask") and hasattr(self.kind, "tell")

    def search(self, objective: Objective, budget: int, seed: int) -> None:
        box = np.column_stack([objective.lower, objective.upper])
        optimiser = self.built(
            seed,
            mean=np.random.default_rng(seed).uniform(objective.lower, objective.upper),
            sigma=SIGMA * (objective.upper[0] - objective.lower[0]),
            # XNES diverges when it learns from points that it has clipped. The objective clips them instead.
            bounds=None if issubclass(self.kind, cmaes.XNES) else box,
        )
        while True:
            points = [optimiser.ask() for _ in range(optimiser.population_size)]
            optimiser.tell(list(zip(points, objective(points).tolist(), strict=True)))
            if optimiser.should_stop():
                return

    def settings_of_object(self) -> dict[str, Any]:
        names = inspect.signature(self.kind).parameters.keys() & {"sigma", "n_max_resampling", "lr_adapt"}
        settings = {name: getattr(self.target, f"_{name}") for name in names}
        if self.target.population_size != 4 + math.floor(3 * math.log(self.target.dim)):  # Not the default.
            settings["population_size"] = self.target.population_size
        return settings
