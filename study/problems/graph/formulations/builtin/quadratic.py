"""`mis-quadratic`: Σ xᵢ − Σ xᵢxⱼ over the edges."""

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector
from study.problems.graph.formulations.builtin.steps import (
    ascending,
    edge_sum,
    extended,
    neighbour_sum,
    total,
)


def value(rows: Rows, weights: Vector, x: Vector) -> float:
    return total(x) - edge_sum(rows, x)


def gradient(rows: Rows, weights: Vector, x: Vector, scratch: Output, out: Output) -> None:
    for i in range(x.size):
        out[i] = 1.0 - neighbour_sum(rows, x, i)


def decode(rows: Rows, weights: Vector, point: Vector) -> Members:
    x = point.copy()
    _round_quadratic.call(rows, ascending(point), x)
    return extended(rows, ascending(-point), x)


@Kernel
def _round_quadratic(rows: Rows, order: Order, x: Output) -> None:
    """Move each variable to its better end. Ties go to 0, so no two neighbours end at 1."""
    for i in order:
        x[i] = 1.0 if neighbour_sum(rows, x, i) < 1.0 else 0.0
