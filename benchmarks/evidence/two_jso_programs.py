"""Why our stored jSO, which is minionpy's, differs from the published runs on two functions of CEC 2017.

A jSO in NumPy runs once with the details of the authors' program, and once with those of minionpy.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
from scipy.stats import sem

from benchmarks.common import counted
from benchmarks.evidence.differential_evolutions import jso
from study.problems.protocol import Description
from study.problems.sources import build
from study.suites.planning import make_round
from study.suites.selection import select
from study_adapters.contract import StopRun
from study_adapters.registry import built_in

RUNS = 204
SOLVERS = {
    "NumPy, with the authors' details": partial(jso, rule="midpoint"),
    "NumPy, with minionpy's details": partial(jso, rule="reflect-random", like_minionpy=True),
    "minion-jso": built_in("minion-jso")().minimize,
}


def final_error(problem: Description, solver: str, seed: int) -> float:
    objective = counted(build(problem), 10_000 * problem.dimension)
    with suppress(StopRun):
        SOLVERS[solver](objective, np.random.default_rng(seed))
    return problem.optimum - objective._best


def main() -> None:
    for name, n in (("f20", 10), ("f26", 30)):
        (problem,) = (each for each in make_round(select("cec2017", dimension=n), 1) if each.instance == name)
        for solver in SOLVERS:
            with ProcessPoolExecutor() as pool:
                errors = list(pool.map(partial(final_error, problem, solver), range(RUNS)))
            print(f"{name}, n = {n}, {solver}: {np.mean(errors):.4g} ± {sem(errors):.2g}", flush=True)


if __name__ == "__main__":
    main()
