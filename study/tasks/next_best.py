"""The next-best objective value, for tasks whose objective is a sum of weights."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.tasks.search.whole_weights import Array, multiples

#: Up to this order, listing every solution takes some hundredths of a second.
_MOST_LISTED = 22
#: Sums that agree to this relative precision differ by rounding only, and count as equal.
_RESOLUTION = 1e-10
#: A weight this near to a multiple of a unit, relatively, counts as that multiple.
_MISFIT = 1e-14
#: Rounding may move the result by this share of its distance to the best. Tolerances leave a margin of 1%.
_SLACK = 1e-3


def next_best_sum(
    graph: Graph, weights: NDArray[np.float64], best: float, all_sums: Callable[[Graph, Array], Array]
) -> float | None:
    """Return the greatest objective value below `best`, or an upper bound on it. None if there is none.

    `all_sums` returns the objective value of every solution, for weights that are floats or integers.
    """
    sizes = _sizes(weights)
    if not len(sizes):
        return None
    unit, misfit = _common_unit(sizes)
    noise = _RESOLUTION * (abs(best) or float(sizes[0]))
    if unit > 1e-4 * noise:
        noise = min(noise, unit / 2)  # Large whole weights have sums that are close, yet truly differ.
    total = float(np.abs(weights).sum())
    if graph.order <= _MOST_LISTED:
        # Enumeration adds and subtracts each weight a few times. In floats, heavy ones could hide light ones.
        if 3 * graph.order * 2.0**-53 * total < _SLACK * noise:
            sums = all_sums(graph, weights)
        else:
            whole, denominator = multiples(weights)
            sums = all_sums(graph, whole) / denominator
        lighter = sums[sums < best - noise]
        return float(lighter.max()) if len(lighter) else None
    if best == 0 and (weights <= 0).all():
        return best - max(float(sizes[0]), noise)
    if unit > noise and 2 * misfit * total < min(noise, _SLACK * unit):
        return unit * (math.ceil((best - noise) / unit) - 1)
    return best - noise


def least_step(weights: NDArray[np.float64]) -> float:
    """Return a difference of sums that exceeds rounding: the weights' common unit, or else the lightest."""
    sizes = _sizes(weights)
    if not len(sizes):
        return math.inf
    unit, _ = _common_unit(sizes)
    return unit or float(sizes[0])


def _sizes(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the distinct absolute values of the weights other than 0, in increasing order."""
    return np.unique(np.abs(weights[weights != 0]))


def _common_unit(sizes: NDArray[np.float64]) -> tuple[float, float]:
    """Return the greatest common divisor of the sizes, or 0, and the relative error that it allows."""
    if (sizes % 1 == 0).all():
        return float(math.gcd(*map(int, sizes.tolist()))), 0.0
    unit = float(sizes[0])
    while unit > _RESOLUTION * sizes[-1]:
        ratios = sizes / unit
        misfits = ratios[np.abs(ratios - np.round(ratios)) > _MISFIT * ratios]
        if not len(misfits):
            return unit, _MISFIT
        denominator = Fraction(float(misfits[0])).limit_denominator(10**6).denominator
        if denominator == 1:
            break
        unit /= denominator
    return 0.0, 0.0
