"""pymoo: any algorithm for one objective."""

from typing import ClassVar

from pymoo.algorithms.base.local import LocalSearch
from pymoo.algorithms.soo.nonconvex.nrbo import NRBO
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import TerminateIfAny
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from study_adapters.contract import Objective
from study_adapters.frameworks.base import BASE_CLASS, Adapter
from study_adapters.libraries.pymoo_solvers import pymoo_problem


class Pymoo(Adapter):
    package = "pymoo"
    call = '{} on a Problem with xl and xu, with the termination ("n_eval", budget) and a seed'
    bases = Algorithm
    unusable: ClassVar = {
        r"pymoo\.(core\.mixed|.*\.optuna)$": "It needs named variables, and ours form one vector.",
        r"pymoo\.(core|algorithms\.base)\.": BASE_CLASS,
    }

    def takes_any_option(self) -> bool:
        return any(parent.__name__ == "CMAES" for parent in self.kind.__mro__)  # It passes them to pycma.

    def search(self, objective: Objective, budget: int, seed: int) -> None:
        Config.warnings["not_compiled"] = False
        algorithm, termination = self.built(seed), MaximumFunctionCallTermination(budget)
        if isinstance(algorithm, LocalSearch) and algorithm.termination:  # It is restarted once it converges.
            termination = TerminateIfAny(termination, algorithm.termination)
        if isinstance(algorithm, NRBO):  # Its steps follow a schedule, and grow without limit after its end.
            if not self.sets("max_iteration"):
                algorithm.max_iteration = max(budget // algorithm.pop_size, 2)
            termination = TerminateIfAny(termination, MaximumGenerationTermination(algorithm.max_iteration))
        algorithm.setup(pymoo_problem(objective), termination=termination, seed=seed)
        while algorithm.has_next():
            algorithm.next()
