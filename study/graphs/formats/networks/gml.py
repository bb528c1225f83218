"""Read GML with networkx, after rewriting the text into the dialect that networkx reads rightly."""

import re

from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.networks.conversion import labels_of, network_graph
from study.graphs.graph import Graph
from study.graphs.limits import check_nesting, check_size
from study.graphs.request import Request

_STRING_OR_COMMENT = re.compile(r'"[^"]*+"|#.*+')
#: networkx reads `weight 1e-5` as a weight of 1 and an attribute `e` of −5.
_BARE_EXPONENT = re.compile(r'"[^"]*+"|(?<![\w.])([0-9]++)(?=[eE][-+]?[0-9])')
#: Newman's networks give their weights this name.
_USUAL_WEIGHT = re.compile("value")
_BRACKET = re.compile(r'"[^"]*+"|(\bgraph\s*+)?(\[)|(\])')


def _on_one_line(match: re.Match[str]) -> str:
    """Remove a comment, or the line breaks in a string."""
    return "" if match[0][0] == "#" else match[0].replace("\n", " ")


def _chosen_graph(request: Request, text: str) -> str:
    """Return the text of the chosen graph, marked as a multigraph so that networkx accepts repeated edges."""
    graphs = []
    start = None
    depth = 0
    for match in _BRACKET.finditer(text):
        if depth == 0 and match[2]:
            start = match.end() if match[1] else None
        depth += bool(match[2]) - bool(match[3])
        check_nesting(request.origin, depth)
        if depth == 0 and match[3] and start:
            graphs.append(text[start : match.end()])
    if not graphs or depth:
        raise request.error(None, "GML needs a complete `graph [ ]`. If it is truncated, fetch it again.")
    return "graph [ multigraph 1 " + graphs[request.numbered_part("gml", len(graphs))]


def read_gml(request: Request, text: str) -> Graph:
    import networkx as nx

    text = _STRING_OR_COMMENT.sub(_on_one_line, text)
    text = _BARE_EXPONENT.sub(lambda match: f"{match[1]}.0" if match[1] else match[0], text)
    text = _chosen_graph(request, text)
    order = len(re.findall(r"\bnode\s*\[", text))
    check_size(request.origin, order, len(re.findall(r"\bedge\s*\[", text)) // 2)
    with read_by_library(request, "GML"):
        network = nx.parse_gml(text.split("\n"), label=None)
    nodes = dict(network.nodes(data=True))
    return network_graph(request, nodes, labels_of(nodes), list(network.edges(data=True)), _USUAL_WEIGHT)
