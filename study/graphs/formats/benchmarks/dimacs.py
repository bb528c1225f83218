"""The graphs of the Second DIMACS Challenge, as text and in binary, and those of the PACE challenges."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from study.graphs.formats.benchmarks.rudy import check_counts, counted_graph, numbered_edges
from study.graphs.formats.tables.table import SPACE, Table, read_table
from study.graphs.formats.unpacking import decode
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, simple_graph
from study.graphs.request import Request, shown
from study.graphs.vertex_weights import VertexWeight, with_vertex_weights

PROBLEM_LINE = r"(?im)^[ \t]*+p[ \t]++([a-z]++)[ \t]++([0-9]{1,99})[ \t]++([0-9]{1,99})"
BINARY_START = rb"[ \t]*([0-9]{1,9})[ \t]*\r?\n(?=\s*+(?:[cC].*+\s*+)*+[pP][ \t]+[a-zA-Z]+[ \t]+[0-9])"
_DIMACS = ("edge", "edges", "col", "clq", "clique")
_PACE = ("td", "tdp", "tw", "vc", "ds", "cep", "tww")


def _parse(request: Request, text: str) -> tuple[re.Match[str], int, Table]:
    """Return the `p` line, its number, and the other rows without comments and titles."""
    header = re.search(PROBLEM_LINE, text)
    if header is None:
        raise request.error(None, "DIMACS and PACE need a line such as `p edge VERTICES EDGES`. Add it.")
    line = text.count("\n", 0, header.start()) + 1
    if header[1].lower() not in _DIMACS + _PACE:
        cause = f"the problem {shown(header[1])} is not an undirected graph"
        raise request.error(line, f"{cause}. These are read: {', '.join(_DIMACS + _PACE)}.")
    check_counts(request.place(line), int(header[2]), int(header[3]))
    table = read_table(request, text, SPACE, quoted=False)
    kept = np.where(table.lines > line, ~_starts_with(table, "c"), _starts_with(table, "[en]$"))
    return header, line, table[kept]


def _starts_with(table: Table, pattern: str) -> NDArray[np.bool_]:
    """Return which rows have a first word that starts with the pattern, in any letter case."""
    return table.matches(f"(?i)^(?:{pattern})", table.cells[table.starts])


def read_dimacs(request: Request, text: str) -> Graph:
    header, line, table = _parse(request, text)
    order = int(header[2])
    declared = int(header[3])
    if header[1].lower() in _PACE:
        return counted_graph(numbered_edges(table, order), line, declared, repeats="merge")
    is_edge = _starts_with(table, "e$")
    others = table[~is_edge]
    # The lines d, v and x describe how a geometric graph was made.
    unknown = ~_starts_with(others, "[ndvx]$")
    if unknown.any():
        raise others.expected(unknown.argmax(), "an edge `e U V`")
    listed = numbered_edges(table[is_edge], order, column=1)
    if declared == 2 * len(listed.ends) and _is_whole_lower_triangle(listed):
        declared //= 2
    graph = counted_graph(listed, line, declared, "merge" if listed.given_weights is None else None)
    return with_vertex_weights(graph, _vertex_weights(others, order))


def _vertex_weights(table: Table, order: int) -> Iterator[VertexWeight]:
    """Yield the weights of the lines `n VERTEX WEIGHT`. Without a line `d`, some files write `v` for `n`."""
    is_other_weight = _starts_with(table, "v$") & (table.widths == 3) & ~_starts_with(table, "d$").any()
    rows = table[_starts_with(table, "n$") | is_other_weight]
    for row, (vertex, weight) in enumerate(rows.values[rows.columns(1, 2)].tolist()):
        index = int(vertex) - 1 if vertex.is_integer() and 1 <= vertex <= order else None
        is_valid = rows.widths[row] == 3 and not np.isnan(weight)
        given = weight if is_valid else " ".join(rows.row(row)[2:])
        yield VertexWeight(table.request.place(rows.lines[row]), index, given)


def _is_whole_lower_triangle(listed: Listed) -> bool:
    """Return whether the edges go row by row up to the last vertex.

    Files that were converted from the binary format have this order, and their counts may be doubled.
    """
    rows, columns = listed.ends.T
    in_order = len(rows) > 1 and np.all(rows > columns) and np.all(np.diff(rows) >= 0)
    return bool(in_order and rows[0] < rows[-1] == len(listed.labels) - 1)


def read_dimacs_binary(request: Request, data: bytes) -> Graph:
    """Read the preamble's length, the preamble, and the lower triangle as rows of bits."""
    start = re.match(BINARY_START, data)
    assert start is not None
    end = start.end() + int(start[1])
    header, _, table = _parse(request, decode(b"\n" + data[start.end() : end].rstrip(b"\0")))
    order = int(header[2])
    damaged = request.error(None, "the bits do not fit the header. Fetch the file again, in binary mode.")
    row_starts = np.concatenate([[0], np.cumsum(np.arange(order) // 8 + 1)])
    if len(data) - end != row_starts[-1]:
        raise damaged
    bitmap = np.frombuffer(data, np.uint8, offset=end)
    check_size(request.origin, order, int(np.bitwise_count(bitmap).sum()) - order)
    filled = np.flatnonzero(bitmap)
    byte, bit = np.nonzero(np.unpackbits(bitmap[filled]).reshape(-1, 8))
    rows = np.searchsorted(row_starts, filled, side="right") - 1
    ends = np.column_stack([rows[byte], 8 * (filled - row_starts[rows])[byte] + bit])
    if np.any(ends[:, 1] > ends[:, 0]) or int(header[3]) not in (len(ends), 2 * len(ends)):
        raise damaged
    graph = simple_graph(Listed(request, range(1, order + 1), ends))
    return with_vertex_weights(graph, _vertex_weights(table, order))
