"""Read GML with networkx, after rewriting the text into the dialect that networkx accepts."""

import re

from study.graphs.formats.choice import Choice
from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.networks.conversion import from_network
from study.graphs.formats.text.decoding import HEAD, Text
from study.graphs.graph import Graph
from study.graphs.limits import check_size

_START = re.compile(r'^(?:\w++[ \t]++(?:"[^"\n]*+"|[0-9.]++)[ \t]++)*+[ \t]*+graph(?:\s|#.*+)*+\[', re.M)
_STRING_OR_COMMENT = re.compile(r'"[^"]*+"|#.*+')
#: networkx reads `weight 1e-5` as a weight of 1 and an attribute `e` of −5.
_BARE_EXPONENT = re.compile(r'"[^"]*+"|(?<![\w.])([0-9]++)(?=[eE][-+]?[0-9])')
_BRACKET = re.compile(r'"[^"]*+"|(?:\b(graph|node|edge)\s*+)?(\[)|(\])')


def is_gml(text: Text) -> bool:
    return _START.search(text.content, 0, HEAD) is not None


def _on_one_line(match: re.Match[str]) -> str:
    """Remove a comment, or move a string's line breaks after the string, which keeps the line numbers."""
    return "" if match[0][0] == "#" else match[0].replace("\n", " ") + "\n" * match[0].count("\n")


def _chosen_graph(text: Text, choice: Choice, content: str) -> str:
    """Return the text of the chosen graph, marked as a multigraph so that networkx accepts repeated edges."""
    starts, sizes, depth = [], [], 0
    ends: list[int] = []
    for match in _BRACKET.finditer(content):
        if depth == 0 and match[1] == "graph":
            starts.append(match.end())
            sizes.append({"node": 0, "edge": 0})
        elif depth == 1 and len(starts) > len(ends):
            if match[3]:
                ends.append(match.end())
            elif match[1] in sizes[-1]:
                sizes[-1][match[1]] += 1
        depth += bool(match[2]) - bool(match[3])
    if not starts or depth:
        cause = "its brackets do not match" if starts else "it has no `graph [`"
        raise text.error(
            text.last_line, f"the GML is incomplete: {cause}. Fetch it again if it is truncated."
        )
    index = choice.by_number(len(starts))
    check_size(text.path, sizes[index]["node"], sizes[index]["edge"] // 2)
    lines_above = "\n" * content.count("\n", 0, starts[index])
    return f"graph [ multigraph 1 {lines_above}{content[starts[index] : ends[index]]}"


def read_gml(text: Text, choice: Choice) -> Graph:
    import networkx as nx

    content = _STRING_OR_COMMENT.sub(_on_one_line, text.content)
    content = _BARE_EXPONENT.sub(lambda match: f"{match[1]}.0" if match[1] else match[0], content)
    with read_by_library(text.path, "GML"):
        network = nx.parse_gml(_chosen_graph(text, choice, content).split("\n"), label=None)
    # Newman's networks give their weights as `value`.
    return from_network(text.path, network, network.is_directed(), customary_weight="value")
