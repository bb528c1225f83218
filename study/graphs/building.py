"""Make graphs from pairs of vertices."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study.graphs.graph import Graph
from study.graphs.limits import check_size


def pair_keys(order: int, ends: NDArray[Any]) -> NDArray[np.int64]:
    """Return one number for each unordered pair. The numbers increase in the order of `Graph.edges`."""
    first, second = ends.T
    return np.minimum(first, second).astype(np.int64) * order + np.maximum(first, second)


def from_keys(
    order: int,
    keys: NDArray[np.int64],
    weights: ArrayLike | None = None,
    labels: Sequence[Hashable] | None = None,
) -> Graph:
    """Return the graph whose edges have these distinct, increasing `pair_keys`."""
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0] = keys // order
    edges[:, 1] = keys % order
    values = np.ones(len(keys)) if weights is None else np.array(weights, dtype=np.float64)
    return Graph(order, edges, values, tuple(range(1, order + 1) if labels is None else labels))


def from_pairs(order: int, pairs: ArrayLike, labels: Sequence[Hashable] | None = None) -> Graph:
    """Return the unweighted graph on pairs of indices, in any order. Loops and repeats are dropped."""
    ends = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    keys = np.sort(pair_keys(order, ends[ends[:, 0] != ends[:, 1]]))
    return from_keys(order, keys[np.diff(keys, prepend=-1) != 0], labels=labels)


def from_rows(order: int, later_neighbours: Iterable[NDArray[Any]]) -> Graph:
    """Return an unweighted graph, given the sorted higher-numbered neighbours of each vertex."""
    keys = [vertex * order + row.astype(np.int64) for vertex, row in enumerate(later_neighbours)]
    return from_keys(order, np.concatenate(keys))


def pair_count(order: int) -> int:
    return order * (order - 1) // 2


def complement(graph: Graph, name: str) -> Graph:
    """Return the graph of the pairs that are not edges, each of weight 1."""
    check_size(f"The complement of {name}", graph.order, pair_count(graph.order) - len(graph.edges))
    absent = ~np.tri(graph.order, dtype=bool)
    absent[graph.edges[:, 0], graph.edges[:, 1]] = False
    others = from_keys(graph.order, np.flatnonzero(absent))
    return replace(graph, edges=others.edges, weights=others.weights)


def membership(graph: Graph, vertices: ArrayLike) -> NDArray[np.bool_]:
    """Return a mask that is True at these vertices."""
    inside = np.zeros(graph.order, dtype=bool)
    inside[np.asarray(vertices, dtype=np.int64)] = True
    return inside
