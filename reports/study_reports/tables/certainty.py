"""The tables on how reliable the ranking is: its tests, and its sensitivity to the rules of scoring."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations

import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.tables.overview import pooled, show_rank
from study_reports.wording import p_clause, p_value, percent, signed, whole

_BOLD = "Bold marks a significant difference at the 5% level."
_ALONE = "The uncorrected p is valid only for one pair that was chosen before the results were seen."
_CONVENTIONS = {"tolerance": "Tolerance", "budget": "Budget", "gradient": "Gradient cost"}


def differences_table(analysis: Analysis) -> Table:
    return differences("differences", analysis, combinations(analysis.comparison.solvers, 2))


def differences(name: str, analysis: Analysis, pairs: Iterable[tuple[str, str]]) -> Table:
    """Return a table of the tests of each measure for the given pairs of solvers."""
    pair = ["solver", "against"]
    data = pd.DataFrame(pairs, columns=pair)
    columns = [text_column("Solver", data["solver"]), text_column("Against", data["against"])]
    by_measure = {}
    for key, family in analysis.tests.items():
        measure = analysis.tested_measures[key]
        mirrored = family.pairs.rename(columns={"solver": "against", "against": "solver"})
        own = data[pair].merge(pd.concat([family.pairs, mirrored]), on=pair, how="left")
        difference = own["solver"].map(family.scores) - own["against"].map(family.scores)
        data[f"{key}_difference"] = difference
        data = data.join(own[["p", "p_holm", "significant"]].add_prefix(f"{key}_"))
        group = measure.title.capitalize()
        show = partial(signed, decimals=2 if key == "gap" else 1)
        by_measure[key] = [
            number_column("diff.", difference if measure.is_rank else 100 * difference, show, group=group),
            number_column("p", own["p"], p_value, group=group, note=_ALONE),
            _holm_column(own, group),
        ]
        if key == analysis.measure_name:
            growth = own["growth"]
    columns += by_measure.pop(analysis.measure_name)
    columns += [replace(each, detail=True) for diff, _, holm in by_measure.values() for each in (diff, holm)]
    if analysis.has_rounds:
        data["rounds_to_settle"] = analysis.rounds_to_settle(growth)
    unit = "ranks or percentage points" if analysis.measure.is_rank else "percentage points"
    notes = [f"Diff. is the solver's value minus the other solver's, in {unit}.", _BOLD]
    caption = f"Two-sided {analysis.test_name} over {analysis.blocks_in_words}."
    data = data.assign(blocks=analysis.blocks)
    return pooled(analysis, Table(name, caption, columns, data, notes, stub=2, block=1))


def friedman_table(analysis: Analysis) -> Table:
    """Return Friedman's test. Its rows keep the order of the ranking, so that no solver has two places."""
    tests = analysis.rank_tests
    wins = tests.beats()
    # A count would mislead if some of the solver's pairs could not have been significant.
    untested = wins.index.isin(tests.pairs.loc[~tests.pairs["testable"], ["solver", "against"]].stack())
    counts = {
        "mean_rank": tests.scores,
        "better_than": wins.sum(axis=1).mask(untested),
        "worse_than": wins.sum().mask(untested),
    }
    data = pd.DataFrame(counts).loc[analysis.comparison.solvers].rename_axis("solver").reset_index()
    columns = [
        text_column("Solver", data["solver"]),
        number_column("Mean rank", data["mean_rank"], show_rank),
        number_column("better than", data["better_than"], whole, group="In gaps, significantly"),
        number_column("worse than", data["worse_than"], whole, group="In gaps, significantly"),
    ]
    caption = (
        f"Friedman test on {_ranked(analysis)}: "
        f"χ² = {tests.statistic:.2f} with {len(data) - 1} degrees of freedom, {p_clause(tests.p)}."
    )
    data = data.assign(
        **{f"{analysis.unit}s": tests.blocks}, friedman_statistic=tests.statistic, friedman_p=tests.p
    )
    notes = [
        f"The rows are in the order of the ranking, which is by {analysis.measure.title}.",
        "The last two columns count the other solvers that differ from this one in the Wilcoxon tests.",
    ]
    return pooled(analysis, Table("friedman", caption, columns, data, notes))


def pairwise_table(analysis: Analysis) -> Table:
    data = analysis.rank_tests.pairs
    units = f"{analysis.unit.capitalize()}s" if analysis.blocks == analysis.instances else "Blocks"
    columns = [
        text_column("Solver", data["solver"]),
        text_column("Against", data["against"]),
        *(
            number_column(name, data[name], whole, group=units, detail=True)
            for name in ("wins", "ties", "losses")
        ),
        number_column("Effect", data["effect"], partial(signed, decimals=2)),
        number_column("p", data["p"], p_value),
        _holm_column(data),
    ]
    notes = [
        "The effect is the matched-pairs rank-biserial correlation, from −1 to +1 in favour of the first "
        f"solver. {_BOLD}"
    ]
    caption = f"Two-sided Wilcoxon signed-rank tests on {_ranked(analysis)}."
    return pooled(analysis, Table("pairwise", caption, columns, data, notes, stub=2, block=1))


def sensitivity_table(analysis: Analysis) -> Table:
    data = analysis.sensitivity
    columns = [text_column("Solver", analysis.comparison.solvers)]
    for (convention, setting), own in data.groupby(["convention", "setting"], sort=False):
        texts = list(map(_rate_and_place, own["least"], own["most"], own["place"]))
        first = list(own["place"] == 1) if own["place"].nunique() > 1 else None
        group = _CONVENTIONS.get(convention, "")
        columns.append(Column(setting or "As reported", texts, list(own["least"]), first, group))
    notes = [
        "The place is in parentheses, and bold marks first place. A tolerance is tightened where it would "
        "accept the second-best discrete solution. A solver that plans by its budget would have used a "
        "smaller budget differently, so a built-in one has a dash there."
    ]
    if gradients := (data["convention"] == "gradient").any():
        notes.append("Gradient costs are in evaluations. A range means that the traces only bound the rate.")
    varied = "tolerances, budgets and gradient costs" if gradients else "tolerances and budgets"
    caption = f"Success rate (%) with other {varied}, computed from the traces."
    return pooled(analysis, Table("sensitivity", caption, columns, data, notes, stub=2))


def _ranked(analysis: Analysis) -> str:
    """Return what the tests of ranks compare."""
    title = analysis.tested_measures["gap"].title
    return f"the {title} on each of {analysis.blocks_in_words}"


def _rate_and_place(least: float, most: float, place: float) -> str:
    rate = percent(least) if not least < most else f"{percent(least)}–{percent(most)}"
    return rate if pd.isna(place) else f"{rate} ({place:.0f})"


def _holm_column(pairs: pd.DataFrame, group: str = "") -> Column:
    column = number_column("Holm p", pairs["p_holm"], p_value, group=group)
    return replace(column, marked=list(pairs["significant"]))
