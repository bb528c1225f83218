"""The report claims only what its runs and tests show."""

import math
from dataclasses import replace

import pytest

from study_reports.data.dataset import ReportError
from study_reports.data.merging import merge
from study_reports.data.selection import select
from study_reports.diagnosis.solvers import diagnoses
from study_reports.document.prose import method
from study_reports.document.verdict import Verdict
from study_reports.metrics.analysis import Analysis
from tests.reports.samples import exhibit, exhibits, figure_of, table_of
from tests.reports.synthetic import dataset, ending, on_suite, run


def ends(solver, values, **given):
    return [row for k, value in enumerate(values) for row in ending(solver, f"g{k}", value, **given)]


def swept(traces):
    """A solver for each value of an option, with this one trace. Its label says nothing about the sweep."""
    rows = [
        run(f"solver {value}", trace=trace, sweep="climb", **{"option.step": value})
        for value, trace in enumerate(traces, 1)
    ]
    return dataset(rows)


EARLY = ((1, 5.0), (9, 9.0))
LATE = ((1, 5.0), (90, 9.0))


@pytest.mark.parametrize(
    ("traces", "measure", "finding"),
    [
        (
            [EARLY] * 3,
            "success",
            "Option step of climb has no effect: the values 1, 2 and 3 give identical runs.",
        ),
        # Equal success rates, or equal final values, are not the same as no effect.
        ([EARLY, LATE], "success", "Option step of climb, by success rate: all values give 0.0%."),
        (
            [LATE, LATE, ((1, 2.0),)],
            "gap",
            "Option step of climb, by mean rank by gap: best 1 and 2 (1.50), worst 3 (3.00), without a test. "
            "The values 1 and 2 of option step tie exactly: their runs are identical.",
        ),
    ],
)
def test_an_option_has_no_effect_only_if_the_runs_are_identical(traces, measure, finding):
    assert Verdict(Analysis(swept(traces), measure)).slot("options") == [finding]


def test_a_sweep_is_known_by_its_facts_and_not_by_its_labels():
    data = swept([EARLY, LATE])
    assert len(select(data, ["climb"]).runs) == 2
    with pytest.raises(ReportError, match="no solver 'other'"):
        select(dataset([run("other (a=1)")]), ["other"])


def test_an_identical_version_is_an_exact_tie_and_no_open_question():
    own = ends("a", [10] * 9) + ends("twin", [10] * 9)
    verdict = Verdict(Analysis(on_suite(own, ends("rival", [9] * 9))))
    about_the_twin = [text for text in verdict.part("answer") if "twin" in text]
    assert about_the_twin == ["a and twin tie exactly: their runs are identical."]


def test_nan_after_leaving_the_box_is_cured_by_clipping():
    def remedy(outside):
        (diagnosis,) = diagnoses(dataset([run(nan_share=0.9, outside_share=outside)]))
        return diagnosis.remedy

    assert "clip = true" in remedy(0.001) and "clip" not in remedy(0.0)


def test_only_the_users_solver_may_have_a_time_limit_and_the_report_says_so():
    def merged(own_limit, rivals_limit):
        stored = dataset([run("rival", time_limit=rivals_limit)])
        archive = replace(stored, setups=(replace(stored.setups[0], archived=True),))
        return merge([dataset([run("mine", time_limit=own_limit)]), archive])

    analysis = Analysis(merged(60.0, math.nan))
    sentence = "Only mine had a time limit, of 60 s for each run. The rivals had none."
    assert sentence in Verdict(analysis).slot("problems")[0] and sentence in method(analysis)
    assert "The time limit was" not in method(analysis)
    assert sentence in exhibit(analysis, "figures/ecdf").notes
    with pytest.raises(ReportError, match="time limits differ"):
        merged(math.nan, 60.0)


def test_times_that_cannot_be_compared_are_left_out():
    one, other = dataset([run("A")]), dataset([run("B")])
    elsewhere = replace(other, setups=(replace(other.setups[0], machines=["arm"]),))
    going_on = dataset([run("B", stop_at_optimum=False)])
    times = [Analysis(merge([one, each])).ranking["seconds"].count() for each in (other, elsewhere, going_on)]
    assert times == [2, 0, 0]


def test_a_problem_whose_optimum_was_beaten_is_not_scored():
    rows = ends("A", [10]) + ending("A", "h", 11, status="error") + ends("B", [10]) + ending("B", "h", 10)
    analysis = Analysis(dataset(rows))
    assert analysis.ranking[["problems", "success"]].to_numpy().tolist() == [[1, 1], [1, 1]]
    assert Verdict(analysis).slot("left_out") == [] and "a run beat the stated optimum" in method(analysis)


def on_landscapes(solver, counts, values, **given):
    return [
        row
        for variant, count, value in zip(("smooth", "funnel", "rugged"), counts, values, strict=True)
        for k in range(count)
        for row in ending(solver, f"{variant}{k}", value, variant=variant, **given)
    ]


def test_a_deficit_that_could_not_be_tested_is_named_as_such():
    data = on_suite(
        on_landscapes("mine", [3] * 3, [9, -260, 9]), on_landscapes("rival", [3] * 3, [9, 8.7, 9])
    )
    (weakness,) = Verdict(Analysis(data, "gap")).slot("weakness")
    assert weakness.startswith("Weakness (not tested, with so few graphs): funnel")
    assert weakness.endswith("Their median gaps are 2700% and 13.0%.")


