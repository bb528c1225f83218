"""Find the header of an edge list, and the columns that hold the ends of an edge."""

import re
from typing import NamedTuple

from study.graphs.formats.tables.table import Table
from study.graphs.formats.text.decoding import integer, shown
from study.graphs.formats.text.fields import counts_up, is_number

_NOUN = "(?:node|vertex|vertices|id|name|label|index)*"
_SOURCE = re.compile(f"{_NOUN}(?:source|src|from|tail|start|origin|first|head){_NOUN}")
_TARGET = re.compile(f"{_NOUN}(?:target|tgt|dst|dest|destination|to|head|end|second|tail|sink){_NOUN}")
_LETTER_PAIRS = {("u", "v"), ("i", "j"), ("row", "col"), ("row", "column")}
#: Column names that are hardly ever the names of vertices, unlike `head`, `u` or `TSC1`.
CLEAR_END = re.compile(f"{_NOUN}(?:source|src|from|origin|target|tgt|dst|dest|destination|to){_NOUN}")
CLEAR_STEM = re.compile("node|vertex|id|name|gene|protein|user|person|city")
_DEFAULT_STEM = re.compile("v|x|var|col|column")
_INDEX = re.compile("|unnamed[0-9]+|index|id|edge|edgeid|no|nr")
WEIGHT = re.compile("(?:edge)?(?:weights?|w|wt|cost|value|val|distance|dist|length|capacity)")
IF_AN_EDGE = "If it is an edge, put a header above it that names the columns source and target."


class Header(NamedTuple):
    row: int
    names: list[str]
    source: int
    target: int
    #: What was guessed, for a warning.
    doubt: str = ""


def plain_name(field: str) -> str:
    """Return the field in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", field.lower())


def find_header(table: Table) -> Header | None:
    """Return the header among the first rows, or None if there is none."""
    for index in range(min(len(table.rows), 20)):
        names = _names(table, index)
        header = _by_names(table, index, names) or _by_position(table, index, names)
        if header and not any(_is_edge(table, above, header) for above in range(index)):
            return header
    return None


def could_be_edge(fields: list[str], body: list[list[str]]) -> bool:
    """Return whether the row has the length of the body's rows, and numbers where they have numbers."""
    rows = [row for row in body if len(row) == len(fields) > 1]
    return bool(rows) and all(
        is_number(field) or 2 * sum(is_number(row[column]) for row in rows) <= len(rows)
        for column, field in enumerate(fields)
    )


def recurs(fields: list[str], body: list[list[str]]) -> bool:
    """Return whether a word in the first two fields occurs again as a vertex in the body."""
    return any(field in row[:2] for field in fields[:2] if not is_number(field) for row in body)


def _is_edge(table: Table, index: int, header: Header) -> bool:
    """Return whether this row, which stands above a possible header, is an edge and not a title."""
    fields = table.rows[index].fields
    others = [row for row in table.below(index) if row != header.names]
    if len(fields) == len(header.names) > 1 and (recurs(fields, others) or all(map(is_number, fields[:2]))):
        return True
    return bool(header.doubt) and could_be_edge(fields, others)


def _names(table: Table, index: int) -> list[str]:
    """Return a row's fields, adding the empty one that R and printed tables omit above the row numbers."""
    (line, fields), body = table.rows[index], table.below(index)
    if len(fields) < 2 or not body or any(len(row) != len(fields) + 1 for row in body):
        return fields
    quoted = line.text[0] == table.rows[-1].line.text[0] == '"' and all(row[0].isdigit() for row in body)
    indented = line.text[0] == " " and counts_up([row[0] for row in body])
    return ["", *fields] if quoted or indented else fields


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """Return the columns of the two ends of an edge, or None if these plain names do not show them."""
    sources = [column for column, name in enumerate(names) if _SOURCE.fullmatch(name)]
    targets = [
        column for column, name in enumerate(names) if _TARGET.fullmatch(name) and [column] != sources[:1]
    ]
    if sources and targets:
        return sources[0], targets[0]
    for column in (0, 1) if _INDEX.fullmatch(names[0]) else (0,):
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


