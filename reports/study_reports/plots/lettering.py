"""Fit names into the room that a figure has for them."""

from collections.abc import Container, Iterable
from functools import cache

from matplotlib import font_manager

from study_reports.wording import abbreviated, code_point, shortened

# Both ship with matplotlib, so figures are the same everywhere.
FONTS = ["STIXGeneral", "DejaVu Sans"]
SIZE = 9
_BOLD = 1.12


def printable(names: Iterable[str], room: float, bold: Container[str] = ()) -> dict[str, str]:
    """Return each name fitted into `room` points, with a number added where two would be the same."""
    return abbreviated(names, lambda name: fitted(name, room / (_BOLD if name in bold else 1)))


def fitted(name: str, room: float) -> str:
    """Return the name in characters that the fonts have, without its middle if it is wider than `room`."""
    spelt = "".join(c if c.isspace() or _advance(c) is not None else code_point(c) for c in name)
    candidates = (shortened(spelt, length) for length in range(int(room), 3, -1))
    return next((text for text in candidates if text_width(text) <= room), shortened(spelt, 3))


def text_width(text: str) -> float:
    return sum(_advance(character) or 0.0 for character in text)


@cache
def _advance(character: str) -> float | None:
    """Return the character's width in points, or None if no font has it."""
    for family in FONTS if character.isprintable() else []:
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        if font.get_char_index(ord(character)):
            font.set_size(SIZE, 72)
            return font.load_char(ord(character)).linearHoriAdvance / 65536
    return None
