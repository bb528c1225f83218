"""The user's own functions, from the arguments to the stored results."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, least_squares

import study
from study.results.replay import replay
from study.results.verify import verify
from tests.adapters.helpers import write

FIT = """
import numpy as np
import study

t, y = np.loadtxt("data.txt").T

def loss(x):
    return np.sum((x[0] * np.exp(-x[1] * t) - y) ** 2)

fit = study.Function(loss, bounds=[(1, 5), (-2, 3)])
"""
TIMES = np.linspace(0, 2, 9)
FEW = {"budget": 200, "rounds": 2, "against": ["scipy-lbfgsb", "random-search"], "jobs": 1, "progress": False}


def bowl(x):
    return 7 + (x[0] - 3) ** 2 + (x[1] + 20) ** 2


def compare(function, **options):
    return study.compare(suite=function, **FEW | options)


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save_data(height):
    values = height * np.exp(-0.7 * TIMES) + 0.05 * np.sin(9 * TIMES)
    np.savetxt("data.txt", np.c_[TIMES, values])
    return least_squares(lambda x: x[0] * np.exp(-x[1] * TIMES) - values, [2, 1], xtol=1e-14, ftol=1e-14)


def test_a_fit_is_found_in_the_users_coordinates_and_follows_its_file_and_its_data(capsys):
    write(Path(), {"fit.py": FIT})
    expected = save_data(2)
    results = compare("fit.py:fit")
    runs = results.runs
    assert runs[["instance", "round"]].drop_duplicates().to_numpy().tolist() == [["loss", 1], ["loss", 2]]
    assert results.best_point(runs.best.idxmin()) == pytest.approx(expected.x, abs=1e-4)
    assert runs.best.min() == pytest.approx(2 * expected.cost, rel=1e-6)
    assert runs.gap.tolist() == pytest.approx((runs.best - runs.best.min()).tolist())
    assert runs.optimum.isna().all() and not runs.success.any() and set(runs.status) == {"budget"}
    assert results.traces.groupby("run").best.last().tolist() == runs.best.tolist()
    assert runs.query("solver == 'random-search'").best.nunique() == 2
    assert verify(results.folder).faults == []

    compare("fit.py:fit", progress=True)
    assert "4 stored, 0 to do" in capsys.readouterr().err
    expected = save_data(4)
    assert compare("fit.py:fit").runs.best.min() == pytest.approx(2 * expected.cost, rel=1e-6)
    write(Path(), {"fit.py": FIT.replace("return np", "return 1 + np")})
    assert compare("fit.py:fit").runs.best.min() == pytest.approx(1 + 2 * expected.cost, rel=1e-6)

    with pytest.raises(study.InputError, match=r"study replay \S+ 0 --suite fit\.py:fit"):
        replay(results.folder, 0, print)
    assert replay(results.folder, 0, print, formulation="fit.py:fit")
    assert "best 1.0" in capsys.readouterr().out
    assert str(Path.cwd()).encode() not in (results.folder / "results.sqlite").read_bytes()


@pytest.mark.exhaustive
def test_a_stated_optimum_ends_a_run_and_a_value_below_it_is_kept():
    box = Bounds([0, -30], [5, 10])
    functions = [study.Function(bowl, box, optimum=7), study.Function(bowl, box, optimum=50, name="wrong")]
    runs = compare(functions).runs.set_index(["instance", "solver"]).sort_index()
    solved = runs.loc["bowl", "scipy-lbfgsb"]
    assert solved.success.all() and (solved.evaluations < 200).all() and set(solved.optimum) == {7}
    assert solved.gap.between(0, 1e-8).all() and not runs.loc["bowl", "random-search"].success.any()
    wrong = runs.loc["wrong"]
    assert (wrong.best < 50).all() and wrong.record.all() and set(wrong.status) == {"optimum"}


@pytest.mark.exhaustive
def test_a_gradient_is_used_in_the_right_coordinates_and_finite_differences_cost_what_they_evaluate():
    def ask(objective, rng):
        point = np.array([0.2, 1.0])
        for _ in range(2):
            objective(point)
            before = objective.evaluations
            first, second = objective.gradient(point)
        objective.log(first=first, second=second, cost=objective.evaluations - before)

    def gradient(x):
        return 2 * (x - [3, -20])

    bounds = [(0, 5), (-30, 10)]
    functions = [study.Function(bowl, bounds), study.Function(bowl, bounds, gradient=gradient, name="exact")]
    entry = {"use": ask, "restart": False}
    results = study.compare(entry, suite=functions, **FEW | {"rounds": 1, "against": "random-search"})
    logged = results.logs.pivot(index="run", columns="name", values="value")[["first", "second", "cost"]]
    # The point is (1, 10), and the widths of the box are 5 and 40.
    assert logged.to_numpy() == pytest.approx(np.array([[-4 * 5, 60 * 40, 2]] * 2), rel=1e-5)


def test_nan_is_the_worst_value_and_an_exception_fails_its_run_with_the_users_line():
    text = """
        import math, study
        def holes(x):
            return math.nan if x[0] < 0.5 else x[0]
        def fragile(x):
            return math.sqrt(x[0] - 0.5)
        both = [study.Function(each, [(0, 1)]) for each in (holes, fragile, lambda x: [1, 2], lambda x: None)]
    """
    write(Path(), {"mine.py": text})
    runs = compare("mine.py:both", against="random-search").runs.set_index("instance")
    assert runs.loc["holes"].best.between(0.5, 0.6).all() and set(runs.loc["holes"].message) == {""}
    assert set(runs.drop("holes").status) == {"error"}
    assert all(re.match(r"ValueError: .*\(mine\.py, line 6\)", text) for text in runs.loc["fragile"].message)
    assert set(runs.loc["both3"].message) == {"The function both3 must return one real number, not [1, 2]."}
    assert set(runs.loc["both4"].message) == {"The function both4 must return one real number, not None."}


def test_data_that_each_process_draws_anew_is_refused():
    write(
        Path(), {"fit.py": FIT.replace('np.loadtxt("data.txt").T', "np.random.default_rng().random((2, 9))")}
    )
    with pytest.raises(study.InputError, match=r"loss gave .* at the same point in two processes.*Seed"):
        compare("fit.py:fit")


@pytest.mark.exhaustive
def test_the_example_of_the_manual_runs_the_real_world_problems_of_cec_2011():
    page = (Path(__file__).parents[3] / "docs" / "own-functions.md").read_text()
    (example,) = (block for block in re.findall(r"```python.*?\n(.*?)```", page, re.S) if "CEC2011" in block)
    write(Path(), {"real.py": example})
    results = compare("real.py:problems", dimension=6, against="minion-jso", rounds=1)
    assert set(results.runs.status) == {"budget"} and results.runs.instance.nunique() == 2

    from study_adapters.libraries.minion_import import minionpy

    point = results.best_point(0)
    assert minionpy.CEC2011(1)([point.tolist()]) == [pytest.approx(results.runs.best[0])]


@pytest.mark.exhaustive
def test_the_users_solver_leads_and_bobyqa_joins_the_rivals_at_a_small_budget():
    fit = study.Function(bowl, [(0, 5), (-30, 10)])
    results = study.compare("mine=nlopt-esch", suite=fit, budget=20, quick=True, progress=False)
    roster = results._dataset().roster
    assert roster.own == ("mine",) and len(roster.rivals) == 15 and "nlopt-bobyqa" in roster.rivals
    assert results.runs.set_index("solver").best["nlopt-bobyqa"] == pytest.approx(7)


@pytest.mark.exhaustive
def test_a_race_on_one_function_reaches_a_decision():
    fit = study.Function(bowl, [(0, 5), (-30, 10)])
    table = study.race("scipy-lbfgsb", "random-search", suite=fit, budget=60, progress=False).table("race")
    assert table[["functions", "wins", "decision"]].to_numpy().tolist() == [[18, 18, "better"]]


@pytest.mark.exhaustive
def test_exports_have_the_users_own_values():
    from study.results.exporting import export_folders

    results = compare(study.Function(bowl, [(0, 5), (-30, 10)], optimum=7))
    export_folders([results.folder], "parquet", Path("runs.parquet"))
    assert pd.read_parquet("runs.parquet").best.tolist() == results.runs.best.tolist()
    assert pd.read_parquet("runs.traces.parquet").best.min() >= 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(0, 1), (0, math.inf)]}, r"x\[1\] are \(0, inf\).*finite bounds"),
        ({"bounds": [(0, None)]}, r"x\[0\].*finite bounds"),
        ({"bounds": [(5, 0)]}, "lower bound must come first"),
        ({"bounds": [(1, 1)]}, "To fix a variable"),
        ({"bounds": (0, 1)}, "a pair .* for each variable"),
        ({"bounds": []}, "a pair .* for each variable"),
        ({"bounds": [[0, 0, 0], [1, 1, 1]]}, "a pair .* for each variable"),
        ({"bounds": [(0, 1)] * 100_001}, "the limit is 100,000"),
        ({"bounds": [(0, 1)], "optimum": [0.5]}, "the least value"),
        ({"bounds": [(0, 1)], "gradient": True}, "must be a function"),
        ({"bounds": [(0, 1)], "name": "a\nb"}, "one line"),
    ],
)
def test_a_bad_function_is_refused(arguments, message):
    with pytest.raises(study.InputError, match=message):
        study.Function(bowl, **arguments)


@pytest.mark.parametrize(
    ("suite", "options", "message"),
    [
        (bowl, {}, r"bowl is not a study.Function.*study.Function\(bowl, bounds"),
        ([], {}, "empty"),
        ([study.Function(bowl, [(0, 1)] * 2)] * 2, {}, "Two functions are called 'bowl'"),
        ("fit.py", {}, "after a colon"),
        (study.Function(bowl, [(0, 1)] * 2), {"dimension": 3}, "None of your functions has 3 variables"),
        (study.Function(bowl, [(0, 1)] * 2), {"against": "scipy-d"}, "Did you mean.*scipy-de"),
        (study.Function(bowl, [(0, 1)] * 2), {"fresh": 1}, "no other draws"),
    ],
)
def test_a_bad_comparison_is_refused_before_any_run(suite, options, message):
    with pytest.raises(study.InputError, match=message):
        compare(suite, **options)
    assert not Path("results").exists()
