"""Split text into rows of cells, and read the numbers in them. Most text formats are built on this.

Each distinct word is stored and converted once. A cell is the index of its word, so that the readers work
on arrays of integers and are fast on millions of rows.
"""

import csv
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.formats.libraries import read_by_library
from study.graphs.limits import MAX_EDGES, MAX_VERTICES
from study.graphs.request import Request, shown

Cells = NDArray[np.int32]

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
#: A spreadsheet's error value. Its `#` does not start a comment.
BROKEN_CELL = r"#(?:N/A|DIV/0!|NAME\?|(?:NULL|NUM|REF|VALUE)!)"
SPACE = " "
#: The index of the empty word.
EMPTY = 0
#: A header must be among this many rows at the top.
TOP = 20

_SEPARATORS = {"semicolon": ";", "bar": "|", "tab": "\t", "comma": ",", "space": SPACE}
_COMMENT = re.compile(rf"\n[ \t]*+(?!{BROKEN_CELL})((?:[#%]|//|```).*)")
_REST = r'[^"\n]{0,200}+'
#: A comment at the end of a row.
_REMARK = re.compile(rf"(?m)#(?<=[0-9][ \t]#){_REST}$|(?:#(?<!\S.)|%(?<!\S.)|//(?<!\S..))(?: {_REST})?$")
_DECIMAL_COMMAS = re.compile(r"[^\s,]+\s+[^\s,]+\s+[-+]?\d+,\d\S*|(?:[-+]?\d+(?:,\d+)?(?:\s+|$)){2,}")
_SPACED_NUMBERS = re.compile(r"(?=.*\d +[-\d])[-+.\d\s]+")
#: A matrix with more columns is over the limit of bytes.
_LONGEST_HEADER = 2**15
#: Every edge may be listed in both directions, and every vertex may have a line of its own.
_MOST_LINES = 2 * (MAX_EDGES + MAX_VERTICES)


