"""The top of a text or CSV table: its delimiter, its header, and where the data starts."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from study.graphs.formats.fields import find_delimiter, is_number, split
from study.graphs.formats.text import Line, Text

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2**20
_NOUN = "(?:node|vertex|vertices|id|name|label|index)*"
_SOURCE = re.compile(f"{_NOUN}(?:source|src|from|tail|start|origin|first|head){_NOUN}")
_TARGET = re.compile(f"{_NOUN}(?:target|tgt|dst|dest|destination|to|head|end|second|tail|sink){_NOUN}")
_LETTER_PAIRS = {("u", "v"), ("i", "j"), ("row", "col"), ("row", "column")}
WEIGHT = re.compile("(?:edge)?(?:weights?|w|wt|cost|value|val|distance|dist|length|capacity)")


class Row(NamedTuple):
    line: Line
    fields: list[str]


def plain_name(field: str) -> str:
    return re.sub(r"[\W_]+", "", field.lower())


@dataclass(frozen=True)
class Table:
    text: Text
    delimiter: str
    #: The first rows, titles and header included.
    rows: list[Row]
    #: Those are all the rows.
    complete: bool

    @property
    def width(self) -> int:
        """The usual number of fields."""
        widths = [len(row.fields) for row in self.rows]
        later = [width for width in widths[len(widths) // 2 :] if width > 1]
        counts = Counter(later or [width for width in widths if width > 1] or [2])
        return max(counts, key=lambda width: (counts[width], widths.count(width), width))

    def edge_header(self) -> tuple[int, int, int] | None:
        """The row that names an edge's two ends, and their columns."""
        for index, row in enumerate(self.rows[:20]):
            columns = _end_columns([plain_name(field) for field in row.fields])
            if columns and not self._is_data(index, columns):
                return index, *columns
        return None

    def _is_data(self, index: int, columns: tuple[int, int]) -> bool:
        """Vertices may be called `u`, `start` or `node1` too; but then such names recur."""
        stems = {re.sub("[0-9]+$", "", self.rows[index].fields[column]) for column in columns}
        others = [row.fields for row in self.rows if row.fields != self.rows[index].fields]
        if any(is_number(field) for field in self.rows[index].fields):
            return True
        return any(
            re.sub("[0-9]+$", "", field) in stems for fields in others for field in fields[: max(columns) + 1]
        )


def _end_columns(names: list[str]) -> tuple[int, int] | None:
    sources = [column for column, name in enumerate(names) if _SOURCE.fullmatch(name)]
    targets = [
        column for column, name in enumerate(names) if _TARGET.fullmatch(name) and [column] != sources[:1]
    ]
    if sources and targets:
        return sources[0], targets[0]
    for column in (0, 1) if names[:1] in ([""], ["id"], ["edge"], ["index"]) else (0,):
        first, second, third = [*names[column:], "", "", ""][:3]
        numbered = (
            len(first) > 1
            and first[:-1] == second[:-1]
            and first[-1] + second[-1] in ("12", "ab", "uv", "ij")
        )
        in_series = third[:-1] == first[:-1] or (first[-1:] == "a" and len(first) < 5)
        if (numbered and not in_series) or (first, second) in _LETTER_PAIRS:
            return column, column + 1
    return None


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
