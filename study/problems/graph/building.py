"""Build the function of a graph problem from its description."""

import numpy as np

from study.graphs.graph import Graph
from study.graphs.packing import unpack_graph
from study.problems.graph.formulations import registry
from study.problems.graph.problem import Problem, build
from study.problems.protocol import BuiltFunction, Decoded, Description, Vector
from study.tasks.task import Optimum


def graph_of(description: Description) -> Graph:
    assert description.attachment is not None
    return unpack_graph(description.attachment.content)


def known_optimum(description: Description) -> Optimum:
    """Return the optimum of the task on the graph."""
    arguments = description.arguments
    vertices = None if arguments["known_vertices"] is None else tuple(arguments["known_vertices"])
    return Optimum(arguments["known_value"], vertices, description.certified, arguments["known_source"])


def problem_of(description: Description) -> Problem:
    formulation = description.code or registry.built_in(description.formulation)
    known = known_optimum(description)
    return build(graph_of(description), formulation, known, description.variant, description.draw)


def built(problem: Problem) -> BuiltFunction:
    """Return the problem's function, with its compiled code loaded. Its labels must be the indices."""
    formulation = problem._formulation

    def decode(point: Vector) -> Decoded:
        solution = problem.decode(point)
        value = formulation.task.sign * float(solution.value) + 0.0  # Adding zero turns −0 into 0.
        return Decoded(value, solution.vertices)  # type: ignore[arg-type]

    centre = np.full(problem.dimension, 0.5)
    problem._value(centre)
    problem._values(centre[None])
    if formulation.builtin:
        problem.gradient(centre)
    return BuiltFunction(
        dimension=problem.dimension,
        value=problem._value,
        values=problem._values,
        gradient=problem.gradient,
        decode=decode,
        constraints=lambda: problem.constraints,
        constraints_bind=problem.constraints_bind,
        ceiling=problem._ceiling,
    )