def test_groups_that_could_not_be_tested_are_never_said_to_have_no_weakness():
    def weakness(counts):
        rows = [on_landscapes(solver, counts, [9] * 3) for solver in ("mine", "rival")]
        return Verdict(Analysis(on_suite(*rows), "gap")).slot("weakness")

    assert weakness([3, 3, 3]) == ["Weakness: not tested, because each kind of problem has too few graphs."]
    assert weakness([8, 3, 8])[0].endswith("enough graphs for a test. Not tested: funnel.")
    assert weakness([8, 8, 8]) == ["Weakness: none is significant."]


def test_a_deficit_is_against_the_rival_that_is_best_in_its_measure_and_none_is_skipped():
    own = on_landscapes("mine", [8] * 3, [1, 6, 8.5])
    lucky = [row for k, row in enumerate(on_landscapes("lucky", [8] * 3, [1] * 3)) if k]
    stored = (
        on_landscapes("close", [8] * 3, [9.995] * 3)
        + lucky
        + ending("lucky", "smooth0", 10, variant="smooth")
    )
    verdict = Verdict(Analysis(on_suite(own, stored)))
    # Of the eight targets, close reaches seven, and mine none, one and two.
    assert verdict.spots[["group", "best_rival", "deficit"]].to_numpy().tolist() == [
        ["smooth", "close", pytest.approx(7 / 8)],
        ["funnel", "close", pytest.approx(6 / 8)],
        ["rugged", "close", pytest.approx(5 / 8)],
    ]
    assert verdict.slot("weakness")[0].endswith("It is also significantly behind on funnel and rugged.")


def test_the_users_decoded_solutions_stand_beside_the_optima():
    analysis = Analysis(on_suite(ends("mine", [1.5, 6.5, 8.5]), ends("rival", [9] * 3)), "gap")
    columns = {column.heading: column.texts for column in table_of(analysis, "by-problem").columns}
    assert (columns["Discrete optimum"], columns["Decoded"]) == (["10"] * 3, ["2", "7", "9"])


@pytest.fixture(scope="module")
def few_graphs():
    """Eight graphs give p ≥ 2⁻⁷, which survives a correction for the user's 5 pairs, but not for 10."""
    stored = [row for k in range(5) for row in ends(f"r{k}", [9 - k] * 8)]
    return Analysis(on_suite(ends("mine", [9.5] * 8), stored), "gap")


def test_solvers_that_no_test_could_separate_are_not_joined(few_graphs):
    assert Verdict(few_graphs).opponents(1) == [f"r{k}" for k in range(5)]
    assert exhibit(few_graphs, "figures/critical-difference") is None
    assert "shows no tests" in exhibit(few_graphs, "figures/ranking").caption
    assert not figure_of(few_graphs, "ranking").axes[1].lines
    counts = table_of(few_graphs, "friedman").data.set_index("solver")["better_than"]
    assert counts.dropna().to_dict() == {"mine": 5}
    results = table_of(few_graphs, "differences").columns[-1].texts
    assert results == ["better"] * 5 + ["not tested"] * 10


def test_nothing_about_success_is_shown_where_nobody_succeeds(few_graphs):
    found = exhibits(few_graphs)
    about_success = {"sensitivity", "running-time", "data-profile", "performance-profile", "success-heat-map"}
    assert {"tables/ranking", "figures/convergence"} <= found.keys()
    assert not about_success & {each.name for each in found.values()}
    tables = [each.content for path, each in found.items() if path.startswith("tables")]
    assert not [each for table in tables for each in table.columns if "Success" in each.heading]


def test_a_measure_in_which_nobody_scores_gives_no_place(few_graphs):
    analysis = Analysis(few_graphs.dataset, "success")
    assert Verdict(analysis).part("answer")[1:] == [
        "Place: none. No run succeeded, so the success rate cannot order solvers. The measure gap can."
    ]
    assert "Place" not in [column.heading for column in table_of(analysis, "ranking").columns]


def test_too_few_graphs_give_no_marks_and_no_verdict_of_equality():
    stored = [row for k in range(3) for row in ends(f"r{k}", [1] * 6)]
    analysis = Analysis(on_suite(ends("mine", [10] * 6), stored))
    assert Verdict(analysis).slot("better") == [
        "No difference is tested, because no test could be significant with only 6 graphs."
    ]
    table = exhibit(analysis, "tables/head-to-head")
    assert set(table.content.data["mark"]) == {""} and "marked" not in table.notes
    assert not any(exhibit(analysis, f"tables/{name}") for name in ("standing", "differences", "pairwise"))
    assert "Holm p" not in [column.heading for column in table_of(analysis, "ranking").columns]


def test_friedmans_table_keeps_the_order_of_the_ranking():
    rows = ends("lucky", [10] + [1] * 7) + ends("close", [9.9] * 8) + ends("far", [5] * 8)
    table = table_of(Analysis(dataset(rows)), "friedman")
    assert table.data["solver"].tolist() == ["lucky", "close", "far"]
    assert table.data["mean_rank"].idxmin() == 1 and not any(any(column.bold) for column in table.columns[1:])
