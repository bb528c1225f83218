"""The sentences on how certain a ranking is: its tests, its baselines and its conventions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.statistics.significance import FEWEST_BLOCKS, LEVEL, family_sizes
from study_reports.wording import MEASURES, blocks, listed, p_clause, percent, plural


def untested(analysis: Analysis) -> Iterator[str]:
    """Yield the reason why no difference can be significant, if there is one."""
    units = blocks(analysis.blocks, analysis.graphs)
    if len(analysis.comparison.solvers) < 2:
        yield "With one solver there is nothing to test."
    elif not analysis.tests:
        yield (
            f"There is too little data for a test of significance ({units}, where {FEWEST_BLOCKS} are "
            "needed), so no solver is claimed to be better than another."
        )
    elif not analysis.can_separate:
        whose = f" for {analysis.placed_own[0]}" if len(analysis.placed_own) == 1 else ""
        yield f"With this many solvers, {units} are too few to reach significance{whose}."


def leader(analysis: Analysis, measure: str) -> Iterator[str]:
    """Yield the solvers that the leader in this measure beats significantly."""
    family = analysis.tests[measure]
    order = [solver for solver in family.scores.index if solver in analysis.placed]
    if not analysis.can_separate or len(order) < 2:
        return
    wins = family.beats().loc[order, order]
    beaten = wins.iloc[0, 1:]
    subject = f"{order[0]} ({percent(family.scores[order[0]], 2 if measure == 'gap' else 1)}%)"
    if (family.of(order[0]).loc[order[1:], "outcome"] == "too few").all():
        claim = f"{subject} cannot reach significance against the others, as too few graphs differ"
    elif not wins.any(axis=None):
        claim = "no two solvers differ significantly"
    elif beaten.all():
        claim = f"{subject} is significantly better than every other solver"
    elif not beaten.any():
        claim = f"{subject} leads, but is not significantly better than any other solver"
    else:
        most = bool(beaten.mean() > 0.5)
        names = "all except " * most + listed(beaten.index[beaten != most], 4)
        claim = f"{subject} is significantly better than {beaten.sum()} of the {len(beaten)} others: {names}"
    yield f"In {MEASURES[measure]}, {claim}."


def method(analysis: Analysis) -> str:
    units = blocks(analysis.blocks, analysis.graphs)
    return f"The tests are two-sided sign-flip tests over {units}, at the 5% level. {correction(analysis)}"


def correction(analysis: Analysis) -> str:
    """Return the sentence that says which pairs of solvers Holm's method corrects for."""
    roster, shown = analysis.tested, analysis.comparison.solvers
    own, others = family_sizes(roster)
    families = [f"the {plural(others, 'pair')} of {'other ' * bool(own)}solvers"] if others else []
    if own:
        named = set(roster.own) <= set(shown) and len(roster.own) < 4
        subject = (
            listed(roster.own, conjunction="or")
            if named
            else f"the {plural(len(roster.own), 'solver')} under test"
        )
        families.insert(0, f"the {plural(own, 'pair')} with {subject}")
    hidden = ", including the solvers that are not shown" * (len(shown) < sum(map(len, roster)))
    return f"Holm's method corrects for {', and separately for '.join(families) or 'all pairs'}{hidden}."


def ranks_by_gap(analysis: Analysis) -> str:
    """Return the outcome of the Friedman test, or of the Wilcoxon test if there are two solvers."""
    tests = analysis.rank_tests
    if np.isnan(tests.p):
        pair = tests.pairs.iloc[0]
        better = pair["solver"] if pair["effect"] > 0 else pair["against"]
        verdict = f"{better} has the smaller gaps" if pair["significant"] else "neither is shown to be better"
        return f"By the ranks of the gaps, {verdict} (Wilcoxon test, {p_clause(pair['p'])})."
    verdict = "a" if tests.p < LEVEL else "no"
    return f"The Friedman test finds {verdict} difference between the solvers' gaps ({p_clause(tests.p)})."


