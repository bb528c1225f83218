"""Check the weights that a user gives to vertices."""

import numbers
import warnings
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from study.graphs.graph import Graph
from study.graphs.limits import MAX_WEIGHT


class VertexWeight(NamedTuple):
    """A vertex's weight as the user gave it."""

    place: str
    #: An index into the labels, or None if the graph has no such vertex.
    vertex: int | None
    weight: Any


def is_real(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal | np.bool_)


def _fault(graph: Graph, entry: VertexWeight, earlier: dict[int, float]) -> str:
    """Return why this weight is invalid, or an empty string if it is valid."""
    _, vertex, weight = entry
    if vertex is None:
        return "this weight belongs to no vertex of the graph"
    if not is_real(weight) or weight != weight or not 0 <= weight <= MAX_WEIGHT:
        found = f"{weight!r:.50}" if isinstance(weight, str) else f"{weight!s:.50}"
        return f"vertex {graph.labels[vertex]} weighs {found}, which is not a number from 0 to {MAX_WEIGHT:g}"
    if earlier.get(vertex, float(weight)) != float(weight):
        return f"vertex {graph.labels[vertex]} has two weights, {earlier[vertex]:g} and {float(weight):g}"
    return ""


def with_vertex_weights(graph: Graph, entries: Iterable[VertexWeight]) -> Graph:
    """Return the graph with these vertex weights, and the weight 1 for the other vertices.

    An invalid weight does not refuse the graph, because most tasks ignore vertex weights. It is recorded in
    `vertex_weight_fault`.
    """
    given: dict[int, float] = {}
    for entry in entries:
        if cause := _fault(graph, entry, given):
            return without_vertex_weights(graph, entry.place, cause)
        assert entry.vertex is not None
        given[entry.vertex] = float(entry.weight) + 0.0
    weights = np.ones(graph.order)
    weights[list(given)] = list(given.values())
    return graph if np.all(weights == 1) else replace(graph, vertex_weights=weights)


def without_vertex_weights(graph: Graph, place: str, cause: str) -> Graph:
    """Warn that the vertex weights are invalid, and return the graph without them."""
    fault = f"{place}: {cause}."
    warnings.warn(f"{fault} So the vertex weights are ignored; correct this to use them.", stacklevel=2)
    return replace(graph, vertex_weights=None, vertex_weight_fault=fault)
