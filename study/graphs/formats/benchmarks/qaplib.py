"""QAPLIB's files: the number of facilities n, and then two n by n matrices, whose rows may wrap."""

from study.graphs.constructions import assignment_graph
from study.graphs.formats.tables.table import Table
from study.graphs.graph import Graph
from study.graphs.limits import check_size


def read_qaplib(table: Table) -> Graph:
    """Read an instance as its assignment graph. A published optimum beside the size is ignored."""
    size = table.integers(0)[0]
    if size is None or size < 1 or table.widths[0] > 3:
        raise table.expected(0, "the number of facilities", "Check the format.")
    check_size(table.request.place(table.lines[0]), size**2)
    flows, distances = table[1:].stream(2 * size**2).reshape(2, size, size)
    return assignment_graph(flows, distances, table.request.origin)
