"""Compile the three functions of a built-in formulation, and bind them to one graph.

`value(rows, constants, x)` and `gradient(rows, constants, x, scratch, out)` are compiled, and are given only
points of the box; `out` holds zeros. `decode(rows, constants, x)` rounds x without lowering its value,
small coordinates first, so that the solution follows the point as far as it can. Each costs vertices plus
edges. Every sum runs as the paper writes it: over vertices, neighbours or edges in increasing order, term
by term. Solvers' paths depend on the last bit, so a change of order is a change of results.
"""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

from study.graphs.graph import Graph
from study.problems.compilation import (
    Kernel,
    Matrix,
    Output,
    Rows,
    Vector,
    filled_in,
    inner,
)
from study.problems.graph.formulations.base import Function

#: In the two templates below, the formulation's own `value`.
_part: Any = None


@inner
def _in_domain(rows: Rows, x: Vector) -> bool:
    """Return whether x has one variable for each vertex, and lies in the box."""
    inside = rows[0] == 2 * x.size + 1
    for i in range(x.size):
        inside &= (x[i] >= 0.0) & (x[i] <= 1.0)
    return inside


def _at_point(rows: Rows, constants: Vector, x: Vector) -> float:
    return _part(rows, constants, x) if _in_domain(rows, x) else np.nan


def _at_rows(rows: Rows, constants: Vector, points: Matrix, out: Output) -> None:
    for k in range(len(points)):
        out[k] = _part(rows, constants, points[k]) if _in_domain(rows, points[k]) else np.nan


@cache
def kernels(module: str, prefix: str) -> tuple[Kernel, Kernel, Kernel, Callable[..., Any]]:
    """Return the kernels for a point, a batch and the gradient, and the decoder."""
    home = import_module(f"{__package__}.{module}")
    value, gradient, decode = (getattr(home, prefix + part) for part in ("value", "gradient", "decode"))
    return Kernel(filled_in(_at_point, value)), Kernel(filled_in(_at_rows, value)), Kernel(gradient), decode


def bind(module: str, prefix: str, rows: Rows, constants: Vector) -> Function:
    """Return the function of a formulation on the graph with these packed adjacency lists."""
    at_point, at_rows, slopes, decode = kernels(module, prefix)
    fill_values = at_rows.call

    def values(points: Vector) -> Vector:
        out = np.empty(len(points))
        fill_values(rows, constants, points, out)
        return out

    def gradient(x: Vector) -> Vector:
        out = np.zeros(len(x))
        slopes.call(rows, constants, x, np.empty(len(x)), out)
        return out

    value = partial(at_point.unchecked, rows, constants)
    return Function(value, values, gradient, partial(decode, rows, constants))


def pack_rows(graph: Graph) -> Rows:
    """Return the adjacency lists in one array, since every array argument adds to the cost of a call.

    The neighbours of i are `rows[rows[2i]:rows[2i + 2]]`, ascending; those above i begin at
    `rows[2i + 1]`. Unsigned entries spare the compiled code its test for negative indices.
    """
    starts, neighbours, _ = graph.adjacency
    header = 2 * graph.order + 1
    rows = np.empty(header + len(neighbours), np.uint32)
    rows[0:header:2] = header + starts
    rows[1:header:2] = header + starts[:-1] + np.bincount(graph.edges[:, 1], minlength=graph.order)
    rows[header:] = neighbours
    return rows
