"""The answer of a race in at most nine lines, fit for a pull request."""

import math
import shlex

from study_reports.race.analysis import Race
from study_reports.race.games import BUDGET, DIMENSIONS, MEASURES, Rules
from study_reports.race.referee import Referee, Standing
from study_reports.wording import fixed, listed, percent, plural, shortened, signed

_DECISIONS = {
    "better": "{solver} is better than {against}",
    "worse": "{solver} is worse than {against}",
    "equivalent": "{solver} and {against} are equivalent within {margin} points",
    "undecided": "The race of {solver} against {against} is undecided",
}


def score_text(score: float, rules: Rules) -> str:
    """Return a score in percent or in percentage points, without its unit."""
    return fixed(100 * score, 1) if rules.measure == "wins" else signed(100 * score, 1)


def tally(standing: Standing, rules: Rules) -> str:
    """Return the games, the score and its interval, as in the live line."""
    ends = standing.score, standing.score_low, standing.score_high
    score, low, high = (score_text(each, rules) for each in ends)
    unit = "%" if rules.measure == "wins" else " points"
    games = f"{standing.wins:,} won, {standing.draws:,} drawn, {standing.losses:,} lost"
    return f"{games}; score {score}{unit} (95% interval {low} to {high})"


def live_line(referee: Referee) -> str:
    """Return the state of a running race."""
    solver, against = referee.pairs()[0]
    if len(referee.labels) == 2:
        return tally(referee.standing(solver, against), referee.rules)
    field = f"{len(referee.survivors)} of {len(referee.labels)} left"
    return f"{field}. Leader: {tally(referee.standing(against, solver), referee.rules)}"


def answer(race: Race) -> list[str]:
    referee, rules = race.referee, race.rules
    if not race.standings:
        return ["The race was stopped in its first batch. Repeat its command to go on."]
    if referee.broken:
        return failure(race)
    standing = referee.standing(*race.featured)
    if len(referee.labels) == 2:
        decision = _DECISIONS[standing.decision].format(
            margin=f"{100 * rules.margin:g}", **standing._asdict()
        )
        lines = [
            f"{decision}{_limit(race, standing.decision)}.",
            f"{_games(standing, rules)}.",
            _size(standing, rules),
        ]
    else:
        lines = [_field(race), f"{standing.solver} against {standing.against}: {tally(standing, rules)}."]
    lines += [_success(standing, rules) + _more_successful(race), *_where(race)]
    lines += _next_step(race) if len(referee.labels) > 2 else []
    return [*failure(race), *lines, settings(rules, len(race.dataset.glossary.landscapes))]


def failure(race: Race) -> list[str]:
    """Return a line on the failed runs with the first one's cause and its replay, or no line."""
    broken = [race.referee.labels[solver] for solver in race.referee.broken]
    lost = race.lost[race.lost["solver"].isin(broken)] if broken else race.lost
    if lost.empty:
        return []
    first = lost.iloc[0]
    cause = shortened(first["message"] or "It evaluated no point.", 200)
    counts = listed(f"{count:,} of {solver}" for solver, count in lost["solver"].value_counts().items())
    command = race.dataset.replay_command(first, True)
    what = (
        f"The race stopped, because every run of {listed(broken)} failed."
        if broken
        else f"Failed runs lost their games: {counts}."
    )
    return [f"{what} First cause: {cause} Repeat it with: {command}"]


def settings(rules: Rules, all_landscapes: int) -> str:
    landscapes = "all landscapes" if len(rules.landscapes) == all_landscapes else listed(rules.landscapes)
    functions = f"{landscapes}; n = {', '.join(map(str, rules.dimensions))}"
    return f"Settings: {functions}; budget {rules.budget}; measure {rules.measure}; seed {rules.seed}."


def _limit(race: Race, decision: str) -> str:
    if decision != "undecided":
        return ""
    return f" after {plural(race.rules.max_rounds, 'round')}" if race.referee.finished else " and unfinished"


