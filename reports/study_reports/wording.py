"""Format numbers and lists for a reader."""

import math
import re
from collections import Counter
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

MISSING = "–"
BEST_KNOWN = "†"
BASELINE = "‡"
#: The least and the greatest width of figures and tables, in millimetres.
WIDTHS = (70, 600)
#: The width of a journal's text. One of two columns has 84.
WIDTH = 160.0
_SMALL = 0.01
_OPTION = re.compile(r"(?:(?<= \()|(?<=, ))\w+=")


class Measure(NamedTuple):
    """A number that compares solvers: a share, which is printed in percent, or a rank."""

    title: str
    #: Its column in the runs and in the tables.
    column: str
    heading: str
    #: 1 if larger values are better, and -1 if smaller ones are.
    sign: int = 1
    is_rank: bool = False

    def number(self, value: float) -> str:
        return rank(value) if self.is_rank else percent(value)

    def show(self, value: float) -> str:
        return self.number(value) if self.is_rank else f"{percent(value)}%"

    def interval(self, low: float, high: float) -> str:
        if not self.is_rank:
            return interval(low, high)
        joint = "–" if low >= 0 else " to "
        return f"{fixed(math.floor(10 * low) / 10, 1)}{joint}{math.ceil(10 * high) / 10}"


#: The values of `--measure`.
MEASURES = {
    "success": Measure("success rate", "success", "Success (%)"),
    "anytime": Measure("anytime score", "anytime", "Anytime (%)"),
    "gap": Measure("mean rank by gap", "mean_rank", "Mean rank", sign=-1, is_rank=True),
}
MEAN_GAP = Measure("mean gap", "loss", "Mean gap (%)", sign=-1)
TARGETS = Measure("share of targets reached", "targets", "Targets reached (%)")


def is_narrow(width: float) -> bool:
    """Return whether a width in millimetres is that of one column of two."""
    return width < 120


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(number: int, joint: bool = False) -> str:
    ending = "th" if number % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{'joint ' if joint else ''}{number}{ending}"


def solver_name(label: str, baselines: Container[str]) -> str:
    return label + BASELINE if label in baselines else label


def optimum_standing(kind: str, source: str) -> str:
    return f"{kind} ({source})" if source else kind


def part_of(count: int, total: int, noun: str) -> str:
    return f"every {noun}" if count == total else f"{count:,} of {plural(total, noun)}"


def listed(names: Iterable[str], most: int = 6, conjunction: str = "and") -> str:
    """Return 'a, b and c', or the first few names and the number of the others."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f" {conjunction} ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def fixed(value: float, decimals: int) -> str:
    if math.isnan(value):
        return MISSING
    if abs(value) >= 1e9:
        return scientific(value)
    # Equal means that were summed in different orders must print alike.
    return f"{round(value, 9):z.{decimals}f}".replace("-", "−")


def function_value(value: float) -> str:
    """Return four decimals, as in the paper, or four significant digits for a very small value."""
    return (
        f"{value:.3e}".replace("e-0", "e-").replace("-", "−") if 0 < abs(value) < _SMALL else fixed(value, 4)
    )


def rank(value: float) -> str:
    return fixed(value, 2)


def signed(value: float, decimals: int) -> str:
    return ("+" if round(value, decimals) > 0 else "") + fixed(value, decimals)


def scientific(value: float) -> str:
    """Return a number in the form of CEC's tables, such as 1.23e+02."""
    if math.isnan(value):
        return MISSING
    return f"{value:.2e}".replace("inf", "∞").replace("-", "−") if value else "0"


def short_number(value: float) -> str:
    """Return a tolerance in short, such as 0.5 or 1e−8."""
    return re.sub(r"e-0?", "e−", f"{value:.3g}")


def percent(share: float, decimals: int = 1) -> str:
    """Return a percentage without its sign. It reads 0 or 100 only if the share is exactly 0 or 1."""
    step = 10.0**-decimals
    if 1e-12 < share * 100 <= step / 2:
        return f"<{step:.{decimals}f}"
    if 1e-9 < 100 - share * 100 <= step / 2:
        return f">{100 - step:.{decimals}f}"
    return fixed(share * 100, decimals)


def gap_percent(gap: float) -> str:
    """Return a gap in percent without its sign, in a few digits at any size."""
    if gap < 100:
        return percent(gap, 2 if gap < 0.0995 else 1 if gap <= 1 else 0)
    return scientific(100 * gap)


def whole(value: float) -> str:
    return f"{value:,.0f}" if abs(value) < 1e9 else fixed(value, 0)


def exact(value: float) -> str:
    """Return an optimum with up to ten significant digits, which tell it from its neighbours."""
    return MISSING if math.isnan(value) else f"{value:z.10g}".replace("-", "−")


def duration(seconds: float) -> str:
    if 0 < seconds < 0.0005:
        return "<0.001"
    return fixed(seconds, 3 if seconds < 10 else 1)


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else fixed(p, 3)


def shortened(text: str, most: int) -> str:
    """Return the text on one line, with its middle left out if it is too long."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def abbreviated(labels: Iterable[str], fit: Callable[[str], str]) -> dict[str, str]:
    """Return each label as `fit` shortens it, with a number at its end where two would be the same."""
    short = {label: fit(label) for label in labels}
    # The labels of a sweep differ in the options' values, so the options' names are left out first.
    if any(_OPTION.search(label) and "…" in text for label, text in short.items()):
        short = {label: fit(_OPTION.sub("", label)) for label in short}
    uses = Counter(short.values())
    return {
        label: text if uses[text] == 1 else fit(f"{label} #{number}")
        for number, (label, text) in enumerate(short.items(), 1)
    }


def interval(low: float, high: float) -> str:
    """Return an interval in whole percent, rounded outwards so that it never becomes narrower."""
    ends = math.floor(100 * low + 1e-6), math.ceil(100 * high - 1e-6)
    return f"{ends[0]}–{ends[1]}" if ends[0] >= 0 else f"{signed(ends[0], 0)} to {signed(ends[1], 0)}"


def code_point(character: str) -> str:
    """Return the text that replaces a character that a font lacks."""
    return f"[U+{ord(character):04X}]"


class Terms(NamedTuple):
    """How a report speaks of gaps and of groups of functions."""

    gap: str
    #: The unit of a gap in print, the factor that converts to it, and the format of a gap without its unit.
    unit: str
    factor: int
    number: Callable[[float], str]
    landscape: str

    @property
    def heading(self) -> str:
        return f"{self.gap} ({self.unit})" if self.unit else self.gap

    def show(self, gap: float) -> str:
        return self.number(gap) + self.unit


RELATIVE_TERMS = Terms("gap", "%", 100, gap_percent, "landscape")
MINIMISED_TERMS = Terms("error", "", 1, scientific, "group")
