"""A figure's size, and how each solver is drawn in it."""

import io
import math
import tomllib
from importlib.resources import files
from typing import Any
from zlib import crc32

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text

from study_reports.data.dataset import Dataset
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.standing import featured
from study_reports.plots.lettering import SIZE, printable, wrapped
from study_reports.wording import solver_name

#: The width of a journal's text in millimetres. One of two columns has 84.
WIDTH = 160.0
#: The height in inches that a figure for one column may have, so that it fits a page with its caption.
TALLEST = 6.0
FAINT = "#d4d4d4"
_BUILT_IN = tomllib.loads((files(__package__) / "colours.toml").read_text("utf-8"))
#: The colours of the user's solvers.
_REDS = ("#E4002B", "#B000B5", "#882255", "#FF4FA3", "#D55E00", "#A50F15", "#E8705A", "#C71585")
_MOST_EMPHASISED = 8
_KEY_SIZE = 7.5
#: Dash patterns, as the lengths of dashes and spaces in line widths.
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2))
MARKERS = "os^Dv<p"


def is_narrow(width: float) -> bool:
    """Return whether a width in millimetres is that of one column of two."""
    return width < 120


class Theme:
    """The width of the figures, and each solver's name, colour, line and marker.

    A solver's colour and marker depend only on its label before any renaming, so they are the same in every
    report. Solvers of one colour get different dashes.
    """

    def __init__(self, analysis: Analysis, width: float = WIDTH) -> None:
        comparison = analysis.comparison
        on_suite = bool(analysis.dataset.suites)
        self.solvers = analysis.shown
        #: The measure of the ranking, and the one that a figure shows beside it.
        self.measure_names = [
            analysis.measure_name,
            "success" if analysis.measure_name == "anytime" else "anytime",
        ]
        #: The solvers whose curves are drawn in colour and named.
        self.featured = featured(comparison)
        #: In points, like all room for text.
        self.width = width / 25.4 * 72
        self.narrow = is_narrow(width)
        #: The height in inches of a row that holds one solver's name.
        self.row = 0.14 if self.narrow else 0.17
        self.baselines = comparison.baselines
        own, rivals = analysis.dataset.roster
        #: The user's solvers that are emphasised. Emphasis helps only if a few solvers stand among others.
        self.own = [solver for solver in self.solvers if solver in own]
        if not on_suite and not (rivals and len(self.own) <= _MOST_EMPHASISED):
            self.own = []
        surplus = set(comparison.solvers) - set(self.solvers)
        self._styles = _styles(analysis.dataset, [label for label in (*rivals, *own) if label not in surplus])
        self._by_name: dict[str, str] = {}
        self.names = self.names_within(min(115, 0.38 * self.width))

    def names_within(self, room: float) -> dict[str, str]:
        """Return each solver's name, shortened to `room` points and marked if it is a baseline."""
        short = printable(self.solvers, room, bold=self.own)
        names = {
            solver: name + solver_name(solver, self.baselines)[len(solver) :]
            for solver, name in short.items()
        }
        self._by_name.update((name, solver) for solver, name in names.items())
        return names

    def colour(self, solver: str) -> str:
        return self._styles[solver][0]

    def dashes(self, solver: str) -> tuple[float, ...]:
        return self._styles[solver][2]

    def marker(self, solver: str) -> dict[str, Any]:
        return {"color": self.colour(solver), "marker": self._styles[solver][1], "markeredgewidth": 0}

    def line(self, solver: str) -> dict[str, Any]:
        emphasis = {"linewidth": 2.1, "markersize": 5.5, "zorder": 4} if solver in self.own else {}
        dashes = self.dashes(solver)
        return self.marker(solver) | {"linestyle": (0, dashes) if dashes else "-"} | emphasis

    def finished(self, figure: Figure) -> Figure:
        """Set the names of the user's solvers in bold, and add a key to the names that were shortened."""
        key = {}
        for text in figure.findobj(Text):
            name = text.get_text().partition("\n")[0]
            if solver := self._by_name.get(name):
                if solver in self.own and name == text.get_text():
                    text.set(fontweight="bold", color=self.colour(solver))
                if name != solver_name(solver, self.baselines):
                    key[name] = solver
        room = 0.95 * self.width * SIZE / _KEY_SIZE
        if lines := [line for name, solver in key.items() for line in wrapped(f"{name} = {solver}", room)]:
            _add_below(figure, lines)
        return figure

    def most_stacked(self, margin: float) -> float:
        """Return how many panels with a row for each solver, and `margin` inches more, may be stacked."""
        return max(1, TALLEST // (self.row * len(self.solvers) + margin)) if self.narrow else math.inf

    def canvas(self, height: float) -> Figure:
        """Return an empty figure of the theme's width, `height` inches tall."""
        return _Figure(figsize=(self.width / 72, height), layout="constrained")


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
            colour = colours[code % len(colours)]
        patterns = [_DASHES[(first + step) % len(_DASHES)] for step in range(len(_DASHES))]
        dashes = next((each for each in patterns if (colour, each) not in taken), patterns[0])
        taken.add((colour, dashes))
        styles[solver] = colour, MARKERS[code % len(MARKERS)], dashes
    return styles


def _add_below(figure: Figure, lines: list[str]) -> None:
    """Make the figure taller, and write the lines under all that it holds."""
    spacing = 1.35 * _KEY_SIZE / 72
    room = (len(lines) + 0.5) * spacing
    figure.set_figheight(height := figure.get_figheight() + room)
    for row, line in enumerate(reversed(lines)):
        figure.text(0.01, (row + 0.4) * spacing / height, line, size=_KEY_SIZE, color="#444444")
    if label := figure.get_supxlabel():  # The layout would put it at the very bottom.
        figure.supxlabel(label, y=room / height)
        room += 0.17
    figure.set_layout_engine("constrained", rect=(0, room / height, 1, 1 - room / height))


class _Figure(Figure):
    def savefig(self, fname: Any, **options: Any) -> None:
        """Save the figure with TrueType fonts, since journals refuse matplotlib's default, Type 3."""
        # `PdfPages` embeds its fonts later, under the user's settings, and the text must match those.
        settings: Any = {} if isinstance(fname, PdfPages) else {"pdf.fonttype": 42, "ps.fonttype": 42}
        with matplotlib.rc_context(settings):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        """Return the image for a notebook, which otherwise shows only figures that pyplot made."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


def panels(
    theme: Theme, count: int, most_across: int, height: float, margin: float
) -> tuple[Figure, list[Axes]]:
    """Return an even grid of panels, each `height` inches tall, with tick labels on the outside only."""
    rows = math.ceil(count / most_across)
    across = math.ceil(count / rows)
    figure = theme.canvas(rows * height + margin)
    axes = [figure.add_subplot(rows, across, place + 1) for place in range(count)]
    for place, panel in enumerate(axes):
        panel.tick_params(labelleft=place % across == 0, labelbottom=place + across >= count)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_label_coords(0, 0)  # The axes have no labels, and placing them is slow.
    return figure, axes


def canvas(width: float, height: float) -> Figure:
    """Return an empty figure that needs no theme, `width` points wide and `height` inches tall."""
    return _Figure(figsize=(width / 72, height), layout="constrained")
