"""`study race`, with real workers, on small functions."""

import json
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import study as package
from study.store.reader import stored_statuses
from tests.reports.tools import latex_complaints

SOLVER = """
import time
import numpy as np
print("A file may print.")

def solve(objective, rng, shrink={shrink}, pause=0.0, fails_above=99):
    if objective.dimension > fails_above:
        raise ValueError("too <b>many</b> variables")
    time.sleep(pause)
    mean, step = np.full(objective.dimension, 0.5), 0.1
    while True:
        points = np.clip(mean + step * rng.normal(size=(20, objective.dimension)), 0, 1)
        mean, step = points[np.argsort(objective(points))[:5]].mean(axis=0), shrink * step
"""
SMALL = ("--dimension", 6, "--budget", 300)


@pytest.fixture(autouse=True)
def solvers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("new.py").write_text(SOLVER.format(shrink=0.8))
    Path("old.py").write_text(SOLVER.format(shrink=1.0))


def table(folder="results/race"):
    return package.load(folder).table("race")


def test_a_race_decides_reports_verifies_and_replays(study):
    status, text = study("race", "new.py:solve", "old.py:solve", *SMALL, "--require", "new", "-j", 1)
    assert status == 0 and text.startswith("new is better than old.\n")
    assert text[: text.index("Report:")].count("\n") <= 9
    runs, row = package.load("results/race").runs, table().iloc[0]
    assert len(runs) == 2 * row["functions"] and set(runs["dimension"]) == {6}
    assert runs.groupby("variant").size().nunique() == 1 and runs["certified"].all()
    assert all(name.startswith("race0-") for name in runs["instance"])
    new, old = (runs[runs["solver"] == label].reset_index() for label in ("new", "old"))
    keys = [
        [(not r.success, r.evaluations if r.success else r.gap) for r in each.itertuples()]
        for each in (new, old)
    ]
    assert row["wins"] == sum(a < b for a, b in zip(*keys, strict=True))
    assert 0.5 < row["score_low"] < row["score"] == (row["wins"] + row["draws"] / 2) / row["functions"]
    assert (
        study("verify", "results/race")[0]
        == study("replay", "results/race", len(runs) - 1, "--solver", "old.py:solve")[0]
        == 0
    )
    assert study("export", "results/race", "--format", "ioh", "--to", "ioh")[0] == 0
    assert study("report", "results/race", "--rename", "new=<i>50%_", "--width", 84)[1].startswith(
        "<i>50%_ is"
    )
    assert "<i>" not in Path("results/race/report/index.html").read_text()
    assert study("report", "results/race", "--variant", "smooth")[0] == 2
    body = r"\input{tables/race}\input{tables/race-parts}\par\noindent"
    body += r"\includegraphics[width=\columnwidth]{figures/race}"
    preamble = r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}\begin{document}"
    Path("results/race/report/paper.tex").write_text(preamble + body + r"\end{document}")
    assert latex_complaints(Path("results/race/report"), "paper.tex", passes=1) == []


@pytest.mark.exhaustive
def test_json_is_alone_on_standard_output_and_require_fails_for_the_loser():
    command = [sys.executable, "-m", "study", "race", "old.py:solve", "new.py:solve", *map(str, SMALL)]
    done = subprocess.run(
        [*command, "--json", "--require", "old", "--no-report"], capture_output=True, text=True
    )
    assert done.returncode == 1 and json.loads(done.stdout) == table().to_dict("records")
    assert table()["decision"].tolist() == ["worse"]


@pytest.mark.exhaustive
def test_the_decision_survives_a_kill_and_does_not_depend_on_the_workers(study):
    slow = 'A={ use = "new.py:solve", options = { pause = 0.01, shrink = 0.9 } }'
    command = ["race", slow, "B=new.py:solve", *map(str, SMALL), "--max-rounds", "1", "--no-report"]
    killed = subprocess.Popen([sys.executable, "-m", "study", *command, "-j", "3"], stderr=subprocess.DEVNULL)
    while len(stored_statuses(Path("results/race"))) < 10 and killed.poll() is None:
        time.sleep(0.05)
    killed.send_signal(signal.SIGKILL)
    killed.wait()
    assert study(*command, "-j", 2)[0] == study(*command, "-j", 1, "--out", "alone")[0] == 0
    pd.testing.assert_frame_equal(table(), table("alone"))


@pytest.mark.exhaustive
def test_after_an_edit_only_that_solver_runs_again():
    def race():
        runs = package.race(
            "new.py:solve", "old.py:solve", dimension=6, budget=300, jobs=1, progress=False
        ).runs
        return runs.groupby("solver")["seconds"].agg(list)

    before = race()
    Path("new.py").write_text(SOLVER.format(shrink=0.8) + "# A comment.\n")
    after = race()
    assert after["old"] == before["old"] and after["new"] != before["new"]


@pytest.mark.exhaustive
def test_a_sweep_drops_the_weak_and_ends_with_an_entry_that_works(study):
    sweep = '{ use = "new.py:solve", sweep = { shrink = [0.8, 1.5, 0.1] } }'
    status, text = study("race", sweep, *SMALL, "--no-report", "-j", 1)
    rows = table()
    assert (
        status == 0 and set(rows["against"]) == {"solve (shrink=0.8)"} and set(rows["decision"]) == {"worse"}
    )
    assert len(package.load("results/race").runs) == rows["functions"].sum() + rows["functions"].max()
    (command,) = (shlex.split(line) for line in text.splitlines() if line.startswith("  study compare"))
    assert command[-2:] == ["--budget", "300"]
    pasted = package.run("quick", instances=["g7-1"], solvers=command[2], seeds=1, jobs=1, progress=False)
    assert set(pasted.runs["solver_id"]) < set(package.load("results/race").runs["solver_id"])


@pytest.mark.exhaustive
def test_failed_runs_lose_and_come_first_and_a_solver_that_always_fails_stops_the_race(study):
    frail = 'frail={ use = "new.py:solve", options = { fails_above = 5 } }'
    status, text = study("race", frail, "old=old.py:solve", *SMALL, "--require", "old", "-j", 1)
    assert status == 1 and "every run of frail failed" in text and "too <b>many</b> variables" in text
    assert table()[["functions", "decision"]].to_numpy().tolist() == [[18, "undecided"]]
    both = ("--dimension", 4, "--max-rounds", 1, "--no-report", "-j", 1)
    status, text = study("race", frail, "old=old.py:solve", *SMALL, *both)
    assert status == 0 and text.startswith("Failed runs lost their games")
    assert table()["losses"].item() >= table()["functions"].item() / 2


def test_large_functions_have_planted_optima():
    results = package.race(
        "centre-sampling", "random-search", dimension=300, budget=20, jobs=1, progress=False
    )
    assert set(results.runs["family"]) == {"sanchis", "tiles"} and results.runs["certified"].all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "at least two solvers"),
        (("mcs", "--dimension", 1), "dimension must be"),
        (("mcs", "--landscape", "funel"), "funnel"),
        (("mcs", "--budget", "n - 10"), "at n = 10"),
        (("mcs", "--measure", "gap"), "no measure 'gap'"),
        (("mcs", "--margin", 5), "margin must be"),
        (("mcs", "--margin", "nan"), "margin must be"),
        (("mcs", "--max-rounds", 0), "rounds must be"),
        (("mcs", "--seed", -1), "seed must be"),
        (("mcs", "--require", "msc"), "no solver has the label"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(study, arguments, cause):
    status, text = study("race", "random-search", *arguments)
    assert status == 2 and cause in text and not Path("results").exists()
