"""METIS, as in KaMIS, KaHIP and the 10th DIMACS Challenge: `n m`, then a line of neighbours for each vertex.

A third number in the header has three flags, for vertex sizes, vertex weights and edge weights, and a
fourth counts the weights of a vertex.
"""

import re
from dataclasses import replace

import numpy as np

from study.graphs.formats.tables.table import Table
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, check_symmetry, simple_graph
from study.graphs.vertex_weights import VertexWeight, with_vertex_weights, without_vertex_weights

_HEADER = re.compile(r"([0-9]{1,18}) ([0-9]{1,18})(?: 0*?([01]{1,3})(?: ([0-9]{1,3}))?)?")


def read_metis(table: Table) -> Graph:
    request = table.request
    header = _HEADER.fullmatch(" ".join(table.row(0)))
    if header is None:
        raise table.expected(0, "a METIS header, `VERTICES EDGES` and perhaps flags", "Check the format.")
    line = table.lines[0]
    order = int(header[1])
    declared = int(header[2])
    check_size(request.place(line), order, declared)
    body = table[1:]
    if len(body) > order:
        raise request.miscounted(line, order, "vertices", len(body))
    sizes, vertex_weights, edge_weights = map(int, (header[3] or "").zfill(3))
    vertex_weights *= int(header[4] or 1) or 1
    # In the 10th DIMACS Challenge, the flag 100 marks a multigraph and no vertex has a size.
    is_multigraph = header[3] == "100" and body.widths.sum() in (declared, 2 * declared)
    listed = _neighbours(body, order, 0 if is_multigraph else sizes + vertex_weights, edge_weights)
    if not is_multigraph and 2 * declared not in (len(listed.ends), len(listed.ends) + listed.is_loop.sum()):
        raise request.miscounted(line, declared, "edges", len(listed.ends) // 2)
    check_symmetry(listed, "METIS lists each edge from both of its ends.")
    graph = simple_graph(listed)
    if vertex_weights > 1:
        return without_vertex_weights(graph, request.place(line), f"each vertex has {vertex_weights} weights")
    weights = body.numbers(body.column(sizes)).tolist() if vertex_weights else []
    given = (VertexWeight(request.place(body.lines[at]), at, weight) for at, weight in enumerate(weights))
    return with_vertex_weights(graph, given)


def _neighbours(body: Table, order: int, skipped: int, edge_weights: int) -> Listed:
    """Return the edges of lines that start with `skipped` numbers about their vertex."""
    step = 1 + edge_weights
    wrong = (body.widths < skipped) | ((body.widths - skipped) % step != 0)
    if wrong.any():
        raise body.expected(wrong.argmax(), f"{skipped} numbers for the vertex and {step} for each neighbour")
    single = replace(body, starts=body.starts + skipped, widths=body.widths - skipped).one_cell_a_row()
    numbers = single.numbers(single.column(0)).reshape(-1, step)
    neighbours = numbers[:, 0]
    lines = single.lines[::step]
    wrong = (neighbours < 1) | (neighbours > order) | (neighbours != np.floor(neighbours))
    if wrong.any():
        cause = f"vertex {neighbours[wrong][0]:.15g} is out of range: the header allows 1 to {order}"
        raise body.request.error(lines[wrong.argmax()], f"{cause}. Correct the line or the header.")
    # An isolated vertex has an empty line, which editors add and drop. The other lines are those of the
    # vertices that occur as neighbours.
    vertices = np.arange(1, order + 1) if skipped else np.unique(neighbours)
    if len(vertices) != len(body):
        cause = f"METIS needs a line for each of {len(vertices)} vertices, but the file has {len(body)}"
        raise body.request.error(None, f"{cause}. If it is truncated, fetch it again.")
    owners = vertices.repeat((body.widths - skipped) // step)
    ends = np.column_stack([owners, neighbours]).astype(np.int64) - 1
    return Listed(body.request, range(1, order + 1), ends, numbers[:, 1] if edge_weights else None, lines)
