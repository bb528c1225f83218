"""When each run reached each gap of a ladder, and the anytime score that sums this up."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.data import success_rule
from study_reports.data.traces import Traces


def hitting_times(runs: pd.DataFrame, traces: pd.DataFrame, targets: Sequence[float]) -> NDArray[np.float64]:
    """Return, for each target and run, the evaluation that first reached it, or NaN. Success comes last."""
    own = Traces(traces, runs["run"])
    optima, scales, tolerances = runs[["optimum", "scale", "tolerance"]].to_numpy(float).T
    to_success = runs["evaluations_to_success"].where(runs["success"]).to_numpy()
    reached = [
        np.where(gap > tolerances, own.first_reaching(success_rule.target(optima, gap, scales)), to_success)
        for gap in targets
    ]
    return np.array([*reached, to_success])


def anytime_scores(times: NDArray[np.float64], budgets: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the area under each run's share of targets reached, over log evaluations up to its budget."""
    return np.nan_to_num(1 - np.log(times) / np.log(np.maximum(budgets, 2))).mean(axis=0)
