import csv
import gzip
import io
import math
import re
import zipfile

import pytest

from study.errors import InputError
from study.problems.graph.instances.resolving import instance
from tests.graphs.helpers import edges_of
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error")

PAW = {(1, 2): 1, (1, 3): 1, (2, 3): 1, (3, 4): 1}
WEIGHTED = {(1, 2): 1.5, (1, 3): -2, (2, 3): 0, (3, 4): 1200}
NAMED = {("Ann Lee", "Zoë"): 1.5, ("Ann Lee", "bob"): 2}
BANNER = "%%MatrixMarket matrix coordinate"
GRAPHML = '<graphml>\n{}<graph>\n<node id="1"/><node id="2"/>\n{}\n</graph></graphml>'
LONG = "".join(f"{vertex} {vertex + 1} 1\n" for vertex in range(1, 30))


def cities(kind, *rows, order=None):
    header = f"TYPE : TSP\nDIMENSION : {order or len(rows)}\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n"
    return header + "".join(f"{number} {row}\n" for number, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('C 5" disk\nP COL 4 4\n\nE\t1\t2\nc between\n e 3 1\ne 2 3 % why\ne 4 3', PAW),
        (b"c caf\xe9\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n\x1a", PAW),
        ("p edge 4 4\ne 1 2\ne 2 1\ne 1 3\ne 3 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n", PAW),
        ("p edge 4 8\ne 1 2\ne 2 1\ne 1 3\ne 3 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n", PAW),
        ("p edge 4 4\ne 1 2 1.5\ne 1 3 -2\ne 2 3 0\ne 3 4 12e2\n", WEIGHTED),
        ("Graph one\n4 4 J\n1 2 1.5\n1 3 −2\n2 3 0\n3 4 1200\n", WEIGHTED),
        ("4;4;\n1;2;1,5\n1;3;-2\n2;3;0\n3;4;1200\n", WEIGHTED),
        ("1\t2\t1,5\n1\t3\t-2\n2\t3\t0\n3\t4\t1200\n", WEIGHTED),
        ("1 2 1,5\n1 3 -2,0\n2 3 0,0\n3 4 1200,0\n", WEIGHTED),
        ("sep=;\nMy graph;;\n;;\nFrom;To;Cost\n1;2;1,5\n1;3;-2\n2;3;0\n3;4;1200\n", WEIGHTED),
        (',weight,target,source\n0,1.5,2,1\n1,-2,3,1\n2,0,3,2\n3,"1200",4,3\n', WEIGHTED),
        (
            "1 2 {'weight': 1.5}\n1 3 {'weight': -2}\n2 3 {'weight': 0}\n3 4 {'weight': 1200}\n",
            WEIGHTED,
        ),
        ("1 2 {}\n1 3 {}\n2 3 {}\n3 4 {}\n", PAW),
        ("1.0e+00 2.0e+00\n1.0e+00 3.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n", PAW),
        ("The paw graph\nnode1,node2\n1,2\n1,3\n2,3\n3,4\n", PAW),
        ("# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n1 3\n2\t3\n3\t4\n", PAW),
        ("0 1\n0 2\n1 2\n2 3\n", {(u - 1, v - 1): 1 for u, v in PAW}),
        ("1 2\n2 3\n", {(1, 2): 1, (2, 3): 1}),
        ("1 2 5\n2 3 1\n1 3 2\n", {(1, 2): 5, (1, 3): 2, (2, 3): 1}),
        ("c d\ne c\np e\n", {("c", "d"): 1, ("c", "e"): 1, ("e", "p"): 1}),
        ("u v\nv w\n", {("u", "v"): 1, ("v", "w"): 1}),
        ("node1,node2\nnode10,node2\n", {("node1", "node2"): 1, ("node2", "node10"): 1}),
        (
            "a\tb\nb c\nc\td\nd\ta\nb\td\na c\nd\te\n",
            dict.fromkeys(map(tuple, ["ab", "ac", "ad", "bc", "bd", "cd", "de"]), 1),
        ),
        (
            "source,target,weight\nAnn Lee,Zoe\u0308,1.5\nbob, Ann Lee ,2\nZoë,Ann Lee,1.5\nAnn Lee,bob,2\n",
            NAMED,
        ),
        ('"Ann Lee" Zoë 1.5\nbob "Ann Lee" 2\n', NAMED),
        (",Ann Lee,Zoë,bob\nAnn Lee,0,1.5,2\nZoë,1.5,0,0\nbob,2,0,0\n", NAMED),
        ("Ann Lee;Zoë;bob\n0;1,5;2\n1,5;0;0\n2;0;0\n", NAMED),
        ("4\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", PAW),
        ("Paw graph\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", PAW),
        ("1,2,3,4\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n", PAW),
        ('"V1" "V2" "V3" "V4"\n"1" 0 1 1 0\n"2" 1 0 1 0\n"3" 1 1 0 1\n"4" 0 0 1 0\n', PAW),
        ("0 1 1\n1 0 0\n1 0 0\n", {(1, 2): 1, (1, 3): 1}),
        ("%MatrixMarket matrix coordinate pattern symmetric \n4 4 4\n2 1\n3 1\n3 2\n4 3\n", PAW),
        ("4 4 4\n2 1\n3 1\n3 2\n4 3\n", PAW),
        (
            GRAPHML.format(
                '<key id="w" attr.name="weight"><default>4</default></key>', '<edge source="2" target="1"/>'
            ),
            {(1, 2): 4},
        ),
        (cities("EUC_2D", "0 0", "1.5 2"), {(1, 2): 3}),
        (cities("CEIL_2D", "0 0", "1 1"), {(1, 2): 2}),
        (cities("MAN_2D", "0 0", "1.3 -2.3"), {(1, 2): 4}),
        (cities("MAX_2D", "0 0", "1.3 -2.6"), {(1, 2): 3}),
        (cities("EUC_3D", "0 0 0", "2 3 6"), {(1, 2): 7}),
        (cities("MAN_3D", "0 0 0", "2 3 6"), {(1, 2): 11}),
        (cities("MAX_3D", "0 0 0", "2 3 6"), {(1, 2): 6}),
        (cities("ATT", "0 0", "10 0").lower(), {(1, 2): 4}),
        # 1°50′ of a great circle with the radius 6378.388 km, rounded up.
        (cities("GEO", "0 0", "0 -1.50"), {(1, 2): math.ceil(6378.388 * math.radians(11 / 6))}),
    ],
)
def test_files_as_people_have_them(read, content, expected):
    graph = read(content)
    assert edges_of(graph) == expected
    assert set(graph.labels) == {vertex for edge in expected for vertex in edge}


