"""Files that look like another format than they are in, and formats that are not read."""

import pickle

import networkx as nx
import pytest

from study.errors import InputError
from study.graphs.formats.reading import read_graph, short_name
from tests.graphs.helpers import CASES, advice, lines, spelled

pytestmark = pytest.mark.filterwarnings("error")

RING = (CASES / "metis-ring.graph").read_text()


def counts(graph):
    return graph.order, len(graph.edges), graph.weights.sum()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("metis-plain.graph", (5, 6, 6)),
        ("metis-vertex-weights.graph", (4, 4, 4)),
        ("pace-td.gr", (6, 4, 4)),
        ("mtx-commented-size.edges", (5, 4, 4)),
        ("stored-zero.mtx", (3, 2, 2)),
        ("one-sided-zero.mtx", (3, 1, 1)),
        ("pajek-comment.net", (4, 2, 2)),
        ("two-weights.graphml", (3, 1, 3)),
        ("adjacency-extra-column.csv", (5, 6, 1273.25)),
    ],
)
def test_cases_are_read_whatever_they_are_called(read, name, expected):
    assert counts(read_graph(CASES / name)) == counts(read((CASES / name).read_bytes())) == expected


@pytest.mark.parametrize(
    ("name", "network"),
    [
        ("metis-cubic.graph", nx.petersen_graph()),
        ("metis-ring.graph", nx.cycle_graph(6)),
    ],
)
def test_regular_graphs_in_metis(name, network):
    assert nx.is_isomorphic(nx.Graph(read_graph(CASES / name).edges.tolist()), network)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("qubo.sparse", "--format qubo-min.*qubo-max"),
        ("qubo-orlib.txt", "OR-Library.*--format qubo-max:1"),
        ("konect-truncated.txt", "line 2: .*announces 5 edges"),
        ("snap-temporal.txt", "may hold times.*weight=none"),
        ("qaplib.dat", "two matrices"),
        ("adjacency-total-row.csv", "not a square matrix"),
        ("ucinet.dl", "format"),
        ("large.lgl", "format"),
        ("graphviz.dot", "format"),
    ],
)
def test_cases_are_refused_whatever_they_are_called(read, name, cause):
    for called in (name, "graph.txt"):
        with pytest.raises(InputError, match=cause):
            read((CASES / name).read_bytes(), called)


@pytest.mark.parametrize(
    "content",
    [
        '// deps\nstrict digraph "G" {\n graph [rankdir=LR];\n a -> b\n}\n',
        "graph {\na -- b\nb -- c\n}\n",
        "*Node data\nID\n1\n2\n*Tie data\nfrom to\n1 2\n",
        "nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n",
        '(tlp "2.3"\n(nodes 0 1)\n(edge 0 0 1))\n',
        "LEDA.GRAPH\nvoid\nvoid\n-2\n2\n|{}|\n|{}|\n1\n1 2 0 |{}|\n",
        "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\n",
        "c two variables\np qubo 0 2 2 1\n0 0 1\n1 1 2\n0 1 -4\n",
        "p sp 2 1\na 1 2 5\n",
        "1 Ann\n2 Bob\n#\n1 2\n",
        "0 1 2 3\n1 2 4\n2 3\n3\n4\n",
        "#tree.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n0 1 2\n1 3 4\n2\n3\n4\n",
        "# name: A\n# type: sparse matrix\n# rows: 3\n2 1 1\n1 2 1\n",
        "version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n",
        "<!DOCTYPE html>\n<html><body>1 2</body></html>",
        "[[1, 2],\n [2, 3]]",
        pickle.dumps(nx.path_graph(3)),
        b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0",
    ],
    ids=lambda content: repr(content)[:20],
)
def test_other_formats_are_refused(read, content):
    with pytest.raises(InputError):
        read(content)


def test_a_ring_fits_three_formats_and_the_extension_decides(read):
    with pytest.raises(InputError) as caught:
        read(RING)
    assert advice(caught.value) == ["metis", "rudy", "edge-list"]
    assert spelled(read(RING, "g.graph")) == "1-2 1-6 2-3 3-4 4-5 5-6"
    assert spelled(read(RING, "g.rudy")) == "1-3 1-5 2-4 2-6 3-5 4-6"


