"""The gap and the test of success, for numbers and for arrays alike."""

from typing import Any

import numpy as np

TOLERANCE = 1e-4
#: The gaps that the anytime score counts, after which success is the last target.
LADDER = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001)
#: Relative differences this small between two sums of floats are rounding.
ROUNDING = 1e-11


def gap(best: Any, optimum: Any) -> Any:
    """Return (optimum − best) / |optimum|, or the plain difference where the optimum is 0."""
    return (optimum - best) / _scale(optimum)


def tightened(tolerance: float, next_best_gap: Any) -> Any:
    """Return the tolerance, reduced where it would admit the next-best discrete solution."""
    return np.minimum(tolerance, 0.99 * next_best_gap)


def target(optimum: Any, tolerance: Any) -> Any:
    """Return the least value that is a success. All tests of success use `best >= target`, so they agree."""
    return optimum - tolerance * _scale(optimum)


def standard_target(optimum: Any, next_best_gap: Any) -> Any:
    return target(optimum, tightened(TOLERANCE, next_best_gap))


def beats(value: Any, optimum: Any) -> Any:
    """Return whether the value exceeds the optimum by more than rounding."""
    return gap(value, optimum) < -ROUNDING


def _scale(optimum: Any) -> Any:
    return np.where(optimum == 0, 1.0, np.abs(optimum))
