"""The seven formulations of the paper's Section 3."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from study.formulations.formula import Formula, Function, Vector

if TYPE_CHECKING:
    from study.graphs.graph import Graph, Task


@dataclass(frozen=True)
class PaperFormula(Formula):
    name: str
    equation: int
    task: Task
    description: str

    @property
    def on_simplex(self) -> bool:
        return self.task == "clique"

    def maximum(self, graph: Graph, best: float) -> float:
        if self.name == "motzkin-straus":
            return 1.0 - 1.0 / best
        if self.name == "bomze":
            return 1.0 - 1.0 / (2.0 * best)
        return float(best)

    def nonnegative(self, graph: Graph | None) -> bool:
        if self.name == "maxcut":
            return graph is None or not (graph.weights < 0).any()
        return self.name != "mis-quadratic"

    def bind(self, graph: Graph) -> Function:
        # Imported here because numba takes longer to load than listing the formulations may.
        from study.formulations import compiled, gradients, kernels, rounding

        rows = compiled.pack_rows(graph)
        weights = np.empty(0)
        if self.task == "max-cut":
            weights = np.concatenate([np.zeros(rows[0]), graph.adjacency[2]])  # Indexed as the rows are.
        fixed = (self.equation, rows, weights)
        fill_values = kernels.values.call

        def values(points: Vector) -> Vector:
            out = np.empty(len(points))
            fill_values(*fixed, points, out)
            return out

        def gradient(x: Vector) -> Vector:
            out = np.zeros(graph.order)
            gradients.gradient.call(*fixed, x, np.empty(graph.order), out)
            return out

        value = partial(kernels.value.call, *fixed)
        return Function(value, values, gradient, partial(rounding.decode, *fixed))


PAPER_FORMULAS = {
    formula.name: formula
    for formula in (
        PaperFormula("motzkin-straus", 1, "clique", "x'Ax on the simplex; maximum 1 - 1/omega"),
        PaperFormula("bomze", 2, "clique", "x'(A + I/2)x on the simplex; maximum 1 - 1/(2 omega)"),
        PaperFormula("mis-ratio", 3, "independent-set", "(sum of x)^2 / x'(A + I)x; maximum alpha"),
        PaperFormula(
            "mis-product", 4, "independent-set", "sum of x_i prod(1 - x_j), j adjacent to i; maximum alpha"
        ),
        PaperFormula("mis-quadratic", 5, "independent-set", "sum of x - x'Ax/2; maximum alpha"),
        PaperFormula("mis-fractional", 6, "independent-set", "sum of x_i / (1 + (Ax)_i); maximum alpha"),
        PaperFormula("maxcut", 16, "max-cut", "x'W(1 - x); maximum the weight of the best cut"),
    )
}
