"""Figures of final outcomes, with a row for each solver."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from study_reports.metrics.comparison import Comparison
from study_reports.plots.lettering import fitted, printable, text_width
from study_reports.plots.style import gap_scale, percent_gaps
from study_reports.plots.theme import Theme, panels
from study_reports.tables.model import flagged
from study_reports.wording import Measure, fixed, percent

#: A figure shows at most this many groups, those with the most problems. The tables have all groups.
_MOST_GROUPS = 10
#: The least widths, in points, of a cell of the heat map and of a panel.
_CELL = 15
_PANEL = 60
_NARROW_PANEL = 44


def heat_map(
    breakdowns: dict[str, pd.DataFrame], maps: list[tuple[str, Measure, str]], theme: Theme
) -> Figure:
    """Draw a map for each (grouping, measure, title) of `maps`, or for the first if there is no more room."""
    import seaborn as sns  # Its import takes as long as two figures, which other processes draw meanwhile.

    groups = [_largest(breakdowns[by].groupby(by, sort=False)["problems"].first()) for by, _, _ in maps]
    longest = max(text_width(fitted(name, 80)) for names in groups for name in names)
    counts = list(map(len, groups))
    margin = 0.5 + longest / 110
    stacked = _CELL * (sum(counts) + 1) > _room_beside_names(theme)
    if stacked and theme.most_stacked(margin) < len(maps):
        maps = maps[:1]
    figure = theme.canvas((theme.row * len(theme.solvers) + margin) * (len(maps) if stacked else 1))
    grid: dict[str, Any] = {"nrows": len(maps)} if stacked else {"ncols": len(maps), "width_ratios": counts}
    axes = figure.subplots(squeeze=False, **grid).ravel()
    for panel, (by, measure, title), names in zip(axes, maps, groups, strict=False):
        table = breakdowns[by]
        rates = table.pivot(index="solver", columns=by, values=measure.column).loc[theme.solvers, names]
        texts = rates.map(fixed if measure.is_rank else percent, decimals=0)
        sns.heatmap(
            rates,
            vmin=1 if measure.is_rank else 0,
            vmax=rates.max(axis=None) if measure.is_rank else 1,
            cmap="Blues_r" if measure.is_rank else "Blues",
            annot=texts,
            fmt="",
            annot_kws={"size": 7.5 if theme.narrow else 8, "in_layout": False},
            cbar=False,
            linewidths=0.5,
            xticklabels=False,
            yticklabels=False,
            ax=panel,
        )
        uncertain = table.groupby(by)["best_known_optima"].any()
        labels = [flagged(text, uncertain[name]) for name, text in printable(names, 80).items()]
        panel.set_xticks(np.arange(len(names)) + 0.5, labels, rotation=45, ha="right", rotation_mode="anchor")
        panel.set(xlabel="", ylabel="", title=_out_of(title, len(names), len(uncertain)))
        panel.tick_params(length=0)
        if stacked or panel is axes[0]:
            panel.set_yticks(np.arange(len(theme.solvers)) + 0.5, list(theme.names.values()))
    return figure


def gap_distributions(comparison: Comparison, theme: Theme) -> Figure:
    """Draw box plots of the gaps. A problem is one observation, whatever the solver's number of seeds."""
    cells = comparison.cells.assign(gap=percent_gaps(comparison.cells["gap"]))
    by = "formulation" if (cells["formulation"] != "").all() else "variant"
    sizes = cells[by].value_counts()
    names = _largest(
        sizes[sorted(sizes.index, key=comparison.glossary.formulation_order)], _most_panels(theme)
    )
    figure, axes = _row_panels(names, theme)
    for name, panel in zip(names, axes, strict=True):
        own = cells[cells[by] == name]
        spread = own["gap"].groupby(own["solver"]).quantile([0, 0.25, 0.5, 0.75, 1]).unstack()
        least, lower, median, upper, most = spread.loc[theme.solvers].to_numpy().T
        rows = np.arange(len(theme.solvers))
        colours = [theme.colour(solver) for solver in theme.solvers]
        panel.hlines(rows, least, most, colours, linewidth=0.7)
        panel.hlines(rows, lower, upper, colours, linewidth=6)
        panel.scatter(median, rows, marker="D", s=11, color="white", edgecolor="black", lw=0.6, zorder=3)
        gap_scale(panel, panel.xaxis, cells["gap"].max())
    figure.supxlabel(f"Mean gap on a problem (%){_out_of('', len(names), len(sizes))}")
    return figure


