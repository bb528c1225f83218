"""Shorter traces that still say exactly when a run succeeded, and when it reached each target."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from study_reports.data import success_rule
from study_reports.data.dataset import Dataset
from study_reports.data.traces import Traces

_STEPS_A_DECADE = 20
_STEPS = 10.0 ** (-np.arange(12 * _STEPS_A_DECADE + 1) / _STEPS_A_DECADE)
_GAPS = np.array([*_STEPS, *success_rule.LADDER, success_rule.TOLERANCE])
# Errors span twenty powers of ten, so their steps are wider. Finer steps lead up to a run's final error.
_ERRORS = np.array(success_rule.error_ladder(top=12))
_NEAR_THE_END = np.array([1.01, 1.03, 1.1, 1.25])


def factor(minimised: bool) -> float:
    """Return the most by which a thinned trace overstates a gap below 100%, or an error below 1e12."""
    return 10 ** (1 / (success_rule.TARGETS_A_DECADE if minimised else _STEPS_A_DECADE))


def kept(
    best: NDArray[np.float64],
    optimum: float,
    scale: float,
    next_best_gap: float,
    targets: Sequence[float],
    minimised: bool = False,
) -> NDArray[np.intp]:
    """Return the indices of a run's first and last improvement, and of the first to reach each gap."""
    steps = np.append(_ERRORS, np.outer(optimum - best[-1:], _NEAR_THE_END)) if minimised else _GAPS
    gaps = np.append(steps, [*targets, success_rule.tightened(1.0, next_best_gap)])
    firsts = np.searchsorted(best, success_rule.target(optimum, gaps, scale))
    return np.unique(np.minimum(np.append(firsts, [0, len(best)]), len(best) - 1))[: len(best)]


def thinned(dataset: Dataset) -> Dataset:
    """Return the dataset with its traces thinned like those of an archive.

    Thinning can only overstate a gap, so whole traces would seem to beat thinned traces of the same runs.
    """
    runs = dataset.runs
    targets = dataset.targets
    minimised = dataset.glossary.minimised
    own = Traces(dataset.traces, runs["run"])
    keep = np.zeros(len(dataset.traces), bool)
    facts = runs[["optimum", "scale", "next_best_gap", "tolerance"]].to_numpy(float).tolist()
    for start, stop, (optimum, scale, next_best_gap, tolerance) in zip(
        own.start, own.stop, facts, strict=True
    ):
        gaps = [*targets, tolerance]
        keep[start + kept(own.best[start:stop], optimum, scale, next_best_gap, gaps, minimised)] = True
    return replace(dataset, traces=dataset.traces[keep].reset_index(drop=True))
