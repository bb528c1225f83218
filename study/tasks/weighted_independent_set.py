"""Maximum-weight independent set: vertices of as much weight as possible, no two of them adjacent."""

import math

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.graph import Graph, Members
from study.tasks.independent_set import IndependentSet
from study.tasks.next_best import next_best_sum
from study.tasks.search.deadline import Deadline
from study.tasks.search.whole_weights import Array
from study.tasks.task import Found, Task


class WeightedIndependentSet(Task):
    name = "weighted-independent-set"
    title = "maximum-weight independent set"
    noun = "independent set"
    weighted = True
    reads_vertex_weights = True

    @staticmethod
    def weights(graph: Graph) -> NDArray[np.float64]:
        return graph.weights_of_vertices

    def check(self, graph: Graph) -> None:
        super().check(graph)
        if len(negative := np.flatnonzero(self.weights(graph) < 0)):
            raise InputError(
                f"Vertex {graph.labels[negative[0]]} has a negative weight, which {self.name} does not take. "
                "Remove the vertex or give it the weight 0: the optimum stays the same."
            )

    def objective(self, graph: Graph, members: Members) -> float:
        return math.nan if members[graph.edges].all(axis=1).any() else math.fsum(self.weights(graph)[members])

    def next_best(self, graph: Graph, best: float) -> float | None:
        return next_best_sum(graph, self.weights(graph), best, _all_sets)

    def simplest_on(self, graph: Graph) -> Task:
        return IndependentSet() if np.all(self.weights(graph) == 1) else self

    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        from study.tasks.search.sets import maximum_independent_set  # numba is slow to import.

        return maximum_independent_set(graph, deadline, proof_seconds, self.weights(graph))


def _all_sets(graph: Graph, weights: Array) -> Array:
    """Return the weight of every independent set. Each vertex in turn joins all the sets that it fits.

    A set is held as the bits of an integer.
    """
    sets = np.zeros(1, np.int32)
    sums = np.zeros(1, weights.dtype)
    for vertex, weight in enumerate(weights):
        earlier_neighbours = (1 << graph.edges[graph.edges[:, 1] == vertex, 0]).sum()
        free = (sets & earlier_neighbours) == 0
        sets = np.append(sets, sets[free] | 1 << vertex)
        sums = np.append(sums, sums[free] + weight)
    return sums
