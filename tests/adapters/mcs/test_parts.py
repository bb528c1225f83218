"""The parts of the method, each against what the mathematics says."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from study_adapters.mcs.basket import Basket
from study_adapters.mcs.boxes import Box, forecast, whole_side
from study_adapters.mcs.coordinate_search import coordinate_search
from study_adapters.mcs.line import Line
from study_adapters.mcs.line_search import search_line
from study_adapters.mcs.quadratic import minimize_quadratic
from study_adapters.mcs.splitting import split_at, split_by_list
from study_adapters.mcs.triple_search import triple_search
from tests.adapters.mcs.helpers import bowl, evaluator


def test_children_tile_their_parent_and_know_the_function():
    evaluate = evaluator(bowl, [(-1, 2)])
    positions = [-0.5, 0.0, 1.0, 1.5]
    values = [bowl(np.array(x)) for x in positions]
    first = [
        Box.from_queued(queued, value)
        for value, queued, _ in split_by_list(evaluate, Box((whole_side(0.0),), 0.09), 0, positions, values)
    ]
    parent = first.pop(3)  # from 0 to the golden section of [0, 1]
    assert forecast(parent.extent(0)) == pytest.approx((0.3, -0.09))
    boxes = first + [
        Box.from_queued(queued, value) for value, queued, _ in split_at(evaluate, parent, 0, 0.4)
    ]

    ends = np.array(sorted(sorted(box.extent(0)[:2]) for box in boxes))
    assert [*ends[:, 0], 2] == [-1, *ends[:, 1]]
    for box in boxes:
        position, change = forecast(box.extent(0))
        assert box.value + change == pytest.approx(bowl(np.array(position)))


@pytest.mark.parametrize("search", ["coordinate", "triple", "diagonal"])
def test_models_of_a_quadratic_are_exact(search):
    hessian = np.array([[4.0, 1, -2], [1, 3, 0.5], [-2, 0.5, 5]])
    evaluate = evaluator(lambda x: 0.5 * x @ hessian @ x, [(-3, 4)] * 3)
    start = np.array([1.0, -2, 1.5])
    model = coordinate_search(evaluate, start, evaluate(start), None)
    if search != "coordinate":
        value, before = evaluate(start), evaluate.count
        model = triple_search(evaluate, start, value, None, model if search == "diagonal" else None)
        assert evaluate.count - before == (6 if search == "diagonal" else 9)
    assert model.value == evaluate(model.point) < evaluate(start)
    np.testing.assert_allclose(model.gradient, hessian @ model.point, atol=1e-7)
    np.testing.assert_allclose(model.hessian, hessian, atol=1e-3)


@pytest.mark.parametrize(
    ("function", "minimiser"),
    [
        (lambda t: (t - 2.5) ** 2, 2.5),
        (lambda t: -t, 5),
        (lambda t: np.exp(t), -5),
        (lambda t: t**4 - 8 * t**2 + 3 * t, -2.0877),  # the deeper valley is across a ridge from the start
    ],
)
def test_line_search_finds_the_lowest_valley(function, minimiser):
    evaluate = evaluator(lambda x: function(x[0]), [(-5, 5)])
    start = np.array([1.0])
    line = Line.along_axis(evaluate, start, evaluate(start), 0)
    search_line(line, 15)
    assert evaluate.best_point[0] == pytest.approx(minimiser, abs=0.02)
    assert evaluate.count <= 16


@pytest.mark.parametrize("seed", range(20))
def test_convex_subproblem_agrees_with_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    n = 1 + seed
    matrix = rng.normal(size=(n if seed % 2 else 1 + n // 2, n))  # every other Hessian is singular
    target, low, high = rng.normal(size=len(matrix)), -rng.random(n), rng.random(n)
    step = minimize_quadratic(-matrix.T @ target, matrix.T @ matrix, low, high)
    expected = lsq_linear(matrix, target, (low, high), method="bvls", tol=1e-14).cost
    assert 0.5 * np.sum((matrix @ step - target) ** 2) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_indefinite_subproblem_ends_at_a_local_minimum(seed):
    rng = np.random.default_rng(seed)
    n = 2 + 3 * seed
    half = rng.normal(size=(n, n))
    gradient, hessian = rng.normal(size=n), half + half.T + 2 * np.sqrt(n) * np.eye(n)
    low, high = -rng.random(n), rng.random(n)
    step = minimize_quadratic(gradient, hessian, low, high)
    slopes, free = gradient + hessian @ step, (low < step) & (step < high)
    np.testing.assert_allclose(np.clip(step - slopes, low, high), step, atol=1e-9)
    assert np.all(np.linalg.eigvalsh(hessian[free][:, free]) > 0)


def test_basket_tells_valleys_apart():
    evaluate = evaluator(lambda x: (x[0] ** 2 - 1) ** 2, [(-2, 2)])
    basket = Basket(evaluate)

    def sample(position):
        return np.array([position]), evaluate(np.array([position]))

    basket.admit(*sample(1.01))
    assert basket.screen(*sample(1.5)) is None
    assert basket.screen(*sample(-1.1))[0] == -1.1
    basket.admit(*sample(-1.0))
    basket.admit(*sample(1.0))
    assert basket.points.tolist() == [[1.0], [-1.0]]
