"""Rows that could be a header, a title, counts or data, and the settings that say which."""

import random

import networkx as nx
import pandas as pd
import pytest

from study.errors import InputError
from tests.graphs.helpers import advice, lines, spelled

pytestmark = pytest.mark.filterwarnings("error")

GENES = ["TP53 MDM2", "EGFR GRB2", "GRB2 SOS1", "MTOR RPTOR", "MDM2 EGFR"]


@pytest.mark.parametrize("row", ["TSC1 TSC2", "head tail", "i j", "start end", "V1 V2", "row col"])
def test_an_edge_that_reads_like_a_header_costs_no_edges(read, row):
    graph = read("\n".join([*GENES[:2], row, *GENES[2:]]))
    assert (graph.order, len(graph.edges)) == (9, 6)


@pytest.mark.parametrize("columns", [["user", "friend"], ["u", "v"], ["from", "to"], None])
def test_the_index_of_a_data_frame_is_no_vertex(read, columns):
    frame = pd.DataFrame([(4, 3), (2, 3), (1, 3), (2, 1)], columns=columns)
    assert spelled(read(frame.to_csv())) == "1-2 1-3 2-3 3-4"
    assert spelled(read(frame.assign(weight=2).to_csv(sep="\t"))) == "1-2:2 1-3:2 2-3:2 3-4:2"


@pytest.mark.parametrize(
    ("rows", "edges"),
    [
        ("gene1,gene2/TP53,MDM2/MDM2,EGFR", "EGFR-MDM2 MDM2-TP53"),
        ("source,target,weight/source,a,1/a,target,2", "a-source a-target:2"),
        ('"","x","y"/"1",3,2/"2",2,1', "1-2 2-3"),
        ("From Ayr to Bath/1 2/2 3", "1-2 2-3"),
        ("von,nach/1,2/2,3", "1-2 2-3"),
        ("Roads;;/;;/von;nach;Weight/Ayr;Bath;2,5", "Ayr-Bath:2.5"),
        (",,/,from,to/,a,b/,b,c", "a-b b-c"),
        ("# weight source target/5 3 2/7 2 1", "1-2:7 2-3:5"),
        ("source,target/A,B/source,target/B,C", "A-B B-C"),
        ("source,target/1,3,5/1,2,7", "1-2:7 1-3:5"),
        ("Id,Label,Source,Target,Colour/0,x,Ann,Bob,red/1,y,Bob,Cyd,blue", "Ann-Bob Bob-Cyd"),
        ("source,target,weight,age/1,2,3,4", "1-2:3"),
        ("source target timestamp/1 2 1600000000/2 3 1600000001", "1-2 2-3"),
        ("% sym posweighted/1 2 5 1600000000/2 3 1 1600000001", "1-2:5 2-3"),
        ("1 2 5/2 3 7/3 4 1/4 1 2", "1-2:5 1-4:2 2-3:7 3-4"),
        ("1 2/2 1/2 3/3 3", "1-2 2-3"),
        ("10115 20095/20095 80331", "10115-20095 20095-80331"),
        ("Li,Ann/Ann,LI", "Ann-LI Ann-Li"),
        ("1 2 {'weight': 2, 'a': 1}/2 3 {'color': 'red'}", "1-2:2 2-3"),
        ("4 4/0 1/1 2/2 3/0 3", "0-1 0-3 1-2 2-3"),
        ("5 2/0 1 3/1 2 4", "0-1:3 1-2:4 3 4"),
        ("3 6/0 1/1 0/1 2/2 1/0 2/2 0", "0-1 0-2 1-2"),
        ("3/0 1 2/1 0 3/2 3 0", "1-2 1-3:2 2-3:3"),
        ("TSC1,TSC2,MTOR/0,1,1/1,0,0/1,0,0", "TSC1-TSC2 TSC1-MTOR"),
        (",a,b,c,d/a,,1,1,/b,1,,,/c,1,,,1/d,,,1,", "a-b a-c c-d"),
        (",A,B,C,Notes/a,0,2,0,x/b,2,0,3,x/c,0,3,0,x", "a-b:2 b-c:3"),
        ("c,b,a,/0,2,0,a/3,0,2,b/0,3,0,c", "a-b:2 b-c:3"),
        (",1,1,0/1,,0,0/1,0,,2/0,0,2,", "1-2 1-3 3-4:2"),
        ("1,1,0,0/1,1,1,0/0,1,1,0/0,0,0,1", "1-2 2-3 4"),
        (",a,b/a,False,True/b,TRUE,FALSE", "a-b"),
        ("DL N = 4/Data:/0 1 0 0/1 0 1 0/0 1 0 0/0 0 0 0", "1-2 2-3 4"),
    ],
)
def test_a_table_with_one_reading_needs_no_option(read, rows, edges):
    assert spelled(read(lines(rows))) == edges


