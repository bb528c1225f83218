"""The solvers' progress, and the quantities that they logged, at a common set of budgets."""

from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.data import success_rule
from study_reports.data.traces import Traces
from study_reports.metrics.comparison import WORST_GAP, Comparison
from study_reports.metrics.targets import hitting_times
from study_reports.statistics.estimates import weighted_quantiles

#: The budgets within each factor of ten. They are round numbers, so that a reader can cite them.
_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
_QUARTILES = [0.5, 0.25, 0.75]
_LOGGED_POINTS = 100


class Curves(NamedTuple):
    """Tables with a column for each solver, and a row for each budget in units of n evaluations."""

    middle: pd.DataFrame
    lower: pd.DataFrame | None = None
    upper: pd.DataFrame | None = None


class Progress:
    """The state of each ranked run at each of the `costs`. A run that has ended keeps its last state.

    The tables have a row for each cost, in units of n evaluations, and a column for each solver.
    """

    def __init__(self, comparison: Comparison, traces: pd.DataFrame) -> None:
        self._comparison = comparison
        self._runs = comparison.runs
        self._traces = traces
        last = (self._runs["budget"] / self._runs["dimension"]).max()
        steps = (float(f"{step}e{power}") for power in range(-9, 12) for step in _STEPS)
        self.costs = np.array([*(cost for cost in steps if min(1, last / 10) <= cost < last), last])
        #: Whether gaps above 100% count as 100%. The thinned traces of a suite do not have them.
        self.is_capped = comparison.is_capped or (comparison.on_suite and not comparison.glossary.minimised)

    def targets(self, problems: pd.Index) -> pd.DataFrame:
        """Return the share of targets reached on these problems."""
        return self._mean(self._reached[0], problems)

    def success(self, problems: pd.Index) -> pd.DataFrame:
        """Return the success rate on these problems."""
        return self._mean(self._reached[1], problems)

    def gaps(self, problems: pd.Index, solvers: Container[str]) -> tuple[pd.DataFrame, ...]:
        """Return the median and the quartiles of the gap, which is at least the tolerance."""
        quartiles = {
            solver: weighted_quantiles(self._gaps[rows], weights, _QUARTILES)
            for solver, rows, weights in self._of_solvers(problems)
            if solver in solvers
        }
        tables = ({solver: own[level] for solver, own in quartiles.items()} for level in range(3))
        return tuple(pd.DataFrame(table, self.costs) for table in tables)

    def _mean(self, values: NDArray[np.float64], problems: pd.Index) -> pd.DataFrame:
        means = {
            solver: weights @ values[rows] / weights.sum()
            for solver, rows, weights in self._of_solvers(problems)
        }
        return pd.DataFrame(means, self.costs)

    def _of_solvers(self, problems: pd.Index) -> Iterator[tuple[str, NDArray[np.intp], NDArray[np.float64]]]:
        """Yield each solver with the rows and the weights of its runs on these problems."""
        chosen = self._runs["problem"].isin(problems).to_numpy()
        weights = self._runs["weight"].to_numpy()
        for solver in self._comparison.solvers:
            rows = self._rows[solver][chosen[self._rows[solver]]]
            yield solver, rows, weights[rows]

    @cached_property
    def _rows(self) -> dict[str, NDArray[np.intp]]:
        return self._runs.groupby("solver").indices

    @cached_property
    def _reached(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The share of targets that each run has reached at each cost, and whether it has succeeded."""
        times = hitting_times(self._runs, self._traces, self._comparison.targets)
        # For each target and run, the first cost at which it counts. NaN sorts after the last cost.
        firsts = np.searchsorted(self.costs * (1 + 1e-12), times / self._runs["dimension"].to_numpy())
        gains = np.zeros((len(self._runs), len(self.costs) + 1))
        np.add.at(gains, (np.arange(len(self._runs)), firsts), 1 / len(firsts))
        return gains.cumsum(axis=1)[:, :-1], firsts[-1, :, np.newaxis] <= np.arange(len(self.costs))

    @cached_property
    def _gaps(self) -> NDArray[np.float64]:
        traces = Traces(self._traces, self._runs["run"])
        facts = self._runs[["dimension", "optimum", "scale", "tolerance"]]
        dimensions, optima, scales, tolerances = facts.to_numpy(float).T
        best = np.array([traces.best_within(cost * dimensions * (1 + 1e-12)) for cost in self.costs])
        gaps = np.maximum(success_rule.gap(best, optima, scales), tolerances)
        return np.fmin(gaps, WORST_GAP if self.is_capped else np.inf).T


def logged(runs: pd.DataFrame, logs: pd.DataFrame) -> dict[str, Curves]:
    """Return the median and the quartiles of each logged name. A run counts only until it has ended."""
    logs = logs[logs["run"].isin(runs["run"])].sort_values(["run", "evaluations"])
    runs = runs[runs["run"].isin(logs["run"])]
    costs = np.linspace(0, (runs["evaluations"] / runs["dimension"]).max(), _LOGGED_POINTS + 1)
    spent = np.outer(costs, runs["dimension"])
    is_running = spent <= runs["evaluations"].to_numpy() + 1e-6
    curves = {}
    for name, entries in logs.groupby("name", sort=False):
        steps = Traces(entries.rename(columns={"value": "best"}), runs["run"])
        values = np.array([steps.best_within(evaluations + 1e-6) for evaluations in spent])
        values[~is_running | np.isinf(values)] = np.nan
        of_solvers = pd.DataFrame(values.T, runs["solver"], costs).dropna(how="all").groupby("solver")
        if len(of_solvers):
            curves[str(name)] = Curves(*(of_solvers.quantile(level).T for level in _QUARTILES))
    return curves
