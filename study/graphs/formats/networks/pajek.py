"""Read Pajek networks and projects.

networkx's reader is not used. It merges vertices with the same label, reads everything after `*Arcs` or
`*Edges` as edges (even the next heading), and keeps only one edge from each row of a list.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from study.graphs.formats.networks.conversion import Attributes, Edge, labels_of, network_graph
from study.graphs.formats.tables.table import SPACE, read_table
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.request import Request, shown

_HEADING = re.compile(r"^[ \t]*+\*([a-z]++)([^%#\n]*).*", re.MULTILINE | re.IGNORECASE)
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
#: Each of these parts of a project has a `*Vertices` of its own.
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
#: What may follow an edge's ends in place of a weight: how to draw it, or when it exists.
_DECORATION = re.compile(r"[wcpsal]|[al]p|l[rc]|la|lphi|fos|font|[hak][12]|\[.*", re.IGNORECASE)


class _Section(NamedTuple):
    kind: str
    #: The rest of the heading.
    heading: str
    body: str

    def counts(self) -> list[int]:
        return [int(count) for count in re.findall(r"(?<!\S)[0-9]{1,18}(?!\S)", self.heading)]

    def rows(self) -> list[list[str]]:
        lines = [line for line in map(str.strip, self.body.split("\n")) if line and line[0] not in "%#"]
        return [[word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)] for line in lines]


def _chosen_sections(request: Request, text: str) -> list[_Section]:
    """Return the `*Vertices` section and the edge sections of the chosen network or relation."""
    pieces = _HEADING.split(text)
    networks: list[tuple[_Section, dict[str, list[_Section]]]] = []
    previous = ""
    for kind, heading, body in zip(map(str.lower, pieces[1::3]), pieces[2::3], pieces[3::3], strict=True):
        if kind == "vertices" and previous not in _OTHER_OBJECTS:
            networks.append((_Section(kind, heading, body), {}))
        elif kind in _LINKS and networks:
            relation = re.match(r"\s*:\s*(\S*).*", heading)
            section = _Section(kind, "" if relation else heading, body)
            networks[-1][1].setdefault(relation[1] if relation else "", []).append(section)
        elif kind not in ("vertices", "network", "description", *_OTHER_OBJECTS):
            raise request.error(None, f"the section {shown(kind)} is unknown or out of place. Remove it.")
        previous = kind
    if not networks or not all(vertices.counts() and relations for vertices, relations in networks):
        raise request.error(None, "Pajek needs `*Vertices N`, and then *Edges, *Arcs or the like. Add them.")
    graphs = [[vertices, *links] for vertices, relations in networks for links in relations.values()]
    return graphs[request.numbered_part("pajek", len(graphs))]


def _edges(request: Request, section: _Section, order: int, first_mode: int) -> Iterator[Edge]:
    """Yield the edges of a section. The rows of a two-mode matrix are the first `first_mode` vertices."""
    if section.kind == "matrix":
        shape = (first_mode, order - first_mode) if first_mode else (order, order)
        check_size(request.origin, order, shape[0] * shape[1] // 2)
        matrix = read_table(request, section.body, SPACE).stream(shape[0] * shape[1]).reshape(shape)
        for row, column in np.argwhere(matrix).tolist():
            yield str(row + 1), str(column + first_mode + 1), {"weight": matrix[row, column]}
        return
    rows = section.rows()
    if section.kind in ("edges", "arcs") and section.counts()[:1] not in ([], [len(rows)]):
        raise request.error(None, f"a heading announces {section.counts()[0]} edges, but {len(rows)} follow.")
    for first, *others in rows:
        if section.kind.endswith("list"):
            yield from ((first, other, {}) for other in others)
        else:
            weights = [
                word for word in others[1:2] if not _DECORATION.fullmatch(word) and word[:1] not in "%#"
            ]
            yield first, "".join(others[:1]), {"weight": weights[0]} if weights else {}


def read_pajek(request: Request, text: str) -> Graph:
    vertices, *links = _chosen_sections(request, text)
    order, first_mode = [*vertices.counts(), 0][:2]
    check_size(request.origin, order)
    nodes: dict[str, Attributes] = {str(vertex): {} for vertex in range(1, order + 1)}
    # A row has the number, the label, two coordinates, a shape, and then pairs of a name and a value.
    for number, *words in vertices.rows():
        if number not in nodes or first_mode > order:
            raise request.error(None, f"the vertex {shown(number)} does not fit *Vertices. Correct it.")
        nodes[number] = dict(zip(words[4::2], words[5::2], strict=False), label=words[0] if words else number)
    edges = [edge for section in links for edge in _edges(request, section, order, min(first_mode, order))]
    return network_graph(request, nodes, labels_of(nodes), edges)
