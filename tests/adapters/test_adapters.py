"""Every adapter against its real library."""

import dataclasses
import json

import numpy as np
import pytest

from study.solvers.checking.checks import cases, judge
from study_adapters.registry import BASELINES, BUILT_IN
from tests.adapters.helpers import ADAPTERS, python, solver
from tests.adapters.probe import Probe, bowl, dome
from tests.support import sampled


@pytest.mark.parametrize("name", sampled(BUILT_IN, ["mcs", "scipy-lbfgsb", "nlopt-crs2", "minion-jso"]))
def test_conformance(name, prober):
    built = solver(name)
    done = [prober.observe(built, case) for case in cases(built)]
    findings = judge(built, done)
    assert [finding for finding in findings if not finding.passed] == []
    assert len(findings) == 7 + bool(built.constraint_kinds)
    assert len(done) == {"scipy-shgo": 7, "pypop7-lmmaes": 4}.get(name, 8) + 2 * len(built.constraint_kinds)
    if name in ADAPTERS:
        assert [trial.outcome.evaluations for trial in done] == [trial.case.budget for trial in done]
    # The worker prints any warning.
    assert (list(prober.folder.iterdir()), {trial.outcome.output for trial in done}) == ([], {""})


@pytest.mark.parametrize("name", [name for name in ADAPTERS if name not in BASELINES])
def test_it_minimises_better_than_chance(name):
    # A ball of squared radius 0.006 has volume 1.1e-6 in six dimensions: about 1 in 900,000 samples.
    budget = 30_000 if name == "nlopt-isres" else 2_500
    dimension = 26 if name == "pypop7-lmmaes" else 6  # It skips fewer variables, and more are harder.
    assert Probe(bowl, dimension, budget).run(solver(name)).best < 0.006


@pytest.mark.exhaustive
def test_a_run_imports_nothing_and_ignores_what_ran_before(tmp_path):
    code = """
        import importlib, json, sys
        from tests.adapters.helpers import resolve
        from tests.adapters.probe import Probe, bowl
        found = {}
        for name in reversed(json.load(sys.stdin)):
            solver = resolve(name).solver
            for library in solver.libraries:
                importlib.import_module(library)
            before = set(sys.modules)
            history = Probe(bowl, 3, 250).run(solver, 9).history
            found[name] = history, sorted(set(sys.modules) - before)
        print(json.dumps(found))
    """
    elsewhere = json.loads(python(code, tmp_path, json.dumps(ADAPTERS).encode()))
    here = {name: [Probe(bowl, 3, 250).run(solver(name), 9).history, []] for name in ADAPTERS}
    assert elsewhere == here


class Batches(Probe):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.shapes = []

    def __call__(self, x):
        self.shapes.append(np.shape(x))
        return super().__call__(x)


@pytest.mark.parametrize(
    ("name", "options", "size"),
    [
        ("pymoo-ga", {"pop_size": 30}, 30),
        ("pymoo-de", {}, 100),
        ("pymoo-pso", {}, 25),
        ("pymoo-cmaes", {}, 8),  # Hansen's 4 + floor(3 ln n).
        ("pymoo-cmaes", {"pop_size": 12}, 12),
        ("cma-bipop", {}, 8),
        ("scipy-de", {"updating": "deferred", "popsize": 5}, 20),
    ],
)
def test_a_generation_is_one_batch(name, options, size):
    assert set(Batches(bowl, 4, 210).run(solver(name, **options)).shapes[1:]) == {(size, 4)}


