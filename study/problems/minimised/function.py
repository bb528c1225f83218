"""The public class for a function of the user's."""

import math
from collections.abc import Callable
from numbers import Real
from reprlib import repr as shortened
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.limits import MOST_VARIABLES


class Function:
    """Your own function, to be minimised within bounds. Give it to `compare` or `race` as the suite.

    Parameters
    ----------
    function
        Takes an array of shape (n,) and returns a number. NaN counts as the worst value. It must give the
        same value whenever it gets the same point.
    bounds
        A finite pair (lower, upper) for each variable, or SciPy's `Bounds`.
    optimum
        The least value, if you know it. A run then succeeds, and ends, within 1e-8 of it. Without an
        optimum, gaps are counted from the best value of any run.
    gradient
        Takes the same array and returns the gradient. A gradient that does not match the function is refused.
        Without it, a solver that asks for a gradient gets finite differences, and is charged for them.
    name
        Its name in the results. The default is the name of `function`.

    Examples
    --------
    >>> def loss(x):
    ...     return (x[0] - 3) ** 2 + abs(x[1])
    >>> fit = study.Function(loss, bounds=[(0, 5), (-1, 1)])
    >>> results = study.compare(suite=fit, budget=300, rounds=2, against=["scipy-de", "scipy-direct"])
    >>> results.best_point(results.runs.best.idxmin()).round(2).tolist()
    [3.0, 0.0]
    """

    def __init__(
        self,
        function: Callable[[NDArray[np.float64]], Any],
        bounds: Any,
        *,
        optimum: float | None = None,
        gradient: Callable[[NDArray[np.float64]], Any] | None = None,
        name: str | None = None,
    ) -> None:
        if not callable(function):
            raise InputError(f"A Function needs something to call, but got {shortened(function)}.")
        if gradient is not None and not callable(gradient):
            raise InputError(f"The gradient must be a function, but it is {shortened(gradient)}.")
        if isinstance(optimum, np.ndarray):
            optimum = optimum.squeeze()[()]
        is_number = isinstance(optimum, Real) and not isinstance(optimum, bool)
        if optimum is not None and not (is_number and math.isfinite(optimum)):
            raise InputError(
                f"The optimum must be the least value, a finite number, not {shortened(optimum)}."
            )
        if name is not None and not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise InputError(f"The name must be one line of visible text, not {shortened(name)}.")
        self.function = function
        self.bounds = _checked_bounds(bounds)
        self.optimum = None if optimum is None else float(optimum)
        self.gradient = gradient
        own_name = str(getattr(function, "__name__", ""))
        #: Empty for a function without a name, such as a lambda.
        self.name = name or (own_name if own_name.isidentifier() else "")

    def __repr__(self) -> str:
        return f"<Function {self.name or 'without a name'} of {len(self.bounds)} variables>"


def _checked_bounds(given: Any) -> list[list[float]]:
    try:
        pairs = np.array(np.column_stack([given.lb, given.ub]) if hasattr(given, "lb") else given, np.float64)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape[1:] != (2,) or not len(pairs):
        raise InputError(
            "The bounds must have a pair (lower, upper) for each variable, as in [(0, 5), (-1, 1)], "
            f"but they are {shortened(given)}."
        )
    if len(pairs) > MOST_VARIABLES:
        raise InputError(f"The function has {len(pairs):,} variables, and the limit is {MOST_VARIABLES:,}.")
    for index, (lower, upper) in enumerate(pairs.tolist()):
        these = f"The bounds of x[{index}] are ({lower:g}, {upper:g})."
        if not math.isfinite(upper - lower):
            raise InputError(f"{these} A global search needs finite bounds.")
        if lower == upper:
            raise InputError(f"{these} To fix a variable, leave it out, and set it inside the function.")
        if lower > upper:
            raise InputError(f"{these} The lower bound must come first.")
    return pairs.tolist()
