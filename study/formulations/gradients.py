"""The analytic gradients of the paper's seven formulations, at a cost that follows vertices plus edges."""

import numpy as np

from study.formulations.compiled import INTEGER, OUT_VECTOR, ROWS, VECTOR, Rows, Vector, inner, kernel
from study.formulations.kernels import BOMZE, CUT, FRACTIONAL, PRODUCT, QUADRATIC, RATIO, magnifier


@inner
def _neighbour_sums(rows: Rows, x: Vector, out: Vector) -> None:
    for i in range(x.size):
        around = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            around += x[rows[k]]
        out[i] = around


@inner
def _quotient(equation: int, rows: Rows, x: Vector, scaled: Vector, out: Vector) -> None:
    total = squares = pairs = 0.0
    for i in range(x.size):
        total += x[i]
    scale = magnifier(total)
    total *= scale
    for i in range(x.size):
        scaled[i] = x[i] * scale
    _neighbour_sums(rows, scaled, out)
    if total == 0.0:
        return
    for i in range(x.size):
        squares += scaled[i] * scaled[i]
        pairs += scaled[i] * out[i]
    diagonal = 1.0 if equation == RATIO else 0.5 if equation == BOMZE else 0.0
    form = (pairs + diagonal * squares) / (total * total)
    for i in range(x.size):
        slope = 2.0 * ((out[i] + diagonal * scaled[i]) / total - form) / total
        out[i] = (-slope / (form * form) if equation == RATIO else slope) * scale


@inner
def _product(rows: Rows, x: Vector, before: Vector, out: Vector) -> None:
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


@inner
def _fractional(rows: Rows, x: Vector, around: Vector, out: Vector) -> None:
    _neighbour_sums(rows, x, around)
    for i in range(x.size):
        share = 1.0 / (1.0 + around[i])
        out[i] += share
        for k in range(rows[2 * i], rows[2 * i + 2]):
            out[rows[k]] -= x[i] * share * share


@kernel(INTEGER, ROWS, VECTOR, VECTOR, OUT_VECTOR, OUT_VECTOR)
def gradient(equation: int, rows: Rows, weights: Vector, x: Vector, scratch: Vector, out: Vector) -> None:
    """Write the gradient at x, a point of the box, to `out`, which holds zeros."""
    if equation == QUADRATIC:
        _neighbour_sums(rows, x, out)
        for i in range(x.size):
            out[i] = 1.0 - out[i]
    elif equation == PRODUCT:
        _product(rows, x, scratch, out)
    elif equation == FRACTIONAL:
        _fractional(rows, x, scratch, out)
    elif equation == CUT:
        for i in range(x.size):
            for k in range(rows[2 * i], rows[2 * i + 2]):
                out[i] += weights[k] * (1.0 - 2.0 * x[rows[k]])
    else:
        _quotient(equation, rows, x, scratch, out)
