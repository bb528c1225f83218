"""The two formulations of weighted independent sets, in every variant, against enumeration."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize

import study
from study.problems.graph.reference import reference_value, reference_violation
from study.tasks.task import Optimum
from study_adapters.constraints import violation
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import VARIANTS, problem_on, random_graph

SHAPES = [(1, 0.0, 1), (2, 1.0, 20), (4, 0.0, 1), (6, 0.5, np.pi), (7, 0.3, 1), (8, 0.7, 20)]


def cases(name, variant):
    """Problems with whole, decimal and irrational weights, zeros among them, and their independent sets."""
    for seed, (order, density, unit) in enumerate(SHAPES, 10 * VARIANTS.index(variant)):
        weights = np.random.default_rng(seed).integers(0, 9, order) / unit
        graph = replace(random_graph(order, density, seed, "real"), vertex_weights=weights)
        sets = oracle.corners(order)
        sets = sets[np.isfinite(oracle.solution_values(graph, "independent-set", sets))]
        best = sets[(sets @ weights).argmax()]
        optimum = Optimum(best @ weights, tuple(np.flatnonzero(best)), True, "exact")
        yield problem_on(graph, name, variant, seed, optimum), graph, sets, seed


def test_the_quadratic_is_its_formula_and_with_unit_weights_that_of_the_paper():
    for p, graph, _, seed in cases("mwis-quadratic", "plain"):
        w, a = graph.vertex_weights, oracle.matrices(graph)[0]
        for x in oracle.points(graph.order, seed, 3):
            assert p(x) == pytest.approx(w @ x - x @ (a * np.maximum.outer(w, w)) @ x / 2, abs=1e-12)
    weighted, plain = (study.problem("g10-1", name) for name in ("mwis-quadratic", "mis-quadratic"))
    assert weighted(oracle.points(10, 0)).tolist() == plain(oracle.points(10, 0)).tolist()
    assert weighted.optimum == 5


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", ["mwis-quadratic", "mwis-shor", "mwis-shor * mwis-quadratic"])
def test_maximiser_gradient_and_reference(name, variant):
    for p, graph, sets, seed in cases(name, variant):
        best = (sets @ graph.vertex_weights).max()
        assert p(p.maximizer) == pytest.approx(p.optimum) == best ** (1 + name.count("*"))
        assert p.decode(p.maximizer).value == pytest.approx(best)
        assert violation(p.constraints, p.maximizer) < 1e-15
        assert p.constraints_bind == ("shor" in name)
        x, steps = np.random.default_rng(seed).uniform(0.01, 0.99, graph.order), 1e-7 * np.eye(graph.order)
        assert p.gradient(x) == pytest.approx((p(x + steps) - p(x - steps)) / 2e-7, rel=1e-5, abs=1e-4)
        assert p(x) == pytest.approx(reference_value(graph, p._formulation, p._best, variant, seed, x))
        for constraint in p.constraints:
            slopes = [(constraint.fun(x + step) - constraint.fun(x - step)) / 2e-7 for step in steps]
            assert constraint.jac(x) == pytest.approx(np.transpose(slopes), abs=1e-5)
            expected, _ = reference_violation(graph, p._formulation, variant, seed, x)
            assert violation(p.constraints, x) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("variant", VARIANTS)
def test_no_point_of_the_quadratic_exceeds_the_set_that_it_decodes_to(variant):
    for p, graph, sets, seed in cases("mwis-quadratic", variant):
        starts = oracle.points(graph.order, seed, 3)
        climb = minimize(lambda x, p=p: (-p(x), -p.gradient(x)), starts[0], jac=True, bounds=p.bounds)
        for x in [*starts, climb.x]:
            solution = p.decode(x)
            members = np.isin(np.arange(graph.order), solution.vertices)
            assert (sets == members).all(axis=1).any()
            assert solution.value == pytest.approx(members @ graph.vertex_weights)
            assert p(x) - 1e-12 <= solution.value <= p.optimum + 1e-12


@pytest.mark.parametrize("variant", VARIANTS)
def test_shors_feasible_points_are_the_independent_sets_with_their_weights(variant):
    for p, graph, sets, seed in cases("mwis-shor", variant):
        for y in [*oracle.corners(graph.order)[::3], *oracle.points(graph.order, seed, 3)]:
            x = p._preimage(y)
            feasible = violation(p.constraints, x) < 1e-12
            assert feasible == (np.abs(sets - y).max(axis=1) < 1e-12).any()
            if feasible:
                assert p(x) == pytest.approx(y @ graph.vertex_weights, abs=1e-9)
                assert p(x) - 1e-12 <= p.decode(x).value <= p.optimum + 1e-12


def test_the_graph_comes_back_with_its_labels_and_weights():
    network = nx.Graph()
    network.add_nodes_from([("b", {"weight": 2.5}), ((1, 2), {"weight": 4}), ("alone", {"weight": 1})])
    network.add_edge("b", (1, 2), weight=-3)
    p = study.problem(network, "mwis-shor", "permuted")
    assert nx.utils.graphs_equal(p.graph, network) and list(p.graph) == list(network)
    p.graph.clear()
    assert (len(p.graph), p.optimum) == (3, 5)
