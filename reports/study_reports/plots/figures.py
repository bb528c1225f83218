"""What each figure shows. Each function returns None if there is nothing to show, and draws nothing yet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from study_reports.metrics import anytime, progress, rates
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.options import option_name
from study_reports.metrics.progress import Curves
from study_reports.metrics.standing import featured, group_title
from study_reports.plots import rows
from study_reports.plots.curves import curves, scatter
from study_reports.plots.theme import Theme
from study_reports.wording import MEASURES, TARGETS, Measure

_PROFILE_POINTS = 600
_MOST_PANELS = 30
_MOST_GROUPS = 10
#: More bands than this cannot be told apart in one panel.
_MOST_BANDS = 6


@dataclass(frozen=True)
class Plot:
    draw: Callable[[], Figure]
    #: The values that the caption needs. `named` lists the solvers in the legend.
    facts: dict[str, Any] = field(default_factory=dict)


def ranking(analysis: Analysis, theme: Theme) -> Plot | None:
    if analysis.blocks < 2 or len(analysis.placed) < 2 or not analysis.can_rank:
        return None
    measure = analysis.measure
    scores = _scores(analysis.ranking.set_index("solver"), measure, "{}_low", "{}_high").loc[theme.solvers]
    groups = []
    # A line between two solvers claims that a test could have separated them.
    if joined := analysis.can_test and analysis.main_tests.is_testable:
        family = analysis.main_tests.among(theme.solvers)
        scores = scores.loc[family.scores.index]
        groups = family.groups()
    return Plot(partial(rows.ranked, theme, scores, measure.heading, groups), {"joined": joined})


def critical_difference(analysis: Analysis, theme: Theme) -> Plot | None:
    if not (analysis.can_test and analysis.rank_tests.is_testable):
        return None
    family = analysis.rank_tests.among(theme.solvers)
    scores = pd.DataFrame(dict.fromkeys(["value", "low", "high"], family.scores))
    return Plot(partial(rows.ranked, theme, scores, f"Mean rank by {analysis.terms.gap}", family.groups()))


def by_landscape(analysis: Analysis, theme: Theme) -> Plot | None:
    if "landscape" not in analysis.groupings or not analysis.can_rank:
        return None
    return _heat_map(analysis, theme, "landscape", analysis.measure)


def success_heat_map(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.has_success:
        return None
    by = "formulation" if analysis.comparison.on_graphs else [*analysis.groupings, "instance"][0]
    return _heat_map(analysis, theme, by, MEASURES["success"])


def _heat_map(analysis: Analysis, theme: Theme, by: str, measure: Measure) -> Plot:
    groups = analysis.groups(by)
    scores = rates.breakdown(analysis.comparison, by).pivot(index="solver", columns=by, values=measure.column)
    scores = scores[list(_largest(groups))].rename(columns=partial(group_title, by))
    return Plot(partial(rows.heat_map, theme, scores, measure), {"by": by, "cut": len(groups) > _MOST_GROUPS})


def gap_distributions(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.placed or len(analysis.comparison.ranked) < 2:
        return None
    cells = _cells_in_print(analysis)
    groups = analysis.groups(analysis.groupings[0]) if analysis.groupings else {"": cells["problem"]}
    panels = {name: cells[cells["problem"].isin(problems)] for name, problems in _largest(groups).items()}
    draw = partial(rows.boxes, theme, panels, analysis.terms.heading.capitalize())
    return Plot(draw, {"cut": len(groups) > _MOST_GROUPS})


def corner_bias(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.has_success or (table := rates.corner_bias(analysis.comparison)).empty:
        return None
    variants = dict(list(table.set_index("solver").groupby("variant")))
    panels = {name: 100 * own[["change", "change_low", "change_high"]] for name, own in variants.items()}
    draw = partial(rows.changes, theme, _largest(panels), "Change in the success rate (points)")
    return Plot(draw, {"cut": len(panels) > _MOST_GROUPS})


def by_option(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.can_rank or analysis.option_effects.empty:
        return None
    options = analysis.option_effects.set_index("value").groupby(["sweep", "option"], sort=False)
    panels = {
        option_name(*key): _scores(own, analysis.measure, "least_{}", "most_{}") for key, own in options
    }
    return Plot(partial(rows.by_option, theme, panels, analysis.measure.heading), {"named": []})


def versions(analysis: Analysis, theme: Theme) -> Plot | None:
    """Return the figure `scatter`: the user's best solver against the next few."""
    first, *others = analysis.placed_own[: 2 if theme.narrow else 4] or [""]
    if not others or len(analysis.comparison.ranked) < 2:
        return None
    cells = _cells_in_print(analysis)
    titles = {"gap": analysis.terms.heading.capitalize()}
    if cells.loc[cells["solver"].isin([first, *others]), "success"].any():
        titles["ert"] = "Running time / n"
    pairs = [
        (title, cells.pivot(index="problem", columns="solver", values=key)[[first, other]])
        for key, title in titles.items()
        for other in others
    ]
    groups = {"": analysis.comparison.ranked.index}
    if analysis.groupings:
        by = analysis.groupings[0]
        groups = {group_title(by, name): problems for name, problems in analysis.groups(by).items()}
    across = len(others) if others[1:] or theme.narrow else len(titles)
    return Plot(partial(scatter, theme, pairs, groups, across), {"named": [first, *others], "titles": titles})


