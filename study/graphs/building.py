"""Make graphs from pairs of vertices, and measure sets of vertices in them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study.graphs.graph import Graph, Task
from study.graphs.limits import check_size

TASKS: tuple[Task, ...] = ("independent-set", "clique", "max-cut")


def pair_keys(order: int, ends: NDArray[Any]) -> NDArray[np.int64]:
    """One number for each unordered pair, increasing in the order of `Graph.edges`."""
    first, second = ends[:, 0], ends[:, 1]
    return np.minimum(first, second).astype(np.int64) * order + np.maximum(first, second)


def from_keys(
    order: int,
    keys: NDArray[np.int64],
    weights: ArrayLike | None = None,
    labels: Sequence[Hashable] | None = None,
) -> Graph:
    """The graph whose edges have these distinct, increasing `pair_keys`."""
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0] = keys // order
    edges[:, 1] = keys % order
    values = np.ones(len(keys)) if weights is None else np.array(weights, dtype=np.float64)
    return Graph(order, edges, values, tuple(range(1, order + 1) if labels is None else labels))


def from_pairs(order: int, pairs: ArrayLike, labels: Sequence[Hashable] | None = None) -> Graph:
    """The unweighted graph on pairs of indices, in any order. Loops and repetitions are dropped."""
    ends = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    keys = np.sort(pair_keys(order, ends[ends[:, 0] != ends[:, 1]]))
    return from_keys(order, keys[np.diff(keys, prepend=-1) != 0], labels=labels)


def from_rows(order: int, later_neighbours: Iterable[NDArray[Any]]) -> Graph:
    """The unweighted graph given, for each vertex in turn, by its increasing neighbours above it."""
    keys = [vertex * order + row.astype(np.int64) for vertex, row in enumerate(later_neighbours)]
    return from_keys(order, np.concatenate(keys))


def pair_count(order: int) -> int:
    return order * (order - 1) // 2


def complement(graph: Graph, name: str) -> Graph:
    """The graph of the pairs that are not edges, each of weight 1."""
    check_size(f"The complement of {name}", graph.order, pair_count(graph.order) - len(graph.edges))
    absent = ~np.tri(graph.order, dtype=bool)
    absent[graph.edges[:, 0], graph.edges[:, 1]] = False
    return from_keys(graph.order, np.flatnonzero(absent), labels=graph.labels)


def membership(graph: Graph, vertices: ArrayLike) -> NDArray[np.bool_]:
    inside = np.zeros(graph.order, dtype=bool)
    inside[np.asarray(vertices, dtype=np.int64)] = True
    return inside


def solution_value(graph: Graph, task: Task, vertices: Sequence[int]) -> float | None:
    """The weight of a cut, or the size of an independent set or clique; None if it is not one."""
    ends = membership(graph, vertices)[graph.edges]
    if task == "max-cut":
        # An exact sum, so that the value is the same on every machine.
        return math.fsum(graph.weights[ends[:, 0] != ends[:, 1]])
    size = len(set(vertices))
    required = pair_count(size) if task == "clique" else 0
    return float(size) if np.count_nonzero(ends[:, 0] & ends[:, 1]) == required else None
