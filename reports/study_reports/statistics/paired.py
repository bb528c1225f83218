"""Tests of two solvers, by flipping the signs of their differences on whole blocks."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from study_reports.statistics.sample import Sample

#: Means closer than this are a tie: two solvers at one local maximum differ by rounding alone.
RESOLUTION = 1e-6
_MOST_FOR_EXACT = 200
_GRID = 2**14

#: A test takes the differences on the blocks and their sizes, and returns an effect and a two-sided p-value.
PairedTest = Callable[[NDArray[np.float64], NDArray[np.float64]], tuple[float, float]]


def all_pairs(sample: Sample, test: PairedTest) -> NDArray[np.float64]:
    """Return (effect, p) for each pair in the order of `combinations`. The effect is first minus second."""
    return np.array([one_pair(sample, test, pair) for pair in combinations(range(len(sample.solvers)), 2)])


def one_pair(sample: Sample, test: PairedTest, pair: Sequence[int]) -> tuple[float, float]:
    """Return the effect, and the largest p-value over the views of the sample. It is 1 if they disagree."""
    outcomes = [test(view[:, 0] - view[:, 1], sample.sizes) for view in sample.views(pair)]
    effect = outcomes[0][0]
    return effect, max(p if other * effect > 0 else 1.0 for other, p in outcomes)


def mean_test(differences: NDArray[np.float64], sizes: NDArray[np.float64]) -> tuple[float, float]:
    """Return the weighted mean difference, and the share of all choices of signs that make it as large."""
    terms = (differences * sizes)[np.abs(differences) >= RESOLUTION]
    steps, smaller_sum = np.abs(terms), min(terms[terms > 0].sum(), -terms[terms < 0].sum())
    if len(steps) > _MOST_FOR_EXACT:
        return float(differences @ sizes), _normal_p(terms)
    # Sums are counted on a fine grid. A sum that rounding leaves in doubt counts, which can only raise p.
    scale = _GRID / (smaller_sum or steps.min(initial=1.0) / 2)
    scaled = np.minimum(steps * scale, 2 * _GRID)
    rounded = np.rint(scaled)
    limit = int(smaller_sum * scale + np.maximum(rounded - scaled, 0).sum() + 1e-6)
    return float(differences @ sizes), _exact_p(rounded, limit)


def signed_rank_test(differences: NDArray[np.float64], sizes: object = None) -> tuple[float, float]:
    """Return the rank-biserial correlation and Wilcoxon's p-value, without ties or weights."""
    decided = differences[np.abs(differences) >= RESOLUTION].round(12)
    ascending = np.sort(np.abs(decided))
    # Twice the ranks, which makes those of ties whole numbers.
    steps = 1.0 + ascending.searchsorted(np.abs(decided)) + ascending.searchsorted(np.abs(decided), "right")
    won, lost = int(steps[decided > 0].sum()), int(steps[decided < 0].sum())
    exact = len(decided) <= _MOST_FOR_EXACT
    p = _exact_p(steps, min(won, lost)) if exact else _normal_p(steps * np.sign(decided))
    return (won - lost) / max(won + lost, 1), p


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
