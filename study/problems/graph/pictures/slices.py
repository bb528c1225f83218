"""The values of a function on a plane through a maximiser and another solution."""

import math
from typing import NamedTuple

import numpy as np

from study.graphs.graph import Members
from study.problems.graph.formulations.base import Vector
from study.problems.graph.problem import Problem
from study.tasks import Assignment
from study_adapters.constraints import TOLERANCE, violation

#: How many vertices and edges all evaluations of a slice may visit. This takes one or two seconds.
_WORK = 1e9
_RIVALS_TRIED = 10


class Slice(NamedTuple):
    """The points maximiser + s·d₁ + t·d₂, where a whole step along d changes the side of its vertices."""

    #: The vertices that move along each axis.
    groups: tuple[Members, Members]
    steps: tuple[Vector, Vector]
    #: A row for each t. NaN where a rotated plane leaves the box.
    values: Vector
    #: Where a point violates a binding constraint.
    infeasible: Members


def through_maximizer(problem: Problem, best: Members) -> Slice:
    """Return the slice through the maximiser that stands for the solution `best`."""
    graph = problem._graph

    def point(members: Members) -> Vector:
        return problem._preimage(problem._formulation.maximizer(graph, members))

    groups = _groups(problem, best)
    origin = point(best)
    first, second = (point(best ^ group) - origin for group in groups)
    count = int(np.clip(math.sqrt(_WORK / (10 * graph.order + 2 * len(graph.edges))), 15, 121))
    across = _steps(origin, first, count)
    up = _steps(origin, second, count)
    line = origin + np.outer(across, first)
    values = np.array([problem(line + step * second) for step in up])
    infeasible = np.zeros(values.shape, bool)
    if problem.constraints_bind:
        for row, column in np.argwhere(~np.isnan(values)):
            x = np.clip(line[column] + up[row] * second, 0, 1)
            infeasible[row, column] = violation(problem.constraints, x) > TOLERANCE
    return Slice(groups, (across, up), values, infeasible)


def _groups(problem: Problem, best: Members) -> tuple[Members, Members]:
    """Return the vertices that leave and those that join the best solution, to give another good one."""
    graph = problem._graph
    task = problem._formulation.task
    rng = np.random.default_rng(0)
    rivals = [problem._plain.decode(rng.random(graph.order) ** 3) for _ in range(_RIVALS_TRIED)]
    if task.two_sided:
        rivals = [~rival if np.mean(rival != best) > 0.5 else rival for rival in rivals]
    rivals = [rival for rival in rivals if (best & ~rival).any() and (rival & ~best).any()]
    if not rivals:
        alternate = np.arange(graph.order) % 2 == 0
        return alternate, ~alternate
    if task == Assignment() and problem.constraints_bind:
        # Only a step towards another permutation keeps the sums of the rows and columns.
        distinct = sorted(np.unique(rivals, axis=0), key=lambda members: -task.objective(graph, members))
        if len(distinct) > 1:
            return best ^ distinct[0], best ^ distinct[1]
    # Prefer a solution that is not optimal, because it shows a local maximum that traps solvers.
    worse = [rival for rival in rivals if task.objective(graph, rival) < task.objective(graph, best)]
    rival = max(worse or rivals, key=lambda members: task.objective(graph, members))
    return best & ~rival, rival & ~best


def _steps(origin: Vector, direction: Vector, count: int) -> Vector:
    """Return step lengths from −1 to 2 that stay in the box along a direction. They include 0."""
    moving = direction != 0
    if not moving.any():
        return np.linspace(0.0, 1.0, count)
    to_faces = np.array([-origin[moving], 1.0 - origin[moving]]) / direction[moving]
    first, last = np.clip([to_faces.min(axis=0).max(), to_faces.max(axis=0).min()], -1.0, 2.0)
    return np.union1d(np.linspace(first, last, count), [0.0])
