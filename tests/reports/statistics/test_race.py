"""The games of a race, its confidence sequence, and the referee's error rates."""

import math
from dataclasses import asdict, replace

import numpy as np
import pytest

from benchmarks.evidence.races import RULES, gaps, simulated
from study.races.rules import checked_rules
from study_reports.plots.style import drawn
from study_reports.race import confidence
from study_reports.race.analysis import Race
from study_reports.race.answer import answer
from study_reports.race.games import Plays, points
from study_reports.race.referee import Referee
from study_reports.race.report import RaceCatalogue
from tests.reports.synthetic import dataset, run


def play(gap=0.5, evaluations=math.nan, lost=False, anytime=0.0):
    values = lost, not math.isnan(evaluations) and not lost, gap, evaluations, anytime, 1e-9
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


@pytest.mark.exhaustive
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


SMALL = checked_rules(10, "smooth", 9, "wins", 0.05, 20, 0)
#: Each solver beats the next one on two functions in three, and the last beats the first.
CYCLE = (np.arange(3.0)[:, np.newaxis] + np.arange(18)) % 3


def raced(gap, labels="abc", sweeps=None):
    """The race in which each batch has these gaps, solvers by functions, as its store gives it back."""
    referee = Referee(labels, SMALL)
    rows = []
    while not referee.finished:
        names = [f"g{referee.batches}-{function}" for function in range(18)]
        for function, name in enumerate(names):
            for solver in referee.survivors:
                facts = {"variant": "smooth", "dimension": 10} | (sweeps[solver] if sweeps else {})
                rows.append(run(labels[solver], name, ((5, 9 - gap[solver, function]),), **facts))
        never = np.zeros(gap.shape, bool)
        referee.add(Plays(never, never, gap, gap, gap, 0 * gap).of(referee.survivors), names)
    data = dataset(rows)
    race = Race(replace(data, setups=(replace(data.setups[0], race=asdict(SMALL)),)))
    assert (race.referee.finished, race.referee.batches) == (True, referee.batches)
    return race


def test_solvers_that_beat_each_other_in_a_cycle_have_no_winner():
    race = raced(np.vstack([CYCLE, np.full(18, 5.0)]), "abcd")
    assert race.referee.winner is None
    decision = answer(race)[0]
    assert decision.startswith("None of the 4 solvers is the best")
    assert all(win in decision for win in ("a beats b", "b beats c", "c beats a"))
    standings, plot = map(RaceCatalogue(race).exhibit, ("tables/race", "figures/race"))
    table = standings.content.data.set_index("solver")
    assert table["against"].drop("d").to_dict() == {"a": "c", "b": "a", "c": "b"}
    assert set(table["decision"]) == {"worse"} and "without a winner" in standings.caption
    legend = drawn(plot.content.draw).legends[0]
    assert {text.get_text() for text in legend.texts} == {"a against c", "b against a", "c against b"}


def test_a_cycle_is_found_although_one_of_its_defeats_shows_much_sooner():
    # a beats b on 14 functions in 18, while b beats c and c beats a on 11.
    orders = [(0, 1, 2)] * 7 + [(2, 0, 1)] * 4 + [(1, 2, 0)] * 7
    race = raced(np.array(orders, float).T)
    assert [race.referee.points(*pair).mean() * 18 for pair in ((0, 1), (1, 2), (2, 0))] == pytest.approx(
        [14, 11, 11]
    )
    assert race.referee.winner is None and sorted(race.referee.cycle) == [0, 1, 2]


def test_a_stored_race_that_dropped_a_solver_too_soon_has_no_winner():
    """Release 0.3.0 dropped b as soon as a had beaten it, and called c the best once c had beaten a."""
    orders = [(0, 1, 2)] * 7 + [(2, 0, 1)] * 4 + [(1, 2, 0)] * 7
    data = raced(np.array(orders, float).T).dataset
    runs = data.runs
    kept = runs[(runs["solver"] != "b") | (runs.groupby("solver").cumcount() < 5 * 18)]
    race = Race(replace(data, runs=kept))
    assert race.referee.survivors == [2] and race.referee.winner is None
    assert answer(race)[0].endswith("undecided: c and b.")


def test_a_solver_that_beats_a_whole_cycle_wins():
    race = raced(np.vstack([CYCLE + 1, np.zeros(18)]), "abcd")
    assert answer(race)[0].startswith("d is the best of 4 solvers")
    assert {(row.against, row.decision) for row in race.standings} == {("d", "worse")}


def test_a_race_names_an_option_without_effect():
    grid = [(size, unused) for size in (1, 2) for unused in (1, 2)]
    race = raced(
        np.array([np.full(18, float(size)) for size, _ in grid]),
        ["p", "q", "r", "s"],
        [{"sweep": "de", "option.size": size, "option.unused": unused} for size, unused in grid],
    )
    decision, ties, *_ = answer(race)
    assert decision.startswith("2 of 4 solvers remain") and decision.endswith("equivalent: p and q.")
    assert ties == "Option unused of de has no effect: the values 1 and 2 give identical runs."


def test_the_answer_says_what_the_score_is_and_how_to_check_the_winner():
    lines = answer(raced(np.array([np.zeros(18), np.ones(18)]), "ab"))
    assert lines[0] == "a is better than b." and "50% is a tie" in lines[2]
    race = raced(np.arange(3.0)[:, np.newaxis] + np.zeros(18))
    race.entries = ["my solver.py:a", "b", "c"]
    race.rules = replace(race.rules, compare_flags=["--budget", "9 * n"])
    assert "  study compare 'my solver.py:a' --budget '9 * n'" in answer(race)
