"""What the six landscapes add to the properties that every variant has."""

import numpy as np
import pytest
from scipy.optimize import minimize

from study.problems.graph.variants.names import LANDSCAPES
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import DENSE, graph_of, problem_on, random_graph
from tests.problems.formulations.test_rotated import matrix

EDGELESS = graph_of(6, [])
ALL_SIX = Optimum(6, tuple(range(6)), True, "exact")


def linear_map(p):
    """The matrix that takes x − c to z, and c."""
    (change,) = p._changes
    return change.factors[:, None] * matrix(change.rotation, p.dimension), change.centre


@pytest.mark.parametrize("variant", LANDSCAPES)
@pytest.mark.parametrize("name", DENSE)
def test_every_solution_keeps_its_value_at_a_point_inside_the_box(name, variant):
    graph, corners = random_graph(6, 0.5, 3, "whole"), oracle.corners(6)[1:]
    p, plain = problem_on(graph, name, variant, 1), problem_on(graph, name)
    transform, centre = linear_map(p)
    points = centre + np.linalg.solve(transform, 2.0 * corners.T - 1).T
    assert np.abs(points - 0.5).max() < 0.483
    assert p(points) == pytest.approx(plain(corners), abs=1e-11)


@pytest.mark.parametrize(
    ("variant", "z", "y", "penalty"),
    [
        ("smooth", 0.5, 27 / 32, 0),
        ("smooth", -1.5, 0, 0.25),
        ("ill-conditioned", 1.5, 1, 0.25),
        ("funnel", 0.25, 175 / 256, 1),
        ("aligned", 1.25, 1, 1 / 16 + 1),
        ("rugged", 1 + 1 / 64, 1, 1 / 4096 + 1 / 32 + 1 / 16 + 1 / 8),
        ("plateaus", 0.6, 27 / 32, 0),
        ("plateaus", 1.4, 1, 0.25),
    ],
)
def test_values_worked_out_by_hand(variant, z, y, penalty):
    # With no edges, mis-quadratic is the sum of y, and its optimum is 6. One entry of z differs from 1.
    p = problem_on(EDGELESS, "mis-quadratic", variant, 2, ALL_SIX)
    transform, centre = linear_map(p)
    assert p(centre + np.linalg.solve(transform, [z, 1, 1, 1, 1, 1])) == pytest.approx(5 + y - penalty / 4)


@pytest.mark.parametrize("variant", LANDSCAPES)
@pytest.mark.parametrize("order", [2, 10, 33])
def test_only_ill_conditioned_is_stretched_and_only_aligned_is_not_rotated(order, variant):
    known = Optimum(order, None, True, "user")
    transform, _ = linear_map(problem_on(graph_of(order, []), "mis-quadratic", variant, 0, known))
    expected = np.geomspace(1000 if variant == "ill-conditioned" else 10, 10, order)
    assert np.linalg.svd(transform)[1] == pytest.approx(expected)
    assert (np.count_nonzero(transform) == order) == (variant == "aligned")


@pytest.mark.parametrize("variant", LANDSCAPES)
@pytest.mark.parametrize("name", ["motzkin-straus", "mis-fractional", "maxcut"])
def test_no_search_from_near_a_maximiser_exceeds_the_optimum(name, variant):
    p, rng = problem_on(random_graph(6, 0.5, 4, "negative"), name, variant), np.random.default_rng(0)
    for radius in (1e-9, 1e-4, 1e-2):
        near = p.maximizer + radius * rng.uniform(-1, 1, (300, 6))
        climb = minimize(lambda x: -p(x), near[0], method="Powell", bounds=p.bounds, options={"maxfev": 300})
        assert max(p(near).max(), -climb.fun) <= p.optimum * (1 + 1e-12)


@pytest.mark.parametrize("variant", LANDSCAPES)
def test_the_maximiser_moves_with_the_draw_and_no_simple_point_is_near_optimal(variant):
    problems = [problem_on(EDGELESS, "mis-quadratic", variant, seed, ALL_SIX) for seed in range(60)]
    places = np.array([p.maximizer for p in problems])
    assert places.std(axis=0).min() > 0.08 and np.abs(places.mean(axis=0) - 0.5).max() < 0.07
    simple = np.vstack([oracle.corners(6), np.linspace(0, 1, 21)[:, None] * np.ones(6)])
    assert max(p(simple).max() for p in problems) < 0.999 * 6


def test_the_gradient_is_zero_on_plateaus():
    p = problem_on(random_graph(6, 0.5, 1), "maxcut", "plateaus")
    assert not p.gradient(oracle.points(6, 0)).any()
    assert p(p.maximizer + 0.004) == p.optimum


def test_the_gradient_at_the_bottom_of_a_kink_leaves_the_ripple_out():
    p = problem_on(EDGELESS, "mis-quadratic", "rugged", 0, ALL_SIX)
    transform, centre = linear_map(p)  # At the centre z is exactly 0, where y has the slope 3/4.
    assert p.gradient(centre) == pytest.approx(0.75 * transform.sum(axis=0))
