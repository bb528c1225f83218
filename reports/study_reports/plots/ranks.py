"""Figures of the solvers in ranked order, with the pairs that do not differ significantly."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from study_reports.plots.lettering import text_width
from study_reports.plots.theme import Theme
from study_reports.statistics.significance import Family
from study_reports.wording import MEASURES

_INK = "#333333"


def ranked_measures(theme: Theme) -> list[str]:
    """Return the measures of the figure `ranking`. One column of a page may have room for only one."""
    return theme.measure_names[: 2 if theme.most_stacked(0.55) > 1 else 1]


def ranking(table: pd.DataFrame, tests: dict[str, Family], joined: bool, theme: Theme) -> Figure:
    """Draw each measure with its interval, and if `joined` the groups that do not differ significantly."""
    measures = ranked_measures(theme)
    rows, across = (len(measures), 1) if theme.narrow else (1, 2)
    figure = theme.canvas(rows * _height(theme))
    parts = figure.subfigures(rows, across, squeeze=False).flat
    for part, name in zip(parts, measures, strict=True):
        family = tests[name].among(theme.solvers)
        measure = MEASURES[name]
        unit = 1 if measure.is_rank else 100
        axes = _ordered(
            part, family.groups() if joined else [], unit * family.scores, theme, theme.width / across
        )
        own = table.set_index("solver").loc[family.scores.index]
        low, high = (unit * own[f"{measure.column}_{end}"] for end in ("low", "high"))
        axes.hlines(range(len(own)), low, high, list(map(theme.colour, own.index)), lw=0.9)
        step = 2 if measure.is_rank else 20
        top = step * np.ceil(high.max() / step)
        axes.set(xlabel=measure.heading, xlim=(-0.04 * top, 1.04 * top), xticks=[0, top / 2, top])
    return figure


def critical_difference(tests: Family, theme: Theme) -> Figure:
    figure = theme.canvas(_height(theme))
    shown = tests.among(theme.solvers)
    count = max(len(tests.scores), tests.scores.max())
    axes = _ordered(figure, shown.groups(), shown.scores, theme, theme.width)
    axes.set(xlabel="Mean rank by gap", xlim=(1 - 0.04 * count, 1.04 * count))
    axes.xaxis.set_major_locator(MaxNLocator(5 if theme.narrow else 12, integer=True))
    return figure


def _height(theme: Theme) -> float:
    return theme.row * len(theme.solvers) + 0.55


def _ordered(
    figure: FigureBase, groups: list[list[int]], values: pd.Series, theme: Theme, width: float
) -> Axes:
    """Draw a row for each solver with its value, and beside the rows a vertical line for each group."""
    count = len(values)
    names = theme.names_within(min(115, 0.38 * width))
    room = width - max(map(text_width, names.values())) - 16
    share = min(7 * (len(groups) + 1) / room, 0.4)
    axes, chains = figure.subplots(1, 2, width_ratios=[1 - share, share])
    for row, (solver, value) in enumerate(values.items()):
        axes.plot(value, row, markersize=8 if solver in theme.own else 4.5, zorder=3, **theme.marker(solver))
    axes.set_yticks(range(count), [names[solver] for solver in values.index])
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    for panel in (axes, chains) if groups else [axes]:
        panel.set_ylim(count - 0.4, -0.6)
        panel.hlines(range(count), 0, 1, "#eeeeee", lw=0.5, zorder=0, transform=panel.get_yaxis_transform())
    dot = min(3.2, 0.8 * share * room / (len(groups) + 1))
    for place, members in enumerate(groups):
        chains.plot(np.full(len(members), place), members, "o-", color=_INK, lw=0.6, markersize=dot, mew=0)
    chains.set_xlim(-1, len(groups))
    chains.set_axis_off()
    return axes
