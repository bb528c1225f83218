"""The sentences that say how sure a ranking is. Each names the measure that it is about."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.metrics.significance import FEWEST_BLOCKS, LEVEL, Family, family_sizes
from study_reports.wording import MEASURES, blocks, listed, p_clause, percent, plural


def certainty(analysis: Analysis) -> Iterator[str]:
    units = blocks(analysis.blocks, analysis.graphs)
    if len(analysis.comparison.solvers) < 2:
        yield "With one solver there is nothing to test."
    elif not analysis.tests:
        yield (
            f"There is too little data for a test of significance ({units}, where {FEWEST_BLOCKS} are "
            "needed), so no solver is claimed to be better than another."
        )
    elif not (family := analysis.tests["success"]).can_separate:
        yield f"The {units} are too few to separate any of {len(family.pairs)} pairs of solvers."
    else:
        method = f" (sign-flip tests over {units}, Holm-corrected, at 5%)"
        for measure, family in analysis.tests.items():
            yield f"In {MEASURES[measure]}, {_lead(family, 2 if measure == 'gap' else 1)}{method}."
            method = ""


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
    tests = analysis.rank_tests
    if np.isnan(tests.p):
        pair = tests.pairs.iloc[0]
        better = pair["solver"] if pair["effect"] > 0 else pair["against"]
        verdict = f"{better} has the smaller gaps" if pair["significant"] else "neither is shown to be better"
        return f"By the ranks of the gaps, {verdict} (Wilcoxon test, {p_clause(pair['p'])})."
    verdict = "a" if tests.p < LEVEL else "no"
    return f"The Friedman test finds {verdict} difference between the solvers' gaps ({p_clause(tests.p)})."


def baselines(analysis: Analysis) -> Iterator[str]:
    rates = analysis.ranking.set_index("solver")["success"].round(12)
    is_baseline = rates.index.isin(analysis.comparison.baselines)
    tricks, rivals = rates[is_baseline], rates[~is_baseline]
    if tricks.empty or rivals.empty:
        return
    ahead = tricks[tricks >= rivals.max()]
    if len(ahead):
        yield (
            f"{_named(ahead)} not beaten: no solver but a baseline has a success rate above "
            f"{percent(rivals.max())}%."
        )
    if not analysis.tests:
        return
    wins = analysis.tests["success"].beats().loc[rivals.index, tricks.index]
    if len(close := tricks[~wins.any() & (tricks < rivals.max())]):
        yield f"{_named(close)} not beaten significantly in success rate by any solver but a baseline."
    if wins.any().all():
        yield (
            f"The {'best ' if len(tricks) > 1 else ''}baseline, {tricks.index[0]} "
            f"({percent(tricks.iloc[0])}%), is beaten significantly in success rate by "
            f"{wins.iloc[:, 0].sum()} of the {plural(len(rivals), 'non-baseline solver')}."
        )


def conventions(analysis: Analysis) -> Iterator[str]:
    """Whether the highest success rate would be another solver's at another tolerance, budget or price."""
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
    yield from _gradient_price(settings, reported, leaders)


def _gradient_price(
    settings: dict[tuple[str, str], pd.DataFrame], reported: pd.Series, leaders: pd.Index
) -> Iterator[str]:
    if (dearer := settings.get(("gradient", "2n"))) is not None:
        least, most = dearer.loc[leaders, ["least", "most"]].max()
        if dearer["least"].max() > most:
            yield (
                "The winner depends on the price of a gradient: at 2n evaluations, as by central "
                f"differences, {dearer['least'].idxmax()} has a higher success rate than "
                f"{listed(leaders, 3)}."
            )
        # Rates only fall as the price rises, so this bounds every price on the way.
        elif reported.drop(leaders).max() > least:
            yield (
                "The winner may depend on the price of a gradient: at 2n evaluations, as by central "
                f"differences, the success rate of {listed(leaders, 3)} could fall to {percent(least)}%."
            )
    if (cheaper := settings.get(("gradient", "cheaper"))) is not None:
        hopes = cheaper["most"].drop(leaders)
        if len(hopefuls := hopes.index[hopes > reported.max()]):
            yield (
                f"The winner may depend on the price of a gradient: {listed(hopefuls, 3)} paid for gradients "
                "and ran out of budget often enough that cheaper ones could give the highest success rate. "
                "Only a run with a lower gradient_cost can tell."
            )


def _lead(family: Family, decimals: int) -> str:
    leader, wins = family.scores.index[0], family.beats()
    if not wins.any(axis=None):
        return "no two solvers differ significantly"
    beaten = wins.loc[leader].drop(leader)
    subject = f"{leader} ({percent(family.scores.iloc[0], decimals)}%)"
    if beaten.all():
        return f"{subject} is significantly better than every other solver"
    if not beaten.any():
        return f"{subject} leads, but is not significantly better than any other solver"
    return (
        f"{subject} is significantly better than {beaten.sum()} of the {len(beaten)} others, and cannot be "
        f"separated from {listed(beaten.index[~beaten])}"
    )


def _named(tricks: pd.Series) -> str:
    names = listed(f"{name} ({percent(rate)}%)" for name, rate in tricks.items())
    return f"The baselines {names} are" if len(tricks) > 1 else f"The baseline {names} is"
