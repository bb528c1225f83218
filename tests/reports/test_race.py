"""The games of a race, its confidence sequence, and the referee's error rates."""

import math

import numpy as np
import pytest

from benchmarks.evidence.races import RULES, gaps, simulated
from study.races.rules import checked_rules
from study_reports.race import confidence
from study_reports.race.games import Plays, points
from study_reports.race.referee import Referee


def play(gap=0.5, evaluations=math.nan, lost=False, anytime=0.0):
    values = lost, not math.isnan(evaluations) and not lost, gap, evaluations, anytime
    return Plays(*(np.array([value]) for value in values))


@pytest.mark.parametrize(
    ("one", "other", "earned"),
    [
        (play(1e-5, 9000), play(2e-4), 1),
        (play(0.1), play(0.2), 1),
        (play(300.0), play(301.0), 1),  # Gaps above 100% count too.
        (play(9e-5, 100), play(0.0, 101), 1),
        (play(9e-5, 100), play(0.0, 100), 0.5),
        (play(0.25), play(0.25 + 1e-13), 0.5),
        (play(0.9), play(0.0, lost=True), 1),
        (play(0.9), play(math.nan, lost=True), 1),
        (play(0.1, lost=True), play(0.2, lost=True), 0.5),
    ],
)
def test_the_rules_of_a_game(one, other, earned):
    assert (points(one, other, "wins")[0], points(other, one, "wins")[0]) == (earned, 1 - earned)


@pytest.mark.parametrize(("measure", "difference"), [("success", 1), ("anytime", -0.25)])
def test_the_other_measures_score_the_difference(measure, difference):
    rules = checked_rules(None, None, 9, measure, 0.05, 1, 0)
    assert rules.score(points(play(0, 5, anytime=0.25), play(anytime=0.5), measure)[0]) == difference


def test_the_bounds_are_where_the_average_capital_is_the_inverse_of_the_error():
    values, weights = np.array([1, 1, 0.5, 1, 0, 1] * 9), np.array([1, 0.5] * 27)
    low, high = confidence.interval(values, weights, 0.025)
    for data, mean in ((values, low), (1 - values, 1 - high)):
        capitals = [math.prod(1 + (k + 0.5) / 10 * weights * (data - mean) / mean) for k in range(10)]
        assert sum(capitals) / 10 == pytest.approx(40, rel=1e-5)


def decisions(model, races, **options):
    rng = np.random.default_rng(1)
    return [simulated(model, rng, **options).standing(0, 1).decision for _ in range(races)]


def test_equal_solvers_are_rarely_told_apart_although_games_on_a_graph_are_correlated(monkeypatch):
    monkeypatch.setattr("benchmarks.evidence.races.RULES", checked_rules(None, None, 9, "wins", 0.05, 3, 0))
    model = gaps([0.5, 0.5], correlation=1)
    assert decisions(model, 120).count("undecided") >= 114
    # The control: a referee that takes each function for a graph of its own is often wrong.
    assert decisions(model, 120, graphs=np.arange(RULES.batch)).count("undecided") < 100


def test_a_real_lead_is_found_and_a_tie_is_called_equivalent():
    assert set(decisions(gaps([0.7, 0.5], 0.5), 20)) == {"better"}
    assert set(decisions(gaps([0.3, 0.5], 0.5), 20)) == {"worse"}
    assert decisions(gaps([0.5, 0.5]), 6).count("equivalent") >= 4


def test_a_field_keeps_its_equally_best_solvers_and_drops_the_weak_early():
    referee = simulated(gaps([0.5] * 2 + [0.25] * 18, 0.5), np.random.default_rng(2))
    assert referee.survivors == [0, 1]
    rows = [referee.standing(*pair) for pair in referee.pairs()]
    assert {row.against for row in rows} == {str(referee.leader)} and not rows[0].dropped_by
    assert all(row.dropped_by and row.functions < rows[0].functions / 3 for row in rows[1:])


def test_three_solvers_that_beat_each_other_in_a_cycle_leave_a_survivor():
    referee, never = (
        Referee("abc", checked_rules(10, "smooth", 9, "wins", 0.05, 20, 0)),
        np.zeros((3, 18), bool),
    )
    gap = (np.arange(3.0)[:, np.newaxis] + np.arange(18)) % 3
    while not referee.finished:
        referee.add(Plays(never, never, gap, gap, gap).of(referee.survivors), list(map(str, range(18))))
    assert len(referee.survivors) == 1
