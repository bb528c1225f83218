"""The measure that a report uses when the user names none."""

from pathlib import Path

import pytest

import study
from study.results.folders import Part
from study.results.reporting import Sources
from study_reports.document.prose import method
from study_reports.document.verdict import Verdict
from tests.reports.synthetic import dataset, run
from tests.reports.tools import mostly_exhaustive


def solver(label, solved, built_in=True, at=10):
    """Runs on two graphs, of which it solves the first few at this evaluation."""
    facts = {"built_in": label if built_in else ""}
    return [run(label, f"g{k}", ((1, 6.0), (at, 10.0 if k < solved else 9.0)), **facts) for k in range(2)]


def analysis(rows, **selection):
    return Sources(Path(), [Part(dataset(rows), Path(), {})]).analysis(**selection)


RIVALS = solver("a", 1, at=50) + solver("b", 0)


@pytest.mark.parametrize("solved", [0, 2])
@pytest.mark.parametrize(("rivals", "measure"), [(RIVALS, "success"), (RIVALS + solver("c", 0), "gap")])
def test_half_of_the_rivals_must_succeed_whatever_the_user_does_or_shows(rivals, measure, solved):
    rows = rivals + solver("mine", solved, built_in=False) + solver("mine too", solved, built_in=False)
    for shown in (["mine", "a"], ["mine", "b"]):
        assert analysis(rows, solver=shown).measure_name == measure


@pytest.mark.parametrize(
    ("selection", "measure"),
    [
        ({"budget": 50}, "success"),
        ({"budget": 49}, "gap"),
        ({"instance": "g1"}, "gap"),
        ({"instance": "g1", "measure": "success"}, "success"),
    ],
)
def test_the_rule_looks_at_the_problems_and_the_budget_that_are_ranked(selection, measure):
    chosen = analysis(RIVALS, **selection)
    assert (chosen.measure_name, bool(chosen.reason)) == (measure, measure == "gap")


def test_a_looser_tolerance_counts_its_successes():
    near = [run(label, trace=((1, 9.95),), built_in=label) for label in "ab"]
    assert [analysis(near, tolerance=each).measure_name for each in (None, 0.01)] == ["gap", "success"]


def test_without_a_rival_several_solvers_are_ranked_by_gap():
    alone = solver("mine", 2, built_in=False)
    assert analysis(alone).measure_name == "success"
    assert analysis(alone + solver("other", 2, built_in=False)).measure_name == "gap"


def test_the_verdict_and_the_method_say_why():
    chosen = analysis(solver("a", 0) + solver("b", 0))
    why = "The measure is the gap, because most of the built-in solvers never succeed"
    assert why in Verdict(chosen).slot("place")[0] and why in method(chosen)


def on_suite(**options):
    return study.compare(progress=False, jobs=1, **options)._sources


@pytest.mark.parametrize("quick", mostly_exhaustive(True, False))
@pytest.mark.parametrize(
    ("suite", "measure"),
    [("landscapes", "success"), ("core", "success"), ("classic", "success"), ("large", "gap")],
)
def test_each_suite_keeps_its_measure_at_its_own_budget(suite, measure, quick):
    chosen = on_suite(suite=suite, quick=quick).analysis()
    assert (chosen.measure_name, chosen.reason) == (measure, "")


@pytest.mark.exhaustive
def test_a_small_budget_is_ranked_by_gap_even_against_the_one_rival_that_succeeds(tmp_path):
    chosen = on_suite(
        suite="landscapes", quick=True, budget="20 * n", against="scipy-slsqp", out=tmp_path
    ).analysis()
    assert chosen.ranking.set_index("solver").at["scipy-slsqp", "success"] > 0
    assert chosen.measure_name == "gap" and "main rivals never succeed" in chosen.reason


def test_thinned_traces_are_ranked_by_anytime_score_or_not_at_all():
    sources = on_suite(suite="landscapes", quick=True)
    chosen = sources.analysis(budget="20 * n")
    assert chosen.measure_name == "anytime" and "do not have exact gaps" in chosen.reason
    assert chosen.ranking["place"].nunique() > len(chosen.ranking) / 2
    with pytest.raises(study.InputError, match="reach no target"):
        sources.analysis(budget=2)
