"""The sentences and the text of the tables, which must claim what the data show and no more."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from study.problems.graph.variants.names import CHANGES
from study_reports.data import success_rule
from study_reports.data.dataset import Published
from study_reports.document.verdict import FORM, Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.render.notebook import notebook_html
from study_reports.wording import percent
from tests.reports.samples import exhibit, exhibits, rows_of, table_of
from tests.reports.synthetic import dataset, ending, run, tournament


def said(rows, **options):
    verdict = Verdict(Analysis(dataset(rows, **options)))
    return " ".join(text for part in FORM for text in verdict.part(part))


def table(rows, name, **options):
    return table_of(Analysis(dataset(rows, **options)), name)


def contest(graphs, **values):
    return [
        row
        for g in range(graphs)
        for solver, value in values.items()
        for row in ending(solver, f"g{g}", value)
    ]


def baseline(rows):
    return [row | {"baseline": row["solver"] == "T"} for row in rows]


def test_the_ranking_for_the_terminal():
    ranking = table(ending("B", "g", 9) + ending("A", "g", 10, 8), "ranking")
    assert {column.heading: column.texts for column in ranking.columns if not column.detail} == {
        "Solver": ["A", "B"],
        "Place": ["1", "2"],
        "Success (%)": ["50.0", "0.0"],
        "Mean gap (%)": ["10.0", "10.0"],
    }


def test_the_summary_does_not_import_matplotlib():
    modules = "study_reports.render.notebook, study_reports.data.selection"
    code = f"import sys, {modules}; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("rows", "claim"),
    [
        (
            [run("A", draw=0), run("A", draw=1), run("B")],
            "same draws, the ranking leaves out 1 run of A",
        ),
        ([run("A"), run("B"), run("A", formulation="mis-ratio")], "They include all problems of mis-ratio."),
        ([run("A", draw=0), run("B", draw=1)], "every solver (1 with no draw in common)"),
        ([run(trace=(), violation=0.5)], "1 run found no point within the constraints"),
        (contest(5, A=10, B=1), "No difference is tested"),
        ([run(trace=(), status="error")], "A failed in its only run"),
        (
            [run(), run(seed=1, status="timeout")],
            "A timed out in 1 of 2 runs",
        ),
        ([run("A", "g"), run("B", "h")], "Nothing is ranked"),
        ([run("A", "g"), run("A", "h"), run("B", "h")], "1 of the 2 problems (B lacks 1)"),
        ([run(), run("B", trace=(), status="skipped")], "B scored nothing in its only run: it was skipped"),
        ([], "No run has finished"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_findings(rows, claim):
    assert claim in said(rows)


def test_without_a_solver_of_the_users_the_leader_is_the_subject():
    verdict = Verdict(Analysis(dataset(baseline(contest(9, A=9, T=10, C=10)))))
    assert (verdict.subject, verdict.opponents(1), verdict.opponents(0)) == ("C", ["A"], ["T"])
    problems, place, *_ = verdict.part("answer")
    assert problems == "Problems: 9 problems from 9 graphs." and place.startswith("Place: C is joint 1st")
    assert "C and T tie exactly: their runs are identical." in verdict.slot("better")


@pytest.mark.parametrize(
    ("changes", "setting", "bounds"),
    [
        # At 8 evaluations for 4, a success at 60 moves to 100 with ten gradients, and to 104 with eleven.
        ({"gradients": 10}, "2n", [1, 1]),
        ({"gradients": 11}, "2n", [0, 0]),
        ({"gradients": 11, "stop_at_optimum": False}, "2n", [0, 1]),
        ({"gradients": np.nan}, "2n", [0, 1]),
        ({"gradients": np.nan, "uses_gradient": False}, "2n", []),
        ({"gradients": 9, "trace": ((60, 9.0),)}, "cheaper", [0, 1]),
        ({"gradients": 9, "trace": ((60, 9.0),), "status": "converged"}, "cheaper", [0, 0]),
        ({"gradients": 0, "trace": ((60, 9.0),)}, "cheaper", []),
    ],
)
def test_the_cost_of_a_gradient(changes, setting, bounds):
    own = run("G", **{"trace": ((60, 10.0),), "uses_gradient": True} | changes)
    rows = table([own, *ending("A", "g", 10, 9)], "sensitivity").data.query("solver == 'G'")
    assert rows.loc[rows["setting"] == setting, ["least", "most"]].to_numpy().ravel().tolist() == bounds


def test_baselines_are_marked_wherever_solvers_are_named():
    analysis = Analysis(dataset(baseline(tournament("ATC", variants=("plain", "interior")))))
    for path, each in exhibits(analysis, "tables").items():
        data = each.content.data
        if "solver" in data:
            texts = {text for column in each.content.columns for text in (column.heading, *column.texts)}
            assert "T‡" in texts and "T" not in texts and "‡ A baseline" in each.notes, path
            assert list(data["baseline"]) == list(data["solver"] == "T")
    assert all("‡ A baseline" in each.notes for each in exhibits(analysis, "figures").values())
    assert ">T‡</td>" in notebook_html(analysis, "")


def test_the_report_says_what_was_solved():
    rows = [
        run(formulation="2 * bomze + mine", variant="permuted+rippled(0.5)", draw=draw) for draw in (0, 1)
    ]
    rows.append(run(formulation="mine"))
    formulas = table(rows, "formulations").data.set_index("formulation")["formula"]
    assert "yᵀ(A + I/2)y" in formulas["bomze"]
    assert "sum or product" in formulas["2 * bomze + mine"] and "user's own" in formulas["mine"]
    assert rows_of(table(rows, "variants"))[0] == (
        f"permuted+rippled(0.5) 2 {CHANGES['permuted']} {CHANGES['rippled']} The strength is 0.5."
    )


def test_runs_that_never_scored_show_their_least_violation():
    rows = [
        run(trace=(), seed=0, violation=0.5),
        run(trace=(), seed=1, violation=0.02),
        run(seed=2, violation=0),
    ]
    assert rows_of(table(rows, "infeasible")) == ["g (mis-quadratic) A 2 2.00e−02"]


def test_an_unfinished_campaign_says_so_first_and_in_every_table():
    assert said([run()], planned=8).startswith("This report is partial: 1 of the 8 runs")
    assert "partial" not in said([run()])
    assert all("Partial" in each.notes for each in exhibits(Analysis(dataset([run()], planned=8))).values())


def test_several_versions_of_a_library_are_pointed_out():
    data = dataset([run()])
    assert Verdict(Analysis(data)).slot("notes") == []
    mixed = replace(data, setups=(*data.setups, replace(data.setups[0], versions={"numpy": ["2.1"]})))
    assert "several versions of numpy: 2.0 and 2.1" in Verdict(Analysis(mixed)).slot("notes")[0]


def test_a_rate_reads_as_none_or_all_only_if_it_is():
    assert [percent(share) for share in (0, 1e-5, 0.5, 1 - 1e-5, 1)] == [
        "0.0",
        "<0.1",
        "50.0",
        ">99.9",
        "100.0",
    ]


def test_best_known_optima_are_marked_in_every_table():
    rows = tournament("ABC", variants=("plain", "interior"))
    rows += [run("A", "x", ((1, 11.0),), record=True), run("A", "y", ((1, 1.0),), status="error")]
    assert not any("†" in each.notes for each in exhibits(Analysis(dataset(rows[:-2])), "tables").values())
    marked = exhibits(Analysis(dataset([row | {"certified": False} for row in rows])), "tables")
    assert {"tables/ranking", "tables/records", "tables/failed-runs"} <= marked.keys()
    for path, each in marked.items():
        assert "not proven" in each.notes and {"certified", "best_known_optima"} & set(each.content.data), (
            path
        )
    assert all("†" in name for name in marked["tables/by-problem"].content.columns[0].texts[:-1])


@pytest.mark.parametrize(("kind", "source"), [("best known", "A 2004"), ("best found", "")])
def test_a_record_is_listed_with_its_vertex_set_and_announced_if_it_was_published(kind, source):
    facts = {"certified": False, "record": True, "optimum_kind": kind, "optimum_source": source}
    rows = [run(trace=((1, 10.5),), decoded_vertices='["a", ["b", 7]]', **facts)]
    standing = f"{kind} ({source})" if source else kind
    assert rows_of(table(rows, "records")) == [f"g (mis-quadratic)† A 10 {standing} 11 a, (b, 7)"]
    assert ("11 against 10 (A 2004)" in said(rows)) == ("best known" in said(rows)) == bool(source)


def test_by_problem_marks_the_best_and_has_the_problems_that_are_not_ranked():
    rows = ending("A", "g", 10, 9.9995, 7) + ending("B", "g", 10) + ending("C", "g", 9, None, None)
    found = table(rows + ending("C", "h", 9, formulation="mis-ratio"), "by-problem")
    assert [column.heading for column in found.columns][3:] == ["B", "A", "C"]
    assert rows_of(found) == [
        "g (mis-quadratic) 10 10 *0.00* 10.0±17.3 70.0±52.0",
        "h (mis-ratio) 10 – – – *10.0*",
    ]
    assert found.data[["solver", "runs", "best", "decoded_value", "ert"]].to_numpy().tolist() == [
        ["B", 1, 10, 10, 10],
        ["A", 3, 10, 10, pytest.approx((10 + 10 + 100) / 2)],
        ["C", 3, 9, 9, np.inf],
        ["C", 1, 9, 9, np.inf],
    ]


def test_the_papers_tables():
    printed = [
        ("g9", "mis-ratio", 2.3333),
        ("g9", "mis-product", 9.0),
        ("lost", "mis-ratio", 3.0),
        ("lost", "mis-product", 3.0),
        ("g1", "mis-ratio", 8.0),
        ("g1", "mis-product", 8.0),
        ("G5", "maxcut", 9.0),
    ]
    published = Published(
        "id of A", pd.DataFrame(printed, columns=["instance", "formulation", "printed"]), {1: ["Oops."]}
    )
    rows = [
        *ending("B", "g9", 1, formulation="mis-ratio"),
        *ending("A", "g9", 1, formulation="mis-ratio", variant="interior"),
        *ending("A", "g9", 7 / 3, formulation="mis-ratio"),
        *ending("A", "g9", 10, formulation="mis-product"),
        *ending("A", "g1", 7.9999, formulation="mis-ratio"),
        *ending("A", "g1", 7.99999, formulation="mis-product"),
        *ending("A", "G5", 9, formulation="maxcut", task="max-cut"),
    ]
    analysis = Analysis(dataset(rows, published=published))
    first, second = (exhibit(analysis, f"tables/paper-table-{number}") for number in (1, 2))
    headings = [column.heading for column in first.content.columns]
    assert headings[3:6] == ["Optimum", "mis-ratio ours", "mis-ratio printed"]
    assert rows_of(first.content) == [
        "g9 4 3 10 2.3333 2.3333 *↑10.0000* 9.0000",
        "lost – – – – 3.0000 – 3.0000",
        "g1 4 3 10 *↓7.9999* 8.0000 8.0000 8.0000",
    ]
    assert rows_of(second.content) == ["G5 4 3 10 9 9"]
    assert "2 of 4 cells agree" in first.caption
    assert "Oops." in first.notes
    assert "A gives the value printed in the paper on 3 of 5 functions" in said(rows, published=published)
    assert exhibit(Analysis(dataset(rows[:1], published=published)), "tables/paper-table-1") is None


@pytest.mark.parametrize(("stopped", "gaps"), [(False, [0, 0.2]), (True, [0, 0])])
def test_a_record_decides_gaps_unless_runs_were_stopped_at_the_old_value(stopped, gaps):
    shared = {"certified": False, "stop_at_optimum": stopped}
    analysis = Analysis(
        dataset(ending("Z", "g", 12.5, record=True, **shared) + ending("ties", "g", 10, **shared))
    )
    ranking = analysis.ranking.set_index("solver").loc[["Z", "ties"]]
    assert ranking["mean_gap"].tolist() == pytest.approx(gaps)
    assert ranking["success"].tolist() == [1, 1]
    assert table_of(analysis, "by-problem").data.set_index("solver")["mean_gap"].to_dict() == pytest.approx(
        dict(zip(["Z", "ties"], gaps, strict=True))
    )


def test_tiny_values_keep_their_digits_and_their_order():
    shared = {"optimum": 1e-5, "decoded_optimum": 1e-5, "decoded_value": 1e-5}
    analysis = Analysis(dataset(ending("A", "g", 9.6e-6, **shared) + ending("B", "g", 8.8e-6, **shared)))
    rows = rows_of(table_of(analysis, "by-problem"))
    assert [row.split()[:3] for row in rows] == [["A", "*4.00*", "9.6e−06"], ["B", "12.0", "8.8e−06"]]


def test_a_looser_tolerance_never_admits_less_nor_the_next_best_solution():
    held = [success_rule.tightened(tolerance, 0.2) for tolerance in (1e-4, 0.1, 0.19, 0.2, 0.5)]
    assert held[:3] == [1e-4, 0.1, 0.19]
    assert held == sorted(held) and held[-1] < 0.2


def test_a_disproved_optimum_voids_its_problem_and_a_run_without_a_point_is_named():
    text = said(ending("A", "g", 11, status="error") + ending("B", "g", 10) + ending("C", "g", None))
    assert "A run beat the optimum of g (mis-quadratic). That optimum or the function is wrong" in text
    assert "C scored nothing in its only run: " in text
    assert "A run beat" not in said(ending("A", "g", 10))
