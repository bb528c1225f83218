"""A second implementation of the formulas, in plain NumPy and SciPy, for checking stored results.

It shares no arithmetic with the kernels. It does share a variant's random parameters, the penalty
coefficients of an assignment, and a user's own code.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from study.graphs.graph import Graph, Members
from study.problems.graph.formulations.base import BaseFormulation, Vector
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.problems.graph.formulations.builtin.qap_penalties import birkhoff_penalty, box_penalty
from study.problems.graph.formulations.combinations import Product, Sum
from study.problems.graph.variants import names
from study.problems.graph.variants.change import Change
from study.tasks import Assignment
from study.tasks.task import Optimum


def reference_value(
    graph: Graph, formulation: BaseFormulation, optimum: Optimum, variant: str, seed: int, x: ArrayLike
) -> float:
    """Return the value of the problem at x, or NaN if x is not a point of the unit box."""
    point = np.array(x, dtype=np.float64)
    if point.shape != (graph.order,) or not np.all((point >= 0) & (point <= 1)):
        return math.nan
    chain = names.parse(variant)
    spared = None
    if chain.uses_optimum and not formulation.maximal_at_indicator:
        spared = formulation.maximizer(graph, np.isin(np.arange(graph.order), optimum.vertices or ()))
    changes = chain.draw(graph, seed, formulation.maximum(graph, optimum.value), spared)
    y, penalty = _mapped(changes, point)
    return float(_plain(graph, formulation, y) - penalty)


def reference_violation(
    graph: Graph, formulation: BaseFormulation, variant: str, seed: int, x: Vector
) -> tuple[float, Members] | None:
    """Return by how much x violates the binding constraints, and the solution that caps its score.

    Return None if the formulation has no built-in binding constraints.
    """
    if not (_contains(formulation, "mwis-shor") or _contains(formulation, "qap-birkhoff")):
        return None
    y, _ = _mapped(names.parse(variant).draw(graph, seed), x)
    if formulation.task == Assignment():
        # Any permutation is a valid witness, because its cost is computed again.
        witness = BUILT_IN_FORMULATIONS["qap-birkhoff"].bind(graph).decode(y)
        return float(np.abs(_lines(y).sum(axis=1)[:-1] - 1).max()), witness
    on_edges = y[graph.edges].prod(axis=1).max(initial=0)
    on_vertices = (y - y**2).max()
    return float(max(on_edges, on_vertices)), y > 0.5


def _contains(formulation: BaseFormulation, name: str) -> bool:
    """Return whether the formulation, or any part of it, has this name."""
    parts = getattr(formulation, "parts", ())
    return formulation.name == name or any(_contains(part, name) for part in parts)


def _mapped(changes: list[Change], x: Vector) -> tuple[Vector, float]:
    """Return the point of the plain function that x is mapped to, and the sum of the penalties."""
    total = 0.0
    for change in reversed(changes):
        x, penalty = change.reference(x)
        total += penalty
    return x, total


def _plain(graph: Graph, formulation: BaseFormulation, x: Vector) -> float:
    """Return the value of the plain function."""
    if isinstance(formulation, Sum):
        return math.fsum(_plain(graph, part, x) for part in formulation.parts)
    if isinstance(formulation, Product):
        return formulation.factor * math.prod(_plain(graph, part, x) for part in formulation.parts)
    if not formulation.builtin:
        return formulation.bind(graph).value(x)
    entries = graph.weights if formulation.task.reads_edge_weights else np.ones(len(graph.edges))
    upper = sparse.coo_array((entries, graph.edges.T), shape=(graph.order, graph.order))
    matrix = (upper + upper.T).tocsr()
    matrix.vertex_weights = graph.weights_of_vertices
    if formulation.task == Assignment():
        cost = matrix.vertex_weights @ x + x @ (matrix @ x) / 2
        return float(-cost - _PENALTIES[formulation.name](graph, x))
    return float(_FORMULAS[formulation.name](matrix, x)) if x.any() else 0.0


def _on_simplex(matrix: Any, x: Vector, diagonal: float) -> float:
    z = x / x.sum()
    return z @ (matrix @ z) + diagonal * (z @ z)


def _product(matrix: Any, x: Vector) -> float:
    terms = x.copy()
    vertices, neighbours = matrix.nonzero()
    np.multiply.at(terms, vertices, 1 - x[neighbours])
    return terms.sum()


def _weighted_quadratic(matrix: Any, x: Vector) -> float:
    w = matrix.vertex_weights
    u, v = matrix.nonzero()
    return w @ x - np.sum(np.maximum(w[u], w[v]) * x[u] * x[v]) / 2


def _lines(x: Vector) -> Vector:
    """Return the rows of x as a square matrix, followed by its columns."""
    table = x.reshape(math.isqrt(len(x)), -1)
    return np.vstack([table, table.T])


def _exact_penalty(graph: Graph, x: Vector) -> float:
    """Return the penalty of `qap-box`: for lines that do not sum to 1, and for pairs in one line."""
    clash, missing = box_penalty(graph)
    total = float(missing @ (1 - _lines(x).sum(axis=1)))
    for costs, line in zip(_lines(clash), _lines(x), strict=True):
        total += float(line @ np.triu(np.minimum.outer(costs, costs), 1) @ line)
    return total


_PENALTIES: dict[str, Callable[[Graph, Vector], Any]] = {
    "qap-box": _exact_penalty,
    "qap-birkhoff": lambda graph, x: birkhoff_penalty(graph) @ (x - x**2),
}
_FORMULAS: dict[str, Callable[[Any, Vector], float]] = {
    "motzkin-straus": lambda a, x: _on_simplex(a, x, 0),
    "bomze": lambda a, x: _on_simplex(a, x, 0.5),
    "mis-ratio": lambda a, x: 1 / _on_simplex(a, x, 1),
    "mis-product": _product,
    "mis-quadratic": lambda a, x: x.sum() - x @ (a @ x) / 2,
    "mis-fractional": lambda a, x: np.sum(x / (1 + a @ x)),
    "maxcut": lambda w, x: x @ (w @ (1 - x)),
    "mwis-quadratic": _weighted_quadratic,
    "mwis-shor": lambda a, x: a.vertex_weights @ x,
}
