"""`.line`, `.colourK` and `.weighted`, against their definitions and against brute force."""

import itertools
import json
import pickle
import random
import tracemalloc
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import study
from study.cli import app
from study.errors import InputError
from study.graphs.blocks import block_of
from study.problems.graph.instances.derived import derived
from study.problems.graph.instances.optima import optimum
from study.problems.graph.instances.resolving import instance, resolve
from study.tasks import TASKS, Task
from tests.graphs.oracles import AMPLE, to_networkx

pytestmark = pytest.mark.usefixtures("cache_folder")

SETS, WEIGHTED = TASKS["independent-set"], TASKS["weighted-independent-set"]
FORMULATIONS = ["mis-ratio", "mis-product", "mis-fractional", "mis-quadratic"]


def networks(count, largest):
    rng = random.Random(largest)
    for _ in range(count):
        network = nx.gnp_random_graph(rng.randint(2, largest), rng.choice([0.2, 0.5, 0.9]), seed=rng)
        network.add_edge(0, 1)
        yield nx.relabel_nodes(network, dict(enumerate(rng.sample("abcdefghijklmnop", len(network)))))


def labelled_edges(graph):
    return {frozenset(graph.labels[vertex] for vertex in edge) for edge in graph.edges.tolist()}


def best_matching(edges):
    """Of (u, v, weight), by trying each edge in and out."""
    if not edges:
        return 0
    (u, v, weight), *rest = edges
    apart = [edge for edge in rest if not {u, v} & set(edge[:2])]
    return max(best_matching(rest), Fraction(weight) + best_matching(apart))


def most_coloured(network, colours):
    """The most vertices that any proper colouring colours; 0 stands for no colour."""
    edges = nx.convert_node_labels_to_integers(network).edges
    return max(
        np.count_nonzero(given)
        for given in itertools.product(range(colours + 1), repeat=len(network))
        if not any(given[u] == given[v] != 0 for u, v in edges)
    )


def decoded_solutions(found, formulation, best, rng):
    """The solutions of some points, once the optimum is seen to be attained and not exceeded."""
    problem = study.problem(found, formulation)
    assert (problem.optimum, problem.certified) == (best, True)
    assert problem(problem.maximizer) == pytest.approx(best)
    assert problem.decode(problem.maximizer).value == best
    for point in [problem.maximizer, *rng.random((6, problem.dimension)) ** 3]:
        solution = problem.decode(point)
        assert problem(point) - 1e-9 <= solution.value == len(solution.vertices) <= best
        yield solution.vertices


def test_the_graphs_are_those_that_networkx_builds():
    for network, colours in zip(networks(25, 12), itertools.cycle([1, 2, 3, 5])):
        palette = nx.complete_graph(range(1, colours + 1))
        for suffix, expected in (
            ("line", nx.line_graph(network)),
            (f"colour{colours}", nx.cartesian_product(network, palette)),
        ):
            graph = derived(instance(network), [suffix]).graph
            assert sorted(graph.labels) == sorted(expected)
            assert labelled_edges(graph) == set(map(frozenset, expected.edges))
            assert graph.edges.tolist() == sorted(map(sorted, graph.edges.tolist()))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_line_graph_decodes_to_matchings(formulation):
    rng = np.random.default_rng(1)
    for network in networks(10, 7):
        best = best_matching([(u, v, 1) for u, v in network.edges])
        for edges in decoded_solutions(derived(instance(network), ["line"]), formulation, best, rng):
            assert nx.is_matching(network, set(edges))


@pytest.mark.parametrize(("formulation", "colours"), list(zip(FORMULATIONS, [1, 2, 3, 2], strict=True)))
def test_a_product_decodes_to_colourings(formulation, colours):
    rng = np.random.default_rng(2)
    for network in networks(10, 6):
        found, best = derived(instance(network), [f"colour{colours}"]), most_coloured(network, colours)
        for pairs in decoded_solutions(found, formulation, best, rng):
            colour = dict(pairs)
            assert len(colour) == len(pairs) and set(colour.values()) <= set(range(1, colours + 1))
            assert all(colour[u] != colour[v] for u, v in network.subgraph(colour).edges)


@pytest.mark.parametrize("weights", [[0, 1, 2, 7], [0.1, 0.2, 0.3], [1e20, 1, 3, 1e-20]])
def test_edge_weights_make_the_heaviest_matching_the_optimum(weights):
    rng = random.Random(3)
    for network in networks(12, 8):
        nx.set_edge_attributes(network, {edge: rng.choice(weights) for edge in network.edges}, "weight")
        found = derived(instance(network), ["line"])
        best = optimum(found, WEIGHTED)
        edges = [found.graph.labels[vertex] for vertex in best.vertices]
        assert best.certified and nx.is_matching(network, set(edges))
        heaviest = best_matching(list(network.edges(data="weight")))
        assert sum(Fraction(network.edges[edge]["weight"]) for edge in edges) == heaviest
        assert optimum(found, SETS).value == best_matching([(u, v, 1) for u, v in network.edges])
        problem = study.problem(found, "mwis-quadratic")
        assert problem.decode(problem.maximizer).value == problem.optimum == float(heaviest)


def test_a_negative_edge_refuses_only_the_weighted_matching():
    found = derived(instance(nx.Graph([("a", "b", {"weight": -1}), ("b", "c")])), ["line", "colour2"])
    assert optimum(found, SETS).value == 2
    with pytest.raises(InputError, match=r"the edge \('a', 'b'\) has a negative weight"):
        optimum(found, WEIGHTED)


