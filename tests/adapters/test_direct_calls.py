"""Adapters that evaluate the points of a direct call, as a library's manual would write it."""

import gc
import subprocess
import sys
import weakref
from contextlib import suppress

import numpy as np
import pytest

from study.solvers.catalogue import listing
from study_adapters.contract import StopRun
from study_adapters.libraries.common import draw_seed
from tests.adapters.helpers import solver
from tests.adapters.probe import Probe, bowl, dome

MINION = {"minion-lshade": "LSHADE", "minion-lsrtde": "LSRTDE", "minion-jso": "jSO"}
#: The settings of each method's paper at n = 2, and minionpy's nearest rule to L-SHADE's for the bounds.
PUBLISHED = {
    "minion-lshade": {
        "population_size": 36,
        "minimum_population_size": 4,
        "reduction_strategy": "linear",
        "memory_size": 6,
        "archive_size_ratio": 2.6,
        "mutation_strategy": "current_to_pbest_A_1bin",
        "bound_strategy": "reflect-random",
    },
    "minion-jso": {
        "population_size": 24,  # 25 √n ln n, rounded down.
        "minimum_population_size": 4,
        "memory_size": 5,
        "archive_size_ratio": 1.0,
        "bound_strategy": "reflect-random",
    },
    "minion-lsrtde": {"population_size": 40, "memory_size": 5, "success_rate": 0.5},
}


def assert_same_points(name, function, budget, call):
    bare = Probe(function, 2, 2 * budget)
    with suppress(StopRun):
        call(bare, np.random.default_rng(0))
    assert np.array_equal(Probe(function, 2, budget).run(solver(name)).points, bare.points[:budget])


def test_bipop_through_its_restarts():
    import cma

    sizes = []

    def call(f, rng):
        options = {"bounds": [0, 1], "seed": draw_seed(rng), "verbose": -9, "verb_log": 0}

        def note(strategy):
            if f.evaluations < 1800:
                sizes.append(strategy.popsize)
            else:
                raise StopRun

        cma.fmin2(f, lambda: rng.random(2), 0.25, options, restarts=9, bipop=True, callback=note)

    assert_same_points("cma-bipop", bowl, 1800, call)
    assert {6, 12} <= set(sizes)


def test_basin_hopping_beyond_100_hops():
    from scipy.optimize import basinhopping

    bare = Probe(dome, 2, 10**6)
    rng, local = np.random.default_rng(0), {"method": "L-BFGS-B", "bounds": [(0, 1)] * 2}
    basinhopping(bare, rng.random(2), niter=120, minimizer_kwargs=local, rng=rng)
    assert np.array_equal(
        Probe(dome, 2, bare.evaluations).run(solver("scipy-basinhopping")).points, bare.points
    )


def test_shgo_through_several_refinements():
    from scipy.optimize import shgo

    assert_same_points("scipy-shgo", dome, 100, lambda f, rng: shgo(f, [(0, 1)] * 2, iters=50))


def test_shgo_skips_more_than_ten_variables():
    assert solver("scipy-shgo").skip(10) is None
    assert "limited to 10 variables" in solver("scipy-shgo").skip(11)


@pytest.mark.parametrize("name", MINION)
def test_minion_with_the_published_settings_on_the_schedule_of_the_budget(name):
    from study_adapters.libraries.minion_import import minionpy

    def call(f, rng):
        method = getattr(minionpy, MINION[name])
        settings = {"maxevals": 400, "seed": draw_seed(rng), "options": PUBLISHED[name]}
        method(lambda points: [f(x) for x in points], [(0, 1)] * 2, **settings).optimize()

    assert_same_points(name, dome, 400, call)


def test_lshade_closes_in_on_a_corner_unless_it_redraws_what_leaves_the_box():
    def distance(**options):
        probe = Probe(lambda x: (x.sum(axis=-1), np.ones_like(x)), 20, 20_000)
        return np.sum(probe.run(solver("minion-lshade", **options)).points, axis=1).min()

    assert distance() < 1e-4 and distance(bound_strategy="random") > 1e-2


@pytest.mark.parametrize("name", MINION)
def test_minion_restarts_when_it_has_converged_and_lets_the_objective_go(name):
    assert not Probe(bowl, 1, 5000).run(solver(name, restart=False)).stop_came_back
    probe = Probe(bowl, 1, 5000).run(solver(name))
    assert probe.stop_came_back
    reference = weakref.ref(probe)
    del probe
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("before", ["", "import matplotlib.ft2font"], ids=["minionpy first", "minionpy last"])
def test_minionpy_leaves_the_exceptions_of_matplotlib_alone(before):
    script = f"""{before}
from study_adapters.libraries.minion_solvers import LSHADE
for library in LSHADE.libraries:
    __import__(library)
import matplotlib.ft2font
assert not hasattr(matplotlib.ft2font, "__path__")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_users_own_import_of_minionpy_leaves_matplotlib_alone_too(tmp_path):
    (tmp_path / "mine.py").write_text("import minionpy\nimport matplotlib.pyplot\nname = 1\n")
    script = "from study.usercode.loading import load, Path; load('mine.py:name', Path())"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr


def test_without_minionpy_its_solvers_are_listed_with_the_remedy(monkeypatch):
    from importlib.machinery import PathFinder

    find = PathFinder.find_spec
    monkeypatch.delitem(sys.modules, "minionpy", raising=False)
    monkeypatch.setattr(
        PathFinder, "find_spec", lambda name, *rest: None if name == "minionpy" else find(name, *rest)
    )
    unavailable = {row["name"]: row["description"] for row in listing() if row["error"]}
    assert unavailable.keys() == MINION.keys()
    assert all("needs 'minionpy', which is not installed" in text for text in unavailable.values())
