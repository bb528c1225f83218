"""The sentences on the user's own solvers: their place, whom they beat, how surely, and their weak spots."""

from collections.abc import Iterator

import pandas as pd

from study_reports.document.claims import correction
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import places
from study_reports.wording import MEASURES, blocks, interval, listed, percent, place

_MOST_DESCRIBED = 2
_MOST_NAMED = 5


def standing(analysis: Analysis) -> list[str]:
    own = analysis.comparison.challengers
    sentences = []
    for solver in own[:_MOST_DESCRIBED]:
        sentences += [_place(analysis, solver), *_verdicts(analysis, solver), _weakness(analysis, solver)]
    if rest := own[_MOST_DESCRIBED:]:
        table = analysis.ranking.set_index("solver")
        others = listed(f"{solver} {_nth(table['success'], solver)}" for solver in rest)
        sentences.append(f"By success rate, your other solvers are: {others}.")
    if own and analysis.tests:
        units = blocks(analysis.blocks, analysis.graphs)
        sentences.append(f"The tests flip signs over {units}, at 5%. {correction(analysis)}")
    return sentences


def _place(analysis: Analysis, solver: str) -> str:
    table = analysis.ranking.set_index("solver")
    row = table.loc[solver]
    limits = row["success_low"], row["success_high"]
    sure = f" (95% interval {interval(*limits)}%)" if analysis.blocks > 1 else ""
    return (
        f"{solver} is {_nth(table['success'], solver)} of {len(table)} solvers"
        f"{' on ' * bool(analysis.dataset.suites)}{listed(analysis.dataset.suites)} "
        f"by success rate, with {percent(row['success'])}%{sure}, and "
        f"{_nth(table['anytime'], solver)} by anytime score, with {percent(row['anytime'])}%."
    )


def _nth(values: pd.Series, solver: str) -> str:
    ranks = places(values)
    return place(ranks[solver], (ranks == ranks[solver]).sum() > 1)


def _verdicts(analysis: Analysis, solver: str) -> Iterator[str]:
    if not analysis.tests or not analysis.tests["success"].can_separate:
        return
    unbeaten = [name for name in analysis.comparison.solvers if name in analysis.comparison.baselines]
    for measure in ("success", "anytime"):
        wins = analysis.tests[measure].beats()
        beaten, beating = wins.loc[solver].drop(solver), wins[solver].drop(solver)
        yield (
            f"In {MEASURES[measure]}, it is significantly better than {_some(beaten)}, significantly worse "
            f"than {_some(beating)}, and cannot be separated from {_some(~beaten & ~beating)}."
        )
        unbeaten = [name for name in unbeaten if not beaten.get(name, True)]
    if unbeaten:
        yield (
            f"In neither measure is it significantly better than the baseline{'s' * (len(unbeaten) > 1)} "
            f"{listed(unbeaten)}."
        )


def _some(chosen: pd.Series) -> str:
    names = chosen.index[chosen]
    return f"{len(names)} ({listed(names, _MOST_NAMED)})" if len(names) > 1 else "".join(names) or "none"


def _weakness(analysis: Analysis, solver: str) -> str:
    table = analysis.standing_by_group
    own = table[(table["solver"] == solver) & (table["by"] != "family")]
    own = own.assign(behind=(own["rival_success"] - own["success"]).round(12))
    worst = own.loc[own.groupby("by")["behind"].idxmax()]
    spots = [
        f"{'at n =' if row.by == 'dimension' else 'on'} {row.group} ({percent(row.success)}% against "
        f"{percent(row.rival_success)}% for {row.best_rival})"
        for row in worst[worst["behind"] > 0].itertuples()
    ]
    if not spots:
        return "No rival in this report has a higher success rate at any dimension or on any formulation."
    return f"Its success rate is furthest behind the best rival's {listed(spots)}."
