"""Tests of two solvers: paired by whole blocks, or on their runs on one function."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from study_reports.statistics.estimates import deviations
from study_reports.statistics.ranks import RESOLUTION, ranks
from study_reports.statistics.sample import Sample, Strata

_MOST_FOR_EXACT = 200
_GRID = 2**14

#: A test takes the blocks' differences, sizes and strata, and returns an effect and a two-sided p-value.
PairedTest = Callable[[NDArray[np.float64], NDArray[np.float64], Strata], tuple[float, float]]


def all_pairs(sample: Sample, test: PairedTest) -> NDArray[np.float64]:
    """Return (effect, p) for each pair in the order of `combinations`. The effect is first minus second."""
    return np.array([one_pair(sample, test, pair) for pair in combinations(range(len(sample.solvers)), 2)])


def one_pair(sample: Sample, test: PairedTest, pair: Sequence[int]) -> tuple[float, float]:
    """Return the effect, and the largest p-value over the views of the sample. It is 1 if they disagree."""
    outcomes = [test(view[:, 0] - view[:, 1], sample.sizes, sample.strata) for view in sample.views(pair)]
    effect = outcomes[0][0]
    return effect, max(p if other * effect > 0 else 1.0 for other, p in outcomes)


def mean_test(
    differences: NDArray[np.float64], sizes: NDArray[np.float64], strata: Strata = None
) -> tuple[float, float]:
    """Return the weighted mean difference and its p-value: by flipping signs, or with strata by a t-test."""
    p = _sign_flip_p(differences, sizes) if strata is None else _stratified_p(differences, sizes, strata)
    return float(differences @ sizes), p


def _stratified_p(
    differences: NDArray[np.float64], sizes: NDArray[np.float64], strata: NDArray[np.intp]
) -> float:
    """Return the p-value of a t-test whose variance comes from the differences within each stratum.

    Every round has the same strata, so the differences between strata are no sampling error. Two guards keep
    the level when few blocks differ: the variance gets one more block, as large as the largest difference,
    and only untied blocks add degrees of freedom. A correction for continuity keeps it when the differences
    take few values, as wins and losses do.
    """
    from scipy.special import stdtr  # Slow to import, and one round does not need it.

    untied = np.abs(differences) >= RESOLUTION
    if not untied.any():
        return 1.0
    terms = sizes * differences
    errors = sizes * deviations(differences[:, None], sizes, strata).ravel()
    counts = np.bincount(strata)[strata[untied]]
    freedom = (np.maximum(counts - 1, 1) / counts).sum()
    excess = max(abs(terms.sum()) - np.abs(terms[untied]).min(), 0.0)
    return float(2 * stdtr(freedom, -excess / np.sqrt(errors @ errors + (terms**2).max())))


def _sign_flip_p(differences: NDArray[np.float64], sizes: NDArray[np.float64]) -> float:
    """Return the share of all choices of signs that make the weighted mean difference as large."""
    terms = (differences * sizes)[np.abs(differences) >= RESOLUTION]
    steps = np.abs(terms)
    smaller_sum = min(terms[terms > 0].sum(), -terms[terms < 0].sum())
    if len(steps) > _MOST_FOR_EXACT:
        return _normal_p(terms)
    # Sums are counted on a fine grid. A sum that rounding leaves in doubt counts, which can only raise p.
    scale = _GRID / (smaller_sum or steps.min(initial=1.0) / 2)
    scaled = np.minimum(steps * scale, 2 * _GRID)
    rounded = np.rint(scaled)
    limit = int(smaller_sum * scale + np.maximum(rounded - scaled, 0).sum() + 1e-6)
    return _exact_p(rounded, limit)


def signed_rank_test(differences: NDArray[np.float64], *_: object) -> tuple[float, float]:
    """Return the rank-biserial correlation and Wilcoxon's p-value, without ties, weights or strata."""
    decided = differences[np.abs(differences) >= RESOLUTION].round(12)
    # Twice the ranks, which makes those of ties whole numbers.
    steps = 2 * ranks(np.abs(decided)[np.newaxis], resolution=1e-13)[0]
    won = int(steps[decided > 0].sum())
    lost = int(steps[decided < 0].sum())
    exact = len(decided) <= _MOST_FOR_EXACT
    p = _exact_p(steps, min(won, lost)) if exact else _normal_p(steps * np.sign(decided))
    return (won - lost) / max(won + lost, 1), p


def rank_sum_test(one: NDArray[np.float64], other: NDArray[np.float64]) -> tuple[float, float]:
    """Return how far the first sample's rank sum exceeds its expectation, and Wilcoxon's two-sided p-value.

    The p-value is from the normal distribution, with corrections for ties and for continuity.
    """
    count = len(one) + len(other)
    centred = ranks(np.append(one, other)[np.newaxis])[0] - (count + 1) / 2
    excess = float(centred[: len(one)].sum())
    variance = len(one) * len(other) / (count * (count - 1)) * (centred @ centred)
    return excess, math.erfc((abs(excess) - 0.5) / math.sqrt(2 * variance)) if abs(excess) > 0.5 else 1.0


def holm(p: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the p-values adjusted by Holm's step-down method."""
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def _exact_p(steps: NDArray[np.float64], limit: int) -> float:
    """Return twice the share of the subsets of these whole numbers that add up to at most `limit`."""
    subsets = np.zeros(limit + 1)
    subsets[0] = 1.0
    for step in steps[steps <= limit].astype(int).tolist():
        subsets[step:] += subsets[: limit + 1 - step]
    return min(1.0, float(subsets.sum()) * 2.0 ** (1 - len(steps)))


def _normal_p(terms: NDArray[np.float64]) -> float:
    return math.erfc(abs(terms.sum()) / math.sqrt(2 * (terms @ terms)))
