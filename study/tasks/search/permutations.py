"""Quadratic assignment: robust tabu search (Taillard, 1991), then branch and bound for small instances.

A permutation is an array with the location of each facility. Both kernels take integer costs that were
rounded down, so no bound excludes a cheaper permutation. Each candidate's cost is then summed exactly.
"""

import math

import numpy as np
from scipy import sparse

from study.graphs.building import membership
from study.graphs.graph import Graph
from study.tasks.search.annealing import uniform
from study.tasks.search.compilation import SLICE, STEPS_A_CALL, compiled
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import paid_costs
from study.tasks.search.whole_weights import Array, rounded_up, whole_weights
from study.tasks.task import Found

#: With more facilities, branch and bound seldom ends within a minute.
_MOST_FOR_BRANCHING = 13
#: The tabu search evaluates at most about this many swaps.
_MOST_SWAPS = 200_000_000
#: A total cost of this many bits leaves room in an int64 for the sums that the kernels form.
_BITS = 56


def cheapest_assignment(graph: Graph, costs: Array, deadline: Deadline, proof_seconds: float) -> Found:
    """Return the best permutation found. `costs` has those of the vertices, and then those of the edges."""
    size = math.isqrt(graph.order)
    whole = whole_weights(costs)
    negated, shift = rounded_up(-whole, _BITS)
    linear, quadratic = np.split(-negated, [graph.order])
    upper = sparse.csr_array((quadratic, graph.edges.T), shape=(graph.order, graph.order))
    matrix = (upper + upper.T).sorted_indices()

    def vertices(permutation: Array) -> Array:
        return membership(graph, np.arange(size) * size + permutation)

    def exact_cost(permutation: Array) -> int:
        return int(whole[paid_costs(graph, vertices(permutation))].sum())

    best = _tabu_search(linear, matrix, deadline)
    if size > _MOST_FOR_BRANCHING:
        return Found(vertices(best), proven=not whole.any())  # Without costs, every permutation is optimal.
    deadline = deadline.within(proof_seconds)
    least = exact_cost(best)
    facilities, fields, pairs = _reduced(linear.reshape(size, size), matrix.toarray().reshape([size] * 4))
    free = np.tile(np.arange(size), (size + 1, 1))
    partial_costs, tried = np.zeros((2, size + 1), np.int64)
    depth = 0
    steps = SLICE
    while depth >= 0:
        if steps <= 0:
            if deadline.passed:
                return Found(vertices(best), False)
            steps = SLICE
        limit = -(-least >> shift)  # The least cost so far, rounded up to the units of the kernel.
        depth, steps = _branch(pairs, fields, partial_costs, free, tried, limit, depth, steps)
        if depth == size:
            candidate = free[size, np.argsort(facilities)]
            depth -= 1
            steps -= STEPS_A_CALL
            if (cost := exact_cost(candidate)) < least:
                best = candidate
                least = cost
    return Found(vertices(best), True)


