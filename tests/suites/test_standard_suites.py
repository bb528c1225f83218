"""Comparisons and races on the standard suites, and on `landscapes` at other sizes."""

import json
import math
from pathlib import Path

import ioh
import numpy as np
import pandas as pd
import pytest

import study
from benchmarks.evidence import fixed_functions
from study.problems.graph.instances.resolving import instance
from study.results.exporting import export_folders
from study.results.replay import replay
from study.results.verify import verify_with_rivals
from study.suites.planning import make_round
from study.suites.selection import select
from study_reports.statistics.paired import mean_test
from tests.support import sampled

QUIET = {"jobs": 1, "progress": False}


def test_on_bbob_only_the_users_solver_runs_and_its_results_are_in_the_functions_own_terms(tmp_path, capsys):
    results = study.compare("mine=scipy-slsqp", suite="bbob", quick=True, out=tmp_path, jobs=1)
    assert "0 stored, 10 to do" in capsys.readouterr().err and not (tmp_path / "rivals").exists()
    runs = results.runs
    assert runs["solver"].nunique() == 15 and set(runs["round"]) == {1}
    assert runs.groupby("variant")["instance"].unique()["ill-conditioned"].tolist() == ["f10", "f13"]
    assert runs["gap"].tolist() == pytest.approx((runs["best"] - runs["optimum"]).tolist(), abs=1e-12)
    assert runs["success"].equals(runs["gap"] <= 1e-8) and runs["success"].any()
    for run in runs.query("solver in ('mine', 'cma-bipop')").itertuples():
        theirs = ioh.get_problem(int(run.instance[1:]), 1, 10)
        assert (theirs(results.best_point(run.run)), theirs.optimum.y) == pytest.approx(
            (run.best, run.optimum)
        )
    assert verify_with_rivals(tmp_path).faults == []
    assert replay(tmp_path, 0, print) and "best 79.48" in capsys.readouterr().out

    export_folders([tmp_path], "ioh", tmp_path / "ioh")
    index = json.loads(next((tmp_path / "ioh").rglob("IOHprofiler_f15_*.json")).read_text())
    (entry,) = index["scenarios"][0]["runs"]
    gap = runs.query("solver == 'mine' and instance == 'f15'")["gap"].item()
    assert (index["function_id"], index["maximization"], entry["instance"]) == (15, False, 1)
    assert entry["best"]["y"] == pytest.approx(gap)


@pytest.mark.exhaustive
def test_at_another_size_the_rivals_run_here_and_are_joined_with_the_stored_ones(
    tmp_path, capsys, cache_folder
):
    options = {"suite": "bbob", "quick": True, "against": "centre-sampling", "out": tmp_path, "jobs": 1}
    runs = study.compare("mine=random-search", dimension=[2, 10], **options).runs
    assert "The archive lacks 10 runs of 1 rival" in capsys.readouterr().err
    counts = runs.groupby(["solver", "dimension"]).size().to_dict()
    assert counts == {(solver, n): 10 for solver in ("centre-sampling", "mine") for n in (2, 10)}


def test_suites_of_different_kinds_are_not_merged():
    folders = [select(name).suite.archive for name in ("cec2022", "cec2017")]
    with pytest.raises(study.InputError, match="different kinds of functions"):
        study.load(*folders)


@pytest.mark.parametrize("suite", sampled(["bbob", "cec2022"], ["bbob"]))
def test_a_race_has_every_function_equally_often_and_reads_the_same_again(suite, tmp_path):
    results = study.race("scipy-slsqp", "random-search", suite=suite, budget=500, out=tmp_path, **QUIET)
    table = results.table("race")
    assert table["decision"].tolist() == ["better"] and table["functions"].item() % 24 == 0
    assert results.runs["instance"].value_counts().nunique() == 1
    assert study.load(tmp_path).table("race").equals(table) and verify_with_rivals(tmp_path).faults == []


def test_a_suite_without_rounds_cannot_be_raced():
    with pytest.raises(study.InputError, match="cannot supply a race"):
        study.race("scipy-slsqp", "random-search", suite="core")


