"""The rule that chooses the measure when the user names none. It never sees a run of the user's."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from study_reports.data import success_rule
from study_reports.data.scoring import judged
from study_reports.metrics.targets import hitting_times


def rivals_reaching(
    runs: pd.DataFrame,
    traces: pd.DataFrame,
    targets: Sequence[float],
    budgets: Mapping[int, int],
    tolerance: float | None = None,
) -> pd.DataFrame:
    """Return whether each rival ever had a `success`, and ever reached a `target`, within the budgets.

    `budgets` is by dimension. The answer is exact on thinned traces too.
    """
    runs = runs[runs["status"] != "skipped"]
    if tolerance is not None:
        runs = judged(runs.assign(tolerance=success_rule.tightened(tolerance, runs["next_best_gap"])), traces)
    reached = hitting_times(runs, traces, targets) <= runs["dimension"].map(budgets).to_numpy(float)
    outcomes = pd.DataFrame({"success": reached[-1], "target": np.any(reached, axis=0)}, runs.index)
    return outcomes.groupby(runs["solver"]).any()


def can_rank(reached: pd.Series) -> bool:
    """Return whether a measure can rank the rivals: at least half of them must score above 0 in it."""
    return len(reached) > 0 and 2 * reached.sum() >= len(reached)
