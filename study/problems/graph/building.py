"""Hand a graph problem to a worker as a built function."""

import numpy as np

from study.problems.graph.problem import Problem
from study.problems.protocol import BuiltFunction, Decoded, Vector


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
