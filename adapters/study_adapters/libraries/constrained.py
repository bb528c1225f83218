"""An objective's constraints in the form that the libraries take: g(x) ≤ 0 and h(x) = 0."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from study_adapters.constraints import TOLERANCE

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from study_adapters.contract import Objective

    Array = NDArray[np.float64]


class StandardForm:
    """The constraints as one vector: the rows of g, followed by the rows of h.

    `g` and `h` are the slices of those rows. Evaluating the objective and then the constraints at the same
    point costs one evaluation.
    """

    #: The violation that a library may accept. It is below a campaign's tolerance, as a margin for rounding.
    slack = TOLERANCE / 2

    def __init__(self, objective: Objective) -> None:
        self._constraints = objective.constraints
        limits = [np.broadcast_arrays(np.atleast_1d(each.lb), each.ub) for each in self._constraints]
        self._sizes = [len(low) for low, _ in limits]
        low, high = np.concatenate(limits, axis=1)
        equal = low == high
        below, above, equal = map(np.flatnonzero, (~equal & (high < np.inf), ~equal & (low > -np.inf), equal))
        self._rows = np.concatenate([below, above, equal])
        self._limits = np.concatenate([high[below], low[above], low[equal]])
        self._signs = np.repeat([1.0, -1.0, 1.0], [len(below), len(above), len(equal)])
        self.size, self.equalities = len(self._rows), len(equal)
        self.g, self.h = slice(0, self.size - len(equal)), slice(self.size - len(equal), self.size)
        self._last: dict[str, tuple[Array, Array]] = {}

    def values(self, x: Array) -> Array:
        """Return g and h at a point, or at each row of a batch."""
        return self._remembered(self._values, x)

    def jacobian(self, x: Array) -> Array:
        return self._remembered(self._jacobian, x)

    def excess(self, values: Array) -> Array:
        """Return each row's violation minus `slack`, which is positive where the row is violated.

        The slack is needed because random sampling never satisfies an equality exactly.
        """
        missed = np.concatenate([values[..., self.g], abs(values[..., self.h])], axis=-1)
        return np.where(np.isnan(missed), np.inf, missed - self.slack)

    def _remembered(self, method: Callable[[Array], Array], x: Array) -> Array:
        """Return `method(x)`, and reuse the last result if x is the same.

        Libraries ask for g and h separately, and the second call would otherwise be charged to the budget.
        """
        last = self._last.get(method.__name__)
        if last is None or not np.array_equal(x, last[0]):
            last = self._last[method.__name__] = x.copy(), method(x)
        return last[1]

    def _values(self, x: Array) -> Array:
        parts = [
            np.reshape((each.A @ x.T).T if hasattr(each, "A") else each.fun(x), (*x.shape[:-1], size))
            for each, size in zip(self._constraints, self._sizes, strict=True)
        ]
        return self._signs * (np.concatenate(parts, axis=-1)[..., self._rows] - self._limits)

    def _jacobian(self, x: Array) -> Array:
        parts = [each.A if hasattr(each, "A") else each.jac(x) for each in self._constraints]
        dense = [part.toarray() if hasattr(part, "toarray") else part for part in parts]
        return self._signs[:, None] * np.vstack(dense)[self._rows]
