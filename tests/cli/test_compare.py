"""`study compare`, and its Python twin."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import study as package
from study.results.folders import stored_rivals
from study.suites.selection import select
from study.suites.suite import suite_named
from study_reports.data.merging import merge
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from tests.reports.synthetic import dataset, run

CORE_QUICK = ("--suite", "core", "--quick")
MINE = """
def solve(objective, rng, batch=1000):
    while True:
        objective(rng.random((batch, objective.dimension)))
"""


@pytest.fixture(autouse=True)
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)


def test_only_the_users_solver_runs_and_the_report_leads_with_it(study, tmp_path, blank_figures):
    status, printed = study("compare", "mine.py:solve", *CORE_QUICK)
    assert status == 0 and "24 problems, 1 solver, 24 runs" in printed
    assert printed.index("solve is joint") < printed.index("> solve") < printed.index("Weakness")
    lines = [line for line in printed.splitlines() if not re.match(r"\d+/24 runs", line)]
    assert len(lines) <= 30 and max(map(len, lines)) <= 80 and "Warning" not in printed
    assert lines[-1].endswith("report/index.html")
    report = tmp_path / "results/compare-core-1-quick/report"
    ranking = pd.read_csv(report / "tables/ranking.csv").set_index("solver")
    assert len(ranking) == 28 and (ranking["problems"] == 24).all()
    assert ranking["seconds"].dropna().index.tolist() == ["solve"]
    page = (report / "index.html").read_text()
    assert page.index("solve is joint") < page.index("<table")
    assert "does not polish" not in page  # Random points may decode to an optimum, but are far from it.


@pytest.mark.exhaustive
def test_the_whole_suite_keeps_the_quick_runs_and_the_folder_opens_with_the_archive(study, tmp_path):
    study("compare", "mine.py:solve", *CORE_QUICK, "--no-report", "--out", "out")
    assert (
        "24 stored, 84 to do"
        in study("compare", "mine.py:solve", "--suite", "core", "--no-report", "--out", "out")[1]
    )
    results = package.load("out")
    assert len(results.runs) == 28 * 108 and study("verify", "out")[0] == 0
    for label in ("solve", "cma-bipop"):
        run = results.runs[results.runs["solver"] == label].iloc[-1]
        problem = package.problem(run["instance"], run["formulation"], run["variant"], run["draw"])
        assert problem(results.best_point(run["run"])) == run["best"]
    # A number cited from the suite does not depend on who is set against it.
    columns = ["success", "anytime", "mean_gap"]
    alone, beside = (
        each.table("ranking").set_index("solver")[columns]
        for each in (package.compare(suite="core"), results)
    )
    pd.testing.assert_frame_equal(beside.loc[alone.index], alone)


@pytest.mark.exhaustive
def test_a_stored_solver_run_again_meets_the_very_same_functions_and_streams(tmp_path):
    again = {"use": "corner-flip", "label": "again"}
    runs = package.compare(again, suite="classic", quick=True, out=tmp_path, progress=False).runs
    ours, stored = (
        runs.loc[runs["solver"] == label, ["best", "evaluations"]] for label in ("again", "corner-flip")
    )
    assert len(ours) == 62 and ours.to_numpy().tolist() == stored.to_numpy().tolist()


@pytest.mark.exhaustive
def test_a_twin_of_a_stored_solver_ties_with_it_however_the_runs_are_scored(tmp_path):
    both = ["twin", "random-search"]
    results = package.compare(
        {"use": both[1], "label": both[0]}, suite="core", quick=True, out=tmp_path, progress=False
    )
    tables = [
        results.table("standing", solver=both, budget="100 * n", tolerance=0.15),
        package.load(tmp_path, budget="100 * n").table("standing", solver=both),
    ]
    for table in tables:
        assert table.filter(like="difference").to_numpy().tolist() == [[0, 0, 0]]


def test_a_solver_that_raises_gets_its_exception_and_no_place(study, tmp_path):
    (tmp_path / "bad.py").write_text("def solve(objective, rng):\n    return missing\n")
    status, printed = study("compare", "bad.py:solve", *CORE_QUICK, "--no-report", "-j", 1)
    text = " ".join(printed.split())
    assert status == 1 and "solve failed in all 24 runs: NameError" in text and "bad.py, line 2" in text
    assert re.search(r"study replay results/compare-core-1-quick \d+ --solver bad.py:solve", text)
    assert not any(words in text for words in ("joint", "of 28", "Success", "landscapes"))


@pytest.mark.exhaustive
def test_someone_elses_folder_is_a_rival_and_no_choice_of_rivals_lowers_a_p_value(study, monkeypatch):
    for folder, use in (("ours", "corner-flip"), ("theirs", "corner-greedy")):
        package.compare(
            {"use": use, "label": "new"}, suite="core", quick=True, out=folder, jobs=1, progress=False
        )
    again = {"use": "corner-flip", "label": "new"}
    results = package.compare(
        again, suite="core", quick=True, against=["theirs", "mcs"], out="ours", progress=False
    )
    shown = results.table("standing", rename={"mcs": "MCS"}).set_index("against")
    assert set(shown["solver"]) == {"new"} and set(shown.index) == {"theirs/new", "MCS"}
    among_all = package.load("ours").table("standing").set_index("against")
    assert (
        shown.at["MCS", "anytime_p_holm"]
        >= among_all.at["mcs", "anytime_p_holm"]
        > shown.at["MCS", "anytime_p"]
    )
    theirs = results.runs.query("solver == 'theirs/new'").iloc[0]
    assert results.best_point(theirs["run"]).shape == (theirs["dimension"],)
    arguments = "report", "ours", "--solver", "new", "--solver", "mcs", "--rename", "mcs=MCS"
    monkeypatch.setattr("study.results.reporting.write", lambda *_: None)
    printed = " ".join(study(*arguments)[1].split())
    assert "Selected: solvers new and MCS." in printed and "mcs" not in printed
    for arguments, cause in (
        (["report", "ours", "--against", "./ours"], "cannot also be a rival"),
        (["compare", "mine.py:solve", "--against", "theirs"], "holds results of the suite core-1-quick"),
        (["compare", "--suite", "classic", "--against", "theirs"], "cannot be a rival on the suite classic"),
    ):
        status, printed = study(*arguments)
        assert (status, cause in printed) == (2, True), printed


def test_a_perfect_solver_is_significantly_better_than_all_stored_solvers_of_core():
    stored = stored_rivals(select("core")).dataset
    template = stored.runs.query("solver == 'mcs'")
    facts = [
        "instance",
        "formulation",
        "variant",
        "draw",
        "graph",
        "task",
        "function_id",
        "dimension",
        "budget",
    ]
    facts += ["optimum", "next_best_gap", "tolerance", "gradient_cost", "time_limit", "block"]
    facts += ["decoded_optimum", "decoded_value"]
    own = dataset(
        [run("perfect", trace=((9, row["optimum"]),), **row) for row in template[facts].to_dict("records")]
    )
    own = replace(own, setups=(replace(own.setups[0], suite="core-1"),))
    analysis = Analysis(merge([own, stored]))
    assert len(Verdict(analysis).opponents(1)) == stored.runs["solver"].nunique()


def test_the_archive_reports_without_the_solvers_libraries(tmp_path):
    hidden = "import sys; sys.modules.update(dict.fromkeys(['minionpy', 'cma', 'pymoo', 'nlopt']))"
    code = f"{hidden}; from study.cli import main; main()"
    command = [sys.executable, "-c", code, "compare", *CORE_QUICK, "--no-report"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "minion-lshade" in done.stdout, done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--suite", "cor"], "no suite 'cor'. Did you mean"),
        (["mine.py:solve", "--against", "cma-bipo"], "no solver 'cma-bipo'. Did you mean 'cma-bipop'"),
        (["mine.py:solve", "--against", "no/folder"], "no/folder holds no results"),
        (["mine.py:solve", "--rename", "solve=mcs"], "two solvers would be called 'mcs'"),
        (["mine.py:solve", "--rename", "solve"], "--rename takes LABEL=NAME"),
        (["mine.py:solve", "--width", "3"], "--width"),
        (["mine.py:slove"], "Solver mine.py:slove:"),
        (['{ use = "scipy-de", options = { popsize = 5 } }'], "label of a stored solver"),
    ],
)
def test_bad_input_stops_it_before_any_run(study, tmp_path, arguments, cause):
    status, printed = study("compare", *arguments)
    assert status == 2 and cause in printed and not (tmp_path / "results").exists()


def test_suites_are_listed_and_a_stored_run_replays(study):
    rows = json.loads(study("list", "suites", "--json")[1])
    assert rows[0]["name"] == "landscapes"
    archives = {row["name"]: row["archive"] for row in rows}
    assert archives.keys() == {"landscapes", "bbob", "cec2017", "cec2022", "large", "core", "classic"}
    runs = package.load(archives["core"]).runs
    number = runs.query("solver == 'corner-flip' and dimension == 10")["run"].iloc[0]
    assert study("replay", suite_named("core-1").archive, number)[1].endswith("It matches the stored run.\n")


@pytest.mark.exhaustive
def test_the_rows_of_a_sweep_differ_and_the_method_names_the_restarted_solvers(
    study, tmp_path, blank_figures
):
    (tmp_path / "swept.py").write_text(
        "def draw(func, dim, rng, population=1, crossover=0):\n    func(rng.random((500, dim)))\n"
    )
    entry = '{ use = "swept.py:draw", sweep = { population = [10, 50], crossover = [0.1, 0.9] } }'
    rivals = ["--against", "nlopt-bobyqa", "--against", "mcs", "--rename", "nlopt-bobyqa=BOBYQA"]
    printed = study("compare", entry, *CORE_QUICK, "--out", "out", *rivals)[1]
    rows = [line for line in printed.splitlines() if line.startswith("> ")]
    assert len({row.partition(")")[0] for row in rows}) == len(rows) == 4 and max(map(len, rows)) <= 80
    (restarted,) = re.findall(r"We restarted (.*) whenever", (tmp_path / "out/report/method.tex").read_text())
    assert "BOBYQA" in restarted and restarted.count("draw") == 4 and "mcs" not in restarted
