"""Split lines into fields, and read numbers with a decimal point or comma."""

import csv
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from study.graphs.formats.text.decoding import NUMBER, Line, Text, integer, shown

BLANKS = " "

_NUMERIC = re.compile(rf"{NUMBER}|[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_NUMBERS = re.compile(rf"(?:{NUMBER}\n)*+")
_DECIMAL_COMMA_ROW = re.compile(
    r"\s*[^\s,]+\s+[^\s,]+\s+[-+]?\d+,\d\S*\s*|\s*(?:[-+]?\d+(?:,\d+)?(?:\s+|$)){2,}"
)
_QUOTED = re.compile(r'"[^"]*"')
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# What networkx's write_edgelist puts after the two ends.
_ATTRIBUTES = re.compile(r"\{(?:'.*)?\}\s*$")
_OTHER_ATTRIBUTE = re.compile(r"(?:\{|, )'(?!weight')([^']*)': ")
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,})]*)")


def is_number(token: str) -> bool:
    return _NUMERIC.fullmatch(token.replace(",", ".")) is not None


def number_or_text(token: str) -> float | str:
    """Return the token as a float, or unchanged if it is not a number."""
    return float(token) if re.fullmatch(NUMBER, token) else token


def counts_up(fields: list[str]) -> bool:
    """Return whether the fields are 0, 1, 2, … or 1, 2, 3, …."""
    return any(list(map(integer, fields)) == list(range(first, first + len(fields))) for first in (0, 1))


def ignored_attribute(line: Line) -> str | None:
    """Return the first networkx edge attribute on the line that `split` drops, or None."""
    attributes = _ATTRIBUTES.search(line.text)
    other = _OTHER_ATTRIBUTE.search(attributes[0]) if attributes else None
    return other[1] if other else None


def _has_empty_corner(lines: Sequence[Line]) -> bool:
    """Return whether tab-separated rows have a header whose first field is empty."""
    last = lines[-1].text
    return not last[0].isspace() and any(
        line.text[0] == "\t"
        and line.text.count("\t") == last.count("\t") > 1
        and all(
            not row.text[0].isspace() and row.text.count("\t") == last.count("\t") for row in lines[at + 1 :]
        )
        for at, line in enumerate(lines[:20])
    )


def find_delimiter(lines: Sequence[Line]) -> str:
    """Return the delimiter of a table. Only the later lines count, because a title may come first."""
    if _has_empty_corner(lines):
        return "\t"
    rows = [_QUOTED.sub("x", _ATTRIBUTES.sub("", line.text)).strip(" ") for line in lines[len(lines) // 2 :]]
    rows = [row for row in rows if re.search(r"[\s;|,]", row)] or [line.text for line in lines[:1]]
    for delimiter in ";|\t,":
        having = [row for row in rows if delimiter in (row.strip() if delimiter == "\t" else row)]
        if 2 * len(having) <= len(rows):
            continue
        if delimiter == "\t" and all(is_number(token) for row in having for token in row.split()):
            return BLANKS
        if delimiter == "\t" and len(having) < len(rows) and len({len(row.split()) for row in rows}) == 1:
            return BLANKS  # Tabs on some lines and spaces on others.
        if delimiter == "\t" and all(re.search(r",\s*\t", row) for row in having):
            continue
        if delimiter == "," and all(map(_DECIMAL_COMMA_ROW.fullmatch, having)):
            return BLANKS
        return delimiter
    return BLANKS


def split(text: Text, line: Line, delimiter: str, keep: int = 0) -> list[str]:
    """Return the fields of a line without quotes or padding.

    Empty fields at the end are dropped, except among the first `keep`.
    """
    row = line.text
    if "{" in row and (attributes := _ATTRIBUTES.search(row)):
        weight = _WEIGHT_ATTRIBUTE.search(attributes[0])
        row = row[: attributes.start()] + (weight[1] if weight else "1")
    if '"' in row:
        if row.count('"') % 2:
            raise text.error(line.number, "a quotation mark is not closed. Keep each row on one line.")
        row = row.strip().replace("\t", " ") if delimiter == BLANKS else row
        try:
            fields = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise text.error(line.number, f"the row cannot be split ({error}). Check its quotes.") from None
    elif delimiter == BLANKS:
        return row.split()
    else:
        fields = row.split(delimiter)
    fields = [field.strip() for field in fields]
    while len(fields) > keep and not fields[-1]:
        fields.pop()
    return fields


class Decimals:
    """A reader for the numbers of one file, which may use a decimal point or a decimal comma."""

    def __init__(self, text: Text, delimiter: str) -> None:
        self._text = text
        #: The likely thousands separator: countries that delimit by semicolons use the point for it.
        self._suspect = "." if delimiter == ";" else ","
        self._first: dict[str, tuple[int, str]] = {}
        self._surely_decimal: set[str] = set()

    def read(self, tokens: Sequence[str], lines: Sequence[int]) -> NDArray[np.float64]:
        """Convert tokens to floats, and record their decimal marks. `lines` has each token's line number."""
        joined = "\n".join([*tokens, ""])
        for mark in ".,":
            if mark in joined and mark not in self._surely_decimal:
                marked = [(line, token) for line, token in zip(lines, tokens, strict=True) if mark in token]
                self._first.setdefault(mark, marked[0])
                if not all(_THOUSANDS.fullmatch(token) for _, token in marked):
                    self._surely_decimal.add(mark)
        joined = joined.replace(",", ".")
        if not _NUMBERS.fullmatch(joined):
            for line, token in zip(lines, tokens, strict=True):
                if not re.fullmatch(NUMBER, token.replace(",", ".")):
                    found = shown(token) if token else "an empty field"
                    raise self._text.error(
                        line, f"found {found} where a finite number belongs. Correct the value."
                    )
        return np.array(joined.split(), dtype=np.float64)

    def saw_point(self, line: int, token: str) -> None:
        """Record a number with a decimal point that was converted without `read`."""
        self._first.setdefault(".", (line, token))

    def check(self) -> None:
        """Refuse a file that mixes points and commas, or whose mark might be a thousands separator."""
        if len(self._first) == 2:
            (early_line, early), (line, token) = sorted(self._first.values())
            raise self._text.error(
                line,
                f"{shown(token)} and {shown(early)} on line {early_line} mix points and commas. "
                "Use one decimal mark, and no thousands separators.",
            )
        if self._suspect in self._first and self._suspect not in self._surely_decimal:
            line, token = self._first[self._suspect]
            raise self._text.error(
                line,
                f"{shown(token)} is ambiguous: it may have a decimal mark or a thousands separator. "
                f"Write {token.replace(self._suspect, '')} or {token}0.",
            )
