"""The tables that sum up each solver's results. Each function returns None if it has nothing to show."""

from dataclasses import replace

import pandas as pd

from study_reports.metrics import rates
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.anytime import running_times
from study_reports.metrics.options import option_name
from study_reports.metrics.sensitivity import sensitivity as rates_by_convention
from study_reports.metrics.standing import group_title
from study_reports.tables.columns import column, for_readers, interval_columns, of_shown, printed, scores
from study_reports.tables.model import Column, Table, number_column, text_column
from study_reports.wording import interval, percent

_CONVENTIONS = {"reported": "As reported", "gradient": "Gradient cost"}


def ranking(analysis: Analysis) -> Table | None:
    if not analysis.comparable:
        return None
    data = for_readers(analysis, analysis.ranking)
    data = data.assign(p_holm=data["solver"].map(analysis.tests_of(analysis.subject)["p_holm"]).astype(float))
    rows = of_shown(analysis, data)
    measure, *others = scores(analysis)
    gap = "mean_gap" if analysis.comparison.is_capped else "median_gap"
    columns = printed(analysis, rows, "solver")
    if analysis.can_rank:
        columns += printed(analysis, rows, "place", measure)
        columns += interval_columns(rows, measure, analysis.measure.interval)
    columns += printed(analysis, rows, *others, detail=True)
    decoded = analysis.ranking["decoded_success"]
    if decoded.notna().all() and decoded.any():
        columns += printed(analysis, rows, "decoded_success", detail=True)
    columns += printed(analysis, rows, gap)
    if analysis.on_own_functions and analysis.functions == 1 and rows["reached"].any():
        columns += printed(
            analysis, rows, *([] if analysis.has_optima else ["reached"]), "median_evaluations"
        )
    if rows["failed"].any():
        columns += printed(analysis, rows, "failed")
    if rows["seconds"].notna().all():
        columns += printed(analysis, rows, "seconds", detail=True)
    return Table(data, columns + printed(analysis, rows, "p_holm"))


def breakdown(analysis: Analysis, by: str) -> Table | None:
    comparison = analysis.comparison
    repeats = by not in analysis.groupings
    if not analysis.can_rank or (repeats and (comparison.ranked[by] == "").all()):
        return None
    data = for_readers(analysis, rates.breakdown(comparison, by) if repeats else analysis.breakdowns[by])
    table = _by_group(analysis, data, [group_title(by, group) for group in data[by]], by)
    return replace(table, repeats=repeats)


def by_task_and_dimension(analysis: Analysis) -> Table | None:
    if analysis.comparison.ranked["task"].nunique() < 2 or not analysis.can_rank:
        return None
    data = rates.by_task_and_dimension(analysis.comparison)
    titles = list(map("{}, n = {}".format, data["task"], data["dimension"]))
    return _by_group(analysis, data, titles, "task and dimension")


def _by_group(analysis: Analysis, data: pd.DataFrame, titles: list[str], by: str) -> Table:
    """Return a table with a column of the measure for each of the rows' `titles`."""
    key = analysis.measure.column
    groups = of_shown(analysis, data.assign(title=titles)).groupby("title", sort=False)
    columns = [column(analysis, key, own[key], title) for title, own in groups]
    return Table(data, [column(analysis, "solver", pd.Series(analysis.shown)), *columns], {"by": by})


def weak_spots(analysis: Analysis) -> Table | None:
    if analysis.weak_spots is None or not analysis.weak_spots["rival_score"].any():
        return None
    data = for_readers(analysis, analysis.weak_spots)
    rows = of_shown(analysis, data)
    measure = analysis.deficit_measure
    columns = [
        text_column("Group", map(group_title, rows["by"], rows["group"])),
        *printed(analysis, rows, *(["solver"] if rows["solver"].nunique() > 1 else []), "best_rival"),
        number_column("Own", rows["score"], measure.number, detail=True),
        number_column("Rival's", rows["rival_score"], measure.number, detail=True),
        Column(
            "Deficit",
            list(map(measure.number, rows["deficit"])),
            list(rows["deficit"]),
            list(rows["weakness"]),
        ),
        *interval_columns(rows, "deficit", measure.interval),
    ]
    return Table(data, columns, stub=len(columns))


def by_option(analysis: Analysis) -> Table | None:
    if not analysis.comparable or analysis.option_effects.empty:
        return None
    data = for_readers(analysis, analysis.option_effects)
    rows = data.assign(option_name=list(map(option_name, data["sweep"], data["option"])))
    return Table(data, printed(analysis, rows, "option_name", "value", *scores(analysis), "mean_gap"), stub=2)


def running_time(analysis: Analysis) -> Table | None:
    if not analysis.has_success:
        return None
    data = running_times(analysis.comparison)
    keys = ["solver", "solved", "never_solved", "fastest", "least_ert", "median_ert"]
    return Table(data, printed(analysis, of_shown(analysis, data), *keys))


def sensitivity(analysis: Analysis) -> Table | None:
    if not (analysis.comparable and analysis.has_optima):
        return None
    data = rates_by_convention(analysis.comparison, analysis.dataset.traces, analysis.dataset.planning)
    if not data["least"].any():
        return None
    columns = [column(analysis, "solver", pd.Series(analysis.shown))]
    for (convention, setting), own in of_shown(analysis, data).groupby(["convention", "setting"], sort=False):
        heading = f"{_CONVENTIONS.get(convention, convention.capitalize())} {setting}".strip()
        texts = list(map(_rate_and_place, own["least"], own["most"], own["place"]))
        columns.append(Column(heading, texts, list(own["least"]), list(own["place"] == 1)))
    return Table(data, columns)


def _rate_and_place(least: float, most: float, place: float) -> str:
    rate = f"{percent(least)}–{percent(most)}" if least < most else percent(least)
    return rate if pd.isna(place) else f"{rate} ({place:.0f})"


def corner_bias(analysis: Analysis) -> Table | None:
    if not analysis.has_success or (data := rates.corner_bias(analysis.comparison)).empty:
        return None
    rows = of_shown(analysis, data)
    columns = printed(analysis, rows, "solver", "variant", "plain_success", "variant_success", "change")
    return Table(data, columns + interval_columns(rows, "change", interval), stub=2)
