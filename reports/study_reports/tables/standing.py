"""The tables on the user's own solvers and on sweeps."""

import math
from dataclasses import replace

from study_reports.metrics.analysis import Analysis
from study_reports.metrics.options import option_name
from study_reports.metrics.standing import group_title, head_to_head
from study_reports.tables.certainty import differences
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.tables.overview import cap_note, pooled
from study_reports.wording import MISSING, gap_percent, listed, percent, place, plural, solver_name, whole


def standing_table(analysis: Analysis) -> Table:
    """Return the tests of each of the user's solvers against every other solver."""
    own = analysis.comparison.challengers
    solvers = analysis.comparison.solvers
    table = differences(
        "standing", analysis, [(one, other) for one in own for other in solvers if other != one]
    )
    return replace(table, caption=f"{listed(own, 3)} against each other solver. {table.caption}")


def head_to_head_table(analysis: Analysis) -> Table:
    """Return each solver's mean gap by landscape and dimension, marked against the user's best solver."""
    own = analysis.comparison.challengers[0]
    data = head_to_head(analysis.with_hidden, own, len(analysis.tested.labels) - 1)
    tests = data["solver"].eq(own).sum() * (len(analysis.tested.labels) - 1)
    data = data[data["solver"].isin(analysis.comparison.solvers)]
    by_solver = dict(list(data.groupby("solver")))
    groups = by_solver[own]
    is_tested = (data["mark"] != "").any()
    total = ["Total"] if is_tested else []
    heading = "Landscape" if "landscape" in analysis.breakdowns else "Variant"
    columns = [
        text_column(heading, [*groups["variant"], *total]),
        text_column("n", [*groups["dimension"], *("" for _ in total)]),
    ]
    for solver in dict.fromkeys([own, *analysis.shown]):
        rows = by_solver[solver]
        texts = list(map(_mean_and_mark, rows["mean_gap"], rows["std_gap"], rows["mark"]))
        numbers = list(rows["mean_gap"])
        if is_tested:
            counts = "/".join(str((rows["mark"] == mark).sum()) for mark in "+=-")
            texts.append("+/=/−" if solver == own else counts)
            numbers.append(math.nan)
        columns.append(Column(solver_name(solver, analysis.comparison.baselines), texts, numbers))
    caption = "Final gap (%), as mean ± standard deviation."
    if is_tested:
        caption += (
            f" {own} has significantly smaller gaps than a solver marked +, larger gaps than one marked −, "
            "and no significant difference from one marked =. These are two-sided Wilcoxon signed-rank "
            f"tests, paired by {analysis.unit}, at the 5% level, with Holm's correction for all "
            f"{plural(tests, 'test')} against {plural(len(analysis.tested.labels) - 1, 'solver')}."
        )
    notes = [cap_note(analysis)]
    if (data.loc[data["solver"] != own, "mark"] == "").any():
        rows_have = "A row without marks has" if is_tested else "The rows have"
        notes.append(f"{rows_have} too few {analysis.unit}s for a test.")
    return pooled(analysis, Table("head-to-head", caption, columns, data, notes, stub=2, block=1, wide=True))


def _mean_and_mark(mean: float, deviation: float, mark: str) -> str:
    """Return a cell such as 12±4.5 +. Two significant digits let six solvers fit a page."""
    digits = [
        percent(each, int(0 < each < 0.0995)) if each == 0 or 0.01 <= each <= 1 else gap_percent(each)
        for each in (mean, deviation)
    ]
    return f"{'±'.join(digits).removesuffix(f'±{MISSING}')} {mark.replace('-', '−')}".strip()


def weak_spots_table(analysis: Analysis) -> Table:
    """Return the scores of the user's solvers in each group of problems, beside the best rival's."""
    data = analysis.weak_spots
    measure = analysis.deficit_measure
    limits = zip(data["deficit_low"], data["deficit_high"], strict=True)
    intervals = [measure.interval(low, high) if low <= high else MISSING for low, high in limits]
    columns = [
        text_column("Solver", data["solver"]),
        text_column("Group", map(group_title, data["by"], data["group"])),
        Column("Place", list(map(place, data["place"], data["joint"])), list(data["place"]), detail=True),
        text_column("Best rival", data["best_rival"]),
        number_column("own", data["success"], percent, group="Success (%)", typeset=False),
        number_column("rival's", data["rival_success"], percent, group="Success (%)", typeset=False),
        number_column("own", data["score"], measure.number, group=measure.heading, detail=True),
        number_column("rival's", data["rival_score"], measure.number, group=measure.heading, detail=True),
        replace(number_column("Deficit", data["deficit"], measure.number), marked=list(data["weakness"])),
        Column("95% CI", intervals, list(data["deficit_low"])),
    ]
    notes = [
        f"The place is by {analysis.measure.title}. The best rival and the deficit are by {measure.title}. "
        "The deficit's confidence interval (CI) allows for choosing the best rival and the worst group from "
        "the data. Bold marks a deficit whose interval is above 0."
    ]
    if MISSING in intervals:
        notes.append(f"A group without an interval has too few {analysis.unit}s for a test.")
    own = listed(analysis.comparison.challengers, 3)
    caption = f"{own} against the best rival, by {listed(data['by'].unique())}."
    return Table("weak-spots", caption, columns, data, notes, stub=len(columns), block=1)


def option_table(analysis: Analysis) -> Table:
    """Return the effect of each swept option."""
    data = analysis.option_effects
    columns = [
        text_column("Option", map(option_name, data["sweep"], data["option"])),
        text_column("Value", data["value"]),
        number_column("Solvers", data["solvers"], whole, detail=True),
        number_column("Success (%)", data["success"], percent),
        number_column("Anytime (%)", data["anytime"], percent),
        number_column("Mean gap (%)", data["mean_gap"], gap_percent),
    ]
    if analysis.measure.is_rank:
        columns[-2] = number_column("Mean rank", data["mean_rank"], analysis.measure.number)
    notes = [
        "A row is the mean over the same settings of the sweep's other options. The differences are not "
        "tested here."
    ]
    return pooled(
        analysis, Table("by-option", "The effect of each swept option.", columns, data, notes, 2, 1)
    )
