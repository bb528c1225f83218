"""The one way to run a solver that an entry describes: with the user's modules, and under its keys."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from study.solvers.pinned_files import PinnedFile
from study.usercode.arithmetic import computed_value
from study.usercode.code import Code
from study_adapters.calling.forms import Form
from study_adapters.calling.wrapper import budget_left, declarations
from study_adapters.contract import Objective, ProgramEnded, Solver
from study_adapters.evidence import returned_point
from study_adapters.frameworks.platforms import PlatformProblem

UNIT_BOX = (0.0, 1.0)
_DEFAULT_KEYS = {"box": UNIT_BOX, "restart": False, "clip": False, "computed": {}}


@dataclass(frozen=True)
class EntrySolver(Solver):
    """Runs `solver`, and has the same declarations."""

    solver: Solver
    code: Code | None = None
    #: The files that are part of its identity. Each run checks that they have not changed.
    files: tuple[PinnedFile, ...] = ()
    box: tuple[float, float] = UNIT_BOX
    restart: bool = False
    clip: bool = False
    #: For each computed option, its arithmetic in n and the budget.
    computed: Mapping[str, str] = field(default_factory=dict)
    #: Whether each call sees the budget that is left, and a count of evaluations that starts at 0.
    counts_each_call: bool = False
    #: Other calls to try if `solver` fails before its first evaluation.
    alternatives: tuple[Solver, ...] = ()

    def __post_init__(self) -> None:
        declared = declarations(self.solver)
        del declared["skip"]
        vars(self).update(declared)

    def changed_keys(self) -> dict[str, Any]:
        """Return those of the keys `box`, `clip`, `computed` and `restart` that differ from the defaults."""
        values = {key: getattr(self, key) for key in sorted(_DEFAULT_KEYS)}
        return {key: value for key, value in values.items() if value != _DEFAULT_KEYS[key]}

    def skip(self, dimension: int) -> str | None:
        with self._own_modules():
            return self.solver.skip(dimension)

    def minimize(self, objective: Objective, rng: np.random.Generator) -> object:
        for file in self.files:
            file.check()
        with self._own_modules():
            if self.alternatives:
                return self._run_first_that_starts(objective, rng)
            return self._run(self.solver, objective, rng)

    def _own_modules(self) -> AbstractContextManager[None]:
        return self.code.active() if self.code else nullcontext()

    def _run_first_that_starts(self, objective: Objective, rng: np.random.Generator) -> object:
        errors = []
        for solver in (self.solver, *self.alternatives):
            try:
                return self._run(solver, objective, copy.deepcopy(rng))
            except Exception as error:
                if objective.evaluations:
                    raise
                errors.append(error)
        raise errors[0]

    def _run(self, solver: Solver, objective: Objective, rng: np.random.Generator) -> object:
        """Call the solver, once or until the budget is spent."""
        if not self.changed_keys() and not (isinstance(solver, Form) and solver.keys):
            return solver.minimize(objective, rng)  # A view would only slow its evaluations.
        view = View(objective, self.box, self.clip)
        evidence = objective._evidence
        while True:
            spent = objective.evaluations
            budget = budget_left(objective)
            if self.counts_each_call:
                view.budget = budget
                view.reset()
            try:
                result = self._with_computed(solver, objective.dimension, budget).minimize(view, rng)
            except ProgramEnded:
                if not self.restart:
                    raise
                result = None
            point = returned_point(result, objective.dimension)
            evidence.returned(result if point is None else view.in_unit_box(point))
            # A solver that evaluates nothing would be restarted for ever.
            if not self.restart or objective.evaluations in (spent, objective.budget):
                return None
            evidence.endings[objective.evaluations - spent, view.latest[0].tobytes()] += 1

    def _with_computed(self, solver: Solver, dimension: int, budget: int) -> Solver:
        values = {name: computed_value(text, dimension, budget) for name, text in self.computed.items()}
        if not values:
            return solver
        if isinstance(solver, Form):
            return replace(solver, options=solver.options | values)
        return replace(solver, **values)


class View(PlatformProblem):
    """The objective on another box, through an affine map."""

    def __init__(self, objective: Objective, box: tuple[float, float], clip: bool) -> None:
        self._objective = objective
        self._evidence = objective._evidence
        self._low = box[0]
        self._width = box[1] - box[0]
        self._moved = box != UNIT_BOX
        self._clip = clip
        n = self.dimension = objective.dimension
        self.budget = objective.budget
        self.constraints_bind = objective.constraints_bind
        self.lower = np.full(n, box[0])
        self.upper = np.full(n, box[1])
        #: The shape of a point in code that follows MATLAB's convention.
        self._column = (n, 1) if n > 1 else None
        self._evidence.watch_box(box, clip)
        super().__init__()

    @property
    def stopped(self) -> bool:
        return self._objective.stopped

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
        points = np.array(x, np.float64)
        if points.shape == self._column:
            points = points.ravel()
        if self._evidence.wants_points:
            self._evidence.asked_for(points)
        return self._remember(points, self._objective(self.in_unit_box(points)))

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
