"""A C99 file that needs no library, allocates nothing and keeps no state."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from numpy.typing import NDArray

from study.formulations.base import BaseFormulation
from study.formulations.export.algebra import Index, Range, Rendering, Term
from study.formulations.export.formulas import state
from study.formulations.export.source import Code, Source, number, packed
from study.graphs.graph import Graph

_HELPERS = """\
static int in_box(const double *x)
{
    for (int i = 0; i < %d; i++)
        if (!(x[i] >= -1e-9 && x[i] <= 1 + 1e-9)) return 0;
    return 1;
}

static inline double clip(double t) { return t < 0 ? 0 : t > 1 ? 1 : t; }
"""


def render(graph: Graph, formulation: BaseFormulation, path: Path) -> Rendering:
    # The names begin with the file's name, so that a program can link many. Suffixes avoid C's keywords.
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    name = name if name[0].isalpha() else f"f_{name}"
    source = _C(graph)
    value = state(formulation, source)
    body = ["if (!in_box(x)) return NAN;"]
    if source.has_shares:
        body += ["double mass = 0;", f"for (int i = 0; i < {graph.order}; i++) mass += clip(x[i]);"]
        body += ["if (mass == 0) return 0;"]
    blocks = [
        "#include <math.h>\n",
        f"const int {name}_dimension = {graph.order};\n",
        *(_table(*entry) for entry in source.tables.items()),
        _HELPERS % graph.order,
        _function(f"double {name}_value(const double *x)", [*body, *source.statements, f"return {value};"]),
    ]
    if source.constraint_count:
        blocks += [
            f"const int {name}_constraint_count = {source.constraint_count};\n",
            _function(
                f"void {name}_constraints(const double *x, double *residuals)",
                ["const int inside = in_box(x);", *source.constraints],
            ),
        ]
    return Rendering("\n".join(blocks), source.notes(f"{name}_value(x)", f"{name}_constraints(x, residuals)"))


def _table(name: str, values: NDArray[Any]) -> str:
    kind = "double" if values.dtype.kind == "f" else "int"
    rows = packed(f"{number(value)}," for value in values.tolist() or [0])  # C has no empty arrays.
    return f"static const {kind} {name}[] = {{\n" + "".join(f"    {row}\n" for row in rows) + "};\n"


def _function(heading: str, body: list[str]) -> str:
    return heading + "\n{\n" + "".join(f"    {line}\n" for line in body) + "}\n"


class _C(Source):
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.constraints: list[str] = []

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
        return self._accumulated(sign, f"int k = start[{i}]; k < start[{i} + 1]; k++", ["neighbour[k]"], term)

    def require_zero(self, over: Range, term: Callable[..., Term]) -> None:
        steps, indices = self._range(over)
        self.constraints += [f"for ({steps})", f"    *residuals++ = inside ? {term(*indices)} : NAN;"]
        self.constraint_count += self.size(over)

    def _range(self, over: Range) -> tuple[str, list[str]]:
        """Return the head of a loop, and the indices to pass to its term."""
        if over == "vertices":
            return f"int i = 0; i < {self.size(over)}; i++", ["i"]
        entries = [self.entry(name, "k") for name in self.columns(over)]
        return f"int k = 0; k < {self.size(over)}; k++", [*entries, "k"]

    def _accumulated(self, sign: str, steps: str, indices: list[str], term: Callable[..., Term]) -> Term:
        """Add a loop that sums or multiplies the term, and return the variable with the result."""
        name, outside = self.new_name(), self.statements
        self.statements = []  # The statements that the term adds belong inside the loop.
        last = f"{name} {sign}= {term(*indices)};"
        inside = [f"    {line}" for line in (*self.statements, last)]
        start = self.assignment(name, 0 if sign == "+" else 1)
        self.statements = [*outside, start, f"for ({steps}) {{", *inside, "}"]
        return Code(name)
