"""The pilots on large functions: `python -m benchmarks.evidence.large_pilots graphs`, `rotation` or `suite`.

`graphs` and `rotation` use seeds from 101, so they share no planted graph with the suite large-1.
"""

import math
import sys
from contextlib import suppress
from itertools import product

import numpy as np

import study
from benchmarks.common import counted
from study.problems.graph.instances import optima
from study.problems.graph.instances.catalogue import group_task, members
from study.problems.graph.instances.resolving import instance
from study.problems.graph.variants import rotation
from study.tasks import TASKS
from study.tasks.search import annealing
from study_adapters.contract import StopRun
from study_adapters.registry import built_in

SWEEPS, REPEATS = 1000, 4


def annealed(name: str, task: str, repeats: int = 1) -> list[float]:
    """Return the values of annealings of 1000n moves on the graph, at the temperatures of our own search."""
    graph, values = instance(name).graph, []
    starts, neighbours, weights = graph.adjacency
    adjacency, state = (starts.astype(np.uint32), neighbours.view(np.uint32), weights), np.ones(1, np.uint64)
    if task == "max-cut":
        sweeps, table = annealing._cut_sweeps, np.bincount(graph.edges.ravel(), graph.weights.repeat(2))
        temperatures = math.sqrt((weights**2).sum() / graph.order) * np.linspace(0.6, 0.04, SWEEPS)
    else:
        sweeps, table = annealing._set_sweeps, np.zeros(graph.order, np.int32)
        temperatures = np.linspace(0.24, 0.09, SWEEPS)
    for _ in range(repeats):
        inside = np.zeros(graph.order, bool)
        sweeps(adjacency, np.append(temperatures, [0, 0]), inside, table.copy(), state)
        values.append(TASKS[task].objective(graph, inside))
    return values


def annealed_gaps(name: str, task: str) -> list[float]:
    optimum = optima.optimum(instance(name), TASKS[task]).value
    return [1 - value / optimum for value in annealed(name, task, REPEATS)]


def print_row(title: str, gaps: list[list[float]]) -> None:
    print(
        f"{title:<28} solved {np.mean(np.equal(gaps, 0)):>4.0%}, mean gap {np.mean(gaps):>5.1%}", flush=True
    )


def graphs() -> None:
    """Print how often annealing solves each kind of planted graph."""
    for n in (64, 256, 1024):
        sets = [f"sanchis{n}-{per_vertex * n}-{n // 4}" for per_vertex in (4, 5, 6, 7, 8)]
        cuts = [*(f"tiles{n}-{k * n // 8}" for k in (2, 3, 4)), f"planted-cut{n}-{5 * n // 2}"]
        for stem, task in [*product(sets, ["independent-set"]), *product(cuts, ["max-cut"])]:
            print_row(stem, [annealed_gaps(f"{stem}-s{seed}", task) for seed in range(101, 106)])


def suite() -> None:
    """Print the table `annealed` of the suite's `suite.toml`."""
    for name in members("large-1"):
        print(f"{name} = {annealed(name, group_task(name))[0]:g}")


def depth_of_rotation() -> None:
    """Print the final gaps at 1000n when the rotation mixes 8 variables, and when it mixes 64."""
    problems = [("sanchis256-2048-64-s101", "mis-fractional"), ("tiles256-64-s101", "maxcut")]
    solvers = ("niapy-mts-ls1", "coordinate-search", "pypop7-sepcmaes", "pypop7-lmmaes")
    for (graph, formulation), landscape in product(
        problems, ("smooth", "ill-conditioned", "funnel", "rugged", "plateaus")
    ):
        gaps: dict[str, list[str]] = {name: [] for name in solvers}
        for name, rotation._LAYERS in product(solvers, (3, 6)):
            problem = study.problem(graph, formulation, landscape)
            objective = counted(problem, 1000 * problem.dimension)
            with suppress(StopRun):
                built_in(name)().minimize(objective, np.random.default_rng(1))
            gaps[name].append(f"{1 - objective._best / problem.optimum:.0%}")
        print(graph, landscape, *(f"| {name} {', '.join(gaps[name])}" for name in solvers), flush=True)


if __name__ == "__main__":
    {"graphs": graphs, "rotation": depth_of_rotation, "suite": suite}[sys.argv[1]]()
