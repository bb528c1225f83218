"""Recognise the format of a file that does not name it. An edge list is the last resort."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from study.errors import InputError
from study.graphs.formats.benchmarks import metis, qubo
from study.graphs.formats.benchmarks.rudy import graph_with_edge_count, listed_by_rudy
from study.graphs.formats.choice import naming
from study.graphs.formats.recognition import foreign
from study.graphs.formats.recognition.shapes import fitting_formats
from study.graphs.formats.tables.announced import is_konect
from study.graphs.formats.tables.edge_list import read_edge_list
from study.graphs.formats.tables.table import Table, read_table
from study.graphs.formats.text.decoding import Text, integer
from study.graphs.formats.text.fields import is_number
from study.graphs.graph import Graph
from study.graphs.listed_edges import Listed

_MEANINGS = {
    "rudy": "the first row counts vertices and edges, and each other row is an edge",
    "edge-list": "every row is an edge",
    "adjacency-matrix": "the rows are those of a matrix",
}
_LOOKS_LIKE_A_MODEL = "looks like a QUBO or an Ising model, and not a graph"


class Recognised(NamedTuple):
    format: str
    #: A stricter reader than the format's usual one, which trusts that the user named the right format.
    read: Callable[[], Graph] | None = None


def recognise(text: Text, hint: str | None, extension: str) -> Recognised:
    """Return the format of the text, or raise InputError if it is ambiguous.

    `hint` is the format that the extension suggests. It decides only if the content fits several formats.
    """
    if is_konect(text):
        return Recognised("edge-list", lambda: read_edge_list(read_table(text), is_explicit=False))
    likeness = metis.likeness(text)
    if likeness.is_distinctive or (likeness.is_valid and hint == "metis"):
        return Recognised("metis")
    table = read_table(text)
    line = table.rows[0].line.number
    if likeness.is_valid:
        raise text.error(
            line,
            f"this is valid METIS, a line of neighbours for each vertex, but too small to be sure. "
            f"Confirm it with {naming('metis')}. If the rows are edges, put `source target` above them.",
        )
    _check_other_qubos(table)
    foreign.check_table(table, extension)
    fitting = fitting_formats(table, hint)
    if hint == "metis" and likeness.is_possible and not _is_whole_rudy(text, fitting):
        return Recognised("metis")
    if hint == "edge-list" and len(table.rows) > 3 and _is_whole_rudy(text, fitting):
        hint = None  # An edge list often starts with its counts, so the extension does not decide here.
    if len(fitting) > 1 and hint not in fitting:
        first, second = fitting
        raise text.error(
            line,
            f"the format is ambiguous: it could be {first} or {second}. If {_MEANINGS[first]}, use "
            f"{naming(first)}; if {_MEANINGS[second]}, {second}.",
        )
    format = hint if hint and hint in fitting else fitting[0]
    if format == "rudy" and table.width == 3:
        header, listed, declared = listed_by_rudy(text)
        _check_diagonal(text, header, listed, hint)
        return Recognised(format, lambda: graph_with_edge_count(text, header, listed, declared))
    if format == "edge-list":
        return Recognised(format, lambda: read_edge_list(table, is_explicit=False, hinted=len(fitting) > 1))
    return Recognised(format)


def _is_whole_rudy(text: Text, fitting: list[str]) -> bool:
    """Return whether the text is rudy with exactly the announced number of edges."""
    with suppress(InputError):
        if "rudy" in fitting:
            _, listed, declared = listed_by_rudy(text)
            return len(listed.ends) == declared
    return False


def _check_diagonal(text: Text, header: int, listed: Listed, hint: str | None) -> None:
    """Refuse a QUBO or Ising model in the layout of rudy, whose diagonal would be dropped as loops."""
    loops = listed.only(listed.ends[:, 0] == listed.ends[:, 1])
    as_graph = " If it is a graph, name the format rudy."
    if loops.lines is not None and len(loops.ends):
        may_be_graph = hint == "rudy" or (hint not in qubo.MODEL_FORMATS and np.all(listed.weights == 1))
        evidence = f"the entry {loops.pair(0)} is on the diagonal, so this {_LOOKS_LIKE_A_MODEL}"
        raise qubo.refusal(
            text, loops.lines[0], evidence, as_graph if may_be_graph else " If it is a graph, drop its loops."
        )
    if hint == "qubo-min":
        raise qubo.refusal(
            text, header, "the extension is that of a QUBO, though it has no diagonal", as_graph
        )


def _check_other_qubos(table: Table) -> None:
    """Refuse an OR-Library file or a dense QUBO for which no format was given."""
    text, (first, *rest) = table.text, table.rows
    if count := qubo.count_of_problems(text):
        raise qubo.refusal_of_library(text, first.line.number, count)
    order, rows = integer(first.line.text.strip()), [row.fields for row in rest]
    if len(rows) > 1 and all(len(row) == order and all(map(is_number, row)) for row in rows):
        diagonal = {float(row[at].replace(",", ".")) for at, row in enumerate(rows[:order])}
        is_signed = any(field[0] == "-" for row in rows for field in row)
        if len(rows) <= len(rows[0]) and len(diagonal) > 1 and is_signed:
            evidence = f"this matrix has negative entries and a diagonal, so it {_LOOKS_LIKE_A_MODEL}"
            raise qubo.refusal(text, first.line.number, evidence, " If it is a graph, empty its diagonal.")
