"""Edge lists as text or CSV. A row has two vertices and perhaps a weight, or one vertex alone."""

import re
from dataclasses import dataclass, replace

import numpy as np

from study.graphs.formats.tables import ambiguous_rows, announced
from study.graphs.formats.tables.announced import Sizes
from study.graphs.formats.tables.header import IF_AN_EDGE, WEIGHT, Header, find_header, plain_name, recurs
from study.graphs.formats.tables.table import Table
from study.graphs.formats.tables.vertices import check_lone_vertices, index_vertices
from study.graphs.formats.text.decoding import Line, Text, integer, shown
from study.graphs.formats.text.edge_rows import Rows, read_rows
from study.graphs.formats.text.fields import BLANKS, is_number
from study.graphs.graph import Graph
from study.graphs.listed_edges import simple_graph

#: Seconds or milliseconds since 1970, for the years 1980 to 2065.
_TIMES = ((3e8, 3e9), (3e11, 3e12))


@dataclass(frozen=True)
class _Layout:
    start: int
    #: The columns of the two ends, and of the weight if there is one.
    columns: list[int]
    width: int
    header: list[str] | None = None


def _starts_with_number(line: Line) -> bool:
    """Return whether the line starts with a digit, whatever its delimiter is."""
    return re.match(r'[\s"]*[0-9]', line.text) is not None


def _named_layout(table: Table, header: Header) -> _Layout:
    """Return the layout that a header describes, and warn about titles and ignored columns."""
    index, names, source, target, doubt = header
    line = table.rows[index].line
    body = [fields for fields in table.below(index) if len(fields) > 1 and fields != names]
    for title, fields in table.rows[:index]:
        if len(fields) == len(names) or _starts_with_number(title) or recurs(fields, body):
            table.text.warn(
                title.number,
                f"{shown(title.text.strip())} is taken as a title. If it is data, move it below the header.",
            )
    if doubt:
        table.text.warn(line.number, doubt)
    if body and all(len(fields) == len(names) + 1 for fields in body):
        raise table.text.error(
            line.number, "the rows have one field more than this header. Name every column."
        )
    others = [
        column
        for column, name in enumerate(names)
        if column not in (source, target) and (name or column > source)
    ]
    weights = [column for column in others if plain_name(names[column]).startswith(("weight", "edgeweight"))]
    weights = weights or [column for column in others if WEIGHT.fullmatch(plain_name(names[column]))]
    if len(weights) > 1:
        raise table.text.error(
            line.number, "several columns could be the weight. Name just one of them `weight`."
        )
    third = max(source, target) + 1
    third_is_numeric = all(is_number(fields[third]) for fields in body if len(fields) > third)
    if (
        not weights
        and others[-1:] == [third] == [len(names) - 1]
        and third_is_numeric
        and plain_name(names[third]) not in ("id", "timestamp")
    ):
        weights = [third]
        table.text.warn(line.number, f"the column {shown(names[third])} is taken as the weight.")
    if ignored := [names[column] or f"column {column + 1}" for column in others if column not in weights]:
        table.text.warn(line.number, f"these columns are ignored: {shown(', '.join(ignored))}.")
    return _Layout(line.end, [source, target, *weights], len(names), table.rows[index].fields)


