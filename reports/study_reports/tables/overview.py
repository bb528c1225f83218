"""The tables with one row for each solver."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.metrics.anytime import running_times
from study_reports.tables.model import Column, Table, best_known_notes, flagged, number_column, text_column
from study_reports.wording import (
    BEST_KNOWN,
    MEASURES,
    Measure,
    duration,
    fixed,
    gap_percent,
    interval,
    listed,
    part_of,
    percent,
    plural,
    signed,
    whole,
)

show_rank = partial(fixed, decimals=2)
_INTERVAL_NOTE = "A confidence interval (CI) comes from resampling the blocks of related problems."
_ANYTIME_NOTE = "The anytime score is the mean share of targets reached, over a logarithmic budget axis."
_TARGETS_NOTE = "Targets is the share of targets reached by the end of a run."


def ranking_table(analysis: Analysis) -> Table:
    """Return the table `ranking`, with all measures of each solver."""
    data = analysis.ranking
    measure = analysis.measure
    order = [
        analysis.measure_name,
        *(name for name in ("success", "anytime") if name != analysis.measure_name),
    ]
    columns = [
        text_column("Solver", data["solver"]),
        number_column("Place", data["place"], partial(fixed, decimals=0), detail=True),
        *(column for place, name in enumerate(order) for column in _scores(analysis, name, place)),
        number_column(
            "Targets (%)", data["targets"], percent, "max", note=_TARGETS_NOTE, detail=True, typeset=False
        ),
    ]
    if data["decoded_success"].notna().all():
        note = "Decoded is the success rate after rounding each best point to a discrete solution."
        columns.append(
            number_column("Decoded (%)", data["decoded_success"], percent, "max", note=note, detail=True)
        )
    failures = [f"{failed:,}/{runs:,}" for failed, runs in zip(data["failed"], data["runs"], strict=True)]
    gaps = partial(number_column, show=gap_percent, best="min", group="Gap (%)", note=cap_note(analysis))
    columns += [
        gaps("mean", data["mean_gap"], detail=measure.is_rank),
        gaps("median", data["median_gap"], detail=not measure.is_rank),
        Column("Failed runs", failures, list(data["failed"] / data["runs"]), detail=True),
    ]
    if not measure.is_rank:
        note = "Ranks are by mean gap, and related problems count as one."
        columns.insert(
            -1, number_column("Mean rank", data["mean_rank"], show_rank, "min", note=note, detail=True)
        )
    if data["seconds"].notna().any():
        # The stored runs of a suite have no times, so in print the column would be nearly empty.
        layout = {"note": "Time is the mean for a run.", "typeset": data["seconds"].notna().all()}
        columns.append(number_column("Time (s)", data["seconds"], duration, detail=True, **layout))
    notes = [*_bold_notes(analysis), "Every problem has the same weight."]
    if len(failing := data[data["failed"] > 0]):  # A compact table has no column for them.
        counts = (f"{row.failed:,} of {row.runs:,} for {row.solver}" for row in failing.itertuples())
        notes.append(f"Failed runs are included: {listed(counts, 4)}.")
    caption = f"Results on {analysis.problems_in_words}, in order of {measure.title}."
    return pooled(analysis, Table("ranking", caption, columns, data, notes))


def _scores(analysis: Analysis, name: str, place: int) -> list[Column]:
    """Return a measure and its interval. A compact table has two measures and one interval."""
    measure = MEASURES[name]
    count = plural(len(analysis.with_hidden.solvers), "solver")
    group, heading, note = {
        "success": ("Success", flagged("(%)", analysis.best_known), ""),
        "anytime": ("Anytime", "(%)", _ANYTIME_NOTE),
        "gap": ("Rank", "mean", f"The rank is by final gap on each function, among {count}."),
    }[name]
    values = analysis.ranking[measure.column]
    return [
        measure_column(heading, values, measure, group=group, note=note, detail=place > 1),
        *_interval_columns(
            analysis.ranking, measure.column, group, measure.interval, detail=place > 0, typeset=place < 2
        ),
    ]


def cap_note(analysis: Analysis) -> str:
    return "Gaps are not capped." if analysis.measure.is_rank else "Gaps are capped at 100%."


def measure_column(heading: str, values: pd.Series, measure: Measure, **layout: Any) -> Column:
    return number_column(heading, values, measure.number, "max" if measure.sign > 0 else "min", **layout)


def breakdown_table(analysis: Analysis, by: str) -> Table:
    """Return the measure and the gap in each group of problems."""
    data = analysis.breakdowns[by]
    measure = analysis.measure
    columns = [text_column("Solver", analysis.comparison.solvers)]
    groups = data[by].unique()
    note = f"The columns give the {_with_unit(measure)} on {listed(groups, most=len(groups))}."
    for key, own in data.groupby(by, sort=False):
        name = f"n = {key}" if by == "dimension" else key
        score, gap = _group_columns(name, own, measure)
        if by == "landscape":  # With short headings and whole numbers, all of them fit one column of a page.
            show = partial(fixed if measure.is_rank else percent, decimals=0)
            brief = replace(score, heading=f"{name[:3]}.", group="", note=note)
            score = replace(score, brief=replace(brief, texts=list(map(show, own[measure.column]))))
        columns += [score, gap]
    notes = [*_bold_notes(analysis), *best_known_notes(analysis.best_known)]
    if by == "dimension" and analysis.comparison.ranked["task"].nunique() > 1:
        notes.append("All tasks are pooled here, although they differ in difficulty as well as in size.")
    return Table(f"by-{by}", f"Results by {by.replace('family', 'graph family')}.", columns, data, notes)


def task_and_dimension_table(analysis: Analysis) -> Table:
    data = analysis.by_task_and_dimension
    columns = [text_column("Solver", analysis.comparison.solvers)]
    for (task, dimension), own in data.groupby(["task", "dimension"], sort=False):
        columns += _group_columns(f"{task}, n = {dimension}", own, analysis.measure)
    notes = [*_bold_notes(analysis), *best_known_notes(analysis.best_known)]
    caption = "Results by dimension within each task."
    return Table("by-task-and-dimension", caption, columns, data, notes)


def running_time_table(analysis: Analysis) -> Table:
    data = running_times(analysis.comparison)
    spread = {"least": "least_ert", "25%": "lower_ert", "median": "median_ert", "75%": "upper_ert"}
    columns = [
        text_column("Solver", data["solver"]),
        number_column("solved", data["solved"], whole, group="Problems"),
        number_column("never solved", data["never_solved"], whole, group="Problems", detail=True),
        number_column("fastest", data["fastest"], whole, "max", "Problems"),
        *(
            number_column(heading, data[name], whole, "min", "ERT over problems", detail="%" in heading)
            for heading, name in spread.items()
        ),
    ]
    notes = [
        "The ERT on a problem is the number of evaluations of all runs, each up to its success, divided by "
        "the number of successes. It is ∞ if no run succeeded. A problem counts as solved if any run solved "
        "it, so more seeds give more solved problems."
    ]
    caption = "Expected running time (ERT) to the optimum, in evaluations."
    return pooled(analysis, Table("running-time", caption, columns, data, notes))


def corner_bias_table(analysis: Analysis) -> Table:
    data = analysis.corner_bias
    variants = list(data.groupby("variant", sort=False))
    # One column of plain rates serves for all variants, unless they were matched on different problems.
    shared = (data.groupby("solver")[["plain_success", "problems"]].nunique() == 1).all(axis=None)
    columns = [text_column("Solver", analysis.comparison.solvers)]
    if shared:
        columns.append(number_column("plain", variants[0][1]["plain_success"], percent, "max"))
    for name, own in variants:
        group = _group_heading(name, own)
        if not shared:
            columns.append(number_column("plain", own["plain_success"], percent, "max", group))
        columns += [
            number_column("succ.", own["variant_success"], percent, "max", group),
            number_column("change", 100 * own["change"], partial(signed, decimals=1), None, group),
            *_interval_columns(own, "change", group),
        ]
    notes = [
        "The table covers only problems that were run both plain and in the variant. The change and its "
        "interval are in percentage points.",
        *best_known_notes(data["best_known_optima"].any()),
    ]
    caption = "Corner bias: success rate (%) on plain problems and on their variants."
    return Table("corner-bias", caption, columns, data, notes, stub=2 if shared else 1)


def _group_heading(name: str, rows: pd.DataFrame) -> str:
    return f"{flagged(name, rows['best_known_optima'].any())} ({plural(rows['problems'].iloc[0], 'problem')})"


def _with_unit(measure: Measure) -> str:
    return measure.title if measure.is_rank else f"{measure.title} (%)"


def _group_columns(name: str, rows: pd.DataFrame, measure: Measure) -> list[Column]:
    group = _group_heading(name, rows)
    heading, average = ("rank", "median") if measure.is_rank else (f"{measure.column[:4]}.", "mean")
    notes = f"{heading.capitalize()} is the {_with_unit(measure)}.", f"Gap is the {average} gap (%)."
    return [
        measure_column(heading, rows[measure.column], measure, group=group, note=notes[0]),
        number_column("gap", rows[f"{average}_gap"], gap_percent, "min", group, note=notes[1], detail=True),
    ]


def _interval_columns(
    rows: pd.DataFrame, name: str, group: str, show: Callable[[float, float], str] = interval, **layout: Any
) -> list[Column]:
    low = rows[f"{name}_low"]
    high = rows[f"{name}_high"]
    if low.isna().any():
        return []
    return [
        Column("95% CI", list(map(show, low, high)), list(low), None, group, note=_INTERVAL_NOTE, **layout)
    ]


def _bold_notes(analysis: Analysis) -> list[str]:
    return ["Bold marks the best number in a column."] if len(analysis.comparison.solvers) > 1 else []


def pooled(analysis: Analysis, table: Table) -> Table:
    """Return a table of all ranked problems, with a dagger and a note if some optima are not certified."""
    data: pd.DataFrame = table.data.assign(best_known_optima=analysis.best_known)
    if not analysis.best_known:
        return replace(table, data=data)
    note = (
        f"{BEST_KNOWN} For {part_of(analysis.best_known, len(analysis.comparison.ranked), 'problem')} "
        "the optimum is not proven, and the best published, stated or found value stands for it."
    )
    return replace(table, caption=table.caption + BEST_KNOWN, data=data, notes=[*table.notes, note])
