"""Reports, merging and exports on functions that have nothing to do with graphs."""

import json
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from study.cli.screen import summary_lines
from study_reports.data.dataset import NO_SYMPTOMS, Dataset, Glossary, ReportError, Setup, SolverFacts
from study_reports.data.merging import merge
from study_reports.data.rescoring import rescore
from study_reports.data.scoring import scored
from study_reports.data.thinning import thinned
from study_reports.document.catalogue import ComparisonCatalogue
from study_reports.export.formats import export
from study_reports.metrics.analysis import Analysis
from study_reports.render.report import write_report
from tests.reports.samples import rows_of, table_of
from tests.reports.tools import latex_complaints

GROUPS = {"f1": "separable", "f2": "separable", "f3": "multimodal"}
#: The last error of each solver on each function.
ERRORS = {"mine": (1e-9, 1e-5, 0.3), "de": (1e-9, 1e-9, 0.04), "random": (0.6, 0.6, 0.6)}


def runs_of(solver, **changes):
    """Runs on three functions in two dimensions and three rounds, each with an optimum of its own."""
    rows = []
    steps = []
    for (name, error), n, number in product(zip(GROUPS, ERRORS[solver], strict=True), (2, 5), (1, 2, 3)):
        optimum = -1000.0 * number - n
        steps += [(len(rows), 1, optimum - 50), (len(rows), 10 * n, optimum - error)]
        problem = {"instance": name, "formulation": "", "variant": GROUPS[name], "draw": 0, "round": number}
        problem |= {"dimension": n, "block": f"{name}-{n}-{number}", "function_id": f"{name}-{n}-{number}"}
        problem |= {
            "optimum": optimum,
            "has_optimum": True,
            "certified": True,
            "tolerance": 1e-8,
            "scale": 1.0,
            "next_best_gap": np.inf,
        }
        rules = {"budget": 100 * n, "gradient_cost": n, "time_limit": np.nan, "stop_at_optimum": False}
        who = {"solver": solver, "solver_id": solver, "seed": 0, "baseline": False, "uses_gradient": False}
        outcome = {"best": optimum - error, "evaluations": 100 * n, "status": "budget", "message": ""}
        outcome |= {"seconds": 0.1, "gradients": 0, "violation": np.nan, **NO_SYMPTOMS}
        outcome |= {"decoded_value": np.nan, "decoded_vertices": "[]"}
        rows.append({"run": len(rows)} | problem | rules | who | outcome | changes)
    traces = pd.DataFrame(steps, columns=["run", "evaluations", "best"])
    facts = {solver: SolverFacts(solver, "" if solver == "mine" else solver)}
    setup = Setup("functions", "", len(rows), len(rows), {}, [], facts, [])
    return Dataset(scored(pd.DataFrame(rows), traces, Glossary()), traces, (setup,))


@pytest.fixture(scope="module")
def merged():
    return merge(map(runs_of, ERRORS))


def test_gaps_have_the_scale_of_the_function_and_each_round_and_dimension_counts(merged):
    assert len(merged.runs) == 54 and "graph" not in merged.runs
    analysis = Analysis(thinned(merged))
    ranking = analysis.ranking.set_index("solver")
    # Relative to an optimum of 1,000, an error of 1e-5 would be a success.
    assert ranking["success"].to_dict() == pytest.approx({"de": 2 / 3, "mine": 1 / 3, "random": 0})
    assert ranking.at["random", "mean_gap"] == pytest.approx(0.6)
    # An error of 0.3 reaches one of the eight targets, and one of 1e-5 seven.
    assert ranking.at["mine", "targets"] == pytest.approx((8 + 7 + 1) / 24)
    assert ranking["decoded_success"].isna().all()
    assert (analysis.blocks, analysis.comparison.sample("success").strata.max() + 1) == (18, 6)
    assert rescore(merged, tolerance=1e-4).runs.query("solver == 'mine'")["success"].sum() == 12
    assert rescore(merged, lambda n: 10 * n - 1).runs["gap"].eq(50).all()


def test_one_name_for_two_functions_is_refused():
    with pytest.raises(ReportError, match="the name 'f1' stands for two functions"):
        merge([runs_of("de"), runs_of("mine", function_id="edited")])


def test_a_value_beyond_the_optimum_is_a_record_or_a_contradiction():
    beyond = {"best": -1.0, "optimum": -2.0}
    assert runs_of("mine", **beyond).runs["message"][0].endswith("it reached -1 against -2.")
    records = table_of(Analysis(runs_of("mine", **beyond, certified=False)), "records")
    assert rows_of(records)[0] == "f1, n = 2, round 1† mine −2 −1"


def words_of(text):
    return set(re.findall(r"[a-z]+", text.lower()))


@pytest.mark.exhaustive
@pytest.mark.parametrize("measure", ["success", "gap"])
def test_a_whole_report_never_speaks_of_graphs(merged, measure, tmp_path):
    failing = runs_of("mine", status="error", message="Oops.")
    failing = replace(failing, runs=failing.runs.head(1).assign(seed=1))
    analysis = Analysis(merge([merged, failing]), measure)
    write_report(ComparisonCatalogue(analysis), tmp_path)
    page = re.sub(
        r"<(script|style)\b.*?</\1>|<[^>]*>", " ", (tmp_path / "index.html").read_text(), flags=re.S
    )
    text = " ".join([page, *summary_lines(analysis), (tmp_path / "report.tex").read_text()])
    words = words_of(text.replace("graph-solver-study", ""))
    assert not words & {"graph", "graphs", "formulation", "formulations", "vertex", "decoded", "nan"}
    assert "3 functions, 3 runs each" in page and "mine is 2nd of 3 solvers" in page and "f3, n = 5" in page
    assert {"by-variant", "by-problem"} <= {path.stem for path in tmp_path.glob("*/*.csv")}
    assert latex_complaints(tmp_path, passes=1) == []


def test_an_ioh_export_has_each_function_once_with_its_dimensions_and_rounds(tmp_path):
    export(runs_of("de"), "ioh", tmp_path)
    indexes = {
        index["function_name"]: index
        for index in (json.loads(path.read_text()) for path in tmp_path.rglob("*.json"))
    }
    assert sorted(indexes) == ["f1 (separable)", "f2 (separable)", "f3 (multimodal)"]
    scenarios = indexes["f1 (separable)"]["scenarios"]
    assert {each["dimension"]: [run["instance"] for run in each["runs"]] for each in scenarios} == {
        2: [1, 2, 3],
        5: [1, 2, 3],
    }
