"""What every formulation provides, whether it is the paper's, a user's, or a sum or product of others."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from study.graphs.graph import Graph, Task

Vector = NDArray[np.float64]
#: For each vertex, whether it is in the set, in the clique, or on one side of the cut.
Members = NDArray[np.bool_]


class Function(NamedTuple):
    """A formula on one graph. Points are C-contiguous float64 arrays of the right length."""

    #: NaN outside the unit box.
    value: Callable[[Vector], float]
    #: The same bits as `value`, for each row.
    values: Callable[[Vector], Vector]
    #: These two take only points of the box.
    gradient: Callable[[Vector], Vector]
    decode: Callable[[Vector], Members]


class Formula(ABC):
    """A way to turn any graph into a function on the unit box whose maximum follows from the graph's."""

    #: The canonical spelling.
    name: str
    task: Task

    @property
    def identity(self) -> str:
        """What stored runs are keyed by."""
        return self.name

    @property
    def builtin(self) -> bool:
        """Whether the name alone rebuilds it, on any machine."""
        return True

    @property
    def on_simplex(self) -> bool:
        """Whether the value depends on x only through x / sum(x), a point of the simplex."""
        return False

    @property
    def maximal_at_indicator(self) -> bool:
        """Whether the 0-1 vector of every optimal solution is a maximiser."""
        return True

    @abstractmethod
    def bind(self, graph: Graph) -> Function:
        """The function on this graph. Raises InputError where its optimum cannot be vouched for."""

    @abstractmethod
    def maximum(self, graph: Graph, best: float) -> float:
        """The maximum, given the size of the largest set or clique, or the weight of the best cut."""

    @abstractmethod
    def nonnegative(self, graph: Graph | None) -> bool:
        """Whether it is never below zero on this graph. For None: whether that is still to be hoped."""

    def maximizer(self, graph: Graph, members: Members) -> Vector:
        """A maximiser, given an optimal solution."""
        return members.astype(np.float64)


def worth(graph: Graph, task: Task, members: Members) -> float:
    """The size of the set or clique, or the weight of the cut."""
    if task != "max-cut":
        return int(members.sum())
    crossing = members[graph.edges[:, 0]] != members[graph.edges[:, 1]]
    return math.fsum(graph.weights[crossing])


def in_box(x: Vector) -> bool:
    return bool(x.min() >= 0.0 and x.max() <= 1.0)
