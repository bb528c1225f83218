"""A module that needs only NumPy."""

from pathlib import Path

from study.graphs.graph import Graph
from study.problems.graph.export.algebra import Rendering, Term
from study.problems.graph.export.source import ArraySource
from study.problems.graph.formulations.base import BaseFormulation


def render(graph: Graph, formulation: BaseFormulation, path: Path) -> Rendering:
    return _Python(graph).render(formulation, "value")


class _Python(ArraySource):
    template = "function.py.jinja"
    calls = "value(x)", "constraints(x)"
    #: Whether the module needs its function `_around`.
    gathers = False

    def entry(self, array: str, index: str) -> str:
        return f"{array}[{index}]" if index else array

    def assignment(self, name: str, term: Term) -> str:
        return f"{name} = {term}"

    def total(self, array: Term) -> str:
        return f"np.sum({array})"

    def gathered(self, sign: str, at_u: Term, at_v: Term) -> str:
        self.gathers = True
        return f"_around({'np.add' if sign == '+' else 'np.multiply'}, {at_u}, {at_v})"
