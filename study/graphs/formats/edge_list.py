"""Edge lists as text or CSV: two vertices and perhaps a weight a row, or one vertex alone."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study.graphs.assembly import simple_graph
from study.graphs.formats.fields import is_number
from study.graphs.formats.rows import Rows, read_rows
from study.graphs.formats.table import WEIGHT, Table, plain_name
from study.graphs.formats.text import Line, Text, integer, shown
from study.graphs.graph import Graph
from study.graphs.labels import natural_key, typed
from study.graphs.limits import check_size

_SNAP_SIZES = re.compile(
    r"^[#%].*?\bnodes:\s*([0-9]{1,18})\b.*?\bedges:\s*([0-9]{1,18})", re.MULTILINE | re.IGNORECASE
)
_KONECT_BIPARTITE = re.compile(r"\s*%\s*bip\b")
_INSIST = "say that the format is edge-list"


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
    for line, fields in rows:
        numbers = [is_number(field) for field in fields]
        if len(fields) == width and not any(numbers) and (numbered or width == 3) and line != rows[-1].line:
            text.warn(line.number, f"{shown(line.text.strip())} is taken as a header.")
        elif len(fields) in (1, width) and (numbers[0] or len(fields) == width) or all(numbers):
            return _Layout(line.start, list(range(width)), width, line != rows[0].line)
        elif not numbered or line == rows[-1].line:
            if len(fields) == 1 and " " not in fields[0]:
                return _Layout(line.start, list(range(width)), width, False)
            if len(fields) == 2 and any(
                field in row.fields for field in fields for row in rows if row.line != line
            ):
                return _Layout(line.start, list(range(width)), width, False)  # An edge without its weight.
            text.warn(line.number, f"{shown(line.text.strip())} is taken as a title.")
    raise text.error(rows[-1].line.number, "no row looks like an edge. Check the file and its format.")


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
    labels, ends, lone = _vertices(rows, alone, insisted)
    if not insisted:
        _check_lone_vertices(rows, labels, ends, dict(zip(lone.tolist(), alone.values(), strict=True)))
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


def _vertices(
    rows: Rows, alone: dict[str, int], insisted: bool
) -> tuple[Sequence[Hashable], NDArray[np.int64], NDArray[np.int64]]:
    """The labels in order, and the indices of the edges' ends and of the vertices listed alone."""
    tokens = [*rows.tokens, *alone]
    codes, places = np.unique(
        np.append(rows.ends, ~np.arange(len(rows.tokens), len(tokens))), return_inverse=True
    )
    check_size(rows.text.path, max(len(codes) - len(tokens), 1))
    values = [integer(token) for token in tokens]
    labels: Sequence[Hashable]
    if None not in values:
        codes[: len(tokens)] = values[::-1]
        numbers, index = np.unique(codes, return_inverse=True)
        labels = numbers.tolist()
    else:
        names = [*tokens[::-1], *map(str, codes[len(tokens) :].tolist())]
        ordered = sorted(set(names), key=natural_key)
        _check_names(rows, tokens, alone, ordered, insisted)
        position = {name: index for index, name in enumerate(ordered)}
        labels, index = typed(ordered), np.array([position[name] for name in names])
    indices = index[places]
    return labels, indices[: rows.ends.size].reshape(-1, 2), indices[rows.ends.size :]


def _check_names(
    rows: Rows, tokens: list[str], alone: dict[str, int], names: list[str], insisted: bool
) -> None:
    def line_of(token: str) -> int:
        return alone.get(token) or rows.line_of(tokens.index(token))

    if rows.text.encoding_guessed and (odd := next((token for token in tokens if not token.isascii()), None)):
        rows.text.warn(line_of(odd), f"the file is not UTF-8; as Windows-1252, this name reads {shown(odd)}.")
    if insisted:
        return
    words = [token for token in tokens if not token.isdigit() and integer(token) is None]
    numbers = sum(name.isdigit() or integer(name) is not None for name in names)
    missing = [word for word in words if word in ("NaN", "nan", "NA", "N/A", "#N/A", "NULL", "None")]
    for word in (words if numbers >= len(words) or all(map(is_number, words)) else missing)[:1]:
        raise rows.text.error(
            line_of(word),
            f"{shown(word)} does not look like a vertex. Correct the line, or if it is one, {_INSIST}.",
        )


def _check_lone_vertices(
    rows: Rows, labels: Sequence[Any], ends: NDArray[np.int64], lone: dict[int, int]
) -> None:
    """A row of one field is a vertex, unless it looks like a count, a cut-off edge or no graph at all."""
    text = rows.text
    if len(ends) == 0:
        line = min(lone.values(), default=text.last_line)
        raise text.error(
            line, f"no edge was found. Check the file; if it lists isolated vertices, {_INSIST}."
        )
    has_edge = np.bincount(ends.ravel(), minlength=len(labels)) > 0
    leading = [vertex for vertex, line in lone.items() if line < rows.lines[0]]
    if len(leading) in (1, 2) and isinstance(labels[0], int) and leading[0] >= ends.max():
        message = "a number alone is ambiguous here: a count or a vertex. Remove a count; for a vertex,"
        raise text.error(lone[leading[0]], f"{message} {_INSIST}.")
    declares_all = len(lone) == len(labels)
    for vertex, line in lone.items():
        cut_off = line == text.last_line and not text.content.endswith("\n") and len(lone) == 1
        if not declares_all and line > rows.lines[0] and (has_edge[vertex] or cut_off):
            raise text.error(
                line, f"the edge has only one end. Correct it; if it is just a vertex, {_INSIST}."
            )
    if not declares_all and isinstance(labels[0], str) and lone:
        vertex, line = next(iter(lone.items()))
        text.warn(line, f"rows of one field, such as {shown(labels[vertex])}, are taken as vertices.")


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
