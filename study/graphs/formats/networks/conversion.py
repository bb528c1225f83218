"""Convert a graph that networkx read from a file, with the same rules as for GraphML."""

import re
import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from study.errors import InputError
from study.graphs.formats.tables.header import WEIGHT, plain_name
from study.graphs.formats.text.decoding import shown
from study.graphs.formats.text.fields import number_or_text
from study.graphs.graph import Graph
from study.graphs.labels import typed
from study.graphs.listed_edges import Listed, simple_graph
from study.graphs.vertex_weights import VertexWeight, with_vertex_weights

_IDENTIFIERS = ("id", "label", "key")


def _number(value: Any) -> Any:
    """Convert an integer or a numeric string to a float, and return other values as they are."""
    if isinstance(value, int):  # It may be beyond a float's range.
        value = str(value)
    return number_or_text(value.strip()) if isinstance(value, str) else value


def _names(attributes: Iterable[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(str(name) for each in attributes for name in each))


def _weight_name(names: list[str], owner: str) -> str | None:
    """Return the attribute that holds the weight, or None.

    `weight` is preferred to `Weight`, and `Weight` to names such as `edge_weight`.
    """
    fitting = [name for name in names if re.fullmatch(f"(?:{owner})?weights?", plain_name(name))]
    return min(fitting, key=lambda name: (name != "weight", name.lower() != "weight"), default=None)


def _has_one_value_per_edge(edges: list[tuple[Any, Any, dict[str, Any]]], name: str) -> bool:
    """Return whether the attribute is numeric, with the same value on all parallel edges."""
    values: dict[frozenset[Any], Any] = {}
    for first, second, data in edges:
        value = _number(data.get(name, 1))
        if not isinstance(value, float) or values.setdefault(frozenset((first, second)), value) != value:
            return False
    return True


def _edge_weight_name(path: str, edges: list[tuple[Any, Any, dict[str, Any]]], customary: str) -> str | None:
    """Return the edge attribute to use as the weight, and warn if a likely one is ignored.

    `customary` is the format's usual name for a weight. It is used if no attribute is named like a weight.
    """
    attributes = [data for _, _, data in edges]
    names = _names(attributes)
    chosen = _weight_name(names, "edge")
    if chosen is None and customary in names:
        fits = _has_one_value_per_edge(edges, customary)
        outcome = (
            "taken as the weight" if fits else "ignored, as it is not one number for each pair of vertices"
        )
        warnings.warn(f"{path}: the edge attribute {customary!r} is {outcome}.", stacklevel=2)
        return customary if fits else None
    for name in (name for name in names if name not in (chosen, *_IDENTIFIERS)):
        is_numeric = chosen is None and all(
            isinstance(_number(each.get(name, 0)), float) for each in attributes
        )
        if is_numeric or WEIGHT.fullmatch(plain_name(name)):
            remedy = f"The weight is {shown(chosen)}." if chosen else "Name it `weight` to use it."
            warnings.warn(f"{path}: the edge attribute {shown(name)} is ignored. {remedy}", stacklevel=2)
            break
    return chosen


def _labels(network: Any) -> Sequence[Hashable]:
    """Return the nodes' labels if they are all present and distinct, and otherwise their ids."""
    for names in ([label for _, label in network.nodes(data="label")], list(network)):
        if None not in names and "" not in names and len(set(map(str, names))) == len(network):
            return typed(list(map(str, names)))
    return list(network)


def from_network(path: str, network: Any, is_directed: bool, customary_weight: str = "") -> Graph:
    """Convert a networkx multigraph, in which repeated edges are not yet merged, to a `Graph`."""
    index, labels = {node: at for at, node in enumerate(network)}, _labels(network)
    edges = list(network.edges(data=True))
    name = _edge_weight_name(path, edges, customary_weight)
    ends = np.array([(index[first], index[second]) for first, second, _ in edges], np.int64).reshape(-1, 2)
    weights = [_number(data.get(name, 1.0)) for _, _, data in edges]
    for (first, second), weight in zip(ends, weights, strict=True):
        if not isinstance(weight, float):
            raise InputError(
                f"{path}: the edge ({labels[first]}, {labels[second]}) has the weight {shown(str(weight))}. "
                "Make it one number."
            )
    if is_directed:
        warnings.warn(f"{path}: the directions of edges are ignored.", stacklevel=2)
    graph = simple_graph(Listed(path, labels, ends, np.array(weights)))
    if not is_directed and 0 < 2 * len(graph.edges) == np.count_nonzero(ends[:, 0] != ends[:, 1]):
        warnings.warn(f"{path}: parallel edges count once; their weights are not added.", stacklevel=2)
    nodes = [data for _, data in network.nodes(data=True)]
    name = _weight_name(_names(nodes), "node|vertex")
    given = (VertexWeight(path, at, _number(data[name])) for at, data in enumerate(nodes) if name in data)
    return with_vertex_weights(graph, given)
