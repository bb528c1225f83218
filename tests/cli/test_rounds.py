"""`study compare` with rounds, dimensions and budgets, and the rivals that it computes."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import study as package
from study.problems.graph.instances.rounds import function_number, round_group
from study.suites.selection import Selection, select
from study.suites.suite import VERSIONS

SOLVER = "def solve(objective, rng):\n    objective(rng.random((5, objective.dimension)))\n"
COMPARE = ("compare", "mine.py:solve", "--rounds", 1, "--dimension", 10, "--no-report", "-j", 1)
SHORT = (*COMPARE, "--budget", "20 * n", "--against", "minion-lshade")


@pytest.fixture(autouse=True)
def solver(tmp_path, monkeypatch, cache_folder):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOLVER)


@pytest.mark.exhaustive
def test_a_rival_runs_once_at_the_budget_as_in_a_campaign_and_the_folder_keeps_its_runs(study, cache_folder):
    status, text = study(*SHORT, "--out", "a")
    assert status == 0 and "The archive lacks 36 runs of 1 rival" in text
    assert "lacks" not in study(*SHORT, "--out", "b", "--fresh", 3)[1]
    shutil.rmtree(cache_folder)
    assert "lacks" not in study(*SHORT, "--out", "a")[1] and "Verified 72 runs" in study("verify", "a")[1]
    results = package.load("b")
    rival = results.runs[results.runs["solver"] == "minion-lshade"]
    direct = package.run("landscapes-1", solvers=["minion-lshade"], budget="20 * n", jobs=1, progress=False)
    both = rival.merge(direct.runs, on=["instance", "variant"], suffixes=("", "_direct"))
    assert len(both) == 36 and (both["best"] == both["best_direct"]).all()
    last = both.iloc[-1]
    assert (results.best_point(last["run"]) == direct.best_point(last["run_direct"])).all()
    assert study("replay", last["folder"], last["folder_run"])[0] == 0


@pytest.mark.exhaustive
def test_raising_the_rounds_runs_only_the_new_ones_and_a_folder_serves_for_fewer(study):
    folder = "results/compare-landscapes-1-budget20n"
    assert study(*SHORT)[0] == 0
    status, text = study(*SHORT, "--rounds", 2)
    assert status == 0 and "36 stored, 36 to do" in text and "lacks 36 runs" in text
    runs = package.load(folder).runs
    assert runs.groupby(["solver", "round"]).size().tolist() == [36] * 4
    assert study("export", folder, "--to", "runs.csv")[0] == 0
    assert pd.read_csv("runs.csv")["round"].tolist() == [1] * 36 + [2] * 36
    status, text = study("export", folder, "--format", "ioh", "--to", "ioh")
    assert status == 0 and text.startswith("Exported 72 runs to ioh\nThe rivals' runs are left out.")
    options = {"rounds": 1, "dimension": [10], "budget": 200, "jobs": 1, "progress": False}
    fewer = package.compare("mine.py:solve", against=[folder, "minion-lshade"], out="fewer", **options).runs
    assert fewer.groupby("solver").size().tolist() == [36] * 3
    status, text = study(*SHORT, "--rounds", 3, "--against", folder, "--out", "more")
    assert status == 2 and "cannot be a rival" in text and not Path("more").exists()


def test_stored_rounds_run_only_the_users_solver_against_the_rivals_that_all_rounds_have(study):
    status, text = study(*COMPARE, "--rounds", 2, "--budget", 30_000)  # The suite's own budget at n = 10.
    runs = package.load("results/compare-landscapes-1").runs
    assert status == 0 and "lacks" not in text and set(runs.groupby("solver").size()) == {72}
    assert set(runs["solver"]) == {"solve", *VERSIONS["landscapes-1"].main_rivals}


@pytest.mark.exhaustive
def test_without_its_rivals_a_folder_says_so(study):
    study(*SHORT, "--out", "a")
    shutil.rmtree("a/rivals")
    with pytest.warns(UserWarning, match="No rival is stored"):
        assert set(package.load("a").runs["solver"]) == {"solve"}


def test_the_functions_of_all_rounds_have_consecutive_numbers():
    slots = [slot for number in (2, 3) for slot in round_group(f"landscapes-1-round{number}")]
    landscapes = ["smooth", "ill-conditioned", "funnel", "aligned", "rugged", "plateaus"]
    numbers = [function_number(slot.name, landscape) for slot in slots for landscape in landscapes]
    assert sorted(filter(None, numbers)) == list(range(109, 325))


def test_a_store_can_name_any_part_of_a_suite():
    selection = select("landscapes", fresh=7, rounds=12, dimension=[20, 10], budget="n ^ 2 - 1")
    assert Selection.from_data(json.loads(json.dumps(selection.as_data()))) == selection
    assert selection.budget_at(10) == 99


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--rounds", 0), "rounds must be"),
        (("--suite", "core", "--rounds", 2), "has no rounds"),
        (("--suite", "landscapes", "--rounds", 2, "--quick"), "not both"),
        (("--suite", "bbob", "--dimension", 30), "no function with 30"),
        (("--quick", "--dimension", 40), "no function with 40"),
        (("--budget", "100n"), "not arithmetic"),
        (("--budget", ""), "not arithmetic"),
        (("--budget", "n - 10"), "at n = 10"),
        (("--budget", 50, "--against", "minion-lshad"), "minion-lshade"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(study, arguments, cause):
    status, text = study("compare", "mine.py:solve", *arguments)
    assert status == 2 and cause in text and not Path("results").exists()