@pytest.mark.parametrize(
    "content",
    [
        "p edge 4 1\ne 1 3\n",
        "4 1\n1 3 1\n",
        "1 3\n2\n4\n",
        "# Nodes: 4 Edges: 1\n1 3\n",
        "1\n2\n3\n4\n1 3\n",
        "weight,target,source\n1,3,1\n,,2\n,,4\n",
    ],
)
def test_isolated_vertices_are_kept(read, content):
    graph = read(content)
    assert (graph.labels, edges_of(graph)) == ((1, 2, 3, 4), {(1, 3): 1})


@pytest.mark.parametrize(
    ("content", "order", "edges"),
    [
        ("p edge 2 2\ne 1 2\ne 2 2\n", 2, 1),
        ("p edge 3 3\ne 1 2\ne 1 2\ne 2 3\n", 3, 2),
        ("p edge 3 6\ne 2 1\ne 3 1\ne 3 2\n", 3, 3),
        (GRAPHML.format("", '<edge source="2" target="1" directed="true"/>'), 2, 1),
        (cities("EUC_2D", "0 0", "1 1") + "DEMAND_SECTION\n1 0\n2 5\nEOF\n", 2, 1),
    ],
)
def test_what_no_task_uses_is_ignored_silently(read, content, order, edges):
    graph = read(content)
    assert (graph.order, len(graph.edges)) == (order, edges)


