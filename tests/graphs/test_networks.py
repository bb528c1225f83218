"""GML, GEXF, Pajek and sparse6, above all where networkx by itself gives another graph."""

import re

import pytest

from study.errors import InputError
from tests.graphs.helpers import advice, spelled

pytestmark = pytest.mark.filterwarnings("error")

NODES = "node [ id 1 ] node [ id 2 ] node [ id 3 ]"
VERTICES = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'


def gml(*edges, nodes=NODES):
    listed = "".join("edge [ source {} target {} {} ]\n".format(*f"{edge} ".split(" ", 2)) for edge in edges)
    return f'Creator "one\n\nprogram"\n# a 5" disk\ngraph\n[\n{nodes}\n{listed}]\n'


def gexf(edges, above="", graph="", nodes='<node id="1"/><node id="2"/><node id="3"/>'):
    body = f"<graph {graph}>{above}<nodes>{nodes}</nodes><edges>{edges}</edges></graph>"
    return f'<?xml version="1.0"?>\n<gexf xmlns="http://www.gexf.net/1.3">{body}</gexf>'


def graphml(key, data, target=2):
    nodes = '<node id="1"/><node id="2"/><node id="3"/>'
    return f'<graphml>{key}<graph>{nodes}<edge source="1" target="{target}">{data}</edge></graph></graphml>'


