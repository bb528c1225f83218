"""The penalty coefficients of `qap-box` and `qap-birkhoff`, and the constraint of the second.

Both rest on bounds on the cost of the edges between one vertex and a permutation. Each bound is a linear
assignment problem, so whole costs give exact coefficients. docs/formulations.md has the proofs.

On QAPLIB's nug12, had12, chr12a, rou12, scr12, tai12a and tai12b, the mean coefficient of `qap-birkhoff` is
21% to 55% of the smallest common coefficient that makes the function convex on the feasible set.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study.graphs.graph import Graph, Members
from study.problems.graph.formulations.base import Constraints, Vector


class BoxPenalty(NamedTuple):
    #: Two vertices of one facility or location cost the smaller of their two entries.
    clash: Vector
    #: The cost of leaving each facility unplaced, followed by that of leaving each location empty.
    missing: Vector


def lines(order: int) -> NDArray[np.int64]:
    """Return a row with the vertices of each facility, followed by a row for each location."""
    table = np.arange(order).reshape(math.isqrt(order), -1)
    return np.vstack([table, table.T])


@lru_cache(maxsize=1)
def box_penalty(graph: Graph) -> BoxPenalty:
    """Return coefficients with which completing a partial assignment or removing a clash loses no value."""
    most = graph.weights_of_vertices.copy()  # The most that a vertex can add to a partial assignment.
    relief = np.zeros(graph.order)  # The most that its negative edges can take off.
    for vertex, _, others in _edge_costs(graph):
        most[vertex] += _greatest_sum(np.maximum(others, 0))
        relief[vertex] = -math.fsum(others[others < 0])
    table = most.reshape(math.isqrt(graph.order), -1)
    facilities = table.max(axis=1)
    locations = (table - facilities[:, np.newaxis]).max(axis=0)
    gain = np.add.outer(facilities, locations).ravel() - graph.weights_of_vertices
    return BoxPenalty(gain + relief, np.append(facilities, locations))


@lru_cache(maxsize=1)
def birkhoff_penalty(graph: Graph) -> Vector:
    """Return the coefficient of x(1 − x) for each vertex: half the range of the cost of its edges."""
    halves = np.zeros(graph.order)
    for vertex, costs, others in _edge_costs(graph):
        halves[vertex] = (_greatest_sum(others) + _greatest_sum(-costs)) / 2
    return halves


def _edge_costs(graph: Graph) -> Iterator[tuple[int, Vector, Vector]]:
    """Yield each vertex with an edge, its costs by facility and location, and those without its own."""
    size = math.isqrt(graph.order)
    starts, neighbours, weights = graph.adjacency
    for vertex in np.flatnonzero(np.diff(starts)).tolist():
        costs = np.zeros((size, size))
        own = slice(starts[vertex], starts[vertex + 1])
        costs.flat[neighbours[own]] = weights[own]
        yield vertex, costs, np.delete(np.delete(costs, vertex // size, axis=0), vertex % size, axis=1)


def _greatest_sum(table: Vector) -> float:
    """Return the greatest sum of entries with one in each row and each column."""
    from scipy.optimize import linear_sum_assignment

    return math.fsum(table[linear_sum_assignment(table, maximize=True)])


def constants(graph: Graph, by_vertex: Vector, by_line: ArrayLike = ()) -> Vector:
    """Pack the costs and the coefficients as the kernels in `qap` read them."""
    return np.concatenate([graph.weights_of_vertices, by_vertex, [0.0], graph.adjacency[2], by_line])


def doubly_stochastic(graph: Graph, decode: Callable[[Vector], Members]) -> Constraints:
    """Return the constraint that every row and column sums to 1.

    The last column is left out. Its equality follows from the others, and SLSQP may refuse dependent ones.
    """
    from scipy.optimize import LinearConstraint

    stated = lines(graph.order)[:-1]
    matrix = np.zeros((len(stated), graph.order))
    np.put_along_axis(matrix, stated, 1.0, axis=1)
    return Constraints([LinearConstraint(matrix, 1.0, 1.0)], decode)
