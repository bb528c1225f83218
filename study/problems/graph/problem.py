"""A test function: one formulation of one graph, in one variant."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from study.errors import InputError
from study.graphs.building import membership
from study.graphs.graph import Graph, Members
from study.problems.graph.formulations import registry
from study.problems.graph.formulations.base import BaseFormulation, Constraints, Function, Vector
from study.problems.graph.variants import names
from study.problems.graph.variants.change import Change
from study.problems.protocol import in_box, snapped
from study.tasks.task import Optimum

if TYPE_CHECKING:
    import networkx as nx
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint


@dataclass(frozen=True)
class Solution:
    """An independent set, a clique, one side of a cut, or an assignment.

    Attributes
    ----------
    vertices : tuple
        The graph's own labels.
    value : float
        The size or weight of the set or clique, the weight of the cut, or the cost of the assignment.
    """

    vertices: tuple[Hashable, ...]
    value: float


class Problem:
    """A function to maximise on the unit box, with its optimum. `study.problem` makes one."""

    def __init__(
        self,
        graph: Graph,
        formulation: BaseFormulation,
        optimum: Optimum | Callable[[], Optimum],
        variant: str,
        seed: int,
    ) -> None:
        if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
            raise InputError(f"The seed of a variant must be a whole number from 0 up, not {seed!r}.")
        if graph.order == 0:
            raise InputError("A graph with no vertices gives no function. Use one with at least one vertex.")
        self.dimension: int = graph.order
        self._graph: Graph = graph
        self._formulation: BaseFormulation = formulation
        self._source: Optimum | Callable[[], Optimum] = optimum
        self._variant: names.Variant = names.parse(variant)
        self._seed: int = int(seed)
        formulation.check(graph)
        if not formulation.builtin:
            _ = self._function  # Faults in the user's code show at once.

    def __call__(self, x: ArrayLike) -> Any:
        """Return the value at a point of shape (n,), or at each row of a batch. It is NaN outside the box."""
        points = self._points(x)
        if points.ndim == 2:
            return self._values(snapped(points))
        value = self._value(points)
        if value != value:  # It is NaN, but the point may be outside the box only by rounding.
            return self._value(snapped(points))
        return value

    def gradient(self, x: ArrayLike) -> Vector:
        """Return the gradient at a point, or at each row of a batch. It is NaN outside the box."""
        points = self._points(x)
        if points.ndim == 2:
            return np.array([self.gradient(point) for point in points]).reshape(points.shape)
        if not in_box(points):
            points = snapped(points)
            if not in_box(points):
                return np.full(self.dimension, np.nan)
        return self._function.gradient(points)

    def decode(self, x: ArrayLike) -> Solution:
        """Round x to a solution of the graph problem that is at least as good as the value at x implies."""
        point = snapped(self._points(x))
        if point.ndim != 1 or not in_box(point):
            raise InputError(f"decode needs one point of {self.dimension} coordinates, each from 0 to 1.")
        members = self._function.decode(point)
        task = self._formulation.task
        vertices = tuple(self._graph.labels[vertex] for vertex in np.flatnonzero(members).tolist())
        return Solution(vertices, task.sign * task.objective(self._graph, members) + 0)  # −0 + 0 is 0.

    @cached_property
    def optimum(self) -> float:
        """The maximum value if `certified`, else the best that is published, stated or was found."""
        maximum = self._formulation.maximum(self._graph, self._best.value)
        if not self._formulation.builtin and self._members is not None:
            reached = self._plain.value(self._formulation.maximizer(self._graph, self._members))
            if not abs(reached - maximum) <= 1e-9 * (abs(maximum) or 1.0):
                raise InputError(
                    f"The formulation '{self._formulation.name}' is {reached:.12g} at its maximiser, but its "
                    f"optimum is said to be {maximum:.12g}. Correct its value, optimum or maximizer method."
                )
        return maximum

    @property
    def certified(self) -> bool:
        """Whether `optimum` is proven."""
        return self._best.certified

    @property
    def maximizer(self) -> Vector | None:
        """A point where the value is `optimum`. None if only the value of the optimum is known."""
        return None if self._members is None else self._point_of(self._members)

    @property
    def bounds(self) -> Bounds:
        """The unit box."""
        from scipy.optimize import Bounds

        return Bounds(np.zeros(self.dimension), np.ones(self.dimension))

    @property
    def constraints(self) -> list[LinearConstraint | NonlinearConstraint]:
        """The binding constraints, or else the simplex as an optional constraint where it applies."""
        if self._function.constraints:
            return list(self._function.constraints.listed)
        if not self._formulation.on_simplex or not self._variant.keeps_simplex:
            return []
        from scipy.optimize import LinearConstraint

        simplex = Constraints([LinearConstraint(np.ones((1, self.dimension)), 1.0, 1.0)], self._plain.decode)
        mapped = self._changed(self._plain._replace(constraints=simplex)).constraints
        assert mapped is not None
        return mapped.listed

    @property
    def constraints_bind(self) -> bool:
        """Whether `optimum` is the maximum only where `constraints` hold. Otherwise they are optional."""
        return self._function.constraints is not None

    @property
    def graph(self) -> nx.Graph:
        """A copy of the graph with its own labels, in the order of the plain function's variables."""
        import networkx as nx

        labels = self._graph.labels
        network = nx.Graph()
        weights = self._graph.vertex_weights
        network.add_nodes_from(labels)
        if weights is not None:
            nx.set_node_attributes(network, dict(zip(labels, weights.tolist(), strict=True)), "weight")
        edges = zip(self._graph.edges.tolist(), self._graph.weights.tolist(), strict=True)
        network.add_weighted_edges_from((labels[u], labels[v], weight) for (u, v), weight in edges)
        return network

    def local_maximizers(self) -> Iterator[Vector]:
        """Yield the local maximisers of `bomze` on the simplex. There is one for each maximal clique."""
        import networkx as nx

        if self._formulation.name != "bomze" or not self._formulation.builtin:
            raise InputError(
                f"The local maximisers are known for 'bomze', not for '{self._formulation.name}'."
            )
        if self._variant.adds_maxima:
            raise InputError(
                f"The variant '{self._variant.name}' adds local maximisers, so they cannot all be listed. "
                "Use plain, permuted, reflected or warped."
            )
        network = nx.empty_graph(self.dimension)
        network.add_edges_from(self._graph.edges.tolist())
        return (self._point_of(membership(self._graph, clique)) for clique in nx.find_cliques(network))

    def __repr__(self) -> str:
        return f"<Problem {self._formulation.name}, {self._variant.name}, {self.dimension} variables>"

    def __reduce__(self) -> tuple[Any, ...]:
        optimum = self.__dict__.get("_best", self._source)
        return Problem, (self._graph, self._formulation, optimum, self._variant.name, self._seed)

    # Compiled code is loaded on first use: planning a campaign needs only the optimum.
    @cached_property
    def _plain(self) -> Function:
        return self._formulation.bind(self._graph)

    @cached_property
    def _changes(self) -> list[Change]:
        """The changes of the variant with their drawn parameters, from the innermost to the outermost."""
        if not self._variant.uses_optimum:
            return self._variant.draw(self._graph, self._seed)
        spared = None
        if not self._formulation.maximal_at_indicator:
            if self._members is None:
                raise InputError(
                    f"The variant '{self._variant.name}' must keep a maximiser of "
                    f"'{self._formulation.name}', but only the value of the graph's optimum is known. "
                    "Leave out the stated optimum, or choose another variant."
                )
            spared = self._formulation.maximizer(self._graph, self._members)
        return self._variant.draw(self._graph, self._seed, self.optimum, spared)

    @cached_property
    def _function(self) -> Function:
        return self._changed(self._plain)

    def _changed(self, function: Function) -> Function:
        """Return the function after the changes of the variant."""
        for change in self._changes:
            function = change.apply(function, self.dimension)
        return function

    @cached_property
    def _value(self) -> Callable[[Vector], float]:
        return self._function.value

    @cached_property
    def _values(self) -> Callable[[Vector], Vector]:
        return self._function.values

    @cached_property
    def _best(self) -> Optimum:
        """The optimum of the task, which is searched for on first use if it was not given."""
        return self._source if isinstance(self._source, Optimum) else self._source()

    @cached_property
    def _members(self) -> Members | None:
        """The vertices of the best solution, or None if only its value is known."""
        return None if self._best.vertices is None else membership(self._graph, self._best.vertices)

    @cached_property
    def _next_best_gap(self) -> float:
        return self._formulation.next_best_gap(self._graph, self._best.value)

    def _ceiling(self, x: Vector) -> float:
        """Return the most that a nearly feasible point may score: the value of the nearby solution."""
        assert self._function.constraints is not None
        value = self._formulation.task.objective(self._graph, self._function.constraints.solution(x))
        return self._formulation.maximum(self._graph, value)

    def _point_of(self, members: Members) -> Vector:
        """Return the point of this variant that stands for a solution."""
        plain = self._formulation.maximizer(self._graph, members)
        # A variant that adds maxima keeps only the 0-1 vectors. Otherwise return a point of the simplex.
        if self._formulation.on_simplex and not self._variant.adds_maxima:
            plain = plain / plain.sum()
        return self._preimage(plain)

    def _preimage(self, plain: Vector) -> Vector:
        """Return a point that the variant maps to this point of the plain function."""
        return names.preimage(self._changes, plain)

    def _points(self, x: ArrayLike) -> Vector:
        """Return x as an array that the kernels can read. Raise InputError for a wrong type or shape."""
        try:
            points = np.asarray(x).astype(np.float64, order="C", casting="same_kind", copy=False)
        except (TypeError, ValueError) as error:
            raise InputError(f"A point must be an array of real numbers: {error}") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            n = self.dimension
            raise InputError(f"Expected a point of shape ({n},) or a batch (k, {n}), not {points.shape}.")
        return points if points.flags.aligned else points.copy()


