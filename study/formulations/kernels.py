"""The values of the paper's seven formulations, at a cost that follows vertices plus edges.

Every sum runs as the paper writes it: over vertices, neighbours or edges in increasing order, term
by term. Solvers' paths depend on the last bit, so a change of order is a change of results.
"""

import numpy as np

from study.formulations.compiled import INTEGER, MATRIX, OUT_VECTOR, ROWS, VECTOR, Rows, Vector, inner, kernel

#: The formulations, by the number of their equation in the paper.
MOTZKIN_STRAUS, BOMZE, RATIO, PRODUCT, QUADRATIC, FRACTIONAL, CUT = 1, 2, 3, 4, 5, 6, 16

# (1) to (3) do not change when x is scaled, and a power of two scales exactly.
_TINY = 2.0**-400
_MAGNIFIER = 2.0**600


@inner
def magnifier(total: float) -> float:
    """The factor that keeps products of coordinates from underflowing, given the coordinates' sum."""
    return _MAGNIFIER if total < _TINY else 1.0


@inner
def _edge_sum(rows: Rows, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        for k in range(rows[2 * i + 1], rows[2 * i + 2]):
            total += x[i] * x[rows[k]]
    return total


@inner
def _quotient(equation: int, rows: Rows, x: Vector, total: float) -> float:
    """(3), or else (1) or (2) at x / sum(x)."""
    squares = 0.0
    for i in range(x.size):
        squares += x[i] * x[i]
    pairs = 2.0 * _edge_sum(rows, x)
    if equation == RATIO:
        return total * total / (squares + pairs)
    if equation == BOMZE:
        pairs += 0.5 * squares
    return pairs / (total * total)


@inner
def _product(rows: Rows, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        free = 1.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            free *= 1.0 - x[rows[k]]
        total += x[i] * free
    return total


@inner
def _fractional(rows: Rows, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        around = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            around += x[rows[k]]
        total += x[i] / (1.0 + around)
    return total


@inner
def _cut(rows: Rows, weights: Vector, x: Vector) -> float:
    total = 0.0
    for i in range(x.size):
        across = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            across += weights[k] * x[rows[k]]
        total += across * (1.0 - x[i])  # (xᵀW)(e − x): the formula read from left to right.
    return total


@inner
def _evaluate(equation: int, rows: Rows, weights: Vector, x: Vector) -> float:
    if rows[0] != 2 * x.size + 1:
        return np.nan
    total = 0.0
    inside = True
    for i in range(x.size):
        inside &= (x[i] >= 0.0) & (x[i] <= 1.0)
        total += x[i]
    if not inside:
        return np.nan
    if equation == QUADRATIC:
        return total - _edge_sum(rows, x)
    if equation == PRODUCT:
        return _product(rows, x)
    if equation == FRACTIONAL:
        return _fractional(rows, x)
    if equation == CUT:
        return _cut(rows, weights, x)
    if total >= _TINY:
        return _quotient(equation, rows, x, total)
    if total == 0.0:
        return 0.0
    magnified = np.empty(x.size)
    for i in range(x.size):
        magnified[i] = x[i] * _MAGNIFIER
    return _quotient(equation, rows, magnified, total * _MAGNIFIER)


@kernel(INTEGER, ROWS, VECTOR, VECTOR)
def value(equation: int, rows: Rows, weights: Vector, x: Vector) -> float:
    """The value at x, or NaN outside the unit box."""
    return _evaluate(equation, rows, weights, x)


@kernel(INTEGER, ROWS, VECTOR, MATRIX, OUT_VECTOR)
def values(equation: int, rows: Rows, weights: Vector, points: Vector, out: Vector) -> None:
    for row in range(len(points)):
        out[row] = _evaluate(equation, rows, weights, points[row])
