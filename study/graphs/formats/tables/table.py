"""Read the delimiter and the first rows of a text or CSV table."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from study.graphs.formats.text.decoding import Line, Text
from study.graphs.formats.text.fields import find_delimiter, split

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2**20


class Row(NamedTuple):
    line: Line
    fields: list[str]


@dataclass(frozen=True)
class Table:
    text: Text
    delimiter: str
    #: The first rows, titles and header included.
    rows: list[Row]
    #: Whether `rows` has all the rows of the table.
    complete: bool

    @property
    def width(self) -> int:
        """The most common number of fields in a row."""
        widths = [len(row.fields) for row in self.rows]
        later = [width for width in widths[len(widths) // 2 :] if width > 1]
        counts = Counter(later or [width for width in widths if width > 1] or [2])
        return max(counts, key=lambda width: (counts[width], widths.count(width), width))

    def below(self, index: int) -> list[list[str]]:
        """Return the fields of the rows after this one."""
        return [row.fields for row in self.rows[index + 1 :]]


def read_table(text: Text) -> Table:
    hint = re.match(r"sep=([^\w\s]|\t)[ \t]*(?=\n)", text.content, re.IGNORECASE)  # Excel's own header.
    if hint:
        text = replace(text, content=text.content[hint.end() :])
    lines: list[Line] = []
    for line in islice(text.lines(), _SAMPLE_LINES + 1):
        lines.append(line)
        if len(lines) > 25 and line.end > _SAMPLE_CHARACTERS:
            break
    delimiter = hint[1] if hint else find_delimiter(lines)
    rows = [Row(line, fields) for line in lines if (fields := split(text, line, delimiter))]
    if not rows:
        raise text.error(text.last_line, "the file ends without any data. Check that it is the right one.")
    return Table(text, delimiter, rows, next(text.lines(lines[-1].end), None) is None)
