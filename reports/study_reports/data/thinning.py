"""Shorter traces that still say exactly when a run succeeded, and when it reached each target."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from study_reports.data import success_rule
from study_reports.data.dataset import Dataset
from study_reports.data.traces import Traces

_STEPS_A_DECADE = 20
#: The most by which a thinned trace overstates a gap below 100%.
FACTOR = 10 ** (1 / _STEPS_A_DECADE)
_STEPS = 10.0 ** (-np.arange(12 * _STEPS_A_DECADE + 1) / _STEPS_A_DECADE)
_GAPS = np.array([*_STEPS, *success_rule.LADDER, success_rule.TOLERANCE])


def kept(
    best: NDArray[np.float64], optimum: float, scale: float, next_best_gap: float, targets: Sequence[float]
) -> NDArray[np.intp]:
    """Return the indices of a run's first and last improvement, and of the first to reach each gap."""
    gaps = np.append(_GAPS, [*targets, success_rule.tightened(1.0, next_best_gap)])
    firsts = np.searchsorted(best, success_rule.target(optimum, gaps, scale))
    return np.unique(np.minimum(np.append(firsts, [0, len(best)]), len(best) - 1))[: len(best)]


def thinned(dataset: Dataset) -> Dataset:
    """Return the dataset with its traces thinned like those of an archive.

    Thinning can only overstate a gap, so whole traces would seem to beat thinned traces of the same runs.
    """
    runs = dataset.runs
    targets = dataset.targets
    own = Traces(dataset.traces, runs["run"])
    keep = np.zeros(len(dataset.traces), bool)
    facts = runs[["optimum", "scale", "next_best_gap", "tolerance"]].to_numpy(float).tolist()
    for start, stop, (optimum, scale, next_best_gap, tolerance) in zip(
        own.start, own.stop, facts, strict=True
    ):
        keep[start + kept(own.best[start:stop], optimum, scale, next_best_gap, [*targets, tolerance])] = True
    return replace(dataset, traces=dataset.traces[keep].reset_index(drop=True))
