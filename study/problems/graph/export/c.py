"""A C99 file that needs no library, allocates nothing and keeps no state."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from study.graphs.graph import Graph
from study.problems.graph.export.algebra import Index, Range, Rendering, Term
from study.problems.graph.export.source import Code, Source
from study.problems.graph.formulations.base import BaseFormulation


def render(graph: Graph, formulation: BaseFormulation, path: Path) -> Rendering:
    # The names begin with the file's name, so that a program can link many. Suffixes avoid C's keywords.
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    return _C(graph).render(formulation, name if name[0].isalpha() else f"f_{name}")


class _C(Source):
    template = "function.c.jinja"
    calls = "{}_value(x)", "{}_constraints(x, residuals)"

    def entry(self, array: str, index: str) -> str:
        return f"{array}[{index}]"

    def assignment(self, name: str, term: Term) -> str:
        return f"double {name} = {term};"

    def x(self, i: Index) -> Term:
        return Code(f"clip(x[{i}])")

    def share(self, i: Index) -> Term:
        self.has_shares = True
        return self.x(i) / Code("mass")

    def sum(self, over: Range, term: Callable[..., Term]) -> Term:
        return self._accumulated("+", *self._range(over), term)

    def around(self, i: Index, sign: Literal["+", "*"], term: Callable[[Index], Term]) -> Term:
        self.tables["start"], self.tables["neighbour"], _ = self.graph.adjacency
        steps = f"int k = start[{i}]; k < start[{i} + 1]; k++"
        return self._accumulated(sign, steps, ["neighbour[k]"], term)

    def require_zero(self, over: Range, term: Callable[..., Term]) -> None:
        steps, indices = self._range(over)
        self.residuals.append((steps, term(*indices)))
        self.constraint_count += self.size(over)

    def _range(self, over: Range) -> tuple[str, list[str]]:
        """Return the head of a loop, and the indices to pass to its term."""
        if over == "vertices":
            return f"int i = 0; i < {self.size(over)}; i++", ["i"]
        entries = [self.entry(name, "k") for name in self.columns(over)]
        return f"int k = 0; k < {self.size(over)}; k++", [*entries, "k"]

    def _accumulated(self, sign: str, steps: str, indices: list[str], term: Callable[..., Term]) -> Term:
        """Add a loop that sums or multiplies the term, and return the variable with the result."""
        name = self.new_name()
        outside = self.statements
        self.statements = []  # The statements that the term adds belong inside the loop.
        last = f"{name} {sign}= {term(*indices)};"
        inside = [f"    {line}" for line in (*self.statements, last)]
        start = self.assignment(name, 0 if sign == "+" else 1)
        self.statements = [*outside, start, f"for ({steps}) {{", *inside, "}"]
        return Code(name)
