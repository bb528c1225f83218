"""Shor's constraints, xᵢxⱼ = 0 on the edges and xᵢ(1 − xᵢ) = 0.

The left sides cannot be negative on the box, so they are given as "≤ 0". SLSQP refuses more equalities than
variables. The edges come first, in order, and then the vertices.
"""

import numpy as np
from numpy.typing import ArrayLike

from study.graphs.graph import Graph
from study.problems.graph.formulations.base import Constraints, Vector


def shor_constraints(graph: Graph) -> Constraints:
    """Return the constraints of `mwis-shor` on this graph."""
    from scipy.optimize import NonlinearConstraint

    first, second = graph.edges.T.astype(np.intp)
    count = len(graph.edges) + graph.order

    def fun(point: ArrayLike) -> Vector:
        x = np.asarray(point, np.float64)
        return np.concatenate([x[first] * x[second], x * (1.0 - x)])

    def jac(point: ArrayLike) -> Vector:
        x = np.asarray(point, np.float64)
        rows = np.zeros((count, graph.order))
        edges = np.arange(len(first))
        rows[edges, first] = x[second]
        rows[edges, second] = x[first]
        np.fill_diagonal(rows[len(first) :], 1.0 - 2.0 * x)
        return rows

    constraint = NonlinearConstraint(fun, np.full(count, -np.inf), np.zeros(count), jac)
    return Constraints([constraint], lambda x: x > 0.5)
