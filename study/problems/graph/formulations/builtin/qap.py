"""`qap-box` and `qap-birkhoff`: minus the cost of an assignment, minus a penalty that is 0 at permutations.

x is an n by n matrix, row by row. `constants` has the N = n² costs of the vertices, then a coefficient for
each vertex, then the cost of each edge where `rows` has that edge. For `qap-box` it ends with the 2n
coefficients of the rows and columns. `qap_penalties` computes all the coefficients.
"""

import math
from collections.abc import Iterator

import numpy as np

from study.graphs.graph import Members
from study.problems.compilation import Kernel, Order, Output, Rows, Vector, inner
from study.problems.graph.formulations.builtin.steps import ascending

#: Entries of a doubly stochastic matrix up to this size are rounding errors.
_NEGLIGIBLE = 1e-14


@inner
def _cost(rows: Rows, constants: Vector, x: Vector) -> float:
    """Return wᵀx + xᵀWx / 2, which is the cost if x is a permutation."""
    total = 0.0
    for u in range(x.size):
        if x[u] > 0.0:
            own = constants[u]
            for k in range(rows[2 * u + 1], rows[2 * u + 2]):
                own += constants[k] * x[rows[k]]
            total += own * x[u]
    return total


@inner
def _cost_slope(rows: Rows, constants: Vector, x: Vector, u: int) -> float:
    slope = constants[u]
    for k in range(rows[2 * u], rows[2 * u + 2]):
        slope += constants[k] * x[rows[k]]
    return slope


@inner
def _clashes(constants: Vector, x: Vector, n: int, u: int) -> float:
    """Return the derivative by x[u] of the penalty on pairs that share a row or a column."""
    total = 0.0
    row = u // n
    column = u % n
    for step in range(n):
        for v in (row * n + step, step * n + column):
            if v != u:
                total += min(constants[x.size + u], constants[x.size + v]) * x[v]
    return total


@inner
def _box_slope(rows: Rows, constants: Vector, x: Vector, u: int) -> float:
    """Return the derivative of `qap-box` by x[u]."""
    n = round(math.sqrt(x.size))
    missing = constants[u // n - 2 * n] + constants[u % n - n]
    return missing - _cost_slope(rows, constants, x, u) - _clashes(constants, x, n, u)


def box_value(rows: Rows, constants: Vector, x: Vector) -> float:
    n = round(math.sqrt(x.size))
    penalty = 0.0
    for i in range(n):
        row = 0.0
        column = 0.0
        for k in range(n):
            row += x[i * n + k]
            column += x[k * n + i]
            penalty += 0.5 * x[i * n + k] * _clashes(constants, x, n, i * n + k)
        penalty += constants[i - 2 * n] * (1.0 - row) + constants[i - n] * (1.0 - column)
    return 0.0 - _cost(rows, constants, x) - penalty


def box_gradient(rows: Rows, constants: Vector, x: Vector, scratch: Output, out: Output) -> None:
    for u in range(x.size):
        out[u] = _box_slope(rows, constants, x, u)


def box_decode(rows: Rows, constants: Vector, point: Vector) -> Members:
    """Round each variable, remove the cheaper vertex of each clash, and complete the assignment."""
    x = point.copy()
    n = math.isqrt(point.size)
    _round_box.call(rows, constants, ascending(point), x)
    table = x.reshape(n, n)
    for u in ascending(constants[x.size : 2 * x.size]):
        if x[u] and table[u // n].sum() + table[:, u % n].sum() > 2:
            x[u] = 0.0
    return _heaviest_permutation((n + 1) * x + point)


@Kernel
def _round_box(rows: Rows, constants: Vector, order: Order, x: Output) -> None:
    """Move each variable to its better end, or in a tie to the nearer one. The function is linear in each."""
    for u in order:
        slope = _box_slope(rows, constants, x, u)
        x[u] = 1.0 if slope > 0.0 or (slope == 0.0 and x[u] > 0.5) else 0.0


def birkhoff_value(rows: Rows, constants: Vector, x: Vector) -> float:
    penalty = 0.0
    for u in range(x.size):
        penalty += constants[x.size + u] * x[u] * (1.0 - x[u])
    return 0.0 - _cost(rows, constants, x) - penalty


def birkhoff_gradient(rows: Rows, constants: Vector, x: Vector, scratch: Output, out: Output) -> None:
    for u in range(x.size):
        out[u] = -_cost_slope(rows, constants, x, u) - constants[x.size + u] * (1.0 - 2.0 * x[u])


def birkhoff_decode(rows: Rows, constants: Vector, point: Vector) -> Members:
    """Return the cheapest of some permutations of which a feasible point is a convex combination."""
    return min(_decomposition(point), key=lambda members: _cost_at.call(rows, constants, members * 1.0))


@Kernel
def _cost_at(rows: Rows, constants: Vector, x: Vector) -> float:
    return _cost(rows, constants, x)


def _decomposition(point: Vector) -> Iterator[Members]:
    """Yield the permutations of a Birkhoff decomposition. There is at least one, even if x is infeasible."""
    rest = point.copy()
    while True:
        members = _heaviest_permutation(np.where(rest > _NEGLIGIBLE, rest, -point.size))
        share = rest[members].min()
        if share > _NEGLIGIBLE or np.array_equal(rest, point):
            yield members
        if share <= _NEGLIGIBLE:
            return
        rest[members] -= share


def _heaviest_permutation(weights: Vector) -> Members:
    """Return the permutation whose vertices have the greatest total weight."""
    from scipy.optimize import linear_sum_assignment

    table = weights.reshape(math.isqrt(weights.size), -1)
    members = np.zeros(table.shape, bool)
    members[linear_sum_assignment(table, maximize=True)] = True
    return members.ravel()
