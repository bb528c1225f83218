"""Decide the format of a table that does not name it, by its header, its counts and its extension."""

import numpy as np

from study.errors import InputError
from study.graphs.formats.benchmarks import qubo, rudy
from study.graphs.formats.benchmarks.metis import read_metis
from study.graphs.formats.columns import WEIGHT
from study.graphs.formats.tables.adjacency import labelled_square, matrix_entries
from study.graphs.formats.tables.edge_list import is_konect
from study.graphs.formats.tables.header import rows_naming_ends, without_titles
from study.graphs.formats.tables.table import TOP, Table
from study.graphs.listed_edges import AS_A_MODEL
from study.graphs.request import AmbiguityError, FormatNotNamedError

_MEANINGS = {
    "metis": "if each row lists the neighbours of a vertex",
    "rudy": "if the first row has counts and each other row is an edge",
    "edge-list": "if every row is an edge",
    "adjacency-matrix": "if the rows are those of a matrix",
}


def table_format(table: Table, by_extension: str | None) -> str | None:
    """Return the format whose header or counts the table fits, or None. Refuse a table that fits several."""
    fitting = _fitting_formats(table)
    if by_extension in fitting:
        return by_extension
    if by_extension == "metis" and table.width == 2:  # A damaged ring in METIS still fits rudy.
        return None
    if len(fitting) > 1:
        readings = {format: _MEANINGS[format] for format in fitting}
        raise table.request.ambiguity(None, f"the content fits the formats {' and '.join(fitting)}", readings)
    return fitting[0] if fitting else None


def format_by_width(table: Table) -> str:
    """Return the only format that has rows of this length. Its reader reports what is wrong with them."""
    if table.width == 3 and rudy.counts(without_titles(table)):
        return "rudy"
    names_a_weight = table.matches(f"(?i)^{WEIGHT.pattern}", table[:TOP].one_cell_a_row().column(0)).any()
    is_indexed = table.width == 4 and len(table) != 4 and not table[:TOP].column(0).all()
    is_wide = table.width > 3 and table.is_number(table[-1:].column(1)).all()
    return "adjacency-matrix" if is_wide and not names_a_weight and not is_indexed else "edge-list"


def _fitting_formats(table: Table) -> list[str]:
    """Return the formats whose header or counts the table fits."""
    if is_konect(table) or table.request.settings.keys() & {"source", "target", "weight", "vertices"}:
        return ["edge-list"]
    if labelled_square(table):
        return ["adjacency-matrix"]
    if rows_naming_ends(table):
        return ["edge-list"]
    numbers = without_titles(table)
    is_rudy = rudy.counts_fit(numbers)
    if _is_metis(table):
        could_be_edges = table.width <= 3 and np.all(table.widths == table.width)
        return ["metis"] + ["rudy"] * is_rudy + ["edge-list"] * bool(could_be_edges)
    first = numbers.integers(0)
    if is_rudy and (counts := rudy.counts(numbers)):
        order, declared = counts
        # As an edge, the header would lack its weight, or be a loop, or join a vertex beyond the others.
        is_no_edge = numbers.width == 3 or declared == order > 1 or declared > order + 1
        return ["rudy"] if is_no_edge else ["rudy", *(_square_formats(table) or ["edge-list"])]
    _check_other_problems(numbers)
    if square := _square_formats(table):
        return square
    if len(first) == 3 and first[0] and first[0] == first[1] and first[2] == len(numbers) - 1 > 0:
        ends = numbers.values[numbers[1:].columns(0, 1)]
        # A Matrix Market file may lose its banner together with its comments.
        return ["matrix-market"] if 1 <= ends.min() <= ends.max() <= first[0] else []
    return []


def _is_metis(table: Table) -> bool:
    """Return whether the table obeys all rules of METIS, which lists each edge from both of its ends."""
    try:
        return len(read_metis(table).edges) > 0 or (len(table) > 1 and table.widths[0] > 2)
    except InputError as error:
        return isinstance(error, AmbiguityError)


def _square_formats(table: Table) -> list[str]:
    """Return the formats of a small square table. With at most three vertices it may be edges too."""
    try:
        entries = matrix_entries(table[:TOP])
    except InputError:
        return []
    order = len(entries.labels)
    if order > 3:
        return ["adjacency-matrix"] if len(table) <= TOP else []
    matrix = np.zeros((order, order))
    matrix[tuple(entries.ends.T)] = entries.weights
    is_hollow = not matrix.diagonal().any()
    is_symmetric = np.array_equal(matrix, matrix.T)
    numbers = without_titles(table)
    numbers = numbers[1:] if numbers.integers(0) == [order] else numbers  # The size may stand above it.
    has_numbered_labels = numbers.is_number(numbers.column(0)).all() and numbers.width != len(numbers)
    if is_hollow and is_symmetric:
        return ["adjacency-matrix"] + ["edge-list"] * bool(has_numbered_labels and numbers.widths.max() <= 3)
    if order == 2:  # Symmetry alone means little here: the path `1 2`, `2 3` has it too.
        is_matrix = is_symmetric and matrix[0, 0] == matrix[1, 1]
    else:
        is_matrix = order == 3 and (is_hollow or is_symmetric)
    return ["adjacency-matrix", "edge-list"] if is_matrix else []


def _check_other_problems(table: Table) -> None:
    """Refuse the files of the OR-Library and QAPLIB, which are not graphs unless the user says so."""
    request = table.request
    if qubo.is_library(table):
        readings = {f"{format}:1": meaning for format, meaning in AS_A_MODEL.items()}
        raise request.ambiguity(None, "this has the OR-Library's layout of numbered QUBOs", readings)
    size = table.integers(0)[0] or 0
    has_two_matrices = size >= 3 and table.widths[0] <= 2 and table.widths[1:].sum() == 2 * size**2
    if has_two_matrices and table.widths[1] >= min(size, 4):
        cause = "this looks like a QAPLIB instance, with two matrices"
        raise FormatNotNamedError(str(request.ambiguity(None, cause, {"qaplib": "to read it as one"})))
