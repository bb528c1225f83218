"""The interface of every formulation: built-in, written by a user, or a sum or product of others."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph, Members
from study.tasks.task import Task

Vector = NDArray[np.float64]
_DIFFERENCE_STEP = 2.0**-18


class Constraints(NamedTuple):
    """Binding constraints: the maximum depends on them, and a point that violates one never scores."""

    #: SciPy's constraint objects, with dense matrices and Jacobians. They take one point at a time.
    listed: list[Any]
    #: The solution whose value caps the score of a point that is feasible only within the tolerance.
    solution: Callable[[Vector], Members]


class Function(NamedTuple):
    """A formulation on one graph. Points are C-contiguous float64 arrays of the right length."""

    #: NaN outside the unit box.
    value: Callable[[Vector], float]
    #: The same bits as `value`, for each row.
    values: Callable[[Vector], Vector]
    #: These two take only points of the box.
    gradient: Callable[[Vector], Vector]
    decode: Callable[[Vector], Members]
    constraints: Constraints | None = None


class BaseFormulation(ABC):
    """A way to turn any graph into a function on the unit box whose maximum follows from the graph's."""

    #: The canonical spelling.
    name: str
    task: Task
    #: Whether the name is enough to rebuild the formulation on any machine.
    builtin: bool = True
    #: Whether the value depends on x only through x / sum(x), a point of the simplex.
    on_simplex: bool = False
    #: Whether the 0-1 vector of every optimal solution is a maximiser.
    maximal_at_indicator: bool = True

    @property
    def identity(self) -> str:
        """The text that identifies this formulation in the keys of stored runs."""
        return self.name

    def check(self, graph: Graph) -> None:
        """Raise InputError if the maximum on this graph does not follow from the task's optimum."""
        self.task.check(graph)

    @abstractmethod
    def bind(self, graph: Graph) -> Function:
        """Return the function on this graph."""

    @abstractmethod
    def maximum(self, graph: Graph, best: float) -> float:
        """Return the maximum, given the optimal objective value of the task."""

    @abstractmethod
    def nonnegative(self, graph: Graph | None) -> bool:
        """Return whether the value is never negative on this graph. For None: on at least some graphs."""

    def maximizer(self, graph: Graph, members: Members) -> Vector:
        """Return a maximiser, given an optimal solution."""
        return members.astype(np.float64)

    def next_best_gap(self, graph: Graph, best: float) -> float:
        """Return the gap of the next-best solution, or a lower bound on it; infinity if there is none."""
        runner_up = self.task.next_best(graph, best)
        is_empty_set = runner_up == 0 and not self.task.weighted
        # A user's formulation need not give the empty set a value.
        if runner_up is None or (is_empty_set and not self.builtin):
            return math.inf
        maximum = self.maximum(graph, best)
        shortfall = maximum - self.maximum(graph, runner_up)
        return shortfall / (abs(maximum) or 1.0) if shortfall > 0 else math.inf


def differences(function: Callable[[Vector], Any], x: Vector) -> Vector:
    """Return the gradient or Jacobian from central differences that stay inside the box."""
    slopes = []
    for i in range(len(x)):
        below = x.copy()
        above = x.copy()
        below[i] = max(x[i] - _DIFFERENCE_STEP, 0.0)
        above[i] = min(x[i] + _DIFFERENCE_STEP, 1.0)
        slopes.append((function(above) - function(below)) / (above[i] - below[i]))
    return np.array(slopes, np.float64).T