def baselines(analysis: Analysis) -> Iterator[str]:
    """Yield whether the other solvers beat the baselines in success rate."""
    rates = analysis.ranking.set_index("solver")["success"].round(12)
    is_baseline = rates.index.isin(analysis.comparison.baselines)
    simple, rivals = rates[is_baseline], rates[~is_baseline]
    if simple.empty or rivals.empty:
        return
    ahead = simple[simple >= rivals.max()]
    if len(ahead):
        yield (
            f"{_named(ahead)} not beaten: no non-baseline solver has a success rate above "
            f"{percent(rivals.max())}%."
        )
    if not analysis.tests:
        return
    wins = analysis.tests["success"].beats().loc[rivals.index, simple.index]
    if len(close := simple[~wins.any() & (simple < rivals.max())]):
        yield f"{_named(close)} not beaten significantly in success rate by any non-baseline solver."
    if wins.any().all():
        yield (
            f"The {'best ' if len(simple) > 1 else ''}baseline, {simple.index[0]} "
            f"({percent(simple.iloc[0])}%), is beaten significantly in success rate by "
            f"{wins.iloc[:, 0].sum()} of the {plural(len(rivals), 'non-baseline solver')}."
        )


def conventions(analysis: Analysis) -> Iterator[str]:
    """Yield the other tolerances, budgets and gradient costs at which another solver would be first."""
    settings = {
        key: own.set_index("solver")
        for key, own in analysis.sensitivity.groupby(["convention", "setting"], sort=False)
    }
    reported = settings["reported", ""]["success"]
    leaders = reported.index[reported == reported.max()]
    if len(leaders) == len(reported):
        return
    for convention, phrase in (("tolerance", "at {}"), ("budget", "within {} of the budget")):
        changes = [
            f"{phrase.format(setting)}, the highest success rate is that of "
            f"{listed(own.index[own['place'] == 1], 3)} ({percent(best)}%, against "
            f"{percent(own.loc[leaders, 'success'].max())}% for {own.loc[leaders, 'success'].idxmax()})"
            for (name, setting), own in settings.items()
            if name == convention and (best := own["success"].max()) > own.loc[leaders, "success"].max()
        ]
        if changes:
            yield f"The winner depends on the {convention}: {'; '.join(changes)}."
    yield from _gradient_cost(settings, reported, leaders)


def _gradient_cost(
    settings: dict[tuple[str, str], pd.DataFrame], reported: pd.Series, leaders: pd.Index
) -> Iterator[str]:
    if (costlier := settings.get(("gradient", "2n"))) is not None:
        least, most = costlier.loc[leaders, ["least", "most"]].max()
        if costlier["least"].max() > most:
            yield (
                "The winner depends on the cost of a gradient: at 2n evaluations, as by central "
                f"differences, {costlier['least'].idxmax()} has a higher success rate than "
                f"{listed(leaders, 3)}."
            )
        # Rates only fall as the cost rises, so this also bounds every cost in between.
        elif reported.drop(leaders).max() > least:
            yield (
                "The winner may depend on the cost of a gradient: at 2n evaluations, as by central "
                f"differences, the success rate of {listed(leaders, 3)} could fall to {percent(least)}%."
            )
    if (cheaper := settings.get(("gradient", "cheaper"))) is not None:
        ceilings = cheaper["most"].drop(leaders)
        if len(contenders := ceilings.index[ceilings > reported.max()]):
            yield (
                f"The winner may depend on the cost of a gradient: {listed(contenders, 3)} ran out of budget "
                "often enough that cheaper gradients could give it the highest success rate. "
                "Only a run with a lower gradient_cost can tell."
            )


def _named(simple: pd.Series) -> str:
    names = listed(f"{name} ({percent(rate)}%)" for name, rate in simple.items())
    return f"The baselines {names} are" if len(simple) > 1 else f"The baseline {names} is"
