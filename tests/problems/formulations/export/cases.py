"""Small problems that every kind of file must get right, and the comment read back."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from study.graphs.constructions import assignment_graph
from study.problems.graph.export.writing import write
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.tasks.task import Optimum
from tests.problems.formulations.oracle import corners, graph_of, problem_on, solution_values
from tests.tasks.test_assignment import cost, matrices, permutations

#: Each would end a comment, extend it or give an order, in some language.
HOSTILE = (
    "*/ int broken( /*",
    'a\nraise SystemExit\r#error """',
    "trigraph ??/",
    "backslash\\",
    "\n$call exit\n$ontext %system.date%",
    "coding: utf-7 \u2028\x00\x0c\x1a\ud800 Zürich \U0001f600",
    ("\n%{\n", "*\\\nend\n"),
)
#: The first and the fifth vertex are isolated, and the last has only an edge of weight 0.
AWKWARD = replace(
    graph_of(7, [(1, 2), (1, 3), (2, 3), (2, 5), (3, 6)], [1 / 3, -2.5, 4, 1e-3, 0]),
    labels=HOSTILE,
    vertex_weights=np.array([2, 1 / 3, 5, 1.25, 0, 3, 0.5]),
)
PENTAGON = graph_of(5, [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)])
LONE_VERTEX = graph_of(1, [])
#: Flows and distances, by the graph that they make.
LAYOUTS = {
    assignment_graph(*both, "layout"): both for both in (matrices(3, "signed") / 3, matrices(1, "whole"))
}
ON_ANY_GRAPH = [name for name, each in BUILT_IN_FORMULATIONS.items() if each.task.name != "assignment"]

COMBINATIONS = (
    "mis-ratio + mis-quadratic",
    "0.1 * (mis-quadratic + 3 * mis-product) * mis-ratio * mis-fractional * mis-ratio",
    "motzkin-straus * bomze + bomze",
    "2 * (motzkin-straus + bomze)",
    "mwis-quadratic + 2 * mwis-shor + mwis-shor",
    "mwis-shor * mwis-quadratic",
)
CASES = [
    *((graph, name) for graph in (AWKWARD, LONE_VERTEX) for name in ON_ANY_GRAPH),
    *((AWKWARD, name) for name in COMBINATIONS),
    *((PENTAGON, name) for name in ON_ANY_GRAPH),
    *((graph, name) for graph in LAYOUTS for name in ("qap-box", "qap-birkhoff")),
    (next(iter(LAYOUTS)), "qap-box + 2 * qap-birkhoff"),
]
IDS = [f"{name} on {graph.order}" for graph, name in CASES]


@cache
def problem_of(graph, name):
    """With the optimum by enumeration."""
    if graph in LAYOUTS:
        size = len(LAYOUTS[graph][0])
        best = min(permutations(size), key=lambda locations: cost(*LAYOUTS[graph], locations))
        optimum = Optimum(-cost(*LAYOUTS[graph], best), tuple(np.arange(size) * size + best), True, "exact")
        return problem_on(graph, name, optimum=optimum)
    if "mwis" not in name or graph.vertex_weights is None:
        return problem_on(graph, name)
    subsets = corners(graph.order)
    sets = subsets[solution_values(graph, "independent-set", subsets) >= 0]
    best = sets[np.argmax(sets @ graph.vertex_weights)]
    optimum = Optimum(best @ graph.vertex_weights, tuple(np.flatnonzero(best)), True, "exact")
    return problem_on(graph, name, optimum=optimum)


def exported(problem, path):
    write(problem, "".join(HOSTILE[:6]), path)
    return path


def residuals(problem, x):
    if not problem.constraints_bind:
        return np.empty(0)
    constraint = problem.constraints[0]
    return constraint.A @ x - 1 if hasattr(constraint, "A") else constraint.fun(x)


def comment(path):
    """The text of the comment, on one line."""
    text = path.read_text()
    if path.suffix == ".nl":
        return text.partition("\n")[0].partition("# ")[2].replace(" | ", " ")
    return " ".join(line.partition(" ")[2] for line in text.partition("\n\n")[0].splitlines())


def stated(path):
    """The optimum, its standing and the maximiser."""
    optimum, standing, point = re.search(
        r"Optimum: (\S+) \((.*?)\) Maximiser: (.*?) The", comment(path)
    ).groups()
    return float(optimum), standing, np.array(point.split(), float)
