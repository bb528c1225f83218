"""Validation of the settings of a search. The defaults are those of the authors' program."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite
from numbers import Real
from typing import Any

import numpy as np

from study_adapters.mcs.evaluator import Vector
from study_adapters.mcs.initialisation import NAMED_LISTS
from study_adapters.mcs.triple_search import Pattern

#: Replaces an infinite bound. It is small enough that sums of squared coordinates stay finite.
HUGE = 1e100
EPSILON = sys.float_info.epsilon


class SettingError(ValueError):
    """An argument of MCS is not valid."""


@dataclass(frozen=True)
class Settings:
    """The validated settings. All fields except `free` and `template` refer to the free variables only."""

    #: The indices of the variables that are not fixed.
    free: list[int]
    #: A point of full length, with the fixed variables at their values.
    template: Vector
    lower: Vector
    upper: Vector
    #: The initialisation list of each variable: the positions of its first split.
    lists: list[list[float]]
    start: list[float]
    levels: int
    max_evals: float
    stall_sweeps: float
    #: The stall rule is off until a sweep improves on the initialisation, or this many evaluations are spent.
    grace_evals: int
    target: float
    local_steps: int
    gradient_tol: float
    pattern: Pattern

    def embed(self, points: Vector) -> Vector:
        """Return a point, or each row of an array of points, with the fixed variables inserted."""
        full = np.empty((*points.shape[:-1], len(self.template)))
        full[...] = self.template
        full[..., self.free] = points
        return full


def configure(
    lower: Vector,
    upper: Vector,
    *,
    max_evals: float | None,
    local_steps: int,
    init: Any,
    levels: int | None,
    stall_sweeps: float | None,
    x0: Any = None,
    f_min: float = -inf,
    f_min_rtol: float = 0.0,
    gradient_tol: float = EPSILON,
    hess_sparsity: Any = None,
) -> Settings:
    """Validate the arguments of `mcs`, fill in the defaults, and remove the fixed variables.

    `mcs` documents the arguments. An invalid one raises `SettingError`.
    """
    lower, upper = _finite_box(lower, upper)
    # An interval of only a few floating-point numbers cannot be split, so its variable counts as fixed.
    fixed = upper - lower <= 16 * np.spacing(np.maximum(np.abs(lower), np.abs(upper)))
    free = np.flatnonzero(~fixed).tolist()
    n = len(free)
    lists = _lists(init, lower, upper, free)
    if x0 is None:
        start = [positions[len(positions) // 2] for positions in lists]
    else:
        start = _start(x0, lower, upper)[free].tolist()
        lists = [sorted({*positions, position}) for positions, position in zip(lists, start, strict=True)]
    usual_evals = max(50 * n * n, 1)
    return Settings(
        free=free,
        template=lower,
        lower=lower[free],
        upper=upper[free],
        lists=lists,
        start=start,
        levels=5 * n + 10 if levels is None else whole_number("levels", levels, 2),
        max_evals=usual_evals if max_evals is None else _limit("max_evals", max_evals),
        stall_sweeps=3 * n if stall_sweeps is None else _limit("stall_sweeps", stall_sweeps),
        grace_evals=usual_evals if stall_sweeps is None else 0,
        target=_target(f_min, _tolerance("f_min_rtol", f_min_rtol)),
        local_steps=whole_number("local_steps", local_steps, 0),
        gradient_tol=_tolerance("gradient_tol", gradient_tol),
        pattern=_pattern(hess_sparsity, len(lower), free),
    )


def whole_number(name: str, value: Any, least: int) -> int:
    if not (_is_number(value) and isfinite(value) and value == int(value) and value >= least):
        raise SettingError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def numbers(name: str, value: Any) -> Vector:
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise SettingError(f"{name} must be an array of numbers, not {value!r}") from None


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _limit(name: str, value: Any) -> float:
    """Return a limit that is a positive whole number or infinity."""
    return inf if _is_number(value) and value == inf else whole_number(name, value, 1)


def _tolerance(name: str, value: Any) -> float:
    if not (_is_number(value) and 0 <= value < inf):
        raise SettingError(f"{name} must be a finite number, 0 or more, not {value!r}")
    return float(value)


def _target(f_min: Any, tolerance: float) -> float:
    """Return the function value at or below which the search stops."""
    if not (_is_number(f_min) and f_min < inf):
        raise SettingError(f"f_min must be a finite number, or -inf for no target, not {f_min!r}")
    return float(f_min + tolerance * (abs(f_min) or 1.0)) if f_min > -inf else -inf


def _finite_box(lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """Validate the bounds, and return them with infinite bounds replaced by ±`HUGE`."""
    for i, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        if not low <= high:
            raise SettingError(f"bounds[{i}] is ({low}, {high}); give two numbers with lower <= upper")
        if low >= HUGE or high <= -HUGE:
            raise SettingError(
                f"bounds[{i}] is ({low}, {high}), which lies beyond ±{HUGE}; rescale the variable"
            )
    return np.maximum(lower, -HUGE), np.minimum(upper, HUGE)


def _lists(init: Any, lower: Vector, upper: Vector, free: Sequence[int]) -> list[list[float]]:
    """Return the initialisation list of each free variable."""
    unbounded = bool((lower == -HUGE).any() or (upper == HUGE).any())
    if init is None:
        init = "safeguarded" if unbounded else "boundary"
    if isinstance(init, str) and init in NAMED_LISTS:
        if unbounded and init != "safeguarded":
            raise SettingError(f"init={init!r} needs finite bounds; use 'safeguarded' or lists of your own")
        return [NAMED_LISTS[init](lower.item(i), upper.item(i)) for i in free]
    if isinstance(init, str) or not hasattr(init, "__len__") or len(init) != len(lower):
        raise SettingError(
            f"init must be {', '.join(map(repr, NAMED_LISTS))} "
            f"or a list of positions for each of the {len(lower)} variables, not {init!r}"
        )
    return [_own_list(f"init[{i}]", init[i], lower.item(i), upper.item(i)) for i in free]


def _own_list(name: str, given: Any, lower: float, upper: float) -> list[float]:
    """Validate and return an initialisation list that the user gave."""
    array = numbers(name, given)
    positions = array.ravel().tolist()
    if array.ndim != 1 or len(positions) < 3 or not all(a < b for a, b in pairwise(positions)):
        raise SettingError(f"{name} must be three or more positions in increasing order, not {given!r}")
    if positions[0] < lower or positions[-1] > upper:
        raise SettingError(f"{name} is {given!r}; keep it finite and within the variable's bounds")
    return positions


def _start(x0: Any, lower: Vector, upper: Vector) -> Vector:
    """Validate and return the starting point."""
    start = np.atleast_1d(numbers("x0", x0))
    if start.shape != lower.shape:
        raise SettingError(
            f"x0 has shape {start.shape}; give one number for each of the {len(lower)} variables"
        )
    outside = np.flatnonzero(~((lower <= start) & (start <= upper)))
    if len(outside):
        raise SettingError(f"x0[{outside[0]}] is {start[outside[0]]}; keep it finite and within its bounds")
    return start


def _pattern(sparsity: Any, size: int, free: list[int]) -> Pattern:
    """Return the symmetric sparsity pattern of the Hessian in the free variables, or None if dense."""
    if sparsity is None:
        return None
    pattern = numbers("hess_sparsity", sparsity.toarray() if hasattr(sparsity, "toarray") else sparsity) != 0
    if pattern.shape != (size, size):
        raise SettingError(f"hess_sparsity has shape {pattern.shape}; give a {size} by {size} matrix")
    return (pattern | pattern.T)[np.ix_(free, free)]
