"""The solvers' progress at a common set of budgets, overall and on each landscape."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from study_reports.metrics.comparison import Comparison
from study_reports.metrics.targets import hitting_times

_POINTS = 90


class Progress(NamedTuple):
    """Tables with a column for each solver, and a row for each budget in units of n evaluations."""

    targets: pd.DataFrame
    success: pd.DataFrame


def progress(comparison: Comparison, traces: pd.DataFrame) -> dict[str, Progress]:
    """Return the shares of targets reached and the success rates, for each landscape and for all ("")."""
    runs = comparison.runs
    last = (runs["budget"] / runs["dimension"]).max()
    # Two significant digits, so that a budget that is printed is exactly the one that was used.
    rounded = (float(f"{cost:.2g}") for cost in np.geomspace(min(1, last / 10), last, _POINTS))
    costs = np.unique([*(cost for cost in rounded if cost < last), last])
    # Targets by runs: the row from which the target counts as reached. NaN sorts after the last row.
    rows = np.searchsorted(costs * (1 + 1e-12), hitting_times(runs, traces) / runs["dimension"].to_numpy())
    columns, weights = pd.Index(comparison.solvers).get_indexer(runs["solver"]), runs["weight"].to_numpy()

    def shares(reached: np.ndarray, chosen: np.ndarray) -> pd.DataFrame:
        steps = np.zeros((len(costs) + 1, len(comparison.solvers)))
        for target in reached:
            np.add.at(steps, (target[chosen], columns[chosen]), weights[chosen])
        return pd.DataFrame(steps.cumsum(axis=0)[:-1] / steps.sum(axis=0), costs, comparison.solvers)

    landscapes = runs["landscape"].to_numpy()
    groups = {name: landscapes == name for name in comparison.glossary.landscapes if name in landscapes}
    return {
        name: Progress(shares(rows, chosen), shares(rows[-1:], chosen))
        for name, chosen in ({"": np.ones(len(runs), bool)} | groups).items()
    }
