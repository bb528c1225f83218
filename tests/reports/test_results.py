"""Results from Python, from real stores, and in a real notebook."""

import shlex
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import study
from study.cli.results import report
from study.results.exporting import export_folders
from tests.reports.tools import module

LABEL = "<b>$DIRECT$"
SOLVER = """
import study

class Brittle(study.Solver):
    def minimize(self, objective, rng):
        objective(rng.random(objective.dimension))
        raise ValueError("no luck")
"""


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("results")
    (root / "brittle.py").write_text(SOLVER)
    shared = {"instances": ["g7-1", "g10-1"], "formulations": ["mis-quadratic"], "seeds": 2}
    campaigns = {
        "first": {"solvers": ["random-search", {"use": "scipy-direct", "label": LABEL}], "budget": 60},
        "second one": {"solvers": [f"{root / 'brittle.py'}:Brittle"], "budget": 60},
        "longer": {"solvers": ["scipy-de"], "budget": 400},
    }
    for name, own in campaigns.items():
        study.run(shared | own, root / name, jobs=1, progress=False)
    return [root / name for name in campaigns]


@pytest.mark.exhaustive
def test_merged_results_keep_each_runs_trace_and_point(folders):
    merged = study.load(*folders[:2])
    assert merged.folder == study.load(folder=folders[0]).folder
    assert merged.runs.groupby("folder").size().to_dict() == {str(folders[0]): 6, str(folders[1]): 4}
    assert list(merged.traces.groupby("run")["best"].max()) == list(merged.runs["best"])
    for run in merged.runs.itertuples():
        assert study.problem(run.instance, run.formulation)(merged.best_point(run.run)) == pytest.approx(
            run.best
        )


def test_several_folders_go_into_one_export(folders, tmp_path):
    (sentence,) = export_folders(folders[:2], "ioh", tmp_path)
    assert sentence.startswith("Exported 10 runs")
    assert len(list(tmp_path.glob("*/IOHprofiler_*.json"))) == 3 * 2


def test_unlike_budgets_merge_at_a_smaller_one(folders):
    with pytest.raises(study.InputError, match="budgets differ"):
        study.load(folders[0], folders[2])
    merged = study.load(folders[0], folders[2], budget=60)
    assert set(merged.runs["budget"]) == {60}
    final = study.load(folders[2]).runs.set_index("run")["best"]
    later = merged.runs.query("solver == 'scipy-de'").loc[
        lambda runs: runs["best"] < runs["folder_run"].map(final)
    ]
    with pytest.raises(study.InputError, match="Only the last best point"):
        merged.best_point(later["run"].iloc[0])


def test_tables_are_those_of_the_command_and_failures_name_their_own_folder(folders, tmp_path, blank_figures):
    options = ["--instance", "g10-1", "--budget", "3 * n", "--tolerance", "0.01", "--all", "--out", tmp_path]
    done = CliRunner().invoke(report, list(map(str, [*folders[:2], *options])))
    assert str(done.exception) == "Every run of Brittle failed."
    merged = study.load(*folders[:2])
    for name in ("ranking", "by-problem", "failed-runs"):
        table = merged.table(name, instance="g10-1", budget="3 * n", tolerance=0.01).replace("", np.nan)
        pd.testing.assert_frame_equal(table, pd.read_csv(tmp_path / f"tables/{name}.csv"), check_dtype=False)
    stored = study.load(folders[1]).runs.query("instance == 'g10-1'")["run"]
    assert [shlex.split(line) for line in table["replay"]] == [
        ["study", "replay", "DIR", str(run), "--solver", "…/brittle.py:Brittle"] for run in stored
    ]
    assert shlex.join(["study", "replay", str(folders[1]), str(stored.iloc[0]), "--solver"]) in done.output


def test_a_figure_has_the_width_and_the_solvers_asked_for(folders):
    figure = study.load(*folders[:2]).figure("ecdf", width=84, solver=["Brittle", LABEL])
    assert figure.get_figwidth() * 25.4 == pytest.approx(84)
    assert {text.get_text() for text in figure.legends[0].texts} == {"Brittle", LABEL}


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda results: results.table("rankings"), "no table 'rankings'. They have: ranking, "),
        (lambda results: results.figure("corner-bias"), "no figure 'corner-bias'. It would be empty"),
        (lambda results: results.figure("ecdf", width=3.3), "Give millimetres"),
        (lambda results: results.table("ranking", solvers=["mcs"]), "Did you mean 'solver'"),
        (lambda results: results.table("ranking", solver="random"), "no solver 'random'"),
        (lambda results: results.table("ranking", budget=61), "where the runs had 60"),
        (lambda results: results.table("ranking", tolerance="loose"), "Give a relative gap"),
        (lambda results: study.load([results.folder]), "Name each on its own"),
    ],
)
def test_bad_requests_are_refused(folders, ask, reason):
    with pytest.raises(study.InputError, match=reason):
        ask(study.load(folders[0]))


@pytest.mark.exhaustive
def test_a_notebook_shows_the_ranking_and_a_figure(folders, tmp_path, monkeypatch):
    nbformat, nbclient = module("nbformat"), module("nbclient")
    module("ipykernel.kernelspec").install(prefix=str(tmp_path), kernel_name="own")
    for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / "share/jupyter"))
    cells = [
        f"import study, sys; assert sys.prefix == {sys.prefix!r}; results = study.load({str(folders[0])!r})",
        "results",
        "results.figure('convergence', width=84)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(notebook, kernel_name="own", timeout=600, startup_timeout=600).execute()
    page, figure = (cell.outputs[-1].data for cell in notebook.cells[1:])
    assert ">&lt;b&gt;$DIRECT$</td>" in page["text/html"] and LABEL not in page["text/html"]
    assert "Median" in page["text/html"] and "Success" not in page["text/html"]  # No run succeeds.
    assert figure["image/png"].startswith("iVBORw0KGgo")
