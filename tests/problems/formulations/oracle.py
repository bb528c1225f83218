"""Dense formulas, optima by enumeration, and random graphs: none of it uses the code under test."""

import itertools
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from study.graphs.graph import Graph
from study.problems.graph.formulations import registry
from study.problems.graph.problem import build
from study.tasks.task import Optimum

DENSE = {
    "motzkin-straus": lambda a, w, x: x @ a @ x / x.sum() ** 2,
    "bomze": lambda a, w, x: x @ (a + np.eye(len(x)) / 2) @ x / x.sum() ** 2,
    "mis-ratio": lambda a, w, x: x.sum() ** 2 / (x @ x + x @ a @ x),
    "mis-product": lambda a, w, x: x @ np.prod(1 - a * x, axis=1),
    "mis-quadratic": lambda a, w, x: x.sum() - x @ a @ x / 2,
    "mis-fractional": lambda a, w, x: np.sum(x / (1 + a @ x)),
    "maxcut": lambda a, w, x: x @ w @ (1 - x),
}

#: The value that a solution of size or weight k is worth.
WORTH = {
    **dict.fromkeys(DENSE, lambda k: k),
    "motzkin-straus": lambda k: 1 - 1 / k,
    "bomze": lambda k: 1 - 1 / (2 * k),
    "mis-ratio + mis-quadratic": lambda k: 2 * k,
    "mis-product * mis-fractional": lambda k: k * k,
    "0.5 * (mis-quadratic + 3 * mis-product) * mis-ratio * mis-fractional": lambda k: 2 * k**3,
    "motzkin-straus * bomze + bomze": lambda k: (2 - 1 / k) * (1 - 1 / (2 * k)),
    "2 * maxcut + maxcut": lambda k: 3 * k,
}

VARIANTS = (
    "plain",
    "permuted",
    "reflected",
    "warped",
    "interior",
    "rippled",
    "rotated",
    "permuted+reflected+warped+interior+rotated+rippled(0.3)",
    "permuted+reflected+warped+interior+rippled(0.3)",
    *("smooth", "ill-conditioned", "funnel", "aligned", "rugged", "plateaus"),
    "permuted+reflected+warped+funnel+rippled(0.3)",
)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def graph_of(order, edges, weights=None):
    pairs = np.sort(np.array(list(edges), np.int32).reshape(-1, 2), axis=1)
    weights = np.ones(len(pairs)) if weights is None else np.array(weights, float)
    rank = np.lexsort((pairs[:, 1], pairs[:, 0]))
    return Graph(order, pairs[rank], weights[rank], tuple(range(order)))


def random_graph(order, density, seed, weighting="unit"):
    rng = np.random.default_rng(seed)
    edges = [pair for pair in itertools.combinations(range(order), 2) if rng.random() < density]
    weights = {
        "unit": np.ones(len(edges)),
        "whole": rng.integers(-3, 9, len(edges)),
        "decimal": rng.integers(-30, 90, len(edges)) / 20,
        "real": rng.normal(size=len(edges)),
        "negative": -rng.random(len(edges)),
    }[weighting]
    return graph_of(order, edges, weights)


seeds = st.integers(0, 2**32)
graphs = st.builds(
    random_graph,
    st.sampled_from([7, 8, 9, 6, 5, 3, 2, 1]),
    st.sampled_from([0.5, 0.3, 0.7, 0.15, 0.0, 1.0]),
    seeds,
    st.sampled_from(["unit", "whole", "decimal", "real", "negative"]),
)


def matrices(graph):
    adjacency, weights = np.zeros((2, graph.order, graph.order))
    for (u, v), weight in zip(graph.edges, graph.weights, strict=True):
        adjacency[u, v] = adjacency[v, u] = 1
        weights[u, v] = weights[v, u] = weight
    return adjacency, weights


def corners(order):
    return np.array(list(itertools.product([0.0, 1.0], repeat=order)))


def solution_values(graph, task, subsets):
    """The size or weight of each 0-1 row, or minus infinity where it is no solution."""
    adjacency, weights = matrices(graph)
    if task == "max-cut":
        return ((subsets @ weights) * (1 - subsets)).sum(axis=1)
    forbidden = adjacency if task == "independent-set" else 1 - adjacency - np.eye(graph.order)
    return np.where(((subsets @ forbidden) * subsets).any(axis=1), -np.inf, subsets.sum(axis=1))


def enumerated(graph, task):
    subsets = corners(graph.order)
    values = solution_values(graph, task, subsets)
    return Optimum(float(values.max()), tuple(np.flatnonzero(subsets[values.argmax()])), True, "exact")


def formula_of(spec):
    return registry.resolve(spec, Path())


def problem_on(graph, spec, variant="plain", seed=0, optimum=None):
    formula = formula_of(spec)
    return build(graph, formula, optimum or enumerated(graph, formula.task.name), variant, seed)


def points(order, seed, count=20):
    """Points inside the box, on its faces, and with ties."""
    rng = np.random.default_rng(seed)
    inside = rng.random((count, order)) ** rng.integers(1, 6, (count, 1))
    on_faces = rng.uniform(-0.5, 1.5, (count, order)).clip(0, 1)
    return np.vstack([inside, on_faces, rng.integers(0, 3, (count, order)) / 2])
