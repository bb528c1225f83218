"""From a point to an independent set, a clique or a cut, without losing value.

Each step changes x in place and does not lower its formulation. Each kernel costs vertices plus edges.
"""

import numpy as np
from numpy.typing import NDArray

from study.formulations.compiled import (
    INTEGER,
    ORDER,
    OUT_ORDER,
    OUT_VECTOR,
    ROWS,
    VECTOR,
    Rows,
    Vector,
    inner,
    kernel,
)
from study.formulations.kernels import BOMZE, CUT, FRACTIONAL, MOTZKIN_STRAUS, PRODUCT, QUADRATIC

Order = NDArray[np.int64]


def decode(equation: int, rows: Rows, weights: Vector, point: Vector) -> NDArray[np.bool_]:
    """Which vertices make up a solution that is at least as good as the point's value implies."""
    x = point.copy()
    if equation == CUT:
        _round_cut.call(rows, weights, _ascending(np.abs(x - 0.5)), x)
        return x > 0
    # Small coordinates give way first, so the solution follows the point as far as it can.
    smallest_first, largest_first = _ascending(x), _ascending(-x)
    if equation in (MOTZKIN_STRAUS, BOMZE):
        _gather_on_clique.call(rows, largest_first.copy(), np.full(x.size, -1, np.int64), x)
        _extend.call(1, rows, largest_first, np.zeros(x.size), x)
        return x > 0
    if equation == QUADRATIC:
        _round_quadratic.call(rows, smallest_first, x)
    elif equation == PRODUCT:
        _round_product.call(rows, smallest_first, np.ones(len(rows)), np.ones(x.size), x)
    elif equation == FRACTIONAL:
        degrees = np.zeros(x.size)
        _round_fractional.call(rows, smallest_first, degrees, x)
        # Taking the vertices left by increasing degree attains Wei's bound, which is their value in (6).
        # Of a disjoint union of cliques it takes one vertex from each.
        by_degree = np.lexsort((-point, degrees, -x)).astype(np.int64)
        largest_first, x = by_degree, np.zeros(x.size)
    else:
        _gather_on_independent_set.call(rows, largest_first, x)
    _extend.call(0, rows, largest_first, np.zeros(x.size), x)
    return x > 0


def _ascending(keys: Vector) -> Order:
    return np.argsort(keys, kind="stable").astype(np.int64)


@inner
def _around(rows: Rows, x: Vector, i: int) -> float:
    total = 0.0
    for k in range(rows[2 * i], rows[2 * i + 2]):
        total += x[rows[k]]
    return total


@inner
def _spread(rows: Rows, i: int, amount: float, sums: Vector) -> None:
    for k in range(rows[2 * i], rows[2 * i + 2]):
        sums[rows[k]] += amount


@kernel(INTEGER, ROWS, ORDER, OUT_VECTOR, OUT_VECTOR)
def _extend(clique: int, rows: Rows, order: Order, chosen_neighbours: Vector, x: Vector) -> None:
    """Add vertices in the given order to the support of x, a clique or an independent set, while they fit."""
    size = 0
    for i in range(x.size):
        if x[i] > 0.0:
            size += 1
            _spread(rows, i, 1.0, chosen_neighbours)
    for i in order:
        if x[i] == 0.0 and chosen_neighbours[i] == (size if clique else 0):
            x[i] = 1.0
            size += 1
            _spread(rows, i, 1.0, chosen_neighbours)


@kernel(ROWS, VECTOR, ORDER, OUT_VECTOR)
def _round_cut(rows: Rows, weights: Vector, order: Order, x: Vector) -> None:
    """(16) is linear in each variable: go to the better end, or else to the nearer one."""
    for i in order:
        slope = 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            slope += weights[k] * (1.0 - 2.0 * x[rows[k]])
        x[i] = 1.0 if slope > 0.0 or (slope == 0.0 and x[i] > 0.5) else 0.0


@kernel(ROWS, ORDER, OUT_VECTOR)
def _round_quadratic(rows: Rows, order: Order, x: Vector) -> None:
    """(5) is linear in each variable. Ties go to 0, so no two neighbours end at 1."""
    for i in order:
        x[i] = 1.0 if _around(rows, x, i) < 1.0 else 0.0


