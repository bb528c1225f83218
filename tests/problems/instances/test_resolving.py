from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import study
from study.errors import InputError
from study.problems.graph.instances.optima import optimum
from study.problems.graph.instances.resolving import check_count, instance, resolve
from study.tasks import TASKS

PATH = "p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n"


@pytest.fixture
def folder(tmp_path):
    base = tmp_path / "graphs [new]"
    for name in ("a/brock10.clq", "a/brock9.clq", "b/brock9.clq", "C125.9.clq", "g05_60.0"):
        (base / name).parent.mkdir(parents=True, exist_ok=True)
        (base / name).write_text(PATH)
    return base


def names(spec, base):
    return [each.name for each in resolve(spec, base)]


def test_files_are_found_from_the_campaigns_folder(folder):
    assert names("a/*.clq", folder) == ["brock9", "brock10"]
    assert names("**/brock9.clq", folder) == ["a/brock9.clq", "b/brock9.clq"]
    assert names(Path("C125.9.clq"), folder) == ["C125.9"]
    assert names({"file": "g05_60.0"}, folder) == ["g05_60.0"]
    assert resolve("a/brock9.clq", folder)[0].family == "brock"


def test_any_graph_can_be_complemented(folder):
    for spec in ("C125.9.clq.c", {"file": "C125.9.clq", "complement": True}):
        (found,) = resolve(spec, folder)
        assert (found.name, found.graph.edges.tolist()) == ("C125.9.c", [[0, 2], [0, 3], [1, 3]])
    assert (
        instance("g10-1.c", complement=True).known == instance("g10-1.c.c").known == instance("g10-1").known
    )
    assert instance("san15-1").known["clique"].value == 4
    assert "max-cut" not in instance("san15-1").known


@pytest.mark.parametrize("name", ["G5-1.c", "G5-1.colour2", "G5-1.c.weighted", "G5-1.colour2.c"])
@pytest.mark.filterwarnings("error")
def test_a_graph_that_lost_its_edge_weights_is_refused_only_for_tasks_that_use_them(name):
    with pytest.raises(InputError, match="cannot keep those of the original"):
        study.problem(name, "maxcut")
    with pytest.raises(InputError, match="cannot keep those of the original"):
        optimum(instance(name), TASKS["max-cut"])
    # G5-1 is complete, so its complement has no edges, and two colours reach two of its vertices.
    assert study.problem(name, "mis-quadratic").optimum == (2 if name == "G5-1.colour2" else 5)


def test_options_describe_the_instance(folder):
    spec = {"file": "C125.9.clq", "label": "mine", "family": "paths", "best_known": {"max-cut": 3}}
    (found,) = resolve(spec, folder)
    assert (found.name, found.family, found.known["max-cut"].value) == ("mine", "paths", 3)


