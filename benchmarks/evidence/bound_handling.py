"""The control experiment for bound handling: differential evolutions that differ only in their repair rule.

It runs on the quick part of `classic`, whose maximisers are at corners of the box. minionpy has no midpoint
rule and its L-SRTDE takes no rule at all, so the methods also run in versions of our own.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from numpy.random import Generator

import study
from benchmarks.evidence.differential_evolutions import jso, lshade, lsrtde
from study_adapters.registry import built_in

SEEDS = 3


def clipping_de(objective: study.Objective, rng: Generator) -> None:
    """`scipy-de` with one change: a variable that leaves the box is clipped, and not redrawn."""
    repair = "scipy.optimize._differentialevolution.DifferentialEvolutionSolver._ensure_constraint"
    with patch(repair, lambda _, trial: trial.clip(0, 1, out=trial)):
        built_in("scipy-de")().minimize(objective, rng)


def main(folder: Path) -> None:
    solvers = [
        {"use": "minion-lshade", "sweep": {"bound_strategy": ["random", "reflect-random", "clip"]}},
        {"use": lshade, "sweep": {"rule": ["redraw", "midpoint", "reflect-random"]}},
        {"use": "minion-jso", "sweep": {"bound_strategy": ["random", "reflect-random"]}},
        {"use": jso, "sweep": {"rule": ["redraw", "midpoint"]}},
        "minion-lsrtde",
        {"use": lsrtde, "sweep": {"rule": ["redraw", "midpoint"]}},
        "scipy-de",
        clipping_de,
    ]
    parts = []
    for task, stored in study.compare(suite="classic", quick=True).runs.groupby("task"):
        problems = {f"{column}s": stored[column].unique().tolist() for column in ("instance", "formulation")}
        parts.append(study.run("classic-1", folder / task, solvers=solvers, seeds=SEEDS, **problems).runs)
    by_seed = pd.concat(parts).groupby(["solver", "seed"], sort=False)["success"]
    print(f"Functions solved of {by_seed.size().max()}, by seed\n{by_seed.sum().unstack()}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "results/bound-handling"))
