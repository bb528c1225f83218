"""The objective as a user's solver sees it: on the solver's own box, with the members of other platforms."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy import asarray, float64
from numpy.typing import ArrayLike, NDArray

from study_adapters.contract import Objective
from study_adapters.frameworks.platforms import PlatformProblem

UNIT_BOX = (0.0, 1.0)


def needs_map(box: tuple[float, float], clip: bool) -> bool:
    return clip or box != UNIT_BOX


class View(PlatformProblem):
    """The objective on another box, through an affine map."""

    def __init__(self, objective: Objective, box: tuple[float, float], clip: bool) -> None:
        self._objective = objective
        self._evidence = objective._evidence
        self._width = box[1] - box[0]
        self._map: Callable[[NDArray[np.float64]], NDArray[np.float64]] = asarray
        if needs_map(box, clip):
            from study.solvers.running.box_map import box_map

            self._map = box_map(box, clip)
        self.dimension = objective.dimension
        self.budget = objective.budget
        self.constraints_bind = objective.constraints_bind
        self.lower = np.full(self.dimension, box[0])
        self.upper = np.full(self.dimension, box[1])
        self._evidence.watch_box(box, clip)
        super().__init__()
        self._evaluate = self._evaluator()

    @property
    def stopped(self) -> bool:
        return self._objective.stopped

    @cached_property
    def constraints(self) -> list[Any]:  # type: ignore[override]
        return list(map(self._on_our_box, self._objective.constraints))

    def in_unit_box(self, x: ArrayLike) -> NDArray[np.float64]:
        """Map a point or a batch from the solver's box to [0, 1], and clip it if that was asked for."""
        return self._map(asarray(x, float64))

    def __call__(self, x: ArrayLike) -> Any:
        return self._evaluate(x)

    def _evaluator(self) -> Callable[[ArrayLike], Any]:
        """Return the work of a call. It is a closure, because `__getattr__` slows every use of `self`."""
        objective = self._objective.__call__
        evidence = self._evidence
        to_unit_box = self._map
        remember = self._visits.add
        # Code that follows MATLAB's convention has its point in a column.
        column = (self.dimension, 1) if self.dimension > 1 else None

        def evaluate(x: ArrayLike) -> Any:
            points = asarray(x, float64)
            if points.ndim > 1 and points.shape == column:
                points = points.ravel()
            if evidence.wants_points:
                evidence.asked_for(points)
            values = objective(to_unit_box(points))
            remember(points, values)
            return values

        return evaluate

    def gradient(self, x: ArrayLike) -> NDArray[np.float64]:
        return self._objective.gradient(self.in_unit_box(x)) / self._width

    def _on_our_box(self, constraint: Any) -> Any:
        if hasattr(constraint, "A"):
            shift = constraint.A @ self.lower / self._width
            return type(constraint)(constraint.A / self._width, constraint.lb + shift, constraint.ub + shift)
        return type(constraint)(
            lambda x: constraint.fun(self.in_unit_box(x)),
            constraint.lb,
            constraint.ub,
            lambda x: constraint.jac(self.in_unit_box(x)) / self._width,
        )
