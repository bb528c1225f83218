"""The rudy format, `n m` and then `i j w` for each edge, and what DIMACS shares with it."""

import re

import numpy as np

from study.graphs.formats.tables.header import without_titles
from study.graphs.formats.tables.table import NUMBER, Table, is_whole
from study.graphs.graph import Graph
from study.graphs.limits import MAX_EDGES, check_size
from study.graphs.listed_edges import Listed, check_diagonal, simple_graph


def check_counts(place: str, order: int, declared: int) -> None:
    """Refuse counts of vertices or edges that are over the limits. Each edge may be counted twice."""
    check_size(place, order, declared if declared > 2 * MAX_EDGES else 0)


def numbered_edges(rows: Table, order: int, column: int = 0, may_start_at_zero: bool = False) -> Listed:
    """Return the edges of rows that have, from `column` on, two numbered vertices and perhaps a weight."""
    width = column + 3 if rows.width > column + 2 else column + 2
    if np.any(rows.widths != width):
        what = "two vertices and a weight" if width == column + 3 else "two vertices"
        raise rows.expected((rows.widths != width).argmax(), what)
    ends = rows.numbers(rows.columns(column, column + 1))
    first = 0 if may_start_at_zero and ends.min(initial=1) == 0 else 1
    wrong = (ends < first) | (ends >= first + order) | (ends != np.floor(ends))
    if wrong.any():
        cause = f"vertex {ends[wrong][0]:.15g} is out of the header's range, {first} to {first + order - 1}"
        raise rows.error(wrong.any(axis=1).argmax(), f"{cause}. Correct the line or the header.")
    weights = rows.numbers(rows.column(column + 2)) if width == column + 3 else None
    labels = range(first, first + order)
    return Listed(rows.request, labels, ends.astype(np.int32) - first, weights, rows.lines)


def counted_graph(listed: Listed, line: int, declared: int, repeats: str | None = None) -> Graph:
    """Return the graph, after checking that the header on this line counts its edges or their rows."""
    graph = simple_graph(listed, repeats)
    rows = len(listed.ends)
    loops = listed.ends[listed.is_loop, 0]
    if declared not in (rows, rows - len(loops), len(graph.edges), len(graph.edges) + len(set(loops))):
        raise listed.request.miscounted(line, declared, "edges", rows)
    return graph


def counts(table: Table) -> tuple[int, int] | None:
    """Return the two counts in the first row, or None if it is no such header. Words may follow them."""
    cells = table.row(0)
    # The header may be separated by spaces even if the rows are not.
    spaced = cells[0].split()[:2]
    if len(cells) == 1 and len(spaced) == 2 and all(word.isdecimal() and len(word) < 19 for word in spaced):
        return int(spaced[0]), int(spaced[1])
    order, declared = [*table.integers(0), None][:2]
    has_more = any(re.fullmatch(rf"{NUMBER}|[\W\d]*", cell) for cell in cells[2:])
    if order is None or declared is None or min(order, declared) < 0 or has_more:
        return None
    return order, declared


def counts_fit(table: Table) -> bool:
    """Return whether the first row counts the vertices and the pairs below it."""
    if (found := counts(table)) is None:
        return False
    order, declared = found
    if len(table) - 1 not in (declared, 2 * declared) or table.widths.max() > max(3, table.widths[0]):
        return False
    ends = table.values[table[1:].columns(0, 1)]
    first = min(ends.min(initial=1), 1)
    in_range = is_whole(ends).all() and first >= 0 and ends.max(initial=0) < first + order
    is_doubled = len(ends) != declared
    return bool(in_range and order and (not is_doubled or np.array_equal(*np.sort(ends.T))))


def could_be_counts(table: Table) -> bool:
    """Return whether the first row could be counts, perhaps above a truncated or damaged list."""
    if (found := counts(table)) is None or table.width != 2:
        return False
    order, declared = found
    ends = table.values[table[1:].columns(0, 1)]
    if order < 3 or not len(ends):
        return counts_fit(table) or declared > order >= 3
    if len(ends) == declared:
        return bool(np.mean(ends <= order) >= 0.75 or len(np.unique(table[1:].columns(0, 1))) == order)
    return bool(ends.max() <= order and (2 * declared >= len(ends) or declared > order))


def counted_entries(table: Table) -> tuple[Listed, int]:
    """Return the entries below a header `n m`, and the count m."""
    if (found := counts(table)) is None:
        raise table.expected(0, "the numbers of vertices and edges", "Check the format.")
    order, declared = found
    check_counts(table.request.place(table.lines[0]), order, declared)
    return numbered_edges(table[1:], order, may_start_at_zero=True), declared


def read_rudy(table: Table) -> Graph:
    table = without_titles(table)
    listed, declared = counted_entries(table)
    check_diagonal(listed)
    return counted_graph(listed, table.lines[0], declared)
