"""The solvers' progress at a common set of budgets, overall and by landscape and dimension."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from study_reports.metrics.comparison import Comparison
from study_reports.metrics.rates import groups_of
from study_reports.metrics.targets import hitting_times

#: The budgets within each factor of ten. They are round numbers, so that a reader can cite them.
_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)


class Progress(NamedTuple):
    """Tables with a column for each solver, and a row for each budget in units of n evaluations."""

    targets: pd.DataFrame
    success: pd.DataFrame


def progress(comparison: Comparison, traces: pd.DataFrame) -> dict[tuple[str, str], Progress]:
    """Return the shares of targets reached and the success rates by landscape and dimension. "" means all."""
    runs = comparison.runs
    last = (runs["budget"] / runs["dimension"]).max()
    steps = (float(f"{step}e{power}") for power in range(-9, 12) for step in _STEPS)
    costs = np.array([*(cost for cost in steps if min(1, last / 10) <= cost < last), last])
    # Targets by runs: the row from which the target counts as reached. NaN sorts after the last row.
    times = hitting_times(runs, traces, comparison.targets)
    rows = np.searchsorted(costs * (1 + 1e-12), times / runs["dimension"].to_numpy())
    columns = pd.Index(comparison.solvers).get_indexer(runs["solver"])
    weights = runs["weight"].to_numpy()

    def shares(reached: np.ndarray, chosen: np.ndarray) -> pd.DataFrame:
        steps = np.zeros((len(costs) + 1, len(comparison.solvers)))
        for target in reached:
            np.add.at(steps, (target[chosen], columns[chosen]), weights[chosen])
        return pd.DataFrame(steps.cumsum(axis=0)[:-1] / steps.sum(axis=0), costs, comparison.solvers)

    def choices(by: str) -> dict[str, np.ndarray]:
        groups = groups_of(comparison, by)
        members = {name: runs["problem"].isin(groups.index[groups == name]) for name in groups.cat.categories}
        return {"": np.ones(len(runs), bool)} | {name: each.to_numpy() for name, each in members.items()}

    landscapes = choices("landscape")
    dimensions = choices("dimension")
    return {
        (landscape, dimension): Progress(shares(rows, chosen), shares(rows[-1:], chosen))
        for landscape, dimension in product(landscapes, dimensions)
        if (chosen := landscapes[landscape] & dimensions[dimension]).any()
    }
