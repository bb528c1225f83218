"""Reports on minimised functions: the standard suites and the user's own."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from study.cli.screen import summary_lines
from study_reports.document.catalogue import ComparisonCatalogue
from study_reports.document.prose import CITE, method
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from study_reports.statistics.paired import rank_sum_test
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import friedman
from tests.reports.samples import exhibit, exhibits, minimised, rows_of, table_of

approx = pytest.approx


@pytest.fixture(scope="module")
def errors():
    """Eight functions of very different scales, and ten runs. Some runs end below 1e-8."""
    rng = np.random.default_rng(0)
    scales = 10.0 ** np.arange(-8, 8, 2)[:, None]
    return {
        name: scales * rng.lognormal(shift, size=(8, 10))
        for name, shift in (("mine", 0), ("a", 2), ("b", -1))
    }


@pytest.fixture(scope="module")
def competition(errors):
    return Analysis(minimised(errors), "gap")


def counted(errors):
    return np.where(errors <= 1e-8, 0, errors)


def all_text(analysis):
    """Everything that a reader of the full report and of the terminal sees."""
    texts = [
        *summary_lines(analysis),
        method(analysis),
        *map(str, ComparisonCatalogue(analysis).document().explorer()["views"]),
    ]
    for each in exhibits(analysis).values():
        texts += [each.caption, each.notes]
        texts += [
            text
            for column in getattr(each.content, "columns", [])
            for text in (column.heading, *column.texts)
        ]
    return " ".join(texts).replace("graph-solver-study", "")


def test_by_problem_agrees_with_scipy_and_shows_values_as_users_know_them(errors, competition):
    table = table_of(competition, "by-problem")
    for row in table.data.itertuples():
        own, mine = (counted(errors[name][int(row.instance[1:]) - 1]) for name in (row.solver, "mine"))
        # Adding the optimum of 300 rounds an error.
        assert (row.mean_gap, row.std_gap) == approx((own.mean(), own.std(ddof=1)), abs=1e-12, rel=1e-9)
        assert (row.runs, row.optimum, row.success) == (10, 300, (own == 0).mean())
        assert row.best == approx(300 + own.min(), abs=1e-8)
        if row.solver != "mine":
            test = stats.mannwhitneyu(own, mine, method="asymptotic")
            assert row.p == approx(test.pvalue)
            assert row.mark == ("=" if test.pvalue >= 0.05 else "+" if test.statistic > 50 else "-")
    assert [column.heading for column in table.columns] == ["Problem", "mine", "b", "a"]
    mean, deviation = errors["mine"][5].mean(), errors["mine"][5].std(ddof=1)
    assert table.columns[1].texts[5] == f"{mean:.2e}±{deviation:.2e}"
    marks = list(table.data.loc[table.data["solver"] == "a", "mark"])
    assert table.columns[3].texts[-2] == "/".join(str(marks.count(mark)) for mark in "+=-")
    assert set(table.data["mark"]) == {"", "+", "=", "-"}


def test_the_mean_ranks_below_by_problem_are_those_that_give_the_places(errors, competition):
    ranks = stats.rankdata([counted(errors[name]) for name in ("mine", "b", "a")], axis=0).mean(axis=(1, 2))
    assert rows_of(table_of(competition, "by-problem"))[-1] == "Mean rank {:.2f} {:.2f} {:.2f}".format(*ranks)
    for name in ("ranking", "friedman"):
        shown = table_of(competition, name).data.set_index("solver")["mean_rank"]
        assert list(shown.index) == ["b", "mine", "a"] and list(shown) == approx(sorted(ranks))


def test_with_one_run_the_test_below_by_problem_is_friedmans_over_the_functions(errors):
    first = {name: counted(own[:, :1]) for name, own in errors.items()}
    expected = stats.friedmanchisquare(*(own.ravel() for own in first.values()))
    notes = exhibit(Analysis(minimised(first), "gap"), "tables/by-problem").notes
    assert f"over 8 functions: χ² = {expected.statistic:.2f} with 2 degrees of freedom" in notes
    assert "not tested" in notes and "marked" not in notes


@pytest.mark.parametrize(("runs", "solved"), [(4, 0), (5, 0.5), (10, 0.8), (15, 0.3), (51, 0)])
def test_the_marks_keep_their_level_also_with_many_errors_of_zero(runs, solved):
    rng = np.random.default_rng(runs)
    samples = rng.lognormal(size=(2000, 2, runs)) * (rng.random((2000, 2, runs)) >= solved)
    # The standard error of 2,000 tests at 5% is 0.5%.
    assert 0.002 < np.mean([rank_sum_test(*pair)[1] < 0.05 for pair in samples]) < 0.06


@pytest.mark.parametrize(("functions", "rounds", "solvers"), [(6, 10, 3), (12, 30, 5), (29, 5, 15)])
def test_friedmans_test_of_mean_ranks_keeps_its_level(functions, rounds, solvers):
    rng = np.random.default_rng(functions)
    means = stats.rankdata(rng.random((1000, functions, rounds, solvers)), axis=3).mean(axis=2)
    samples = (
        Sample(range(solvers), each[..., None], np.arange(functions), np.ones(functions)) for each in means
    )
    assert 0.01 < np.mean([friedman(each, ranked=True)[1] < 0.05 for each in samples]) < 0.065


def test_errors_are_never_percentages_nor_averaged_over_functions(competition):
    text = all_text(competition)
    assert "8 functions, 10 runs each" in text and "80 problems" not in text
    assert not re.search(r"landscape|graph|[Gg]ap \(%\)|[Mm]ean (gap|error)|\bnan\b", text)
    averaging = [
        each.name for each in exhibits(competition, "tables").values() if "mean_gap" in each.content.data
    ]
    assert averaging == ["by-problem"]
    assert (table_of(competition, "unsolved").data[["optimum", "best"]] >= 300).all(axis=None)


@pytest.mark.parametrize(
    ("source", "work", "rounds"),
    [
        ("bbob", "hansen2009bbob", "instances"),
        ("cec2017", "awad2016", "runs"),
        ("cec2022", "kumar2021", "runs"),
    ],
)
def test_the_method_cites_the_suite_in_use(source, work, rounds):
    text = method(Analysis(minimised({"mine": [[1, 2], [3, 4]]}, source), "gap"))
    assert f"2 functions, 2 {rounds} each" in text
    assert {"balasundaram2005", "hansen2009bbob", "awad2016", "kumar2021"} & set(text.split(CITE)) == {work}


FIT = {"slow": [[0] * 10], "worse": [np.arange(1, 11)], "close": [[0] * 9 + [0.5]], "fast": [[1e-9] * 10]}


@pytest.fixture(scope="module")
def fit():
    """One function without an optimum. The first solver is the fastest, so it is put last here."""
    data = minimised(dict(reversed(FIT.items())), "function", optimum=None)
    return Analysis(data, "gap", point_of=lambda run: np.array([0.25, -3.0]))


def test_the_verdict_on_one_function_names_the_best_solvers_and_ends_with_the_point(fit):
    verdict = Verdict(fit)
    assert "the function f1, 10 runs" in verdict.slot("problems")[0]
    assert verdict.slot("better")[0].startswith("Best solvers: fast, slow and close. They tie")
    ranking = table_of(fit, "ranking").data.set_index("solver")
    assert ranking["median_evaluations"].dropna().to_dict() == {"fast": 10, "slow": 40, "close": 20}
    assert summary_lines(fit)[-2:] == [
        "Best value of f1: 300, found by close, at the point",
        "  [0.25, -3.0]",
    ]
    assert table_of(fit, "best-points").data[["best", "point"]].to_numpy().tolist() == [[300, "[0.25, -3.0]"]]


def test_without_an_optimum_nothing_is_about_success_and_nothing_repeats_the_ranking(fit):
    text = all_text(fit)
    assert "counts from the best value that any run found" in text
    assert not re.search(r"succe|target|anytime|proven|†", text, re.IGNORECASE)
    assert table_of(fit, "by-problem").data[["optimum", "success"]].isna().all(axis=None)
    assert not table_of(fit, "ranking").data.filter(like="success").size
    paths = [each.path for each in ComparisonCatalogue(fit).document().exhibits]
    assert paths == ["tables/ranking", "tables/best-points", "tables/by-problem", "figures/by-problem"]


def test_a_value_below_the_stated_optimum_is_reported_plainly():
    analysis = Analysis(minimised({"mine": [[-2, 1]], "a": [[1, 1]]}, "function"), "gap")
    (note,) = Verdict(analysis).slot("warnings")
    assert note.startswith("1 run found a value below the optimum that you stated for f1: 298 against 300.")
    assert not re.search(r"published record|proven|†", all_text(analysis))


@pytest.mark.parametrize(
    ("failing", "start"),
    [
        (["mine", "a", "b"], "The function f1 failed in all 6 runs: ValueError (fit.py, line 8)."),
        (["mine", "a"], "The function f1 failed in 4 of 6 runs"),
        (["mine"], "mine failed in all 2 runs"),
    ],
)
def test_a_failure_that_solvers_share_is_the_functions(failing, start):
    data = minimised(dict.fromkeys(["mine", "a", "b"], ((1, 2),)), "function")
    runs = data.runs.copy()
    runs.loc[runs["solver"].isin(failing), ["status", "message"]] = "error", "ValueError (fit.py, line 8)"
    (warning,) = Verdict(Analysis(replace(data, runs=runs), "gap")).part("warnings")
    assert warning.startswith(start)
