"""The keys `box`, `restart` and `clip` of a solver's entry, which work for any kind of solver."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study_adapters.conduct import returned_point
from study_adapters.contract import BaseObjective, Objective, Solver
from study_adapters.outside.functions import Wrapper
from study_adapters.outside.programs import ProgramEnded

UNIT_BOX = (0.0, 1.0)


@dataclass(frozen=True)
class Framed(Wrapper):
    """A solver that sees the function on another box, has its points clipped, or is restarted."""

    box: tuple[float, float] = UNIT_BOX
    restart: bool = False
    clip: bool = False

    def minimize(self, objective: Objective, rng: np.random.Generator) -> None:
        view = _View(objective, *self.box, self.clip)
        while True:
            spent = objective.evaluations
            try:
                result = self.solver.minimize(view, rng)
            except ProgramEnded:
                if not self.restart:
                    raise
                result = None
            point = returned_point(result, objective.dimension)
            objective._conduct.returned(result if point is None else view.in_unit_box(point))
            # A solver that evaluates nothing would be restarted for ever.
            if not self.restart or objective.evaluations in (spent, objective.budget):
                return
            objective._conduct.endings[objective.evaluations - spent, view.last.tobytes()] += 1


def unframed(solver: Solver) -> Solver:
    """Return the solver as the user wrote it."""
    return solver.solver if isinstance(solver, Framed) else solver


class _View(BaseObjective):
    """The objective on the box [low, high], with the attributes that IOHexperimenter's and COCO's have."""

    def __init__(self, objective: Objective, low: float, high: float, clip: bool) -> None:
        self._objective, self._low, self._width, self._clip = objective, low, high - low, clip
        self._conduct = objective._conduct
        self._moved = (low, high) != UNIT_BOX
        n = self.dimension = objective.dimension
        self.budget, self.constraints_bind = objective.budget, objective.constraints_bind
        self.lower, self.upper = np.full(n, low), np.full(n, high)
        self.lower_bounds, self.upper_bounds = self.lower.copy(), self.upper.copy()
        self.meta_data = SimpleNamespace(n_variables=n, name=self.__name__)
        #: The latest point or batch, on the box [0, 1].
        self.last = np.empty(0)

    @property
    def evaluations(self) -> int:
        return self._objective.evaluations

    @property
    def stopped(self) -> bool:
        return self._objective.stopped

    @property
    def state(self) -> SimpleNamespace:
        return SimpleNamespace(evaluations=self.evaluations, optimum_found=False)

    @cached_property
    def bounds(self) -> Any:  # Solvers for IOHexperimenter read it in their inner loop.
        return super().bounds

    @cached_property
    def constraints(self) -> list[Any]:  # type: ignore[override]
        return list(map(self._on_our_box, self._objective.constraints))

    def in_unit_box(self, x: ArrayLike) -> NDArray[np.float64]:
        """Map a point or a batch from the solver's box to [0, 1], and clip it if that was asked for."""
        points = np.asarray(x, np.float64)
        if self._moved:
            points = (points - self._low) / self._width
        return np.minimum(np.maximum(points, 0.0), 1.0) if self._clip else points

    def __call__(self, x: ArrayLike) -> Any:
        self.last = self.in_unit_box(x)
        return self._objective(self.last)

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
