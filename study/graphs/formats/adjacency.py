"""Adjacency matrices as text or CSV, with or without labels. A zero is no edge."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from study.graphs.assembly import Listed, symmetric_graph
from study.graphs.formats.fields import Decimals, is_number, split
from study.graphs.formats.table import Row, Table
from study.graphs.formats.text import integer, shown
from study.graphs.graph import Graph
from study.graphs.labels import typed
from study.graphs.limits import check_size

_TRUTH = {"true": "1", "false": "0"}


def _is_entry(field: str) -> bool:
    return is_number(field) or field.lower() in _TRUTH


def _counts(fields: list[str]) -> bool:
    """Are these 0, 1, 2, … or 1, 2, 3, …?"""
    return any(list(map(integer, fields)) == list(range(first, first + len(fields))) for first in (0, 1))


def _top(table: Table) -> tuple[Row | None, list[Row]]:
    """The header, if it has one, and the first rows of the matrix."""
    width, rows = table.width if len(table.rows[-1].fields) > 1 else 1, table.rows
    for index, (line, fields) in enumerate(rows):
        if (
            fields[0]
            and any(map(_is_entry, fields[1:] or fields))
            and (len(fields) == width or _is_entry(fields[0]))
        ):
            is_size = len(fields) < width and all(
                integer(field) in (width, width - 1) for field in fields[:2]
            )
            body = rows[index + 1 :]
            names_rows = bool(body) and all(
                row.fields[0] == name for row, name in zip(body, fields[-width + 1 :], strict=False)
            )
            if (
                len(fields) >= width - 1 > 0
                and names_rows
                and (len(fields) < width or not _is_entry(fields[0]))
            ):
                return rows[index], body  # Numbers as labels.
            if is_size and len(fields) <= 2:
                continue
            if (
                len(fields) == width > 1
                and _counts(fields)
                and sum(1 for _ in table.text.lines(line.end)) == width
            ):
                return rows[index], body  # Columns numbered, as pandas does.
            above = rows[index - 1] if index else None
            labelled = (
                above is not None
                and len(above.fields) in (width, width - 1)
                and len(above.fields) > (width > 2)
            )
            return above if labelled else None, rows[index:]
    raise table.text.error(
        rows[-1].line.number, "no row of numbers was found. Check the file and its format."
    )


def has_row_labels(table: Table) -> bool:
    """Do the rows start with the names that the header gives to the columns?"""
    width = table.width
    return any(
        len(header.fields) in (width, width - 1)
        and len(body := table.rows[index + 1 :]) == width - 1
        and [row.fields[0] for row in body] == header.fields[-len(body) :]
        and all(_is_entry(field) for row in body for field in row.fields[1:])
        and (not header.fields[0] or not _is_entry(header.fields[0]) and width > 2)
        for index, header in enumerate(table.rows[:20])
    )


def _labels(table: Table, header: Row | None, names: list[str], lines: list[int]) -> Sequence[Hashable]:
    """The vertices' names, from the first column or else from the header."""
    columns = header.fields[-len(lines) :] if header else []
    if set(columns) & set(names):
        for name, column, line in zip(names, columns, lines, strict=False):
            if name != column:
                message = f"the row {shown(name)} is in the place of the column {shown(column)}."
                raise table.text.error(line, f"{message} Put rows and columns in the same order.")
    labels = names or columns
    if len(set(labels)) != len(labels) or "" in labels:
        line = header.line.number if header else lines[0]
        raise table.text.error(line, "a vertex's name is empty or used twice. Give each its own.")
    return typed(labels) if len(labels) == len(lines) else range(1, len(lines) + 1)


def read_adjacency(table: Table) -> Graph:
    text = table.text
    header, top = _top(table)
    width = len(top[0].fields) if top else 0
    count = sum(1 for _ in text.lines(top[0].line.start)) if top else 0
    corner = header is not None and (len(header.fields) < width or not header.fields[0])
    named_rows = not all(_is_entry(row.fields[0]) for row in top[:2])
    labelled = int(count == width - 1 and (named_rows or corner or _first_column_is_index(header, top)))
    if count != width - labelled or not count:
        raise text.error(
            text.last_line,
            f"the table ends with {count} rows of {width} fields, so it is not a square matrix. Fetch it again if it "
            "is truncated; if it lists edges, add a header that names the columns source, target and weight.",
        )
    decimals = Decimals(text, table.delimiter)
    names, lines, ends, weights, entries = [], [], [], [], 0
    for row, line in enumerate(text.lines(top[0].line.start)):
        fields = split(text, line, table.delimiter)
        if len(fields) != width:
            raise text.error(
                line.number, f"the row has {len(fields)} fields, the first {width}. Fill in every entry."
            )
        names += fields[:labelled]
        cells = fields[labelled:]
        columns = np.array([column for column, cell in enumerate(cells) if cell != "0"], dtype=np.int32)
        tokens = [_TRUTH.get(cells[column].lower(), cells[column]) for column in columns.tolist()]
        values = decimals.read(tokens, [line.number] * len(tokens))
        columns = columns[values != 0]
        entries += len(columns)
        check_size(f"{text.path}, line {line.number}", count, (entries - count) // 2)
        lines.append(line.number)
        ends.append(np.column_stack([np.full_like(columns, row), columns]))
        weights.append(values[values != 0])
    decimals.check()
    pairs = np.concatenate(ends)
    labels = _labels(table, header, names, lines)
    listed = Listed(text.path, labels, pairs, np.concatenate(weights), np.array(lines)[pairs[:, 0]])
    return symmetric_graph(
        listed, "make the two entries equal, or name the format if this is no adjacency matrix"
    )


def _first_column_is_index(header: Row | None, top: list[Row]) -> bool:
    return header is not None and [row.fields[0] for row in top] == header.fields[1 : len(top) + 1]
