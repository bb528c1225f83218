"""A figure's size, and how each solver is drawn in it."""

import io
import math
from collections.abc import Sequence, Set
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from study_reports.plots.lettering import printable
from study_reports.wording import BASELINE

#: Millimetres: a journal's text. Its single column has 84.
WIDTH = 160.0
#: Inches for a row that holds one solver's name.
ROW = 0.17
FAINT = "#d4d4d4"
# Okabe and Ito's palette, with Paul Tol's wine for its yellow, which is too pale for a line. No longer one is
# safe for the colour-blind, so beyond these eight the line style and the marker also differ.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#000000", "#E69F00", "#CC79A7", "#56B4E9", "#882255"),
    *("#332288", "#999933", "#E4002B", "#00B8C4", "#8C510A", "#8A3FFC", "#66B01E", "#777777"),
    *("#FF4FA3", "#115522", "#F08F7A", "#2F5BFF", "#B000B5", "#00565F", "#A99BE8", "#5C3A21"),
)
# Beside a user's own solvers, which are drawn in reds, rivals have no red.
_HOT = ("#E4002B", "#B000B5", "#D55E00", "#882255")
_COOL = ("#0072B2", "#009E73", "#000000", "#E69F00", "#56B4E9", "#999933")
_UNFEATURED = "#8c8c8c"
_LINES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
# Seven, so that solvers of one colour differ in marker too.
MARKERS = "os^Dv<p"


class Theme:
    """The width, and each solver's name, colour, line and marker. Only on a suite do they follow rank."""

    def __init__(
        self,
        solvers: list[str],
        baselines: Set[str] = frozenset(),
        width: float = WIDTH,
        challengers: Sequence[str] = (),
        featured: Sequence[str] = (),
    ) -> None:
        self.solvers = solvers
        #: The user's own solvers, which stand out, and all that get a colour and a curve of their own.
        self.challengers, self.featured = list(challengers), list(featured or solvers)
        #: In points, like all room for text.
        self.width = width / 25.4 * 72
        self.narrow = width < 120
        self._baselines = baselines
        rivals = sorted(set(self.featured) - set(challengers))
        self._places = {solver: place for place, solver in enumerate([*rivals, *sorted(challengers)])}
        self._colours = dict(zip(rivals, cycle(_COOL if challengers else COLOURS)))
        self._colours.update(zip(challengers, cycle(_HOT)))
        self._challengers_by_name: dict[str, str] = {}
        self.names = self.names_within(min(115, 0.38 * self.width))

    def names_within(self, room: float) -> dict[str, str]:
        short = printable(self.solvers, room)
        names = {solver: name + BASELINE * (solver in self._baselines) for solver, name in short.items()}
        self._challengers_by_name.update((names[solver], solver) for solver in self.challengers)
        return names

    def colour(self, solver: str) -> str:
        return self._colours.get(solver, _UNFEATURED)

    def marker(self, solver: str) -> dict[str, Any]:
        shape = MARKERS[self._places.get(solver, 0) % len(MARKERS)]
        return {"color": self.colour(solver), "marker": shape, "markeredgewidth": 0}

    def line(self, solver: str) -> dict[str, Any]:
        if solver in self.challengers:
            return self.marker(solver) | {"linewidth": 2.4, "markersize": 6, "zorder": 4}
        return self.marker(solver) | {"linestyle": _LINES[self._places[solver] // 8 % len(_LINES)]}

    def emphasised(self, figure: Figure) -> Figure:
        """With the challengers' names in bold and in their colours."""
        for text in figure.findobj(Text) if self.challengers else ():
            if solver := self._challengers_by_name.get(text.get_text()):
                text.set(fontweight="bold", color=self.colour(solver))
        return figure

    def canvas(self, height: float) -> Figure:
        return _Figure(figsize=(self.width / 72, height), layout="constrained")


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has made one."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=130)
        return image.getvalue()


def panels(
    theme: Theme, count: int, most_across: int, height: float, margin: float
) -> tuple[Figure, list[Axes]]:
    """An even grid of panels, each `height` inches tall, with tick labels on its outside only."""
    rows = math.ceil(count / most_across)
    across = math.ceil(count / rows)
    figure = theme.canvas(rows * height + margin)
    axes = [figure.add_subplot(rows, across, place + 1) for place in range(count)]
    for place, panel in enumerate(axes):
        panel.tick_params(labelleft=place % across == 0, labelbottom=place + across >= count)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_label_coords(0, 0)  # They have none, and finding a place for one is slow.
    return figure, axes