def test_windows_names_are_read(read):
    assert read("Zoë,Ann\nAnn,Šárka\n".encode("cp1252")).labels == ("Ann", "Zoë", "Šárka")


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("# nothing\n", None, "empty"),
        ("p edge 4 4\ne 1 2\ne 1 4\n", 1, "truncated"),
        ("p edge 4 1\ne 1 2\ne 1 4\n", 1, "announces 1 edges"),
        ("p edge 4 2\ne 1 2\ne 1", 3, "expected two vertices"),
        ("p edge 4 1\n\ne 1 5\n", 3, "vertex 5 is out of"),
        ("p edge 4 1\ne 0 1\n", 2, "vertex 0 is out of"),
        ("e 1 2\ne 2 3\n", 1, "'e' does not look like a vertex"),
        ("p cnf 3 1\n1 -2 0\n", 1, "not an undirected graph"),
        ("p edge 1000000000 1\ne 1 2\n", 1, "over the limit"),
        ("1000000000 1\n1 2 1\n", 1, "over the limit"),
        ("p edge 20000 199990000\n", 1, "over the limit"),
        ("3 2\n1 2 1\n2 1 5\n", 3, "conflicting weights, 1.0 and 5.0"),
        ("30 30\n" + LONG + "# note\n\n1 31 1\n", 33, "vertex 31 is out of"),
        (LONG + "1 9 nan\n" + LONG, 30, "'nan' where a finite number"),
        (LONG + "1 9 1e999\n", 30, "finite"),
        ("1 2 1\n2 3 NA\n3 4 1\n", 2, "'NA' where a finite number"),
        ("1 2 x\n2 3\n3 4\n4 1\n", 1, "expected at most 2 cells"),
        ("1 2\n2 3x\n3 4\n", 2, "'3x' does not look like a vertex"),
        ("(1, 2)\n(2, 3)\n(3, 1)\n(1, 4)\n", 1, "does not look like a vertex"),
        ("a #b\n#b c\n", 2, "a comment or an edge"),
        ("1 2\n2 3\n3", 3, "has one cell"),
        ("4\n0 1\n1 2\n2 3\n", 1, "has one cell"),
        ("# Nodes: 4 Edges: 5\n1 2\n2 3\n", 1, "truncated"),
        ("% bip unweighted\n1 1\n1 2\n2 3\n", 1, "each side separately"),
        ("3 2\n1 2\n1 3\n", None, "rudy and edge-list"),
        ("1 2 3\n2 3 1\n3 1 2\n", None, "adjacency-matrix and edge-list"),
        ("1;2;1.200\n2;3;5\n", 1, "decimals or thousands"),
        ("1\t2\t1,200\n2\t3\t5\n", 1, "decimals or thousands"),
        ("1;2;1,5\n2;3;1.200\n", 2, "decimals or thousands"),
        ("0 1 0 0\n1 0 1 0\n0 0 0 1\n0 0 1 0\n", 2, "not symmetric"),
        ("0 1 0\n0 0 1\n1 0 0\n", None, "adjacency-matrix and edge-list"),
        ("0,1,0,0\n1,0,1,0\n0,1,0,1\n", None, "not a square matrix"),
        ("0,NA,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n", 1, "'NA' where a finite number"),
        (f"{BANNER} real general\n2 2 1\n1 2 1\n", None, "not symmetric"),
        (f"{BANNER} complex symmetric\n2 2 1\n2 1 1 1\n", 1, "real or pattern"),
        (f"{BANNER} real symmetric\n2 2 1\n2 1 1,5\n", 3, "decimal points"),
        (f"{BANNER} pattern symmetric\n2 2 1\n2 1 7\n", 3, "expected 2 numbers"),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n", 2, "announces 3 entries"),
        (f"{BANNER} pattern general\n2 3 1\n1 2\n", 2, "square"),
        (cities("EUC_2D", "0 0", order=2), None, "truncated"),
        (cities("EUC_2D", "0 0", order=85900), None, "over the limit"),
        (cities("XRAY1", "0 0", "1 1"), None, "'XRAY1' is not one of"),
        (cities("EUC_2D", "0 0", "1 1").replace("\n2 ", "\n1 "), 5, "its own number"),
        (cities("EUC_2D", "0 0", "1 1").replace("TSP", "ATSP"), None, "'ATSP' is not one of"),
        ("Cxx\nCx\n", 1, "no row joins"),
        ("&DI?AO?\n", 1, "no row joins"),
        (":~~~~~~~~\n", None, "over the limit"),
        (GRAPHML.format("", '<edge source="1" target="3"/>'), None, "'3' is not declared"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>\n<graphml/>', None, "entities"),
        ('{"nodes": [1, 2]}', None, "not in a format that is read"),
        (b"\x89PNG\r\n\x1a\n\0\0", None, "not in a format that is read"),
    ],
)
def test_broken_or_ambiguous_files_are_refused_with_line_and_cause(read, content, line, cause):
    with pytest.raises(InputError, match=rf"graph{f', line {line}' if line else ''}: .*{re.escape(cause)}"):
        read(content)


def test_a_format_or_an_extension_settles_what_is_ambiguous(read):
    content = "3 2\n1 2\n1 3\n"
    assert len(read(content, format="rudy").edges) == len(read(content, "a.rudy").edges) == 2
    assert len(read(content, format="edge-list").edges) == 3
    assert read("s 1\n1 2\n2 t\n", format="edge-list").labels == ("1", "2", "s", "t")
    assert edges_of(read("p edge 2 1\ne 1 2\n", "misnamed.tsp")) == {(1, 2): 1}


def test_long_vertex_numbers_stay_apart(read):
    first = 2**70
    graph = read("".join(f"{first + step} {first + step + 1}\n" for step in range(20)))
    assert graph.labels == tuple(range(first, first + 21))


def test_lines_are_counted_in_a_long_file(read):
    rows = "".join(f"v{vertex},v{vertex + 1},1\n" for vertex in range(4000))
    assert read(rows).order == 4001
    with pytest.raises(InputError, match=r"line 4001: .*conflicting"):
        read(rows + "v3999,v3998,2\n")


def test_bombs_archives_and_damaged_downloads_are_refused(read):
    with pytest.raises(InputError, match="compression bomb"):
        read(gzip.compress(b"\n" * 2**20) * 200)
    with pytest.raises(InputError, match="cannot be read as compressed data"):
        read(gzip.compress(LONG.encode())[:-9])
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("graph.txt", LONG)
    with pytest.raises(InputError, match="Unpack an archive"):
        read(archive.getvalue())


@needs_shared
def test_public_files_give_the_expected_figures():
    rows = list(csv.DictReader((SHARED / "graphs" / "expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        graph = instance(SHARED / "graphs" / row["file"]).graph
        expected = [int(row[column]) for column in ("vertices", "edges", "total_weight")]
        assert [graph.order, len(graph.edges), graph.weights.sum()] == expected, row["file"]
