"""What every objective with constraints shares: their kinds, their violation and their cost."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: A point is feasible if it violates no constraint by more than this.
TOLERANCE = 1e-6


def kinds(constraints: Iterable[Any]) -> set[str]:
    """Return the kinds that a solver must handle for these SciPy constraints."""
    found = set()
    for constraint in constraints:
        equal = np.atleast_1d(np.equal(constraint.lb, constraint.ub)).tolist()
        if hasattr(constraint, "A"):
            found.add("linear")
        else:
            found |= {"nonlinear-equality" if each else "nonlinear-inequality" for each in equal}
    return found


def violation(constraints: Iterable[Any], point: NDArray[np.float64]) -> float:
    """Return the largest violation of any constraint at the point, or infinity for a NaN."""
    worst = 0.0
    for constraint in constraints:
        values = constraint.A @ point if hasattr(constraint, "A") else np.asarray(constraint.fun(point))
        excess = np.maximum(constraint.lb - values, values - constraint.ub).max(initial=0.0)
        worst = max(worst, float(excess)) if excess == excess else np.inf
    return worst


class SharedCharge:
    """Charges once when the objective and the constraints are called in turn with the same argument."""

    def __init__(self, charged: Callable[[Any], Any]) -> None:
        self._charged = charged
        self._last: Any = None
        self._answer: Any = None
        self._askers: set[Hashable] = set()

    def __call__(self, asker: Hashable, x: Any) -> Any:
        argument = np.array(x, dtype=np.float64, ndmin=1)
        if asker in self._askers or not np.array_equal(argument, self._last):
            self._answer, self._last, self._askers = self._charged(argument), argument, set()
        self._askers.add(asker)
        return self._answer
