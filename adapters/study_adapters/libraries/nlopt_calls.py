"""Calls to NLopt that preserve the exceptions of the objective and the constraints."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from study_adapters.libraries.common import draw_seed

if TYPE_CHECKING:
    from numpy.random import Generator

    from study_adapters.contract import Objective
    from study_adapters.libraries.constrained import StandardForm

#: Takes a point, and an array for the gradient that is empty unless the method wants one.
Function = Callable[[Any, Any], float]


def new_optimiser(algorithm: str, objective: Objective, population: int = 0) -> Any:
    import nlopt

    optimiser = nlopt.opt(getattr(nlopt, algorithm), int(objective.dimension))
    optimiser.set_lower_bounds(objective.lower)
    optimiser.set_upper_bounds(objective.upper)
    optimiser.set_population(population)
    return optimiser


def run(
    optimiser: Any,
    objective: Objective,
    rng: Generator,
    function: Function | None = None,
    form: StandardForm | None = None,
) -> None:
    """Run the optimiser from a uniform random point. `function` replaces the objective if it is given."""
    import nlopt

    nlopt.srand(draw_seed(rng))
    start = rng.uniform(objective.lower, objective.upper)
    run_from(optimiser, function or (lambda x, _: objective(x)), start, form)


def run_from(optimiser: Any, function: Function, start: Any, form: StandardForm | None = None) -> None:
    """Run the optimiser from `start`. An exception in a callback stops NLopt, and is then raised again."""
    import nlopt

    raised: list[BaseException] = []
    # The garbage collector cannot see NLopt's reference to the callback, so a cycle would never be freed.
    running = weakref.proxy(optimiser)

    def guarded(call: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return math.inf if raised else call(*arguments)  # CRS2 calls again after a forced stop.
        except BaseException as error:
            raised.append(error)
            running.force_stop()
            return math.inf

    optimiser.set_min_objective(partial(guarded, function))
    if form:
        adders = (optimiser.add_inequality_mconstraint, form.g), (optimiser.add_equality_mconstraint, form.h)
        for add, rows in adders:
            add(partial(guarded, _fill, form, rows), [form.slack] * (rows.stop - rows.start))
    try:
        with suppress(nlopt.RoundoffLimited):  # A normal end: no more progress is possible.
            optimiser.optimize(start)
    except Exception:
        if not raised:
            raise
    if raised:
        raise raised.pop()


def _fill(form: StandardForm, rows: slice, result: Any, x: Any, jacobian: Any) -> None:
    """Write these rows of the constraints, and of their Jacobian if requested, into NLopt's arrays."""
    result[:] = form.values(x)[rows]
    result[result != result] = math.inf  # NLopt would treat NaN as feasible.
    if jacobian.size:
        jacobian[:] = form.jacobian(x)[rows]
