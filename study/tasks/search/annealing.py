"""Simulated annealing for cuts and independent sets.

The effort is counted in steps and the seed is fixed, so a graph always gives the same answer.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.tasks.search.compilation import SLICE, compiled
from study.tasks.search.deadline import Deadline
from study.tasks.search.whole_weights import Array

_MOST_STEPS = 500_000_000
_STEPS_A_VISIT = 4


@compiled
def uniform(state: Array) -> float:
    """Return a random number in (0, 1] from Knuth's 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (float(state[0] >> np.uint64(11)) + 1.0) / 2.0**53


@compiled
def _cut_sweeps(
    adjacency: tuple[Array, Array, Array], temperatures: Array, inside: Array, gain: Array, state: Array
) -> int:
    """Do one sweep at each temperature, and return the number of steps.

    `gain[v]` is the change in the cut's weight if v changes sides.
    """
    starts, neighbours, weights = adjacency
    steps = 0
    for temperature in temperatures:
        steps += _STEPS_A_VISIT * len(inside)
        for vertex in range(len(inside)):
            change = gain[vertex]
            if change == 0:  # Accepting every tie would move whole boundaries along without end.
                if uniform(state) < 0.1:
                    continue
            elif change < 0 and (
                change < -12 * temperature or uniform(state) > math.exp(change / temperature)
            ):
                continue
            side = not inside[vertex]
            inside[vertex] = side
            gain[vertex] = -change
            for at in range(starts[vertex], starts[vertex + 1]):
                other = neighbours[at]
                gain[other] += (4 * (inside[other] == side) - 2) * weights[at]
            steps += _STEPS_A_VISIT + starts[vertex + 1] - starts[vertex]
    return steps


@compiled
def _set_sweeps(
    adjacency: tuple[Array, Array, Array], temperatures: Array, inside: Array, blockers: Array, state: Array
) -> int:
    """Do one sweep at each temperature, and return the number of steps.

    A move adds a vertex and removes its neighbours. `blockers[v]` counts the neighbours of v in the set.
    """
    starts, neighbours, _ = adjacency
    steps = 0
    for temperature in temperatures:
        steps += _STEPS_A_VISIT * len(inside)
        # A vertex with 1, 2 or 3 neighbours in the set enters with probability 1/2, `odds` or its square.
        odds = math.exp(-1 / temperature) if temperature > 0 else 0.0
        for vertex in range(len(inside)):
            count = blockers[vertex]
            if inside[vertex] or count > 3:
                continue
            if count and (temperature == 0 or uniform(state) > (0.5, odds, odds * odds)[count - 1]):
                continue
            inside[vertex] = True
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                blockers[other] += 1
                if inside[other]:
                    inside[other] = False
                    for freed in neighbours[starts[other] : starts[other + 1]]:
                        blockers[freed] -= 1
            steps += (1 + count) * (starts[vertex + 1] - starts[vertex])
    return steps


@compiled
def _weighted_set_sweeps(
    adjacency: tuple[Array, Array, Array], temperatures: Array, best: Array, table: Array, state: Array
) -> int:
    """Do the moves of `_set_sweeps` with weights, and return the number of steps.

    A cooling seldom ends at its heaviest set, so that set is kept in `best`. The rows of `table` are each
    vertex's weight, the weight of its neighbours in the current set, and whether it is in that set.
    """
    starts, neighbours, _ = adjacency
    weights = table[0]
    blocking = table[1]
    inside = table[2]
    steps = 0
    current = (weights * inside).sum()
    record = (weights * best).sum()
    for temperature in temperatures:
        steps += _STEPS_A_VISIT * len(inside)
        for vertex in range(len(inside)):
            change = weights[vertex] - blocking[vertex]
            if inside[vertex] or change < -12 * temperature:
                continue
            if change <= 0 and (temperature == 0 or 2 * uniform(state) > math.exp(change / temperature)):
                continue
            inside[vertex] = True
            current += change
            steps += _STEPS_A_VISIT + starts[vertex + 1] - starts[vertex]
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                blocking[other] += weights[vertex]
                if inside[other]:
                    inside[other] = False
                    steps += starts[other + 1] - starts[other]
                    for freed in neighbours[starts[other] : starts[other + 1]]:
                        blocking[freed] -= weights[other]
        if current > record:
            record = current
            for vertex in range(len(inside)):
                best[vertex] = inside[vertex]
    return steps


def _anneal(
    graph: Graph,
    sweeps: Callable[..., int],
    start: Array,
    schedule: Callable[[int], Array],
    value: Callable[[Array, Array], float],
    deadline: Deadline,
) -> NDArray[np.bool_]:
    """Return the best solution of ever longer coolings. `start` is the kernel's table for the empty set."""
    budget = min(_MOST_STEPS, 40 * graph.order**3)
    at_once = max(1, SLICE // (_STEPS_A_VISIT * graph.order + 2 * len(graph.edges)))
    starts, neighbours, weights = graph.adjacency
    # Unsigned indices spare the compiled code its test for negative ones.
    adjacency = (starts.astype(np.uint32), neighbours.view(np.uint32), weights)
    state = np.ones(1, np.uint64)
    best = np.zeros(graph.order, dtype=bool)
    best_value = -math.inf
    length = 4
    spent = 0
    while spent < budget:
        inside = np.zeros(graph.order, dtype=bool)
        table = start.copy()
        before = spent
        temperatures = schedule(length)
        for first in range(0, length, at_once):
            spent += sweeps(adjacency, temperatures[first : first + at_once], inside, table, state)
            if deadline.passed:
                break
        spent += sweeps(adjacency, np.zeros(2), inside, table, state)
        if value(inside, table) > best_value:
            best = inside
            best_value = value(inside, table)
        if deadline.passed:
            break
        # Small graphs gain most from many coolings, and large ones from a long one.
        if length < 4 * graph.order and spent + 2 * (spent - before) < budget:
            length *= 2
    return best


def anneal_cut(graph: Graph, deadline: Deadline) -> NDArray[np.bool_]:
    """Return one side of the heaviest cut that annealing finds."""
    ends = graph.edges.ravel()
    weights = np.repeat(graph.weights, 2)
    degrees = np.bincount(ends, weights, graph.order).astype(np.float64)
    # The weights' spread sets the scale: their mean only keeps the two sides in balance.
    density = 2 * len(graph.edges) / max(graph.order * (graph.order - 1), 1)
    mean = float(np.mean(graph.weights))
    square = float(np.mean(graph.weights**2))
    spread = square - density * max(mean, 0) ** 2
    mean_degree = len(ends) / int(np.count_nonzero(np.bincount(ends)))
    scale = math.sqrt(max(spread, 1e-4 * square) * mean_degree)
    return _anneal(
        graph,
        _cut_sweeps,
        degrees,
        lambda length: scale * np.linspace(0.6, 0.04, length),
        lambda inside, gain: float((degrees - gain).sum()),  # Four times the cut.
        deadline,
    )


def anneal_independent_set(graph: Graph, deadline: Deadline, weights: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Return the heaviest independent set that annealing finds."""
    if weights.min() < weights.max():
        mean = int(weights.sum()) / graph.order
        return _anneal(
            graph,
            _weighted_set_sweeps,
            np.outer([1, 0, 0], weights),
            lambda length: mean * np.linspace(0.5, 0.03, length),
            lambda inside, _: int(weights[inside].sum()),
            deadline,
        )
    return _anneal(
        graph,
        _set_sweeps,
        np.zeros(graph.order, np.int32),
        lambda length: np.linspace(0.24, 0.09, length),
        lambda inside, _: float(inside.sum()),
        deadline,
    )
