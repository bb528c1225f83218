"""Figures that compare versions of a solver: two of them on each problem, and the options of a sweep."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from study_reports.metrics.options import option_name
from study_reports.plots.lettering import fitted, printable, text_width
from study_reports.plots.style import gap_scale, percent_gaps
from study_reports.plots.theme import MARKERS, Theme, panels
from study_reports.statistics.ranks import RESOLUTION
from study_reports.wording import MEASURES

#: For groups of problems, so not the solvers' colours: Paul Tol's muted palette.
_GROUP_COLOURS = ("#332288", "#44AA99", "#CC6677", "#999933", "#AA4499", "#117733", "#555555")
MOST_OPTIONS = 9


def scatter(cells: pd.DataFrame, solvers: list[str], theme: Theme) -> Figure:
    """Draw the first solver against each other one, with a point for each problem."""
    first, *others = solvers
    cells = cells.assign(ert=cells["ert"] / cells["dimension"], gap=percent_gaps(cells["gap"]))
    ert, gap = (
        cells.pivot(index="problem", columns="solver", values=name)[solvers] for name in ("ert", "gap")
    )
    groups = _groups(cells.drop_duplicates("problem").set_index("problem").loc[ert.index])
    rows, across = (1, 2) if len(others) == 1 and not theme.narrow else (2, len(others))
    figure = theme.canvas(rows * min(theme.width / 72 / across, 2.5 if theme.narrow else 3) + 0.4)
    axes = figure.subplots(rows, across).reshape(2, -1)
    names = theme.names_within(min(theme.width / across, 200) - 65)
    finite = ert.to_numpy()[np.isfinite(ert.to_numpy())]
    low, high = np.log10([finite.min(), finite.max()] if len(finite) else [1, 10])
    powers = range(math.floor(low), math.floor(high) + 2)
    never = powers[-1] + 0.2 * len(powers)
    for column, other in enumerate(others):
        time, quality = axes[:, column]
        _points(time, np.log10(ert[[first, other]]).clip(upper=never), groups, names)
        _points(quality, gap[[first, other]], groups, names)
        for axis in (time.xaxis, time.yaxis):
            shown = powers[:: math.ceil(len(powers) / 4)]
            axis.set_ticks([*shown, never], [*(f"{10.0**power:g}" for power in shown), "∞"])
        limits = powers[0] - 0.1, never + 0.06 * len(powers)
        time.set(title="Running time / n", xlim=limits, ylim=limits)
        quality.set_title("Mean gap (%)")
        for axis in (quality.xaxis, quality.yaxis):
            gap_scale(quality, axis, gap.max(axis=None))
        for panel in (time, quality):
            panel.plot(panel.get_xlim(), panel.get_xlim(), color="#888888", lw=0.6, zorder=1)
    labels = printable(groups, 60).values()
    figure.legend(time.collections, labels, loc="outside upper center", ncols=3 if theme.narrow else 7)
    return figure


def _groups(problems: pd.DataFrame) -> dict[str, pd.Index]:
    """Divide the problems by landscape, or else by dimension, or else by task."""
    if (problems["landscape"] != "").any():
        return problems.groupby(problems["landscape"].replace("", "no landscape")).groups
    if problems["dimension"].nunique() <= len(MARKERS):
        return {f"n = {n}": members for n, members in problems.groupby("dimension").groups.items()}
    return problems.groupby(problems["task"].replace("", "all problems")).groups


def _points(axes: Axes, pair: pd.DataFrame, groups: dict[str, pd.Index], names: dict[str, str]) -> None:
    """Draw the two columns of `pair` against each other, and count in the axis labels which is smaller."""
    for place, members in enumerate(groups.values()):
        shape = MARKERS[place % len(MARKERS)]
        colour = _GROUP_COLOURS[place % len(_GROUP_COLOURS)]
        x, y = pair.loc[members].to_numpy().T
        axes.scatter(x, y, s=15, marker=shape, facecolors="none", edgecolors=colour, lw=0.8, zorder=3)
    first, other = pair
    for label, one, two in ((axes.set_xlabel, first, other), (axes.set_ylabel, other, first)):
        label(f"{names[one]}\nbetter on {(pair[two] - pair[one] >= 100 * RESOLUTION).sum()}")
    axes.set_box_aspect(1)
    axes.grid()


def options(effects: pd.DataFrame, theme: Theme) -> Figure:
    """Draw a panel for each swept option, with the mean and the range of the measures at each value."""
    swept = list(effects.groupby(["sweep", "option"], sort=False))[:MOST_OPTIONS]
    across = min(len(swept), 2 if theme.narrow else 3)
    figure, axes = panels(theme, len(swept), across, 1.1 if len(swept) > 6 else 1.6, 0.4)
    room = (theme.width - 35) / across
    measures = [MEASURES[name] for name in theme.measure_names]
    measures, unit = (measures[:1], 1) if measures[0].is_rank else (measures, 100)
    top = effects["most_mean_rank"].max() if measures[0].is_rank else 100
    for panel, (key, rows) in zip(axes, swept, strict=True):
        lines = []
        for shift, measure, style in zip((-0.06, 0.06), measures, ("o-", "s--"), strict=False):
            places = np.arange(len(rows)) + shift
            colour = _GROUP_COLOURS[shift > 0]
            least, most = (unit * rows[f"{end}_{measure.column}"] for end in ("least", "most"))
            panel.vlines(places, least, most, colour, lw=0.7)
            lines += panel.plot(places, unit * rows[measure.column], style, color=colour)
        step = math.ceil(len(rows) * 10 / room)
        values = [fitted(value, 45) for value in rows["value"][::step]]
        upright = max(map(text_width, values)) + 4 > room / len(values)
        panel.set_xticks(range(0, len(rows), step), values, rotation=90 if upright else 0)
        panel.tick_params(labelbottom=True)
        panel.set(xlim=(-0.4, len(rows) - 0.6), ylim=(-0.03 * top, 1.03 * top))
        panel.set_title(fitted(option_name(*key), room - 4), y=1)
        panel.grid(axis="y")
    figure.legend(lines, [measure.heading for measure in measures], loc="outside upper center", ncols=2)
    return figure
