"""Turn the columns of the metrics into printed columns, as `quantities.toml` says."""

import tomllib
from collections.abc import Callable, Iterable
from importlib.resources import files

import pandas as pd

from study_reports import wording
from study_reports.metrics.analysis import Analysis
from study_reports.tables.model import Column, number_column, text_column

_QUANTITIES = tomllib.loads((files(__package__) / "quantities.toml").read_text("utf-8"))
_VALUES = ["optimum", "best"]
#: The quantities that mean nothing without an optimum have one of these words in their names.
_NEEDING_OPTIMUM = "success|anytime|targets"


def printed(analysis: Analysis, rows: pd.DataFrame, *keys: str, detail: bool = False) -> list[Column]:
    """Return these columns of the rows, without those that are absent or hold no number."""
    return [
        column(analysis, key, rows[key], detail=detail) for key in keys if key in rows and rows[key].count()
    ]


def column(
    analysis: Analysis, key: str, values: pd.Series, heading: str = "", detail: bool = False
) -> Column:
    quantity = _QUANTITIES[key]
    heading = heading or quantity["heading"].replace("GAP", analysis.terms.heading)
    heading = heading[0].upper() + heading[1:] if key == "gap" else heading
    match quantity.get("format"):
        case None:
            return text_column(heading, values)
        case "solver":
            comparison = analysis.comparison
            names = [wording.solver_name(label, comparison.baselines) for label in values]
            return Column(heading, names, bold=[label in comparison.challengers for label in values])
        case name:
            show = analysis.terms.number if name == "gap" else getattr(wording, name)
            return number_column(heading, values, show, quantity.get("best", 0), detail)


def interval_columns(rows: pd.DataFrame, key: str, show: Callable[[float, float], str]) -> list[Column]:
    """Return the column with the confidence interval of a quantity, unless no row has one."""
    low = rows[f"{key}_low"]
    limits = zip(low, rows[f"{key}_high"], strict=True)
    texts = [show(*ends) if pd.notna(ends[0]) else "not tested" for ends in limits]
    return [Column("95% CI", texts, list(low))] if low.count() else []


def scores(analysis: Analysis) -> list[str]:
    """Return the measure's column, and after it those of the other measures in which some solver scores."""
    others = {"success": analysis.has_success, "anytime": analysis.has_targets}
    return list(dict.fromkeys([analysis.measure.column, *filter(others.get, others)]))


def of_shown(analysis: Analysis, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows without those on the many solvers of a sweep that a report does not show."""
    return rows[rows.filter(["solver", "against"]).isin(analysis.shown).all(axis=1)]


def named(
    analysis: Analysis, rows: pd.DataFrame, keys: Iterable[str] = ("dimension", "round")
) -> pd.DataFrame:
    """Return the rows with the column `problem_name`, which has a dagger if the optimum is not proven."""
    names = analysis.comparison.names(rows, keys)
    daggers = ("" if sure or analysis.on_own_functions else wording.BEST_KNOWN for sure in rows["certified"])
    return rows.assign(problem_name=list(map("{}{}".format, names, daggers)))


def for_readers(analysis: Analysis, data: pd.DataFrame) -> pd.DataFrame:
    """Return the data with values as users know them, and without the numbers that would mislead."""
    if not analysis.minimised:
        return data.drop(columns="has_optimum", errors="ignore")
    data = data.assign(**(0 - data.filter(_VALUES)))
    if "has_optimum" in data:
        known = data.pop("has_optimum")
        return data.assign(**data.filter(["optimum", "success", "ert"]).where(known, axis=0))
    unknown = [] if analysis.has_optima else data.filter(regex=_NEEDING_OPTIMUM).columns
    pooled = [] if analysis.comparison.has_mean_gaps else ["mean_gap"]
    dropped = [key for key in [*unknown, *pooled] if analysis.measure.column not in key]
    return data.drop(columns=dropped, errors="ignore")
