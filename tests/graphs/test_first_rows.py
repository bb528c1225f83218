"""Rows that could be a header, a title, counts or data."""

import random
import warnings

import networkx as nx
import pandas as pd
import pytest

from study.errors import InputError
from tests.graphs.test_files import GRAPHML, PAW, edges_of

pytestmark = pytest.mark.filterwarnings("error")

GENES = ["TP53 MDM2", "EGFR GRB2", "GRB2 SOS1", "MTOR RPTOR", "MDM2 EGFR"]
PAIRS = [(4, 3), (2, 3), (1, 3), (2, 1)]


def lines(rows):
    return rows.replace("/", "\n").replace("#N\nA", "#N/A") + "\n"


def spelled(graph):
    return " ".join(f"{u}-{v}" + f":{w:g}" * bool(w != 1) for (u, v), w in edges_of(graph).items())


def pairs_of(graph):
    return set(map(frozenset, edges_of(graph)))


@pytest.mark.parametrize("place", range(1, len(GENES) + 1))
@pytest.mark.parametrize("row", ["TSC1 TSC2", "head tail", "i j", "start end", "V1 V2", "row col"])
def test_an_edge_that_reads_like_a_header_costs_no_edges(read, row, place):
    rows = [*GENES[:place], row, *GENES[place:]]
    graph = read("\n".join([*rows, ""]))
    assert (graph.order, pairs_of(graph)) == (9, {frozenset(row.split()) for row in rows})


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("columns", [["user", "friend"], ["x", "y"], ["u", "v"], ["from", "to"], None])
def test_the_index_of_a_data_frame_is_no_vertex(read, columns, separator):
    frame = pd.DataFrame(PAIRS, columns=columns)
    assert edges_of(read(frame.to_csv(sep=separator))) == PAW
    assert edges_of(read(frame.assign(weight=1).to_csv(sep=separator))) == PAW


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_matrices_with_only_row_labels_or_with_blanks(read, separator):
    for seed in range(20):
        network = nx.gnp_random_graph(3 + seed % 6, 0.5, seed=seed)
        network = nx.convert_node_labels_to_integers(network, seed % 3)
        frame = nx.to_pandas_adjacency(network, dtype=int)
        for text in (
            frame.to_csv(sep=separator, header=False),
            frame.where(frame != 0).to_csv(sep=separator),
        ):
            graph = read(text)
            assert (graph.labels, pairs_of(graph)) == (tuple(network), set(map(frozenset, network.edges)))


@pytest.mark.parametrize(
    ("rows", "edges"),
    [
        ("cat dog/dog bone/head tail/bone meat", "bone-dog bone-meat cat-dog head-tail"),
        ("gene1,gene2/TP53,MDM2/MDM2,EGFR", "EGFR-MDM2 MDM2-TP53"),
        ("source,target,weight/source,a,1/a,target,2", "a-source a-target:2"),
        ('"","x","y"/"1",3,2/"2",2,1', "1-2 2-3"),
        ("From Ayr to Bath/1 2/2 3", "1-2 2-3"),
        ("0,1/0,2/1,2", "0-1 0-2 1-2"),
        ("1 2 5/2 3 7/3 4 1/4 1 2", "1-2:5 1-4:2 2-3:7 3-4"),
        ("TSC1,TSC2,MTOR/0,1,1/1,0,0/1,0,0", "TSC1-TSC2 TSC1-MTOR"),
        (",a,b,c,d/a,,1,1,/b,1,,,/c,1,,,1/d,,,1,", "a-b a-c c-d"),
    ],
)
def test_what_is_plain_is_read_without_a_warning(read, rows, edges):
    assert spelled(read(lines(rows))) == edges


