"""`mis-fractional`: Σ xᵢ / (1 + Σ xⱼ), over the neighbours j of i."""

import numpy as np

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector
from study.problems.graph.formulations.builtin.steps import ascending, extended, neighbour_sums, spread


def value(rows: Rows, weights: Vector, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        around = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            around += x[rows[k]]
        total += x[i] / (1.0 + around)
    return total


def gradient(rows: Rows, weights: Vector, x: Vector, around: Output, out: Output) -> None:
    neighbour_sums(rows, x, around)
    for i in range(x.size):
        share = 1.0 / (1.0 + around[i])
        out[i] += share
        for k in range(rows[2 * i], rows[2 * i + 2]):
            out[rows[k]] -= x[i] * share * share


def decode(rows: Rows, weights: Vector, point: Vector) -> Members:
    x = point.copy()
    degrees = np.zeros(x.size)
    _round_fractional.call(rows, ascending(point), degrees, x)
    # Taking the remaining vertices by increasing degree attains Wei's bound, which is the function's value.
    # From a disjoint union of cliques it takes one vertex of each.
    return extended(rows, np.lexsort((-point, degrees, -x)).astype(np.int64), np.zeros(x.size))


@Kernel
def _round_fractional(rows: Rows, order: Order, sums: Output, x: Output) -> None:
    """Move each variable to its better end, as the function is convex in each variable.

    Afterwards `sums` has each vertex's number of neighbours at 1.
    """
    neighbour_sums(rows, x, sums)
    for i in order:
        gain = 1.0 / (1.0 + sums[i])
        spread(rows, i, -x[i], sums)
        for k in range(rows[2 * i], rows[2 * i + 2]):
            others = 1.0 + sums[rows[k]]
            gain -= x[rows[k]] / (others * (others + 1.0))
        x[i] = 1.0 if gain > 0.0 else 0.0
        spread(rows, i, x[i], sums)
    neighbour_sums(rows, x, sums)
