"""`motzkin-straus`, `bomze` and `mis-ratio`: scale-invariant quotients of xᵀ(A + cI)x and (Σ xᵢ)²."""

import numpy as np

from study.graphs.graph import Members
from study.problems.compilation import (
    Kernel,
    Order,
    Output,
    OutputOrder,
    Rows,
    Vector,
    inner,
)
from study.problems.graph.formulations.builtin.steps import (
    ascending,
    edge_sum,
    extended,
    neighbour_sum,
    neighbour_sums,
    total,
)

# A power of two scales exactly, and keeps products of tiny coordinates from underflowing.
_TINY = 2.0**-400
_MAGNIFIER = 2.0**600


@inner
def _quotient(diagonal: float, inverted: bool, rows: Rows, x: Vector) -> float:
    """Return xᵀ(A + diagonal · I)x / (Σ xᵢ)², or its inverse. The value at the origin is 0."""
    mass = total(x)
    if mass == 0.0:
        return 0.0
    if mass < _TINY:
        x = x * _MAGNIFIER
        mass = mass * _MAGNIFIER
    squares = 0.0
    for i in range(x.size):
        squares += x[i] * x[i]
    form = 2.0 * edge_sum(rows, x) + diagonal * squares
    return mass * mass / form if inverted else form / (mass * mass)


@inner
def _slopes(diagonal: float, inverted: bool, rows: Rows, x: Vector, scaled: Vector, out: Vector) -> None:
    """Write the gradient of `_quotient` to `out`."""
    mass = total(x)
    squares = 0.0
    pairs = 0.0
    if mass == 0.0:
        return
    scale = _MAGNIFIER if mass < _TINY else 1.0
    mass *= scale
    for i in range(x.size):
        scaled[i] = x[i] * scale
    neighbour_sums(rows, scaled, out)
    for i in range(x.size):
        squares += scaled[i] * scaled[i]
        pairs += scaled[i] * out[i]
    form = (pairs + diagonal * squares) / (mass * mass)
    for i in range(x.size):
        slope = 2.0 * ((out[i] + diagonal * scaled[i]) / mass - form) / mass
        out[i] = (-slope / (form * form) if inverted else slope) * scale


def clique_value(rows: Rows, diagonal: Vector, x: Vector) -> float:
    return _quotient(diagonal[0], False, rows, x)


def clique_gradient(rows: Rows, diagonal: Vector, x: Vector, scratch: Output, out: Output) -> None:
    _slopes(diagonal[0], False, rows, x, scratch, out)


def clique_decode(rows: Rows, diagonal: Vector, point: Vector) -> Members:
    x = point.copy()
    _gather_on_clique.call(rows, ascending(-point), np.full(x.size, -1, np.int64), x)
    return extended(rows, ascending(-point), x, clique=True)


def ratio_value(rows: Rows, weights: Vector, x: Vector) -> float:
    return _quotient(1.0, True, rows, x)


def ratio_gradient(rows: Rows, weights: Vector, x: Vector, scratch: Output, out: Output) -> None:
    _slopes(1.0, True, rows, x, scratch, out)


def ratio_decode(rows: Rows, weights: Vector, point: Vector) -> Members:
    x = point.copy()
    _gather_on_independent_set.call(rows, ascending(-point), x)
    return extended(rows, ascending(-point), x)


@Kernel
def _gather_on_independent_set(rows: Rows, order: Order, x: Output) -> None:
    """Move all the mass onto an independent set, without lowering `mis-ratio`.

    Of two neighbours, the one with less mass on and around it takes both masses. This leaves its load
    unchanged, so each vertex is scanned only a few times.
    """
    for start in order:
        holder = start
        load = x[holder] + neighbour_sum(rows, x, holder)
        k = np.int64(rows[2 * holder])
        while x[holder] > 0.0 and k < rows[2 * holder + 2]:
            other = np.int64(rows[k])
            k += 1
            if x[other] > 0.0:
                other_load = x[other] + neighbour_sum(rows, x, other)
                if other_load < load:
                    holder, other = other, holder
                    load = other_load
                    k = np.int64(rows[2 * holder])
                x[holder] += x[other]
                x[other] = 0.0


@Kernel
def _gather_on_clique(rows: Rows, waiting: OutputOrder, adjacent_to: OutputOrder, x: Output) -> None:
    """Move all the mass onto a clique, without lowering `motzkin-straus` or `bomze`.

    Of two non-neighbours, the one with more mass around it takes both masses. The vertices `waiting[:end]`
    may still have mass. Those before `first` are adjacent to all other vertices with mass.
    """
    first = 0
    end = x.size
    while first < end:
        holder = waiting[first]
        if x[holder] == 0.0:
            first += 1
            continue
        for k in range(rows[2 * holder], rows[2 * holder + 2]):
            adjacent_to[rows[k]] = holder
        support = neighbour_sum(rows, x, holder)
        place = first + 1
        while place < end and waiting[first] == holder:
            other = waiting[place]
            if adjacent_to[other] == holder:
                place += 1
                continue
            mass = x[holder] + x[other]
            if x[other] > 0.0 and neighbour_sum(rows, x, other) > support:
                waiting[first] = other
            x[holder] = 0.0
            x[other] = 0.0
            x[waiting[first]] = mass
            end -= 1
            waiting[place] = waiting[end]
        if waiting[first] == holder:
            first += 1