@pytest.mark.parametrize(
    "rows",
    [
        "% a path/5 2/ /3/% the middle/2 4/3/ ",
        "5 2//3/2 4/3",  # An editor dropped the last blank line,
        "5 2/3/2 4/3",  # or all of them,
        "5 2////3//2 4//3///",  # or doubled every line end.
        "5,2/,/3,/2,4/3,/,",
    ],
)
def test_metis_keeps_isolated_vertices(read, rows):
    graph = read(lines(rows), "g.graph")
    assert (graph.order, spelled(graph)) == (5, "2-3 3-4 1 5")


def test_metis_vertex_weights(read):
    assert read_graph(CASES / "metis-vertex-weights.graph").vertex_weights.tolist() == [7, 1, 5, 2]
    with pytest.warns(UserWarning, match="each vertex has 2 weights"):
        graph = read(lines("3 1 010 2/4 5 2/6 7 1/8 9"))
    assert (graph.order, spelled(graph), graph.vertex_weights) == (3, "1-2 3", None)


def test_a_multigraph_of_the_tenth_dimacs_challenge(read):
    assert spelled(read(lines("3 3 100/2 2/1 1 3/2"), "g.graph", format="repeats=add")) == "1-2:4 2-3:2"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("6 6/2 6/1 3/2 4/3 5/4 6/1 4/", "line 6: not symmetric"),
        ("6 6/2 6/1 3/2 4/3 5/4 6", "truncated"),
        ("6 5/2 6/1 3/2 4/3 5/4 6/1 5", "announces 5 edges, but 6 follow"),
        ("6 6/2 6/1 3/2 4/3 5/4 6/1 5/2 3", "announces 6 vertices, but 7 follow"),
        ("6 6/2 6/1 3/2 4/3 5/4 6/1 7", "line 7: vertex 7 is out of range"),
        ("5 4 1/2 1 3 1 4 1 5 1/1 1/1 1/1/1 1", "line 5: .*2 for each neighbour"),
        ("5 4 1/2 1 3 1 4 1 5 1/1 1/1 1/1 9/1 1", "not symmetric"),
    ],
)
def test_damaged_metis_is_refused(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(lines(rows), "g.graph")


@pytest.mark.parametrize("name", ["g.graph", "g.gr", "g.net", "g.mat", "g.edges"])
def test_a_header_that_fits_only_another_format_overrules_the_extension(read, name):
    for rows in ("4 4/1 2 1/1 3 1/2 3 1/3 4 1", "p edge 4 4/e 1 2/e 1 3/e 2 3/e 3 4"):
        assert spelled(read(lines(rows), name)) == "1-2 1-3 2-3 3-4"


@pytest.mark.parametrize(
    "rows",
    [
        "% sym unweighted/% 2 5 5/1 2/2 4",
        "%5 5 2/1 2/2 4",
        "5 5 2/2 1 1/4 2 1",
        "%%MatrixMarket matrix coordinate real symmetric/% 5 5 2/2 1 1/4 2 1",
        "%%MatrixMarket matrix coordinate real symmetric/% 5 5 2/5 5 2/2 1 1/4 2 1",
    ],
)
def test_announced_counts_keep_isolated_vertices_and_show_truncation(read, rows):
    assert spelled(read(lines(rows))) == "1-2 2-4 3 5"
    with pytest.raises(InputError):
        read(lines(rows.rpartition("/")[0]))


@pytest.mark.parametrize("start", ["[[", "{{", "```"])
def test_graph6_that_starts_like_json_or_markdown(read, start):
    order = ord(start[0]) - 63
    code = start.ljust(1 + -(-order * (order - 1) // 12), "?")
    assert read(code).edges.tolist() == sorted(map(list, nx.from_graph6_bytes(code.encode()).edges))


@pytest.mark.parametrize(
    ("name", "format", "expected"),
    [
        ("a.graph", None, "a"),
        ("a.GML.txt.gz", None, "a"),
        ("w01.0", None, "w01.0"),
        ("a.mat", "mat:A", "a-A"),
    ],
)
def test_a_name_loses_the_extensions_of_formats(tmp_path, name, format, expected):
    assert short_name(tmp_path / name, format) == expected