def corner_bias(rates: pd.DataFrame, theme: Theme) -> Figure:
    """Draw each solver's success rate on the plain problems and on each variant of them."""
    sizes = rates.groupby("variant", sort=False)["problems"].first()
    names = _largest(sizes, _most_panels(theme))
    figure, axes = _row_panels(names, theme)
    for name, panel in zip(names, axes, strict=True):
        own = rates[(rates["variant"] == name) & rates["solver"].isin(theme.solvers)]
        colours = [theme.colour(solver) for solver in own["solver"]]
        dots = []
        for form, shift, fill in (("plain", -0.2, "white"), ("variant", 0.2, colours)):
            rows = np.arange(len(own)) + shift
            panel.hlines(rows, 100 * own[f"{form}_low"], 100 * own[f"{form}_high"], colours, linewidth=0.6)
            rate = 100 * own[f"{form}_success"]
            dots.append(
                panel.scatter(rate, rows, s=12, facecolors=fill, edgecolors=colours, lw=0.8, zorder=3)
            )
        few = len(names) <= 2 and not theme.narrow
        panel.set(xlim=(-7, 107), xticks=[0, 25, 50, 75, 100] if few else [0, 50, 100])
    legend = figure.legend(dots, ["plain", "variant"], loc="outside upper right", ncols=2)
    for handle, fill in zip(legend.legend_handles, ("white", "black"), strict=True):
        if handle is not None:
            handle.set(facecolor=fill, edgecolor="black")
    figure.set_figheight(figure.get_figheight() + 0.2)
    figure.supxlabel(f"Success (%){_out_of('', len(names), len(sizes))}")
    return figure


def _row_panels(titles: list[str], theme: Theme) -> tuple[Figure, list[Axes]]:
    """Return a figure with a panel for each title, and in each panel a row for each solver."""
    count = len(theme.solvers)
    figure, axes = panels(theme, len(titles), _most_across(theme), theme.row * count + 0.5, margin=0.5)
    across = axes[0].get_subplotspec().get_geometry()[1]  # type: ignore[union-attr]
    room = _room_beside_names(theme) / across - 4
    for title, panel in zip(printable(titles, 3 * room).values(), axes, strict=True):
        lines = textwrap.wrap(title, int(room / 4))
        panel.set_title("\n".join(fitted(line, room) for line in lines), y=1)
        panel.set_ylim(count - 0.4, -0.6)
        first = panel.yaxis.get_tick_params()["labelleft"]
        panel.set_yticks(range(count) if first else [], list(theme.names.values()) if first else [])
        panel.hlines(range(count), 0, 1, "#eeeeee", lw=0.5, zorder=0, transform=panel.get_yaxis_transform())
        panel.tick_params(left=False)
        panel.spines["left"].set_visible(False)
        panel.grid(axis="x")
    return figure, axes


def _room_beside_names(theme: Theme) -> float:
    return theme.width - max(map(text_width, theme.names.values())) - 12


def _most_across(theme: Theme) -> int:
    return max(1, int(_room_beside_names(theme) // (_NARROW_PANEL if theme.narrow else _PANEL)))


def _most_panels(theme: Theme) -> int:
    return int(min(_MOST_GROUPS, _most_across(theme) * theme.most_stacked(0.5)))


def _largest(sizes: pd.Series, most: int = _MOST_GROUPS) -> list[str]:
    return list(sizes.index[sizes.index.isin(sizes.nlargest(most).index)])


def _out_of(title: str, shown: int, total: int) -> str:
    return title if shown == total else f"{title} (the {shown} largest of {total})"
