"""Format numbers and lists for a reader."""

import math
from collections.abc import Iterable

MISSING = "–"
BEST_KNOWN = "†"
BASELINE = "‡"
BASELINE_NOTE = f"{BASELINE} A baseline: a simple rule that a solver ought to beat."
#: What is tested, as a sentence names it.
MEASURES = {"success": "success rate", "anytime": "anytime score", "gap": "mean gap"}
#: The least and the greatest width of figures and tables, in millimetres.
WIDTHS = (70, 600)
_SMALL = 0.01


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(number: int, joint: bool = False) -> str:
    ending = "th" if number % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{'joint ' if joint else ''}{number}{ending}"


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


def as_shown(value: float) -> float:
    """Return the value that `function_value` prints."""
    return float(f"{value:.3e}") if abs(value) < _SMALL else round(value, 4)


def function_value(value: float) -> str:
    """Return four decimals, as in the paper, or four significant digits for a very small value."""
    return (
        f"{value:.3e}".replace("e-0", "e-").replace("-", "−") if 0 < abs(value) < _SMALL else fixed(value, 4)
    )


def signed(value: float, decimals: int) -> str:
    return ("+" if round(value, decimals) > 0 else "") + fixed(value, decimals)


def scientific(value: float) -> str:
    return f"{value:.2e}".replace("inf", "∞").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def percent(share: float, decimals: int = 1) -> str:
    """Return a percentage without its sign. It reads 0 or 100 only if the share is exactly 0 or 1."""
    step = 10.0**-decimals
    if 1e-12 < share * 100 <= step / 2:
        return f"<{step:.{decimals}f}"
    if 1e-9 < 100 - share * 100 <= step / 2:
        return f">{100 - step:.{decimals}f}"
    return fixed(share * 100, decimals)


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


def p_clause(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def shortened(text: str, most: int) -> str:
    """Return the text on one line, with its middle left out if it is too long."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def interval(low: float, high: float) -> str:
    """Return an interval in whole percent, rounded outwards so that it never becomes narrower."""
    ends = math.floor(100 * low + 1e-6), math.ceil(100 * high - 1e-6)
    return f"{ends[0]}–{ends[1]}" if ends[0] >= 0 else f"{signed(ends[0], 0)} to {signed(ends[1], 0)}"


def blocks(count: int, graphs: int) -> str:
    """Return the number and the name of the independent units of a test."""
    return plural(count, "graph") if count == graphs else f"{plural(count, 'block')} of related graphs"


def code_point(character: str) -> str:
    """Return the text that replaces a character that a font lacks."""
    return f"[U+{ord(character):04X}]"