@pytest.mark.parametrize(
    ("rows", "edges", "note"),
    [
        ("TSC1 TSC2/a b/b c", "TSC1-TSC2 a-b b-c", "1: this row is taken as an edge"),
        ("i j/a b/b c", "a-b b-c i-j", "1: this row is taken as an edge"),
        ("nodeA nodeB/nodeC nodeD", "nodeA-nodeB nodeC-nodeD", "1: this row is taken as an edge"),
        ("Graph A/A B", "A-B A-Graph", "1: this row is taken as an edge"),
        ("source,target/source,a", "a-source source-target", "1: this row is taken as an edge"),
        ("head tail/cat dog", "cat-dog", "1: this row is taken as a header"),
        ("0,1/a,b/b,c", "a-b b-c", "1: this row is taken as a header"),
        ("a b/source target/c d", "c-d", "1: 'a b' is taken as a title"),
        ("Graph 1/1 2/2 3", "1-2 2-3", "1: 'Graph 1' is taken as a title"),
        ("x,y,/2,1,0/2,3,1", "1-2:0 2-3", "1: 'x,y,' is taken as a title"),
        ("a b/#python b/b c", "a-b b-c", "2: this row is taken as a comment"),
        ("1 3/1,2/2,3/3,4", "1-2 2-3 3-4", "1: '1 3' is taken as a title"),
        ("source,target/A,B/Source,Target/B,C", "A-B B-C", "3: the header is repeated"),
        ("u v w/1 2 5/u v w/2 3 4", "1-2:5 2-3:4", "3: the header is repeated"),
        ("0,1/1,2/2,3", "0-1 1-2 2-3", "1: .* as pandas does"),
        ("0,1,2/1,2,5/2,3,7/3,1,1", "0-1:2 1-2:5 1-3 2-3:7", "1: .* as pandas does"),
        ("0,1,2/0,2,5/2,3,7/3,1,1", "0-1:2 0-2:5 1-3 2-3:7", "1: .* as pandas does"),
        ('"x" "y"/"1" 3 2/"2" 2 1', "1-2 2-3", "1: .* taken as row numbers"),
        (",x,y/7,3,2/9,2,1", "1-2 2-3", "1: .* from the columns 'x' and 'y'"),
        (",x,y,z/0,3,2,7/1,2,1,8", "1-2:8 2-3:7", "1: the column 'z' is taken as the weight"),
        ("0,5,2/1,2,3/2,3,4/3,4,5", "0-5:2 1-2:3 2-3:4 3-4:5", "1: the first column counts the rows"),
        ("# weight source target/1 3 2/1 2 3", "1-2:3 1-3:2", "1: this comment is ignored"),
        ("5 4/1 2/2 3/3 4", "1-2 2-3 3-4 4-5", "1: .* counts vertices and edges"),
        ("4 5/1 2/1 3/1 4", "1-2 1-3 1-4 4-5", "1: .* counts vertices and edges"),
        ("5 4/1 2/2 3/3 4/4 6", "1-2 2-3 3-4 4-5 4-6", "1: .* counts vertices and edges"),
        ("1 2 {}/2 3 {'cost': 2.5}", "1-2 2-3", "2: edge attributes .* 'cost'"),
        ("1 2 {'weight': 2, 'a': 1}/2 3 {'b': 1}", "1-2:2 2-3", "1: edge attributes .* 'a'"),
        (",a,b,c/a,,2,/b,2,,/c,,,", "a-b:2", "2: empty cells are taken as no edge"),
    ],
)
def test_a_guess_gets_one_warning(read, rows, edges, note):
    with pytest.warns(UserWarning, match=f"line {note}") as caught:
        assert spelled(read(lines(rows))) == edges
    assert len(caught) == 1


def test_a_graphml_length_stored_as_text_gets_a_warning(read):
    key = '<key id="d" for="edge" attr.name="length" attr.type="string"/>'
    with pytest.warns(UserWarning, match="'length' is ignored"):
        graph = read(GRAPHML.format(key, '<edge source="1" target="2"><data key="d">7</data></edge>'))
    assert spelled(graph) == "1-2"


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ("4 6/1 2/1 3/1 4/2 3/2 4/3 5", 1, "rudy or edge-list"),
        ("1 2/2 3/3 4/source target/4 5", 4, "a header among the edges"),
        ("a b/b c/c d/source target", 4, "a header among the edges"),
        ("a b/b c/node1 node2/c d", 3, "a header among the edges"),
        ("source,target/a,b/from,to/b,c", 3, "a header among the edges"),
        ("1 2/2 3/u v/3 4", 3, "does not look like a vertex"),
        ("1,2/#REF!,3/2,3", 2, "'#REF!' does not look like a vertex"),
        ("a,b/#N/A,c/b,c", 2, "'#N/A' does not look like a vertex"),
        ("l 2/2 3/3 4", 1, "does not look like a vertex"),
        ("0,1,2,3/1,0,1,2/2,1,0,1", 3, "not a square matrix"),
        (",a,b,c/a,0,,1/b,,0,0/c,1,0,0", 2, "missing value"),
        (",a,b,c/a,,1,1/b,1,,/c,1", 4, "has 2 fields"),
        (",a,b,c/a,,1,1/b,1,,", 3, "not a square matrix"),
        (",a,b,c/a,,1,1/b,,,/c,,,", 2, "not symmetric"),
    ],
)
def test_what_cannot_be_guessed_is_refused(read, rows, line, cause):
    with pytest.raises(InputError, match=f"line {line}: .*{cause}"):
        read(lines(rows))


def test_damaged_counted_pairs_never_pass_in_silence(read):
    rng = random.Random(3)
    for _ in range(150):
        order = rng.randint(5, 30)
        network = nx.gnm_random_graph(order, rng.randint(order - 1, 2 * order), seed=rng)
        rows = [f"{u + 1} {v + 1}" for u, v in network.edges]
        damaged = rng.choice([rows[: rng.randint(1, len(rows) - 1)], [*rows[:-1], f"1 {order + 1}"]])
        content = "\n".join([f"{order} {len(rows)}", *damaged, ""])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                read(content)
            except InputError:
                continue
        assert any("counts vertices and edges" in str(note.message) for note in caught), content
