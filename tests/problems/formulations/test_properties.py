"""What must hold for every formulation, construction and variant, on random graphs."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize

from study.problems.graph.reference import reference_value
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import VARIANTS, WORTH, random_graph
from tests.support import sampled

SHAPES = [
    (1, 0.0, "unit"),
    (4, 0.0, "unit"),
    (5, 1.0, "negative"),
    (6, 0.5, "real"),
    (7, 0.25, "whole"),
    (8, 0.8, "decimal"),
    (9, 0.5, "unit"),
]


PAIRS = list(product(WORTH, VARIANTS))
#: Every formulation is tested plain, and every variant with three formulations, which take turns.
QUICK = [
    (spec, variant)
    for (row, spec), (column, variant) in product(enumerate(WORTH), enumerate(VARIANTS))
    if variant == "plain" or (row + column) % 4 == 0
]


@pytest.fixture(scope="module", params=sampled(PAIRS, QUICK, "-".join))
def pair(request):
    return request.param


@pytest.fixture(scope="module")
def spec(pair):
    return pair[0]


@pytest.fixture(scope="module")
def cases(pair):
    """Problems on seeded random graphs, which differ from one construction to the next."""
    spec, variant = pair
    found = []
    for seed, (order, density, weighting) in enumerate(SHAPES, 100 * PAIRS.index(pair)):
        graph = random_graph(order, density, seed, weighting)
        optimum = oracle.enumerated(graph, oracle.formula_of(spec).task.name)
        problem = oracle.problem_on(graph, spec, variant, seed, optimum)
        found.append((problem, graph, optimum, variant, seed))
    return found


def above(value):
    return value + 1e-12 * max(1, abs(value))


def test_the_maximiser_attains_the_optimum_and_nothing_exceeds_it(spec, cases):
    for p, graph, optimum, _, seed in cases:
        assert p.optimum == pytest.approx(WORTH[spec](optimum.value), abs=1e-12)
        assert p(p.maximizer) == pytest.approx(p.optimum, abs=1e-12)
        assert p.decode(p.maximizer).value == pytest.approx(optimum.value, abs=1e-12)
        samples = np.vstack([oracle.corners(graph.order), oracle.points(graph.order, seed, 100)])
        assert p(samples).max() <= above(p.optimum)
        for start in (samples[-250], 0.9 * p.maximizer + 0.05):
            climb = minimize(
                lambda x, p=p: (-p(x), -p.gradient(x)),
                start,
                jac=True,
                bounds=p.bounds,
                options={"maxfun": 40},
            )
            assert p(climb.x) <= above(p.optimum)


def test_gradients_match_finite_differences(cases):
    for p, graph, _, _, seed in cases:
        steps = 1e-7 * np.eye(graph.order)
        for x in np.random.default_rng(seed).uniform(0.01, 0.99, (3, graph.order)):
            assert p.gradient(x) == pytest.approx((p(x + steps) - p(x - steps)) / 2e-7, rel=1e-5, abs=1e-5)
        corner = np.arange(graph.order) % 3 != 1
        inward = np.where(corner, -1e-9, 1e-9)
        if p(corner):  # Where (1) to (3) are 0 the point may be the origin, at which they jump.
            slopes = (p(corner + np.diag(inward)) - p(corner)) / inward
            assert p.gradient(corner) == pytest.approx(slopes, rel=1e-3, abs=1e-3)


def test_decoding_gives_a_valid_solution_and_never_loses_value(spec, cases):
    task = oracle.formula_of(spec).task.name
    for p, graph, _, _, seed in cases:
        for x in [*oracle.points(graph.order, seed, 3), np.zeros(graph.order), np.ones(graph.order)]:
            solution = p.decode(x)
            members = np.zeros((1, graph.order))
            members[0, list(solution.vertices)] = 1
            assert solution.value == pytest.approx(oracle.solution_values(graph, task, members)[0], abs=1e-12)
            assert p(x) <= above(WORTH[spec](solution.value))


def test_batches_single_calls_and_the_reference_agree(spec, cases):
    for p, graph, optimum, variant, seed in cases:
        points = oracle.points(graph.order, seed, 5)
        assert p._values(points).tolist() == [p._value(x) for x in points]
        x = points[seed % len(points)]
        expected = reference_value(graph, oracle.formula_of(spec), optimum, variant, seed, x)
        assert p(x) == pytest.approx(expected, rel=1e-11, abs=1e-11)
