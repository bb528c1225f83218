"""The matplotlib settings, axis scales and file formats that all figures share."""

import io
import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis, XAxis
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from study_reports.plots.lettering import FONTS, SIZE

_SETTINGS = {
    "font.family": FONTS,
    "font.size": SIZE,
    "axes.titlesize": 9,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.labelspacing": 0.25,
    "legend.columnspacing": 1,
    "legend.handletextpad": 0.4,
    "axes.titlepad": 3,
    "figure.labelsize": 9,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    **{f"{axis}tick.major.{name}": size for axis in "xy" for name, size in (("width", 0.6), ("size", 2.5))},
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "lines.solid_capstyle": "butt",
    "text.hinting": "no_hinting",
    "text.parse_math": False,
}
#: Matplotlib's logarithmic scale overflows near the largest floats.
_MOST_POWER = 100
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def logarithmic(axis: Axis, low: float, high: float, most_ticks: int) -> None:
    """Make the axis logarithmic from `low` to `high`, with ticks at round numbers."""
    name = "x" if isinstance(axis, XAxis) else "y"
    axis.axes.set(**{f"{name}scale": "log", f"{name}lim": (low, high)})
    powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ([1, 2, 5], [1]):
        ticks = [tick for tick in np.outer(10.0**powers, multiples).flat if low <= tick <= high]
        if len(ticks) <= most_ticks:
            break
    axis.set_major_locator(ticker.FixedLocator(ticks[:: max(1, math.ceil(len(ticks) / most_ticks))]))
    axis.set_major_formatter(ticker.FuncFormatter(_power_of_ten))
    axis.set_minor_locator(ticker.NullLocator())


def decades(values: ArrayLike) -> tuple[float, float]:
    """Return the limits of a logarithmic axis that covers the finite values with whole powers of ten."""
    values = np.asarray(values, float)
    powers = np.log10(values[np.isfinite(values) & (values > 0)]).round(9).clip(-_MOST_POWER, _MOST_POWER)
    low = math.floor(powers.min()) if len(powers) else 0
    high = math.ceil(powers.max(initial=low + 1))
    margin = 0.03 * (high - low)
    return 10 ** (low - margin), 10 ** (high + margin)


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure. Its width and height are in points."""
    return _Figure(figsize=(width / 72, height / 72), layout="constrained")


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


def drawn(draw: Callable[[], Figure]) -> Figure:
    """Draw a figure in the report's style, whatever the user's matplotlib settings are."""
    with _style():
        figure = draw()
        figure.draw_without_rendering()  # Ticks take the style that holds when they are first needed.
    return figure


def save(draw: Callable[[], Figure], stem: Path) -> None:
    """Draw a figure and write it as PDF and PNG."""
    with _style():
        figure = draw()
        # Laid out once for both files, which halves the time.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(stem.with_suffix(".pdf"), metadata={"CreationDate": None})
        figure.savefig(stem.with_suffix(".png"), dpi=200)


def _style() -> AbstractContextManager[None]:
    return matplotlib.style.context(["default", _SETTINGS])


def _power_of_ten(value: float, _: int | None) -> str:
    power = round(math.log10(value))
    if not -2 <= power <= 3 and math.isclose(value, 10.0**power):
        return "10" + str(power).translate(_SUPERSCRIPTS)
    return f"{value:g}"
