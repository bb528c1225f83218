import numpy as np
import pandas as pd
import pytest

from study.errors import InputError
from study.results.reporting import as_bad_input
from study_reports.data.dataset import Dataset, ReportError
from study_reports.data.merging import merge
from study_reports.data.rescoring import rescore
from study_reports.data.selection import select
from tests.reports.synthetic import dataset, ending, run, tournament

OUTCOME = ["budget", "evaluations", "best", "gap", "success", "evaluations_to_success", "status"]
CLIMB = ((2, 5.0), (30, 9.95), (60, 10.0))


def traces_of(data):
    joined = data.traces.merge(data.runs[["run", "solver", "instance"]], on="run")
    return sorted(joined[["solver", "instance", "evaluations", "best"]].itertuples(index=False, name=None))


def test_a_missing_column_is_named():
    data = dataset([run()])
    with pytest.raises(ReportError, match="runs lacks the columns gap"):
        Dataset(data.runs.drop(columns="gap"), data.traces, data.setups)


def test_merging_keeps_each_trace_with_its_run_and_counts_a_repeated_run_once():
    a, b, c = run("A", trace=((1, 3.0), (5, 4.0))), run("B", trace=((2, 7.0),)), run("C", trace=())
    merged = merge([dataset([a, c]), dataset([]), dataset([a, b])])
    assert list(merged.runs["solver"]) == ["A", "C", "B"]
    assert traces_of(merged) == [("A", "g", 1, 3), ("A", "g", 5, 4), ("B", "g", 2, 7)]
    assert merged.traces["run"].is_monotonic_increasing
    assert len(merged.setups) == 3
    assert "1 run" in merged.history[0]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"budget": 200}, "budgets differ, 100 against 200 evaluations at n = 4"),
        ({"budget": 200, "instance": "h"}, "budgets differ"),
        ({"gradient_cost": 1}, "cost of a gradient differs, 4 against 1"),
        ({"time_limit": 60.0}, "time limits differ, none against 60"),
        ({"solver": "A", "solver_id": "edited"}, "label 'A' stands for two different solvers"),
        ({"graph": "another"}, "name 'g' stands for two graphs"),
        ({"task": "clique"}, "name 'mis-quadratic' stands for two formulations"),
    ],
)
def test_unlike_campaigns_are_refused(change, reason):
    with pytest.raises(ReportError, match=f"'old' and 'new'.*{reason}"):
        merge([dataset([run()], "old"), dataset([run(**{"solver": "B"} | change)], "new")])


def test_draws_merge_like_seeds():
    def drawn(solver, *draws):
        return dataset([run(solver, draw=draw, function_id=f"function {draw}") for draw in draws])

    merged = merge([drawn("A", 0, 1), drawn("A", 1, 2), drawn("B", 0)]).runs
    assert list(zip(merged["solver"], merged["draw"], strict=True)) == [
        ("A", 0),
        ("A", 1),
        ("A", 2),
        ("B", 0),
    ]
    with pytest.raises(ReportError, match="another function in each"):
        merge([drawn("A", 0, 1), dataset([run("B", draw=1)])])


def test_a_task_may_have_its_own_key_for_a_graph():
    def both(solver, name, weights):
        weighted = {"task": "weighted", "formulation": "weighted", "graph": f"x with {weights}"}
        return dataset([run(solver, name, graph="x"), run(solver, name, **weighted)])

    assert list(merge([both("A", "g", 1), both("B", "h", 1)]).runs["instance"]) == list("gggg")
    assert list(merge([both("A", "g", 1), both("B", "h", 2)]).runs["instance"]) == list("gggh")
    with pytest.raises(ReportError, match="name 'g' stands for two graphs"):
        merge([both("A", "g", 1), both("B", "g", 2)])


def test_one_graph_under_two_names_is_one_instance():
    merged = merge([dataset([run("A", "G1", graph="x")]), dataset([run("B", "G1.txt", graph="x")])])
    assert list(merged.runs["instance"]) == ["G1", "G1"]
    assert "G1.txt as G1" in merged.history[0]


def test_a_better_best_known_value_rescores_the_other_folder():
    old = ending("A", "g", 9, optimum=8.0, certified=False, stop_at_optimum=False, record=True)
    runs = merge([dataset(old), dataset(ending("B", "g", 10, certified=False))]).runs
    assert list(runs["optimum"]) == [10, 10]
    assert list(runs["gap"]) == pytest.approx([0.1, 0])
    assert list(runs["success"]) == list(runs["decoded_success"]) == [False, True]
    assert not runs["record"].any()


def test_a_certificate_from_one_folder_serves_both():
    runs = merge([dataset([run("A", certified=False)]), dataset([run("B")])]).runs
    assert runs["certified"].all()


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (run(trace=((1, 9.0),), optimum=9.0, certified=False), "stopped on g .* unproven value 9, but"),
        (run(optimum=11.0, certified=False), "certified optimum 10 in one folder and the optimum 11"),
        (run(trace=((1, 8.0),), optimum=9.0), "certified optimum 10 in one folder and the optimum 9"),
        (run(trace=((1, 11.0),), certified=False, record=True), "A beat the optimum 10"),
    ],
)
def test_optima_that_cannot_be_reconciled_are_refused(other, reason):
    with pytest.raises(ReportError, match=reason):
        merge([dataset([other]), dataset([run("B")])])


