"""The tables on the user's own solvers and on sweeps."""

from dataclasses import replace
from functools import partial

import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.metrics.options import option_name
from study_reports.tables.certainty import differences
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.tables.overview import pooled
from study_reports.wording import listed, percent, place, whole


def standing_table(analysis: Analysis) -> Table:
    """Return the tests of each of the user's solvers against every other solver."""
    own, solvers = analysis.comparison.challengers, analysis.comparison.solvers
    table = differences(
        "standing", analysis, [(one, other) for one in own for other in solvers if other != one]
    )
    return replace(table, caption=f"{listed(own, 3)} against each other solver. {table.caption}")


def weak_spots_table(analysis: Analysis) -> Table:
    """Return the success rate of the user's solvers in each group of problems, beside the best rival's."""
    data = analysis.standing_by_group
    prefixes = {"dimension": "n = ", "family": "family "}
    groups = [f"{prefixes.get(row.by, '')}{row.group}" for row in data.itertuples()]
    columns = [
        text_column("Solver", data["solver"]),
        text_column("Group", groups),
        number_column("Problems", data["problems"], whole, detail=True),
        number_column("Success (%)", data["success"], percent),
        Column("Place", list(map(place, data["place"], data["joint"])), list(data["place"]), detail=True),
        text_column("Best rival", data["best_rival"]),
        number_column("Rival's (%)", data["rival_success"], percent),
    ]
    notes = [
        "The groups are small, and these differences are not tested. The best of many rivals owes part of "
        "its success rate to chance."
    ]
    caption = (
        f"Success rate of {listed(analysis.comparison.challengers, 3)} and of the best rival, "
        f"by {listed(data['by'].unique())}."
    )
    return Table("weak-spots", caption, columns, data, notes, stub=len(columns), block=1)


def option_table(analysis: Analysis, data: pd.DataFrame) -> Table:
    """Return the effect of each swept option, from the rows of `options.effects`."""
    columns = [
        text_column("Option", map(option_name, data["sweep"], data["option"])),
        text_column("Value", data["value"]),
        number_column("Solvers", data["solvers"], whole, detail=True),
        number_column("Success (%)", data["success"], percent),
        number_column("Anytime (%)", data["anytime"], percent),
        number_column("Mean gap (%)", data["mean_gap"], partial(percent, decimals=2)),
    ]
    notes = [
        "A row is the mean over the same settings of the sweep's other options. The differences are not "
        "tested here."
    ]
    return pooled(
        analysis, Table("by-option", "The effect of each swept option.", columns, data, notes, 2, 1)
    )