def _games(standing: Standing, rules: Rules) -> str:
    return f"{plural(standing.functions, 'function')}: {tally(standing, rules)}"


def _size(standing: Standing, rules: Rules) -> str:
    """Return the size of the difference by its interval, since a race tends to stop at an extreme score."""
    low, high = standing.score_low, standing.score_high
    if rules.measure == "wins":
        games = f"{math.floor(100 * low)} to {math.ceil(100 * high)} of 100 games"
        return f"In the long run {standing.solver} wins {games}, where a draw counts as half."
    points = f"{score_text(low, rules)} to {score_text(high, rules)} percentage points"
    return f"In the long run the {MEASURES[rules.measure]} is {points}."


def _success(standing: Standing, rules: Rules) -> str:
    own, theirs = standing.success, standing.success_against
    text = f"Success rate: {standing.solver} {percent(own)}%, {standing.against} {percent(theirs)}%."
    if standing.decision != "equivalent" and (own - theirs) * (standing.score - rules.tie) < 0:
        return (
            f"{text} Warning: these point the other way, since the score also rewards speed and smaller gaps."
        )
    return text


def _more_successful(race: Race) -> str:
    """Return a sentence on the other solver whose success rate most exceeds the leader's, or ""."""
    best = max(race.standings[1:], key=lambda each: each.success - each.success_against, default=None)
    if best is None or best.success <= best.success_against:
        return ""
    rates = f"{percent(best.success)}% against {percent(best.success_against)}%"
    return f" {best.solver} succeeded more often than the leader: {rates} of {best.functions:,} functions."


def _field(race: Race) -> str:
    referee, count = race.referee, len(race.referee.labels)
    cost = f"{plural(len(race.runs), 'run')} on {plural(referee.batches * race.rules.batch, 'function')}"
    if referee.winner is not None:
        return f"{referee.labels[referee.winner]} is the best of {count} solvers, after {cost}."
    close = race.standings[: len(referee.survivors) - 1]
    state = "equivalent" if all(each.decision == "equivalent" for each in close) else "undecided"
    names = listed([referee.labels[referee.leader], *(each.solver for each in close)])
    return f"{len(close) + 1} of {count} solvers remain after {cost}, {state}{_limit(race, state)}: {names}."


def _where(race: Race) -> list[str]:
    """Return a line on the landscapes and a line on the dimensions, where the race has several."""
    lines = []
    for kind, parts in race.parts.groupby("kind", sort=False):
        word = "on" if kind == "landscape" else "at"
        ordered = parts.sort_values("score", ascending=False, kind="stable") if kind == "landscape" else parts
        scores = [f"{score_text(row.score, race.rules)} {word} {row.part}" for row in ordered.itertuples()]
        if len(scores) > 1:
            lines.append(f"Score by {kind} (exploratory): {', '.join(scores)}.")
    return lines


def _next_step(race: Race) -> list[str]:
    """Return the entries of the first survivors, in a command that checks them on the numbered rounds."""
    referee = race.referee
    best = [referee.leader, *(solver for solver, _ in race.pairs[: len(referee.survivors) - 1])][:3]
    entries = [race.entries[solver] for solver in best]
    if not all(entries):
        return [
            'Check the result on other functions, with study.compare(..., suite="landscapes", rounds=10).'
        ]
    command = shlex.join(
        ["study", "compare", *entries, "--suite", "landscapes", "--rounds", "10", *_question(race.rules)]
    )
    return ["Check the result on other functions:", f"  {command}"]


def _question(rules: Rules) -> list[str]:
    """Return the flags of `study compare` that ask the same question as the race, as far as it can."""
    narrowed = set(rules.dimensions) < set(DIMENSIONS)
    flags = [word for n in rules.dimensions if narrowed for word in ("--dimension", str(n))]
    return flags if rules.budget == BUDGET else [*flags, "--budget", rules.budget]
