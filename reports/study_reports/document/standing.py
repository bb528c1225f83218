"""The sentences on the user's own solvers: their places, their tests, and where they are strong and weak."""

from collections.abc import Iterator

import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import landscape_profile, places
from study_reports.wording import MEASURES, interval, listed, p_clause, percent, place, plural

_MOST_NAMED = 3


def head_to_head(analysis: Analysis, measure: str) -> Iterator[str]:
    """Yield how the best of the user's solvers in this measure compares with the user's others."""
    scores = analysis.ranking.set_index("solver").loc[analysis.placed_own, measure]
    scores = scores.sort_values(ascending=False, kind="stable", key=lambda values: values.round(12))
    best, second, *rest = scores.index
    one, other = (f"{solver} ({percent(scores[solver])}%)" for solver in (best, second))
    opening = f"In {MEASURES[measure]},"
    tests = analysis.tests[measure].of(best).loc[scores.index[1:]] if analysis.can_separate else None
    if rest or tests is None:
        tied = "joint first" if places(scores)[second] == 1 else "first"
        outcomes = (
            f"The next has {percent(scores[second])}%." if tests is None else _outcomes(tests, "It", "other")
        )
        field = f"of the {len(scores)} solvers under test, with {percent(scores[best])}%"
        yield f"{opening} {best} is {tied} {field}. {outcomes}"
    else:
        test = tests.loc[second]
        claims = {
            "better": f"{one} is significantly better than {other}, with {p_clause(test['p_holm'])}",
            "too few": f"{one} and {other} differ on too few graphs to reach significance",
            "no difference": f"{one} and {other} do not differ significantly ({p_clause(test['p_holm'])})",
        }
        yield f"{opening} {claims[test['outcome']]}."


def position(analysis: Analysis, solver: str) -> str:
    """Return the solver's place by success rate and by anytime score."""
    table = analysis.ranking.set_index("solver").loc[analysis.placed]
    row = table.loc[solver]
    limits = row["success_low"], row["success_high"]
    sure = f" (95% interval {interval(*limits)}%)" if analysis.blocks > 1 else ""
    field = f"{len(table)} solvers"
    rates = analysis.with_hidden.cells.groupby("solver")["success"].mean()
    if len(rates := rates.drop(analysis.unplaced, errors="ignore")) > len(table):
        field = f"the {field} shown ({_nth(rates, solver)} of all {len(rates)})"
    if suites := analysis.dataset.suites:
        field += f" on {listed(suites)}"
    return (
        f"{solver} is {_nth(table['success'], solver)} of {field} by success rate, with "
        f"{percent(row['success'])}%{sure}, and {_nth(table['anytime'], solver)} by anytime score, with "
        f"{percent(row['anytime'])}%."
    )


def against_rivals(analysis: Analysis, solver: str, measure: str) -> Iterator[str]:
    """Yield the outcome of the solver's tests against the rivals shown."""
    if analysis.can_separate:
        rivals = [name for name in analysis.placed if name not in analysis.placed_own]
        tests = analysis.tests[measure].of(solver)
        yield _outcomes(tests[tests.index.isin(rivals)], f"In {MEASURES[measure]}, {solver}", "rival")


def unbeaten_baselines(analysis: Analysis, solver: str) -> Iterator[str]:
    """Yield the baselines that score at least as well as the solver in both measures."""
    table = analysis.ranking.set_index("solver")[["success", "anytime"]].round(12)
    baselines = table.index.isin(analysis.comparison.baselines - {solver})
    level = table.index[baselines & (table >= table.loc[solver]).all(axis=1)]
    if len(level):
        yield (
            f"{solver} does not beat the baseline{'s' * (len(level) > 1)} {listed(level, _MOST_NAMED)} in "
            "either measure."
        )


def landscapes(analysis: Analysis, solver: str) -> Iterator[str]:
    """Yield the landscapes on which the solver has its best and its worst place among the rivals."""
    if "landscape" not in analysis.breakdowns:
        return
    rows = landscape_profile(analysis.by_landscape, solver, analysis.placed_own)
    if len(rows) < 2:
        return
    extremes = {"strongest": rows.iloc[0], "weakest": rows.iloc[-1]}
    sentences: list[str] = []
    if not rows["beaten"].any():
        del extremes["strongest"]
        sentences.append(f"{solver} is not ahead of any rival on any landscape.")
    for extreme, row in extremes.items():
        # Where both succeed equally often, the anytime score decides, so it is the figure to give.
        measure = "anytime" if abs(row["success"] - row["rival_success"]) < 1e-12 else "success"
        scores = f"success {percent(row['success'])}%"
        if both := measure == "anytime" or not row["success"]:
            scores += f", anytime {percent(row['anytime'])}%"
        subject = "It" if sentences else f"Compared with the rivals, {solver}"
        sentences.append(
            f"{subject} is {extreme} on {row['landscape']}, a test of "
            f"{analysis.dataset.glossary.landscapes[row['landscape']]}: it is "
            f"{place(row['place'], row['place'] < row['last_place'])} ({scores}), "
            f"and {row['best_rival']} is {'the best rival' if row['place'] == 1 else 'best'} "
            f"({f'{measure} ' * both}{percent(row[f'rival_{measure}'])}%)."
        )
    yield " ".join(sentences)


def weak_spots(analysis: Analysis, solver: str) -> Iterator[str]:
    """Yield the dimension and the formulation at which the solver is furthest behind the best rival."""
    table = analysis.standing_by_group
    own = table[(table["solver"] == solver) & table["by"].isin(["dimension", "formulation"])]
    own = own[own.duplicated("by", keep=False)]  # With one group there is nothing to choose from.
    own = own.assign(behind=(own["rival_success"] - own["success"]).round(12))
    worst = own.loc[own.groupby("by")["behind"].idxmax()]
    spots = [
        f"{'at n =' if row.by == 'dimension' else 'on'} {row.group} ({percent(row.success)}% against "
        f"{percent(row.rival_success)}% for {row.best_rival})"
        for row in worst[worst["behind"] > 0].itertuples()
    ]
    if spots:
        yield f"{solver} is furthest behind in success rate {listed(spots)}."
    elif len(own):
        yield f"No rival has a higher success rate than {solver} at any dimension or on any formulation."


def _outcomes(tests: pd.DataFrame, subject: str, noun: str) -> str:
    """Return the sentences on one solver's tests, which `Family.of` gives. `noun` names an opponent."""
    better, worse, too_few, level = (
        list(tests.index[tests["outcome"] == outcome])
        for outcome in ("better", "worse", "too few", "no difference")
    )

    def some(names: list[str], every: str = "all ") -> str:
        counted = f"{every * (len(names) == len(tests))}{plural(len(names), noun)}"
        return listed(names) if len(names) < _MOST_NAMED else counted

    outcomes = {"better": better, "worse": worse}
    decided = [f"{word} than {some(names)}" for word, names in outcomes.items() if names]
    clauses = [f"is significantly {' and '.join(decided)}"] if decided else []
    if level and (not decided or len(level) < _MOST_NAMED):
        clauses.append(f"does not differ significantly from {some(level)}")
    sentences = [f"{subject} {', and '.join(clauses)}."] if clauses else []
    if too_few:
        sentences.append(
            f"{'It' if sentences else subject} cannot reach significance against "
            f"{some(too_few, 'any of the ')}, as too few graphs differ."
        )
    return " ".join(sentences)


def _nth(values: pd.Series, solver: str) -> str:
    ranks = places(values)
    return place(ranks[solver], (ranks == ranks[solver]).sum() > 1)
