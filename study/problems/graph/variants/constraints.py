"""The constraints of a formulation after a change of variables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from study.problems.graph.formulations.base import Constraints, Vector


def mapped_constraints(
    constraints: Constraints | None,
    image: Callable[[Vector], Vector],
    pull_back: Callable[[Vector, Vector], Vector],
    affine: bool,
) -> Constraints | None:
    """Return the constraints as functions of x. Linear constraints stay linear if the map is `affine`.

    `pull_back(x, g)` turns a gradient g at `image(x)` into the gradient at x.
    """
    if constraints is None:
        return None
    from scipy.optimize import LinearConstraint, NonlinearConstraint

    def mapped(given: Any) -> Any:
        linear = isinstance(given, LinearConstraint)

        def fun(x: Vector) -> Vector:
            y = image(np.ascontiguousarray(x, np.float64))
            return given.A @ y if linear else given.fun(y)

        def jac(x: Vector) -> Vector:
            x = np.ascontiguousarray(x, np.float64)
            rows = np.ascontiguousarray(given.A if linear else given.jac(image(x)))
            return np.array([pull_back(x, row) for row in rows])

        if linear and affine:
            origin = np.zeros(given.A.shape[1])
            offset = fun(origin)
            return LinearConstraint(jac(origin), given.lb - offset, given.ub - offset)
        return NonlinearConstraint(fun, given.lb, given.ub, jac)

    return Constraints(list(map(mapped, constraints.listed)), lambda x: constraints.solution(image(x)))
