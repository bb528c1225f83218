"""A function file for MATLAB or Octave."""

import re
from pathlib import Path

from study.errors import InputError
from study.formulations.base import BaseFormulation
from study.formulations.export.algebra import Rendering, Term
from study.formulations.export.formulas import state
from study.formulations.export.source import ArraySource, number, packed
from study.graphs.graph import Graph

_LONGEST_NAME = 63
#: The keywords of both languages, and the functions that the file calls, which its name must not shadow.
_TAKEN = re.compile(
    "break|case|catch|classdef|continue|do|else|elseif|end|for|function|global|if|otherwise|parfor|persistent"
    "|return|spmd|switch|try|until|while|(end_)?unwind_protect|unwind_protect_cleanup|end_try_catch"
    "|end(arguments|classdef|enumeration|events|for|function|if|methods|parfor|properties|spmd|switch|while)"
    "|NaN|accumarray|all|any|double|error|isempty|max|min|numel|ones|prod|reshape|sum|true"
)


def render(graph: Graph, formulation: BaseFormulation, path: Path) -> Rendering:
    name = _function_name(path)
    source = _Matlab(graph)
    value = state(formulation, source)
    outputs = "[value, residuals]" if source.residuals else "value"
    body = [f"persistent {' '.join(['ready', *source.tables])}", "if isempty(ready)"]
    for table_name, table in source.tables.items():
        rows = packed(map(number, (table if table.dtype.kind == "f" else table + 1).tolist()))
        body += [f"  {table_name} = reshape([ ...", *(f"    {row} ..." for row in rows), "  ], [], 1);"]
    body += ["  ready = true;", "end"]
    body += [f"if numel(x) ~= {graph.order}"]
    body += [f"  error('Expected a point of {graph.order} numbers, not %d.', numel(x));", "end"]
    body += ["x = double(x(:));", "if ~all(x >= -1e-9 & x <= 1 + 1e-9)", "  value = NaN;"]
    body += [f"  residuals = NaN({source.constraint_count}, 1);"] if source.residuals else []
    body += ["  return", "end", "x = min(max(x, 0), 1);"]
    if source.residuals:
        body.append(source.assignment("residuals", f"[{'; '.join(source.residuals)}]"))
    if source.has_shares:
        body += ["if ~any(x)", "  value = 0;", "  return", "end", "share = x / sum(x);"]
    body += [*source.statements, source.assignment("value", value)]
    text = f"function {outputs} = {name}(x)\n" + "".join(f"  {line}\n" for line in body) + "end\n"
    return Rendering(text, source.notes(f"{name}(x)", "its second output"))


def _function_name(path: Path) -> str:
    """Return the file's stem, which MATLAB uses as the function's name. Refuse an invalid name."""
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    if not name[0].isalpha() or _TAKEN.fullmatch(name):
        name = f"f_{name}"
    if name[:_LONGEST_NAME] != path.stem:
        raise InputError(
            f"{path}: MATLAB calls a function by the name of its file, which must be a letter and then up to "
            f"{_LONGEST_NAME - 1} letters, digits or underscores, and not one of MATLAB's own words. "
            f"Name it {name[:_LONGEST_NAME]}.m."
        )
    return name


class _Matlab(ArraySource):
    def entry(self, array: str, index: str) -> str:
        return f"{array}({index})" if index else array

    def assignment(self, name: str, term: Term) -> str:
        return f"{name} = {term};".replace(" * ", " .* ").replace(" / ", " ./ ")

    def total(self, array: Term) -> str:
        return f"sum({array})"

    def gathered(self, sign: str, at_u: Term, at_v: Term) -> str:
        n = self.graph.order
        if sign == "+":
            return f"accumarray([v; u], [{at_u}; {at_v}], [{n}, 1])"
        # A factor of 1 for each vertex, so that an isolated one has a product too.
        return f"accumarray([(1:{n})'; v; u], [ones({n}, 1); {at_u}; {at_v}], [{n}, 1], @prod)"
