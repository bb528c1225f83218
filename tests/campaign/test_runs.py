"""Whole campaigns, in real worker processes."""

import json
import shutil
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import study
from study.results.verify import verify
from study_adapters.registry import BUILT_IN
from tests.campaign.helpers import SOLVERS, assert_same_results, campaign, odd, stored


@pytest.mark.exhaustive
def test_every_solver_keeps_its_budget_and_repeats_for_any_jobs_or_order(tmp_path):
    solvers = [*(name for name in BUILT_IN if name != "pypop7-lmmaes"), odd("Sloppy")]  # It skips small n.
    keys = campaign(
        instances=["g10-1", "G8-1"],
        formulations=["mis-ratio", "maxcut"],
        solvers=solvers,
        budget=333,
        seeds=2,
    )
    one = study.run(keys, tmp_path / "one", jobs=1)
    study.run(keys, tmp_path / "two", jobs=2, solvers=solvers[::-1])
    assert_same_results(one, study.run(keys, tmp_path / "two"))
    assert set(one.runs["status"]) <= {"optimum", "budget", "converged"}
    assert one.traces["evaluations"].max() <= one.runs["evaluations"].max() == 333
    restarting = one.runs[~one.runs["solver"].isin(["mcs", "Sloppy"]) & ~one.runs["success"]]
    assert (restarting["evaluations"] == 333).all()
    assert one.runs.query("solver == 'random-search'")["best"].is_unique
    assert verify(tmp_path / "one").faults == []


def test_scores_follow_the_rules(tmp_path):
    # A triangle whose cuts weigh 11624 (vertex a alone), 11623 (b alone) and 11001 (c alone).
    triangle = nx.Graph()
    triangle.add_weighted_edges_from([("a", "b", 6123), ("a", "c", 5501), ("b", "c", 5500)])
    solvers = [
        odd("Visit", "best", point=[1, 0, 0]),
        odd("Visit", "next best", point=[0, 1, 0]),
        odd("Visit", "near", point=[0.9, 0.1, 0.1]),
        odd("Visit", "outside", point=[2, 0, 0]),
    ]
    results = study.run(campaign(instances=[triangle], formulations=["maxcut"], solvers=solvers), tmp_path, 1)
    runs = results.runs.set_index("solver")
    assert runs["success"].tolist() == [True, False, False, False]
    # Decoding the next-best cut moves c across to b, which gains 1.
    assert runs["decoded_success"].tolist() == [True, True, True, False]
    assert runs["status"].tolist() == ["optimum", "converged", "converged", "converged"]
    assert runs.loc["next best", "gap"] == pytest.approx(1 / 11624)
    np.testing.assert_array_equal(runs["evaluations_to_success"], [1, np.nan, np.nan, np.nan])
    assert json.loads(runs.loc["near", "decoded_vertices"]) in (["a"], ["b", "c"])
    assert results.best_point(runs.loc["near", "run"]).tolist() == [0.9, 0.1, 0.1]
    assert results.best_point(runs.loc["outside", "run"]) is None
    assert results.traces["solver"].tolist() == ["best", "next best", "near"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_beating_a_best_known_value_is_a_record_and_a_certified_one_an_error(tmp_path, monkeypatch):
    from study.problems.graph.instances import optima
    from study.tasks.task import Optimum

    # Our own search would correct so low a claim, so the claim is put in its place.
    monkeypatch.setattr(
        optima, "optimum", lambda found, task: Optimum(1.0, None, found.name == "sure", "user")
    )
    instances = [{"name": "G5-1", "label": "sure"}, {"name": "G5-2", "label": "guess"}]
    keys = campaign(
        instances=instances, formulations=["maxcut"], solvers=[odd("Visit", point=[1, 0, 0, 0, 0])]
    )
    sure, guess = study.run(keys, tmp_path, 1).runs.itertuples()
    assert (sure.status, sure.success, sure.record) == ("error", False, False)
    assert "contradicts the optimum given in the campaign" in sure.message
    assert (guess.success, guess.record, guess.best) == (True, True, 30)
    assert any("beats the certified optimum" in fault for fault in verify(tmp_path).faults)


def test_only_new_work_runs_and_an_edited_solver_is_never_stale(tmp_path):
    source = shutil.copy(SOLVERS, tmp_path / "mine.py")
    keys, out = campaign(solvers=[f"{source}:Paced"]), tmp_path / "out"
    first = study.run(keys, out, 1).runs
    more = study.run(keys, out, 1, seeds=2, solvers=[f"{source}:Paced", "random-search"]).runs
    assert (stored(out), more["seconds"][0]) == (4, first["seconds"][0])

    original = source.read_text()
    source.write_text(original.replace("time.sleep(self.pause)", "return"))
    edited = study.run(keys, out, 1).runs
    assert (stored(out), edited["evaluations"].tolist()) == (5, [10])
    source.write_text(original)
    assert study.run(keys, out, 1).runs.equals(first)


def test_an_edit_to_a_file_that_is_run_by_path_repeats_the_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    home = tmp_path / "home"
    home.mkdir()
    (home / "mine.py").write_text(
        "import os, runpy, study\n"
        "os.chdir(os.path.dirname(__file__))\n"
        "class Mine(study.Solver):\n"
        "    def minimize(self, objective, rng):\n"
        "        count = runpy.run_path(__file__.replace('mine.py', 'helper.py'))['COUNT']\n"
        "        objective(rng.random((count, objective.dimension)))\n"
    )
    keys = campaign(solvers=["home/mine.py:Mine", "random-search"])
    (home / "helper.py").write_text("COUNT = 3")
    first = study.run(keys, "out", 1)
    point = first.best_point(0)
    assert study.run(keys, "out", 1).runs.equals(first.runs)

    (home / "helper.py").write_text("COUNT = 50")
    (tmp_path / "out" / "report").mkdir()
    edited = study.run(keys, "out", 1)
    assert not (tmp_path / "out" / "report").exists()
    assert edited.runs["evaluations"].tolist() == [50, 100]
    assert edited.runs["seconds"][1] == first.runs["seconds"][1]
    assert edited.best_point(0).tolist() != first.best_point(0).tolist() == point.tolist()


def test_failures_are_repeated_and_other_runs_are_kept(tmp_path):
    keys = campaign(solvers=[odd("NeedsFile", path=str(tmp_path / "licence")), "random-search"])
    failed = study.run(keys, tmp_path, 1).runs
    (tmp_path / "licence").touch()
    assert failed["status"].tolist() == ["error", "budget"]
    retried = study.run(keys, tmp_path, 1).runs
    assert retried["status"].tolist() == ["converged", "budget"]
    assert retried["seconds"][1] == failed["seconds"][1]


def test_a_solver_defined_on_the_spot_runs_on_constructions(tmp_path):
    @dataclass(frozen=True)
    class Local(study.Solver):
        points: int = 7

        def minimize(self, objective, rng):
            objective(rng.random((self.points, objective.dimension)))

    formulations = ["mis-product * mis-fractional", "bomze"]
    keys = campaign(solvers=[Local(9)], formulations=formulations, variants=["plain", "interior+rippled"])
    results = study.run(keys, tmp_path, 1)
    assert results.runs["evaluations"].tolist() == [9] * 4
    for run in results.runs.itertuples():
        assert study.problem("g10-1", run.formulation, run.variant)(results.best_point(run.run)) == run.best
    assert verify(tmp_path).faults == []
