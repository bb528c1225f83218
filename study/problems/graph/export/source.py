"""Shared code of the stand-alone functions: terms as text, the graph as tables, and array statements."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partialmethod
from itertools import count
from typing import Any, ClassVar, Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.problems.graph.export.algebra import Algebra, Index, Range, Rendering, Term, Tuples
from study.problems.graph.export.formulas import state
from study.problems.graph.formulations.base import BaseFormulation, Vector

_WIDTH = 100
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}
_ENGINE = Environment(
    loader=PackageLoader("study.problems.graph.export"),
    undefined=StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


@dataclass(frozen=True)
class Code:
    """An expression, with the precedence of its outermost operator."""

    text: str
    precedence: int = 3

    def __str__(self) -> str:
        return self.text

    def _as_left(self, sign: str, other: Code | float) -> Code:
        """Return `self sign other`, with parentheses where the order of evaluation needs them."""
        right = other if isinstance(other, Code) else Code(number(other))
        precedence = _PRECEDENCE[sign]
        first = f"({self})" if self.precedence < precedence else self
        second = f"({right})" if right.precedence <= precedence else right
        return Code(f"{first} {sign} {second}", precedence)

    def _as_right(self, sign: str, other: float) -> Code:
        """Return `other sign self`."""
        return Code(number(other))._as_left(sign, self)

    __add__ = partialmethod(_as_left, "+")
    __sub__ = partialmethod(_as_left, "-")
    __mul__ = partialmethod(_as_left, "*")
    __truediv__ = partialmethod(_as_left, "/")
    __radd__ = partialmethod(_as_right, "+")
    __rsub__ = partialmethod(_as_right, "-")
    __rmul__ = partialmethod(_as_right, "*")


def number(value: float) -> str:
    """Return the shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def wrapped(words: Iterable[str]) -> Iterator[str]:
    """Yield lines of at most about 100 characters, without splitting a word."""
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _WIDTH:
            yield line
            line = ""
        line = f"{line} {word}" if line else word
    if line:
        yield line


def _rows(values: Iterable[float], ending: str = "") -> Iterator[str]:
    """Yield the lines of a table of numbers. `ending` follows each number."""
    return wrapped(number(value) + ending for value in values)


class Source(Algebra):
    """Terms are `Code`, and indices are text. Stating a formula collects what its function needs."""

    #: The file in `templates/` that lays out the function.
    template: ClassVar[str]
    #: For the comment: what gives the value, and what gives the residuals. {} is the function's name.
    calls: ClassVar[tuple[str, str]]

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        #: Integer tables hold vertices or indices, counted from 0.
        self.tables: dict[str, NDArray[Any]] = {}
        self.statements: list[str] = []
        self.residuals: list[Any] = []
        self.constraint_count = 0
        self.has_shares = False
        self._serial = count(1)

    @abstractmethod
    def entry(self, array: str, index: str) -> str:
        """Return the text of array[index]."""

    @abstractmethod
    def assignment(self, name: str, term: Term) -> str:
        """Return the statement that assigns the term to `name`."""

    def constants(self, name: str, values: Vector) -> Callable[[Index], Term]:
        self.tables[name] = values
        return lambda index: Code(self.entry(name, index))

    def named(self, term: Term) -> Term:
        if term.text.isidentifier():
            return term
        name = self.new_name()
        self.statements.append(self.assignment(name, term))
        return Code(name)

    def new_name(self) -> str:
        return f"t{next(self._serial)}"

    def size(self, over: Range) -> int:
        return self.graph.order if over == "vertices" else len(over.vertices)

    def columns(self, tuples: Tuples) -> Sequence[str]:
        """Add a table for each column of the tuples, and return their names."""
        self.tables.update(zip(tuples.names, tuples.vertices.T, strict=True))
        return tuples.names

    def render(self, formulation: BaseFormulation, name: str) -> Rendering:
        """Return the file that computes the formulation in a function with this name."""
        term = state(formulation, self)
        text = _ENGINE.get_template(self.template).render(source=self, value=term, name=name, rows=_rows)
        value, residuals = (call.format(name) for call in self.calls)
        notes = [f"Maximise {value}, with every variable from 0 to 1. Over 1e-9 outside that box it is NaN."]
        if self.has_shares:
            notes.append("It is 0 at the origin.")
        if self.constraint_count:
            notes.append(
                f"The optimum holds only subject to constraints: all {self.constraint_count} numbers from "
                f"{residuals} must be 0."
            )
        return Rendering(text, notes)


class ArraySource(Source):
    """The notation of array languages. A term is an array of values, and the index "" is a whole array."""

    @abstractmethod
    def total(self, array: Term) -> str:
        """Return the text of an array's sum."""

    @abstractmethod
    def gathered(self, sign: str, at_u: Term, at_v: Term) -> str:
        """Return each vertex's sum or product: of `at_v` on edges where it is u, else of `at_u`."""

    def x(self, i: Index) -> Term:
        return Code(self.entry("x", i))

    def share(self, i: Index) -> Term:
        self.has_shares = True
        return Code(self.entry("share", i))

    def sum(self, over: Range, term: Callable[..., Term]) -> Term:
        return Code(self.total(self._each(over, term)))

    def around(self, i: Index, sign: Literal["+", "*"], term: Callable[[Index], Term]) -> Term:
        return self.named(Code(self.gathered(sign, *map(term, self.columns(self.edges)))))

    def require_zero(self, over: Range, term: Callable[..., Term]) -> None:
        self.residuals.append(str(self._each(over, term)))
        self.constraint_count += self.size(over)

    def _each(self, over: Range, term: Callable[..., Term]) -> Term:
        return term("") if over == "vertices" else term(*self.columns(over), "")
