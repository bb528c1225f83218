"""Whether the rule at the bounds explains where our stored jSO differs from its published runs in CEC 2017.

This runs a jSO written in NumPy with the published rule, "midpoint", and with minionpy's.
"""

from contextlib import suppress

import numpy as np

from benchmarks.common import counted
from benchmarks.evidence.bound_handling import jso
from study.problems.protocol import Description
from study.problems.sources import build
from study.suites.planning import make_round
from study.suites.selection import select
from study_adapters.contract import StopRun

RUNS = 51


def final_error(problem: Description, rule: str, seed: int) -> float:
    objective = counted(build(problem), 10_000 * problem.dimension)
    with suppress(StopRun):
        jso(objective, np.random.default_rng(seed), rule)
    return problem.optimum - objective._best


if __name__ == "__main__":
    for name, n in (("f20", 10), ("f26", 30)):
        (problem,) = (each for each in make_round(select("cec2017", dimension=n), 1) if each.instance == name)
        for rule in ("midpoint", "reflect-random"):
            errors = [final_error(problem, rule, seed) for seed in range(RUNS)]
            print(
                f"{name}, n = {n}, {rule}: {np.mean(errors):.3g} ± {np.std(errors, ddof=1):.3g}", flush=True
            )
