import itertools
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import minimize

import study
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import DENSE, WORTH, graph_of, graphs, problem_on, seeded, seeds

UNSOLVED = Optimum(2, None, False, "user")


def moon_moser(order):
    return graph_of(order, [(u, v) for u, v in itertools.combinations(range(order), 2) if u // 3 != v // 3])


@pytest.mark.parametrize("name", DENSE)
@seeded(15)
@given(graphs, seeds)
def test_points_near_an_optimum_lose_no_value(name, graph, seed):
    p = problem_on(graph, name)
    for x in 0.8 * p.maximizer + 0.2 * oracle.points(graph.order, seed, 4):
        assert WORTH[name](p.decode(x).value) >= p(x) - 1e-12


@pytest.mark.parametrize("name", DENSE)
def test_points_on_the_way_up_lose_no_value(name):
    # These come close to what their solution is worth, so a poor rounding would show.
    for seed, density in enumerate([0.1, 0.3, 0.6, 0.9] * 2):
        p = problem_on(oracle.random_graph(30, density, seed, "real"), name, optimum=UNSOLVED)
        path = [np.random.default_rng(seed).random(30) / 5]
        minimize(
            lambda x, p=p: (-p(x), -p.gradient(x)), path[0], jac=True, bounds=p.bounds, callback=path.append
        )
        assert len(path) > 1
        for x in path[:25]:
            assert WORTH[name](p.decode(x).value) >= p(x) - 1e-12


@pytest.mark.parametrize("name", DENSE)
@seeded(15)
@given(graphs)
def test_an_optimal_solution_decodes_to_itself(name, graph):
    optimum = oracle.enumerated(graph, oracle.formula_of(name).task.name)
    p = problem_on(graph, name, optimum=optimum)
    decoded = p.decode(p.maximizer)
    # Rounding may tip a vertex whose two sides are worth the same.
    assert decoded.vertices == optimum.vertices or (name == "maxcut" and graph.weights.any())
    assert decoded.value == pytest.approx(optimum.value)


def test_one_vertex_is_taken_from_each_clique_of_a_disjoint_union():
    cliques = nx.disjoint_union_all([nx.complete_graph(size) for size in (1, 2, 3, 5)])
    p = study.problem(cliques, "mis-fractional")
    assert p(np.ones(11)) == pytest.approx(4)
    assert np.digitize(p.decode(np.ones(11)).vertices, [1, 3, 6]).tolist() == [0, 1, 2, 3]


def test_the_users_labels_come_back():
    network = nx.Graph([("hub", ("a", 1)), ("hub", 7), ("hub", "z")])
    p = study.problem(network, "mis-ratio", "permuted+reflected+interior", seed=4)
    assert set(p.decode(p.maximizer).vertices) == {("a", 1), 7, "z"}


@pytest.mark.parametrize("name", DENSE)
def test_a_large_sparse_graph_with_a_hub_needs_no_dense_matrix(name):
    order = 20_000
    graph = graph_of(order, [(0, v) for v in range(1, order)] + [(v, v + 1) for v in range(1, order - 1)])
    x = np.random.default_rng(0).random(order)
    small = problem_on(graph_of(1, []), name, "interior")
    small.gradient([1]), small.decode([1])  # Loading the kernels is not to be counted.
    tracemalloc.start()
    p = problem_on(graph, name, "interior", optimum=UNSOLVED)
    value, gradient, solution = p(x), p.gradient(x), p.decode(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * (order + len(graph.edges))
    assert np.isfinite(gradient).all()
    assert WORTH[name](solution.value) >= value


@pytest.mark.parametrize("order", [3, 6, 9, 15])
def test_moon_moser_graphs_have_the_most_local_maximisers(order):
    p = problem_on(moon_moser(order), "bomze", optimum=UNSOLVED)
    found = np.array(list(p.local_maximizers()))
    assert len(found) == len(np.unique(found, axis=0)) == 3 ** (order // 3)
    assert p(found) == pytest.approx(1 - 3 / (2 * order))


def test_local_maximisers_come_one_at_a_time():
    first = next(problem_on(moon_moser(150), "bomze", optimum=UNSOLVED).local_maximizers())
    assert sorted(first) == [0] * 100 + [1 / 50] * 50


@pytest.mark.parametrize("variant", ["plain", "permuted+reflected+warped"])
@seeded(15)
@given(graphs, seeds)
def test_local_maximisers_are_the_maximal_cliques(variant, graph, seed):
    subsets = oracle.corners(graph.order)
    valid = np.isfinite(oracle.solution_values(graph, "clique", subsets))
    cliques = [frozenset(np.flatnonzero(subset)) for subset in subsets[valid]]
    maximal = [clique for clique in cliques if not any(clique < other for other in cliques)]
    p = problem_on(graph, "bomze", variant, seed)
    found = list(p.local_maximizers())
    assert sorted(p.decode(x).vertices for x in found) == sorted(tuple(sorted(c)) for c in maximal)
    for x in found:
        nearby = x + np.random.default_rng(seed).normal(0, 1e-4, (50, graph.order))
        assert p(nearby.clip(0, 1)).max() <= p(x) + 1e-14


@pytest.mark.parametrize(("name", "variant"), [("motzkin-straus", "plain"), ("bomze", "rippled")])
def test_local_maximisers_that_are_unknown_are_refused_at_once(name, variant):
    with pytest.raises(study.InputError, match="local maximisers"):
        study.problem("g10-1", name, variant).local_maximizers()
