"""Make a graph of nodes and edges with attributes, as GraphML, GEXF, GML and Pajek give them."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from study.graphs.formats.columns import weight_column
from study.graphs.formats.tables.table import NUMBER
from study.graphs.graph import Graph
from study.graphs.labels import typed
from study.graphs.listed_edges import Listed, simple_graph
from study.graphs.request import Request, plain_name, shown
from study.graphs.vertex_weights import VertexWeight, with_vertex_weights

Attributes = dict[str, Any]
Edge = tuple[Hashable, Hashable, Attributes]

_VERTEX_WEIGHT = re.compile("(?:node|vertex)?weights?")


def _number(value: Any) -> float | str:
    """Return a value as a float, or as text if it is not a number."""
    text = str(value).strip()
    return float(text) if re.fullmatch(NUMBER, text) else text


def labels_of(nodes: Mapping[Any, Attributes]) -> Sequence[Hashable]:
    """Return the nodes' labels if they are all present and distinct, and otherwise their ids."""
    labels = [str(attributes.get("label", "")) for attributes in nodes.values()]
    return typed(labels if "" not in labels and len(set(labels)) == len(nodes) else list(map(str, nodes)))


def network_graph(
    request: Request,
    nodes: Mapping[Any, Attributes],
    labels: Sequence[Hashable],
    edges: Sequence[Edge],
    usual_weight: re.Pattern[str] | None = None,
) -> Graph:
    """Return the undirected graph. `usual_weight` matches the format's other name for the weight."""
    index = {node: at for at, node in enumerate(nodes)}
    ends = [end for first, second, _ in edges for end in (first, second)]
    if undeclared := [end for end in ends if end not in index]:
        raise request.error(None, f"the node {shown(str(undeclared[0]))} is not declared. Add it.")
    pairs = np.array([index[end] for end in ends], np.int64).reshape(-1, 2)
    names = list(dict.fromkeys(name for _, _, attributes in edges for name in attributes))

    def numeric() -> list[int]:
        found = {name for *_, each in edges for name in each if isinstance(_number(each[name]), float)}
        return [at for at, name in enumerate(names) if name in found]

    column = weight_column(request, names, numeric, usual_weight)
    weights = [] if column is None else [_number(each.get(names[column], 1)) for _, _, each in edges]
    if faulty := [weight for weight in weights if isinstance(weight, str)]:
        raise request.error(None, f"an edge has the weight {shown(faulty[0])}. Make it one finite number.")
    graph = simple_graph(Listed(request, labels, pairs, np.array(weights) if weights else None))
    return with_vertex_weights(graph, _vertex_weights(request, list(nodes.values())))


def _vertex_weights(request: Request, nodes: list[Attributes]) -> list[VertexWeight]:
    """Return the nodes' weights. The name `weight` is preferred to `Weight`, and that to `node_weight`."""
    names = {name for node in nodes for name in node if _VERTEX_WEIGHT.fullmatch(plain_name(name))}
    name = min(names, key=lambda name: (name != "weight", name.lower() != "weight", name), default="weight")
    given = {vertex: node[name] for vertex, node in enumerate(nodes) if name in node}
    return [VertexWeight(request.origin, vertex, _number(weight)) for vertex, weight in given.items()]