def _by_names(table: Table, index: int, names: list[str]) -> Header | None:
    """Return a header if the row names the two ends, and its words are not vertices such as `u` or `TSC1`."""
    plain = list(map(plain_name, names))
    columns = end_columns(plain)
    if columns is None or any(map(is_number, names)):
        return None
    header = Header(index, names, *columns, _index_doubt(table, index, names))
    body = [row for row in table.below(index) if row != table.rows[index].fields]
    ends, has_weight = [plain[column] for column in columns], any(map(WEIGHT.fullmatch, plain[2:]))
    is_clear = all(CLEAR_END.fullmatch(end) or CLEAR_STEM.fullmatch(end[:-1]) for end in ends)
    if not is_clear and not has_weight and (len(names) > 20 or _heads_matrix(names, body)):
        return None
    if body and max(columns) >= max(map(len, body)) > 1:
        return None  # A title, such as `From Ayr to Bath`.
    vertices = [field for row in body for field in row[: max(columns) + 1]]
    stems = {re.sub("[0-9]+$", "", names[column]) for column in columns}
    if not has_weight and any(re.sub("[0-9]+$", "", vertex) in stems for vertex in vertices):
        return None
    stem = ends[0][:-1] if ends[0][:-1] == ends[1][:-1] else ""
    if (
        CLEAR_STEM.fullmatch(stem)
        and not has_weight
        and any(vertex.lower().startswith(stem) for vertex in vertices)
    ):
        return None
    edges = [row for row in body if len(row) > 1] or [row.fields for row in table.rows[:index]]
    if is_clear or has_weight or (edges and not could_be_edge(names, edges)):
        return header
    if (stem and not _DEFAULT_STEM.fullmatch(stem)) or max(map(len, [*ends, *vertices])) == 1:
        return None
    return header._replace(doubt=f"this row is taken as a header. {IF_AN_EDGE}")


def _by_position(table: Table, index: int, names: list[str]) -> Header | None:
    """Return the header of a data frame with any column names. Its index column identifies it."""
    body, plain = table.below(index), list(map(plain_name, names))
    if not body or len(names) != table.width:
        return None
    if names in (["0", "1"], ["0", "1", "2"]) and not any(is_number(end) for row in body for end in row[:2]):
        return Header(index, names, 0, 1, f"this row is taken as a header. {IF_AN_EDGE}")
    last = len(names) - 2 - bool(WEIGHT.fullmatch(plain[-1]))
    first = next((column for column in range(last) if not _INDEX.fullmatch(plain[column])), last)
    rest = names[first:]
    if first < 1 or len(rest) > 3 or _heads_matrix(names, body):
        return None
    if any(map(is_number, rest)) and not counts_up(rest[:2]):
        return None
    if names[0] and not counts_up([row[0] for row in body]):
        return None
    doubt = _index_doubt(table, index, names)
    if names[0] or not counts_up([row[0] for row in body]):
        doubt = (
            f"the ends of the edges are taken from the columns {shown(rest[0])} and {shown(rest[1])}. "
            "To choose others, name them source and target."
        )
    return Header(index, names, first, first + 1, doubt)


def _index_doubt(table: Table, index: int, names: list[str]) -> str:
    """Return the warning for an index column that has no name, or an empty string."""
    if names == table.rows[index].fields:
        return ""
    return "the first column has no name here and is taken as row numbers. If it is not, name every column."


def _heads_matrix(names: list[str], body: list[list[str]]) -> bool:
    """Return whether the row names or the diagonal show the start of a square matrix."""
    skip = int(not names[0])
    if not 0 < len(body) <= len(names) - skip or len(names) < 3:
        return False
    diagonal = ["".join(row[at + skip : at + skip + 1]) for at, row in enumerate(body)]
    is_hollow = (skip or len(body) > 1) and all(not cell or integer(cell) == 0 for cell in diagonal)
    return bool(is_hollow) or all(row[0] in names[1:] for row in body)
