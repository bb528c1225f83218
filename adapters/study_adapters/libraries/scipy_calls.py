"""Calls to SciPy that preserve the objective's exceptions, and end loops that no longer evaluate."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from study_adapters.libraries.common import LARGEST_C_INT, NEGLIGIBLE, Unsuitable, finite, require_room

if TYPE_CHECKING:
    from study_adapters.contract import Objective
    from study_adapters.libraries.constrained import StandardForm

LIBRARIES = ("scipy.optimize", "study_adapters.bounds")
_STOPPED_BY_CALLBACK = 99


class _Carried(BaseException):
    """Wraps an exception of the objective, because SciPy would replace or swallow an `Exception`."""


def carrying(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Wrap a function so that its exceptions pass through SciPy. `run` unwraps them."""

    def call(x: Any) -> Any:
        try:
            return function(x)
        except Exception as error:
            raise _Carried(error) from None

    return call


def run(routine: Callable[..., Any], function: Callable[[Any], Any], *arguments: Any, **options: Any) -> Any:
    """Call a SciPy routine on `function`, and raise any exception of `function` unchanged."""
    try:
        return routine(carrying(function), *arguments, **options)
    except _Carried as carried:
        error = carried.args[0]
    raise error


def lbfgsb(
    function: Callable[[Any], float],
    start: Any,
    bounds: Any,
    jac: Callable[[Any], Any] | None = None,
    ftol: float = NEGLIGIBLE,
    gtol: float = 1e-5,
    maxcor: int = 10,
    maxiter: int = LARGEST_C_INT,
    **unused: Any,
) -> Any:
    """Run L-BFGS-B until an iteration gains at most `ftol`, and return SciPy's result.

    SciPy's own `ftol` is relative to the objective value, so we replace that test. This function can also
    be the `method` of `minimize`, which passes the `unused` arguments.
    """
    from scipy.optimize import minimize

    previous = math.inf

    def stop_without_gain(intermediate_result: Any) -> None:
        nonlocal previous
        if previous - intermediate_result.fun <= ftol:
            raise StopIteration
        previous = intermediate_result.fun

    result = minimize(
        _without_infinity(function),
        start,
        method="L-BFGS-B",
        jac=jac and _flat_where_undefined(jac),
        bounds=bounds,
        callback=stop_without_gain,
        options={"ftol": 0, "gtol": gtol, "maxcor": maxcor, "maxiter": maxiter, "maxfun": LARGEST_C_INT},
    )
    # Basin hopping rejects the result of a search that did not succeed.
    result.success |= result.status == _STOPPED_BY_CALLBACK
    return result


def _without_infinity(function: Callable[[Any], float]) -> Callable[[Any], float]:
    """Return the function with a value just above its first one in place of infinity.

    A line search then backs away from such a point. A huge value would shrink its step to nothing.
    """
    ceiling = None

    def bounded(x: Any) -> float:
        nonlocal ceiling
        value = function(x)
        if ceiling is None:
            ceiling = finite(value + abs(value) + 1)
        return ceiling if value == math.inf else value

    return bounded


def _flat_where_undefined(gradient: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Return the gradient with zeros for its parts that are not finite, which would lead to NaN points."""
    import numpy as np

    return lambda x: np.where(np.isfinite(slopes := gradient(x)), slopes, 0.0)


class Idle(Exception):
    """A whole iteration used only cached values, so the search has stopped moving."""


def until_idle(objective: Objective) -> Callable[[Any], None]:
    """Return a callback that raises `Idle` after an iteration without a new evaluation."""
    spent = -1

    def check(intermediate_result: Any) -> None:
        nonlocal spent
        if spent == objective.evaluations:
            raise Idle
        spent = objective.evaluations

    return check


def require_slsqp(form: StandardForm, dimension: int) -> None:
    """Skip the problem if SLSQP cannot handle its constraints."""
    require_room(form, 8 * dimension)
    if form.equalities > dimension:
        raise Unsuitable(f"SLSQP takes no more equalities than variables, and there are {form.equalities}")


def slsqp_constraints(
    form: StandardForm, values: Callable[[Any], Any], jacobian: Callable[[Any], Any] | None = None
) -> list[dict[str, Any]]:
    """Return the constraints in SLSQP's form, in which an inequality is feasible when at least 0."""

    def part(function: Callable[[Any], Any], rows: slice) -> Callable[[Any], Any]:
        return carrying(lambda x: -function(x)[rows])

    return [
        {"type": kind, "fun": part(values, rows), "jac": jacobian and part(jacobian, rows)}
        for kind, rows in (("eq", form.h), ("ineq", form.g))
        if rows.start < rows.stop
    ]


def slsqp(
    objective: Objective, function: Callable[[Any], float], start: Any, ftol: float = 1e-6, **more: Any
) -> None:
    """Run SLSQP from `start`, without a limit on iterations, until it converges or stops moving."""
    from scipy.optimize import minimize

    with suppress(Idle):
        run(
            minimize,
            function,
            start,
            method="SLSQP",
            bounds=objective.bounds,
            callback=until_idle(objective),
            options={"ftol": ftol, "maxiter": LARGEST_C_INT},
            **more,
        )
