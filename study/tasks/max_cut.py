"""MAX-CUT: two sides with as much weight as possible on the edges between them."""

import math

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph, Members
from study.tasks.next_best import next_best_sum
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import adjacency_matrix, is_cut
from study.tasks.search.whole_weights import Array
from study.tasks.task import Found, Task

#: The results of `next_best`, by fingerprint and best value. Listing all cuts is too slow to repeat.
_next_best_cuts: dict[tuple[str, float], float | None] = {}


class MaxCut(Task):
    name = "max-cut"
    title = "MAX-CUT"
    noun = "cut"
    weighted = True
    reads_edge_weights = True
    two_sided = True

    @staticmethod
    def weights(graph: Graph) -> NDArray[np.float64]:
        return graph.weights

    def objective(self, graph: Graph, members: Members) -> float:
        return math.fsum(graph.weights[is_cut(graph.edges, members)])

    def next_best(self, graph: Graph, best: float) -> float | None:
        key = graph.fingerprint, best
        if key not in _next_best_cuts:
            _next_best_cuts[key] = next_best_sum(graph, graph.weights, best, _all_cuts)
        return _next_best_cuts[key]

    def optimum_bounds(self, graph: Graph) -> tuple[float, float]:
        return 0.0, math.fsum(graph.weights[graph.weights > 0])

    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        from study.tasks.search.cuts import maximum_cut  # numba is slow to import.

        inside, proven = maximum_cut(graph, deadline, proof_seconds)
        if self.objective(graph, inside) < 0:  # Annealing that was stopped early can end below the empty cut.
            inside = np.zeros_like(inside)
        return Found(inside, proven)


def _all_cuts(graph: Graph, weights: Array) -> Array:
    """Return the weight of every cut with the last vertex on side 0. Each vertex doubles the list."""
    matrix = adjacency_matrix(graph, weights)
    cuts = np.zeros(1, weights.dtype)
    for vertex, row in enumerate(matrix[:-1]):
        gains = np.array([math.fsum(row) if weights.dtype == float else row.sum()], weights.dtype)
        for earlier in range(vertex):
            gains = np.concatenate([gains, gains - 2 * row[earlier]])
        cuts = np.concatenate([cuts, cuts + gains])
    return cuts
