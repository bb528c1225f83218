"""Adapt a user's `Formulation`, and check what its methods return."""

import inspect
import math
import pickle
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from study.errors import InputError, suggestion
from study.graphs.building import membership
from study.graphs.graph import Graph, Members
from study.problems.graph.formulations.base import BaseFormulation, Constraints, Function, Vector, differences
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS, default_rounding
from study.problems.graph.formulations.formulation import Formulation
from study.problems.protocol import in_box
from study.tasks import TASKS
from study.tasks.task import Task
from study.usercode.code import Code
from study.usercode.failures import explain
from study.usercode.shipping import code_of, pack, source_hash


class CustomFormulation(BaseFormulation):
    """A user's `Formulation` behind the interface of the built-in ones."""

    builtin = False

    def __init__(self, name: str, task: Task, source_hash: str, user_object: Formulation, code: Code) -> None:
        self.name = name
        self.task = task
        self.source_hash = source_hash
        self.user_object = user_object
        self.code = code
        self.maximal_at_indicator = getattr(user_object.maximizer, "__func__", None) is Formulation.maximizer

    @property
    def identity(self) -> str:
        return f"{self.name}@{self.source_hash}"

    def nonnegative(self, graph: Graph | None) -> bool:
        return bool(self.user_object.nonnegative)

    def maximum(self, graph: Graph, best: float) -> float:
        size = best if self.task.weighted else int(best)
        maximum = self._call("optimum", float, size, self._matrix(graph))
        if not math.isfinite(maximum):
            raise self._fault("optimum", f"gave {maximum}, not a finite number")
        return maximum

    def maximizer(self, graph: Graph, members: Members) -> Vector:
        point = self._vector("maximizer", members.astype(np.float64), self._matrix(graph))
        if not in_box(point):
            raise self._fault("maximizer", "gave a point outside the unit box")
        return point

    def bind(self, graph: Graph) -> Function:
        adjacency = self._matrix(graph)

        def value(x: Vector) -> float:
            return self._call("value", float, x.copy(), adjacency) if in_box(x) else math.nan

        def decode(x: Vector) -> Members:
            members = self._call("decode", lambda found: _members(found, graph), x.copy(), adjacency)
            if members is None:
                return default_rounding(self.task).bind(graph).decode(x)
            if math.isnan(self.task.objective(graph, members)):
                raise self._fault("decode", f"gave vertices that are not a valid {self.task.noun}")
            return members

        listed = self._call(
            "constraints", lambda found: _constraints(found, graph.order, self.code), adjacency
        )
        return Function(
            value,
            lambda points: np.array([value(x) for x in points], np.float64),
            lambda x: self._vector("gradient", x.copy(), adjacency),
            decode,
            Constraints(listed, decode) if listed else None,
        )

    @cached_property
    def _payload(self) -> bytes:
        return pack(self.user_object, self.code)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self.name, self.task, self.source_hash, self._payload, self.code)

    def _matrix(self, graph: Graph) -> Any:
        """Return the `adjacency` that the user's methods are given."""
        from scipy.sparse import csr_array

        starts, neighbours, weights = graph.adjacency
        entries = weights if self.task.reads_edge_weights else np.ones(len(weights))
        matrix = csr_array((entries, neighbours, starts), shape=(graph.order, graph.order), copy=True)
        matrix.vertex_weights = graph.weights_of_vertices
        return matrix

    def _vector(self, method: str, x: Vector, adjacency: Any) -> Vector:
        """Call a method that must return one number for each variable."""
        vector = self._call(method, lambda found: np.array(found, np.float64), x, adjacency)
        if vector.shape != x.shape:
            raise self._fault(method, f"gave the shape {vector.shape}, not {x.shape}")
        return vector

    def _call(self, method: str, convert: Callable[[Any], Any], *arguments: Any) -> Any:
        """Call a method of the user's object and convert its result. Any exception becomes an InputError."""
        try:
            return convert(self.code.call(getattr(self.user_object, method), *arguments))
        except Exception as error:
            raise self._fault(method, f"failed with {explain(error)}") from error

    def _fault(self, method: str, what: str) -> InputError:
        return InputError(f"The method '{method}' of the formulation '{self.name}' {what}. Correct it.")


