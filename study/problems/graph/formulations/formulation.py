"""The base class of a user's own formulation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study.problems.graph.formulations.base import differences

if TYPE_CHECKING:
    from scipy.optimize import LinearConstraint, NonlinearConstraint
    from scipy.sparse import csr_array


class Formulation(ABC):
    """A function to maximise on the unit box, with one variable for each vertex of a graph.

    Set `task` and write `value`; the rest is optional. Every method is given `adjacency`, the graph's
    symmetric sparse matrix. It holds the edge weights for "max-cut" and "assignment", and ones otherwise.
    `adjacency.vertex_weights` holds the vertex weights. Reports show the name of the class, unless it has an
    attribute `name`.

    Attributes
    ----------
    task : str
        The problem whose optimum gives that of the function: "independent-set", "clique", "max-cut",
        "weighted-independent-set" or "assignment".
    nonnegative : bool
        True if the value is never below zero. A product may have only one part without this.

    Examples
    --------
    >>> class Penalty(study.Formulation):
    ...     task = "independent-set"
    ...
    ...     def value(self, x, adjacency):
    ...         return x.sum() - x @ (adjacency @ x)
    >>> study.problem("g10-1", Penalty).optimum
    5.0
    """

    task: ClassVar[str]
    nonnegative: ClassVar[bool] = False

    @abstractmethod
    def value(self, x: NDArray[np.float64], adjacency: csr_array) -> float:
        """Return the value at a point of the box."""

    def gradient(self, x: NDArray[np.float64], adjacency: csr_array) -> ArrayLike:
        """Return the gradient. The default uses finite differences of `value` inside the box."""
        return differences(lambda point: self.value(point, adjacency), x)

    def optimum(self, best: float, adjacency: csr_array) -> float:
        """Return the maximum, given the task's optimum. The default is `best` itself.

        `best` is the size or weight of the best set, clique or cut, or minus the least cost of an
        assignment.
        """
        return best

    def maximizer(self, indicator: NDArray[np.float64], adjacency: csr_array) -> ArrayLike:
        """Return a maximiser, given the 0-1 vector of an optimal solution. The default is that vector."""
        return indicator

    def constraints(self, adjacency: csr_array) -> Iterable[LinearConstraint | NonlinearConstraint]:
        """Return the constraints on which the maximum depends, in SciPy's types. The default is none."""
        return ()

    def decode(self, x: NDArray[np.float64], adjacency: csr_array) -> Iterable[int] | None:
        """Return the indices of the vertices that x stands for, or None for the task's built-in rounding."""
        return None
