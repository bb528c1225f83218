"""The curves that a reader of the page can choose from."""

from typing import Any

import numpy as np
import pandas as pd

from study_reports.document import prose
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import group_title
from study_reports.plots.theme import Theme
from study_reports.wording import TARGETS

_MOST_FUNCTIONS = 60


def explorer(analysis: Analysis, theme: Theme) -> dict[str, Any]:
    """Return JSON data, in which the view of the measure comes first. Gaps are given as logarithms."""
    progress = analysis.progress
    solvers = [solver for solver in analysis.placed if solver in theme.solvers]
    parts = _parts(analysis)

    def median_gaps(problems: pd.Index) -> pd.DataFrame:
        return np.log10(analysis.terms.factor * progress.gaps(problems, solvers)[0])

    views = [("gap", f"Median {analysis.terms.heading}", median_gaps)]
    if analysis.has_targets:
        views.append(("anytime", TARGETS.heading, lambda problems: 100 * progress.targets(problems)))
    if analysis.has_success:
        views.append(("success", "Success rate (%)", lambda problems: 100 * progress.success(problems)))
    return {
        "caption": prose.text("figures", "explorer", analysis),
        "costs": progress.costs.tolist(),
        "parts": list(parts),
        "solvers": [
            {"name": each, "colour": theme.colour(each), "dashes": theme.dashes(each)} for each in solvers
        ],
        "own": theme.own,
        "shown": theme.featured,
        "views": [
            {"name": name, "label": label, "curves": [_lists(of(each)[solvers]) for each in parts.values()]}
            for name, label, of in sorted(views, key=lambda view: view[0] != analysis.measure_name)
        ],
    }


def _parts(analysis: Analysis) -> dict[str, pd.Index]:
    parts = {"all problems": analysis.comparison.ranked.index}
    for by in filter(analysis.groupings.__contains__, ("landscape", "dimension")):
        parts |= {group_title(by, name): problems for name, problems in analysis.groups(by).items()}
    if analysis.functions > _MOST_FUNCTIONS:
        return parts | analysis.variant_groups
    return parts | analysis.function_groups if analysis.functions > 1 else parts


def _lists(curves: pd.DataFrame) -> list[list[float | None]]:
    """Return a rounded list for each column, with None for what JSON cannot hold."""
    values = curves.to_numpy().T.round(5)
    return [[value if value < np.inf else None for value in curve] for curve in values.tolist()]
