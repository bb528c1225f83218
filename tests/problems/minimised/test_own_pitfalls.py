"""Functions of the user's on which a comparison could mislead: by their scale, their noise or their data."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import study
from study.execution.worker.probe import Probe
from study.results.races import race_of
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.race.answer import answer
from tests.adapters.helpers import write

SQUARE = [(0, 1)] * 2
QUIET = {"budget": 60, "jobs": 1, "progress": False}


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sphere(x):
    return np.sum((x - 0.3) ** 2)


def compare(suite, *against, **options):
    against = against or ("nlopt-bobyqa", "random-search")
    return study.compare(suite=suite, against=against, **QUIET | {"rounds": 3} | options)


def verdict(results, part):
    analysis = Analysis(results._dataset(), "gap", point_of=lambda run: results.best_point(run["run"]))
    return " ".join(Verdict(analysis).part(part))


def scaled(factor, offset):
    return study.Function(lambda x: factor * sphere(x) + offset, SQUARE, name=f"{factor} {offset}")


def test_the_scale_and_the_offset_of_a_function_do_not_make_random_search_tie_with_an_exact_solver():
    forms = [(1, 0), (1e-12, 0), (1, 1e9), (1e20, -1e25)]
    table = compare([scaled(*form) for form in forms]).table("by-problem").set_index(["solver", "instance"])
    assert (table.loc["nlopt-bobyqa", "mean_gap"] == 0).all()
    for factor, offset in forms:
        # The nearest of 60 uniform points has a mean squared distance of about 1 / (60 π).
        assert 1e-4 < table.at[("random-search", f"{factor} {offset}"), "mean_gap"] / factor < 0.1


@pytest.mark.exhaustive
@pytest.mark.parametrize("form", [(1e-12, 0), (1, 1e9)])
def test_nor_do_they_make_a_race_a_draw(form):
    table = study.race("nlopt-bobyqa", "random-search", suite=scaled(*form), **QUIET).table("race")
    assert table[["wins", "draws", "decision"]].to_numpy().tolist() == [[18, 0, "better"]]


@pytest.mark.exhaustive
def test_merged_folders_have_the_tolerance_of_one_folder():
    folders = [compare(scaled(1e-12, 0), each, out=each).folder for each in ("nlopt-bobyqa", "random-search")]
    together = compare(scaled(1e-12, 0)).runs
    assert set(study.load(*folders).runs["tolerance"]) == set(together["tolerance"]) < {1e-19, 1e-20}


@pytest.mark.exhaustive
@pytest.mark.parametrize("source", ["rng", "np.random"])
def test_noise_is_refused_even_with_a_seed_or_beside_a_penalty(source):
    text = f"""
        import numpy as np, study
        rng = np.random.default_rng(1)
        fit = study.Function(lambda x: 1e10 if x[0] > 0.2 else {source}.normal(0, 0.1), [(0, 1)])
    """
    write(Path(), {"noisy.py": text})
    with pytest.raises(study.InputError, match=r"fit gave .* in two calls at the same point"):
        compare("noisy.py:fit")


def test_a_change_that_no_file_shows_repeats_the_runs_of_that_function_alone(monkeypatch, capsys):
    text = """
        import os, study
        centre = float(os.environ["CENTRE"])
        both = [study.Function(each, [(0, 9)]) for each in (lambda x: (x[0] - centre) ** 2, lambda x: x[0])]
    """
    write(Path(), {"fit.py": text})
    for centre, rounds, counts in [
        (2, 2, "0 stored"),
        (2, 1, "2 stored"),
        (6, 1, "1 stored"),
        (6, 2, "3 stored"),
    ]:
        monkeypatch.setenv("CENTRE", str(centre))
        results = compare("fit.py:both", "nlopt-bobyqa", rounds=rounds, progress=True)
        assert counts in capsys.readouterr().err
        for run in results.runs.query("instance == 'both1'")["run"]:
            assert results.best_point(run) == pytest.approx([centre], abs=1e-4)


@pytest.mark.exhaustive
def test_a_wrong_gradient_is_refused():
    with pytest.raises(study.InputError, match="gradient of sphere does not match"):
        compare(study.Function(sphere, SQUARE, gradient=lambda x: x - 0.3))


class Logged:
    """As much of an objective as a probe uses."""

    dimension = 4

    def __init__(self, function, gradient):
        self.function, self.gradient, self.names = function, gradient, set()

    def __call__(self, x):
        return float(self.function(np.asarray(x)))

    def log(self, **values):
        self.names |= set(values)


GRADIENTS = {
    "smooth": (sphere, lambda x: 2 * (x - 0.3), True),
    "kinks": (lambda x: abs(x - 0.5).sum(), lambda x: np.sign(x - 0.5), True),
    "ripples": (lambda x: np.sin(3e4 * x).sum(), lambda x: 3e4 * np.cos(3e4 * x), True),
    "single precision": (lambda x: np.float32(50 + sphere(x)), lambda x: 2 * (x - 0.3), True),
    "offset": (lambda x: 1e12 + sphere(x), lambda x: 2 * (x - 0.3), True),
    "holes": (lambda x: sphere(x) if x[0] > 0.5 else math.inf, lambda x: 2 * (x - 0.3), True),
    "one small part": (
        lambda x: 1e3 * x[0] + sphere(x),
        lambda x: 2 * (x - 0.3) * [1, 1, 1, -1] + [1e3, 0, 0, 0],
        False,
    ),
    "wrong sign": (sphere, lambda x: -2 * (x - 0.3), False),
    "missing factor": (sphere, lambda x: x - 0.3, False),
}


@pytest.mark.parametrize("name", GRADIENTS)
def test_only_wrong_gradients_are_called_wrong(name):
    function, gradient, is_right = GRADIENTS[name]
    for seed in range(100):
        objective = Logged(function, gradient)
        Probe(checks_gradient=True).minimize(objective, np.random.default_rng(seed))
        assert ("slope" not in objective.names) == is_right


@pytest.mark.exhaustive
def test_a_function_that_raises_costs_no_solver_its_place():
    def fragile(x):
        return sphere(x) + math.sqrt(0.9 - x[0])

    results = compare(study.Function(fragile, SQUARE), "scipy-de", "random-search", budget=300)
    assert set(results.runs["status"]) == {"error"}
    assert results.table("ranking")["place"].notna().all()
    assert "The fault is the function's" in verdict(results, "warnings")


@pytest.mark.exhaustive
def test_the_verdict_names_an_optimum_at_the_centre_and_runs_that_repeat_and_gives_the_whole_point():
    narrow = study.Function(lambda x: (x[0] - 1420405751.768) ** 2, [(1420405751, 1420405752)], name="narrow")
    centred = study.Function(lambda x: x @ x, [(-1, 1)] * 2, optimum=0, name="centred")
    results = compare([narrow, centred], "scipy-direct", "random-search")
    assert verdict(results, "warnings").startswith(
        "scipy-direct reached the optimum of centred with the first"
    )
    assert verdict(results, "findings").startswith("scipy-direct gave the same run in every round")
    printed = json.loads(verdict(results, "points").splitlines()[1].partition(" Best")[0])
    assert narrow.function(printed) == results.runs.query("instance == 'narrow'")["best"].min()


@pytest.mark.exhaustive
def test_a_race_points_out_a_wrong_optimum():
    wrong = study.Function(sphere, SQUARE, optimum=np.array(0.01))
    results = study.race("nlopt-bobyqa", "random-search", suite=wrong, max_rounds=1, **QUIET)
    assert "below the optimum that you stated for sphere" in answer(race_of(results._sources))[0]


@pytest.mark.exhaustive
def test_a_penalty_does_not_hide_the_scale_of_small_values():
    fit = study.Function(lambda x: 1e20 if x[0] > 0.4 else 1e-12 * sphere(x), SQUARE)
    runs = compare(fit, "random-search", rounds=20).runs
    assert (runs["tolerance"] < 1e-18).all()


@pytest.mark.exhaustive
def test_an_inner_iteration_with_a_warm_start_keeps_its_stored_runs(capsys):
    text = """
        import math, study
        y = 1.0
        def warm(x):
            global y
            while abs((new := math.cos(y) / 2 + x[0]) - y) > 1e-8:
                y = new
            return abs(y - 1) + abs(x[1] - 0.3)
        fit = study.Function(warm, [(-4, 6)] * 2)
    """
    write(Path(), {"fit.py": text})
    for _ in range(2):
        compare("fit.py:fit", "scipy-slsqp", "nlopt-crs2", budget=600, progress=True)
    assert "6 stored, 0 to do" in capsys.readouterr().err


@pytest.mark.exhaustive
def test_local_searches_find_the_minimum_of_a_bowl_that_is_nan_in_most_of_the_box():
    fit = study.Function(lambda x: math.nan if x @ x > 9 else sphere(x), [(-4, 6)] * 3, optimum=0)
    solvers = "scipy-lbfgsb", "scipy-basinhopping", "scipy-dual-annealing", "nlopt-bobyqa", "nlopt-mlsl"
    runs = compare(fit, *solvers, budget=3000, rounds=5).runs
    assert (runs.groupby("solver")["gap"].median() < 1e-6).all()


@pytest.mark.exhaustive
def test_a_race_points_out_a_fixed_seed():
    def seeded(objective, rng):
        objective(np.random.default_rng(42).random((60, 2)))

    results = study.race(seeded, "random-search", suite=scaled(1, 0), max_rounds=1, **QUIET)
    assert answer(race_of(results._sources))[0].startswith("seeded gave the same run in every round")
