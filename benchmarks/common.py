"""The test graph, its plain formulas, and timing."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from study.execution.shared_progress import Recorder, SharedProgress
from study.execution.worker.objective import CountedObjective
from study.problems.graph.building import built
from study.problems.graph.instances.resolving import instance
from study.problems.protocol import BuiltFunction

GRAPH = "1dc64"
N = 64


def dense_formulas() -> dict[str, Callable[[np.ndarray], float]]:
    """Return four formulations of the independent set problem, as one would write them in NumPy."""
    a = np.zeros((N, N))
    a[tuple(instance(GRAPH).graph.edges.T)] = 1
    a += a.T
    return {
        "mis-ratio": lambda x: x.sum() ** 2 / (x @ x + x @ a @ x),
        "mis-product": lambda x: x @ (1 - a * x).prod(axis=1),
        "mis-quadratic": lambda x: x.sum() - x @ a @ x / 2,
        "mis-fractional": lambda x: (x / (1 + a @ x)).sum(),
    }


def counted(problem: Any, budget: int = 10**12) -> CountedObjective:
    """Return the objective that a worker would give a solver for this problem or built function."""
    function = problem if isinstance(problem, BuiltFunction) else built(problem)
    recorder = Recorder(SharedProgress(), function.dimension)
    return CountedObjective(function, recorder, budget, function.dimension)


def side_by_side(actions: Mapping[str, Callable[[], Any]], rounds: int = 7) -> dict[str, float]:
    """Return the least CPU seconds of each action. They take turns, so that other load affects all alike."""
    best = dict.fromkeys(actions, np.inf)
    for _ in range(rounds):
        for name, action in actions.items():
            start = time.process_time()
            action()
            best[name] = min(best[name], time.process_time() - start)
    return best


def each(function: Callable[[Any], Any], points: Any) -> Callable[[], None]:
    arguments = list(points)

    def call_all() -> None:
        for argument in arguments:
            function(argument)

    return call_all
