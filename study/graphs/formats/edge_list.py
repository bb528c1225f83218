"""Edge lists as text or CSV: two vertices and perhaps a weight a row, or one vertex alone."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from study.graphs.assembly import simple_graph
from study.graphs.formats.fields import is_number
from study.graphs.formats.rows import Rows, read_rows
from study.graphs.formats.table import WEIGHT, Table, plain_name
from study.graphs.formats.text import Line, Text, integer, shown
from study.graphs.formats.vertices import check_lone_vertices, index_vertices
from study.graphs.graph import Graph
from study.graphs.limits import check_size

_SNAP_SIZES = re.compile(
    r"^[#%].*?\bnodes:\s*([0-9]{1,18})\b.*?\bedges:\s*([0-9]{1,18})", re.MULTILINE | re.IGNORECASE
)
_KONECT_BIPARTITE = re.compile(r"\s*%\s*bip\b")


@dataclass(frozen=True)
class _Layout:
    start: int
    #: The columns of the two ends, and of the weight if there is one.
    columns: list[int]
    width: int
    has_header: bool


def _named_layout(table: Table, index: int, source: int, target: int) -> _Layout:
    line, names = table.rows[index]
    body = [row.fields for row in table.rows[index + 1 :] if len(row.fields) > 1]
    if body and all(len(fields) == len(names) + 1 for fields in body):
        raise table.text.error(
            line.number, "the rows have one field more than this header. Name every column."
        )
    others = [column for column, name in enumerate(names) if name and column not in (source, target)]
    weights = [column for column in others if plain_name(names[column]).startswith(("weight", "edgeweight"))]
    weights = weights or [column for column in others if WEIGHT.fullmatch(plain_name(names[column]))]
    if len(weights) > 1:
        raise table.text.error(
            line.number, "several columns could be the weight. Name just one of them `weight`."
        )
    third_is_numeric = all(is_number(fields[2]) for fields in body if len(fields) > 2)
    if not weights and others == [2] and third_is_numeric and plain_name(names[2]) != "id":
        weights = others
        table.text.warn(line.number, f"the column {shown(names[2])} is taken as the weight.")
    if ignored := [names[column] for column in others if column not in weights]:
        table.text.warn(line.number, f"these columns are ignored: {shown(', '.join(ignored))}.")
    return _Layout(line.end, [source, target, *weights], len(names), True)


def _layout(table: Table) -> _Layout:
    if header := table.edge_header():
        return _named_layout(table, *header)
    text, rows, width = table.text, table.rows, table.width
    if width > 3:
        raise text.error(
            next(row.line.number for row in rows if len(row.fields) == width),
            f"an edge has two or three fields, and this row has {width}. "
            "Put a header above the rows that names the columns source, target and weight.",
        )
    numbered = all(is_number(field) for row in rows[len(rows) // 2 :] for field in row.fields[:2])
    for index, (line, fields) in enumerate(rows):
        if _starts_data(fields, [row.fields for row in rows[index + 1 :]], width, numbered):
            return _Layout(line.start, list(range(width)), width, index > 0)
        if len(fields) == width or not numbered or any(map(is_number, fields)):
            text.warn(line.number, f"{shown(line.text.strip())} is taken as a title or a header.")
    raise text.error(rows[-1].line.number, "no row looks like an edge. Check the file and its format.")


def _starts_data(fields: list[str], below: list[list[str]], width: int, numbered: bool) -> bool:
    """Is this row, which has only titles above it, more than a title?"""
    if numbered:
        has_number = any(map(is_number, fields[:2]))
        return all(map(is_number, fields[:2])) or (has_number and len(fields) == width)
    recurs = any(field in row[:2] for field in fields[:2] for row in below)
    if not below or (recurs and len(fields) <= width):
        return True
    if len(fields) == width:
        return width == 2 or is_number(fields[2])
    return len(fields) == 1 and " " not in fields[0]


def read_edge_list(table: Table, insisted: bool) -> Graph:
    """`insisted` says that the user named the format, which settles what would be ambiguous."""
    text, layout = table.text, _layout(table)
    if _KONECT_BIPARTITE.match(text.content):
        raise text.error(
            1, "in a `bip` file each side has its own vertex numbers. Renumber one, and drop this line."
        )
    alone: dict[str, int] = {}

    def edge_fields(line: Line, fields: list[str]) -> list[str] | None:
        if len(fields) == layout.columns[0] + 1 <= layout.columns[1]:
            alone.setdefault(fields[-1], line.number)
            return None
        if in_place:
            return fields
        if not max(layout.columns) < len(fields) <= layout.width:
            raise text.error(
                line.number, f"the row has {len(fields)} fields, the header {layout.width}. Correct it."
            )
        return [fields[column] for column in layout.columns]

    in_place = layout.columns == list(range(layout.width))
    rows = read_rows(
        text, layout.start, len(layout.columns), table.delimiter, edge_fields, "" if in_place else None
    )
    sizes = _commented_sizes(text, layout.start)
    if not insisted and sizes is None and (sizes := _leading_sizes(rows)):
        text.warn(sizes.line, "this row is taken as the numbers of vertices and edges.")
        rows = rows.without_first()
    labels, ends, lone = index_vertices(rows, alone, insisted)
    if not insisted:
        check_lone_vertices(rows, labels, ends, dict(zip(lone.tolist(), alone.values(), strict=True)))
    if (
        not layout.has_header
        and len(ends) > 2
        and isinstance(labels[0], str)
        and np.isin(ends, ends[0]).sum() == 2
    ):
        text.warn(
            rows.lines[0],
            "this row is taken as an edge. If it is a header, name the columns source and target.",
        )
    graph = simple_graph(rows.listed(labels, ends))
    return _with_sizes(text, graph, len(ends), sizes) if sizes else _without_sizes(text, graph, layout.start)


class _Sizes(NamedTuple):
    line: int
    order: int
    edges: int


def _commented_sizes(text: Text, end: int) -> _Sizes | None:
    """From a comment such as SNAP's `# Nodes: 5242 Edges: 28980`."""
    match = _SNAP_SIZES.search(text.content, 0, end)
    return _Sizes(text.line_at(match.start()), int(match[1]), int(match[2])) if match else None


