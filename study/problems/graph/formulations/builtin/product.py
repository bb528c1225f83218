"""`mis-product`: Σ xᵢ Π (1 − xⱼ), over the neighbours j of i."""

import numpy as np

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector
from study.problems.graph.formulations.builtin.steps import ascending, extended


def value(rows: Rows, weights: Vector, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        free = 1.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            free *= 1.0 - x[rows[k]]
        total += x[i] * free
    return total


def gradient(rows: Rows, weights: Vector, x: Vector, before: Output, out: Output) -> None:
    # Products from both ends leave one factor out without dividing by it, which may be zero.
    for i in range(x.size):
        first = np.int64(rows[2 * i])
        degree = rows[2 * i + 2] - first
        free = 1.0
        for k in range(degree):
            before[k] = free
            free *= 1.0 - x[rows[first + k]]
        out[i] += free
        after = x[i]
        for k in range(degree - 1, -1, -1):
            out[rows[first + k]] -= before[k] * after
            after *= 1.0 - x[rows[first + k]]


def decode(rows: Rows, weights: Vector, point: Vector) -> Members:
    x = point.copy()
    _round_product.call(rows, ascending(point), np.ones(len(rows)), np.ones(x.size), x)
    return extended(rows, ascending(-point), x)


@Kernel
def _round_product(rows: Rows, order: Order, later: Output, earlier: Output, x: Output) -> None:
    """Move each variable to its better end. Ties go to 0, so no two neighbours end at 1.

    For entry k, from i to j, the product over j's other neighbours is `later[k] * earlier[j]`. The first
    factor covers the neighbours that are rounded after i, and the second those already rounded.
    """
    for place in range(x.size - 1, -1, -1):
        i = order[place]
        for k in range(rows[2 * i], rows[2 * i + 2]):
            later[k] = earlier[rows[k]]
            earlier[rows[k]] *= 1.0 - x[i]
    for i in range(x.size):
        earlier[i] = 1.0
    for i in order:
        gain = 1.0
        loss = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            gain *= 1.0 - x[rows[k]]
            loss += x[rows[k]] * later[k] * earlier[rows[k]]
        x[i] = 1.0 if gain > loss else 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            earlier[rows[k]] *= 1.0 - x[i]