def ecdf(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.has_targets:
        return None
    return _targets(analysis, theme, {"": analysis.comparison.ranked.index}, theme.featured)


def landscape_curves(analysis: Analysis, theme: Theme) -> Plot | None:
    if "landscape" not in analysis.groupings or not analysis.has_targets:
        return None
    table = analysis.breakdowns["landscape"].sort_values(["place", "targets"], ascending=[True, False])
    rivals = table[table["solver"].isin(set(theme.solvers) - set(theme.own))]
    wanted = [*theme.own[:2], *rivals.drop_duplicates("landscape")["solver"], *theme.featured]
    named = sorted(list(dict.fromkeys(wanted))[: len(theme.featured)], key=theme.solvers.index)
    return _targets(analysis, theme, analysis.groups("landscape"), named)


def _targets(analysis: Analysis, theme: Theme, groups: Mapping[str, pd.Index], named: list[str]) -> Plot:
    def draw() -> Figure:
        panels = {title: Curves(100 * analysis.progress.targets(each)) for title, each in groups.items()}
        return curves(theme, panels, named, TARGETS.heading, "percent")

    return Plot(draw, {"named": named})


def convergence(analysis: Analysis, theme: Theme) -> Plot | None:
    return _gaps(analysis, theme, {"": analysis.comparison.ranked.index}) if analysis.placed else None


def by_problem(analysis: Analysis, theme: Theme) -> Plot | None:
    """Return a panel for each function. Where graphs give too many, a panel pools a variant and dimension."""
    if not analysis.placed:
        return None
    panels = analysis.function_groups
    if pooled := len(panels) > _MOST_PANELS and analysis.comparison.on_graphs:
        panels = analysis.variant_groups
    plot = _gaps(analysis, theme, dict(list(panels.items())[:_MOST_PANELS]))
    return Plot(plot.draw, plot.facts | {"pooled": pooled, "left_out": max(len(panels) - _MOST_PANELS, 0)})


def _gaps(analysis: Analysis, theme: Theme, groups: Mapping[str, pd.Index]) -> Plot:
    named = featured(
        analysis.comparison, [each for each in analysis.placed if each in theme.solvers], _MOST_BANDS
    )
    terms = analysis.terms

    def draw() -> Figure:
        panels = {
            title: Curves(*(terms.factor * table for table in analysis.progress.gaps(problems, named)))
            for title, problems in groups.items()
        }
        return curves(theme, panels, named, terms.heading.capitalize(), "log")

    return Plot(draw, {"named": named})


def logged(analysis: Analysis, theme: Theme) -> Plot | None:
    runs = analysis.comparison.runs
    logging = set(runs.loc[runs["run"].isin(analysis.dataset.logs["run"]), "solver"])
    named = featured(analysis.comparison, [each for each in theme.solvers if each in logging], _MOST_BANDS)
    if not named or not (panels := progress.logged(runs[runs["solver"].isin(named)], analysis.dataset.logs)):
        return None
    return Plot(partial(curves, theme, panels, named, "Logged value", "linear"), {"named": named})


def data_profile(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.has_success:
        return None
    runs = analysis.comparison.runs
    steps = anytime.data_profile(analysis.comparison)
    last = (runs["budget"] / (runs["dimension"] + 1)).max()
    costs = np.geomspace(min(steps["cost"].min() / 1.2, last / 10), last, _PROFILE_POINTS)
    return _profile(theme, steps, costs, "Evaluations / (n + 1)", "Success (%)")


def performance_profile(analysis: Analysis, theme: Theme) -> Plot | None:
    if not analysis.has_success or len(analysis.comparison.solvers) < 2:
        return None
    steps = anytime.performance_profile(analysis.comparison)
    costs = np.geomspace(1, max(2 * steps["cost"].max(), 10), _PROFILE_POINTS)
    return _profile(theme, steps, costs, "Performance ratio", "Problems (%)")


def _profile(theme: Theme, steps: pd.DataFrame, costs: np.ndarray, xlabel: str, ylabel: str) -> Plot:
    shares = {
        each: 100 * anytime.share_within(steps[steps["solver"] == each], costs) for each in theme.solvers
    }
    panels = {"": Curves(pd.DataFrame(shares, costs))}
    draw = partial(curves, theme, panels, theme.featured, ylabel, "percent", xlabel)
    return Plot(draw, {"named": theme.featured})


def success_by_dimension(analysis: Analysis, theme: Theme) -> Plot | None:
    """Return a panel for each task, since tasks differ in difficulty as well as in size."""
    success = 100 * analysis.comparison.cells.groupby(["task", "dimension", "solver"])["success"].mean()
    tasks = {task: own.droplevel("task").unstack() for task, own in success.groupby("task")}
    panels = {task: Curves(table) for task, table in tasks.items() if len(table) > 1}
    if not (panels and analysis.has_success):
        return None
    draw = partial(curves, theme, panels, theme.featured, "Success (%)", "percent", "Number of variables n")
    return Plot(draw, {"named": theme.featured})


def _scores(table: pd.DataFrame, measure: Measure, low: str, high: str) -> pd.DataFrame:
    """Return the measure and its limits in the unit of print. `low` and `high` form the limits' names."""
    columns = [form.format(measure.column) for form in ("{}", low, high)]
    return table[columns] * (1 if measure.is_rank else 100)


def _cells_in_print(analysis: Analysis) -> pd.DataFrame:
    """Return the cells with gaps for a logarithmic axis, and with running times in units of n."""
    cells = analysis.comparison.cells
    tolerances = cells["problem"].map(analysis.comparison.runs.groupby("problem")["tolerance"].max())
    gaps = analysis.terms.factor * np.maximum(cells["gap"], tolerances)
    return cells.assign(gap=gaps, ert=cells["ert"] / cells["dimension"])


def _largest(groups: Mapping[str, Any]) -> dict[str, Any]:
    """Return as many of the largest groups as a figure has room for, in their order."""
    kept = sorted(groups, key=lambda name: -len(groups[name]))[:_MOST_GROUPS]
    return {name: group for name, group in groups.items() if name in kept}
