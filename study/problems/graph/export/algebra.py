"""The notation in which formulas are stated. Each kind of file implements it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.problems.graph.formulations.base import Vector

#: The representation of a number in one kind of file. It supports +, -, * and /.
Term = Any
#: The representation of the index of a vertex or a tuple.
Index = Any


class Tuples(NamedTuple):
    """Tuples of vertices to sum over, such as the edges."""

    #: A name for each column.
    names: Sequence[str]
    #: A row for each tuple.
    vertices: NDArray[Any]


#: A summand takes a vertex i, or else the vertices of a tuple followed by the tuple's index k.
Range = Literal["vertices"] | Tuples


class Algebra(ABC):
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.edges = Tuples(("u", "v"), graph.edges)

    @abstractmethod
    def x(self, i: Index) -> Term:
        """Return the variable of a vertex."""

    @abstractmethod
    def share(self, i: Index) -> Term:
        """Return xᵢ / Σ xⱼ, for formulas on the simplex and formulas that are invariant under scaling."""

    @abstractmethod
    def constants(self, name: str, values: Vector) -> Callable[[Index], Term]:
        """Return a look-up of `values`, which has a number for each vertex or each tuple."""

    @abstractmethod
    def sum(self, over: Range, term: Callable[..., Term]) -> Term:
        """Return the sum of `term` over all vertices or tuples."""

    @abstractmethod
    def around(self, i: Index, sign: Literal["+", "*"], term: Callable[[Index], Term]) -> Term:
        """Return a sum or product over the neighbours j of i, for use inside a sum over the vertices."""

    @abstractmethod
    def require_zero(self, over: Range, term: Callable[..., Term]) -> None:
        """Add the binding constraint `term` = 0 for each vertex or tuple."""

    @abstractmethod
    def named(self, term: Term) -> Term:
        """Give the term a name, so that it is computed once and never multiplied out."""

    def complement(self, i: Index) -> Term:
        """Return 1 − xᵢ, for use as a factor of a long product."""
        return 1 - self.x(i)

    def denominator(self, term: Term) -> Term:
        """Mark a term as a denominator that is 0 only at the origin, and at least 1 at every solution."""
        return term


class Rendering(NamedTuple):
    """The text of a file, without its opening comment."""

    text: str
    #: What the comment must say about this kind of file.
    notes: Sequence[str]
