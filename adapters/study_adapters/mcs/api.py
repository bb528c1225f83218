"""`study.mcs`: MCS with the calling conventions of `scipy.optimize`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from study_adapters.mcs.evaluator import SearchOver, Stop, Vector
from study_adapters.mcs.search import Search
from study_adapters.mcs.settings import EPSILON, SettingError, Settings, configure, numbers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.optimize import Bounds, OptimizeResult

_MESSAGES = {
    Stop.STALLED: "The last sweeps brought no progress.",
    Stop.TARGET: "The target value was reached.",
    Stop.EXHAUSTED: "Every box has reached the top level.",
    Stop.BUDGET: "The limit on evaluations was reached.",
    Stop.CALLBACK: "The callback stopped the search.",
    Stop.UNBOUNDED: "The function returned -inf.",
}
_SUCCESSES = (Stop.STALLED, Stop.TARGET, Stop.EXHAUSTED)


def mcs(
    fun: Callable[..., Any],
    bounds: Bounds | Sequence[Sequence[float | None]] | Vector,
    max_evals: float | None = None,
    local_steps: int = 50,
    *,
    args: Any = (),
    callback: Callable[..., Any] | None = None,
    x0: ArrayLike | None = None,
    init: str | Sequence[Sequence[float]] | Vector | None = None,
    levels: int | None = None,
    stall_sweeps: float | None = None,
    f_min: float = -inf,
    f_min_rtol: float = 1e-4,
    gradient_tol: float = EPSILON,
    hess_sparsity: ArrayLike | None = None,
) -> OptimizeResult:
    """Find the global minimum of a function over a box by Multilevel Coordinate Search.

    No point outside the box is evaluated. Memory grows with the evaluations, because every box is kept.

    Parameters
    ----------
    fun
        `fun(x, *args)` returns a number. NaN counts as +inf.
    bounds
        A `scipy.optimize.Bounds`, or a (lower, upper) pair for each variable. None or an infinity leaves
        a side open, which is then searched up to 1e100. Equal bounds fix a variable, and n below counts
        the others.
    max_evals
        The maximum number of evaluations; 50n² by default.
    local_steps
        The maximum number of steps in one local search; 0 turns local search off.
    args
        Further arguments of `fun`.
    callback
        Called after each sweep, as `callback(x)` with the best point, or as
        `callback(intermediate_result)` if its parameter has that name. It stops the search by
        raising `StopIteration` or returning True.
    x0
        The first point to evaluate. Its coordinates join the initialisation list.
    init
        The initialisation list, which says where each coordinate is first split. "boundary", the default,
        takes the bounds and the middle. "off-boundary" takes a sixth, a half and five sixths of the way.
        "safeguarded" takes positions of moderate size, and is the default if a bound is infinite. You may
        also give three or more increasing positions for each variable.
    levels
        The level at which a box is too small to split; 5n + 10 by default.
    stall_sweeps
        Stop after this many sweeps without progress; `math.inf` for never. The default is 3n. It
        applies only after a sweep has improved on the initialisation list, or after 50n² evaluations.
    f_min, f_min_rtol
        Stop at a value within `f_min_rtol` of `f_min`: relative, or absolute if `f_min` is 0.
    gradient_tol
        A local search ends when its gradient is this small, relative to the descent so far.
    hess_sparsity
        A matrix with zeros where the Hessian is known to be zero, which saves evaluations.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x`, `fun`, `success`, `status`, `message`, `nfev`, `nit` (sweeps), `nlfev` (evaluations in local
        searches), and `xl` and `funl`: the local minimisers found and their values, best first.
        The status is 0 for no progress, 1 for the target, 2 if every box is at the top level, 3 for
        `max_evals`, 4 for the callback, and 5 if `fun` returned -inf. The first three count as a success,
        which does not prove that the minimum is global.

    Examples
    --------
    >>> result = study.mcs(lambda x: (x[0] - 1) ** 2 + (x[1] + 0.5) ** 2, [(-3, 3), (-3, 3)])
    >>> result.x.round(6).tolist()
    [1.0, -0.5]
    """
    if not callable(fun):
        raise SettingError(f"fun must be a function of x, not {fun!r}")
    if not (callback is None or callable(callback)):
        raise SettingError(f"callback must be a function or None, not {callback!r}")
    settings = configure(
        *_read_bounds(bounds, x0),
        max_evals=max_evals,
        local_steps=local_steps,
        init=init,
        levels=levels,
        stall_sweeps=stall_sweeps,
        x0=x0,
        f_min=f_min,
        f_min_rtol=f_min_rtol,
        gradient_tol=gradient_tol,
        hess_sparsity=hess_sparsity,
    )
    search = Search(_scalar_function(fun, args if isinstance(args, tuple) else (args,), settings), settings)
    reason = search.run(None if callback is None else _after_sweep(callback, search, settings))
    return _result(search, settings, reason)


def _read_bounds(bounds: Any, x0: Any) -> tuple[Vector, Vector]:
    """Return the lower and upper bounds. As in SciPy, scalar `Bounds` take their length from `x0`."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = list(zip(*np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub), strict=True))
        if len(bounds) == 1 and x0 is not None:
            bounds *= numbers("x0", x0).size
    try:
        box = np.array([(-inf if a is None else a, inf if b is None else b) for a, b in bounds], dtype=float)
    except (TypeError, ValueError):
        box = np.empty(0)
    if box.ndim != 2:
        raise SettingError(
            f"bounds must be a SciPy Bounds or a (lower, upper) pair for each variable, not {bounds!r}"
        )
    return box[:, 0], box[:, 1]


def _scalar_function(fun: Callable[..., Any], args: tuple, settings: Settings) -> Callable[[Vector], float]:
    """Wrap `fun` as a function that takes only the free variables and returns a float."""
    some_fixed = len(settings.free) < len(settings.template)

    def function(point: Vector) -> float:
        value = fun(settings.embed(point) if some_fixed else point, *args)
        if isinstance(value, float):
            return float(value)
        try:
            return float(np.asarray(value).item())
        except (TypeError, ValueError):
            raise SettingError(f"fun must return one real number, but returned {value!r}") from None

    return function


def _after_sweep(callback: Callable[..., Any], search: Search, settings: Settings) -> Callable[[], None]:
    """Wrap the user's callback as a function without arguments that raises `SearchOver` to stop."""
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        wants_result = False

    def after_sweep() -> None:
        progress = _progress(search, settings)
        try:
            answer = callback(intermediate_result=progress) if wants_result else callback(progress.x)
        except StopIteration:
            answer = True
        if answer is True or answer is np.True_:
            raise SearchOver(Stop.CALLBACK)

    return after_sweep


def _progress(search: Search, settings: Settings) -> OptimizeResult:
    """Return the best point so far, its value, and the numbers of evaluations and sweeps."""
    from scipy.optimize import OptimizeResult  # Imported late, so that listing the solvers is fast.

    evaluate = search.evaluate
    return OptimizeResult(
        x=settings.embed(evaluate.best_point), fun=evaluate.best_value, nfev=evaluate.count, nit=search.sweeps
    )


def _result(search: Search, settings: Settings, reason: Stop) -> OptimizeResult:
    """Return the final result. The best point joins the local minimisers if it is better than all of them."""
    result = _progress(search, settings)
    points, values = settings.embed(search.basket.points), np.array(search.basket.values)
    if result.fun < values.min(initial=inf):
        points, values = np.vstack([result.x, points]), np.append(result.fun, values)
    order = np.argsort(values, kind="stable")
    found = result.fun < inf
    result.update(
        success=found and reason in _SUCCESSES,
        status=reason.value,
        message=_MESSAGES[reason] + ("" if found else " The function gave no finite value."),
        nlfev=search.local_evaluations,
        xl=points[order],
        funl=values[order],
    )
    return result
