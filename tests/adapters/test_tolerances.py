"""A constant added to a function, such as the offsets of CEC, does not make a solver stop early."""

import numpy as np
import pytest

from study_adapters.registry import BUILT_IN
from tests.adapters.helpers import solver
from tests.adapters.probe import Probe
from tests.support import sampled

TARGET = 1e-8
OFFSET = 3000
N = 3
#: LM-MA-ES needs more variables, and SHGO takes long.
SOLVERS = [name for name in BUILT_IN if name not in ("pypop7-lmmaes", "scipy-shgo")]


def quartic(points):
    """A bowl on CEC's box [−100, 100]. It is flat at the bottom, so that every method converges gradually."""
    z = 200 * (points - np.linspace(0.31, 0.77, N))
    squares = (z**2).sum(axis=-1) + z.sum(axis=-1) ** 2
    return squares**2, 800 * squares[..., None] * (z + z.sum(axis=-1, keepdims=True))


def error(name, offset):
    """The error of one search without restarts, which could make up for an early end by luck."""

    def shifted(points):
        values, gradients = quartic(points)
        return values + offset, gradients

    once = {"restart": False} if hasattr(solver(name), "restart") else {}
    return Probe(shifted, N, 2500).run(solver(name, **once)).best - offset


@pytest.mark.parametrize("name", sampled(SOLVERS, ["scipy-de", "scipy-lbfgsb", "minion-jso"]))
def test_an_offset_does_not_change_the_quality(name):
    assert error(name, OFFSET) <= max(10 * error(name, 0), TARGET)


@pytest.mark.parametrize("name", ["scipy-de", "scipy-lbfgsb"])
def test_a_search_does_not_end_above_the_target(name):
    assert error(name, OFFSET) <= TARGET


def test_differential_evolution_goes_on_while_its_members_are_on_different_plateaus():
    def steps(points):
        return OFFSET + np.floor(10 * points).sum(axis=-1), None

    assert Probe(steps, N, 5000).run(solver("scipy-de", restart=False)).best == OFFSET


def test_differential_evolution_converges_where_rounding_exceeds_its_absolute_tolerance():
    def large(points):
        return 1e12 / 3 + quartic(points)[0], None

    assert not Probe(large, N, 20_000).run(solver("scipy-de", restart=False)).stop_came_back


@pytest.mark.parametrize("name", ["minion-lshade", "minion-jso", "minion-lsrtde"])
def test_the_winners_of_cec_reach_its_target_at_a_kink(name):
    def cone(points):
        return np.abs(200 * (points - 0.37)).sum(axis=-1), None

    assert Probe(cone, N, 20_000).run(solver(name, restart=False)).best <= TARGET
