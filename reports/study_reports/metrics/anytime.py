"""Compute progress against evaluations: profiles, convergence and running times."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.data import success_rule
from study_reports.data.traces import Traces
from study_reports.metrics.comparison import WORST_GAP, Comparison, charged_gap
from study_reports.metrics.targets import hitting_times
from study_reports.statistics.estimates import weighted_quantiles

_CONVERGENCE_POINTS = 60


def data_profile(comparison: Comparison) -> pd.DataFrame:
    """Return the data profiles (Moré–Wild): the share solved within `cost` times n + 1 evaluations."""
    runs = comparison.runs
    return _distribution(
        runs, [runs["evaluations_to_success"].where(runs["success"]) / (runs["dimension"] + 1)]
    )


def performance_profile(comparison: Comparison) -> pd.DataFrame:
    """Return the share of problems with an ERT within `cost` times the least (Dolan–Moré profiles)."""
    cells = comparison.cells
    solved = cells[np.isfinite(cells["ert"])]
    ratios = solved["ert"] / solved.groupby("problem")["ert"].transform("min")
    return _distribution(solved.assign(weight=1 / len(comparison.ranked)), [ratios])


def target_ecdf(comparison: Comparison, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the share of pairs of problem and target reached within `cost` times n evaluations."""
    runs = comparison.runs
    times = hitting_times(runs, traces, comparison.targets)
    return _distribution(runs, [each / runs["dimension"] for each in times])


def convergence(comparison: Comparison, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the quartiles of the gap after `cost` times n evaluations. An ended run keeps its last gap."""
    runs = comparison.runs
    own = Traces(traces, runs["run"])
    last = (runs["budget"] / runs["dimension"]).max()
    first = min(1 / runs["dimension"].min(), last / 2)
    places = runs.groupby("solver").indices
    columns = ["weight", "dimension", "optimum", "scale", "tolerance", "evaluations_to_success"]
    weights, dimensions, optima, scales, tolerances, to_success = runs[columns].to_numpy(float).T
    to_success = np.where(runs["success"], to_success, np.inf)
    rows = []
    for cost in np.geomspace(first, last, _CONVERGENCE_POINTS):
        spent = cost * dimensions * (1 + 1e-12)
        gaps = success_rule.gap(own.best_within(spent), optima, scales)
        gaps = charged_gap(gaps, to_success <= spent, tolerances)
        gaps = np.minimum(gaps, np.inf if comparison.has_large_gaps else WORST_GAP)
        for solver in comparison.solvers:
            quartiles = weighted_quantiles(gaps[places[solver]], weights[places[solver]], [0.25, 0.5, 0.75])
            rows.append((solver, cost, *quartiles))
    return pd.DataFrame(rows, columns=["solver", "cost", "lower", "median", "upper"])


def gap_curves(runs: pd.DataFrame, traces: pd.DataFrame) -> NDArray[np.float64]:
    """Return each run's gap against its evaluations, as points (x, y) in the unit square.

    Both scales are logarithmic: x from n evaluations to the budget, and y from 0.01% to 100%.
    """
    own = Traces(traces, runs["run"])
    places = np.linspace(0, 1, _CONVERGENCE_POINTS)
    budgets, dimensions, optima, scales = runs[["budget", "dimension", "optimum", "scale"]].to_numpy(float).T
    starts = np.minimum(dimensions, budgets / 2)
    best = np.array([own.best_within(starts * (budgets / starts) ** x + 1e-6) for x in places])
    gaps = np.nan_to_num(success_rule.gap(best, optima, scales), nan=1).clip(success_rule.TOLERANCE, 1)
    heights = 1 - np.log(gaps.T) / np.log(success_rule.TOLERANCE)
    return np.stack(np.broadcast_arrays(places, heights), axis=-1)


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


def _distribution(runs: pd.DataFrame, costs: list[pd.Series]) -> pd.DataFrame:
    """Return the steps (solver, cost, share) of the weighted distributions. NaN means never reached."""
    hits = pd.concat(
        pd.DataFrame({"solver": runs["solver"], "cost": cost, "share": runs["weight"] / len(costs)}).dropna()
        for cost in costs
    )
    return hits.groupby(["solver", "cost"])["share"].sum().groupby("solver").cumsum().reset_index()
