"""The answer of a race in about ten lines, fit for a pull request."""

import shlex

from study_reports.diagnosis import own_functions
from study_reports.diagnosis.repetition import repeated_runs, repeating
from study_reports.diagnosis.solvers import MEND_FUNCTION, failures_of_functions
from study_reports.document import ties
from study_reports.metrics.options import swept_options, twins
from study_reports.race.analysis import Race
from study_reports.race.games import MEASURES, Rules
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
    field = f"{len(referee.unbeaten)} of {len(referee.labels)} unbeaten"
    return f"{field}. Leader: {tally(referee.standing(against, solver), referee.rules)}"


def answer(race: Race, whole_paths: bool = True) -> list[str]:
    """Return the lines of the answer. Only an answer for the screen may have `whole_paths` in a command."""
    referee = race.referee
    rules = race.rules
    if not race.standings:
        return ["The race was stopped in its first batch. Repeat its command to go on."]
    if referee.broken:
        return failure(race, whole_paths)
    standing = referee.standing(*race.featured)
    if len(referee.labels) == 2:
        decision = _DECISIONS[standing.decision].format(
            margin=f"{100 * rules.margin:g}", **standing._asdict()
        )
        lines = [
            f"{decision}{_limit(race, standing.decision)}.",
            *_exact_ties(race),
            f"{plural(standing.functions, 'game')}: {tally(standing, rules)}.",
        ]
    else:
        games = f"{standing.solver} against {standing.against}: {tally(standing, rules)}."
        lines = [_field(race), *_exact_ties(race), games]
    lines.append(f"{how_to_win(race)} Quote the interval, since a race tends to stop at an extreme score.")
    if race.runs["success"].any():
        lines.append(_success(standing, rules) + _more_successful(race))
    lines += _where(race)
    if len(referee.labels) > 2:
        lines += _next_step(race)
    return [*warnings(race, whole_paths), *lines, settings(race)]


def warnings(race: Race, whole_paths: bool) -> list[str]:
    """Return the lines that stand before the decision."""
    lines = []
    if not race.referee.broken:
        lines += own_functions.warnings(race.dataset)
        if solvers := repeating(race.dataset, race.runs):
            lines.append(repeated_runs(race.dataset, solvers))
    return [*lines, *failure(race, whole_paths)]


def failure(race: Race, whole_paths: bool = True) -> list[str]:
    """Return a line on the failed runs with the first one's cause and its replay, or no line."""
    broken = [race.referee.labels[solver] for solver in race.referee.broken]
    lost = race.lost[race.lost["solver"].isin(broken)] if broken else race.lost
    if lost.empty:
        return []
    first = lost.iloc[0]
    cause = shortened(first["message"] or "It evaluated no point.", 200)
    counts = listed(f"{count:,} of {solver}" for solver, count in lost["solver"].value_counts().items())
    command = race.dataset.replay_command(first, whole_paths)
    what = (
        f"The race stopped, because every run of {listed(broken)} failed."
        if broken
        else f"Failed runs lost their games: {counts}."
    )
    if failures_of_functions(race.dataset, race.runs)[first.name]:
        cause = f"{cause.rstrip('.')}. {MEND_FUNCTION}"
    return [f"{what} First cause: {cause} Repeat it with: {command}"]


def settings(race: Race) -> str:
    rules = race.rules
    glossary = race.dataset.glossary
    functions = listed(rules.landscapes)
    if glossary.source == "function":
        functions = listed(race.runs["instance"].unique())
    elif len(rules.landscapes) == len(glossary.landscapes):
        functions = f"all {race.terms.landscape}s"
    if glossary.minimised and glossary.source != "function":
        functions = f"{rules.suite}, {functions}"
    sizes = ", ".join(map(str, rules.dimensions))
    budgets = race.runs["budget"].unique()
    budget = budgets[0] if len(budgets) == 1 else rules.budget
    others = f"budget {budget}; measure {rules.measure}; seed {rules.seed}"
    return f"Settings: {functions}; n = {sizes}; {others}."