@dataclass(frozen=True)
class Table:
    """The rows that are neither empty nor comments. They may differ in length."""

    request: Request
    separator: str
    #: The text of each comment, by its line.
    comments: dict[int, str]
    #: The distinct words as an Arrow array, and the value of each, which is NaN for text.
    words: Any
    values: NDArray[np.float64]
    cells: Cells
    #: For each row: its first cell in `cells`, its length up to the last filled cell, and its line.
    starts: NDArray[Any]
    widths: NDArray[Any]
    lines: NDArray[Any]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> Self:
        return replace(self, starts=self.starts[rows], widths=self.widths[rows], lines=self.lines[rows])

    @cached_property
    def width(self) -> int:
        """The most common length of the later rows. Rows of one cell count only if there are no others."""
        longer = self.widths[self.widths > 1]
        counts = np.bincount(longer[len(longer) // 2 :])
        return int(counts.argmax()) if len(longer) else 1

    def _taken(self, cells: Cells) -> Any:
        """Return the words of these cells as an Arrow array."""
        indices = pa.Array.from_buffers(pa.int32(), cells.size, [None, pa.py_buffer(cells.flatten())])
        return self.words.take(indices)

    def _head(self, row: int | np.integer) -> Cells:
        return self.cells[self.starts[row] :][: min(self.widths[row], _LONGEST_HEADER)]

    def texts(self, cells: Cells) -> list[str]:
        return list(self._taken(cells).to_pylist())

    def row(self, row: int | np.integer) -> list[str]:
        """Return the words of a row that may be a header."""
        return self.texts(self._head(row))

    def integers(self, row: int) -> list[int | None]:
        """Return the same cells as integers, with None for any other cell."""
        values = self.values[self._head(row)]
        return [int(value) if fits else None for value, fits in zip(values, is_whole(values), strict=True)]

    def columns(self, *columns: int) -> Cells:
        """Return these columns side by side. A row that is too short gets empty cells."""
        wanted = np.array(columns, dtype=np.int32)
        cells = self.cells.take(self.starts[:, None] + wanted, mode="clip")
        cells[self.widths[:, None] <= wanted] = EMPTY
        return cells

    def column(self, column: int) -> Cells:
        return self.columns(column).ravel()

    def is_number(self, cells: Cells) -> NDArray[np.bool_]:
        return ~np.isnan(self.values[cells])

    def matches(self, pattern: str, cells: Cells) -> NDArray[np.bool_]:
        """Return, for each cell, whether a regular expression is found in it."""
        if cells.size >= len(self.words):
            return _mask(pc.match_substring_regex(self.words, pattern))[cells]
        return _mask(pc.match_substring_regex(self._taken(cells), pattern)).reshape(cells.shape)

    def one_cell_a_row(self) -> Self:
        """Return the cells in order, as a table of one column."""
        offsets = np.repeat(self.starts - (np.cumsum(self.widths) - self.widths), self.widths)
        starts = offsets + np.arange(len(offsets))
        return replace(self, starts=starts, widths=np.ones_like(starts), lines=self.lines.repeat(self.widths))

    def error(self, row: int | np.integer, message: str) -> InputError:
        return self.request.error(self.lines[row], message)

    def expected(self, row: int | np.integer, what: str, remedy: str = "Correct the line.") -> InputError:
        """Return the error for a row that does not hold `what`."""
        found = shown(self.separator.join(self.row(row)))
        return self.error(row, f"expected {what}, found {found}. {remedy}")

    def numbers(self, cells: Cells) -> NDArray[np.float64]:
        """Return the values of cells that have one row for each row of the table, and refuse any text."""
        if not self.request.setting("decimal"):
            self._check_decimal_marks(cells)
        values = self.values[cells]
        if np.isnan(values).any():
            (word,) = self.texts(cells[np.isnan(values)][:1])
            cause = f"found {shown(word) if word else 'an empty cell'} where a finite number belongs"
            raise self.error(np.argwhere(np.isnan(values))[0, 0], f"{cause}. Correct the value.")
        return values

    def stream(self, count: int) -> NDArray[np.float64]:
        """Return all cells as exactly `count` numbers, wherever the lines are broken."""
        single = self.one_cell_a_row()
        if len(single) > count:
            raise single.error(count, f"the header calls for {count} numbers, but more follow. Correct it.")
        if len(single) < count:
            cause = f"the data ends after {len(single)} of the {count} numbers that the header calls for"
            raise self.request.error(None, f"{cause}. If the file is truncated, fetch it again.")
        return single.numbers(single.column(0))

    def _check_decimal_marks(self, cells: Cells) -> None:
        """Refuse numbers that mix points and commas, or in which a mark may separate thousands."""
        # The countries that separate cells by semicolons use the point for thousands.
        mark, other = ".," if self.separator == ";" else ",."
        if not _contains(self.words, mark):
            return
        marked = self.matches(f"^[-+0-9{other}]*[{mark}][-+0-9.,eE]*$", cells)
        grouped = self.matches(f"^[-+]?[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+([{other}][0-9]*)?$", cells)
        if marked.any() and (np.array_equal(marked, grouped) or self.matches(f"[{other}]", cells).any()):
            cause = f"a mark in {shown(self.texts(cells[marked][:1])[0])} may separate decimals or thousands"
            readings = {"decimal=point": "for numbers like 1,234.5", "decimal=comma": "for ones like 1.234,5"}
            raise self.request.ambiguity(self.lines[np.argwhere(marked)[0, 0]], cause, readings)


def is_whole(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return which values are integers that a float holds exactly."""
    return (values == np.floor(values)) & (np.abs(values) < 2**53)


def read_table(request: Request, text: str, separator: str | None = None, quoted: bool = True) -> Table:
    """Return the rows of a text. `quoted` says whether quotation marks may enclose a cell."""
    if len(text) > _MOST_LINES and text.count("\n") > _MOST_LINES:
        raise request.error(None, f"it is over the limit of {_MOST_LINES:,} lines. Use a smaller graph.")
    text, comments = _without_comments(request, text)
    if stated := re.match(r"(?i)sep=([;,|:\t])(?=\n)", text):  # Excel writes this line.
        separator = stated[1]
        text = text[stated.end() :]
    separator = separator or _SEPARATORS.get(request.setting("separator") or "") or _separator(text)
    # An empty line is put first, which makes the empty word the first one and the lines count from 1.
    split = _quoted_rows if quoted and '"' in text else _plain_rows
    with read_by_library(request, "a table"):
        rows, lines = split("\n" + text, separator)
    flat = rows.flatten() if separator == SPACE else pc.ascii_trim_whitespace(rows.flatten())
    encoded = flat.dictionary_encode()
    words = encoded.dictionary
    cells: Any = np.from_dlpack(encoded.indices)
    offsets: Any = np.from_dlpack(rows.offsets)
    values = _values(words, request.setting("decimal"))
    table = Table(request, separator, comments, words, values, cells, offsets[:-1], np.diff(offsets), lines)
    table = table[cells[offsets[1:] - 1] != EMPTY]
    if not len(table):
        raise request.error(None, "the file is empty or holds only comments. Check that it is the right one.")
    # Empty columns at the left are dropped.
    while table.widths.min() < _LONGEST_HEADER and not cells[table.starts].any():
        table = replace(table, starts=table.starts + 1, widths=table.widths - 1)
    return table


def _without_comments(request: Request, text: str) -> tuple[str, dict[int, str]]:
    """Return the text with empty lines in place of comments, and the comments by their lines."""
    if request.setting("comments") == "no" or not any(mark in text for mark in "#%/`"):
        return text, {}
    pieces = _COMMENT.split("\n" + text)
    lines = np.cumsum([piece.count("\n") + 1 for piece in pieces[:-1:2]]).tolist()
    return _REMARK.sub("", "\n".join(pieces[::2])[1:]), dict(zip(lines, pieces[1::2], strict=True))


def _separator(text: str) -> str:
    """Return the separator that most of the last rows contain. Titles at the top do not count."""
    lines = re.sub('"[^"\n]*"', "x", text.rstrip(" ,;\t\n")[-(2**16) :]).split("\n")
    lines = [line.strip(" ") for line in lines if re.search(r"[^\s,;]", line)][-200:]
    rows = [row for row in lines[len(lines) // 2 :] if re.search(r"[\s;|,]", row)] or lines[:1]
    for separator in ";|\t,":
        having = [row for row in rows if separator in row]
        if 2 * len(having) < max(len(rows), 1) or (separator == "\t" and all(",\t" in row for row in having)):
            continue
        if separator == "," and all(map(_DECIMAL_COMMAS.fullmatch, having)):
            return SPACE
        lacks_tabs = not all("\t" in row for row in lines) and len({len(row.split()) for row in lines}) == 1
        if separator == "\t" and (lacks_tabs or any(map(_SPACED_NUMBERS.fullmatch, lines))):
            return SPACE  # Tabs and spaces are mixed.
        return separator
    return SPACE


def _plain_rows(text: str, separator: str) -> tuple[Any, NDArray[Any]]:
    """Return the rows of a text, without empty cells at their ends, and the index of each one's line."""
    # pyarrow.array would import pandas, which takes as long as reading half a million edges.
    data = text.encode()
    whole = pa.StringArray.from_buffers(1, pa.py_buffer(np.array([0, len(data)], "i4")), pa.py_buffer(data))
    lines = pc.split_pattern(whole, "\n").flatten()
    if separator == SPACE:
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        rows = pc.split_pattern(pc.ascii_rtrim(lines, f" \t\v\f{separator}"), separator)
    return rows, np.arange(len(rows), dtype=np.int32)


def _quoted_rows(text: str, separator: str) -> tuple[Any, NDArray[Any]]:
    """Return the same for a text with quotation marks."""
    text = text.replace("\t", " ") if separator == SPACE else text
    lines = (line.strip(" ") + "\n" for line in text.split("\n"))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows = {}
    for row in reader:
        while row and not row[-1].strip():
            row.pop()
        rows[reader.line_num - 1] = row or [""]
    return pa.array(rows.values(), pa.list_(pa.string())), np.array(list(rows))


def _contains(words: Any, character: str) -> bool:
    """Return whether any word has this character. This is far quicker than a search in each word."""
    return bool(np.any(np.frombuffer(words.buffers()[-1], np.uint8) == ord(character)))


def _mask(booleans: Any) -> NDArray[np.bool_]:
    """Convert an Arrow array. Its own method for this would import pandas."""
    return np.from_dlpack(booleans.cast("u1")).astype(bool)


def _values(words: Any, decimal: str | None) -> NDArray[np.float64]:
    """Return the value of each word, or NaN if it is not a number."""
    if decimal:
        thousands = "," if decimal == "point" else "."
        words = pc.replace_substring_regex(words, rf"[{thousands} ]([0-9]{{3}})\b", r"\1")
        words = pc.replace_substring(words, thousands, "?")
    if _contains(words, ","):
        words = pc.replace_substring(words, ",", ".")
    is_number = pc.match_substring_regex(words, f"^{NUMBER}$")
    values = np.full(len(words), np.nan)
    values[_mask(is_number)] = np.from_dlpack(words.filter(is_number).cast("f8"))
    return values