def _layout(table: Table) -> _Layout:
    """Return where the edges start, and which columns hold their ends and weights."""
    if header := find_header(table):
        return _named_layout(table, header)
    text, rows, width = table.text, table.rows, table.width
    if width == 4 and announced.is_konect(text):
        text.warn(rows[0].line.number, "the fourth column, which in KONECT is a time, is ignored.")
        return _Layout(rows[0].line.start, [0, 1, 2], 4)
    if width > 3:
        raise text.error(
            next(row.line.number for row in rows if len(row.fields) == width),
            f"an edge has two or three fields, and this row has {width}. "
            "Put a header above the rows that names the columns source, target and weight.",
        )
    numbered = all(is_number(field) for row in rows[len(rows) // 2 :] for field in row.fields[:2])
    for index, (line, fields) in enumerate(rows):
        if _starts_data(fields, table.below(index), width, numbered):
            return _Layout(line.start, list(range(width)), width)
        is_prose = len(fields) == 1 or (table.delimiter == BLANKS and len(fields) > width)
        if not (numbered and is_prose) or any(map(is_number, fields)) or _starts_with_number(line):
            text.warn(
                line.number, f"{shown(line.text.strip())} is taken as a title or a header. {IF_AN_EDGE}"
            )
    raise text.error(rows[-1].line.number, "no row looks like an edge. Check the file and its format.")


def _starts_data(fields: list[str], below: list[list[str]], width: int, numbered: bool) -> bool:
    """Return whether this row, which has only titles above it, is data and not another title."""
    if len(fields) <= width and recurs(fields, below) and (not numbered or len(fields) == width):
        return True
    if numbered:
        # `Graph 1` is a title, but `l 2` or `1 x` is probably a damaged edge.
        is_damaged = any(map(is_number, fields[:2])) and not re.match(r"[^\W\d]{3}", fields[0])
        return all(map(is_number, fields[:2])) or (is_damaged and len(fields) == width)
    if not below or (len(fields) <= width and any(field in row[:2] for field in fields[:2] for row in below)):
        return True
    if len(fields) == width:
        return width == 2 or is_number(fields[2])
    return len(fields) == 1 and " " not in fields[0]


def _without_repeats(text: Text, start: int, header: list[str]) -> Text:
    """Return the text with repeated headers blanked out. Concatenated files have them."""
    gap = r'[ \t",;|]*+'
    copy = re.compile(
        rf"\n{gap}{gap.join(map(re.escape, filter(None, header)))}{gap}(?![^\n])", re.IGNORECASE
    )
    if any(map(is_number, header)) or (repeat := copy.search(text.content, start)) is None:
        return text
    text.warn(
        text.line_at(repeat.end()),
        "the header is repeated, and skipped. All rows make one graph: split the file if it holds several.",
    )
    return replace(text, content=text.content[:start] + copy.sub("\n", text.content[start:]))


def read_edge_list(table: Table, is_explicit: bool, hinted: bool = False) -> Graph:
    """Read a table as an edge list.

    `is_explicit` says that the user named the format, so ambiguous rows are read as edges. `hinted` says
    that the extension chose this format over another one, which decides only that choice.
    """
    announced.check_konect(table.text)
    text, layout = table.text, _layout(table)
    if layout.header:
        text = _without_repeats(text, layout.start, layout.header)
    alone: dict[str, int] = {}

    def edge_fields(line: Line, fields: list[str]) -> list[str] | None:
        source, *others = (fields[column] if column < len(fields) else "" for column in layout.columns)
        if source and not any(others) and len(fields) <= layout.width:
            alone.setdefault(source, line.number)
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
    sizes = announced.commented_sizes(text, layout.start, layout.width)
    if not is_explicit and sizes is None and not layout.header and (sizes := _leading_sizes(rows)):
        text.warn(sizes.line, "this row is taken as the numbers of vertices and edges.")
        rows = rows.without_first()
    ambiguous_rows.check_stray_headers(rows, is_explicit)
    labels, ends, lone = index_vertices(rows, alone, is_explicit)
    if not is_explicit:
        check_lone_vertices(rows, labels, ends, dict(zip(lone.tolist(), alone.values(), strict=True)))
    if not layout.header:
        _check_times(rows)
    graph = simple_graph(rows.listed(labels, ends))
    if not layout.header:
        ambiguous_rows.check_commented_header(table, layout.start)
    if not layout.header and len(ends) > 1 and (sizes is None or sizes.edges != len(ends)):
        if isinstance(labels[0], str):
            ambiguous_rows.check_first_names(rows, str(labels[ends[0, 0]]), ends)
        elif (numbers := np.array(labels)).dtype == np.int64:
            ambiguous_rows.check_first_numbers(table, rows, numbers[ends], is_explicit or hinted)
    if sizes:
        return announced.with_sizes(text, graph, len(ends), sizes)
    return _without_sizes(text, graph, layout.start)


def _check_times(rows: Rows) -> None:
    """Warn if all the weights look like Unix times."""
    weights = rows.weights
    if len(weights) and any(np.all((early < weights) & (weights < late)) for early, late in _TIMES):
        rows.text.warn(
            rows.lines[0],
            "the third column looks like times, but is taken as the weight. "
            "To ignore it, put the header source,target,timestamp above the rows, separated as they are.",
        )


def _leading_sizes(rows: Rows) -> Sizes | None:
    """Return the sizes if the first row counts the vertices and the rows below it."""
    if len(rows.ends) < 3 or np.any(rows.weights != 1) or None in map(integer, rows.tokens):
        return None
    ends = rows.numbers()
    order, edges = ends[0].tolist()
    fits = edges == len(ends) - 1 > order + 1 and (
        ends[1:].max() < order or len(np.unique(ends[1:])) == order
    )
    return Sizes(int(rows.lines[0]), order, edges) if fits else None


def _without_sizes(text: Text, graph: Graph, start: int) -> Graph:
    """Return the graph, with a warning if its vertex numbers have gaps."""
    first, last = announced.first_number(graph), graph.labels[-1]
    if first is not None and isinstance(last, int) and (unused := last - first + 1 - graph.order):
        text.warn(
            text.line_at(start),
            f"{unused} of the numbers from {first} to {last} never appear and are not taken as vertices. "
            "To keep an isolated vertex, list it alone on a line.",
        )
    return graph
