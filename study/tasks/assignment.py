"""Quadratic assignment: put n facilities at n locations, one at each, at the least cost.

The graph has the vertex n·i + k for facility i at location k. A solution is a set of n vertices with one for
each facility and each location. Its cost is the weight of those vertices and of the edges between them.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.building import membership
from study.graphs.constructions import assignment_graph
from study.graphs.graph import Graph, Members
from study.tasks.next_best import next_best_sum
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import paid_costs
from study.tasks.search.whole_weights import Array
from study.tasks.task import Found, Task


class Assignment(Task):
    name = "assignment"
    title = "quadratic assignment"
    noun = "assignment"
    weighted = True
    reads_edge_weights = True
    reads_vertex_weights = True
    sign = -1

    @staticmethod
    def weights(graph: Graph) -> NDArray[np.float64]:
        """Return the costs of the vertices, followed by those of the edges."""
        return np.append(graph.weights_of_vertices, graph.weights)

    def check(self, graph: Graph) -> None:
        super().check(graph)
        size = math.isqrt(graph.order)
        facilities, locations = np.divmod(graph.edges, size)
        joins_one_line = (np.diff(facilities) == 0).any() or (np.diff(locations) == 0).any()
        if size**2 != graph.order or joins_one_line:
            raise InputError(
                "The task assignment needs a graph with a vertex for each facility and location, and this "
                "graph is not one. Use a QAPLIB file, or a generated instance such as qap6-s1."
            )

    def objective(self, graph: Graph, members: Members) -> float:
        table = members.reshape(math.isqrt(graph.order), -1)
        if np.any(table.sum(axis=0) != 1) or np.any(table.sum(axis=1) != 1):
            return math.nan
        return 0.0 - math.fsum(self.weights(graph)[paid_costs(graph, members)])

    def next_best(self, graph: Graph, best: float) -> float | None:
        return next_best_sum(graph, -self.weights(graph), best, _all_permutations)

    def optimum_bounds(self, graph: Graph) -> tuple[float, float]:
        costs = self.weights(graph)
        return -math.fsum(costs[costs > 0]), -math.fsum(costs[costs < 0])

    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        from study.tasks.search.permutations import cheapest_assignment  # numba is slow to import.

        return cheapest_assignment(graph, self.weights(graph), deadline, proof_seconds)

    def example(self) -> Graph:
        return assignment_graph(np.ones((3, 3)), np.ones((3, 3)), "the example")


def _all_permutations(graph: Graph, weights: Array) -> Array:
    """Return the sum of the weights that each permutation pays."""
    size = math.isqrt(graph.order)
    solutions = np.arange(size) * size + np.array(list(itertools.permutations(range(size))))
    sums = [weights[paid_costs(graph, membership(graph, each))].sum() for each in solutions]
    return np.array(sums, weights.dtype)
