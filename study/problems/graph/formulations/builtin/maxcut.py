"""`maxcut`: xᵀW(e − x)."""

import numpy as np

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector
from study.problems.graph.formulations.builtin.steps import ascending


def value(rows: Rows, weights: Vector, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        across = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            across += weights[k] * x[rows[k]]
        total += across * (1.0 - x[i])  # (xᵀW)(e − x): the formula read from left to right.
    return total


def gradient(rows: Rows, weights: Vector, x: Vector, scratch: Output, out: Output) -> None:
    for i in range(x.size):
        for k in range(rows[2 * i], rows[2 * i + 2]):
            out[i] += weights[k] * (1.0 - 2.0 * x[rows[k]])


def decode(rows: Rows, weights: Vector, point: Vector) -> Members:
    x = point.copy()
    _round_cut.call(rows, weights, ascending(np.abs(point - 0.5)), x)
    return x > 0


@Kernel
def _round_cut(rows: Rows, weights: Vector, order: Order, x: Output) -> None:
    """Move each variable to its better end, or in a tie to the nearer one. The function is linear in each."""
    for i in order:
        slope = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            slope += weights[k] * (1.0 - 2.0 * x[rows[k]])
        x[i] = 1.0 if slope > 0.0 or (slope == 0.0 and x[i] > 0.5) else 0.0
