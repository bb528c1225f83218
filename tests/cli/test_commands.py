import csv
import html
import json
import subprocess
import sys

import pytest

from study import run
from tests.campaign.helpers import campaign, cli


@pytest.mark.parametrize(
    ("what", "name"),
    [("solvers", "pymoo-cmaes"), ("formulations", "bomze"), ("instances", "g10-1"), ("campaigns", "quick")],
)
def test_lists(study, what, name):
    assert name in study("list", what)[1]
    assert name in [row["name"] for row in json.loads(study("list", what, "--json")[1])]


@pytest.mark.parametrize("what", ["solvers", "formulations", "instances", "campaigns", "suites"])
def test_listing_imports_no_heavy_library(what):
    command = [sys.executable, "-X", "importtime", "-m", "study", "list", what]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "click" in imported
    assert not imported & {"scipy", "pandas", "numba", "networkx", "pymoo", "nlopt", "matplotlib", "pydantic"}


def test_info(study):
    facts = json.loads(study("info", "G5-1", "--solve", "max-cut", "--json")[1])
    expected = {"vertices": 5, "edges": 10, "total_weight": 196, "optimum": 126, "certified": True}
    assert {key: facts[key] for key in expected} == expected
    assert "edges         32" in study("info", "g10-1", "--complement")[1]


def test_dry_run_counts_and_writes_nothing(study, tmp_path):
    status, printed = study("run", "paper", "--dry-run")
    assert (status, "118 problems, 1 solver, 118 runs" in printed) == (0, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "quik"], "Did you mean 'quick'"),
        (["run", "quick", "--jobs", "0"], "--jobs"),
        (["run", "quick", "--out", "taken.py"], "a file is in the way"),
        (["run", "quick", "--scheduler", "tcp://127.0.0.1:port"], "not a scheduler's address"),
        (["report", "nowhere"], "holds no results"),
        (["verify", "taken.py"], "holds no results"),
        (["export", ".", "--to", "results.sqlite"], "overwrite a store"),
        (["info", "g7-2"], "g7-2"),
        (["show", "g10-1", "mis-quadratic * mis-quadratic"], "mis-quadratic"),
        (["show", "g10-1", "bomze", "--out", "figure.doc"], "doc"),
        (["check-solver", "taken.py:Absent"], "Absent"),
        (["new", "solver", "taken.py"], "exists already"),
        (["new", "campaign", "c.yaml"], ".toml"),
        (["new", "campaign", "c.toml", "--from", "quik"], "Did you mean 'quick'"),
        (["check-solver", "./absent", "--fast"], "there is no program"),
        (["replay", "nowhere", "0"], "holds no results"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(study, tmp_path, arguments, words):
    (tmp_path / "taken.py").write_text("precious = 1\n")
    status, printed = study(*arguments)
    assert (status, words in printed) == (2, True), printed
    assert (tmp_path / "taken.py").read_text() == "precious = 1\n"


def test_check_solver_fails_with_1(study, tmp_path):
    (tmp_path / "idle.py").write_text(
        "import study\nclass Idle(study.Solver):\n    def minimize(self, objective, rng): pass\n"
    )
    status, printed = study("check-solver", "idle.py:Idle")
    assert (status, "FAIL" in printed) == (1, True)
    status, printed = study("check-solver", "--", "sh", "-c", "echo no licence >&2; exit 3")
    assert (
        status,
        "status 3 after 0 of 601 evaluations.\n      It printed:\n      no licence" in printed,
    ) == (1, True), printed


@pytest.mark.exhaustive
def test_from_templates_to_report_and_export(study, tmp_path):
    assert study("new", "solver", "mine.py")[0] == study("new", "campaign", "c.toml")[0] == 0
    text = (tmp_path / "c.toml").read_text()
    label = "[/bold] =DE_1 é"
    (tmp_path / "c.toml").write_text(
        text.replace('"nlopt-crs2"', '"mine.py:Mine"').replace("small DE", label)
    )
    ran = cli("run", "c.toml", "--no-report", cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr
    assert "54 runs, 0 failed" in ran.stdout and label in ran.stdout
    assert "54/54 runs" in ran.stderr and "\x1b" not in ran.stderr

    assert study("report", "results/c", "--solver", "Mien")[0] == 2
    assert study("report", "results/c", "--budget", "51 * n^2")[0] == 2
    assert study("report", "results/c", "--solver", "Mine", "--solver", label, "--budget", "10 * n")[0] == 0
    report = tmp_path / "results/c/report"
    assert (report / "index.html").exists() and (report / "report.tex").exists()
    tables, figures = list(report.glob("tables/*.tex")), list(report.glob("figures/*.pdf"))
    assert tables and all(table.with_suffix(".csv").exists() for table in tables)
    assert figures and all(figure.with_suffix(".png").exists() for figure in figures)

    assert study("export", "results/c", "--format", "csv", "--to", "runs.csv")[0] == 0
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 54
    assert set(rows[0]) >= {
        *(
            "instance",
            "formulation",
            "variant",
            "solver",
            "seed",
            "dimension",
            "budget",
            "evaluations",
            "best",
        ),
        *("optimum", "gap", "success", "evaluations_to_success", "seconds", "status", "message"),
    }


@pytest.mark.exhaustive
def test_folders_merge_only_when_they_are_comparable(study, tmp_path, monkeypatch):
    monkeypatch.setattr("study.results.reporting.write", lambda analysis, folder, *_: folder)

    def stored(name, factor, budget):
        (tmp_path / "own.py").write_text(
            "import study\nclass Own(study.Formulation):\n    task = 'independent-set'\n"
            f"    def value(self, x, a): return x.sum() - {factor} * x @ a @ x\n"
        )
        solver = {"use": "random-search", "label": name}
        run(campaign(formulations=["own.py:Own"], solvers=[solver], budget=budget), name, jobs=1)

    stored("base", 1, 100)
    stored("longer", 1, 200)
    stored("edited", 2, 100)
    assert "budgets differ" in study("report", "base", "longer")[1]
    status, printed = study("report", "base", "longer", "--budget", "100")
    assert (status, "Re-scored" in printed) == (0, True)
    assert "another function" in study("report", "base", "edited")[1]


def test_the_papers_experiment_is_set_beside_its_table_and_warnings_reach_the_report(
    study, tmp_path, blank_figures
):
    (tmp_path / "c.toml").write_text(
        'instances = ["G5-1", { name = "G5-2", best_known = { max-cut = 38 } }]\n'
        'formulations = ["maxcut"]\nsolvers = ["mcs"]\nstop_at_optimum = false\n'
    )
    with pytest.warns(UserWarning, match="38") as raised:
        status, printed = study("run", "c.toml", "--jobs", 1)
    assert (status, "on 2 of" in printed) == (0, True), printed
    report = tmp_path / "results/c/report"
    assert "125" in (report / "tables/paper-table-2.tex").read_text()
    assert str(raised[0].message) in html.unescape((report / "index.html").read_text())