def test_selection():
    rows = [run(solver, graph, ((3, 4.0),), formulation="a * b") for solver in "AB" for graph in "gh"]
    chosen = select(dataset(rows), solvers=["B"], instances=["h"], formulations=["a*b"])
    assert traces_of(chosen) == [("B", "h", 3, 4)]
    assert len(chosen.runs) == len(chosen.traces) == 1
    assert list(chosen.setups[0].solvers) == ["B"]
    assert chosen.history == ("Selected: solver B; formulation a * b; instance h.",)


def test_a_selection_that_finds_nothing_says_why():
    data = dataset([run("scipy-de", "g"), run("mcs", "h")])
    with pytest.raises(InputError, match=r"no solver 'scipy_de'\. Did you mean 'scipy-de'"), as_bad_input():
        select(data, solvers=["scipy_de"])
    with pytest.raises(InputError, match=r"no variant 'xyz'\. Choose from: plain"), as_bad_input():
        select(data, variants=["xyz"])
    with pytest.raises(ReportError, match="No run matches"):
        select(data, solvers=["mcs"], instances=["g"])


def test_a_smaller_budget_gives_the_runs_that_it_would_have_given():
    rows = tournament("ABC", graphs=4)
    given = ["seed", "formulation", "dimension"]
    expected = dataset(
        [
            run(
                row["solver"],
                row["instance"],
                tuple(point for point in row["trace"] if point[0] <= 150 * row["dimension"]),
                budget=150 * row["dimension"],
                **{key: row[key] for key in given},
            )
            for row in rows
        ]
    )
    cut = rescore(dataset(rows), lambda n: 150 * n, None)
    assert 0 < cut.runs["success"].sum() < sum(row["success"] for row in rows)
    pd.testing.assert_frame_equal(cut.runs[OUTCOME], expected.runs[OUTCOME])
    pd.testing.assert_frame_equal(cut.traces, expected.traces)
    assert cut.runs[["seconds", "decoded_success"]].isna().all(axis=None)
    assert "from 900 evaluations at n = 6 to 1,800 at n = 12" in cut.narrowed[0]


@pytest.mark.parametrize(("budget", "best"), [(1, np.nan), (2, 5), (59, 9.95), (60, 10)])
def test_the_last_evaluation_of_a_budget_counts(budget, best):
    row = rescore(dataset([run(trace=CLIMB)]), lambda n: budget, None).runs.iloc[0]
    assert row["best"] == pytest.approx(best, nan_ok=True)
    assert row["success"] == (best == 10)


def test_only_failures_within_the_smaller_budget_remain():
    rows = [
        run(seed=0, trace=((2, 5.0),), status="crashed", evaluations=10, message="early"),
        run(seed=1, trace=((2, 5.0),), status="crashed", evaluations=90, message="late"),
        run(seed=2, trace=((2, 11.0),), status="error", evaluations=100, message="beats the optimum"),
    ]
    runs = rescore(dataset(rows), lambda n: 50, None).runs
    assert list(runs["status"]) == ["crashed", "budget", "error"]
    assert list(runs["message"]) == ["early", "", "beats the optimum"]
    assert not runs["success"].any()


def test_a_record_after_the_smaller_budget_is_none():
    record = {"certified": False, "record": True, "stop_at_optimum": False}
    rows = [run(seed=0, trace=((9, 11.0),), **record), run(seed=1, trace=((1, 9.0), (70, 11.0)), **record)]
    runs = rescore(dataset(rows), lambda n: 50, None).runs
    assert list(zip(runs["record"], runs["decoded_vertices"], strict=True)) == [(True, "[1, 2]"), (False, "")]


def test_the_same_budget_changes_nothing():
    data = rescore(dataset([run()]), lambda n: 100, None)
    assert (data.history, data.runs.at[0, "seconds"]) == ((), 1)


def test_a_looser_tolerance_is_met_earlier_but_never_admits_the_next_best_solution():
    rows = [run(trace=CLIMB), run(instance="h", trace=((5, 9.0),))]
    runs = rescore(dataset(rows), None, 0.2).runs
    assert list(runs["tolerance"]) == pytest.approx([0.099, 0.099])
    assert list(runs["success"]) == [True, False]
    assert runs.at[0, "evaluations_to_success"] == 30


def test_a_tighter_tolerance_needs_runs_that_went_on():
    trace = ((5, 9.9995),)
    assert not rescore(dataset([run(trace=trace, stop_at_optimum=False)]), None, 1e-6).runs.at[0, "success"]
    assert rescore(dataset([run(trace=CLIMB)]), None, 1e-6).runs.at[0, "success"]
    with pytest.raises(ReportError, match=r"A was stopped on g .* stop_at_optimum = false"):
        rescore(dataset([run(trace=trace)]), None, 1e-6)


@pytest.mark.parametrize("budget", [0, 101])
def test_a_budget_that_the_runs_did_not_have_is_refused(budget):
    with pytest.raises(ReportError, match=f"{budget} evaluations at n = 4, where the runs had 100"):
        rescore(dataset([run()]), lambda n: budget, None)


@pytest.mark.parametrize("tolerance", [-1e-3, 1.0, np.nan, np.inf])
def test_a_senseless_tolerance_is_refused(tolerance):
    with pytest.raises(ReportError, match="from 0 to below 1"):
        rescore(dataset([run()]), None, tolerance)
