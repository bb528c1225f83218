"""What every graph problem provides."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.building import from_pairs, membership
from study.graphs.graph import Graph, Members
from study.tasks.search.deadline import Deadline

Source = Literal["bundled", "construction", "exact", "heuristic", "published", "user"]


@dataclass(frozen=True)
class Optimum:
    """The optimum of one task on one graph: proven, or else the best that is published or was found."""

    #: The objective value, which is maximised. For an assignment it is minus the cost.
    value: float
    #: The indices of the solution's vertices; for a cut, those of one side. None if only the value is known.
    vertices: tuple[int, ...] | None
    certified: bool
    source: Source

    @property
    def kind(self) -> str:
        return kind_of_optimum(self.certified, self.source)


def kind_of_optimum(certified: bool, source: str) -> str:
    """Return "proven", "best known" for a published or stated record, or "best found" by our search."""
    if certified:
        return "proven"
    return "best found" if source == "heuristic" else "best known"


class Found(NamedTuple):
    """The best solution of a search, and whether the search proved it optimal."""

    inside: Members
    proven: bool


@dataclass(frozen=True)
class Task(ABC):
    """A problem of choosing the set of vertices with the greatest objective value."""

    name: ClassVar[str]
    #: What reports call the problem, its optimum and a solution.
    title: ClassVar[str]
    noun: ClassVar[str]
    #: Whether the objective value is a sum of weights, and not the number of vertices.
    weighted: ClassVar[bool] = False
    reads_edge_weights: ClassVar[bool] = False
    reads_vertex_weights: ClassVar[bool] = False
    #: −1 if users state and read a cost, which is minus the objective value.
    sign: ClassVar[int] = 1
    #: Whether the vertices outside a solution are the same solution.
    two_sided: ClassVar[bool] = False
    #: The task that has the same solutions in the complement of the graph.
    in_complement: ClassVar[str | None] = None

    @abstractmethod
    def objective(self, graph: Graph, members: Members) -> float:
        """Return the objective value, with the same bits on every machine. NaN if this is not a solution."""

    @abstractmethod
    def next_best(self, graph: Graph, best: float) -> float | None:
        """Return the greatest objective value below `best`, or a bound on it. None if there is none."""

    @abstractmethod
    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        """Return the best solution that the heuristic and the exact methods find in time."""

    @staticmethod
    def weights(graph: Graph) -> NDArray[np.float64]:
        """Return the weights that objective values are sums of."""
        return np.ones(graph.order)

    def simplest_on(self, graph: Graph) -> "Task":
        """Return the simplest task that is the same problem on this graph, so that optima can be shared."""
        return self

    def check(self, graph: Graph) -> None:
        """Raise InputError if the task cannot be posed on this graph."""
        if self.reads_vertex_weights and graph.vertex_weight_fault:
            raise InputError(f"{graph.vertex_weight_fault} Correct this to pose {self.name} on the graph.")

    def graph_key(self, graph: Graph) -> str:
        """Return a hash of the parts of the graph that this task reads. It keys optima and stored runs."""
        if not self.reads_vertex_weights:
            return graph.fingerprint
        weights = (graph.weights_of_vertices + 0.0).astype("<f8").tobytes()
        return hashlib.sha256(graph.fingerprint.encode() + weights).hexdigest()[:32]

    def optimum_bounds(self, graph: Graph) -> tuple[float, float]:
        """Return a lower and an upper bound on the optimum. By default: one vertex, and all vertices."""
        weights = self.weights(graph)
        return float(weights.max()), math.fsum(weights)

    def optimum_at(self, graph: Graph, vertices: Iterable[int], certified: bool, source: Source) -> Optimum:
        """Return the record of a solution, with its objective value computed from the graph."""
        chosen = tuple(sorted(map(int, vertices)))
        return Optimum(float(self.objective(graph, membership(graph, chosen))), chosen, certified, source)

    def solve(self, graph: Graph, seconds: float, proof_seconds: float) -> Optimum:
        """Return the best solution found in `seconds`, of which exact search may take `proof_seconds`."""
        self.check(graph)
        _compile(self)
        inside, proven = self.search(graph, Deadline(seconds), proof_seconds)
        best = self.optimum_at(graph, np.flatnonzero(inside), proven, "exact" if proven else "heuristic")
        assert not np.isnan(best.value)
        return best

    def example(self) -> Graph:
        """Return a small instance whose search uses all the compiled kernels."""
        pentagon = from_pairs(5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
        return replace(pentagon, vertex_weights=np.arange(5.0, 10.0))


@cache
def _compile(task: Task) -> None:
    """Solve the task's example, so that compiling the kernels does not use up the time limit."""
    task.search(task.example(), Deadline(3600), 3600)
