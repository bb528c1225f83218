"""The gap and the test of success, for numbers and for arrays alike."""

from typing import Any

import numpy as np

TOLERANCE = 1e-4
#: The gaps that the anytime score counts, after which success is the last target.
LADDER = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001)
#: Relative differences this small between two sums of floats are rounding.
ROUNDING = 1e-11
#: Relative differences this small are in the last digits of a single float.
_LAST_DIGITS = 1e-15
#: On a minimised function, the gap is the error, and COCO and CEC count this error as a success.
ERROR_TOLERANCE = 1e-8
TARGETS_A_DECADE = 5


def error_ladder(top: int = 2) -> tuple[float, ...]:
    """Return the errors from 10 ** top downwards. With success as the last, they are COCO's 51 targets."""
    steps = range(top * TARGETS_A_DECADE, -8 * TARGETS_A_DECADE, -1)
    return tuple(10 ** (step / TARGETS_A_DECADE) for step in steps)


def gap(best: Any, optimum: Any, scale: Any = None) -> Any:
    """Return (optimum − best) / scale. Without a scale, the gap is relative to the optimum."""
    return (optimum - best) / (relative_scale(optimum) if scale is None else scale)


def target(optimum: Any, tolerance: Any, scale: Any = None) -> Any:
    """Return the least value that is a success. All tests of success use `best >= target`, so they agree."""
    return optimum - tolerance * (relative_scale(optimum) if scale is None else scale)


def tightened(tolerance: float, next_best_gap: Any) -> Any:
    """Return the tolerance, reduced where it would admit the next-best discrete solution."""
    return np.minimum(tolerance, 0.99 * next_best_gap)


def standard_target(optimum: Any, next_best_gap: Any) -> Any:
    return target(optimum, tightened(TOLERANCE, next_best_gap))


def beats(value: Any, optimum: Any, scale: Any = None) -> Any:
    """Return whether the value exceeds the optimum by more than rounding."""
    size = None if scale is None else np.maximum(scale, np.abs(optimum))
    return gap(value, optimum, size) < -ROUNDING


def relative_scale(optimum: Any) -> Any:
    """Return the scale that makes a gap relative: |optimum|, or 1 where the optimum is 0."""
    return np.where(optimum == 0, 1.0, np.abs(optimum))


def tie_width(value: Any, progress: Any) -> Any:
    """Return the largest difference from `value` that is a tie, on a function without a known optimum.

    The width is the usual tolerance, or the rounding error of a large value. On a function with small values
    or a large offset, that would hide real differences. So the width is at most a millionth of `progress`,
    which is the distance from the first value of a run to the best value.
    """
    size = np.abs(value)
    usual = np.maximum(ERROR_TOLERANCE, ROUNDING * size)
    negligible = 10 ** np.floor(np.log10(np.where(progress > 0, progress, np.inf)) - 6)
    return np.maximum(np.minimum(usual, negligible), _LAST_DIGITS * size)
