"""Maximum cut by Russian-doll search (Verfaillie, Lemaître and Schiex, 1996).

With sides s = ±1, the cut grows with the energy −Σ w_ij s_i s_j. The last 2, 3, … vertices are
solved in turn, and each optimum bounds the energy among the undecided vertices of later searches.

The kernel's weights are integers that were rounded up, so it misses no better cut of the whole graph. It
stops at each cut that may be better, and the exact weight of that cut is then computed.
"""

import time

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.tasks.search.compilation import SLICE, STEPS_A_CALL, compiled
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import adjacency_matrix, is_cut
from study.tasks.search.whole_weights import Array, rounded_up

#: One more vertex multiplies the time by more than this, which shows when the time will not suffice.
_LEAST_GROWTH = 1.2


@compiled
def _branch(
    weights: Array,
    optima: Array,
    field: Array,
    energy: Array,
    sides: Array,
    tried: Array,
    first: int,
    vertex: int,
    steps: int,
) -> tuple[int, int]:
    """Continue the subproblem that starts at `first` from `vertex`. Return the vertex and the steps left.

    If the vertex returned is `first`, the subproblem is solved. If it is past the last vertex, `sides` has
    more energy than `optima[first]`. `energy[v]` is the energy among the vertices before v, and `field[v,
    u]` is the local field that they exert on a later vertex u.
    """
    order = len(weights)
    while first < vertex < order and steps > 0:
        if tried[vertex] == 2:
            vertex -= 1
            continue
        better_side = 1 if field[vertex, vertex] >= 0 else -1
        side = better_side if tried[vertex] == 0 else -better_side
        tried[vertex] += 1
        sides[vertex] = side
        bound = energy[vertex] + side * field[vertex, vertex]
        energy[vertex + 1] = bound
        for later in range(vertex + 1, order):
            weight = weights[vertex, later]
            local_field = field[vertex, later] - (weight if side > 0 else -weight)
            field[vertex + 1, later] = local_field
            bound += abs(local_field)
        steps -= 8 + order - vertex
        if bound + optima[vertex + 1] > optima[first]:
            vertex += 1
            tried[vertex] = 0
    return vertex, steps


def exact_cut(graph: Graph, whole: Array, deadline: Deadline) -> NDArray[np.bool_] | None:
    """Return one side of a maximum cut for these integer weights, or None if the time runs out."""
    order = graph.order
    rounded, shift = rounded_up(whole)
    weights = adjacency_matrix(graph, rounded)
    heavy_first = np.argsort(-np.abs(weights).sum(axis=1), kind="stable")
    weights = np.ascontiguousarray(weights[heavy_first][:, heavy_first])
    optima, energy, tried = np.zeros((3, order + 1), np.int64)
    field = np.zeros((order + 1, order), np.int64)
    best = np.ones(order, np.int64)
    sides = np.ones(order, np.int64)
    position = np.argsort(heavy_first)
    ends = position[graph.edges]
    total = int(rounded.sum())

    def least_energy(sides: Array) -> tuple[int, int]:
        """Return the exact weight of this cut, and an energy that every heavier cut exceeds."""
        weight = int(whole[is_cut(ends, sides)].sum())
        return weight, 2 * (weight >> shift) - total

    for first in reversed(range(order - 1)):
        # Start from the optimum of the last subproblem, with the new vertex on its better side.
        local_field = -int(weights[first, first + 1 :] @ best[first + 1 :])
        best[first] = 1 if local_field >= 0 else -1
        optima[first] = optima[first + 1] + abs(local_field)
        if first == 0:
            heaviest, optima[0] = least_energy(best)
        vertex = first + 1
        steps = SLICE
        started = time.monotonic()
        sides[first] = 1
        field[vertex] = -weights[first]
        energy[vertex] = 0
        tried[vertex] = 0
        while vertex > first:
            if steps <= 0:
                least_time_needed = (time.monotonic() - started) * (_LEAST_GROWTH**first - 1)
                if least_time_needed >= deadline.remaining:
                    return None
                steps = SLICE
            vertex, steps = _branch(weights, optima, field, energy, sides, tried, first, vertex, steps)
            if vertex == order:
                vertex -= 1
                steps -= STEPS_A_CALL
                if first > 0:
                    best[first:] = sides[first:]
                    optima[first] = energy[order]
                else:
                    weight, threshold = least_energy(sides)
                    if weight > heaviest:
                        best[:] = sides
                        heaviest = weight
                        optima[0] = threshold
    return best[position] > 0
