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
from study_reports.document.contents import compose
from study_reports.document.scope import caveats
from study_reports.document.summary import notebook_html, short_table
from study_reports.document.verdict import FORM, Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.tables.instances import instance_tables
from study_reports.wording import percent
from tests.reports.synthetic import dataset, ending, run, tournament


def said(rows, **options):
    verdict = Verdict(Analysis(dataset(rows, **options)))
    return " ".join(text for part in FORM for text in verdict.part(part))


def tables(data):
    return compose(Analysis(data)).tables


def shown(table):
    """The rows as text, with *bold* entries between stars."""
    columns = [
        [
            f"*{text}*" if column.marked and column.marked[row] else text
            for row, text in enumerate(column.texts)
        ]
        for column in table.columns
    ]
    return [" ".join(row) for row in zip(*columns, strict=True)]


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
    analysis = Analysis(dataset(ending("B", "g", 9) + ending("A", "g", 10, 8)))
    assert short_table(Verdict(analysis), ["A", "B"])[0] == {
        "Solver": ["A", "B"],
        "Place": ["1", "2"],
        "Success": ["50.0%", "0.0%"],
        "Anytime": ["31.2%", "18.8%"],
        "Mean gap": ["10.00%", "10.00%"],
    }


def test_the_summary_does_not_import_matplotlib():
    modules = "study_reports.document.summary, study_reports.data.selection"
    code = f"import sys, {modules}; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("rows", "claim"),
    [
        (contest(1, B=9.995) + ending("A", "g0", 10, 5), "tolerance 1e-2, B"),
        ([run("A", trace=((50, 10.0),)), *ending("B", "g", 10, 9)], "budget 10%, B"),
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
    assert (
        "On 9 problems from 9 graphs, C is joint 1st" in verdict.slot("place")[0]
        and "T" in verdict.slot("baselines")[0]
    )


@pytest.mark.parametrize(
    ("changes", "claim"),
    [
        # At 8 evaluations for 4, a success at 60 moves to 100 with ten gradients, and to 104 with eleven.
        ({"gradients": 10}, None),
        ({"gradients": 11}, "gradient 2n, A"),
        ({"gradients": 11, "stop_at_optimum": False}, "gradient 2n, perhaps A"),
        ({"gradients": np.nan}, "gradient 2n, perhaps A"),
        ({"gradients": np.nan, "uses_gradient": False}, None),
        (
            {"gradients": 9, "trace": ((60, 9.0),)},
            "gradient cheaper, perhaps G",
        ),
        ({"gradients": 9, "trace": ((60, 9.0),), "status": "converged"}, None),
        ({"gradients": 0, "trace": ((60, 9.0),)}, None),
    ],
)
def test_the_cost_of_a_gradient(changes, claim):
    own = run("G", **{"trace": ((60, 10.0),), "uses_gradient": True} | changes)
    text = said([own, *ending("A", "g", 10, 9)])
    assert claim in text if claim else "gradient" not in text


def test_a_steady_winner_and_a_beaten_baseline_raise_no_doubt():
    verdict = Verdict(Analysis(dataset(baseline(contest(9, A=10, T=5)))))
    assert verdict.slot("conventions") == verdict.slot("baselines") == []


def test_baselines_are_marked_wherever_solvers_are_named():
    data = dataset(baseline(tournament("ATC", variants=("plain", "interior"))))
    document = compose(Analysis(data))
    for table in (table for table in document.tables.values() if "solver" in table.data):
        names = {text for column in table.columns if column.numbers is None for text in column.texts}
        assert "T‡" in names and "T" not in names and "‡ A baseline" in " ".join(table.notes), table.name
        assert list(table.data["baseline"]) == list(table.data["solver"] == "T")
    assert all("‡ A baseline" in plot.caption for plot in document.plots.values())
    assert "<td>T‡</td>" in notebook_html(Analysis(data), "")


def test_the_report_says_what_was_solved():
    rows = [
        run(formulation="2 * bomze + mine", variant="permuted+rippled(0.5)", draw=draw) for draw in (0, 1)
    ]
    found = tables(dataset([*rows, run(formulation="mine")]))
    formulas = found["formulations"].data.set_index("formulation")["formula"]
    assert "yᵀ(A + I/2)y" in formulas["bomze"]
    assert "sum or product" in formulas["2 * bomze + mine"] and "user's own" in formulas["mine"]
    assert shown(found["variants"])[0] == (
        f"permuted+rippled(0.5) 2 {CHANGES['permuted']} {CHANGES['rippled']} The strength is 0.5."
    )
    assert found["by-formulation"].columns[-1].group == "mine (1 problem)"


def test_runs_that_never_scored_show_their_least_violation():
    rows = [
        run(trace=(), seed=0, violation=0.5),
        run(trace=(), seed=1, violation=0.02),
        run(seed=2, violation=0),
    ]
    assert shown(tables(dataset(rows))["infeasible"]) == ["A g (mis-quadratic) 2 2.00e−02"]


def test_an_unfinished_campaign_says_so_first_and_in_every_table():
    assert said([run()], planned=8).startswith("This report is partial: 1 of the 8 runs")
    assert "partial" not in said([run()])
    assert all("Partial" in table.notes[-1] for table in tables(dataset([run()], planned=8)).values())


def test_several_versions_of_a_library_are_pointed_out():
    data = dataset([run()])
    assert list(caveats(Analysis(data))) == []
    mixed = replace(data, setups=(*data.setups, replace(data.setups[0], versions={"numpy": ["2.1"]})))
    assert "several versions of numpy: 2.0 and 2.1" in next(caveats(Analysis(mixed)))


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
    assert not any(
        "†" in table.caption + "".join(table.notes) for table in tables(dataset(rows[:-2])).values()
    )
    marked = tables(dataset([row | {"certified": False} for row in rows]))
    del marked["formulations"], marked["variants"]
    assert len(marked) == 17
    for table in marked.values():
        assert "†" in table.caption + "".join(shown(table)) + "".join(
            column.title for column in table.columns
        )
        assert "not proven" in " ".join(table.notes)
        assert {"certified", "best_known_optima"} & set(table.data)


@pytest.mark.parametrize(("kind", "source"), [("best known", "A 2004"), ("best found", "")])
def test_a_record_is_listed_with_its_vertex_set_and_announced_if_it_was_published(kind, source):
    facts = {"certified": False, "record": True, "optimum_kind": kind, "optimum_source": source}
    rows = [run(trace=((1, 10.5),), decoded_vertices='["a", ["b", 7]]', **facts)]
    standing = f"{kind} ({source})" if source else kind
    assert shown(tables(dataset(rows))["records"]) == [f"g (mis-quadratic)† A 10 {standing} 11 a, (b, 7)"]
    assert ("11 against 10 (A 2004)" in said(rows)) == ("best known" in said(rows)) == bool(source)


def test_instance_tables_mark_the_best_and_show_the_never_solved():
    rows = ending("A", "g", 10, 9.9995, 7) + ending("B", "g", 10) + ending("C", "g", 9, None, None)
    found = tables(dataset(rows + ending("C", "h", 9, formulation="mis-ratio")))
    assert shown(found["instances-independent-set"]) == [
        "g 4 3 10 B – *10.0000*",
        "g 4 3 10 A – *9.9995*",
        "g 4 3 10 C – none",
        "h 4 3 10 C 9.0000 –",
    ]
    assert shown(found["running-time-independent-set"]) == [
        "g B – – 1/1 *10*",
        "g A – – 2/3 60",
        "g C – – 0/3 ∞",
        "h C 0/1 ∞ – –",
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
    found = tables(dataset(rows, published=published))
    first, second = found["paper-table-1"], found["paper-table-2"]
    assert [column.title for column in first.columns][3:6] == ["α(G)", "(3) ours", "(3) printed"]
    assert shown(first) == [
        "g9 4 3 10 2.3333 2.3333 *↑10.0000* 9.0000",
        "lost – – – – 3.0000 – 3.0000",
        "g1 4 3 10 *↓7.9999* 8.0000 8.0000 8.0000",
    ]
    assert shown(second) == ["G5 4 10 9 9"]
    assert "2 of 4 cells agree" in first.caption
    assert "Oops." in first.notes
    assert "A gives the value printed in the paper on 3 of 5 functions" in said(rows, published=published)
    assert "paper-table-1" not in tables(dataset(rows[:1], published=published))


@pytest.mark.parametrize(
    ("stopped", "gaps", "bold"), [(False, [0, 0.2], [True, False]), (True, [0, 0], [True, True])]
)
def test_a_record_decides_gaps_unless_runs_were_stopped_at_the_old_value(stopped, gaps, bold):
    shared = {"certified": False, "stop_at_optimum": stopped}
    analysis = Analysis(
        dataset(ending("Z", "g", 12.5, record=True, **shared) + ending("ties", "g", 10, **shared))
    )
    ranking = analysis.ranking.set_index("solver").loc[["Z", "ties"]]
    assert ranking["mean_gap"].tolist() == pytest.approx(gaps)
    assert ranking["success"].tolist() == [1, 1]
    assert next(instance_tables(analysis)).columns[-1].marked == bold


def test_tiny_values_keep_their_digits_and_their_order():
    shared = {"optimum": 1e-5, "decoded_optimum": 1e-5, "decoded_value": 1e-5}
    analysis = Analysis(dataset(ending("A", "g", 9.6e-6, **shared) + ending("B", "g", 8.8e-6, **shared)))
    values = next(instance_tables(analysis)).columns[-1]
    assert (values.texts, values.marked) == (["9.600e−6", "8.800e−6"], [True, False])


def test_a_looser_tolerance_never_admits_less_nor_the_next_best_solution():
    held = [success_rule.tightened(tolerance, 0.2) for tolerance in (1e-4, 0.1, 0.19, 0.2, 0.5)]
    assert held[:3] == [1e-4, 0.1, 0.19]
    assert held == sorted(held) and held[-1] < 0.2


def test_a_disproved_optimum_voids_its_problem_and_a_run_without_a_point_is_named():
    text = said(ending("A", "g", 11, status="error") + ending("B", "g", 10) + ending("C", "g", None))
    assert "A run beat the optimum of g (mis-quadratic). That optimum or the function is wrong" in text
    assert "C scored nothing in its only run: " in text
    assert "A run beat" not in said(ending("A", "g", 10))
