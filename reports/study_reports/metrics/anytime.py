"""Compute the cost of success: data profiles, performance profiles and running times."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.metrics.comparison import Comparison
from study_reports.statistics.estimates import weighted_quantiles


def data_profile(comparison: Comparison) -> pd.DataFrame:
    """Return the data profiles (Moré–Wild): the share solved within `cost` times n + 1 evaluations."""
    runs = comparison.runs
    return _distribution(
        runs, runs["evaluations_to_success"].where(runs["success"]) / (runs["dimension"] + 1)
    )


def performance_profile(comparison: Comparison) -> pd.DataFrame:
    """Return the share of problems with an ERT within `cost` times the least (Dolan–Moré profiles)."""
    cells = comparison.cells
    solved = cells[np.isfinite(cells["ert"])]
    ratios = solved["ert"] / solved.groupby("problem")["ert"].transform("min")
    return _distribution(solved.assign(weight=1 / len(comparison.ranked)), ratios)


def running_times(comparison: Comparison) -> pd.DataFrame:
    """Return a row for each solver, with the spread of its expected running times over the problems."""
    cells = comparison.cells
    least = cells.groupby("problem")["ert"].transform("min")
    cells = cells.assign(fastest=np.isfinite(least) & (cells["ert"] <= least * (1 + 1e-12)))
    rows = []
    for solver in comparison.solvers:
        own = cells[cells["solver"] == solver]
        solved = int(np.isfinite(own["ert"]).sum())
        quartiles = weighted_quantiles(own["ert"], np.ones(len(own)), [0.25, 0.5, 0.75])
        rows.append((solver, solved, len(own) - solved, own["fastest"].sum(), own["ert"].min(), *quartiles))
    spread = ["least_ert", "lower_ert", "median_ert", "upper_ert"]
    return pd.DataFrame(rows, columns=["solver", "solved", "never_solved", "fastest", *spread])


def share_within(curve: pd.DataFrame, costs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the values of one solver's profile at the given costs."""
    return np.append(0.0, curve["share"])[np.searchsorted(curve["cost"], costs * (1 + 1e-12), "right")]


def _distribution(runs: pd.DataFrame, costs: pd.Series) -> pd.DataFrame:
    """Return the steps (solver, cost, share) of the weighted distributions. NaN means never reached."""
    hits = pd.DataFrame({"solver": runs["solver"], "cost": costs, "share": runs["weight"]}).dropna()
    return hits.groupby(["solver", "cost"])["share"].sum().groupby("solver").cumsum().reset_index()