def _limit(race: Race, decision: str) -> str:
    if decision != "undecided":
        return ""
    if race.referee.batches >= race.rules.most_batches:
        return f" after {plural(race.rules.max_rounds, 'round')}"
    return "" if race.referee.finished else " and unfinished"


def how_to_win(race: Race) -> str:
    """Return two sentences: how a game is won, and what the score is."""
    game = "A game is one run of each of two solvers on the same function"
    if race.rules.measure != "wins":
        return f"{game}. The score is their {MEASURES[race.rules.measure]}, so 0 is a tie."
    winner = "that reaches the optimum first, or else ends closer to it"
    if not race.runs["has_optimum"].any():
        winner = "that ends at the lower value"
    return (
        f"{game}, and is won by the solver {winner}. The score is the share of the games won, with half for "
        "a draw, so 50% is a tie."
    )


def _exact_ties(race: Race) -> list[str]:
    """Return a line on the options without effect, or else on the solvers with identical runs, or no line."""
    found = twins(race.runs, race.dataset.traces)
    sentences = [ties.tied_values(option, found) for option in swept_options(race.runs, race.dataset.sweeps)]
    leader = race.referee.labels[race.referee.leader]
    with_leader = [label for label in race.referee.labels if found[label] == found[leader]]
    if not any(sentences) and len(with_leader) > 1:
        return [ties.tied_solvers(with_leader)]
    return [" ".join(filter(None, sentences))] if any(sentences) else []


def _success(standing: Standing, rules: Rules) -> str:
    own = standing.success
    theirs = standing.success_against
    text = f"Success rate: {standing.solver} {percent(own)}%, {standing.against} {percent(theirs)}%."
    if standing.decision != "equivalent" and (own - theirs) * (standing.score - rules.tie) < 0:
        return f"{text} These point the other way, since the score also rewards speed and smaller gaps."
    return text


def _more_successful(race: Race) -> str:
    """Return a sentence on the other solver whose success rate most exceeds the leader's, or ""."""
    best = max(race.standings[1:], key=lambda each: each.success - each.success_against, default=None)
    if race.referee.cycle or best is None or best.success <= best.success_against:
        return ""
    rates = f"{percent(best.success)}% against {percent(best.success_against)}%"
    return f" {best.solver} succeeded more often than the leader: {rates} in {best.functions:,} games."


def _field(race: Race) -> str:
    """Return the decision of a race of three or more solvers."""
    referee = race.referee
    labels = referee.labels
    cost = plural(len(race.runs), "run")
    if referee.winner is not None:
        return f"{labels[referee.winner]} is the best of {len(labels)} solvers, after {cost}."
    if cycle := [labels[solver] for solver in referee.cycle]:
        wins = listed(map("{} beats {}".format, cycle, [*cycle[1:], cycle[0]]), len(cycle))
        return f"None of the {len(labels)} solvers is the best, after {cost}: {wins}."
    names = [labels[solver] for solver in race.remaining]
    decisions = {each.decision for each in race.standings if each.solver in names}
    state = "equivalent" if decisions == {"equivalent"} else "undecided"
    field = f"{len(names)} of {len(labels)} solvers"
    return f"{field} remain after {cost}, {state}{_limit(race, state)}: {listed(names)}."


def _where(race: Race) -> list[str]:
    """Return a line on the landscapes and a line on the dimensions, where the race has several."""
    lines = []
    for kind, parts in race.parts.groupby("kind", sort=False):
        word = "at" if kind == "dimension" else "on"
        ordered = parts if kind == "dimension" else parts.sort_values("score", ascending=False, kind="stable")
        scores = [f"{score_text(row.score, race.rules)} {word} {row.part}" for row in ordered.itertuples()]
        lines.append(f"Score by {kind} (exploratory): {', '.join(scores)}.")
    return lines


def _next_step(race: Race) -> list[str]:
    """Return the entries of the first survivors, in a command that checks them on the numbered rounds."""
    entries = [race.entries[solver] for solver in (race.referee.cycle or race.remaining)[:3]]
    if not all(entries):
        return ["Check the result on other runs, with study.compare."]
    command = shlex.join(["study", "compare", *entries, *race.rules.compare_flags])
    return ["Check the result on other runs:", f"  {command}"]
