"""Read Gephi's GEXF with networkx, after handling what networkx would fail on or silently merge."""

import io
import re
import warnings
from collections import Counter
from xml.etree import ElementTree
from xml.parsers import expat

from study.errors import InputError
from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.networks.conversion import from_network
from study.graphs.formats.text.decoding import HEAD, Text, shown
from study.graphs.graph import Graph
from study.graphs.limits import check_size

_ROOT = re.compile(r"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>)\s*+)*+<(?:\w+:)?gexf\b", re.DOTALL)
#: Files use many namespaces and networkx accepts only a few, so every document gets this one.
_NAMESPACE = "http://www.gexf.net/1.2draft"


def is_gexf(text: Text) -> bool:
    return _ROOT.match(text.content, 0, HEAD) is not None


def _tree(text: Text) -> ElementTree.Element:
    """Parse the XML document, and remove the namespaces from its tags."""
    if (entity := text.content.find("<!ENTITY")) >= 0:
        raise text.error(text.line_at(entity), "XML entities are not read. Remove the declaration.")
    check_size(text.path, max(text.content.count("<node "), 1), text.content.count("<edge ") // 2)
    content = text.content.lstrip()  # XML allows nothing before its declaration.
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        raise text.error(
            text.line_at(len(text.content) - len(content)) + error.position[0] - 1,
            f"the XML is broken ({expat.ErrorString(error.code)}). Fetch the file again if it is truncated.",
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _check_elements(path: str, graph: ElementTree.Element) -> None:
    """Refuse nested graphs, repeated node ids and undeclared nodes.

    networkx would read only the first list of nodes, merge nodes with the same id, and add undeclared ones.
    """
    if graph.find(".//node//node") is not None or any(
        len(graph.findall(f".//{tag}s")) > 1 for tag in ("node", "edge")
    ):
        raise InputError(f"{path}: nested graphs are not read. Keep one <nodes> and one <edges>.")
    declared = Counter(node.get("id") for node in graph.iter("node"))
    for name, count in declared.items():
        if name is None or count > 1:
            raise InputError(
                f"{path}: the node id {name!r} is missing or used twice. Give each node its own."
            )
    for edge in graph.iter("edge"):
        for end in (edge.get("source"), edge.get("target")):
            if end not in declared:
                raise InputError(f"{path}: the node {shown(str(end))} is not declared. Add its <node>.")


def _normalise_attributes(path: str, graph: ElementTree.Element, owner: str) -> None:
    """Make every attribute a static string, and fill in the defaults, which networkx ignores."""
    titles, defaults = {"weight": "weight"}, {}
    for group in graph.findall(f"attributes[@class='{owner}']"):
        group.set("mode", "static")
        for attribute in group.findall("attribute"):
            key = attribute.get("id", "")
            titles[key] = attribute.attrib.setdefault("title", key)
            attribute.set("type", "string")
            if (default := attribute.findtext("default")) is not None:
                defaults[key] = default
    for element in graph.iter(owner):
        given: dict[str, str | None] = {}
        for value in element.iter("attvalue"):
            key = value.attrib.setdefault("for", value.get("id", ""))
            if (
                given.setdefault(key, value.get("value")) != value.get("value")
                and "weight" in titles.get(key, "").lower()
            ):
                raise InputError(f"{path}: a weight changes over time. Export the graph at one moment.")
        values = element.find("attvalues")
        values = ElementTree.SubElement(element, "attvalues") if values is None else values
        for key in defaults.keys() - given.keys():
            ElementTree.SubElement(values, "attvalue", {"for": key, "value": defaults[key]})


def read_gexf(text: Text) -> Graph:
    import networkx as nx

    graphs = _tree(text).findall("graph")
    if len(graphs) != 1:
        raise InputError(f"{text.path}: a GEXF file has one <graph>, and this has {len(graphs)}. Check it.")
    (graph,) = graphs
    _check_elements(text.path, graph)
    for owner in ("node", "edge"):
        _normalise_attributes(text.path, graph, owner)
    default = graph.get("defaultedgetype")
    kinds = {edge.attrib.pop("type", default) for edge in graph.iter("edge")}
    # networkx uses an edge's id as its key, so an edge with a repeated id would replace another.
    for edge in graph.iter("edge"):
        edge.attrib.pop("id", None)
    if graph.get("mode") == "dynamic":
        warnings.warn(f"{text.path}: times are ignored; the graph has every edge of any time.", stacklevel=2)
    graph.attrib = {"defaultedgetype": "undirected"}
    for element in graph.iter():
        element.attrib.pop("start", None)
        element.attrib.pop("end", None)
        if element.tag in ("spells", "slices") or element.get("class") == "graph":
            element.tag = "ignored"
    document = ElementTree.Element("gexf", xmlns=_NAMESPACE)
    document.append(graph)
    with read_by_library(text.path, "GEXF"):
        network = nx.read_gexf(io.BytesIO(ElementTree.tostring(document)))
    return from_network(text.path, network, "directed" in kinds)
