"""The formulas once more, in plain NumPy and SciPy, to check stored results against.

No arithmetic is shared with the kernels: only a variant's random parameters and a user's own code are.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from study.formulations import variants
from study.formulations.combinations import Product, Sum
from study.formulations.draws import Draws, draw
from study.formulations.formula import Formula, Vector
from study.graphs.graph import Graph, Optimum


def reference_value(
    graph: Graph, formula: Formula, optimum: Optimum, variant: str, seed: int, x: ArrayLike
) -> float:
    """The value of the problem at x, or NaN if x is no point of the unit box."""
    point = np.array(x, dtype=np.float64)
    if point.shape != (graph.order,) or not np.all((point >= 0) & (point <= 1)):
        return math.nan
    chain = variants.parse(variant)
    if not chain.changes:
        return _plain(graph, formula, point)
    draws = draw(graph, chain, seed)
    y = _mapped(draws, point)
    value = _plain(graph, formula, y)
    if "rippled" not in chain.changes:
        return value
    spared = np.zeros(graph.order)
    if not formula.maximal_at_indicator:
        spared = formula.maximizer(graph, np.isin(np.arange(graph.order), optimum.vertices or ()))
    u = (draws.waves * (y - spared)[draws.vertex]) % 1
    scale = abs(formula.maximum(graph, optimum.value)) or 1.0
    return float(value - chain.strength * scale * np.mean(16 * u**2 * (1 - u) ** 2))


def _mapped(draws: Draws, x: Vector) -> Vector:
    if draws.inner_box is not None:
        low, high, anchor = draws.inner_box
        t = np.clip((x - low) / (high - low), 0, 1)
        stretched = np.minimum(t**2 * (3 - 2 * t), 1)
        pull = np.mean((np.maximum(low - x, 0) / low + np.maximum(x - high, 0) / (1 - high)) ** 2)
        x = stretched + pull * (anchor - stretched)
    x = np.where(draws.odds == 1, x, x / (x + draws.odds * (1 - x)))
    return np.where(draws.mirrored, 1 - x, x)[np.argsort(draws.vertex)]


def _plain(graph: Graph, formula: Formula, x: Vector) -> float:
    if isinstance(formula, Sum):
        return math.fsum(_plain(graph, part, x) for part in formula.parts)
    if isinstance(formula, Product):
        return formula.factor * math.prod(_plain(graph, part, x) for part in formula.parts)
    if not formula.builtin:
        return formula.bind(graph).value(x)
    u, v = graph.edges.T
    entries = graph.weights if formula.name == "maxcut" else np.ones(len(u))
    upper = sparse.coo_array((entries, (u, v)), shape=(graph.order, graph.order))
    matrix = (upper + upper.T).tocsr()
    if formula.name == "maxcut":
        return float(x @ (matrix @ (1 - x)))
    if formula.name == "mis-quadratic":
        return float(x.sum() - x @ (matrix @ x) / 2)
    if formula.name == "mis-fractional":
        return float(np.sum(x / (1 + matrix @ x)))
    if formula.name == "mis-product":
        terms = x.copy()
        np.multiply.at(terms, u, 1 - x[v])
        np.multiply.at(terms, v, 1 - x[u])
        return float(terms.sum())
    if not x.any():
        return 0.0
    z = x / x.sum()
    pairs, squares = float(z @ (matrix @ z)), float(z @ z)
    return {"motzkin-straus": pairs, "bomze": pairs + squares / 2, "mis-ratio": 1 / (pairs + squares)}[
        formula.name
    ]