def _leading_sizes(rows: Rows) -> _Sizes | None:
    """From a first row that gives the number of vertices and of the rows after it."""
    if len(rows.ends) < 3 or np.any(rows.weights != 1) or None in map(integer, rows.tokens):
        return None
    ends = rows.numbers()
    order, edges = ends[0].tolist()
    fits = edges == len(ends) - 1 > order + 1 and (
        ends[1:].max() < order or len(np.unique(ends[1:])) == order
    )
    return _Sizes(int(rows.lines[0]), order, edges) if fits else None


def _first_number(graph: Graph) -> int | None:
    """Where the numbering starts, if the vertices are numbers."""
    return min(graph.labels[0], 1) if isinstance(graph.labels[0], int) else None


def _without_sizes(text: Text, graph: Graph, start: int) -> Graph:
    first, last = _first_number(graph), graph.labels[-1]
    if first is not None and isinstance(last, int) and (unused := last - first + 1 - graph.order):
        text.warn(
            text.line_at(start),
            f"{unused} of the numbers from {first} to {last} never appear and are not taken as vertices. "
            "To keep an isolated vertex, list it alone on a line.",
        )
    return graph


def _with_sizes(text: Text, graph: Graph, rows: int, sizes: _Sizes) -> Graph:
    """The graph, checked against the stated sizes, and with the isolated vertices that they imply."""
    line, order, declared = sizes
    check_size(f"{text.path}, line {line}", order)
    if rows < declared and (declared != 2 * len(graph.edges) or order != graph.order):
        raise text.error(
            line,
            f"the comment announces {declared} edges, but the file has {rows}. "
            "It looks truncated: fetch it again, or remove the comment.",
        )
    first, last = _first_number(graph), graph.labels[-1]
    if order > graph.order and first in (0, 1) and isinstance(last, int) and last < first + order:
        numbers = np.array(graph.labels, dtype=np.int32) - np.int32(first)
        return replace(
            graph, order=order, edges=numbers[graph.edges], labels=tuple(range(first, first + order))
        )
    if order != graph.order or declared not in (rows, len(graph.edges), 2 * len(graph.edges)):
        text.warn(
            line, f"contrary to this line, the file has {graph.order} vertices and {len(graph.edges)} edges."
        )
    return graph
