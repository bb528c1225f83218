"""The one way to run a solver that an entry describes: with the user's modules, and under its keys."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from study.solvers.pinned_files import PinnedFile
from study.solvers.running.view import UNIT_BOX, View, needs_map
from study.usercode.arithmetic import computed_value
from study.usercode.code import Code
from study_adapters.calling.forms import Form
from study_adapters.calling.wrapper import budget_left, declarations
from study_adapters.contract import Objective, ProgramEnded, Solver
from study_adapters.evidence import returned_point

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
        if needs_map(self.box, self.clip):
            declared["libraries"] = (*declared["libraries"], "study.solvers.running.box_map")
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
            evidence.endings[objective.evaluations - spent, view._visits.latest[0]] += 1

    def _with_computed(self, solver: Solver, dimension: int, budget: int) -> Solver:
        values = {name: computed_value(text, dimension, budget) for name, text in self.computed.items()}
        if not values:
            return solver
        if isinstance(solver, Form):
            return replace(solver, options=solver.options | values)
        return replace(solver, **values)
