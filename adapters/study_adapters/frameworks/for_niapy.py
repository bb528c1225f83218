"""NiaPy: any algorithm, such as `GreyWolfOptimizer`."""

from typing import Any, ClassVar

from niapy.algorithms import Algorithm
from niapy.problems import Problem
from niapy.task import Task

from study_adapters.contract import Objective
from study_adapters.frameworks.base import BASE_CLASS, Adapter, iterations_within


class _PacedTask(Task):
    """A task whose `max_iters` is the number of iterations that the budget allows at the pace so far."""

    def next_iter(self) -> None:
        super().next_iter()
        self.max_iters = iterations_within(self.max_evals, self.iters, self.evals)


class NiaPy(Adapter):
    package = "niapy"
    call = "{} with a seed, on a Task with the bounds, max_evals = budget and a matching max_iters"
    bases = Algorithm
    unusable: ClassVar = {r"niapy\.algorithms\.algorithm$": BASE_CLASS}

    def search(self, objective: Objective, budget: int, seed: int) -> None:
        class Counted(Problem):
            def _evaluate(self, x: Any) -> float:
                return objective(x)

        problem = Counted(objective.dimension, objective.lower.copy(), objective.upper.copy())
        algorithm = self.built(seed)
        iterations = max(budget // (algorithm.population_size or 1), 2)  # A first guess.
        algorithm.run(_PacedTask(problem=problem, max_evals=budget, max_iters=iterations))
        if algorithm.bad_run():  # Outside the main thread or process, NiaPy keeps the exception.
            raise algorithm.exception
