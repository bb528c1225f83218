"""Random graphs as edge lists and matrices in many styles. Each comes back equal, or is refused."""

import random

import networkx as nx
import openpyxl
import pytest

from study.errors import InputError
from tests.graphs.helpers import edges_of, readings
from tests.graphs.writers import saved

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Ayr", "Bath", "Cork", "Zoë", "e", "p", "c", "u", "v"]


def random_network(rng):
    order = rng.choice([2, 3, 3, 4, 4, 5, 6, 9])
    network = nx.gnp_random_graph(order, rng.choice([0.3, 0.6, 1]), seed=rng)
    network.add_edge(*rng.sample(range(order), 2))
    weights = rng.choice([[1], [1, 2, 3], range(1, 10), [-2, 0.5, 7, 1200]])
    nx.set_edge_attributes(network, {edge: rng.choice(weights) for edge in network.edges}, "weight")
    labels = rng.choice([range(order), range(1, order + 1), rng.sample(NAMES, order)])
    return nx.relabel_nodes(network, dict(enumerate(labels)))


def edge_rows(rng, network, separator):
    """Return the rows of an edge list, and the network with the labels that they give it."""
    is_weighted = any(weight != 1 for *_, weight in network.edges(data="weight")) or rng.random() < 0.3
    width = 2 + is_weighted
    rows = [[*rng.sample([u, v], 2), weight][:width] for u, v, weight in network.edges(data="weight")]
    if rng.random() < 0.5:
        rng.shuffle(rows)
    if rng.random() < 0.1:
        rows += [[v, u, *weight] for u, v, *weight in rows]
    shows_its_numbering = isinstance(rows[0][0], int) and (0 not in network or network.degree(0))
    if shows_its_numbering and rng.random() < 0.25:
        return [[len(network), len(rows)], *rows], network
    if rng.random() < 0.2:
        loop = rng.choice([vertex for vertex in network if network.degree(vertex)])
        rows.append([loop, loop, 3][:width])
    rows += [[vertex] for vertex in nx.isolates(network)]
    headers = [None, ["Source", "Target", "Weight"], ["von", "nach", "Gewicht"]]
    if separator != " ":  # With spaces, the first row `0 1` is always an edge.
        headers.append([0, 1, 2])
    if header := rng.choice(headers):
        rows.insert(0, header[:width])
        if separator != " " and rng.random() < 0.3:
            rows = [["" if at == 0 else at - 1, *row] for at, row in enumerate(rows)]
    return rows, network


def matrix_rows(rng, network, separator):
    """Return the rows of a matrix, and the network with the labels that they give it."""
    labels = list(network)
    has_header = rng.random() < 0.5
    has_index = rng.random() < 0.5
    blanks = [] if separator == " " else [""]
    absent = rng.choice([0, 0, 0, *(blanks if has_header and has_index else [])])
    diagonal = rng.choice([0, 0, 1, 5, *blanks]) if absent == 0 else ""
    rows = [
        [diagonal if u == v else network[u][v]["weight"] if v in network[u] else absent for v in labels]
        for u in labels
    ]
    if has_index:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if has_header:
        rows.insert(0, [*(blanks if has_index else []), *labels])
    if has_header or has_index:
        return rows, network
    return rows, nx.convert_node_labels_to_integers(network, 1)


def written(rng, rows, separator):
    if rng.random() < 0.2:
        rows = [["My small test graph for the paper"], [], *rows]
    if separator == "sheet":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        return saved(book.save)
    text = "".join(separator.join(map(str, row)) + "\n" for row in rows)
    return text.replace(".", ",") if separator == ";" else text


def is_same(graph, network):
    if list(network.edges(data="weight")) == [(0, 1, 1)] and len(network) == 2:
        # The rows `0 1` and `1 0` are this graph both as edges and as a matrix. Only the labels differ.
        return graph.order == 2 and graph.weights.tolist() == [1]
    edges = {(frozenset(pair), weight) for pair, weight in edges_of(graph).items()}
    expected = {(frozenset((u, v)), weight) for u, v, weight in network.edges(data="weight")}
    return set(graph.labels) == set(network) and edges == expected


def can_be_settled(read, content, network):
    """Return whether the errors' advice leads to the network, after naming the format if need be."""
    starts = [None, "edge-list", "adjacency-matrix"]
    return any(is_same(graph, network) for at in starts for graph in readings(read, content, format=at))


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "sheet"])
@pytest.mark.parametrize("style", [edge_rows, matrix_rows])
def test_a_table_is_read_back_equal_or_refused_with_an_option_that_works(read, style, separator):
    rng = random.Random(style.__name__ + separator)
    trials = 5 if separator == "sheet" else 16
    refused = 0
    for _ in range(trials):
        rows, network = style(rng, random_network(rng), separator)
        content = written(rng, rows, separator)
        try:
            assert is_same(read(content), network), rows
        except InputError:
            refused += 1
            assert can_be_settled(read, content, network), rows
    assert refused < trials
