"""MAX-CUT: two sides with as much weight as possible on the edges between them."""

import math

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph, Members
from study.tasks.next_best import next_best_sum
from study.tasks.search.deadline import Deadline
from study.tasks.search.whole_weights import Array
from study.tasks.task import Found, Task

_next_best_cuts: dict[tuple[str, float], float | None] = {}


class MaxCut(Task):
    name, title, symbol, noun = "max-cut", "MAX-CUT", "Opt", "cut"
    weighted = reads_edge_weights = two_sided = True

    @staticmethod
    def weights(graph: Graph) -> NDArray[np.float64]:
        return graph.weights

    def objective(self, graph: Graph, members: Members) -> float:
        return math.fsum(graph.weights[members[graph.edges[:, 0]] != members[graph.edges[:, 1]]])

    def next_best(self, graph: Graph, best: float) -> float | None:
        if (key := (graph.fingerprint, best)) not in _next_best_cuts:
            _next_best_cuts[key] = next_best_sum(graph, graph.weights, best, _all_cuts)
        return _next_best_cuts[key]

    def possible_optima(self, graph: Graph) -> tuple[float, float, bool]:
        return 0.0, math.fsum(graph.weights[graph.weights > 0]), bool((graph.weights % 1 == 0).all())

    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        from study.tasks.search.cuts import maximum_cut  # numba is slow to import.

        inside, proven = maximum_cut(graph, deadline, proof_seconds)
        # Annealing that was cut short can end below the empty cut.
        return Found(inside & (self.objective(graph, inside) >= 0), proven)


def _all_cuts(graph: Graph, weights: Array) -> Array:
    """Return the weight of every cut with the last vertex on side 0. Each vertex doubles the list."""
    matrix = np.zeros((graph.order, graph.order), weights.dtype)
    matrix[graph.edges[:, 0], graph.edges[:, 1]] = matrix[graph.edges[:, 1], graph.edges[:, 0]] = weights
    cuts = np.zeros(1, weights.dtype)
    for vertex, row in enumerate(matrix[:-1]):
        gains = np.array([math.fsum(row) if weights.dtype == float else row.sum()], weights.dtype)
        for earlier in range(vertex):
            gains = np.concatenate([gains, gains - 2 * row[earlier]])
        cuts = np.concatenate([cuts, cuts + gains])
    return cuts