def adopt(thing: object, code: Code | None = None, name: str | None = None) -> CustomFormulation:
    """Check and wrap a `Formulation` class or object. `name` is its entry point's name, if it has one."""
    kind = thing if isinstance(thing, type) else type(thing)
    if not issubclass(kind, Formulation):
        raise InputError(
            f"{getattr(thing, '__name__', repr(thing))} is not a formulation. "
            "Give a name such as 'mis-quadratic', or a class derived from study.Formulation."
        )
    if inspect.isabstract(kind):
        raise InputError(f"The formulation {kind.__name__} needs a method value(self, x, adjacency).")
    code = code or code_of(thing)
    try:
        formulation: Any = code.call(kind) if thing is kind else thing
    except Exception as error:
        raise InputError(
            f"Cannot create {kind.__name__}(): {explain(error)}. Give its arguments defaults."
        ) from error
    task = getattr(formulation, "task", None)
    if task not in list(TASKS):
        found = "no task" if task is None else f"the unknown task {task!r}"
        raise InputError(
            f"The formulation {kind.__name__} has {found}: set its attribute `task`. "
            f"{suggestion(str(task), TASKS)}"
        )
    name = name or getattr(formulation, "name", kind.__name__)
    if not isinstance(name, str) or not name.strip() or name in BUILT_IN_FORMULATIONS:
        raise InputError(f"The formulation {kind.__name__} cannot be called {name!r}. Give it a new `name`.")
    return CustomFormulation(name, TASKS[formulation.task], source_hash(code, formulation), formulation, code)


def _unpacked(name: str, task: Task, source_hash: str, payload: bytes, code: Code) -> CustomFormulation:
    return CustomFormulation(name, task, source_hash, pickle.loads(payload), code)


def _constraints(given: Any, order: int, code: Code) -> list[Any]:
    """Return the user's constraints with dense matrices, Jacobians, and bounds for every component."""
    if not given:
        return []
    from scipy.optimize import LinearConstraint, NonlinearConstraint
    from scipy.sparse import issparse

    def dense(matrix: Any) -> Vector:
        rows = np.array(matrix.toarray() if issparse(matrix) else matrix, np.float64, ndmin=2)
        if rows.shape[1:] != (order,):
            raise ValueError(f"a matrix or Jacobian needs {order} columns, and has the shape {rows.shape}")
        return rows

    def completed(one: Any) -> Any:
        if isinstance(one, LinearConstraint):
            return LinearConstraint(dense(one.A), one.lb, one.ub)
        if not isinstance(one, NonlinearConstraint):
            raise TypeError(f"{one!r} is neither a LinearConstraint nor a NonlinearConstraint of SciPy's")

        def fun(x: Vector) -> Vector:
            return np.array(code.call(one.fun, np.array(x, np.float64)), np.float64).ravel()

        def jac(x: Vector) -> Vector:
            point = np.array(x, np.float64)
            return dense(code.call(one.jac, point) if callable(one.jac) else differences(fun, point))

        shape = fun(np.full(order, 0.5)).shape
        return NonlinearConstraint(fun, np.full(shape, one.lb, float), np.full(shape, one.ub, float), jac)

    return list(map(completed, given if isinstance(given, Iterable) else [given]))


def _members(indices: Any, graph: Graph) -> Members | None:
    """Return the mask of the vertices that a user's `decode` lists, or None if it returned None."""
    if indices is None:
        return None
    listed = np.array(list(indices))
    if len(listed) and (listed.dtype.kind not in "iu" or listed.min() < 0 or listed.max() >= graph.order):
        raise ValueError(f"vertices are given by their indices, from 0 to {graph.order - 1}")
    return membership(graph, listed)
