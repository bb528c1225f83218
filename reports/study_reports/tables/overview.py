"""The tables with one row for each solver."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from study_reports.metrics.analysis import Analysis
from study_reports.metrics.anytime import running_times
from study_reports.tables.model import Column, Table, best_known_notes, flagged, number_column, text_column
from study_reports.wording import (
    BEST_KNOWN,
    duration,
    fixed,
    interval,
    listed,
    part_of,
    percent,
    plural,
    signed,
    whole,
)

_gap = partial(percent, decimals=2)
show_rank = partial(fixed, decimals=2)
_INTERVAL_NOTE = "A confidence interval (CI) comes from resampling the graphs."


def ranking_table(analysis: Analysis) -> Table:
    """Return the table `ranking`, with all measures of each solver."""
    data = analysis.ranking
    anytime = "The anytime score is the mean share of targets reached, over a logarithmic budget axis."
    gaps = "Gaps are capped at 100%."
    columns = [
        text_column("Solver", data["solver"]),
        number_column(flagged("(%)", analysis.best_known), data["success"], percent, "max", "Success"),
        *_interval_columns(data, "success", "Success", note=_INTERVAL_NOTE),
        number_column("(%)", data["anytime"], percent, "max", "Anytime", note=anytime),
        *_interval_columns(data, "anytime", "Anytime", detail=True),
    ]
    if data["decoded_success"].notna().all():
        note = "Decoded is the success rate after rounding each best point to a discrete solution."
        columns.append(
            number_column("Decoded (%)", data["decoded_success"], percent, "max", note=note, detail=True)
        )
    note = "Ranks are by mean gap, and related graphs count as one."
    failures = [f"{failed:,}/{runs:,}" for failed, runs in zip(data["failed"], data["runs"], strict=True)]
    columns += [
        number_column("mean", data["mean_gap"], _gap, "min", "Gap (%)", note=gaps),
        number_column("median", data["median_gap"], _gap, "min", "Gap (%)", detail=True),
        number_column("Mean rank", data["mean_rank"], show_rank, "min", note=note, detail=True),
        Column("Failed runs", failures, list(data["failed"] / data["runs"]), detail=True),
    ]
    if data["seconds"].notna().any():
        # The stored runs of a suite have no times, so in print the column would be nearly empty.
        layout = {"note": "Time is the mean for a run.", "typeset": data["seconds"].notna().all()}
        columns.append(number_column("Time (s)", data["seconds"], duration, detail=True, **layout))
    notes = [*_bold_notes(analysis), "Every problem has the same weight."]
    if len(failing := data[data["failed"] > 0]):  # A compact table has no column for them.
        counts = (f"{row.failed:,} of {row.runs:,} for {row.solver}" for row in failing.itertuples())
        notes.append(f"Failed runs are included: {listed(counts, 4)}.")
    scope = f"{plural(len(analysis.comparison.ranked), 'problem')} from {plural(analysis.graphs, 'graph')}"
    caption = f"Results on {scope}, in order of success rate."
    return pooled(analysis, Table("ranking", caption, columns, data, notes))


def breakdown_table(analysis: Analysis, by: str) -> Table:
    """Return success rates and mean gaps by formulation, family, dimension or landscape."""
    data = analysis.breakdowns[by]
    columns = [text_column("Solver", analysis.comparison.solvers)]
    note = f"The columns give the success rate (%) on {listed(data[by].unique())}."
    for key, own in data.groupby(by, sort=False):
        name = f"n = {key}" if by == "dimension" else key
        success, gap = _group_columns(name, own)
        if by == "landscape":  # With short headings and whole numbers, all six fit one column of a page.
            brief = number_column(
                f"{name[:3]}.", own["success"], partial(percent, decimals=0), "max", note=note
            )
            success = replace(success, brief=brief)
        columns += [success, gap]
    notes = [*_bold_notes(analysis), *best_known_notes(analysis.best_known)]
    if by == "dimension" and analysis.comparison.ranked["task"].nunique() > 1:
        notes.append("All tasks are pooled here, although they differ in difficulty as well as in size.")
    return Table(f"by-{by}", f"Results by {'graph ' * (by == 'family')}{by}.", columns, data, notes)


def task_and_dimension_table(analysis: Analysis) -> Table:
    data = analysis.by_task_and_dimension
    columns = [text_column("Solver", analysis.comparison.solvers)]
    for (task, dimension), own in data.groupby(["task", "dimension"], sort=False):
        columns += _group_columns(f"{task}, n = {dimension}", own)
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
        "confidence interval (CI) are in percentage points.",
        *best_known_notes(data["best_known_optima"].any()),
    ]
    caption = "Corner bias: success rate (%) on plain problems and on their variants."
    return Table("corner-bias", caption, columns, data, notes, stub=2 if shared else 1)


def _group_heading(name: str, rows: pd.DataFrame) -> str:
    return f"{flagged(name, rows['best_known_optima'].any())} ({plural(rows['problems'].iloc[0], 'problem')})"


def _group_columns(name: str, rows: pd.DataFrame) -> list[Column]:
    group = _group_heading(name, rows)
    return [
        number_column("succ.", rows["success"], percent, "max", group, note="Succ. is the success rate (%)."),
        number_column(
            "gap", rows["mean_gap"], _gap, "min", group, note="Gap is the mean gap (%).", detail=True
        ),
    ]


def _interval_columns(rows: pd.DataFrame, measure: str, group: str = "", **layout: Any) -> list[Column]:
    low, high = rows[f"{measure}_low"], rows[f"{measure}_high"]
    if low.isna().any():
        return []
    return [Column("95% CI", list(map(interval, low, high)), list(low), None, group, **layout)]


def _bold_notes(analysis: Analysis) -> list[str]:
    return ["Bold marks the best number in a column."] if len(analysis.comparison.solvers) > 1 else []


def pooled(analysis: Analysis, table: Table) -> Table:
    """Return a table of all ranked problems, with a dagger and a note if some optima are not certified."""
    data: pd.DataFrame = table.data.assign(best_known_optima=analysis.best_known)
    if not analysis.best_known:
        return replace(table, data=data)
    note = (
        f"{BEST_KNOWN} For {part_of(analysis.best_known, len(analysis.comparison.ranked), 'problem')} "
        "the optimum is the best known value and is not certified."
    )
    return replace(table, caption=table.caption + BEST_KNOWN, data=data, notes=[*table.notes, note])
