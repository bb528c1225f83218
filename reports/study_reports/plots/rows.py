"""Draw figures with a row for each solver, or for each value of an option."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from study_reports.plots.lettering import fitted, printable, text_width
from study_reports.plots.style import decades, logarithmic, new_figure
from study_reports.plots.theme import Theme
from study_reports.wording import Measure, fixed, percent

_ROW = 11
_INK = "#333333"


def heat_map(theme: Theme, scores: pd.DataFrame, measure: Measure) -> Figure:
    """Draw the scores, which have a row for each solver and a column for each group. Darker is better."""
    scores = scores.loc[theme.solvers]
    groups = list(printable(scores, 80).values())
    slanted = max(map(text_width, groups)) > _room(theme) / len(groups) - 3
    figure = new_figure(theme.width, (_ROW + 1) * len(scores) + (75 if slanted else 35))
    axes = figure.add_subplot()
    shares = Normalize(int(measure.is_rank), scores.max(axis=None))(scores.to_numpy())
    darkness = 1 - shares if measure.is_rank else shares
    axes.pcolormesh(darkness, cmap="Blues", vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    for (row, column), score in np.ndenumerate(scores.to_numpy()):
        text = fixed(score, 1) if measure.is_rank else percent(score, 0)
        ink = "white" if darkness[row, column] > 0.6 else "black"
        axes.text(
            column + 0.5, row + 0.55, text, color=ink, size=8, ha="center", va="center", in_layout=False
        )
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    axes.set_xticks(np.arange(len(groups)) + 0.5, groups, **slant)
    axes.set_yticks(np.arange(len(scores)) + 0.5, list(theme.names.values()))
    axes.set(title=measure.heading, ylim=(len(scores), 0), frame_on=False)
    axes.tick_params(length=0)
    return figure


def ranked(theme: Theme, scores: pd.DataFrame, label: str, groups: Sequence[Sequence[int]]) -> Figure:
    """Draw each solver's `value` with its interval, and a vertical line for each group of rows."""
    figure = new_figure(theme.width, _ROW * len(scores) + 40)
    share = min(7 * (len(groups) + 1) / _room(theme), 0.4)
    axes, chains = figure.subplots(1, 2, width_ratios=[1 - share, share])
    _intervals(theme, axes, scores, theme.names)
    axes.set_xlabel(label)
    for place, members in enumerate(groups):
        chains.plot([place] * len(members), members, "o-", color=_INK, lw=0.6, markersize=2.5, mew=0)
    chains.set(xlim=(-1, len(groups)), ylim=axes.get_ylim())
    chains.set_axis_off()
    return figure


def by_option(theme: Theme, panels: Mapping[str, pd.DataFrame], label: str) -> Figure:
    """Draw a panel for each option, with a row for each of its values."""
    heights = [_ROW * len(scores) + 6 for scores in panels.values()]
    figure = new_figure(theme.width, sum(heights) + 22 * len(panels) + 30)
    axes = figure.subplots(len(panels), squeeze=False, sharex=True, height_ratios=heights).ravel()
    for panel, (title, scores) in zip(axes, panels.items(), strict=True):
        _intervals(theme, panel, scores, printable(scores.index, 80))
        panel.set_title(fitted(title, theme.width - 90))
    panel.set_xlabel(label)
    return figure


def changes(theme: Theme, panels: Mapping[str, pd.DataFrame], label: str) -> Figure:
    """Draw a panel for each title, with each solver's change and its interval."""
    figure, axes = _solver_panels(theme, list(panels), label)
    for panel, scores in zip(axes, panels.values(), strict=True):
        _intervals(theme, panel, scores.loc[theme.solvers], theme.names)
        panel.axvline(0, color=_INK, linewidth=0.6)
        panel.set_xlim(-105, 105)
    return figure


def boxes(theme: Theme, panels: Mapping[str, pd.DataFrame], label: str) -> Figure:
    """Draw a panel for each title, with a box plot of each solver's column `gap`."""
    import seaborn as sns  # It is slow to import, and no figure of the default report needs it.

    figure, axes = _solver_panels(theme, list(panels), label)
    low, high = decades(pd.concat(panels.values())["gap"])
    colours = {solver: theme.colour(solver) for solver in theme.solvers}
    for panel, cells in zip(axes, panels.values(), strict=True):
        cells = cells[cells["solver"].isin(colours)].assign(gap=cells["gap"].clip(upper=high))
        style = {"palette": colours, "fill": False, "linewidth": 0.9, "whis": (0, 100), "legend": False}
        sns.boxplot(cells, x="gap", y="solver", hue="solver", order=theme.solvers, ax=panel, **style)
        logarithmic(panel.xaxis, low, high, 3 if len(axes) > 1 else 7)
        _name_rows(panel, list(theme.names.values()))
        panel.set(xlabel="", ylabel="")
    return figure


def _solver_panels(theme: Theme, titles: list[str], label: str) -> tuple[Figure, list[Axes]]:
    """Return a figure with a panel for each title. Only the panels at the left name their rows."""
    across = min(len(titles), max(1, int(_room(theme) // 60)))
    rows = -(-len(titles) // across)
    figure = new_figure(theme.width, rows * (_ROW * len(theme.solvers) + 35) + 15)
    axes = [figure.add_subplot(rows, across, place + 1) for place in range(len(titles))]
    for place, (panel, title) in enumerate(zip(axes, titles, strict=True)):
        panel.set_title(fitted(title, _room(theme) / across - 6), y=1)
        panel.tick_params(labelleft=place % across == 0)
    figure.supxlabel(label)
    return figure, axes


def _intervals(theme: Theme, axes: Axes, scores: pd.DataFrame, names: Mapping[str, str]) -> None:
    """Draw a row for each entry of `scores`: a mark at its `value`, and a line from `low` to `high`."""
    for row, (name, value, low, high) in enumerate(scores.itertuples()):
        style = theme.marker(name) if names is theme.names else {"color": _INK, "marker": "o"}
        axes.plot([low, high], [row, row], color=style["color"], linewidth=0.9)
        axes.plot(value, row, markersize=4.5, zorder=3, **style)
    _name_rows(axes, [names[name] for name in scores.index])


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    axes.grid()


def _room(theme: Theme) -> float:
    """Return the width that the solvers' names leave."""
    return theme.width - max(map(text_width, theme.names.values())) - 14
