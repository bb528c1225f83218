"""Weighted quantiles, and confidence intervals that resample whole blocks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_reports.statistics.sample import Strata

_RESAMPLES = 20_000
_AT_ONCE = 500
_ERRORS = 4000


def weighted_quantiles(values: Any, weights: Any, levels: Sequence[float]) -> NDArray[np.float64]:
    """Return the weighted quantiles of each column. Where the distribution is flat, take the middle."""
    order = np.argsort(np.asarray(values), axis=0)
    ascending = np.take_along_axis(np.asarray(values, dtype=float), order, axis=0)
    shares = np.cumsum(np.asarray(weights)[order], axis=0) / np.sum(weights)

    def reaching(slack: float) -> NDArray[np.float64]:
        rows = np.array([(shares < level + slack).sum(axis=0) for level in levels])
        return np.take_along_axis(ascending, rows, axis=0)

    return (reaching(-1e-10) + reaching(1e-10)) / 2


def deviations(means: NDArray[np.float64], sizes: NDArray[np.float64], strata: Strata) -> NDArray[np.float64]:
    """Return how far each block's `means` (blocks by solvers) lie from those of its stratum.

    Bessel's correction makes their squares unbiased. Without strata, or if a block is alone in its stratum,
    the deviation is from the mean of all blocks.
    """
    from_all = means - np.average(means, axis=0, weights=sizes)
    if strata is None:
        return from_all
    totals = np.column_stack([np.bincount(strata, sizes * column) for column in means.T])
    centres = totals / np.bincount(strata, sizes)[:, None]
    counts = np.bincount(strata)[strata, None]
    within = (means - centres[strata]) * np.sqrt(counts / np.maximum(counts - 1, 1))
    return np.where(counts > 1, within, from_all)


def rate_intervals(
    rates: NDArray[np.float64], sizes: NDArray[np.float64], strata: Strata = None
) -> NDArray[np.float64]:
    """Return 95% limits, of shape (2, solvers), for the mean over problems of `rates` (blocks by solvers).

    A Bayesian bootstrap gives each block, with its `sizes` problems, a random weight. One more block, as
    large as the largest, scores 0 for the lower limit and 1 for the upper. With one yes-or-no problem a
    block this is the Clopper–Pearson interval, and it does not shrink to a point at 0% or 100%. An extra
    block of only average size covers too seldom when a few large blocks are unlike the rest.
    """
    if len(sizes) < 2:
        return np.full((2, rates.shape[1]), np.nan)
    rates = np.average(rates, axis=0, weights=sizes) + deviations(rates, sizes, strata)
    rng = np.random.default_rng(0)
    lower = []
    upper = []
    for _ in range(_RESAMPLES // _AT_ONCE):
        weights = rng.standard_exponential((_AT_ONCE, len(sizes))) * sizes
        extra = rng.standard_exponential((_AT_ONCE, 1)) * sizes.max()
        solved = weights @ rates
        total = weights.sum(axis=1, keepdims=True) + extra
        lower.append(solved / total)
        upper.append((solved + extra) / total)
    limits = [np.quantile(np.vstack(lower), 0.025, axis=0), np.quantile(np.vstack(upper), 0.975, axis=0)]
    return np.clip(limits, 0, 1)


def resampling_errors(means: NDArray[np.float64], sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return simulated errors of the solvers' means over blocks, as resamples by solvers.

    Each block's deviation gets a normal random factor. The sum is then divided by an independent estimate
    of its scale, as in Student's t, because there may be few blocks. It needs two blocks.
    """
    rng = np.random.default_rng(0)
    count = len(sizes)
    weighted = sizes[:, None] * (means - sizes @ means)
    scales = np.sqrt(rng.chisquare(count - 1, (_ERRORS, 1)) / count)
    return rng.standard_normal((_ERRORS, count)) @ weighted / scales
