"""A function file for MATLAB or Octave."""

import re
from pathlib import Path

from study.errors import InputError
from study.graphs.graph import Graph
from study.problems.graph.export.algebra import Rendering, Term
from study.problems.graph.export.source import ArraySource
from study.problems.graph.formulations.base import BaseFormulation

_LONGEST_NAME = 63
#: The keywords of both languages, and the functions that the file calls, which its name must not shadow.
_TAKEN = re.compile(
    "break|case|catch|classdef|continue|do|else|elseif|end|for|function|global|if|otherwise|parfor|persistent"
    "|return|spmd|switch|try|until|while|(end_)?unwind_protect|unwind_protect_cleanup|end_try_catch"
    "|end(arguments|classdef|enumeration|events|for|function|if|methods|parfor|properties|spmd|switch|while)"
    "|NaN|accumarray|all|any|double|error|isempty|max|min|numel|ones|prod|reshape|sum|true"
)


def render(graph: Graph, formulation: BaseFormulation, path: Path) -> Rendering:
    return _Matlab(graph).render(formulation, _function_name(path))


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
    template = "function.m.jinja"
    calls = "{}(x)", "its second output"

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
