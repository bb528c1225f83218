"""Check runs on graph problems with plain formulas that share no code with the kernels."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from study.graphs.graph import Graph
from study.problems.graph.building import graph_of, known_optimum
from study.problems.graph.formulations import registry
from study.problems.graph.problem import build
from study.problems.graph.reference import reference_value, reference_violation
from study.problems.protocol import Decoded, Description, Reference, Vector, same_value
from study.tasks import TASKS
from study_adapters.constraints import TOLERANCE
from study_reports.data.success_rule import beats


def reference(description: Description) -> Reference:
    graph = graph_of(description)
    task = TASKS[description.arguments["task"]]
    if task.graph_key(graph) != description.arguments["graph_key"]:
        return Reference(None, ["the stored graph is not the one that was run"])
    return Reference(
        score=partial(_plain_score, graph, description) if description.built_in else None,
        faults=list(_optimum_faults(graph, description)),
        solution_faults=partial(_solution_faults, graph, description),
    )


def _plain_score(graph: Graph, description: Description, point: Vector) -> float:
    """Return a point's value by the reference formula, or NaN if it violates a binding constraint."""
    formulation = registry.built_in(description.formulation)
    known = known_optimum(description)
    value = reference_value(graph, formulation, known, description.variant, description.draw, point)
    constrained = reference_violation(graph, formulation, description.variant, description.draw, point)
    if constrained is None:
        return value
    violation, solution = constrained
    if violation > TOLERANCE * (1 + 1e-6):
        return math.nan
    return min(value, formulation.maximum(graph, formulation.task.objective(graph, solution)))


def _optimum_faults(graph: Graph, description: Description) -> Iterator[str]:
    known = known_optimum(description)
    if known.vertices is not None and not same_value(_value(graph, description, known.vertices), known.value):
        yield f"the stored solution does not have the value {known.value:.12g}"
    if description.built_in:
        maximum = build(graph, registry.built_in(description.formulation), known).optimum
        if description.optimum is None or not same_value(maximum, description.optimum):
            yield f"the optimum is stored as {description.optimum}, but is {maximum:.12g}"


def _solution_faults(graph: Graph, description: Description, solution: Decoded) -> Iterator[str]:
    best = description.arguments["known_value"]
    if not same_value(_value(graph, description, solution.indices), solution.value):
        yield f"its decoded solution is not a valid one of value {solution.value:.12g}"
    elif description.certified and beats(solution.value, best):
        yield f"its solution of {solution.value:.12g} beats the certified optimum {best:.12g}"


def _value(graph: Graph, description: Description, vertices: Sequence[int]) -> float:
    """Return the task's objective value of these vertices, or NaN if they are not a solution."""
    members = np.isin(np.arange(graph.order), vertices)
    return TASKS[description.arguments["task"]].objective(graph, members)
