"""Figures with a curve for each solver."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, ScaledTranslation, blended_transform_factory
from numpy.typing import NDArray

from study_reports.metrics.anytime import share_within
from study_reports.metrics.progress import Progress
from study_reports.plots.lettering import printable, text_width
from study_reports.plots.style import gap_scale, logarithmic, percent_gaps
from study_reports.plots.theme import FAINT, MARKERS, Theme, panels
from study_reports.sorting import natural_key

_POINTS = 600
#: More curves than this cannot be told apart in one panel.
MOST_CURVES = 8
_TASK_LINES = ("-", "--", ":", "-.")


def crowded(theme: Theme) -> bool:
    """Return whether there are too many named curves for one panel."""
    return len(theme.featured) > MOST_CURVES


def profile(steps: pd.DataFrame, xlabel: str, ylabel: str, budget: float | None, theme: Theme) -> Figure:
    """Draw shares against cost, up to `budget`. Without a budget the cost is a ratio, which starts at 1."""
    least, most = (steps["cost"].min(), steps["cost"].max()) if len(steps) else (1.0, 1.0)
    low, high = (1.0, max(2 * most, 10)) if budget is None else (min(least / 1.2, budget / 10), budget)
    costs = np.geomspace(low, high, _POINTS)
    shares = {name: 100 * share_within(steps[steps["solver"] == name], costs) for name in theme.solvers}
    order = sorted(shares, key=lambda solver: -round(shares[solver][-1], 9))
    top = min(100.0, 10 * np.ceil(shares[order[0]][-1] / 10 + 0.01)) if len(steps) else 100.0
    named = [solver for solver in order if solver in theme.featured]
    batches = np.array_split(np.array(named, object), math.ceil(len(named) / MOST_CURVES))
    figure = theme.canvas(len(batches) * (2.3 if crowded(theme) else 2.8))
    for part, batch in zip(figure.subfigures(len(batches), squeeze=False).flat, batches, strict=True):
        axes = part.subplots()
        for other in (solver for solver in order if solver not in batch):
            axes.plot(costs, shares[other], color=FAINT, linewidth=0.5, drawstyle="steps-post", zorder=1)
        for place, solver in enumerate(batch):
            # Staggered, so that the markers of coinciding curves do not hide each other.
            marks = (round((place + 0.5) / len(batch) * _POINTS / 4), _POINTS // 4)
            axes.plot(costs, shares[solver], drawstyle="steps-post", markevery=marks, **theme.line(solver))
        logarithmic(axes, low, high)
        axes.set(xlabel=xlabel, ylabel=ylabel, ylim=(-0.02 * top, 1.02 * top))
        axes.grid()
        axes.spines[:].set_visible(True)
        if steps.empty:
            axes.text(0.5, 0.5, "Never reached by any run", ha="center", transform=axes.transAxes)
        if theme.narrow:
            names = [theme.names[solver] for solver in batch]
            part.legend(axes.lines[-len(batch) :], names, loc="outside upper center", ncols=2)
        else:
            _name_at_the_right(axes, {name: (shares[name][-1] / top + 0.02) / 1.04 for name in batch}, theme)
    return figure


def by_landscape(progress: dict[tuple[str, str], Progress], named: list[str], theme: Theme) -> Figure:
    """Draw a panel of curves for each landscape, with the `named` solvers in colour."""
    shares = {
        name: each.targets[theme.solvers]
        for (name, dimension), each in progress.items()
        if name and not dimension
    }
    across = 2 if theme.narrow else 3
    legend_rows = math.ceil(len(named) / (legend_columns := max(2, int(theme.width // 140))))
    figure, axes = panels(theme, len(shares), across, theme.width / across / 90, 0.3 + 0.15 * legend_rows)
    for panel, (landscape, table) in zip(axes, shares.items(), strict=True):
        costs = table.index.to_numpy()
        percents = 100 * table
        others = [np.column_stack([costs, percents[name]]) for name in table if name not in named]
        panel.add_collection(LineCollection(others, colors=FAINT, linewidths=0.4, zorder=0.6))
        for place, solver in enumerate(named):
            marks = [round((len(costs) - 1) * (1 - (place + 0.5) / len(named) / 3))]
            panel.plot(costs, percents[solver], markevery=marks, **theme.line(solver))
        logarithmic(panel, costs[0], costs[-1], 5)
        panel.set(ylim=(-2, 102), yticks=[0, 50, 100])
        panel.set_title(landscape, y=1)
        panel.grid()
    names = [theme.names[solver] for solver in named]
    figure.legend(panel.lines, names, loc="outside upper center", ncols=legend_columns)
    figure.supxlabel("Evaluations / n")
    figure.supylabel("Targets reached (%)")
    return figure


def convergence(quartiles: pd.DataFrame, reference: float, theme: Theme) -> Figure:
    """Draw a panel for each featured solver, with the median and the quartiles of its gap.

    A dashed line marks the `reference` gap, unless that is NaN.
    """
    gaps = percent_gaps(quartiles[["lower", "median", "upper"]])
    curves = dict(list(quartiles.assign(**gaps).groupby("solver")))
    medians = {solver: np.column_stack([own["cost"], own["median"]]) for solver, own in curves.items()}
    figure, axes = _solver_panels(theme, "Evaluations / n", "Gap (%)")
    _highlight(axes, medians, theme, markevery=(4, 11))
    for solver, panel in axes.items():
        own = curves[solver]
        panel.fill_between(
            own["cost"], own["lower"], own["upper"], color=theme.colour(solver), alpha=0.2, lw=0
        )
        if not math.isnan(reference):
            panel.axhline(100 * reference, color="black", ls="--", lw=0.6)
        logarithmic(panel, own["cost"].min(), own["cost"].max(), int(_panel_room(theme) // 20))
        if gaps.min(axis=None) > 1 and gaps.max(axis=None) <= 100:
            panel.set(ylim=(-3, 103), yticks=[0, 50, 100])  # A logarithm would squeeze such large gaps.
        else:
            gap_scale(panel, panel.yaxis, gaps.max(axis=None))
    return figure


def success_by_dimension(rates: pd.DataFrame, theme: Theme) -> Figure:
    """Draw a panel for each featured solver, with a line for each task."""
    classes = sorted(rates["dimension"].unique(), key=natural_key)
    rates = rates.assign(place=rates["dimension"].map(classes.index), rate=100 * rates["success"])
    lines = {key: own[["place", "rate"]].to_numpy() for key, own in rates.groupby(["task", "solver"])}
    tasks = list(rates["task"].unique())
    figure, axes = _solver_panels(theme, "Dimension n", "Success (%)")
    if len(tasks) == 1:
        _highlight(axes, {solver: line for (_, solver), line in lines.items()}, theme, markevery=1)
    else:
        for solver, panel in axes.items():
            for place, task in enumerate(tasks):
                style: dict[str, Any] = {
                    "ls": _TASK_LINES[place % 4],
                    "marker": MARKERS[place % len(MARKERS)],
                }
                fill = "white" if place % 2 else "black"
                panel.plot(*lines[task, solver].T, color="black", mfc=fill, mew=0.6, lw=0.8, **style)
        names = list(printable(tasks, 90).values())
        figure.legend(panel.lines, names, loc="outside upper center", ncols=2 if theme.narrow else 4)
        figure.set_figheight(figure.get_figheight() + 0.2)
    room = _panel_room(theme) / len(classes)
    for panel in axes.values():
        upright = max(map(text_width, classes)) + 3 > room
        panel.set_xticks(range(len(classes)), classes, rotation=90 if upright else 0, size=min(8.5, room))
        panel.set(xlim=(-0.4, len(classes) - 0.6), ylim=(-7, 107), yticks=[0, 50, 100])
    return figure


def _across(theme: Theme) -> int:
    count = len(theme.featured)
    most = max(1, int(theme.width // (75 if crowded(theme) and theme.narrow else 100)))
    return math.ceil(count / math.ceil(count / most))


def _panel_room(theme: Theme) -> float:
    return (theme.width - 30) / _across(theme) - 5


def _solver_panels(theme: Theme, xlabel: str, ylabel: str) -> tuple[Figure, dict[str, Axes]]:
    room = _panel_room(theme)
    count = len(theme.featured)
    height = min(2.2, max(0.85, room / 90))
    figure, axes = panels(theme, count, _across(theme), height, margin=0.6)
    figure.supxlabel(xlabel)
    figure.supylabel(ylabel)
    size = 9 if room > 80 else 7
    titles = theme.names_within(room * 9 / size)
    by_solver = dict(zip(theme.featured, axes, strict=True))
    for solver, panel in by_solver.items():
        panel.set_title(titles[solver], y=1, size=size)
    return figure, by_solver


def _highlight(
    axes: dict[str, Axes],
    lines: dict[str, NDArray[np.float64]],
    theme: Theme,
    markevery: int | tuple[int, int],
) -> None:
    """Draw in each solver's panel its own line, over the other solvers' lines in grey."""
    for solver, panel in axes.items():
        others = [line for other, line in lines.items() if other != solver]
        panel.add_collection(LineCollection(others, colors=FAINT, linewidths=0.5, zorder=0.5))
        panel.plot(*lines[solver].T, markevery=markevery, **theme.line(solver))


def _name_at_the_right(axes: Axes, ends: dict[str, float], theme: Theme) -> None:
    """Draw a legend whose entries are joined to the curves. `ends` has the curves' heights, highest first."""
    order = list(ends)
    spacing = 0.085 if crowded(theme) else 0.075
    heights = np.array([ends[solver] for solver in order])
    for place in range(len(order)):
        heights[place] = min(heights[place], heights[place - 1] - spacing if place else 0.98)
    heights = np.maximum(heights, 0.02 + spacing * np.arange(len(order))[::-1])
    # Measure x in points from the right edge, so that the names need the same room at any width.
    edge = ScaledTranslation(1, 0, axes.transAxes)  # type: ignore[arg-type]
    points = Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans + edge
    beside = blended_transform_factory(points, axes.transAxes)
    outside: dict[str, Any] = {"transform": beside, "clip_on": False, "in_layout": False}
    # An invisible line as long as the longest name of any panel makes all panels equally wide.
    longest = max(text_width(theme.names[solver]) for solver in theme.featured)
    axes.plot([0, 39 + longest], [0.5, 0.5], transform=beside, clip_on=False, alpha=0)
    for solver, height in zip(order, heights, strict=True):
        axes.plot([0, 14], [ends[solver], height], color=theme.colour(solver), lw=0.4, **outside)
        axes.plot([14, 25, 36], [height] * 3, markevery=[1], **theme.line(solver), **outside)
        axes.text(39, height, theme.names[solver], transform=beside, va="center", size=8.5)
