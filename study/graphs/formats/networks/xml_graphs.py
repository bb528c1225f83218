"""GraphML and Gephi's GEXF, parsed by ElementTree.

networkx's readers ignore default weights, add undeclared nodes, and merge nodes or edges with the same id.
Taking the nodes and edges from the tree is shorter than guarding against that.
"""

import io
from collections.abc import Callable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.networks.conversion import Attributes, Edge, labels_of, network_graph
from study.graphs.graph import Graph
from study.graphs.labels import typed
from study.graphs.limits import check_nesting, check_size
from study.graphs.request import Request, shown


def _parse(request: Request, text: str, format: str) -> tuple[Element, Element]:
    """Return the root and the chosen graph, with the namespaces removed from all tags."""
    if "<!ENTITY" in text:
        raise request.error(None, "XML entities are not read. Remove the declaration.")
    check_size(request.origin, max(text.count("<node "), 1), text.count("<edge ") // 2)
    depth = 0
    with read_by_library(request, "XML"):
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            check_nesting(request.origin, depth)
            element.tag = element.tag.rpartition("}")[2]
    graphs = element.findall("graph")  # The last element to end is the root.
    if element.tag != format or not graphs:
        raise request.error(None, f"expected a <graph> in <{format}>. Export the graph in that format again.")
    graph = graphs[request.numbered_part(format, len(graphs))]
    if any(graph.find(path) is not None for path in (".//graph", ".//node//node", "hyperedge")):
        raise request.error(None, "nested graphs and hyperedges are not read. Export a plain graph.")
    return element, graph


def _nodes_and_edges(
    request: Request, graph: Element, path: str, attributes: Callable[[Element], Attributes]
) -> tuple[dict[str, Attributes], list[Edge]]:
    """Return the nodes by their ids, and the edges. `path` leads from the graph to their parents."""
    nodes: dict[str, Attributes] = {}
    for node in graph.iterfind(f"{path}/node"):
        name = node.get("id", "")
        if not name or name in nodes:
            raise request.error(None, f"the node id {shown(name)} is empty or used twice. Give each its own.")
        nodes[name] = attributes(node)
    edges = graph.iterfind(f"{path}/edge")
    return nodes, [(edge.get("source"), edge.get("target"), attributes(edge)) for edge in edges]


def _defaults(declarations: list[Element], names: dict[str | None, str]) -> Attributes:
    return {names[each.get("id")]: text for each in declarations if (text := each.findtext("default"))}


def read_graphml(request: Request, text: str) -> Graph:
    root, graph = _parse(request, text, "graphml")
    keys = root.findall("key")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = {
        tag: _defaults([key for key in keys if key.get("for", "all") in (tag, "all")], names)
        for tag in ("node", "edge")
    }

    def attributes(element: Element) -> Attributes:
        inline = {name: value for name, value in element.items() if name == "weight"}
        data = {
            names.get(each.get("key"), each.get("key", "")): each.text for each in element.iterfind("data")
        }
        return defaults[element.tag] | inline | data

    nodes, edges = _nodes_and_edges(request, graph, ".", attributes)
    return network_graph(request, nodes, typed(list(nodes)), edges)


def read_gexf(request: Request, text: str) -> Graph:
    _, graph = _parse(request, text, "gexf")
    declared = {tag: graph.findall(f"attributes[@class='{tag}']/attribute") for tag in ("node", "edge")}
    names = {
        tag: {key.get("id"): key.get("title", key.get("id", "")) for key in declared[tag]} for tag in declared
    }
    defaults = {tag: _defaults(declared[tag], names[tag]) for tag in declared}

    def attributes(element: Element) -> Attributes:
        data: Attributes = {}
        for each in element.iterfind("attvalues/attvalue"):
            key = each.get("for", each.get("id", ""))
            name = names[element.tag].get(key, key)
            if data.setdefault(name, each.get("value")) != each.get("value") and "weight" in name.lower():
                raise request.error(None, "a weight changes over time. Export the graph at one moment.")
        inline = {name: value for name, value in element.items() if name in ("weight", "label")}
        return defaults[element.tag] | data | inline

    nodes, edges = _nodes_and_edges(request, graph, "*", attributes)
    return network_graph(request, nodes, labels_of(nodes), edges)
