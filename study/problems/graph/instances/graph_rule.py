"""The rule that draws a suite's random graphs. No continuous solver takes part in it.

It takes the first graph of a stream that is connected, defeats the greedy rule by degree and, for sets and
cliques, has only one optimal solution. It uses only whole numbers and no clock, so its result is the same
on every machine. Stored runs depend on it, so it must never change.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from study.graphs.building import complement, from_keys, pair_count
from study.graphs.generators import random_graphs
from study.graphs.generators.planted import Planted, Stream
from study.graphs.graph import Graph
from study.tasks import TASKS
from study.tasks.search.compilation import compiled
from study.tasks.search.cut_branching import exact_cut
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import adjacency_matrix, component_of

FAMILIES: dict[str, Callable[[int, int, Stream], Graph]] = {
    "random": random_graphs.uniform,
    "regular": random_graphs.regular,
    "smallworld": random_graphs.small_world,
    "scalefree": random_graphs.scale_free,
}
#: Below this order too few graphs meet the rule, so any graph with an edge is taken.
_LEAST_FOR_RULE = 10


def chosen(family: str, order: int, task: str, stream: Stream) -> Planted:
    """Return the first graph that meets the rule, with a proven optimal solution of the task."""
    while True:
        if order < _LEAST_FOR_RULE:
            keys = np.flatnonzero(~np.tri(order, dtype=bool))
            sparse = from_keys(order, keys[stream.below(2, len(keys)) == 1])
            # The graph for a clique is the complement of the one that is drawn.
            has_no_edge = len(sparse.edges) == (pair_count(order) if task == "clique" else 0)
            if has_no_edge:
                continue
        else:
            mean_degree = 2 * (order // 5).bit_length()  # It is 4, 6 and 8 from 10, 20 and 40 vertices.
            sparse = FAMILIES[family](order, mean_degree, stream)
            is_disconnected = component_of(order, sparse.edges).any()
            if is_disconnected:
                continue
        if task == "max-cut":
            sparse = replace(sparse, weights=(1 + stream.below(9, len(sparse.edges))).astype(np.float64))
        solution, is_hard = _best_cut(sparse) if task == "max-cut" else _best_set(sparse)
        if is_hard or order < _LEAST_FOR_RULE:
            graph = complement(sparse, family) if task == "clique" else sparse
            return graph, {task: solution}


def _best_cut(graph: Graph) -> tuple[NDArray[np.int64], bool]:
    """Return one side of a maximum cut, and whether the greedy rule misses its weight."""
    weights = graph.weights.astype(np.int64)
    best = exact_cut(graph, weights, Deadline(math.inf))
    assert best is not None
    matrix = adjacency_matrix(graph, weights)
    sides = np.zeros(graph.order, np.int64)
    for vertex in np.argsort(-matrix.sum(axis=1), kind="stable"):  # Each takes its better side.
        sides[vertex] = -1 if matrix[vertex] @ sides > 0 else 1
    weight = TASKS["max-cut"].objective
    return np.flatnonzero(best), weight(graph, sides > 0) < weight(graph, best)


def _best_set(graph: Graph) -> tuple[NDArray[np.int64], bool]:
    """Return a largest independent set, and whether it is the only one and the greedy rule misses it."""
    matrix = adjacency_matrix(graph).astype(np.int64)
    vertices = np.arange(graph.order)
    left = vertices
    greedy = 0
    while len(left):  # Take a vertex of least degree, and remove its neighbours.
        vertex = left[matrix[np.ix_(left, left)].sum(axis=1).argmin()]
        left = left[(matrix[vertex, left] == 0) & (left != vertex)]
        greedy += 1
    members, count = _largest_sets(matrix @ (1 << vertices))
    best = np.flatnonzero((members >> vertices) & 1)
    return best, count == 1 and greedy < len(best)


@compiled
def _largest_sets(neighbours: NDArray[np.int64]) -> tuple[int, int]:
    """Return a largest independent set, and the number of such sets. A set is the bits of an integer."""
    order = len(neighbours)
    largest = 0
    best = 0
    count = 0
    # An entry has the next vertex to decide, the size and members of the set, and the vertices that fit it.
    stack = [(0, 0, 0, (1 << order) - 1)]
    while stack:
        vertex, size, members, free = stack.pop()
        room = 0  # The loop counts the vertices that fit, and moves `vertex` to the first of them.
        for later in range(order - 1, vertex - 1, -1):
            if (free >> later) & 1:
                room += 1
                vertex = later
        if size + room < largest:
            continue
        if room:
            stack.append((vertex + 1, size, members, free))
            stack.append((vertex + 1, size + 1, members | (1 << vertex), free & ~neighbours[vertex]))
        elif size > largest:
            largest = size
            best = members
            count = 1
        else:
            count += 1
    return best, count
