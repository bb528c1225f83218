"""Decide which formats a table fits: rudy, a matrix, or an edge list."""

import numpy as np

from study.errors import InputError
from study.graphs.formats.benchmarks.rudy import rudy_sizes
from study.graphs.formats.tables.adjacency import has_row_labels, with_blanks_filled
from study.graphs.formats.tables.header import find_header
from study.graphs.formats.tables.table import Row, Table
from study.graphs.formats.text.decoding import integer
from study.graphs.formats.text.edge_rows import read_rows
from study.graphs.formats.text.fields import is_number


def fitting_formats(table: Table, hint: str | None) -> list[str]:
    """Return the formats that a table without a format mark could be in."""
    table = with_blanks_filled(table)
    if table.complete and has_row_labels(table):
        return ["adjacency-matrix"]
    if find_header(table):
        return ["edge-list"]
    rows = [row for row in table.rows if is_number(row.fields[0])]
    width = table.width
    if width > 3 or (width == 3 and len(table.rows) == 2 and not table.rows[0].fields[0]):
        return ["adjacency-matrix"]
    if not rows:
        return ["edge-list"]
    first, *rest = rows
    if sizes := rudy_sizes(first.fields) or rudy_sizes(first.line.text.split()):
        ends = sorted(integer(field) or 0 for row in rest for field in row.fields[:2])
        # If most vertices exceed the first number, the row is probably an edge that lacks its weight.
        if width == 3 and rest and len(rest[0].fields) == 3 and ends[len(ends) // 4] <= sizes[0]:
            return ["rudy"]
        if width == 2 and (counted := _counted_pairs(table, first, *sizes)):
            return counted
    if width == 2 and rest and len(first.fields) == 3 and first.fields[0] == first.fields[1]:
        return ["matrix-market"]  # Without its banner.
    is_square = width == 3 and first.fields[:1] == first.fields[1:2]
    if is_square and (hint == "matrix-market" or _counts_entries(table, first, rest)):
        return ["matrix-market"]
    return _small_square(rows) if table.complete else ["edge-list"]


def _counts_entries(table: Table, first: Row, rest: list[Row]) -> bool:
    """Return whether the first row is `n n m` above at most m entries, and not a loop at vertex n."""
    order, declared = integer(first.fields[0]), integer(first.fields[-1])
    if not order or declared is None or (declared and not rest):
        return False
    in_range = all(0 < (integer(field) or 0) <= order for row in rest for field in row.fields[:2])
    return in_range and sum(1 for _ in table.text.lines(first.line.end)) <= declared


def _counted_pairs(table: Table, first: Row, order: int, declared: int) -> list[str]:
    """Return the formats that fit if the first pair of numbers may be a header `n m`; else none."""
    sample = [
        integer(field) for row in table.rows if row.line.number > first.line.number for field in row.fields
    ]
    strays = sum(vertex is None or not 0 <= vertex <= order for vertex in sample)
    if order < 1 or (strays and (order < 3 or declared <= order or 4 * strays > len(sample))):
        return []
    try:
        ends = read_rows(table.text, first.line.end, 2, table.delimiter).numbers()
    except InputError:
        return ["rudy", "edge-list"] if declared > order + 1 and len(sample) > 20 and not strays else []
    highest = ends.max(initial=0)
    if highest <= order and len(ends) in (declared, 2 * declared):
        if declared > order + 1 and ends.min() == 0 and highest < order and len(ends) == declared:
            return ["edge-list"]  # The edge-list reader accepts such a header.
        return ["rudy"] if declared > order + 1 and ends.min() >= 1 else ["rudy", "edge-list"]
    if order < highest < declared == len(ends):  # The count fits, but a vertex is out of range.
        return ["rudy", "edge-list"]
    # A header over a truncated list would look like an edge to the highest vertex.
    cut_short = highest <= order < declared - 1 and len(ends) > 3
    return ["rudy", "edge-list"] if cut_short or (order > 2 and len(ends) == 0) else []


def _small_square(rows: list[Row]) -> list[str]:
    """Return the formats that fit a short table. A 2 by 2 or 3 by 3 table may be edges or a matrix."""
    cells = [row.fields for row in rows]
    if (
        len(cells) > 2
        and cells[0] in (["0", "1", "2"], ["1", "2", "3"], ["0", "1"])
        and len(cells) == len(cells[0]) + 1
    ):
        return (
            ["adjacency-matrix", "edge-list"]
            if _small_square(rows[1:]) == ["adjacency-matrix"]
            else ["edge-list"]
        )
    if len(cells) > 1 and len(cells[0]) == 1:  # The size above the matrix.
        cells = cells[1:] if integer(cells[0][0]) == len(cells) - 1 else cells
    if not all(len(fields) == len(cells) and all(map(is_number, fields)) for fields in cells):
        return ["edge-list"]
    matrix = np.array([[float(field.replace(",", ".")) for field in fields] for fields in cells])
    hollow, symmetric = not matrix.diagonal().any(), np.array_equal(matrix, matrix.T)
    if (hollow and symmetric) or np.isin(matrix, (0, 1)).all():
        return ["adjacency-matrix"]
    if len(matrix) == 3 and hollow:
        return ["adjacency-matrix"] if np.count_nonzero(matrix) < 6 else ["edge-list", "adjacency-matrix"]
    return ["edge-list", "adjacency-matrix"] if len(matrix) == 3 and symmetric else ["edge-list"]
