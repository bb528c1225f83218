# The session behind this store. Neither is ever rewritten.
from dataclasses import dataclass

import numpy as np

import study
from study import InputError, Objective, Results, StudyError, load, mcs, problem, run

STEP = 0.25


@dataclass(frozen=True)
class Walk(study.Solver):
    batch: int = 3

    def minimize(self, objective: Objective, rng):
        while True:
            objective(np.clip(rng.normal(0.5, STEP, (self.batch, objective.dimension)), 0, 1))


class Wrapper(study.Solver):
    deterministic = True

    def skip(self, dimension):
        public = InputError, Objective, Results, StudyError, load, problem, run
        return None if all(public) else "a name is missing"

    def minimize(self, objective, rng):
        mcs(objective, list(zip(objective.lower, objective.upper, strict=True)), 20)


class Penalty(study.Formulation):
    task = "independent-set"

    def value(self, x, adjacency):
        return x.sum() - x @ (adjacency @ x)


solvers = [Walk(batch=4), Wrapper, "adapters/near.py:Near"]
run({"instances": ["g7-1"], "formulations": [Penalty], "solvers": solvers, "budget": 40, "seeds": 2}, ".", 1)
