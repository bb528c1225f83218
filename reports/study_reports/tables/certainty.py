"""The tables on how reliable the ranking is: its tests, and its sensitivity to the rules of scoring."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations

import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.tables.overview import pooled, show_rank
from study_reports.wording import MEASURES, blocks, p_clause, p_value, percent, signed, whole

_BOLD = "Bold marks a significant difference at the 5% level."
_CONVENTIONS = {"tolerance": "Tolerance", "budget": "Budget", "gradient": "Gradient cost"}


def differences_table(analysis: Analysis) -> Table:
    return differences("differences", analysis, combinations(analysis.comparison.solvers, 2))


def differences(name: str, analysis: Analysis, pairs: Iterable[tuple[str, str]]) -> Table:
    """Return a table of the tests of each measure for the given pairs of solvers."""
    pair = ["solver", "against"]
    data = pd.DataFrame(pairs, columns=pair)
    columns = [text_column("Solver", data["solver"]), text_column("Against", data["against"])]
    for measure, family in analysis.tests.items():
        mirrored = family.pairs.rename(columns={"solver": "against", "against": "solver"})
        own = data[pair].merge(pd.concat([family.pairs, mirrored]), on=pair, how="left")
        difference = own["solver"].map(family.scores) - own["against"].map(family.scores)
        data[f"{measure}_difference"] = difference
        data = data.join(own[["p", "p_holm", "significant"]].add_prefix(f"{measure}_"))
        group, show = MEASURES[measure].capitalize(), partial(signed, decimals=2 if measure == "gap" else 1)
        columns += [
            number_column("diff.", 100 * difference, show, group=group, detail=measure == "gap"),
            replace(_holm_column(own, group), detail=measure == "gap"),
        ]
    notes = ["Diff. is the solver's value minus the other solver's, in percentage points.", _BOLD]
    caption = f"Two-sided sign-flip tests over {blocks(analysis.blocks, analysis.graphs)}."
    data = data.assign(blocks=analysis.blocks)
    return pooled(analysis, Table(name, caption, columns, data, notes, stub=2, block=1))


def friedman_table(analysis: Analysis) -> Table:
    tests = analysis.rank_tests
    wins = tests.beats()
    counts = {"mean_rank": tests.scores, "better_than": wins.sum(axis=1), "worse_than": wins.sum()}
    data = pd.DataFrame(counts).rename_axis("solver").reset_index()
    columns = [
        text_column("Solver", data["solver"]),
        number_column("Mean rank", data["mean_rank"], show_rank, "min"),
        number_column("better than", data["better_than"], whole, "max", "In gaps, significantly"),
        number_column("worse than", data["worse_than"], whole, "min", "In gaps, significantly"),
    ]
    caption = (
        f"Friedman test on the mean gaps of {blocks(analysis.blocks, analysis.graphs)}: "
        f"χ² = {tests.statistic:.2f} with {len(data) - 1} degrees of freedom, {p_clause(tests.p)}."
    )
    data = data.assign(graphs=tests.blocks, friedman_statistic=tests.statistic, friedman_p=tests.p)
    notes = ["The last two columns count the other solvers that differ from this one in the Wilcoxon tests."]
    return pooled(analysis, Table("friedman", caption, columns, data, notes))


def pairwise_table(analysis: Analysis) -> Table:
    data = analysis.rank_tests.pairs
    units = "Graphs" if analysis.blocks == analysis.graphs else "Blocks"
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
    scope = blocks(analysis.blocks, analysis.graphs)
    caption = f"Two-sided Wilcoxon signed-rank tests on the mean gaps of {scope}."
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
        "accept the second-best discrete solution. A solver that plans by its budget might have used a "
        "smaller budget differently."
    ]
    if gradients := (data["convention"] == "gradient").any():
        notes.append("Gradient costs are in evaluations. A range means that the traces only bound the rate.")
    varied = "tolerances, budgets and gradient costs" if gradients else "tolerances and budgets"
    caption = f"Success rate (%) with other {varied}, computed from the traces."
    return pooled(analysis, Table("sensitivity", caption, columns, data, notes, stub=2))


def _rate_and_place(least: float, most: float, place: float) -> str:
    rate = percent(least) if least == most else f"{percent(least)}–{percent(most)}"
    return rate if pd.isna(place) else f"{rate} ({place:.0f})"


def _holm_column(pairs: pd.DataFrame, group: str = "") -> Column:
    column = number_column("Holm p", pairs["p_holm"], p_value, group=group)
    return replace(column, marked=list(pairs["significant"]))
