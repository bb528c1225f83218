from math import inf, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import rosen

import study
from tests.adapters.mcs.helpers import Recorded, bowl

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SHAPES = {
    "smooth": lambda x, rng: np.sum(np.sin(5 * x) + (x - 0.3) ** 2),
    "kinked": lambda x, rng: np.abs(x - 0.3).sum(),
    "stepped": lambda x, rng: np.floor(3 * x).sum() ** 2,
    "concave": lambda x, rng: -x @ x,
    "flat": lambda x, rng: 1.0,
    "noise": lambda x, rng: rng.normal(),
    "holes": lambda x, rng: rng.choice([nan, inf, 1e308]) if rng.random() < 0.3 else bowl(x),
}
SIDES = st.one_of(
    st.tuples(st.floats(-5, 5), st.sampled_from([0, 1e-300, 1e-14, 1e-7, 1, 7, 1e9])).map(
        lambda side: (side[0], side[0] + side[1])
    ),
    st.sampled_from([(-inf, inf), (0.5, inf), (-inf, -3), (-1e308, 1e308)]),
)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    st.lists(SIDES, min_size=1, max_size=4),
    st.sampled_from(list(SHAPES)),
    st.sampled_from([1, 2, 9, 77, 400]),
    st.sampled_from([None, 2, 5, 200]),
)
def test_stays_in_the_box_and_the_budget_and_returns_the_best(bounds, shape, limit, levels):
    rng = np.random.default_rng(0)
    function = Recorded(lambda x: SHAPES[shape](x, rng))
    result = study.mcs(function, bounds, limit, levels=levels)
    points, (lower, upper) = np.array(function.points), np.array(bounds).T
    assert np.all(np.isfinite(points) & (lower <= points) & (points <= upper))
    assert 1 <= result.nfev == len(points) <= limit
    assert result.fun == np.nanmin([*function.values, inf])


def test_a_smaller_budget_gives_the_start_of_the_same_run():
    whole = Recorded(lambda x: SHAPES["smooth"](x, None))
    study.mcs(whole, [(-2, 3)] * 2, 90)
    for limit in range(1, 90):
        part = Recorded(whole.function)
        assert study.mcs(part, [(-2, 3)] * 2, limit).status == 3
        assert part.values == whole.values[:limit]


@pytest.mark.parametrize("bad", [nan, inf])
@pytest.mark.parametrize("region", [lambda x: x[0] < 0.1, lambda x: x @ x > 0.5, lambda x: x[1] > 0.31])
def test_finds_the_minimum_beside_a_region_without_values(bad, region):
    result = study.mcs(lambda x: bad if region(x) else bowl(x), [(-1, 1)] * 3, 2000)
    assert result.x == pytest.approx([0.3] * 3, abs=1e-6)


def test_no_finite_value_is_no_success():
    result = study.mcs(lambda x: nan, [(0, 1)] * 2)
    assert (result.success, result.fun, result.xl.shape) == (False, inf, (0, 2))
    assert "no finite value" in result.message


def test_minus_infinity_ends_the_search():
    result = study.mcs(lambda x: -inf if x[0] == 1 else 0.0, [(0, 1)] * 2)
    assert (result.nfev, result.fun, result.status, result.success) == (3, -inf, 5, False)


def test_a_flat_function_has_one_valley():
    result = study.mcs(lambda x: 7, [(0, 1)] * 3)
    assert (result.success, result.funl.tolist()) == (True, [7])


def test_one_variable():
    # Problem 2 of Hansen, Jaumard and Lu (1992).
    result = study.mcs(lambda x: np.sin(x) + np.sin(10 * x / 3), [(2.7, 7.5)])
    assert (result.x[0], result.fun) == pytest.approx((5.145735, -1.899599), abs=1e-5)


def test_a_fixed_variable_is_left_out_of_the_search():
    with_fixed = study.mcs(lambda x: bowl(x[::2]) + x[1], [(-1, 1), (4, 4), (0, 2)])
    without = study.mcs(lambda x: bowl(x) + 4, [(-1, 1), (0, 2)])
    assert with_fixed.nfev == without.nfev
    np.testing.assert_array_equal(with_fixed.xl, np.insert(without.xl, 1, 4, axis=1))


def test_all_variables_fixed():
    result = study.mcs(np.sum, [(1, 1), (2, 2)])
    assert (result.x.tolist(), result.fun, result.nfev, result.success) == ([1, 2], 3, 1, True)


def test_the_function_may_overwrite_its_argument():
    def careless(x):
        value = bowl(x)
        x[:] = nan
        return value

    assert study.mcs(careless, [(-1, 1)] * 2).x.tolist() == study.mcs(bowl, [(-1, 1)] * 2).x.tolist()


def test_the_functions_own_error_is_not_swallowed():
    with pytest.raises(ZeroDivisionError):
        study.mcs(lambda x: 1 / int(x[0] < 1), [(0, 1)])


@pytest.mark.parametrize("shift", [0, 1e4, 1e6])
def test_a_narrow_box_far_from_the_origin(shift):
    result = study.mcs(lambda x: rosen(x - shift), [(shift - 2, shift + 3)] * 2, max_evals=1000)
    assert result.fun < 1e-10