@kernel(ROWS, ORDER, OUT_VECTOR, OUT_VECTOR, OUT_VECTOR)
def _round_product(rows: Rows, order: Order, later: Vector, earlier: Vector, x: Vector) -> None:
    """(4) is linear in each variable. Ties go to 0, so no two neighbours end at 1.

    For entry k, from i to j, the product over j's other neighbours is `later[k] * earlier[j]`: those
    that are rounded after i, and those that have been.
    """
    for place in range(x.size - 1, -1, -1):
        i = order[place]
        for k in range(rows[2 * i], rows[2 * i + 2]):
            later[k] = earlier[rows[k]]
            earlier[rows[k]] *= 1.0 - x[i]
    for i in range(x.size):
        earlier[i] = 1.0
    for i in order:
        gain, loss = 1.0, 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            gain *= 1.0 - x[rows[k]]
            loss += x[rows[k]] * later[k] * earlier[rows[k]]
        x[i] = 1.0 if gain > loss else 0.0
        for k in range(rows[2 * i], rows[2 * i + 2]):
            earlier[rows[k]] *= 1.0 - x[i]


@kernel(ROWS, ORDER, OUT_VECTOR, OUT_VECTOR)
def _round_fractional(rows: Rows, order: Order, sums: Vector, x: Vector) -> None:
    """(6) is convex in each variable: go to the better end. `sums` ends as the degrees among the ones."""
    for i in range(x.size):
        sums[i] = _around(rows, x, i)
    for i in order:
        gain = 1.0 / (1.0 + sums[i])
        _spread(rows, i, -x[i], sums)
        for k in range(rows[2 * i], rows[2 * i + 2]):
            others = 1.0 + sums[rows[k]]
            gain -= x[rows[k]] / (others * (others + 1.0))
        x[i] = 1.0 if gain > 0.0 else 0.0
        _spread(rows, i, x[i], sums)
    for i in range(x.size):
        sums[i] = _around(rows, x, i)


@kernel(ROWS, ORDER, OUT_VECTOR)
def _gather_on_independent_set(rows: Rows, order: Order, x: Vector) -> None:
    """Of two neighbours, the one with less mass on and around it takes both masses: (3) does not fall.

    Taking a neighbour's mass leaves the holder's load as it is, so each vertex is scanned a few times only.
    """
    for start in order:
        holder = start
        load = x[holder] + _around(rows, x, holder)
        k = np.int64(rows[2 * holder])
        while x[holder] > 0.0 and k < rows[2 * holder + 2]:
            other = np.int64(rows[k])
            k += 1
            if x[other] > 0.0:
                other_load = x[other] + _around(rows, x, other)
                if other_load < load:
                    holder, other, load = other, holder, other_load
                    k = np.int64(rows[2 * holder])
                x[holder] += x[other]
                x[other] = 0.0


@kernel(ROWS, OUT_ORDER, OUT_ORDER, OUT_VECTOR)
def _gather_on_clique(rows: Rows, waiting: Order, adjacent_to: Order, x: Vector) -> None:
    """Of two non-neighbours, the one with more mass around it takes both masses: (1) and (2) do not fall.

    `waiting[:end]` may still have mass. Those before `first` are adjacent to all the others that have.
    """
    first, end = 0, x.size
    while first < end:
        holder = waiting[first]
        if x[holder] == 0.0:
            first += 1
            continue
        for k in range(rows[2 * holder], rows[2 * holder + 2]):
            adjacent_to[rows[k]] = holder
        support = _around(rows, x, holder)
        place = first + 1
        while place < end and waiting[first] == holder:
            other = waiting[place]
            if adjacent_to[other] == holder:
                place += 1
                continue
            mass = x[holder] + x[other]
            if x[other] > 0.0 and _around(rows, x, other) > support:
                waiting[first] = other
            x[holder] = x[other] = 0.0
            x[waiting[first]] = mass
            end -= 1
            waiting[place] = waiting[end]
        if waiting[first] == holder:
            first += 1