def test_a_large_line_graph_needs_no_search_and_no_time_limit(monkeypatch):
    monkeypatch.delattr(Task, "solve")
    problem = pickle.loads(pickle.dumps(study.problem("hamming9-2.c.line", "mis-quadratic")))
    assert (problem.dimension, problem.optimum, problem.certified) == (2304, 256, True)
    best = optimum(instance("hamming6-2.c.line.weighted.c"), TASKS["clique"], 1e-9)
    assert (best.value, best.certified) == (32, True)


def test_colouring_every_vertex_is_its_own_proof(monkeypatch):
    monkeypatch.setattr("study.tasks.search.sets.CliqueSearch", None)
    monkeypatch.setattr("study.tasks.search.annealing._MOST_STEPS", 10_000_000)
    best = optimum(derived(instance(nx.random_regular_graph(3, 200, seed=1)), ["colour4"]), SETS, AMPLE)
    assert (best.value, best.certified) == (200, True)


def test_vertex_weights_follow_the_dimacs_rule_and_survive():
    weights = instance("hamming8-2.c.weighted.c").graph.vertex_weights
    assert weights[[0, 198, 199, 200]].tolist() == [2, 200, 1, 2]
    assert instance("g7-1.weighted.colour2").graph.vertex_weights[:5].tolist() == [2, 2, 3, 3, 4]
    assert instance("g7-1.weighted").known == instance("g7-1").known
    assert list(instance("g7-1.line.weighted").exact_methods) == ["independent-set"]
    with pytest.raises(InputError, match="vertex weights of its own"):
        instance("G5-1.line.weighted")


def test_suffixes_chain_in_any_order_for_names_files_and_patterns(tmp_path):
    network = to_networkx(instance("g7-1").graph)
    lines = "".join(f"e {u + 1} {v + 1}\n" for u, v in network.edges)
    (tmp_path / "x.clq").write_text(f"p edge 7 16\n{lines}")
    steps = {
        "c": nx.complement,
        "line": nx.line_graph,
        "colour2": lambda graph: nx.cartesian_product(graph, nx.complete_graph(2)),
    }
    for chain in [*itertools.permutations(steps, 2), ("c", "line", "line"), ("line", "c", "c")]:
        expected, ending = network, ".".join(chain)
        for suffix in chain:
            expected = steps[suffix](expected)
        specs = (
            f"g7-1.{ending}",
            f"x.clq.{ending}",
            f"*.clq.{ending}",
            {"name": f"x.clq.{ending}", "format": "dimacs"},
        )
        found = [each for spec in specs for each in resolve(spec, tmp_path)]
        assert len({each.graph.fingerprint for each in found}) == 1
        assert nx.faster_could_be_isomorphic(to_networkx(found[0].graph), expected)
        assert [each.name for each in found[1:]] == [f"x.{ending}".removesuffix(".c.c")] * 3
        assert {each.origin.order for each in found} == {7}
    assert instance("g7-1.line", complement=True).name == "g7-1.line.c"


def test_a_file_keeps_a_name_that_ends_like_a_suffix(tmp_path):
    (tmp_path / "g7-1.line").write_text("p edge 2 1\ne 1 2\n")
    assert [resolve(name, tmp_path)[0].graph.order for name in ("g7-1.line", "g7-1.line.c")] == [2, 2]


@pytest.mark.parametrize("stem", ["g10-1", "san15-1", "hamming4-3", "moon-moser7", "1dc16", "G5-1"])
def test_a_graph_and_all_made_from_it_are_one_block(stem):
    endings = ["", ".c", ".line", ".c.colour2", ".weighted", ".line.c.line"]
    found = [instance(stem + ending) for ending in endings]
    assert {block_of(each.origin or each.graph) for each in found} == {block_of(found[0].graph)}
    assert len({each.family for each in found}) == 1


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("moon-moser400.line", "line graph of moon-moser400: .* edges are over the limit"),
        ("g7-1.colour100000", "with 100000 colours: .* edges are over the limit"),
        ("g7-1.colour999999999999999999", "vertices are over the limit"),
        ("g7-1.colour0", "1 or more"),
        ("hamming3-9.line", "no edges"),
        ("g7-1.colour", r"suffixes are .*\.colourK"),
        ("g7-1.color3.c", r"suffixes are .*\.colourK"),
        ("g7-2.line", "lost"),
        ("g10-3.line", "Did you mean 'g10-"),
    ],
)
def test_what_cannot_be_built_is_refused_before_its_memory_is_taken(name, cause):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            resolve(name, Path())
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_info_gives_pairs_as_lists_and_shows_vertex_weights(capsys):
    app(["info", "G5-1.line", "--solve", "weighted-independent-set", "--json"], standalone_mode=False)
    facts, network = json.loads(capsys.readouterr().out), to_networkx(instance("G5-1").graph)
    edges = list(network.edges(data="weight"))
    assert facts["vertex_weights"] == [weight for *_, weight in edges]
    assert facts["total_vertex_weight"] == network.size("weight")
    assert facts["optimum"] == best_matching(edges)
    assert facts["optimum"] == sum(network.edges[u - 1, v - 1]["weight"] for u, v in facts["solution"])