def _tabu_search(linear: Array, matrix: sparse.csr_array, deadline: Deadline) -> Array:
    """Return the best permutation met. The effort is counted in steps, so the answer is reproducible."""
    size = math.isqrt(len(linear))
    rows = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
    permutations = np.tile(np.arange(size), (2, 1))
    field = linear + matrix @ np.eye(size, dtype=np.int64).ravel()
    tabu_until = -np.arange(size**2)
    excess = np.zeros(1, np.int64)
    state = np.ones(1, np.uint64)
    moves = min(10 * size**2 * (size - 1) ** 2, _MOST_SWAPS // size**2)
    at_once = SLICE // (8 * size**2) + 1
    for first in range(0, moves, at_once):
        _tabu_moves(rows, field, permutations, tabu_until, excess, state, first, min(first + at_once, moves))
        if deadline.passed:
            break
    return permutations[1]


@compiled
def _edge_cost(rows: tuple[Array, Array, Array], first: int, second: int) -> int:
    """Return the cost of the edge between two vertices, or 0 if there is none."""
    starts, neighbours, costs = rows
    at = starts[first] + np.searchsorted(neighbours[starts[first] : starts[first + 1]], second)
    return costs[at] if at < starts[first + 1] and neighbours[at] == second else 0


@compiled
def _tabu_moves(
    rows: tuple[Array, Array, Array],
    field: Array,
    permutations: Array,
    tabu_until: Array,
    excess: Array,
    state: Array,
    first: int,
    last: int,
) -> None:
    """Make the moves `first` to `last`, each the cheapest allowed swap of two facilities.

    `permutations` has the current and the best one, and `excess[0]` is the difference of their costs.
    `field[v]` is the cost of vertex v plus that of its edges to the current permutation.
    """
    starts, neighbours, costs = rows
    at = permutations[0]
    n = permutations.shape[1]
    between = np.zeros((n, n), np.int64)
    moved = (-1, -1)
    for move in range(first, last):
        chosen = (-1, -1)
        least = 2**62
        forced = False
        for i in range(n):
            for j in range(i):
                old_i = i * n + at[i]
                old_j = j * n + at[j]
                new_i = i * n + at[j]
                new_j = j * n + at[i]
                if move == first or i in moved or j in moved:
                    between[i, j] = _edge_cost(rows, old_i, old_j) + _edge_cost(rows, new_i, new_j)
                change = field[new_i] + field[new_j] - field[old_i] - field[old_j] + between[i, j]
                # A swap is forced if it gives a new best, or uses a vertex that has long been unused.
                expired = min(tabu_until[new_i], tabu_until[new_j])
                force = excess[0] + change < 0 or expired < move - 5 * n * n
                is_allowed = force or expired <= move
                if force > forced or (force == forced and change < least and is_allowed):
                    chosen = (i, j)
                    least = change
                    forced = force
        moved = chosen
        i, j = chosen
        if i < 0:
            continue
        for facility, location in ((i, at[j]), (j, at[i])):
            old = facility * n + at[facility]
            new = facility * n + location
            at[facility] = location
            tabu_until[old] = move + int(8 * n * uniform(state) ** 3)
            for vertex, sign in ((old, -1), (new, 1)):
                for k in range(starts[vertex], starts[vertex + 1]):
                    field[neighbours[k]] += sign * costs[k]
        excess[0] += least
        if excess[0] < 0:
            excess[0] = 0
            for facility in range(n):
                permutations[1, facility] = at[facility]


def _reduced(linear: Array, pairs: Array) -> tuple[Array, Array, Array]:
    """Return the facilities with the most varied costs first, and the costs in that order.

    The least cost of each pair of facilities, given the location of one, moves into the linear costs. That
    keeps the cost of every permutation, and leaves no pair with a negative cost.
    """
    size = len(linear)
    apart = ~np.eye(size, dtype=bool)
    by_facilities = pairs.transpose(0, 2, 1, 3)[:, :, apart]
    spread = np.ptp(by_facilities, axis=2).sum(axis=1) if size > 1 else np.zeros(1)
    facilities = np.argsort(-spread, kind="stable")
    fields = np.tile(linear[facilities], (size + 1, 1, 1))
    pairs = pairs[facilities][:, :, facilities].copy()
    for i, j in np.argwhere(np.triu(apart)):
        for facility, block in ((i, pairs[i, :, j]), (j, pairs[i, :, j].T)):
            least = block.min(axis=1, where=apart, initial=2**62)
            fields[0, facility] += least
            block[:] -= least[:, None]
    return facilities, fields, pairs


@compiled
def _branch(
    pairs: Array, fields: Array, costs: Array, free: Array, tried: Array, limit: int, depth: int, steps: int
) -> tuple[int, int]:
    """Continue the search at `depth`, and return the depth reached and the steps left.

    At depth −1 the search is complete. At depth n, `free[n]` is a permutation that costs less than `limit`.
    `free[d]` has the locations of the first d facilities, which cost `costs[d]`, and then the free ones.
    `fields[d, j, l]` is the further cost of putting facility j at location l. The bound gives each
    remaining facility its cheapest free location, and ignores the pairs of remaining facilities.
    """
    n = len(pairs)
    while 0 <= depth < n and steps > 0:
        choice = depth + tried[depth]
        if choice == n:
            depth -= 1
            continue
        tried[depth] += 1
        location = free[depth, choice]
        below = depth + 1
        for at in range(n):
            free[below, at] = free[depth, at]
        free[below, choice] = free[depth, depth]
        free[below, depth] = location
        bound = costs[depth] + fields[depth, depth, location]
        costs[below] = bound
        for j in range(below, n):
            least = 2**62
            for at in range(below, n):
                other = free[below, at]
                fields[below, j, other] = fields[depth, j, other] + pairs[depth, location, j, other]
                least = min(least, fields[below, j, other])
            bound += least
        steps -= n + (n - depth) ** 2
        if bound < limit:
            depth = below
            tried[below] = 0
    return depth, steps
