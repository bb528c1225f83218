"""The text layouts of QUBO and Ising models."""

import numpy as np

from study.graphs.formats.benchmarks.rudy import counted_entries, counts
from study.graphs.formats.tables.adjacency import labelled_square, matrix_entries
from study.graphs.formats.tables.edge_list import listed_edges
from study.graphs.formats.tables.header import end_columns, without_titles
from study.graphs.formats.tables.table import Table, is_whole
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed
from study.graphs.models import model_graph, with_both_triangles
from study.graphs.request import plain_name


def is_library(table: Table) -> bool:
    """Return whether the file has the OR-Library's layout: a count, and then models with headers `n m`."""
    return table.widths[:3].tolist() == [1, 2, 3] and bool(table.integers(0)[0] and counts(table[1:]))


def read_model(table: Table, is_dimod: bool) -> Graph:
    """Read the model that the request names. dimod's files list entries, and add up their two directions."""
    request = table.request
    if is_dimod:
        return model_graph(listed_edges(table), repeats="add")
    if is_library(table):
        return _counted(_chosen_model(table))
    numbers = without_titles(table)
    if counts(numbers) and (numbers.width == 3 or len(numbers) == 1) and not labelled_square(table):
        return _counted(numbers)
    size = numbers.integers(0)[0] if numbers.widths[0] == 1 and len(numbers) > 1 else None
    if _lists_entries(table, numbers[1:] if size else numbers, size):
        return model_graph(listed_edges(numbers[1:] if size else table))
    if size and numbers[1:].is_number(numbers[1:2].column(0)).all() and not labelled_square(table):
        check_size(request.place(numbers.lines[0]), size, size * (size + 1) // 2)
        matrix = numbers[1:].stream(size**2).reshape(size, size)  # Biq Mac wraps the rows.
        return model_graph(Listed(request, range(1, size + 1), np.argwhere(matrix), matrix[matrix != 0]))
    return model_graph(matrix_entries(table))


def _chosen_model(table: Table) -> Table:
    """Return the rows of the chosen model in a file of the OR-Library."""
    count = table.integers(0)[0] or 0
    headers = [*np.flatnonzero(table.widths == 2).tolist(), len(table)]
    if len(headers) - 1 != count:
        raise table.request.miscounted(table.lines[0], count, "problems", len(headers) - 1)
    index = table.request.numbered_part("qubo-max", count)
    return table[headers[index] : headers[index + 1]]


def _counted(table: Table) -> Graph:
    """Read `n m` and then m rows `i j q` of a symmetric matrix, as in Biq Mac, MQLib and the OR-Library."""
    entries, declared = counted_entries(table)
    if len(entries.ends) != declared:
        raise table.request.miscounted(table.lines[0], declared, "entries", len(entries.ends))
    if declared and entries.given_weights is None:
        raise table.expected(1, "two variables and a value")
    return model_graph(entries if table.request.format == "ising" else with_both_triangles(entries))


def _lists_entries(table: Table, rows: Table, size: int | None) -> bool:
    """Return whether the rows are entries `i j q` and not a matrix. Refuse rows that could be either."""
    request = table.request
    if layout := request.setting("layout"):
        return layout == "entries"
    if labelled_square(table):
        return False
    above = table[table.lines < rows.lines[0]] if len(rows) else table
    names = above.row(-1) if len(above) else []
    if end_columns(names) or {"i", "j"} <= set(map(plain_name, names)) or request.setting("source"):
        return True
    indices = rows.values[rows.columns(0, 1)]
    if rows.width != 3 or not is_whole(indices).all() or indices.min() < 0:
        return rows.width == 3 and len(rows) > 4 and not size
    has_numbered_columns = len(rows) == 4 and rows.row(0) in (["0", "1", "2"], ["1", "2", "3"])
    if len(rows) == 3 or has_numbered_columns or (size and 3 * len(rows) == size**2):
        readings = {"layout=entries": "for entries", "layout=matrix": "for a matrix"}
        raise request.ambiguity(rows.lines[0], "the rows could be entries `i j value` or a matrix", readings)
    if size:
        cause = "the rows below the size look like entries `i j value`, but no known layout has them"
        raise request.ambiguity(rows.lines[0], cause, {"layout=entries": "if each entry counts once"})
    return True
