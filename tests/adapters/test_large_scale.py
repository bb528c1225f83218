"""The solvers for large dimensions, against direct calls of their libraries and against their papers."""

from contextlib import suppress

import numpy as np
import pytest

from study_adapters.contract import StopRun
from study_adapters.libraries.common import draw_seed
from tests.adapters.helpers import solver
from tests.adapters.probe import Probe, bowl, flat

N = 30


def folded(x):
    return np.arccos(np.cos(np.pi * np.asarray(x))) / np.pi


def assert_same_points(name, budget, call):
    bare = Probe(bowl, N, budget)
    with suppress(StopRun):
        call(lambda x: bare(folded(x)), np.random.default_rng(0))
    ours = Probe(bowl, N, budget).run(solver(name)).points
    assert len(ours) == budget and np.allclose(ours, bare.points, rtol=0, atol=1e-7)


@pytest.mark.parametrize("method", ["SEPCMAES", "LMMAES"])
def test_pypop7_evaluates_the_points_of_a_direct_call(method):
    from pypop7.optimizers import es

    def call(f, rng):
        box = {"ndim_problem": N, "lower_boundary": np.zeros(N), "upper_boundary": np.ones(N)}
        options = {"sigma": 0.25, "seed_rng": draw_seed(rng), "verbose": 0}
        getattr(es, method)({"fitness_function": f, **box}, options).optimize()

    assert_same_points(f"pypop7-{method.lower()}", 1000, call)


def test_vkd_evaluates_the_points_of_a_direct_call():
    import cma
    from cma.restricted_gaussian_sampler import GaussVkDSampler

    def call(f, rng):
        options = GaussVkDSampler.extend_cma_options({"seed": draw_seed(rng), "verbose": -9, "verb_log": 0})
        cma.CMAEvolutionStrategy(rng.random(N), 0.25, options).optimize(f)

    assert_same_points("cma-vkd", 500, call)


def test_vkd_doubles_its_population_at_each_restart():
    sizes = []

    def constant(points):
        sizes.append(len(points))
        return flat(points)

    Probe(constant, N, 1000).run(solver("cma-vkd"))
    first = 4 + 3 * np.log(N)
    assert list(dict.fromkeys(sizes))[:4] == [int(first * factor) for factor in (1, 2, 4, 8)]


def test_lm_ma_es_learns_a_rotated_direction_that_sep_cma_es_cannot():
    def cigar(x):
        centred = x - 0.5
        return (centred**2).sum(axis=-1) - 0.999 * centred.sum(axis=-1) ** 2 / N, centred

    def best(name):
        return Probe(cigar, N, 9000).run(solver(name)).best

    assert 1000 * best("pypop7-lmmaes") < best("pypop7-sepcmaes")


def test_mts_ls1_takes_the_steps_of_its_paper():
    """Each variable tries a step down, then half a step up. A sweep without gain halves the step."""

    def f(x):
        return float(bowl(x)[0])

    x, step, expected = np.random.default_rng(0).random(3), 0.5, []
    expected.append(x)
    while len(expected) < 100:
        before = x
        for axis in np.eye(3):
            for move in (-step, step / 2):
                expected.append(trial := np.clip(x + move * axis, 0, 1))
                if f(trial) <= f(x):
                    x = trial if f(trial) < f(x) else x
                    break
        step /= 2 if x is before else 1
    assert step < 0.01
    assert np.array_equal(Probe(bowl, 3, 100).run(solver("niapy-mts-ls1")).points, expected[:100])
