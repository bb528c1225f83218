"""The test functions of trials and checks. Each returns the values and the gradients of points."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from study.problems.protocol import BuiltFunction, Vector, in_box

Function = Callable[[Vector], tuple[Vector, Vector]]


def bowl(points: Vector) -> tuple[Vector, Vector]:
    """A convex quadratic whose minimum, 0, is inside the box."""
    offset = points - np.linspace(0.3, 0.8, points.shape[-1])
    return (offset**2).sum(axis=-1), 2 * offset


def dome(points: Vector) -> tuple[Vector, Vector]:
    """The negated bowl. Like the graph problems it has minima at corners, which tests the bounds."""
    values, gradients = bowl(points)
    return -values, -gradients


def flat(points: Vector) -> tuple[Vector, Vector]:
    return np.zeros(points.shape[:-1]), np.zeros_like(points)


_SHAPES: dict[Function, str] = {bowl: "a convex", dome: "a concave", flat: "a constant"}


def built(function: Function, dimension: int, constraints: Sequence[Any] = ()) -> BuiltFunction:
    """Return the problem of minimising the function. Any constraints bind."""

    def values(points: Vector) -> Vector:
        inside = ((points >= 0) & (points <= 1)).all(axis=1)
        return np.where(inside, -function(points.clip(0, 1))[0], np.nan)

    return BuiltFunction(
        dimension=dimension,
        value=lambda point: -float(function(point[None])[0][0]) if in_box(point) else np.nan,
        values=values,
        gradient=lambda point: -function(point)[1],
        constraints=lambda: list(constraints),
        constraints_bind=bool(constraints),
    )


class Case(NamedTuple):
    """One short run."""

    function: Function
    dimension: int
    budget: int
    seed: int = 0
    #: The kind of a binding constraint, and whether it keeps the points above the minimum or below it.
    constraint: str = ""
    above: bool = False

    def __str__(self) -> str:
        text = f"{_SHAPES[self.function]} function with n = {self.dimension} and a budget of {self.budget}"
        return f"{text}, under a {self.constraint} constraint" if self.constraint else text

    def build(self) -> BuiltFunction:
        return built(self.function, self.dimension, [self._constraint()] if self.constraint else [])

    def _constraint(self) -> Any:
        from scipy.optimize import LinearConstraint, NonlinearConstraint

        # At the bowl's minimum the mean is from 0.3 to 0.55, and that of the squares from 0.09 to 0.37.
        n = self.dimension
        if self.constraint == "linear":
            mean = 0.7 if self.above else 0.2
            return LinearConstraint(np.ones((1, n)), mean * n, mean * n)
        level = 0.5 if self.above else 0.08
        is_equality = self.constraint == "nonlinear-equality"
        low = np.array([level if self.above or is_equality else -np.inf])
        high = np.array([level if not self.above or is_equality else np.inf])
        return NonlinearConstraint(lambda x: np.array([x @ x / n]), low, high, lambda x: 2 * x[None] / n)
