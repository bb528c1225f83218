"""Find the header of an edge list, and the columns that hold the ends and the weight of an edge."""

import re
from typing import NamedTuple

import numpy as np

from study.graphs.formats.columns import INDEX, IRRELEVANT, LIKE_A_WEIGHT, named_column, weight_column
from study.graphs.formats.tables.table import EMPTY, SPACE, TOP, Table
from study.graphs.request import MODELS, plain_name

_NOUN = "(?:node|vertex|vertices|id|name|label|index)*"
_STEM = "(?:node|vertex|id|name|gene|protein|user|person|city)"
_SOURCE = re.compile(f"{_NOUN}(?:source|src|from|origin){_NOUN}|{_STEM}[1aui]")
_TARGET = re.compile(f"{_NOUN}(?:target|tgt|dst|dest|destination|to){_NOUN}|{_STEM}[2bvj]")
#: These pairs name the ends in a header, but they do not show that a row is one: they could be vertices.
_SHORT_PAIRS = ("u v", "i j", "v1 v2", "row col", "row column", "tail head", "start end", "first second")
LEAVE_OUT = "Correct the line, or choose the lines to read with the setting lines=FIRST-LAST of --format."
_MOST_COLUMNS = 1000
#: What the numbers mean that pandas gives to unnamed columns.
_NUMBERED = {"0": "source", "1": "target", "2": "weight"}


class Layout(NamedTuple):
    body: Table
    ends: tuple[int, int]
    weight: int | None
    has_header: bool


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """Return the two columns that are named as the ends of an edge, or None."""
    plain = [plain_name(name) for name in names]
    sources = [column for column, name in enumerate(plain) if _SOURCE.fullmatch(name)]
    targets = [column for column, name in enumerate(plain) if _TARGET.fullmatch(name)]
    in_a_series = any(re.fullmatch(f"{_STEM}[3c]", name) for name in plain)
    return (sources[0], targets[0]) if sources and targets and not in_a_series else None


def rows_naming_ends(table: Table) -> list[int]:
    """Return the rows at the top that name the two ends of an edge."""
    ends = {row: end_columns(table.row(row)[:_MOST_COLUMNS]) for row in range(min(len(table), TOP))}
    longest = table.widths[min(1, len(table) - 1) :].max()
    return [row for row, pair in ends.items() if pair and max(pair) < longest]


def without_titles(table: Table) -> Table:
    """Return a table of numbers without the rows of text above it. Other tables are returned whole."""
    is_numeric = table.is_number(table.column(0))
    first = int(is_numeric.argmax())
    if not first or 2 * is_numeric[first:].sum() <= len(table) - first:
        return table
    # These rows may be damaged edges, such as `1 3` among commas or `l 2`.
    top = table[:first]
    has_number = (top.widths == table.width) & top.is_number(top.column(1))
    may_be_data = has_number | top.matches("^[0-9]+([ ,;]+[0-9]+)*$", top.column(0))
    return table[int(may_be_data.argmax()) if may_be_data.any() else first :]


def _recurs(table: Table, row: int) -> bool:
    """Return whether the first or the second cell of a row is also in those columns of a different row."""
    pairs = table.columns(0, 1)
    words = pairs[row][pairs[row] != EMPTY]
    return bool(np.isin(pairs[(pairs != pairs[row]).any(axis=1)], words).any())


def _is_header(table: Table, row: int) -> bool | None:
    """Return whether a row is a header, or None if it could as well be an edge."""
    names = table.row(row)
    body = table[row + 1 :][: 10 * TOP]
    # pandas numbers unnamed columns, and writes no comments. Most lists with spaces start with the edge 0 1.
    if names == ["0", "1", "2"] or (names == ["0", "1"] and table.separator != SPACE):
        return None if len(body) and not table.comments else False
    if table.is_number(table[row : row + 1].one_cell_a_row().column(0)).any():
        return names[:3] == ["", "0", "1"]
    if not names[0]:
        return True
    cells = body.columns(*range(len(names)))
    above_numbers = 2 * body.is_number(cells).sum(axis=0) > (cells != EMPTY).sum(axis=0)
    is_named = end_columns(names) is not None
    if is_named and above_numbers.any():
        return True
    if _recurs(table, row):
        return False
    # `node1,node2` need not be a header above `node3,node4`.
    has_like_names = body.matches(f"(?i)^{_STEM}", cells).any() and re.match(_STEM, plain_name(names[0]))
    if above_numbers.any() or (is_named and not has_like_names):
        return True
    return None if len(body) else False


def _header_row(table: Table) -> int | None:
    """Return the row of the header, or None if the table has none. Refuse a row that may be either."""
    stated = table.request.setting("header")
    if stated == "no":
        return None
    for row in rows_naming_ends(table):
        if stated or _is_header(table, row):
            return row
    has_index = (table.column(0) == EMPTY) & (table.widths > table.width)
    is_full = ((table.widths == table.width) & (table.width > 1)) | has_index
    row = int(is_full.argmax())
    is_header = is_full[row] and (stated or _is_header(table, row))
    if is_header is None:
        readings = {"header=yes": "if it is a header", "header=no": "if it is an edge"}
        raise table.request.ambiguity(table.lines[row], "this row could be a header or an edge", readings)
    return row if is_header else None


