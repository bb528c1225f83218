"""Sums and products of formulations with a common maximiser (the paper's Section 4)."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from study.errors import InputError
from study.graphs.graph import Graph, Members
from study.problems.graph.formulations.base import BaseFormulation, Constraints, Function, Vector

#: Factors and maxima stay within this many powers of ten of 1, far from overflow and underflow.
LARGEST_EXPONENT = 100


class Combination(BaseFormulation):
    """A sum or product. It never falls when a part rises, so it is maximal where all parts are maximal."""

    def __init__(self, parts: Sequence[BaseFormulation]) -> None:
        self.parts = tuple(parts)
        self.task = parts[0].task
        self.name = self._spell([part.name for part in parts])
        self.builtin = all(part.builtin for part in parts)
        self.on_simplex = all(part.on_simplex for part in parts)
        self.maximal_at_indicator = parts[0].maximal_at_indicator
        for part in parts:
            if part.task != self.task:
                raise InputError(
                    f"'{parts[0].name}' ({self.task.name}) and '{part.name}' ({part.task.name}) have no "
                    f"common maximiser, so the optimum of '{self.name}' is unknown. "
                    "Combine formulations of one task."
                )
            if not part.maximal_at_indicator and len(parts) > 1:
                raise InputError(
                    f"'{part.name}' defines a maximiser of its own, so the parts of '{self.name}' need have "
                    "no common maximiser. Combine formulations that are maximal at a solution's 0-1 vector."
                )

    @abstractmethod
    def _spell(self, names: Sequence[str]) -> str:
        """Return the expression, given the expressions of the parts."""

    @abstractmethod
    def _combine(self, values: Sequence[Any]) -> Any:
        """Return the value, given the parts' values as numbers or arrays, combined from left to right."""

    @abstractmethod
    def _gradient(self, functions: Sequence[Function], x: Vector) -> Vector:
        """Return the gradient, by the sum rule or the product rule."""

    @property
    def identity(self) -> str:
        return self._spell([part.identity for part in self.parts])

    def maximizer(self, graph: Graph, members: Members) -> Vector:
        return self.parts[0].maximizer(graph, members)

    def maximum(self, graph: Graph, best: float) -> float:
        return float(self._combine([part.maximum(graph, best) for part in self.parts]))

    def nonnegative(self, graph: Graph | None) -> bool:
        return all(part.nonnegative(graph) for part in self.parts)

    def check(self, graph: Graph) -> None:
        for part in self.parts:
            part.check(graph)

    def bind(self, graph: Graph) -> Function:
        functions = [part.bind(graph) for part in self.parts]
        evaluators = [function.value for function in functions]
        combine = self._combine

        def decode(x: Vector) -> Members:
            # No part exceeds its value at the best of these solutions, so the combination does not either.
            solutions = (function.decode(x) for function in functions)
            return max(solutions, key=lambda members: self.task.objective(graph, members))

        binding = [function.constraints for function in functions if function.constraints]
        listed = [constraint for each in binding for constraint in each.listed]
        return Function(
            lambda x: combine([value(x) for value in evaluators]),
            lambda points: combine([function.values(points) for function in functions]),
            lambda x: self._gradient(functions, x),
            decode,
            Constraints(listed, binding[0].solution) if binding else None,
        )


class Sum(Combination):
    """The sum of two or more formulations."""

    def _spell(self, names: Sequence[str]) -> str:
        return " + ".join(names)

    def _combine(self, values: Sequence[Any]) -> Any:
        total = 0.0
        for value in values:  # The built-in `sum` rounds differently from one Python version to the next.
            total = total + value
        return total

    def _gradient(self, functions: Sequence[Function], x: Vector) -> Vector:
        return self._combine([function.gradient(x) for function in functions])


class Product(Combination):
    """A positive number times one or more formulations, of which at most one can be negative."""

    def __init__(self, factor: float, parts: Sequence[BaseFormulation]) -> None:
        self.factor = factor
        super().__init__(parts)
        self._refuse_two_negative_parts(None)

    def check(self, graph: Graph) -> None:
        self._refuse_two_negative_parts(graph)
        super().check(graph)

    def maximum(self, graph: Graph, best: float) -> float:
        maxima = [part.maximum(graph, best) for part in self.parts]
        if len(maxima) > 1 and min(maxima) < 0:
            raise InputError(
                f"A part of '{self.name}' has the negative maximum {min(maxima):g}, so the product is not "
                "maximal where its parts are. Use a sum instead."
            )
        product = float(self._combine(maxima))
        if min(maxima) > 0 and not 10.0**-LARGEST_EXPONENT <= product <= 10.0**LARGEST_EXPONENT:
            raise InputError(
                f"The maximum of '{self.name}' is outside 1e-{LARGEST_EXPONENT} to 1e{LARGEST_EXPONENT}. "
                "Use a factor nearer to 1, or fewer parts."
            )
        return product

    def _refuse_two_negative_parts(self, graph: Graph | None) -> None:
        signed = [part.name for part in self.parts if not part.nonnegative(graph)]
        if len(signed) > 1:
            where = "" if graph is None else " on a graph with negative weights"
            hint = "" if self.builtin else " A formulation of your own may declare `nonnegative = True`."
            raise InputError(
                f"'{signed[0]}' and '{signed[1]}' can both be negative{where}, and two negative values can "
                f"multiply to more than the two maxima, so the optimum of '{self.name}' is unknown. "
                f"Add them instead, or keep at most one such part in a product.{hint}"
            )

    def _spell(self, names: Sequence[str]) -> str:
        words = [
            f"({name})" if isinstance(part, Sum) else name
            for name, part in zip(names, self.parts, strict=True)
        ]
        number = [] if self.factor == 1 else [repr(self.factor).removesuffix(".0")]
        return " * ".join(number + words)

    def _combine(self, values: Sequence[Any]) -> Any:
        return math.prod(values, start=self.factor)

    def _gradient(self, functions: Sequence[Function], x: Vector) -> Vector:
        values = [function.value(x) for function in functions]
        total: Any = 0.0
        for place, function in enumerate(functions):
            total = total + self._combine(values[:place] + values[place + 1 :]) * function.gradient(x)
        return total
