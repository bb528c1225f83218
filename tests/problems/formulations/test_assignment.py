"""The two formulations of quadratic assignment, against enumeration of the permutations."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize

import study
from study.graphs.constructions import assignment_graph
from study.problems.graph.formulations.builtin import qap_penalties
from study.problems.graph.reference import reference_value, reference_violation
from study.problems.graph.variants.names import CHANGES
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.tasks.test_assignment import KINDS, cost, matrices, permutations

NAMES = ("qap-box", "qap-birkhoff")


@cache
def solved(size, kind):
    """The matrices, their graph, the cost of every permutation, and the optimum by enumeration."""
    flows, distances = matrices(size, kind)
    costs = np.array([cost(flows, distances, each) for each in permutations(size)])
    best = np.arange(size) * size + permutations(size)[costs.argmin()]
    optimum = Optimum(-costs.min(), tuple(best), True, "exact")
    return flows, distances, assignment_graph(flows, distances, kind), costs, optimum


def problem_of(size, kind, name, variant="plain"):
    *_, graph, _, optimum = solved(size, kind)
    return oracle.problem_on(graph, name, variant, size, optimum)


def indicators(size):
    return np.eye(size)[permutations(size)].reshape(-1, size * size)


def feasible_points(size, name, seed):
    """Mixtures of permutations; for the box also partial assignments, clashes and arbitrary points."""
    rng, corners = np.random.default_rng(seed), indicators(size)
    mixtures = [
        rng.dirichlet(np.full(count, 0.5)) @ corners[rng.integers(len(corners), size=count)]
        for count in (2, 2, 2, 3, 5, 30) * 5
    ]
    if name == "qap-birkhoff":
        return np.array([*mixtures, np.full(size * size, 1 / size)]).clip(0, 1)
    near = np.abs(
        corners[rng.integers(len(corners), size=40)] - (rng.random((40, size * size)) < 2 / size**2)
    )
    return np.vstack(
        [np.clip(mixtures, 0, 1), near, oracle.points(size * size, seed, 5), np.zeros(size * size)]
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", NAMES)
def test_nothing_feasible_exceeds_the_optimum_and_decoding_loses_nothing(name, kind):
    for size in range(1, 7):
        flows, distances, _, costs, _ = solved(size, kind)
        p = problem_of(size, kind, name)
        assert p(indicators(size)) == pytest.approx(-costs, rel=1e-13, abs=1e-12)
        assert p(p.maximizer) == pytest.approx(-costs.min(), abs=1e-12) and p.optimum == -costs.min()
        assert p.decode(p.maximizer).value == pytest.approx(costs.min(), abs=1e-12)
        for x in feasible_points(size, name, size):
            solution = p.decode(x)
            facilities, locations = np.transpose(solution.vertices) - 1
            assert facilities.tolist() == sorted(locations) == list(range(size))
            assert solution.value == pytest.approx(cost(flows, distances, locations), abs=1e-12)
            assert p(x) <= -solution.value + 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_no_corner_of_the_box_exceeds_the_optimum(kind):
    """`qap-box` is linear in each variable, so this covers the whole box."""
    for size in (2, 3, 4):
        p = problem_of(size, kind, "qap-box")
        assert p(oracle.corners(size * size)).max() == pytest.approx(p.optimum, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_the_polytope_has_no_point_above_the_chord_between_two_permutations(kind):
    p, corners = problem_of(4, kind, "qap-birkhoff"), indicators(4)
    middles = (corners[:, None] + corners).reshape(-1, 16) / 2
    assert np.all(p(middles) <= np.add.outer(p(corners), p(corners)).ravel() / 2 + 1e-9)


def test_the_coefficients_are_those_of_the_manual():
    size, (flows, distances, graph, _, _) = 4, solved(4, "whole")
    most, spread = np.zeros((2, size, size))
    for i, k in itertools.product(range(size), repeat=2):
        edges = np.outer(flows[i], distances[k]) + np.outer(flows[:, i], distances[:, k])
        edges[i], edges[:, k] = 0, 0
        sums = edges[np.arange(size), permutations(size)].sum(axis=1)
        through = sums[permutations(size)[:, i] == k].max()
        most[i, k], spread[i, k] = flows[i, i] * distances[k, k] + through, through - sums.min()
    assert qap_penalties.birkhoff_penalty(graph).tolist() == (spread / 2).ravel().tolist()
    slack = np.add.outer(*np.split(qap_penalties.box_penalty(graph).missing, 2)) - most
    assert not slack.min(axis=0).any() and not slack.min(axis=1).any()  # None could be lower.


def test_the_equalities_are_independent_and_slsqp_ends_at_a_permutation():
    p = problem_of(5, "whole", "qap-birkhoff")
    (constraint,) = p.constraints
    assert p.constraints_bind and np.linalg.matrix_rank(constraint.A) == len(constraint.A) == 9
    assert not problem_of(5, "whole", "qap-box").constraints
    start = np.random.default_rng(0).random(25)
    found = minimize(
        lambda x: (p(x) / p.optimum, p.gradient(x) / p.optimum),
        start,
        jac=True,
        method="SLSQP",
        bounds=p.bounds,
        constraints=p.constraints,
    )
    assert np.abs(indicators(5) - found.x).max(axis=1).min() < 1e-4


@pytest.mark.parametrize("variant", ["plain", *sorted(set(CHANGES) - {"plain"})])
@pytest.mark.parametrize("name", [*NAMES, "qap-box + 2 * qap-birkhoff"])
def test_variants_gradients_and_the_reference(name, variant):
    *_, graph, costs, optimum = solved(4, "signed")
    p, formula = problem_of(4, "signed", name, variant), oracle.formula_of(name)
    assert p(p.maximizer) == pytest.approx(p.optimum) and p.decode(p.maximizer).value == costs.min()
    x, steps = np.random.default_rng(1).uniform(0.3, 0.7, 16), 1e-7 * np.eye(16)
    assert p(x) == pytest.approx(reference_value(graph, formula, optimum, variant, 4, x), rel=1e-10)
    assert p.gradient(x) == pytest.approx((p(x + steps) - p(x - steps)) / 2e-7, rel=1e-4, abs=1e-2)
    if "birkhoff" in name:
        assert reference_violation(graph, formula, variant, 4, p.maximizer)[0] < 1e-9
        assert reference_violation(graph, formula, variant, 4, x)[0] > 1e-3


def test_a_formulation_of_ones_own_gets_the_costs():
    class Penalised(study.Formulation):
        task = "assignment"

        def value(self, x, adjacency):
            table = x.reshape(3, 3)
            misfit = ((table.sum(0) - 1) ** 2).sum() + ((table.sum(1) - 1) ** 2).sum() + x @ (1 - x)
            return -adjacency.vertex_weights @ x - x @ (adjacency @ x) / 2 - 1e4 * misfit

    *_, graph, costs, _ = solved(3, "whole")
    p = study.problem(graph, Penalised)
    assert p(p.maximizer) == p.optimum == -costs.min() == -p.decode(p.maximizer).value


def test_a_campaign_is_scored_verified_and_drawn(tmp_path):
    from study.problems.graph.pictures.landscape import draw
    from study.results.verify import verify

    settings = {"formulations": list(NAMES), "variants": ["plain", "interior"], "budget": 600, "seeds": 1}
    results = study.run(
        {"instances": ["qap4-s1"], "solvers": ["scipy-slsqp"], **settings}, out=tmp_path / "out", jobs=1
    )
    runs, p = results.runs, study.problem("qap4-s1", "qap-birkhoff")
    assert (runs["optimum"] == p.optimum).all() and (runs["decoded_optimum"] == p.optimum).all()
    assert runs["best"][runs["variant"] == "plain"].notna().all()
    runs = runs.dropna(subset="best")  # Under a variant the equalities are nonlinear, and may never be met.
    assert (runs["best"] <= runs["decoded_value"] + 1e-9).all() and (runs["decoded_value"] <= p.optimum).all()
    assert runs["gap"].tolist() == pytest.approx((runs["best"] / p.optimum - 1).tolist())
    checked = verify(tmp_path / "out")
    assert (checked.runs, checked.faults) == (4, [])
    draw(p, "qap4-s1", tmp_path / "p.svg")
    assert f"of cost {-p.optimum:g}" in (tmp_path / "p.svg").read_text()
