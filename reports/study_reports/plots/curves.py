"""Draw panels with a curve for each solver, or with a point for each problem."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from study_reports.metrics.progress import Curves
from study_reports.plots.lettering import fitted, printable, text_width
from study_reports.plots.style import decades, logarithmic
from study_reports.plots.theme import MARKERS, Theme

#: "percent" and "log" have a logarithmic x-axis, and "linear" has two linear axes.
Scale = Literal["percent", "log", "linear"]
#: A curve with at most this many points has a marker and a tick at each.
_FEW_POINTS = 6
_FAINT = "#d4d4d4"
#: For groups of problems, so not the solvers' colours: Paul Tol's muted palette.
_GROUP_COLOURS = ("#332288", "#44AA99", "#CC6677", "#999933", "#AA4499", "#117733", "#555555")


def curves(
    theme: Theme,
    panels: Mapping[str, Curves],
    named: list[str],
    ylabel: str,
    scale: Scale,
    xlabel: str = "Evaluations / n",
) -> Figure:
    """Draw a panel for each title, with the `named` solvers in colour.

    Their quartiles become bands. Curves without quartiles get the other solvers as grey lines instead.
    """
    is_crowded = len(panels) > 9
    narrowest = max(75, 40 + 0.85 * max(map(text_width, panels))) if is_crowded else 115
    across = int(min(len(panels), max(theme.width // narrowest, 2), 5 if is_crowded else 3))
    room = (theme.width - 15) / across
    names = [theme.names[solver] for solver in named]
    columns = max(1, int(theme.width // (1.05 * max(map(text_width, names)) + 32)))
    margin = 25 + 11 * math.ceil(len(named) / columns)
    figure, axes = theme.panels(len(panels), across, min(0.85 * room, 175), margin)
    if is_crowded:
        _lay_out(figure, axes, margin - 10)
    top = max(10.0, *(each.middle.max(axis=None) for each in panels.values()))
    for panel, (title, each) in zip(axes, panels.items(), strict=True):
        _lines(theme, panel, each, named, 0.65 if is_crowded else 1)
        x = each.middle.index
        if scale == "linear":
            panel.set_xlim(x[0], x[-1])
            panel.xaxis.set_major_locator(MaxNLocator(int(room // 45) + 1))
        else:
            logarithmic(panel.xaxis, x[0], x[-1], int(room // 21))
            if len(x) <= _FEW_POINTS:
                panel.set_xticks(x)
        if scale == "log":
            drawn = pd.concat([table.filter(named) for table in each if table is not None])
            logarithmic(panel.yaxis, *decades(drawn), 3 if is_crowded else 6)
        elif scale == "percent":
            panel.set_ylim(-0.02 * top, 1.04 * top)
        panel.set_title(
            fitted(title, (room - 12) * (1.1 if is_crowded else 1)), y=1, size=8 if is_crowded else 9
        )
        panel.tick_params(labelsize=7 if is_crowded else 8.5, pad=1.5)
        panel.grid()
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_label_coords(0, 0)  # The axes have no labels, and placing them is slow.
    handles = [Line2D([], [], **theme.line(solver)) for solver in named]
    figure.legend(handles, names, loc="outside upper center", ncols=columns, borderaxespad=0.2)
    figure.supxlabel(xlabel)
    figure.supylabel(ylabel, x=0.004 if is_crowded else None)
    return figure


def _lay_out(figure: Figure, axes: list[Axes], top: float) -> None:
    """Give many small panels fixed margins, in points. Matplotlib's layout would double the time."""
    width, height = 72 * figure.get_size_inches()
    rows, across = axes[0].get_gridspec().get_geometry()  # type: ignore[union-attr]
    left, right, bottom, between, below = 38, 6, 27, 24, 14
    for panel in axes[:-across]:
        panel.tick_params(labelbottom=False, bottom=False)
    figure.set_layout_engine(None)
    figure.subplots_adjust(
        left=left / width,
        right=1 - right / width,
        bottom=bottom / height,
        top=1 - top / height,
        wspace=between / ((width - left - right + between) / across - between),
        hspace=below / ((height - top - bottom + below) / rows - below),
    )


def _lines(theme: Theme, panel: Axes, curves: Curves, named: list[str], thickness: float) -> None:
    x = curves.middle.index.to_numpy()
    if curves.lower is None and (others := [each for each in theme.solvers if each not in named]):
        panel.plot(x, curves.middle[others].to_numpy(), color=_FAINT, linewidth=0.5, zorder=1)
    for place, solver in enumerate(named):
        if solver not in curves.middle:
            continue
        # The markers are staggered, so that those of coinciding curves do not hide each other.
        marks = [round((len(x) - 1) * (1 - (place + 0.5) / len(named) / 2))] if len(x) > _FEW_POINTS else None
        (line,) = panel.plot(x, curves.middle[solver].to_numpy(), markevery=marks, **theme.line(solver))
        line.set(linewidth=thickness * line.get_linewidth(), markersize=thickness * line.get_markersize())
        if curves.lower is not None and curves.upper is not None:
            band = curves.lower[solver].to_numpy(), curves.upper[solver].to_numpy()
            panel.fill_between(x, *band, color=theme.colour(solver), alpha=0.13, linewidth=0)


def scatter(
    theme: Theme, pairs: list[tuple[str, pd.DataFrame]], groups: Mapping[str, pd.Index], across: int
) -> Figure:
    """Draw a panel for each title and table, which has a column for each of two solvers.

    Infinite values are drawn at the edge.
    """
    figure, axes = theme.panels(len(pairs), across, min(theme.width / across, 200), 25)
    for panel, (title, pair) in zip(axes, pairs, strict=True):
        low, high = decades(pair)
        for place, members in enumerate(groups.values()):
            x, y = pair.loc[members].clip(upper=high).to_numpy().T
            colour = _GROUP_COLOURS[place % len(_GROUP_COLOURS)]
            shape = MARKERS[place % len(MARKERS)]
            panel.scatter(x, y, 15, "none", marker=shape, edgecolors=colour, lw=0.8, zorder=3, clip_on=False)
        panel.plot([low, high], [low, high], color="#888888", linewidth=0.6)
        names = printable(pair, theme.width / across - 50)
        for axis, (own, other) in ((panel.xaxis, pair), (panel.yaxis, pair.columns[::-1])):
            logarithmic(axis, low, high, 4)
            wins = (~np.isclose(pair[own], pair[other], rtol=1e-6, atol=0) & (pair[own] < pair[other])).sum()
            axis.set_label_text(f"{names[own]}\nbetter on {wins}")
        panel.set_box_aspect(1)
        panel.set_title(title, pad=6)
        panel.grid()
    if len(groups) > 1:
        labels = printable(groups, 70).values()
        figure.legend(panel.collections, labels, loc="outside upper center", ncols=int(theme.width // 85))
    return figure
