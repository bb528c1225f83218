"""Warn about rows that were read as edges, but may be a header, a title or counts."""

import re

import numpy as np
from numpy.typing import NDArray

from study.graphs.formats.tables.header import CLEAR_END, CLEAR_STEM, end_columns, plain_name
from study.graphs.formats.tables.table import Table
from study.graphs.formats.text.edge_rows import Rows

_TITLE = re.compile("graph|network|table|figure|instance|example|data|dataset|edges?|nodes|vertices", re.I)
_NAME_THE_COLUMNS = "put a header above it that names the columns source and target"


def check_stray_headers(rows: Rows, is_explicit: bool) -> None:
    """Refuse or warn about a header below the top, as in a file that was sorted or concatenated."""
    names = list(map(plain_name, rows.tokens))
    codes = [~code for code, name in enumerate(names) if CLEAR_END.fullmatch(name)]
    series = {~code: name for code, name in enumerate(names) if CLEAR_STEM.match(name)}
    if len(series) == 2 and end_columns(sorted(series.values())):  # Such as `node1` and `node2`.
        codes += series
    if len(codes) < 2:
        return
    named = np.isin(rows.ends, codes)
    for row in np.flatnonzero(named.all(axis=1))[:1]:
        if is_explicit or named.sum() > 2 * named.all(axis=1).sum():
            rows.text.warn(rows.lines[row], "this row is taken as an edge. If it is a header, remove it.")
        else:
            raise rows.text.error(
                rows.lines[row],
                "this looks like a header among the edges. Keep one header, above all of them; "
                "if it is an edge, say that the format is edge-list.",
            )


def check_commented_header(table: Table, start: int) -> None:
    """Warn if a comment names the columns in another order. NumPy writes headers as comments."""
    above = table.text.content[:start].rstrip()
    comment = above.rpartition("\n")[2].strip()
    names = [plain_name(word) for word in re.findall(r"\w+", comment)]
    if comment[:1] in "#%/" and len(names) == table.width == 3 and 2 in (end_columns(names) or ()):
        table.text.warn(
            table.text.line_at(len(above)),
            "this comment is ignored, and the third column is taken as the weight. "
            "To make it the header, remove the comment mark.",
        )


def check_first_names(rows: Rows, first: str, ends: NDArray[np.int64]) -> None:
    """Warn if the first edge may be a header or a title. `first` is its first vertex."""
    shared = np.isin(ends, ends[0])
    stands_apart = not (shared.any(axis=1) & (ends != ends[0]).any(axis=1)).any() and not shared.all()
    if stands_apart or (_TITLE.fullmatch(first) and (ends == ends[0, 0]).sum() == 1):
        rows.text.warn(
            rows.lines[0],
            "this row is taken as an edge. If it is a header, name the columns source and target; "
            "if it is a title, remove it.",
        )


def check_first_numbers(table: Table, rows: Rows, pairs: NDArray[np.int64], is_explicit: bool) -> None:
    """Warn if the first row may be column numbers or counts, or the first column row numbers.

    `pairs` has the edges, with the vertex numbers of the file.
    """
    fields = next(row.fields for row in table.rows if row.line.number >= rows.lines[0])
    numbers_columns = fields == ["0", "1", "2"] or (fields == ["0", "1"] and not (pairs[1:] == 0).any())
    may_count = not is_explicit and (len(fields) == 2 or pairs[0, 1] == len(pairs) - 1)
    if numbers_columns or (may_count and _looks_like_sizes(pairs)):
        meaning = "numbers the columns, as pandas does" if numbers_columns else "counts vertices and edges"
        remedy = "remove it" if numbers_columns else "check that the file is whole and name the format rudy"
        rows.text.warn(
            rows.lines[0],
            f"this row is taken as an edge. If it {meaning}, {remedy}; if not, {_NAME_THE_COLUMNS}.",
        )
    if _looks_indexed(pairs, rows.weights):
        rows.text.warn(
            rows.lines[0],
            "the first column counts the rows, but is taken as a vertex and the third as the weight. "
            "To settle it, give the columns a header, such as id,source,target or source,target,weight.",
        )


def _looks_like_sizes(pairs: NDArray[np.int64]) -> bool:
    """Return whether the first pair could be `n m` above a list with a wrong length or vertex."""
    (order, declared), rest = pairs[0].tolist(), pairs[1:]
    if order < 3:
        return False
    if rest.max() <= order:
        return bool(2 * declared > len(rest) or declared > order)
    counts_rows = len(rest) in (declared, 2 * declared)
    if counts_rows and len(np.unique(rest)) == order:
        return True
    return bool((counts_rows or declared > rest.max()) and np.mean(rest <= order) >= 0.75)


def _looks_indexed(pairs: NDArray[np.int64], weights: NDArray[np.float64]) -> bool:
    """Return whether the columns look like a row number and two ends, and not like a weighted path."""
    first, second = pairs.T
    if len(pairs) < 3 or first[0] not in (0, 1) or np.any(np.diff(first) != 1):
        return False
    could_be_vertices = np.all((weights >= 0) & (weights % 1 == 0)) and np.ptp(weights) > 0
    is_path = np.all(second[:-1] == first[1:]) and np.any(weights[:-1] != second[1:])
    return bool(could_be_vertices and not is_path)
