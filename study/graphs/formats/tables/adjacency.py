"""Square matrices as text or CSV, with or without labels. A zero is not an edge."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.formats.tables.table import EMPTY, SPACE, TOP, Cells, Table, is_whole
from study.graphs.labels import typed
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed
from study.graphs.request import MODELS, shown


class _Square(NamedTuple):
    body: Table
    #: The column of each row's vertex.
    columns: list[int]
    labels: list[str]


def _counts_up(values: NDArray[np.float64]) -> bool:
    return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def labelled_square(table: Table) -> _Square | None:
    """Return the matrix if a header repeats the labels of the rows, in any order and letter case."""
    request = table.request
    if request.setting("header") == "no" or len(table) > table.widths.max() + TOP:
        return None
    for row in range(min(len(table) - 2, TOP)):
        body = table[row + 1 :]
        names = table.row(row)
        width = max(len(names), int(body.widths.max()))
        # The labels are in the first or the last column, and the header may have no cell for them.
        short = [(0, ["", *names]), (width - 1, [*names, ""])] if len(names) == width - 1 else []
        for index, header in [(0, names), *short]:
            labels = body.texts(body.column(index))
            fold = str if set(labels) <= set(header) else str.casefold
            places = {fold(name): at for at, name in enumerate(header) if name and at != index}
            columns = [places[fold(label)] for label in labels if fold(label) in places]
            square = _Square(body, columns, labels)
            if len(header) == width and len(set(columns)) == len(body) and _has_labels(table, square, index):
                return square
        if len(names) > 1 and table.integers(row)[0] is not None:
            break  # The data has begun.
    return None


def _has_labels(table: Table, square: _Square, index: int) -> bool:
    """Return whether the row above is a header. In a symmetric matrix, too, it equals the first column."""
    body, columns, _ = square
    above = table[-len(body) - 1 :][:1]
    labels = body.values[body.column(index)]
    corner = above.column(0)
    is_stated = table.request.setting("header") and (corner[0] == EMPTY or len(body) > 2)
    if is_stated or np.isnan(labels).any():
        return True
    if above.widths[0] < body.widths.max():
        return index == 0 and _counts_up(labels) and columns == list(range(1, body.widths.max()))
    if table.is_number(corner).any() or not is_whole(labels).all():
        return False
    cells = body.columns(*columns)
    may_be_blank_diagonal = np.array_equal(cells == EMPTY, np.eye(len(body)))
    is_hollow = not body.values[cells.diagonal()].any()
    if corner[0] != EMPTY or is_hollow or (np.all(np.diff(labels) == 1) and not may_be_blank_diagonal):
        return True
    cause = "the first row and column could be labels, or entries of a matrix whose diagonal is empty"
    readings = {"header=yes": "if they are labels", "header=no": "if they are entries"}
    raise table.request.ambiguity(above.lines[0], cause, readings)


def _not_square(body: Table, columns: int) -> InputError:
    cause = f"{len(body)} rows and {columns} columns of numbers are not a square matrix"
    option = body.request.option("edge-list,source=1,target=2,weight=3")
    return body.request.error(None, f"{cause}. If the rows are edges, choose their columns, as in {option}.")


def _has_index(body: Table, width: int) -> bool:
    """Return whether the first column holds labels. Otherwise the matrix may have lost its last row."""
    if stated := body.request.setting("index"):
        return stated == "yes"
    first = body.values[body.column(0)]
    # A graph's matrix that is cut short fails the test of symmetry, but a model's has no such test.
    could_be_labels = _counts_up(first) if body.request.format in MODELS else len(set(first)) == len(body)
    is_text = np.isnan(first).all() and body.column(0).all()
    return bool(is_text or (len(body) == width - 1 and could_be_labels))


def _plain_square(table: Table) -> _Square:
    """Return a matrix that has no labels, or has them only above it or only beside it."""
    request = table.request
    width = int(table.widths[max(len(table) // 2 - 1, len(table) > 2) :].max())
    if width > len(table) + 2:
        raise _not_square(table, width)
    top = table[:TOP]
    has_numbers = top.is_number(top.columns(*range(width)))
    is_mostly_numbers = 2 * has_numbers.sum(axis=1) >= np.count_nonzero(top.columns(*range(width)), axis=1)
    is_data = np.where(top.widths == width, is_mostly_numbers, has_numbers[:, 0] & (top.widths > 2))
    first = int(is_data.argmax())
    if len(table) - first == width + 1:
        numbers = table.values[table[first:].columns(*range(width))[0]]
        first += _counts_up(numbers) or request.setting("header") == "yes"
    body = table[first:]
    header = table.row(first - 1) if first else []
    has_index = _has_index(body, width)
    if len(body) + has_index != width:
        raise _not_square(body, width - has_index)
    names = header[-len(body) :] if len(body) <= len(header) <= width and all(header[1:]) else []
    labels = body.texts(body.column(0)) if has_index else names
    if labels != names and set(labels) & set(names) and not body.is_number(body.column(0)).all():
        stray = next(row for row, label in enumerate(labels) if label != names[row])
        raise body.error(stray, f"the row {shown(labels[stray])} has no column. Give both the same name.")
    if "" in labels or len(set(labels)) < len(labels):
        raise body.error(0, "a vertex's name is empty or used twice. Give each vertex its own.")
    return _Square(body, list(range(has_index, width)), labels)


def _check_square(square: _Square) -> None:
    """Refuse rows of the wrong length, numbers outside the matrix, and totals inside it."""
    body, columns, labels = square
    ragged = body.widths != body.widths.max()
    if body.separator == SPACE and ragged.any():
        raise body.expected(ragged.argmax(), f"{body.widths.max()} cells")
    outside = sorted(set(range(body.widths.max())) - set(columns))[bool(labels) and min(columns) > 0 :]
    stray = body.is_number(body.columns(*outside)).any(axis=0)
    if stray.any():
        cause = f"column {outside[stray.argmax()] + 1} has numbers but no row, so this is not a square matrix"
        raise body.request.error(None, f"{cause}. If the file is truncated, fetch it again.")
    if labels and re.fullmatch("(?i)(grand )?(totals?|sum|all|degree)", labels[-1]):
        entries = np.nan_to_num(body.values[body.columns(*columns[:-1])])
        if entries.any() and np.allclose(entries[:-1].sum(axis=0), entries[-1], atol=0):
            raise body.error(-1, f"the row {shown(labels[-1])} and its column hold sums. Remove both.")


def _check_blanks(square: _Square, cells: Cells) -> None:
    """Refuse empty cells, unless they are the diagonal or a labelled graph uses them in place of zeros."""
    body = square.body
    blank = cells == EMPTY
    is_zero = (body.values == 0)[cells]
    np.fill_diagonal(is_zero, False)
    if blank.diagonal().all():
        np.fill_diagonal(blank, False)
    replace_zeros = square.labels and not is_zero.any() and body.request.format not in MODELS
    if not body.request.setting("blanks") and blank.any() and not replace_zeros:
        line = body.lines[blank.any(axis=1).argmax()]
        raise body.request.ambiguity(line, "an empty cell may be a missing value", {"blanks=zero": "for 0"})


def _with_truth_values(table: Table) -> Table:
    """Return the table with the values 1 and 0 for the words true and false."""
    words = np.flatnonzero(np.isnan(table.values)).astype(np.int32)
    values = table.values.copy()
    values[words[table.matches("(?i)^true$", words)]] = 1
    values[words[table.matches("(?i)^false$", words)]] = 0
    return replace(table, values=values)


def matrix_entries(table: Table) -> Listed:
    """Return the non-zero entries of a square table, with the labels of its rows or columns."""
    table = _with_truth_values(table)
    square = labelled_square(table) or _plain_square(table)
    body, columns, labels = square
    _check_square(square)
    cells = body.columns(*columns)
    _check_blanks(square, cells)
    is_entry = (cells != EMPTY) & (body.values != 0)[cells]
    check_size(table.request.origin, len(body), (int(is_entry.sum()) - len(body)) // 2)
    ends = np.argwhere(is_entry)
    by_entry = replace(body, lines=body.lines[ends[:, 0]])
    weights = by_entry.numbers(cells[is_entry])
    return Listed(table.request, typed(labels) or range(1, len(body) + 1), ends, weights, by_entry.lines)