KEY = '<key id="k" for="edge" attr.name="{}">{}</key>'
WEIGHT = (
    '<attributes class="edge"><attribute id="0" title="Weight"><default>4</default></attribute></attributes>'
)
EDGE = '<edge source="1" target="2"/>'


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (gml("1 2 weight 1e-05", '2 3 weight "2.5" label "1e5 #"'), "1-2:1e-05 2-3:2.5"),
        (gml("1 2 value 3", "2 3"), "1-2:3 2-3"),
        (gml("1 2 value 3 weight 2"), "1-2:2"),
        (gml("1 2", nodes='node [ id 1 label "x" ] node [ id 2 label "x" ] node [ id 3 ]'), "1-2"),
        (gml("1 2", nodes=re.sub(r"id (\d)", r'id \1 label "é\1"', NODES)), "é1-é2"),
        (
            gexf('<edge id="0" source="1" target="2" weight="2"/><edge id="0" source="2" target="3"/>'),
            "1-2:2 2-3",
        ),
        (gexf(EDGE, WEIGHT), "1-2:4"),
        (gexf(EDGE + '<edge source="3" target="2" type="directed"/>'), "1-2 2-3"),
        (gexf('<edge source="1" target="2" start="2020"/>', graph='mode="dynamic"'), "1-2"),
        ("*Vertices 3\n*Edges\n1 2\n", "1-2"),
        ('*vertices 3\n1 "x"\n2 "x"\n3 "y"\n*edges\n1 3 2.5\n2 3 c Blue\n', "1-3:2.5 2-3"),
        ('*Vertices 3\n2 O\'Neil\n1 "a b"\n3 c\\d\n*Edges 2\n1 2\n\n2 3\n', "a b-O'Neil O'Neil-c\\d"),
        (VERTICES + "*Arcs\n*Edges\n1 2\n", "a-b"),
        (VERTICES + "*Edges\n1 2\n*Arcs\n3 2\n", "a-b b-c"),
        (VERTICES + "*Edgeslist\n1 2 3\n", "a-b a-c"),
        (VERTICES + "*Matrix\n0 0.5 0\n0.5 0 1\n0 1 0\n", "a-b:0.5 b-c"),
        ("*Vertices 3 1\n*Matrix\n1 2\n", "1-2 1-3:2"),
        (f"*Network n\n{VERTICES}*Edges\n1 2\n*Partition p\n*Vertices 3\n1\n1\n2\n", "a-b"),
        (graphml(KEY.format("weight", "<default>4</default>"), ""), "1-2:4"),
        (graphml(KEY.format("colour", ""), '<data key="k">7</data>'), "1-2"),
    ],
)
def test_files_give_the_graph_that_they_mean(read, content, edges):
    graph = read(content)
    assert (graph.order, re.sub(" (3|c|é3)$", "", spelled(graph))) == (3, edges)


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (
            graphml(KEY.format("km", ""), '<data key="k">7</data>'),
            {"weight=km": "1-2:7 3", "weight=none": "1-2 3"},
        ),
        (gml("1 2", "1 2"), {"repeats=merge": "1-2 3", "repeats=add": "1-2:2 3"}),
        (gml("1 2 value 3", "2 1 value 4", nodes=f"directed 1 {NODES}"), {"repeats=add": "1-2:7 3"}),
    ],
    ids=["attribute", "parallel", "directed"],
)
def test_what_could_change_the_weights_is_refused_with_the_options(read, content, answers):
    with pytest.raises(InputError) as caught:
        read(content)
    assert {option: spelled(read(content, format=option)) for option in advice(caught.value)} == answers


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gml("1 4"), "undefined target 4"),
        (gml('1 2 weight "heavy"'), "has the weight 'heavy'"),
        (gml("1 2 weight 1", "2 1 weight 2"), "conflicting weights"),
        (gml("1 2 weight " + "9" * 400), "finite"),
        ("graph [ node [ id 1 ] " + "a [ " * 5000 + "] " * 5001, "nesting is over the limit"),
        (graphml("", "", target=4), "'4' is not declared"),
        (graphml("", "<graph/>"), "nested graphs"),
        (gexf('<edge source="1" target="4"/>'), "'4' is not declared"),
        (gexf(EDGE, nodes='<node id="1"/><node id="2"/><node id="1"/>'), "used twice"),
        (gexf(EDGE, nodes='<node id="1"><nodes><node id="2"/></nodes></node>'), "nested"),
        (
            gexf('<edge id="0" source="1" target="2" weight="2"/><edge id="0" source="1" target="2"/>'),
            "conflicting",
        ),
        (gexf(EDGE).replace("\n", '<!DOCTYPE gexf [<!ENTITY a "b">]>'), "entities"),
        (VERTICES + "*Edges\n1 4\n", "'4' is not declared"),
        (VERTICES + "*Edges\n1 2 1,5\n", "the weight '1,5'"),
        (VERTICES + "*Edges 2\n1 2\n", "announces 2 edges"),
        (VERTICES, "and then .Edges"),
        ("*Vertices 2000000000\n*Edges\n", "over the limit"),
        (":~~~~~~~~\n", "over the limit"),
    ],
    ids=lambda value: value[-40:],
)
def test_faults_are_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


GRAPH = '<graph><node id="1"/><node id="2"/><node id="3"/><edge source="2" target="{}"/></graph>'


@pytest.mark.parametrize(
    ("format", "content"),
    [
        ("gml", gml("1 2") + gml("2 3")),
        ("graphml", f"<graphml>{GRAPH.format(1)}{GRAPH.format(3)}</graphml>"),
        ("pajek", "*Network a\n*Vertices 3\n*Edges\n1 2\n*Network b\n*Vertices 3\n*Edges\n2 3\n"),
        ("pajek", '*Vertices 3\n*Edges :1 "likes"\n1 2\n*Edges :2 "hates"\n2 3\n'),
        ("graph6", "B_\nBG\n"),
        ("sparse6", ">>sparse6<<:Bf\n:Bp\n"),
    ],
)
def test_one_of_several_graphs_is_chosen_by_its_number(read, format, content):
    with pytest.raises(InputError, match=f"holds 2 .*--format {format}:1"):
        read(content)
    assert [spelled(read(content, format=f"{format}:{number}")) for number in (1, 2)] == ["1-2 3", "2-3 1"]
    for part in ("0", "3", "A"):
        with pytest.raises(InputError, match="from 1 to 2"):
            read(content, format=f"{format}:{part}")
