"""Divide a table into floats that fit a page.

The division counts characters and lines. LaTeX then measures each float, and shrinks it to the line if it
must. `longtable` cannot be used, because it fails in a two-column article.
"""

import math
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from study_reports.tables.model import Column, Table
from study_reports.wording import WIDTH, is_narrow, shortened

#: The characters that fit a millimetre in type of 7 pt, and the width of one column of two.
_PER_MILLIMETRE = 0.74
_COLUMN = 84
#: The space between two columns, in characters.
_PADDING = 1.4
_SHORT_HEADING = 7
_MOST_LINES = 38
MOST_LISTED = 40
#: A text is wrapped at this length, and loses its middle beyond the next.
_LINE = 26
_LONGEST = 400


class Cell(NamedTuple):
    lines: list[str]
    is_bold: bool = False


class Float(NamedTuple):
    #: A letter for each column, as `tabular` takes them.
    alignment: str
    headings: list[Cell]
    rows: list[list[Cell]]
    #: How many of the last rows are totals.
    totals: int
    spans_columns: bool


def floats(table: Table, width: float = WIDTH) -> list[Float]:
    """Return the floats of a table in a report of this width. One for a column leaves out the details."""
    columns = [column for column in table.columns if not (column.detail and is_narrow(width))]
    count = min(len(table), MOST_LISTED) if table.is_list else len(table)
    cells = [_cells(column, count) for column in columns]
    widths = [_PADDING + max(len(line) for cell in each for line in cell.lines) for each in cells]
    found = []
    for part in _parts(
        widths, min(table.stub, len(columns)), _PER_MILLIMETRE * (WIDTH if is_narrow(width) else width)
    ):
        alignment = "".join("l" if columns[place].numbers is None else "r" for place in part)
        headings, *rows = map(list, zip(*(cells[place] for place in part), strict=True))
        spans = sum(widths[place] for place in part) > _PER_MILLIMETRE * _COLUMN
        *first, last = _pages(rows)
        found += [Float(alignment, headings, page, 0, spans) for page in first]
        found.append(Float(alignment, headings, last, table.totals if count == len(table) else 0, spans))
    return found


def _cells(column: Column, count: int) -> list[Cell]:
    """Return the heading and the first entries of a column, broken into lines."""
    is_text = column.numbers is None
    entries = [
        Cell(
            textwrap.wrap(shortened(text, _LONGEST), _LINE) or [""] if is_text else [text],
            column.is_bold(row),
        )
        for row, text in enumerate(column.texts[:count])
    ]
    words = [min(len(word), _LINE) for word in column.heading.replace("-", "- ").split()]
    room = max(_SHORT_HEADING, *words, *(len(line) for cell in entries for line in cell.lines))
    return [Cell(textwrap.wrap(column.heading, room)), *entries]


def _parts(widths: list[float], stub: int, room: float) -> list[list[int]]:
    """Return the columns of as few equal parts as fit the room. Each part begins with the stub."""
    rest = list(range(stub, len(widths)))
    parts: list[list[int]] = [[]]
    for count in range(1, len(rest) + 1):
        size = math.ceil(len(rest) / count)
        parts = [rest[start : start + size] for start in range(0, len(rest), size)]
        if all(sum(widths[:stub]) + sum(widths[place] for place in part) <= room for part in parts):
            break
    return [[*range(stub), *part] for part in parts]


def _pages(rows: list[list[Cell]]) -> Iterator[list[list[Cell]]]:
    page: list[list[Cell]] = []
    used = 0
    for row in rows:
        height = max(len(cell.lines) for cell in row)
        if page and used + height > _MOST_LINES:
            yield page
            page = []
            used = 0
        page.append(row)
        used += height
    yield page
