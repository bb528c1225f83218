"""Steps that several formulations share, in values, gradients and rounding."""

import numpy as np

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector, inner


@inner
def total(x: Vector) -> float:
    result = 0.0
    for i in range(x.size):
        result += x[i]
    return result


@inner
def edge_sum(rows: Rows, x: Vector) -> float:
    """Return the sum of xᵢxⱼ over the edges."""
    total = 0.0
    for i in range(x.size):
        for k in range(rows[2 * i + 1], rows[2 * i + 2]):
            total += x[i] * x[rows[k]]
    return total


@inner
def neighbour_sum(rows: Rows, x: Vector, i: int | np.int64) -> float:
    total = 0.0
    for k in range(rows[2 * i], rows[2 * i + 2]):
        total += x[rows[k]]
    return total


@inner
def neighbour_sums(rows: Rows, x: Vector, out: Vector) -> None:
    for i in range(x.size):
        out[i] = neighbour_sum(rows, x, i)


@inner
def spread(rows: Rows, i: int, amount: float, sums: Vector) -> None:
    """Add `amount` to the entry of `sums` for each neighbour of i."""
    for k in range(rows[2 * i], rows[2 * i + 2]):
        sums[rows[k]] += amount


def ascending(keys: Vector) -> Order:
    """Return the indices in the order of increasing keys. Ties keep the order of the indices."""
    return np.argsort(keys, kind="stable").astype(np.int64)


def extended(rows: Rows, order: Order, x: Vector, clique: bool = False) -> Members:
    """Extend the support of x, an independent set or a clique, by each vertex in `order` that fits."""
    _extend.call(int(clique), rows, order, np.zeros(x.size), x)
    return x > 0


@Kernel
def _extend(clique: int, rows: Rows, order: Order, chosen_neighbours: Output, x: Output) -> None:
    size = 0
    for i in range(x.size):
        if x[i] > 0.0:
            size += 1
            spread(rows, i, 1.0, chosen_neighbours)
    for i in order:
        if x[i] == 0.0 and chosen_neighbours[i] == (size if clique else 0):
            x[i] = 1.0
            size += 1
            spread(rows, i, 1.0, chosen_neighbours)
