"""Time and memory of the formulations on sparse graphs from 200 to 20,000 vertices."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import study
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS

ORDERS = (200, 2_000, 20_000)
EDGES_PER_VERTEX = 5


def cpu_seconds(action: Callable[[], Any], calls: int) -> float:
    """The CPU time of one call, from the best of three rounds."""
    rounds = []
    for _ in range(3):
        start = time.process_time()
        for _ in range(calls):
            action()
        rounds.append((time.process_time() - start) / calls)
    return min(rounds)


def peak_bytes(action: Callable[[], Any]) -> int:
    """The most memory that the action holds at once. The kernels work in NumPy's arrays, which are traced."""
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def build_and_use(matrix: Any, name: str, x: np.ndarray) -> Any:
    problem = study.problem(matrix, name)
    for method in (problem, problem.gradient, problem.decode):
        method(x)
    return problem


def main() -> None:
    matrices = {
        order: nx.to_scipy_sparse_array(nx.gnm_random_graph(order, EDGES_PER_VERTEX * order, seed=0))
        for order in ORDERS
    }
    print(f"Random graphs with {EDGES_PER_VERTEX} edges a vertex. An item is a vertex or an edge.")
    print("Peak memory covers reading the matrix, building the problem, a value, a gradient and decoding.")
    print(
        f"{'formulation':<15}{'vertices':>9}{'value µs':>10}{'ns/item':>9}{'gradient µs':>13}"
        f"{'decode µs':>11}{'peak MB':>9}{'B/item':>8}"
    )
    # The formulations of quadratic assignment take no arbitrary graph.
    for name in (each for each in BUILT_IN_FORMULATIONS if not each.startswith("qap-")):
        for order, matrix in matrices.items():
            x = np.random.default_rng(0).random(order)
            items, calls = order * (1 + EDGES_PER_VERTEX), 200_000 // order
            problem = build_and_use(matrix, name, x)
            value, gradient = (cpu_seconds(partial(f, x), calls) for f in (problem, problem.gradient))
            decode = cpu_seconds(partial(problem.decode, x), calls // 5)
            peak = peak_bytes(partial(build_and_use, matrix, name, x))
            print(
                f"{name:<15}{order:>9,}{value * 1e6:>10.1f}{value * 1e9 / items:>9.1f}{gradient * 1e6:>13.1f}"
                f"{decode * 1e6:>11.0f}{peak / 1e6:>9.2f}{peak / items:>8.0f}"
            )
    print(f"A dense matrix of {ORDERS[-1]:,} vertices would take {8 * ORDERS[-1] ** 2 / 1e6:,.0f} MB.")


if __name__ == "__main__":
    main()
