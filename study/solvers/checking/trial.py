"""Settle what a signature leaves open, by a short run of each possible call."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from study.solvers.checking.cases import Case, bowl
from study.solvers.checking.observing import Observation
from study.solvers.checking.probing import Prober
from study.solvers.running.entry_solver import EntrySolver
from study_adapters.calling.parameters import role_of

#: With 14 variables, n pairs differ from two corners, and n differs from the usual sizes of a population.
#: The other sizes are for a solver that fails with 14.
_DIMENSIONS = (14, 3, 10, 30, 20, 5, *range(4, 101))
_SIZES_TRIED = 3
_EVALUATIONS = 400
_SECONDS = 30


def settle(prober: Prober, calls: Sequence[EntrySolver]) -> tuple[int, Observation]:
    """Return the index and the run of the first call that works, or else of the one that gets furthest."""
    tried = []
    for dimension in _dimensions(calls[0]):
        for index, call in enumerate(calls):
            seen = _attempt(prober, call, dimension)
            if all(_quality(seen)):
                return index, seen
            tried.append((index, seen))
        if all(seen.outcome.status == "crashed" for _, seen in tried):  # Each crash costs a new worker.
            break
    return max(tried, key=lambda each: _quality(each[1]))


def works_with_other_value(prober: Prober, call: EntrySolver, name: str, dimension: int) -> bool:
    """Return whether the call works if this parameter is not the dimension."""
    seen = _attempt(prober, _with_option(call, name, dimension + 3), dimension)
    return seen.works and bool(seen.points)


def passes_its_budget(prober: Prober, call: EntrySolver, name: str, dimension: int) -> bool:
    """Return whether one call makes several times as many evaluations as this parameter says."""
    seen = _attempt(prober, _with_option(call, name, _EVALUATIONS), dimension, limit=5 * _EVALUATIONS)
    return seen.outcome.evaluations >= 5 * _EVALUATIONS


def _with_option(call: EntrySolver, name: str, value: int) -> EntrySolver:
    form: Any = call.solver
    filled = {other: role for other, role in form.filled.items() if other != name}
    return replace(call, solver=replace(form, filled=filled, options=form.options | {name: value}))


def _attempt(prober: Prober, call: EntrySolver, dimension: int, limit: int = _EVALUATIONS) -> Observation:
    case = Case(bowl, dimension, budget=14_000)
    return prober.observe(replace(call, restart=False), case, limit, time_limit=_SECONDS)


def _quality(seen: Observation) -> tuple[bool, ...]:
    """Rank a run. With wrong bounds, a solver may evaluate one point over and over, or a square matrix."""
    repeats = len(seen.points) > 1 and not np.ptp(seen.points, axis=0).any()
    is_square = (seen.case.dimension, seen.case.dimension) in seen.shapes
    return seen.works, seen.evaluated, not (repeats or is_square)


def _dimensions(call: EntrySolver) -> list[int]:
    """Return the dimensions to try: one that the options fix, or else the first that it does not skip."""
    form: Any = call.solver
    for name, parameter in form.parameters().items():
        value = form.options.get(name)
        role = role_of(parameter)
        if role == "dimension" and isinstance(value, int) and name not in ("d", "D"):
            return [value]
        if role in ("start", "lower", "bounds") and isinstance(value, list | np.ndarray) and len(value) > 2:
            return [len(value)]
    possible = [n for n in dict.fromkeys(_DIMENSIONS) if not call.skip(n)]
    return possible[:_SIZES_TRIED] or [_DIMENSIONS[0]]