def _check_titles(table: Table, header: int) -> None:
    """Refuse a row above the header that could be an edge: it has numbers where the last row has them."""
    cells = table[: header + 1].columns(*range(table.width))
    last = table[-1:].columns(*range(table.width))
    is_alike = ((table.is_number(cells) == table.is_number(last)) & (cells != EMPTY)).all(axis=1)
    for row in np.flatnonzero(is_alike[:-1] & (table.widths[:header] == table.width))[:TOP].tolist():
        if table.lines[row + 1] == table.lines[row] + 1 or _recurs(table, row):
            readings = {f"lines={table.lines[header]}-": "if it is a title", "header=no": "if all are edges"}
            cause = f"this row could be an edge, but line {table.lines[header]} looks like the header"
            raise table.request.ambiguity(table.lines[row], cause, readings)


def _has_index(table: Table, body: Table) -> bool:
    """Return whether an unnamed first column labels the rows. Refuse one that may as well hold vertices."""
    if stated := body.request.setting("index"):
        return stated == "yes"
    first, second, third = body.values[body.columns(0, 1, 2)].T
    if body.width < 3 or body.comments:  # Programs that label the rows write no comments.
        return False
    # R writes no name above the labels, and pandas may write no header.
    above = table.widths[table.lines == body.lines[0] - 1]
    has_short_header = np.any(above == body.width - 1) and len(np.unique(body.column(0))) == len(body)
    counts_up = len(body) > 2 and first[0] in (0, 1) and np.all(np.diff(first) == 1) and np.ptp(third) != 0
    is_weighted_path = np.all(second[:-1] == first[1:]) and np.any(third[:-1] != second[1:])
    could_be_vertices = np.isnan(third).all() or np.all(third == abs(np.floor(third)))
    if could_be_vertices and (has_short_header or (counts_up and not is_weighted_path)):
        readings = {"index=yes": "if it does", "index=no": "if it holds vertices"}
        raise body.request.ambiguity(body.lines[0], "the first column may label the rows", readings)
    return False


def _names_and_body(table: Table) -> tuple[list[str], Table]:
    """Return the names in the header, or an empty list, and the rows of data."""
    header = _header_row(table)
    if header is None:
        # NumPy and SNAP write the header as a comment.
        names = re.findall(r"[^\s,;|#%]+", table.comments.get(table.lines[0] - 1, ""))
        body = without_titles(table)
        has_named_edges = np.any(table.widths[: len(table) - len(body)] == table.width)
        is_header = len(names) == table.width and end_columns(names)
        return names if is_header else [], table if has_named_edges else body
    _check_titles(table, header)
    names = table.row(header)
    body = table[header + 1 :]
    if [name for name in names if name][:2] == ["0", "1"]:
        return [_NUMBERED.get(name, name) for name in names], body
    # Files that were joined together repeat their header.
    return names, body[(body.columns(0, 1) != table[header : header + 1].columns(0, 1)).any(axis=1)]


def _all_names(table: Table, header: list[str], body: Table) -> list[str]:
    """Return a name for each column. An unnamed column after the two ends is the weight."""
    request = table.request
    if len(header) >= max(body.width, 2):
        return ["", *header[1:]] if request.setting("index") == "yes" else header
    index = [""] if _has_index(table, body) else []
    width = body.width - len(index)
    if not header and width > 3:
        return [""] * body.width
    names = header or ["source", "target"]
    if len(names) == 2 and width == 3:
        names = [*names, request.setting("weight") or "weight"]
    return index + names


def find_layout(table: Table) -> Layout:
    """Return the rows of an edge list, and the columns of the ends and the weight."""
    request = table.request
    if table.widths.max() > _MOST_COLUMNS:
        raise table.expected(table.widths.argmax(), f"an edge in at most {_MOST_COLUMNS} columns")
    header, body = _names_and_body(table)
    if not len(body):
        raise table.error(-1, "no edge follows the header. Check that this is the right file.")
    names = _all_names(table, header, body)
    if np.any(body.widths > len(names)):
        raise body.expected((body.widths > len(names)).argmax(), f"at most {len(names)} cells", LEAVE_OUT)
    ends = _ends(body, names)
    is_index = [bool(INDEX.fullmatch(plain_name(name))) and at < min(ends) for at, name in enumerate(names)]
    others = [column for column in range(len(names)) if column not in ends and not is_index[column]]
    numeric = [column for column in others if body.is_number(body.column(column)).any()]
    if request.format in MODELS and len(numeric) == 1:
        return Layout(body, ends, numeric[0], bool(header))
    offered = ["" if column in ends else name for column, name in enumerate(names)]
    return Layout(body, ends, weight_column(request, offered, lambda: numeric, LIKE_A_WEIGHT), bool(header))


def _ends(body: Table, names: list[str]) -> tuple[int, int]:
    """Return the columns of the two ends: those that are named so, or else the only two that can be."""
    request = body.request
    source = named_column(request, "source", names)
    target = named_column(request, "target", names)
    if source is not None or target is not None:
        if source is None or target is None or source == target:
            raise request.error(None, "the settings `source` and `target` must name two different columns.")
        return source, target
    if named := end_columns(names):
        return named
    plain = list(map(plain_name, names))
    for first, second in map(str.split, _SHORT_PAIRS):
        if first in plain and second in plain:
            return plain.index(first), plain.index(second)
    taken = (LIKE_A_WEIGHT, IRRELEVANT, INDEX)
    rest = [at for at, name in enumerate(plain) if not any(kind.fullmatch(name) for kind in taken)]
    # A third column of numbers gets a question of its own.
    if len(rest) == 2 or (rest == [0, 1, 2] and len(names) == 3 and body.is_number(body.column(2)).all()):
        return rest[0], rest[1]
    source, target = rest[:2] if len(rest) > 1 else (0, 1)
    readings = {f"source={source + 1},target={target + 1}": "or the numbers of two other columns"}
    raise request.ambiguity(None, "no header says which two columns hold the vertices", readings)
