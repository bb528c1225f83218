"""A figure's size, and how each solver is drawn in it."""

import math
import tomllib
from importlib.resources import files
from typing import Any
from zlib import crc32

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from study_reports.data.dataset import Dataset
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import featured
from study_reports.plots.lettering import printable
from study_reports.plots.style import new_figure
from study_reports.wording import BASELINE, WIDTH, is_narrow

#: The height in points up to which a figure fits a page with its caption.
_TALLEST = 490
_BUILT_IN = tomllib.loads((files(__package__) / "colours.toml").read_text("utf-8"))
#: The colours of the user's solvers.
_REDS = ("#E4002B", "#B000B5", "#7A0019", "#F7559C")
_MOST_EMPHASISED = 4
#: Dash patterns, as the lengths of dashes and spaces in line widths.
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2))
MARKERS = "os^Dv<p"


class Theme:
    """The width of the figures, and each solver's name, colour, line and marker.

    A solver's colour and marker follow from its label before any renaming, so they are the same in every
    report, unless two of the user's solvers would share a colour. Solvers of one colour get different dashes.
    """

    def __init__(self, analysis: Analysis, width: float = WIDTH) -> None:
        comparison = analysis.comparison
        self.solvers = analysis.shown
        #: The solvers whose curves are drawn in colour and named.
        self.featured = featured(comparison, self.solvers)
        #: In points, like all lengths here.
        self.width = width / 25.4 * 72
        self.narrow = is_narrow(width)
        own, rivals = analysis.dataset.roster
        #: The user's solvers that are emphasised. Emphasis helps only if a few solvers stand among others.
        self.own = [solver for solver in self.solvers if solver in own and rivals][:_MOST_EMPHASISED]
        surplus = set(comparison.solvers) - set(self.solvers)
        self._styles = _styles(analysis.dataset, [label for label in (*rivals, *own) if label not in surplus])
        short = printable(self.solvers, min(125, 0.36 * self.width), bold=self.own)
        self.names = {
            label: name + BASELINE * (label in comparison.baselines) for label, name in short.items()
        }
        #: The names that are shortened, with the labels that they stand for.
        self.key = {name: label for label, name in short.items() if name != label}

    def colour(self, solver: str) -> str:
        return self._styles[solver][0]

    def dashes(self, solver: str) -> tuple[float, ...]:
        return self._styles[solver][2]

    def marker(self, solver: str) -> dict[str, Any]:
        return {"color": self.colour(solver), "marker": self._styles[solver][1], "markeredgewidth": 0}

    def line(self, solver: str) -> dict[str, Any]:
        emphasis = {"linewidth": 1.9, "markersize": 5, "zorder": 4} if solver in self.own else {}
        dashes = self.dashes(solver)
        return self.marker(solver) | {"linestyle": (0, dashes) if dashes else "-"} | emphasis

    def panels(
        self, count: int, most_across: float, height: float, margin: float
    ) -> tuple[Figure, list[Axes]]:
        """Return a figure with an even grid of panels, each at most `height` tall, and a `margin` more."""
        rows = math.ceil(count / max(1, int(most_across)))
        figure = new_figure(self.width, max(height + margin, min(rows * height + margin, _TALLEST)))
        return figure, [
            figure.add_subplot(rows, math.ceil(count / rows), place + 1) for place in range(count)
        ]

    def finished(self, figure: Figure) -> Figure:
        """Set the names of the user's solvers in bold."""
        own = {self.names[solver]: self.colour(solver) for solver in self.own}
        names = [text for legend in figure.legends for text in legend.texts]
        for text in [*names, *figure.axes[0].get_yticklabels()]:
            if text.get_text() in own:
                text.set(fontweight="bold", color=own[text.get_text()])
        return figure


def _styles(dataset: Dataset, solvers: list[str]) -> dict[str, tuple[str, str, tuple[float, ...]]]:
    """Return the colour, the marker and the dashes of each solver."""
    styles: dict[str, tuple[str, str, tuple[float, ...]]] = {}
    taken = set()
    own = [solver for solver in solvers if solver in dataset.roster.own]
    for solver in solvers:
        label = dataset.former_labels.get(solver, solver)
        if label in _BUILT_IN:
            code = list(_BUILT_IN).index(label)
            colour = _BUILT_IN[label]
            first = code // 8
        else:
            code = crc32(label.encode(errors="replace"))
            colours, first = (_REDS, own.index(solver)) if solver in own else (tuple(_BUILT_IN.values()), 0)
            turns = [
                colours[(code + step) % len(colours)] for step in range(len(_REDS) if solver in own else 1)
            ]
            colour = min(turns, key=[style[0] for style in styles.values()].count)
        patterns = [_DASHES[(first + step) % len(_DASHES)] for step in range(len(_DASHES))]
        dashes = next((each for each in patterns if (colour, each) not in taken), patterns[0])
        taken.add((colour, dashes))
        styles[solver] = colour, MARKERS[code % len(MARKERS)], dashes
    return styles
