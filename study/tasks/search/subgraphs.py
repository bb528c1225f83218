"""Subgraphs, components, and the edges that a solution uses."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph, Members


class Subgraphs:
    """Extracts induced subgraphs, each in time proportional to the edges at its vertices."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._position = np.full(graph.order, -1, np.int32)
        #: The edges to the later neighbours of v are `graph.edges[starts[v]:starts[v + 1]]`.
        self.starts = np.searchsorted(graph.edges[:, 0], np.arange(graph.order + 1))

    def on(self, vertices: NDArray[Any]) -> Graph:
        """Return the subgraph induced by these vertices, which must be in increasing order."""
        counts = self.starts[vertices + 1] - self.starts[vertices]
        # The rows of `graph.edges` that begin at one of the vertices.
        rows = np.repeat(self.starts[vertices] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        self._position[vertices] = np.arange(len(vertices))
        ends = self._position[self._graph.edges[rows]]
        self._position[vertices] = -1
        kept = ends[:, 1] >= 0
        return Graph(len(vertices), ends[kept], self._graph.weights[rows[kept]], tuple(range(len(vertices))))


def component_of(order: int, ends: NDArray[Any]) -> NDArray[np.int32]:
    """Return the number of each vertex's connected component."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    links = sparse.coo_array((np.ones(len(ends), dtype=bool), (ends[:, 0], ends[:, 1])), shape=(order, order))
    return connected_components(links, directed=False)[1]


def components(graph: Graph) -> Iterator[tuple[NDArray[Any], Graph]]:
    """Yield the vertices and the subgraph of each component that has an edge, smallest first."""
    component = component_of(graph.order, graph.edges)
    sizes = np.bincount(component)
    if len(sizes) == 1 and graph.order > 1:
        yield np.arange(graph.order), graph
        return
    grouped = np.argsort(component, kind="stable")
    ends = np.cumsum(sizes)
    subgraphs = Subgraphs(graph)
    isolated = np.count_nonzero(sizes == 1)
    for each in np.argsort(sizes, kind="stable")[isolated:]:
        vertices = grouped[ends[each] - sizes[each] : ends[each]]
        yield vertices, subgraphs.on(vertices)


def adjacency_matrix(graph: Graph, weights: NDArray[Any] | None = None) -> NDArray[Any]:
    """Return the dense symmetric matrix with these weights of the edges, or else with True for an edge."""
    entries = np.True_ if weights is None else weights
    matrix = np.zeros((graph.order, graph.order), entries.dtype)
    first, second = graph.edges.T
    matrix[first, second] = entries
    matrix[second, first] = entries
    return matrix


def is_cut(edges: NDArray[Any], sides: NDArray[Any]) -> Members:
    """Return for each edge whether its ends are on different sides."""
    return sides[edges[:, 0]] != sides[edges[:, 1]]


def paid_costs(graph: Graph, members: Members) -> Members:
    """Return for each vertex, and then for each edge, whether it lies within the solution."""
    return np.append(members, members[graph.edges[:, 0]] & members[graph.edges[:, 1]])