@pytest.mark.parametrize(
    ("rows", "answers"),
    [
        ("TSC1 TSC2/a b/b c", {"header=yes": "a-b b-c", "header=no": "TSC1-TSC2 a-b b-c"}),
        ("node1,node2/node3,node4", {"header=yes": "node3-node4", "header=no": "node1-node2 node3-node4"}),
        ("0 1 2/0 2 5/2 1 7", {"header=yes": "0-2:5 1-2:7", "header=no": "0-1:2 0-2:5 1-2:7"}),
        ("a b/source target/c d", {"lines=2-": "c-d", "header=no": "a-b c-d source-target"}),
        ("source,target,km/1,2,5/2,3,7", {"weight=km": "1-2:5 2-3:7", "weight=none": "1-2 2-3"}),
        ("from,to,cost,length/1,2,5,6", {"weight=cost": "1-2:5", "weight=none": "1-2"}),
        ("1 2 {}/2 3 {'cost': 2.5}", {"weight=cost": "1-2 2-3:2.5", "weight=none": "1-2 2-3"}),
        ("1 2 1600000000/2 3 1600000500", {"weight=3": "1-2:1.6e+09 2-3:1.6e+09", "weight=none": "1-2 2-3"}),
        ("team,who,whom,weight/x,a,b,2/y,b,c,3", {"source=1,target=2": "a-x:2 b-y:3"}),
        ("0,3,2/1,2,1/2,3,1", {"index=yes": "1-2 1-3 2-3", "index=no": "0-3:2 1-2 2-3"}),
        ('"x" "y"/"7" 3 2/"9" 2 1', {"index=yes": "1-2 2-3"}),
        ("Graph 1/1 2/2 3", {"lines=2-": "1-2 2-3"}),
        ("a b/#python b/b c", {"comments=yes": "a-b b-c", "comments=no": "#python-b a-b b-c"}),
        ("1 2/2 4", {"vertices=4": "1-2 2-4 3", "vertices=3": "1-2 2-4"}),
        ("# Nodes: 4 Edges: 2/1 2/2 9", {"vertices=3": "1-2 2-9"}),
        ("1 2/1 2/2 3", {"repeats=merge": "1-2 2-3", "repeats=add": "1-2:2 2-3"}),
        ("1 2 4/2 1 4/2 3 1/3 4 1", {"repeats=merge": "1-2:4 2-3 3-4", "repeats=add": "1-2:8 2-3 3-4"}),
        ("1 2 4/2 1 3", {"repeats=add": "1-2:7"}),
        ("0 1 0 0/0 0 2 0/0 0 0 3/0 0 0 0", {"repeats=add": "1-2 2-3:2 3-4:3"}),
        ("1;2;1.200/2;3;5", {"decimal=point": "1-2:1.2 2-3:5", "decimal=comma": "1-2:1200 2-3:5"}),
        ("1;2;1,5/2;3;1.200,5", {"decimal=comma": "1-2:1.5 2-3:1200.5"}),
        ('a,b,"1,250.5"/b,c,2', {"decimal=point": "a-b:1250.5 b-c:2"}),
        ("3 2/1 2/1 3", {"rudy": "1-2 1-3", "edge-list": "1-2 1-3 2-3"}),
        ("4 5/1 2/1 3/1 4", {"edge-list": "1-2 1-3 1-4 4-5", "lines=2-": "1-2 1-3 1-4"}),
        ("4/0 1/1 2/2 3", {"edge-list": "0-1 1-2 2-3 4", "lines=2-": "0-1 1-2 2-3"}),
        ("from,to/a,b/b,c/My notes", {"edge-list": "a-b b-c My notes", "lines=1-3": "a-b b-c"}),
        ("s 1/1 2/2 t", {"edge-list": "1-2 1-s 2-t"}),
        ("s t/t u/1 2/2 3/3 4/4 5", {"edge-list": "1-2 2-3 3-4 4-5 s-t t-u"}),
        ("0 2 1/3 0 1/1 2 0", {"edge-list": "0-2 0-3 1-2:0"}),
        (",a,b,c/a,0,,1/b,,0,0/c,1,0,0", {"blanks=zero": "a-c b"}),
        (",1,2,3/1,,4,5/2,4,,6/3,5,6,", {"header=yes": "1-2:4 1-3:5 2-3:6"}),
        ("-4,3,0,0/3,-2,1,0/0,1,0,0/0,0,0,0", {"loops=ignore": "1-2:3 2-3 4"}),
    ],
)
def test_a_table_with_two_readings_is_refused_with_the_options(read, rows, answers):
    with pytest.raises(InputError) as caught:
        read(lines(rows))
    assert set(answers) <= set(advice(caught.value))
    assert {option: spelled(read(lines(rows), format=option)) for option in answers} == answers