OTHER_VALUES = {
    "scipy-direct": {"locally_biased": False, "eps": 0.5},
    "scipy-de": {
        "strategy": "rand2exp",
        "popsize": 4,
        "mutation": 0.3,
        "recombination": 0.1,
        "tol": 10,
        "atol": 10,
        "polish": False,
        "updating": "deferred",
    },
    "scipy-dual-annealing": {"initial_temp": 0.1, "visit": 2, "accept": -5000, "no_local_search": True},
    "scipy-lbfgsb": {"maxcor": 1, "ftol": 0.1, "gtol": 0.1},
    "scipy-slsqp": {"ftol": 0.1},
    "nlopt-auglag": {"xtol_rel": 0.1},
    "scipy-basinhopping": {"T": 0, "stepsize": 0.1},
    "scipy-shgo": {},
    "cma-bipop": {"sigma0": 0.1},
    "minion-jso": {"population_size": 9, "bound_strategy": "clip"},
    "minion-lshade": {"population_size": 9, "bound_strategy": "clip"},
    "minion-lsrtde": {"population_size": 9},
    "cma-vkd": {"sigma0": 0.1},
    "pypop7-sepcmaes": {"sigma0": 0.1},
    "pypop7-lmmaes": {"sigma0": 0.1},
    "niapy-mts-ls1": {},
    "nlopt-direct-l": {},
    "nlopt-crs2": {"population": 9},
    "nlopt-isres": {"population": 9},
    "nlopt-esch": {"population": 9},
    "nlopt-mlsl": {"population": 9, "xtol_rel": 0.1, "low_discrepancy": True},
    "nlopt-bobyqa": {"xtol_rel": 0.1},
    "pymoo-ga": {"pop_size": 9},
    "pymoo-de": {"pop_size": 9, "variant": "DE/target-to-best/1/exp", "F": 0.9, "CR": 0.9},
    "pymoo-pso": {"pop_size": 9, "adaptive": True, "w": 0.1, "c1": 0.1, "c2": 0.1},
    "pymoo-cmaes": {"sigma": 0.3, "pop_size": 9},
    **{name: {} for name in BASELINES},
}


def ripples(points):
    values, gradients = bowl(points)
    return 1 + values + 0.1 * np.sin(9 * points).sum(axis=-1), gradients + 0.9 * np.cos(9 * points)


@pytest.mark.parametrize("name", ADAPTERS)
def test_every_option_reaches_the_library(name):
    def history(**options):
        budget = 400 if name.startswith("scipy") else 130
        if name == "scipy-de":  # It polishes only a population that has converged.
            budget = 1200
        fixed = {"adaptive": False} if name == "pymoo-pso" else {}
        return Probe(ripples, 2, budget).run(solver(name, **fixed | options)).history

    assert {field.name for field in dataclasses.fields(solver(name))} - {"restart", "simplex"} == set(
        OTHER_VALUES[name]
    )
    default = history()
    assert [key for key, value in OTHER_VALUES[name].items() if history(**{key: value}) == default] == []


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("scipy-de", {"strategy": "rand2bin", "popsize": 1}),
        ("pymoo-de", {"variant": "DE/rand/1/bin", "pop_size": 4}),
        ("pymoo-ga", {"pop_size": 4}),
        ("pymoo-pso", {"pop_size": 4}),
        ("pymoo-cmaes", {"pop_size": 4, "sigma": 1}),
        ("minion-lshade", {"population_size": 4}),
        ("minion-lsrtde", {"population_size": 4}),
        ("nlopt-crs2", {"population": 3}),
        ("nlopt-isres", {"population": 2}),
        ("nlopt-esch", {"population": 2}),
        ("nlopt-mlsl", {"population": 1}),
    ],
)
@pytest.mark.parametrize("dimension", [1, 2])
def test_the_smallest_populations_work(name, options, dimension):
    probe = Probe(dome, dimension, 60).run(solver(name, **options))
    assert (probe.evaluations, probe.outside) == (60, [])


def test_what_would_not_fit_in_memory_is_skipped_with_a_reason():
    assert [name for name in ADAPTERS if solver(name).skip(800)] == ["scipy-shgo"]
    reasons = {name: solver(name).skip(20_000) for name in ADAPTERS if name != "scipy-shgo"}
    assert {name for name, reason in reasons.items() if not reason} == {
        *("scipy-dual-annealing", "scipy-lbfgsb", "nlopt-esch", "nlopt-auglag", "scipy-basinhopping"),
        *("pymoo-ga", "pymoo-de", "pymoo-pso", *BASELINES),
        *("cma-vkd", "pypop7-sepcmaes", "pypop7-lmmaes", "niapy-mts-ls1"),
    }
    assert all("GB" in reason for reason in reasons.values() if reason)
    assert "larger than the dimension" in solver("nlopt-crs2", population=10).skip(10)
