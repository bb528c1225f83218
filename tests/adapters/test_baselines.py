"""Each baseline follows its stated rule."""

import numpy as np
import pytest
from scipy.stats import chisquare, kstest

from tests.adapters.helpers import solver
from tests.adapters.probe import Probe, bowl, dome, flat


def points(name, function, dimension, budget):
    return np.array(Probe(function, dimension, budget).run(solver(name)).points)


def test_random_search_is_uniform():
    drawn = points("random-search", bowl, 3, 6000)
    assert len(np.unique(drawn, axis=0)) == 6000
    assert kstest(drawn.ravel(), "uniform").pvalue > 0.01


def test_random_corners_are_uniform():
    corners, counts = np.unique(points("random-corners", bowl, 3, 4000), axis=0, return_counts=True)
    assert (len(corners), set(corners.ravel())) == (8, {0, 1})
    assert chisquare(counts).pvalue > 0.01


def test_the_greedy_rule_keeps_only_what_improves_and_starts_again_from_the_origin():
    def linear(x):
        return (x * [-1, 0, -2, 3]).sum(axis=-1), None

    origin, *tried = points("corner-greedy", linear, 4, 41)
    assert not origin.any()
    orders = set()
    for sweep in np.reshape(tried, (10, 4, 4)):
        kept, order = origin.copy(), []
        for point in sweep:
            (raised,) = np.flatnonzero(point != kept)
            order.append(raised)
            kept[raised] = raised in (0, 2)
        assert sorted(order) == [0, 1, 2, 3]
        orders.add(tuple(order))
    assert len(orders) > 5


def test_flips_accept_ties_and_restart_after_a_sweep_without_gain():
    runs = points("corner-flip", flat, 12, 13 * 5).reshape(5, 13, 12)
    assert (abs(np.diff(runs, axis=1)).sum(axis=2) == 1).all()
    assert np.array_equal(runs[:, -1], 1 - runs[:, 0])
    assert (abs(runs[1:, 0] - runs[:-1, -1]).sum(axis=1) > 1).all()


def test_one_sweep_of_flips_solves_a_separable_function():
    centre = np.linspace(0.3, 0.8, 30)
    best = Probe(dome, 30, 31).run(solver("corner-flip")).best
    assert best == pytest.approx(-(np.maximum(centre, 1 - centre) ** 2).sum())


@pytest.mark.parametrize("centre", [0.0, 0.001, 0.37, 0.999, 1.0])
def test_the_line_search_finds_a_minimum_inside_near_an_end_and_at_it(centre):
    def quartic(x):
        return ((x - centre) ** 2 + (x - centre) ** 4).sum(axis=-1), None

    assert Probe(quartic, 10, 250).run(solver("coordinate-search")).best < 1e-9


def test_coordinate_search_restarts():
    def two_basins(x):
        return np.minimum(((x - 0.1) ** 2).sum(axis=-1), ((x - 0.9) ** 2).sum(axis=-1) - 0.01), None

    for seed in range(6):
        assert Probe(two_basins, 4, 1000).run(solver("coordinate-search"), seed).best == pytest.approx(-0.01)