@pytest.mark.parametrize("n", sampled([3, 30, 50], [50]))
def test_landscapes_has_any_size_with_each_landscape_six_times(n, tmp_path, cache_folder):
    options = {"dimension": n, "rounds": 2, "budget": 30, "against": "random-search", "out": tmp_path}
    runs = study.compare("mine=centre-sampling", **options, **QUIET).runs
    assert set(runs["dimension"]) == {n} and runs["certified"].all()
    assert runs.groupby(["solver", "round", "variant"]).size().tolist() == [6] * 24
    assert verify_with_rivals(tmp_path).faults == []
    assert instance(runs["instance"][0]).graph.order == n


def test_another_size_leaves_the_usual_functions_as_they_are():
    usual, beside = (make_round(select("landscapes", dimension=each), 1) for each in (10, [10, 12]))
    assert [each.id for each in beside if each.dimension == 10] == [each.id for each in usual]
    assert len(beside) == 2 * len(usual)


@pytest.mark.parametrize(
    "name", sampled(list(fixed_functions.SCENARIOS), ["1 function, 10 rounds, one solver deterministic"])
)
def test_the_tests_keep_their_level_on_fixed_functions(name):
    assert max(fixed_functions.false_claims(*fixed_functions.SCENARIOS[name], 400).values()) <= 0.065


@pytest.mark.parametrize("rounds", [6, 10, 17, 30, 50, 51])
def test_the_exact_level_of_two_solvers_on_one_function_is_within_five_percent(rounds):
    """Between equal solvers, the number of rounds that the first wins has the binomial distribution."""
    level = 0
    for wins in range(rounds + 1):
        differences = np.where(np.arange(rounds) < wins, 1.0, -1.0)
        _, p = mean_test(differences, np.full(rounds, 1 / rounds), np.zeros(rounds, int))
        level += (p < 0.05) * math.comb(rounds, wins) / 2**rounds
    assert 0.02 < level <= 0.05


def test_the_simulation_would_see_a_real_difference():
    def better(rng, shape):
        return fixed_functions.spread_out(rng, shape) * [1e-8, 1]

    assert fixed_functions.false_claims(better, (10, 1, 2), 100)["rank"] > 0.8


def test_two_labels_of_one_solver_tie_in_every_game(tmp_path):
    options = {"dimension": 5, "budget": 20, "max_rounds": 1, "out": tmp_path, "progress": False}
    table = study.race("a=random-search", "b=random-search", **options).table("race")
    assert table[["functions", "draws"]].to_numpy().tolist() == [[108, 108]]


@pytest.mark.parametrize(("n", "exception"), [(10, "f20"), (30, "f26")])
def test_our_stored_jso_agrees_with_the_competitions_results_on_all_functions_but_one(n, exception):
    """The file has the mean error and deviation of Brest, Maučec and Bošković's 51 runs in CEC 2017.

    The runs are from the R package rNPBST. docs/suites.md explains the exceptions.
    """
    theirs = pd.read_csv(Path(__file__).with_name("jso-cec2017.csv")).query(f"dimension == {n}")
    runs = study.compare(suite="cec2017", dimension=n, against="minion-jso", progress=False).runs
    runs = runs.query("solver == 'minion-jso'")
    errors = runs["gap"].mask(runs["success"], 0).groupby(runs["instance"]).agg(["mean", "std"])
    both = theirs.join(errors.add_suffix("_ours"), on="instance").set_index("instance")
    # Errors that are the same in every run differ only by the rounding of the published ones.
    standard_error = np.hypot(both["std"], both["std_ours"]) / np.sqrt(51) + 1e-6
    differs = (both["mean"] - both["mean_ours"]).abs() > 3.2 * standard_error
    assert len(both) == 29 and both.index[differs].tolist() == [exception]


@pytest.mark.parametrize(("tolerance", "count"), [(0.1, 16), (10, 6)])
def test_under_a_wider_tolerance_the_targets_end_at_that_tolerance(tolerance, count):
    results = study.compare(suite="bbob", quick=True, progress=False)
    table = results.table("ranking", tolerance=tolerance).set_index("solver")
    targets = np.logspace(2, np.log10(tolerance), count)
    shares = (
        results.runs["gap"].map(lambda gap: (gap <= targets).mean()).groupby(results.runs["solver"]).mean()
    )
    assert table["targets"].to_dict() == pytest.approx(shares.to_dict())
