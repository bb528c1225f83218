"""The built-in formulations: seven from the paper, two with vertex weights and two for assignments.

Importing this module does not load numba.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from study.graphs.graph import Graph, Members
from study.problems.graph.formulations.base import BaseFormulation, Constraints, Function, Vector
from study.problems.graph.formulations.builtin import qap_penalties
from study.problems.graph.formulations.builtin.shor_constraints import shor_constraints
from study.tasks import Assignment, Clique, IndependentSet, MaxCut, WeightedIndependentSet
from study.tasks.task import Task


@dataclass(frozen=True)
class BuiltinFormulation(BaseFormulation):
    name: str
    #: Its equation number in the paper, if it has one.
    equation: int | None
    task: Task
    #: The module with its value, gradient and decoding: see `binding`.
    home: str
    description: str
    #: The numbers that its kernels take besides the adjacency lists.
    constants: Callable[[Graph], Vector] = lambda graph: np.empty(0)
    #: The maximum, given the optimum of the task.
    maximum_for: Callable[[float], float] = float
    can_be_negative: Callable[[Graph | None], bool] = lambda graph: False
    on_simplex: bool = False
    #: The binding constraints, given the graph and the decoder.
    constraints: Callable[[Graph, Callable[[Vector], Members]], Constraints | None] = lambda *_: None
    #: Whether its rounding is the default for a user's formulation of the same task.
    lends_rounding: bool = False

    def maximum(self, graph: Graph, best: float) -> float:
        return self.maximum_for(best)

    def nonnegative(self, graph: Graph | None) -> bool:
        return not self.can_be_negative(graph)

    def bind(self, graph: Graph) -> Function:
        from study.problems.graph.formulations.builtin.binding import bind
        from study.problems.graph.formulations.compilation import pack_rows

        function = bind(self.home, pack_rows(graph), self.constants(graph))
        return function._replace(constraints=self.constraints(graph, function.decode))

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)


def _weights_and_penalties(graph: Graph) -> Vector:
    weights, (starts, neighbours, _) = graph.weights_of_vertices, graph.adjacency
    penalties = np.maximum(np.repeat(weights, np.diff(starts)), weights[neighbours])
    return np.concatenate([weights, np.zeros(graph.order + 1), penalties])


_LISTED = (
    BuiltinFormulation(
        "motzkin-straus", 1, Clique(), "quotients:clique_", "x'Ax on the simplex; maximum 1 - 1/omega",
        lambda graph: np.zeros(1), lambda omega: 1.0 - 1.0 / omega, on_simplex=True,
    ),
    BuiltinFormulation(
        "bomze", 2, Clique(), "quotients:clique_", "x'(A + I/2)x on the simplex; maximum 1 - 1/(2 omega)",
        lambda graph: np.full(1, 0.5), lambda omega: 1.0 - 1.0 / (2.0 * omega),
        on_simplex=True, lends_rounding=True,
    ),
    BuiltinFormulation(
        "mis-ratio", 3, IndependentSet(), "quotients:ratio_", "(sum of x)^2 / x'(A + I)x; maximum alpha"
    ),
    BuiltinFormulation(
        "mis-product", 4, IndependentSet(), "product",
        "sum of x_i prod(1 - x_j), j adjacent to i; maximum alpha",
    ),
    BuiltinFormulation(
        "mis-quadratic", 5, IndependentSet(), "quadratic", "sum of x - x'Ax/2; maximum alpha",
        can_be_negative=lambda graph: True, lends_rounding=True,
    ),
    BuiltinFormulation(
        "mis-fractional", 6, IndependentSet(), "fractional", "sum of x_i / (1 + (Ax)_i); maximum alpha"
    ),
    BuiltinFormulation(
        "maxcut", 16, MaxCut(), "maxcut", "x'W(1 - x); maximum the weight of the best cut",
        lambda graph: np.concatenate([np.zeros(2 * graph.order + 1), graph.adjacency[2]]),  # As the rows are.
        can_be_negative=lambda graph: graph is not None and bool((graph.weights < 0).any()),
        lends_rounding=True,
    ),
    BuiltinFormulation(
        "mwis-quadratic", None, WeightedIndependentSet(), "weighted:quadratic_",
        "w'x - sum of max(w_i, w_j) x_i x_j over the edges; maximum the weight of the best set",
        _weights_and_penalties, can_be_negative=lambda graph: True, lends_rounding=True,
    ),
    BuiltinFormulation(
        "mwis-shor", None, WeightedIndependentSet(), "weighted:shor_",
        "w'x, with x_i x_j = 0 on the edges and x_i (1 - x_i) = 0; maximum the weight of the best set",
        _weights_and_penalties, constraints=lambda graph, _: shor_constraints(graph),
    ),
    BuiltinFormulation(
        "qap-box", None, Assignment(), "qap:box_",
        "minus the cost of an assignment, with an exact penalty; maximum minus the least cost",
        lambda graph: qap_penalties.constants(graph, *qap_penalties.box_penalty(graph)),
        can_be_negative=lambda graph: True, lends_rounding=True,
    ),
    BuiltinFormulation(
        "qap-birkhoff", None, Assignment(), "qap:birkhoff_",
        "minus the cost and terms x_i (1 - x_i), for doubly stochastic x; maximum minus the least cost",
        lambda graph: qap_penalties.constants(graph, qap_penalties.birkhoff_penalty(graph)),
        can_be_negative=lambda graph: True, constraints=qap_penalties.doubly_stochastic,
    ),
)  # fmt: skip
BUILT_IN_FORMULATIONS = {formulation.name: formulation for formulation in _LISTED}


def quadratic_of(task: Task) -> BuiltinFormulation:
    """Return the formulation whose rounding is the default for this task."""
    return next(
        formulation for formulation in _LISTED if formulation.task == task and formulation.lends_rounding
    )


def _named(name: str) -> BuiltinFormulation:
    return BUILT_IN_FORMULATIONS[name]