@pytest.mark.parametrize(
    ("rows", "format", "edges"),
    [
        ("x,a,b,9,2/y,b,c,9,3", "source=2,target=3,weight=5", "a-b:2 b-c:3"),
        ("Von,Nach,Gewicht (kg)/a,b,2", "Edge-List, header=yes, weight=Gewicht (kg)", "a-b:2"),
        ("k,x,y/7,a,b/9,b,c", "index=yes", "a-b b-c"),
        ("a;1,b/b,c;2", "separator=comma", "a;1-b b-c;2"),
        ("1 2/2 3", "vertices=5", "1-2 2-3 4 5"),
        ("2 3/1 1 4/1 2 5/2 2 1", "rudy", "1-2:5"),
        ("7,8,9,5/0,1,0,0/1,0,0,0/0,0,0,1/0,0,1,0", "header=yes", "7-8 9-5"),
    ],
)
def test_settings_that_no_message_suggests(read, rows, format, edges):
    assert spelled(read(lines(rows), format=format)) == edges


@pytest.mark.parametrize(
    ("format", "cause"),
    [
        ("heder=yes", "Did you mean 'header'"),
        ("header=maybe", r"header=yes\|no"),
        ("weight=km", "no column or attribute 'km'"),
        ("source=1", "`source` and `target`"),
        ("layout=matrix", "does not apply"),
        ("edge-list:2", "holds one graph"),
        ("clq", "no graph format"),
        ("mat", "the file is text"),
    ],
)
def test_a_wrong_format_is_refused(read, format, cause):
    with pytest.raises(InputError, match=cause):
        read(lines("from,to/1,2/2,3"), format=format)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1 2/2 3/3 4/source target/4 5", "could be an edge, but line 4 looks like the header"),
        ("source,target/a,b/from,to/b,c", "line 3: 'from' does not look like a vertex"),
        ("1,2/#REF!,3/2,3", "line 2: '#REF!' does not look like a vertex"),
        ("a,b/#N/A,c/b,c", "line 2: '#N/A' does not look like a vertex"),
        ("l 2/2 3/3 4", "line 1: 'l' does not look like a vertex"),
        ("1 3/1,2/2,3/3,4", "line 1: '1 3' does not look like a vertex"),
        ("from,to,weight/a,b,2/b,c,/a,c,1", "line 3: found an empty cell"),
        ("from,to,weight/a,b,1,5/a,c,2,5", "line 2: expected at most 3 cells"),
        (",2,5/2,3,1/3,4,2/2,4,1", "line 1: expected two vertices"),
        ("from,to,weight/a,b,2/Total,,2", "line 3: expected two vertices"),
        ("Id,Label/0,Ann/1,Bob/2,Cyd", "no header says which two columns"),
        (",Ayr,Bath,Cork,Derby", "no header says which two columns"),
        ("0,1,2,3/1,0,1,2/2,1,0,1", "diagonal"),
        (",a,b,c/a,0,1,1/b,1,0,0", "column 4 has numbers but no row"),
        (",a,b,c/a,,1,1/b,,,/c,,,", "line 2: not symmetric"),
        (",a,b,c/a,0,1,1/x,1,0,0/c,1,0,0", "line 3: the row 'x' has no column"),
        (",a,b,c,Total/a,0,1,2,3/b,1,0,0,1/c,2,0,0,2/Total,3,1,2,", "'Total' and its column"),
        ("0 1 1 0/1 0 1/1 1 0 1/0 0 1 0", "line 2: expected 4 cells"),
        ("% sym dynamic/1 2 +1 10/1 2 -1 20", "`dynamic`"),
    ],
)
def test_a_damaged_table_is_refused(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(lines(rows))


def test_damaged_counted_pairs_are_refused(read):
    rng = random.Random(3)
    for _ in range(40):
        order = rng.randint(5, 30)
        network = nx.gnm_random_graph(order, rng.randint(order - 1, 2 * order), seed=rng)
        rows = [f"{u + 1} {v + 1}" for u, v in network.edges]
        damaged = rng.choice([rows[: rng.randint(1, len(rows) - 1)], [*rows[:-1], f"1 {order + 1}"]])
        with pytest.raises(InputError):
            read("\n".join([f"{order} {len(rows)}", *damaged, ""]))
