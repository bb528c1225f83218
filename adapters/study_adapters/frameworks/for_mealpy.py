"""mealpy: any optimiser, such as `OriginalWOA`."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

import mealpy
import numpy as np

from study_adapters.contract import Objective
from study_adapters.frameworks.base import BASE_CLASS, Adapter, iterations_within

_MOST_EPOCHS = 100_000
#: The cost of an epoch is measured on the first few epochs of a schedule of the usual length.
_REHEARSED_EPOCHS = 4
_USUAL_EPOCHS = 100


class Mealpy(Adapter):
    package = "mealpy"
    call = "{} by solve(problem, seed), with a FloatVar for the box; epoch defaults to what the budget allows"
    supplied = ("epoch",)
    bases = mealpy.Optimizer
    unusable: ClassVar = {r"mealpy\.optimizer$": BASE_CLASS}

    def identity(self) -> list[object]:
        # An object's `g_best` has a serial number.
        return [
            self.target if self.is_class else (self.kind, vars(self.built(0)) | {"g_best": None}),
            self.package,
        ]

    def search(self, objective: Objective, budget: int, seed: int) -> None:
        if self.sets("epoch"):
            optimiser = self.built(seed)
        else:
            optimiser = self._with_epochs(self._epochs_within(budget, objective, seed), seed)
            _keep_pace(optimiser, objective, budget)
        optimiser.solve(_problem(objective, objective), seed=seed)

    def _with_epochs(self, epochs: int, seed: int) -> Any:
        """Return a new optimiser with this number of epochs."""
        optimiser = self.built(seed)
        with suppress(ValueError):  # Another parameter may be limited by the number of epochs.
            optimiser = self.built(seed, epoch=epochs)
        optimiser.epoch = epochs
        return optimiser

    def _epochs_within(self, budget: int, objective: Objective, seed: int) -> int:
        """Estimate how many epochs the budget allows, from the cost of a few epochs on a sphere.

        Some methods need this number before their first epoch, and none declares what an epoch costs.
        """
        optimiser = self._with_epochs(_USUAL_EPOCHS, seed)
        centre = np.random.default_rng(seed).uniform(objective.lower, objective.upper)
        calls = 0
        calls_by_epoch: list[int] = []

        def sphere(x: Any) -> float:
            nonlocal calls
            calls += 1
            return float(np.square(x - centre).sum())

        _before_each_epoch(optimiser, lambda _: calls_by_epoch.append(calls))
        optimiser.solve(_problem(sphere, objective), seed=seed, termination={"max_epoch": _REHEARSED_EPOCHS})
        first = calls_by_epoch[0]
        cost = max((calls - first) / len(calls_by_epoch), 1)
        return min(max(math.ceil((budget - first) / cost), 2), _MOST_EPOCHS)


def _problem(function: Callable[[Any], float], box: Objective) -> dict[str, Any]:
    variables = mealpy.FloatVar(lb=box.lower.tolist(), ub=box.upper.tolist())
    return {"obj_func": function, "bounds": variables, "minmax": "min", "log_to": None}


def _before_each_epoch(optimiser: Any, action: Callable[[int], None]) -> None:
    """Make the optimiser call `action` with the number of each epoch that it begins."""
    evolve = optimiser.evolve

    def act_and_evolve(epoch: int) -> None:
        action(epoch)
        evolve(epoch)

    optimiser.evolve = act_and_evolve


def _keep_pace(optimiser: Any, objective: Objective, budget: int) -> None:
    """Make the optimiser shorten its schedule if the epochs cost more than was planned."""
    planned, start = optimiser.epoch, objective.evaluations

    def shorten(epoch: int) -> None:
        if epoch > 1:
            allowed = iterations_within(budget, epoch - 1, objective.evaluations - start)
            optimiser.epoch = min(planned, allowed)

    _before_each_epoch(optimiser, shorten)
