"""What `rotated` adds to the properties that every variant has."""

from functools import cache

import numpy as np
import pytest

from study.problems.graph.reference import reference_value
from study.problems.graph.variants import names
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import DENSE, WORTH, graph_of, problem_on, random_graph
from tests.support import sampled

CHAINS = ["rotated", "permuted+reflected+warped+interior+rotated+rippled(0.3)"]


@cache
def path_graph(order):
    return graph_of(order, [(v, v + 1) for v in range(order - 1)])


def drawn(order, seed):
    return names.parse("rotated").draw(graph_of(order, []), seed)[0].rotation


def matrix(turned, order):
    """R as a product of plane rotations."""
    product = np.eye(order)
    for pair, (cosine, sine) in zip(turned.pairs, turned.turns, strict=True):
        product[pair] = np.array([[cosine, -sine], [sine, cosine]]) @ product[pair]
    return product


@pytest.mark.parametrize("order", [*range(2, 12), 33, 64])
def test_it_is_a_rotation_that_leaves_no_axis_and_keeps_every_solution_in_the_box(order):
    for seed in range(20):
        r = matrix(drawn(order, seed), order)
        np.testing.assert_allclose(r @ r.T, np.eye(order), atol=1e-14)
        assert np.abs(r).max() < 0.96
        assert np.abs(r).sum(axis=0).max() / 6 < 0.472


@pytest.mark.parametrize("order", [1, 2, 3, 8])
def test_every_point_of_the_plain_function_is_reached(order):
    graph = random_graph(order, 0.5, 0)
    for seed in range(10):
        plain, p = problem_on(graph, "mis-quadratic"), problem_on(graph, "mis-quadratic", "rotated", seed)
        for y in oracle.points(order, seed, 5):
            x = p._preimage(y)
            assert np.abs(x - 0.5).max() < 0.472
            assert p(x) == pytest.approx(plain(y), abs=1e-12)


@pytest.mark.parametrize("variant", [*CHAINS, *names.LANDSCAPES])
@pytest.mark.parametrize("name", sampled(DENSE, ["motzkin-straus", "mis-fractional", "maxcut"]))
@pytest.mark.parametrize("order", [1, 2, 20_000])
def test_the_smallest_and_a_large_dimension(order, name, variant):
    path = path_graph(order)
    formulation, evens = oracle.formula_of(name), tuple(range(0, order, 2))
    best = {
        "independent-set": Optimum(len(evens), evens, True, "exact"),
        "clique": Optimum(min(order, 2), (0, 1)[:order], True, "exact"),
        "max-cut": Optimum(order - 1, evens, True, "exact"),
    }[formulation.task.name]
    p, rng = problem_on(path, name, variant, 3, best), np.random.default_rng(order)
    assert np.abs(p.maximizer - 0.5).max() < (0.472 if variant in CHAINS else 0.483)
    assert p(p.maximizer) == pytest.approx(WORTH[name](best.value), rel=1e-12, abs=1e-12)
    assert p.decode(p.maximizer).value == best.value
    x, direction = rng.uniform(0.01, 0.99, order), rng.uniform(-1, 1, order)
    assert p(x) == pytest.approx(
        reference_value(path, formulation, best, variant, 3, x), rel=1e-10, abs=1e-12
    )
    assert p(x) <= WORTH[name](p.decode(x).value) + 1e-12
    slope = (p(x + 1e-8 * direction) - p(x - 1e-8 * direction)) / 2e-8
    assert p.gradient(x) @ direction == pytest.approx(slope, rel=1e-3, abs=1e-6)


def test_the_map_does_not_depend_on_which_solution_is_known():
    graph, points = graph_of(4, [(0, 1), (1, 2), (2, 3), (0, 3)]), oracle.points(4, 0)
    one, other = (
        problem_on(graph, "mis-quadratic", CHAINS[1], optimum=Optimum(2, vertices, True, "exact"))
        for vertices in ((0, 2), (1, 3))
    )
    assert one(points).tolist() == other(points).tolist()


@pytest.mark.parametrize("place", [0.0, 0.5, 1.0, [0, 1] * 3, [0, 0.5, 1] * 2])
def test_corners_faces_and_the_centre_are_as_good_as_any_point(place):
    # With no edges (5) is the sum of y. Each yᵢ is t²(3 − 2t) of a uniform t: mean 1/2 and variance 17/140.
    best = Optimum(6, None, True, "user")
    x = np.broadcast_to(place, 6)
    values = [problem_on(graph_of(6, []), "mis-quadratic", "rotated", seed, best)(x) for seed in range(300)]
    assert np.mean(values) == pytest.approx(3, abs=0.15)
    assert np.var(values) == pytest.approx(6 * 17 / 140, rel=0.25)


def test_ripples_lie_along_the_rotated_axes():
    graph = random_graph(6, 0.5, 1)
    smooth, rippled = (problem_on(graph, "maxcut", variant) for variant in ("rotated", "rotated+rippled"))
    along_axes, plain = problem_on(graph, "maxcut", "rippled"), problem_on(graph, "maxcut")
    for y in oracle.points(6, 0, 3):
        x = smooth._preimage(y)
        assert smooth(x) - rippled(x) == pytest.approx(plain(y) - along_axes(y), abs=1e-9)