def test_a_name_that_hides_a_file_is_refused(tmp_path):
    (tmp_path / "g7-1").write_text(PATH)
    for name in ("g7-1", "g7-1.c"):
        with pytest.raises(InputError, match=rf"For the file, write \./{name}\."):
            resolve(name, tmp_path)
        assert resolve(f"./{name}", tmp_path)[0].graph.order == 4


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("papre", "Did you mean 'paper"),
        ("C125.9.clg", r"Did you mean 'C125\.9\.clq"),
        ("a/brock8.clq", "no file.*Did you mean 'a/brock9"),
        ("*.tsp", "No file matches"),
        ("a", "is a folder"),
        ("", "neither"),
        ("x" * 500, "neither"),
        ("x" * 5000, "more than 1,000 characters"),
        ("g7-1" + ".line" * 11, "more than 10 suffixes"),
        ("a\0*", "neither"),
        (7, "not a graph"),
        ({"flie": "x"}, "Did you mean 'file"),
        ({"label": "x"}, "exactly one of"),
        ({"name": "g7-1", "complement": "yes"}, "true or false"),
        ({"name": "g7-1", "format": "dimacs"}, "applies to files"),
        ({"file": "C125.9.clq", "format": "dimac"}, "Did you mean 'dimacs"),
        ({"name": "paper", "label": "x"}, "describes one graph"),
        ({"name": "g7-1", "optimum": 3}, "must name the task"),
        ({"name": "g7-1", "optimum": {"maxcut": 3}}, "Did you mean 'max-cut"),
        ({"name": "g7-1", "optimum": {"clique": float("nan")}}, "finite number"),
        ({"name": "g7-1", "optimum": {"clique": 4}, "best_known": {"clique": 4}}, "Keep one"),
        ({"name": "g7-1", "optimum": {"clique": 8}}, "impossible"),
        ({"name": "g7-1", "best_known": {"max-cut": 2.5}}, "whole number"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_entries_are_refused(folder, spec, cause):
    with pytest.raises(InputError, match=cause):
        resolve(spec, folder)


def test_groups_count_with_all_their_graphs_towards_the_limit(tmp_path):
    rounds = [f"landscapes-1-round{number}" for number in range(2, 1389)]  # 1,387 rounds of 36 graphs.
    at_the_limit = [*rounds, {"name": "paper"}, *["g7-1"] * 30, nx.path_graph(3)]
    check_count(at_the_limit)
    with pytest.raises(InputError, match="at most 50,000 graphs"):
        check_count([*at_the_limit, {"file": "mine.clq"}])
    with pytest.raises(InputError, match="at most 50,000 graphs"):
        study.run("quick", tmp_path, instances=["no-such-graph", *rounds, *rounds])


def test_one_instance_is_not_a_group():
    with pytest.raises(InputError, match="is a group"):
        instance("paper")


def test_networkx_keeps_labels_order_and_weights():
    network = nx.Graph([("b", (0, 1), {"weight": -2.5}), ((0, 1), 7)])
    network.add_node(frozenset())
    for source in (network, network.to_directed()):
        graph = instance(source).graph
        assert graph.labels == ("b", (0, 1), 7, frozenset())
        assert (graph.edges.tolist(), graph.weights.tolist()) == ([[0, 1], [1, 2]], [-2.5, 1])


def test_all_kinds_of_matrix_agree():
    network = nx.petersen_graph()
    matrix = nx.to_numpy_array(network)
    with_stored_zeros = sparse.csr_array(matrix + np.eye(10))
    with_stored_zeros.setdiag(0)
    sources = [matrix, matrix > 0, sparse.csr_matrix(matrix), sparse.lil_array(matrix), with_stored_zeros]
    for source in [*sources, nx.to_pandas_adjacency(network)]:
        graph = instance(source).graph
        assert (graph.fingerprint, graph.labels) == (instance(network).graph.fingerprint, tuple(range(10)))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.Graph(), "no vertices"),
        (nx.DiGraph([(1, 2)]), "to_undirected"),
        (nx.Graph([(1, 2, {"weight": "3"})]), "Make it a number"),
        (nx.MultiGraph([(1, 2, {"weight": 3}), (1, 2)]), "conflicting"),
        (np.ones((2, 3)), "square"),
        (np.array([[0, 1], [0, 0]]), "not symmetric"),
        (np.array([[0, np.nan], [np.nan, 0]]), "NaN"),
        (np.eye(2) * 1j, "real number"),
        (sparse.coo_array((10**9, 10**9)), "limit"),
    ],
)
def test_bad_objects_are_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        instance(source)


@pytest.mark.parametrize(
    ("source", "format"),
    [(np.ones((2, 2)) + np.eye(2), "loops=ignore"), (nx.MultiGraph([(1, 2), (2, 1)]), "repeats=merge")],
)
def test_what_could_change_the_optimum_needs_a_setting(source, format):
    with pytest.raises(InputError, match=format):
        instance(source)
    assert instance(source, format=format).graph.weights.tolist() == [1]


def test_two_parts_of_one_file_have_two_names(tmp_path):
    (tmp_path / "q.txt").write_text("2\n2 2\n1 1 3\n1 2 -1\n2 2\n1 1 5\n1 2 -4\n")
    for pattern, ending in (("q.txt", ""), ("*.txt", ""), ("q.txt.line", ".line")):
        specs = [{"file": pattern, "format": f"qubo-max:{part}"} for part in (1, 2)]
        assert [names(spec, tmp_path) for spec in specs] == [[f"q-1{ending}"], [f"q-2{ending}"]]