def build(
    graph: Graph, formulation: BaseFormulation, optimum: Optimum, variant: str = "plain", seed: int = 0
) -> Problem:
    """Return the problem on a graph with a known optimum. Raise InputError if it is not valid."""
    built = Problem(graph, formulation, optimum, variant, seed)
    _ = built.optimum  # Computing the optimum also checks it.
    return built


def problem(
    graph: Any,
    formulation: Any,
    variant: str = "plain",
    seed: int = 0,
    *,
    format: str | None = None,
    complement: bool = False,
    optimum: float | Mapping[str, float] | None = None,
    best_known: float | Mapping[str, float] | None = None,
) -> Problem:
    """Return a test function to maximise on the box [0, 1]ⁿ.

    Parameters
    ----------
    graph
        A name, a path, a networkx graph, or an adjacency matrix from NumPy, SciPy or pandas.
    formulation
        A name, a sum or product of names, `file.py:Class`, or a `study.Formulation`.
    variant
        "plain", a landscape such as "funnel", or a chain such as "permuted+rippled(0.5)".
    seed
        The number of the variant's draw.
    format, complement
        The format of a file, which by default is recognised from its content, and whether to complement it.
    optimum, best_known
        The size or weight of the best set, clique or cut, or the least cost of an assignment, if you know
        it. Otherwise the task is solved when its optimum is first needed.

    Returns
    -------
    Problem
        The function `p(x)`, with `gradient`, `decode`, `dimension`, `bounds`, `constraints`,
        `constraints_bind`, `optimum`, `certified`, `maximizer` and `graph`.

    Examples
    --------
    >>> p = study.problem("g10-1", "mis-quadratic")
    >>> p.optimum, p(p.maximizer), p.decode(p.maximizer).value
    (5.0, 5.0, 5)
    """
    from study.problems.graph.instances import optima, resolving

    resolved = registry.resolve(formulation, Path.cwd())

    def by_task(stated: float | Mapping[str, float] | None) -> Mapping[str, float] | None:
        return stated if stated is None or isinstance(stated, Mapping) else {resolved.task.name: stated}

    instance = resolving.instance(
        graph, format=format, complement=complement, optimum=by_task(optimum), best_known=by_task(best_known)
    )
    instance.check(resolved.task)
    return Problem(instance.graph, resolved, partial(optima.optimum, instance, resolved.task), variant, seed)
