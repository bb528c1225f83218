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


@dataclass(frozen=True, kw_only=True)
class BuiltinFormulation(BaseFormulation):
    """A formulation whose value, gradient and decoding are compiled."""

    name: str
    description: str
    task: Task
    #: Its equation number in the paper, if it has one.
    equation: int | None = None
    #: The module with its functions `value`, `gradient` and `decode`, and a prefix of their names.
    module: str
    prefix: str = ""
    #: The numbers that its kernels take besides the adjacency lists.
    constants: Callable[[Graph], Vector] = lambda graph: np.empty(0)
    #: The maximum, given the optimum of the task.
    maximum_for: Callable[[float], float] = float
    can_be_negative: Callable[[Graph | None], bool] = lambda graph: False
    on_simplex: bool = False
    #: The binding constraints, given the graph and the decoder.
    constraints: Callable[[Graph, Callable[[Vector], Members]], Constraints | None] = lambda *_: None
    #: Whether its rounding is the default for a user's formulation of the same task.
    is_default_rounding: bool = False

    def maximum(self, graph: Graph, best: float) -> float:
        return self.maximum_for(best)

    def nonnegative(self, graph: Graph | None) -> bool:
        return not self.can_be_negative(graph)

    def bind(self, graph: Graph) -> Function:
        from study.problems.graph.formulations.builtin.binding import bind, pack_rows

        function = bind(self.module, self.prefix, pack_rows(graph), self.constants(graph))
        return function._replace(constraints=self.constraints(graph, function.decode))

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)


def _edge_weights(graph: Graph) -> Vector:
    """Return the weight of each edge, at the index at which the packed adjacency lists have that edge."""
    _, _, weights = graph.adjacency
    return np.concatenate([np.zeros(2 * graph.order + 1), weights])


def _weights_and_penalties(graph: Graph) -> Vector:
    """Return the weights of the vertices, and max(wᵢ, wⱼ) at the index of each edge."""
    weights = graph.weights_of_vertices
    starts, neighbours, _ = graph.adjacency
    penalties = np.maximum(np.repeat(weights, np.diff(starts)), weights[neighbours])
    return np.concatenate([weights, np.zeros(graph.order + 1), penalties])


_LISTED = (
    BuiltinFormulation(
        name="motzkin-straus",
        description="yᵀAy at y = x / Σᵢ xᵢ; maximum 1 − 1/ω",
        task=Clique(),
        equation=1,
        module="quotients",
        prefix="clique_",
        constants=lambda graph: np.zeros(1),
        maximum_for=lambda omega: 1.0 - 1.0 / omega,
        on_simplex=True,
    ),
    BuiltinFormulation(
        name="bomze",
        description="yᵀ(A + I/2)y at y = x / Σᵢ xᵢ; maximum 1 − 1/(2ω)",
        task=Clique(),
        equation=2,
        module="quotients",
        prefix="clique_",
        constants=lambda graph: np.full(1, 0.5),
        maximum_for=lambda omega: 1.0 - 1.0 / (2.0 * omega),
        on_simplex=True,
        is_default_rounding=True,
    ),
    BuiltinFormulation(
        name="mis-ratio",
        description="(Σᵢ xᵢ)² / xᵀ(A + I)x; maximum α",
        task=IndependentSet(),
        equation=3,
        module="quotients",
        prefix="ratio_",
    ),
    BuiltinFormulation(
        name="mis-product",
        description="Σᵢ xᵢ Πⱼ (1 − Aᵢⱼxⱼ); maximum α",
        task=IndependentSet(),
        equation=4,
        module="product",
    ),
    BuiltinFormulation(
        name="mis-quadratic",
        description="Σᵢ xᵢ − xᵀAx / 2; maximum α",
        task=IndependentSet(),
        equation=5,
        module="quadratic",
        can_be_negative=lambda graph: True,
        is_default_rounding=True,
    ),
    BuiltinFormulation(
        name="mis-fractional",
        description="Σᵢ xᵢ / (1 + (Ax)ᵢ); maximum α",
        task=IndependentSet(),
        equation=6,
        module="fractional",
    ),
    BuiltinFormulation(
        name="maxcut",
        description="xᵀW(1 − x); maximum the weight of the best cut",
        task=MaxCut(),
        equation=16,
        module="maxcut",
        constants=_edge_weights,
        can_be_negative=lambda graph: graph is not None and bool((graph.weights < 0).any()),
        is_default_rounding=True,
    ),
    BuiltinFormulation(
        name="mwis-quadratic",
        description="wᵀx − Σᵢⱼ Aᵢⱼ max(wᵢ, wⱼ) xᵢxⱼ / 2; maximum the weight of the best set",
        task=WeightedIndependentSet(),
        module="weighted",
        prefix="quadratic_",
        constants=_weights_and_penalties,
        can_be_negative=lambda graph: True,
        is_default_rounding=True,
    ),
    BuiltinFormulation(
        name="mwis-shor",
        description="wᵀx, subject to Aᵢⱼxᵢxⱼ = 0 and xᵢ(1 − xᵢ) = 0; maximum the weight of the best set",
        task=WeightedIndependentSet(),
        module="weighted",
        prefix="shor_",
        constants=_weights_and_penalties,
        constraints=lambda graph, _: shor_constraints(graph),
    ),
    BuiltinFormulation(
        name="qap-box",
        description="−cost(x) − an exact penalty on rows and columns; maximum minus the least cost",
        task=Assignment(),
        module="qap",
        prefix="box_",
        constants=lambda graph: qap_penalties.constants(graph, *qap_penalties.box_penalty(graph)),
        can_be_negative=lambda graph: True,
        is_default_rounding=True,
    ),
    BuiltinFormulation(
        name="qap-birkhoff",
        description="−cost(x) − Σᵢ γᵢ xᵢ(1 − xᵢ), for doubly stochastic x; maximum minus the least cost",
        task=Assignment(),
        module="qap",
        prefix="birkhoff_",
        constants=lambda graph: qap_penalties.constants(graph, qap_penalties.birkhoff_penalty(graph)),
        can_be_negative=lambda graph: True,
        constraints=qap_penalties.doubly_stochastic,
    ),
)
BUILT_IN_FORMULATIONS = {formulation.name: formulation for formulation in _LISTED}


def default_rounding(task: Task) -> BuiltinFormulation:
    """Return the formulation whose rounding decodes a user's formulation of this task."""
    return next(each for each in _LISTED if each.task == task and each.is_default_rounding)


def _named(name: str) -> BuiltinFormulation:
    return BUILT_IN_FORMULATIONS[name]
