import bz2
import gzip
import lzma
import random
import re
import warnings

import networkx as nx
import numpy as np
import pytest

from study.errors import InputError
from study.graphs.request import FORMATS
from tests.graphs import writers
from tests.graphs.helpers import readings

COMPRESSIONS = [bytes, gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)]
ALL_WRITERS = [*writers.UNWEIGHTED, *writers.WEIGHTED, writers.tsplib]
TEXT_WRITERS = [writer for writer in ALL_WRITERS if writer not in writers.BINARY]
#: Nothing in these names the format.
BARE_WRITERS = [
    *writers.METIS,
    writers.rudy,
    writers.edge_list,
    writers.adjacency_matrix,
    writers.bare_matrix,
]
EXTENSIONS = ["", ".txt", ".graph", ".edges", ".rudy", ".mtx", ".mat", ".gr", ".net", ".adj"]
#: Nothing in these counts the edges.
UNCOUNTED = [writers.edge_list, writers.pajek, writers.sparse6]
LAYOUTS = ["FULL_MATRIX"] + [
    f"{half}_{diagonal}{way}"
    for half in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for way in ("ROW", "COL")
]
JUNK = [
    *(bytes([byte]) for byte in b'\n\t ,;"-.019eEpc#%<>~|\0\xff'),
    b"nan",
    b"1e999",
    b"9" * 30,
    b"\xef\xbb\xbf",
]


def random_network(rng, writer, order=None):
    order = order or rng.choice([2, 3, 4, 5, 8, 9, 17])
    density = 1 if writer is writers.tsplib else rng.random()
    network = nx.gnp_random_graph(order, density, seed=rng)
    network.add_edge(0, 1)
    weights = rng.choice([[1], [1, -1], [3, -7, 12000], [0.5, -2.25, 1e-7, 1 / 3]])
    for _, _, data in network.edges(data=True):
        data["weight"] = 1.0 if writer in writers.UNWEIGHTED else float(rng.choice(weights))
    return nx.convert_node_labels_to_integers(network, 1)


def awkward_network(rng, writer):
    """Small and regular, or with isolated vertices, so that its rows could pass for another format's."""
    order = rng.randint(3, 11)
    degree = rng.choice([degree for degree in range(1, min(order, 5)) if degree * order % 2 == 0])
    core = rng.choice([nx.random_regular_graph(degree, order, seed=rng), nx.path_graph(order)])
    network = nx.empty_graph(range(1, order + 1 + rng.choice([0, 0, 1, 3])))
    place, weights = rng.sample(list(network), order), [1] if writer in writers.UNWEIGHTED else [1, 2, 3]
    network.add_weighted_edges_from((place[u], place[v], float(rng.choice(weights))) for u, v in core.edges)
    nx.set_node_attributes(network, {vertex: rng.randint(1, order) for vertex in network}, "weight")
    return network


def name_for(writer):
    return "graph.graph" if writer in writers.METIS else "graph"


def format_of(writer):
    formats = {"met": "metis", "rud": "rudy", "edg": "edge-list", "kon": "edge-list"}
    return formats.get(writer.__name__[:3], "adjacency-matrix")


def share(writer, trials):
    """Workbooks are slow to write."""
    return trials // 3 if "xlsx" in writer.__name__ else trials


def assert_same(graph, network):
    assert graph.order == len(network)
    found = [(u + 1, v + 1, w) for (u, v), w in zip(graph.edges.tolist(), graph.weights, strict=True)]
    assert found == sorted((min(u, v), max(u, v), w) for u, v, w in writers.weighted_edges(network))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("writer", ALL_WRITERS)
def test_random_graphs_come_back(read, writer):
    rng = random.Random(writer.__name__)
    for _ in range(share(writer, 6)):
        network = random_network(rng, writer)
        if writer is writers.bare_matrix and len(network) == 3:
            continue  # It may be an edge list too.
        assert_same(read(rng.choice(COMPRESSIONS)(writer(network)), name_for(writer)), network)


@pytest.mark.parametrize("writer", [writer for writer in ALL_WRITERS if writer is not writers.tsplib])
def test_awkward_graphs_come_back_under_any_name_or_are_refused(read, writer):
    rng, is_bare = random.Random(writer.__name__), writer in BARE_WRITERS
    for _ in range(3 if is_bare else 1):
        network = awkward_network(rng, writer)
        data = writer(network)
        for extension in [".txt", rng.choice(EXTENSIONS)]:
            try:
                graph = read(data, f"graph{extension}")
            except InputError:
                assert is_bare or writer is writers.konect
                graph = next(readings(read, data, format=format_of(writer)))
            assert_same(graph, network)
            if re.fullmatch("metis_(vertex|all)_weights|graphml|gml|gexf|pajek", writer.__name__):
                assert graph.vertex_weights.tolist() == [weight for _, weight in network.nodes(data="weight")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("writer", TEXT_WRITERS)
def test_encodings_and_line_ends_change_nothing(read, writer):
    network = random_network(random.Random(1), writer, 12)
    nx.add_path(network, list(network), weight=1.0)  # A last row of one vertex, unended, would look cut off.
    text = writer(network).decode()
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        assert_same(read(text.encode(encoding)), network)
    for line_end in ("\r\n", "\r", " \n\n"):
        assert_same(read("\n" + text.replace("\n", line_end)), network)
    assert_same(read(text.rstrip()), network)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_tsplib_layout(read, layout):
    network = nx.complete_graph(range(1, 7))
    nx.set_edge_attributes(network, {edge: index for index, edge in enumerate(network.edges)}, "weight")
    assert_same(read(writers.tsplib(network, layout)), network)


def mutate(rng, data):
    for _ in range(rng.randint(1, 3)):
        at, lines = rng.randrange(len(data) + 1), data.split(b"\n")
        line = rng.randrange(len(lines))
        data = rng.choice(
            [
                data[:at],
                data[:at] + rng.choice(JUNK) + data[at + rng.randint(0, 3) :],
                data[:at] + data[at + rng.randint(1, 9) :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join([*lines[:line], rng.choice(lines), *lines[line:]]),
            ]
        )
    return data


@pytest.mark.parametrize("writer", ALL_WRITERS)
def test_mutated_files_give_a_graph_or_a_refusal(read, writer, trials=9):
    rng = random.Random(writer.__name__)
    formats = [None] * 2 * len(FORMATS) + list(FORMATS)
    for _ in range(share(writer, trials)):
        data = writer(random_network(rng, writer, rng.choice([2, 3, 4, 7])))
        data = mutate(rng, gzip.compress(data) if rng.random() < 0.05 else data)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", UserWarning)
            try:
                graph = read(data, format=rng.choice(formats))
            except InputError as error:
                assert "graph" in str(error).split(":")[0], data
                continue
        edges = [tuple(edge) for edge in graph.edges.tolist()]
        assert edges == sorted(set(edges)), data
        assert all(0 <= u < v < graph.order for u, v in edges), data
        assert len(set(graph.labels)) == graph.order and np.isfinite(graph.weights).all(), data


@pytest.mark.parametrize("writer", [writer for writer in ALL_WRITERS if writer not in UNCOUNTED])
def test_a_file_that_lost_its_last_lines_is_refused(read, writer):
    data = writer(random_network(random.Random(2), writer, 7)).removesuffix(b"EOF\n").rstrip(b"\n ")
    cuts = [at + 1 for at, byte in enumerate(data) if byte == ord("\n")] or [len(data) - 1]
    for cut in cuts[-6:]:
        with pytest.raises(InputError):
            read(data[:cut], name_for(writer))
