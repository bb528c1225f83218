"""How the adapters call SciPy: errors arrive unchanged, and no loop goes on without evaluating."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from study_adapters.libraries.common import LARGEST_C_INT, Unsuitable, require_room

if TYPE_CHECKING:
    from study_adapters.contract import Objective
    from study_adapters.libraries.constrained import StandardForm

LIBRARIES = ("scipy.optimize",)
UNLIMITED = {"maxfun": LARGEST_C_INT, "maxiter": LARGEST_C_INT}


class _Carried(BaseException):
    """An error of the objective's on its way through SciPy, which would replace or swallow an `Exception`."""


def carrying(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A function for SciPy to call within `run`, which raises its errors."""

    def call(x: Any) -> Any:
        try:
            return function(x)
        except Exception as error:
            raise _Carried(error) from None

    return call


def run(routine: Callable[..., Any], function: Callable[[Any], Any], *arguments: Any, **options: Any) -> Any:
    try:
        return routine(carrying(function), *arguments, **options)
    except _Carried as carried:
        error = carried.args[0]
    raise error


class Idle(Exception):
    """A whole iteration was answered from memory, so the search has stopped moving."""


def until_idle(objective: Objective) -> Callable[[Any], None]:
    """A callback for the end of each iteration."""
    spent = -1

    def check(intermediate_result: Any) -> None:
        nonlocal spent
        if spent == objective.evaluations:
            raise Idle
        spent = objective.evaluations

    return check


def require_slsqp(form: StandardForm, dimension: int) -> None:
    require_room(form, 8 * dimension)
    if form.equalities > dimension:
        raise Unsuitable(f"SLSQP takes no more equalities than variables, and there are {form.equalities}")


def slsqp_constraints(
    form: StandardForm, values: Callable[[Any], Any], jacobian: Callable[[Any], Any] | None = None
) -> list[dict[str, Any]]:
    """SLSQP wants its inequalities to be at least 0."""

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
