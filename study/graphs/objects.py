"""Graphs from Python objects: networkx graphs, and NumPy, SciPy or pandas matrices."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, check_symmetry, matrix_graph, simple_graph
from study.graphs.models import model_graph
from study.graphs.request import MODELS, Request
from study.graphs.vertex_weights import VertexWeight, is_real, with_vertex_weights


def _is_a(source: object, module: str, *classes: str) -> bool:
    """Test `isinstance` without importing a library that the user has not loaded."""
    return module in sys.modules and isinstance(
        source, tuple(getattr(sys.modules[module], name) for name in classes)
    )


def graph_of(source: Any, format: str | None = None) -> Graph:
    """Return the graph of a networkx graph, of an adjacency matrix, or of the model that `format` names."""
    is_network = _is_a(source, "networkx", "Graph")
    origin = f"The networkx graph {source.name}".strip() if is_network else "The matrix"
    request = Request(origin).with_format(format)
    if request.part or request.format not in ([None] if is_network else [None, "adjacency-matrix", *MODELS]):
        raise request.error(None, f"the format {format} does not apply to it. Leave `format` out.")
    graph = _from_networkx(request, source) if is_network else _from_matrix(request, source)
    request.check_all_used()
    return graph


def _from_matrix(request: Request, source: Any) -> Graph:
    if _is_a(source, "pandas", "DataFrame"):
        if list(source.index) != list(source.columns) or not source.index.is_unique:
            raise InputError(
                "A DataFrame is read as an adjacency matrix: give its rows and columns the same labels."
            )
        return graph_of_matrix(request, source.to_numpy(), list(source.index))
    if isinstance(source, np.ndarray) or _is_a(source, "scipy.sparse", "sparray", "spmatrix"):
        return graph_of_matrix(request, source)
    raise InputError(
        f"A value of type {type(source).__name__} is not a graph. "
        "Give a name, a path, a networkx graph, or a NumPy or SciPy adjacency matrix."
    )


def _from_networkx(request: Request, source: Any) -> Graph:
    origin = request.origin
    check_size(origin, len(source), source.number_of_edges() // (1 + source.is_directed()))
    index = {label: position for position, label in enumerate(source)}
    ends = []
    weights = []
    for first, second, weight in source.edges(data="weight", default=1):
        if not is_real(weight):
            raise InputError(
                f"{origin}: the edge ({first}, {second}) has the weight {weight!r}. Make it a number."
            )
        ends.append((index[first], index[second]))
        weights.append(float(weight))
    listed = Listed(request, list(index), np.array(ends, dtype=np.int64).reshape(-1, 2), np.array(weights))
    if source.is_directed():
        check_symmetry(listed, "Graphs are undirected: pass `graph.to_undirected()`.")
    nodes = source.nodes(data="weight", default=1)
    given = (VertexWeight(origin, index[label], weight) for label, weight in nodes)
    return with_vertex_weights(simple_graph(listed), given)


def graph_of_matrix(request: Request, matrix: Any, labels: Sequence[Hashable] | None = None) -> Graph:
    """Return the graph of a square NumPy or SciPy matrix, or of the model that the request names."""
    origin = request.origin
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{origin} has the shape {matrix.shape}. An adjacency matrix must be square.")
    if matrix.dtype.kind not in "biuf" or np.ma.is_masked(matrix):
        raise InputError(
            f"{origin} holds masked or {matrix.dtype} values. Every entry must be a real number."
        )
    order = matrix.shape[0]
    dense = isinstance(matrix, np.ndarray)
    check_size(origin, order, max(int(np.count_nonzero(matrix) if dense else matrix.nnz) - order, 0) // 2)
    entries = Listed(request, labels or range(order), *_non_zero_entries(matrix))
    return model_graph(entries) if request.format in MODELS else matrix_graph(entries)


def _non_zero_entries(matrix: Any) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Return the positions and the values of the entries of a NumPy or SciPy matrix."""
    if isinstance(matrix, np.ndarray):
        ends = np.argwhere(matrix)
        return ends, np.asarray(matrix)[tuple(ends.T)].astype(np.float64)
    stored = matrix.tocoo(copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()  # A stored zero is not an edge, as in a dense matrix.
    return np.column_stack([stored.row, stored.col]), stored.data.astype(np.float64)
