"""Look up values in the improvement traces, for all runs at once and without copying the table."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Traces:
    """The traces of the given runs. Every argument and result has one entry for each of those runs."""

    def __init__(self, traces: pd.DataFrame, runs: pd.Series) -> None:
        owners = traces["run"].to_numpy()
        wanted = runs.to_numpy().astype(owners.dtype)
        self.start = np.searchsorted(owners, wanted, "left")
        self.stop = np.searchsorted(owners, wanted, "right")
        self.evaluations = traces["evaluations"].to_numpy()
        self.best = traces["best"].to_numpy()

    def first_values(self) -> NDArray[np.float64]:
        """Return the first value that each run scored, or NaN if it scored nothing."""
        return _pick(self.best, self.start, self.start < self.stop)

    def first_reaching(self, values: Any) -> NDArray[np.float64]:
        """Return the evaluation at which each run first reached its value, or NaN if it never did."""
        rows = self._first_row(self.best, np.asarray(values))
        return _pick(self.evaluations, rows, rows < self.stop)

    def best_within(self, evaluations: Any) -> NDArray[np.float64]:
        """Return the best value of each run within these evaluations, or NaN if it had scored nothing."""
        rows = self._first_row(self.evaluations, np.floor(np.asarray(evaluations)) + 1)
        return _pick(self.best, rows - 1, rows > self.start)

    def renumbered(self, numbers: Any, budgets: Any = np.inf) -> pd.DataFrame:
        """Return a table of these traces alone, cut at the budgets, under new ascending run numbers."""
        lengths = self._first_row(self.evaluations, np.asarray(budgets) + 1) - self.start
        rows = np.repeat(self.start - (np.cumsum(lengths) - lengths), lengths)
        rows += np.arange(len(rows))
        owners = np.repeat(np.asarray(numbers, dtype=np.int32), lengths)
        columns = {"run": owners, "evaluations": self.evaluations[rows], "best": self.best[rows]}
        return pd.DataFrame(columns, copy=False)

    def _first_row(self, ascending: NDArray[Any], least: NDArray[Any]) -> NDArray[np.intp]:
        """Return each run's first row that is not below `least`, by bisecting all runs together."""
        low = self.start
        high = self.stop
        while (searching := low < high).any():
            middle = (low + high) // 2
            below = ascending.take(middle, mode="clip") < least
            low = np.where(searching & below, middle + 1, low)
            high = np.where(searching & ~below, middle, high)
        return low


def _pick(column: NDArray[Any], rows: NDArray[np.intp], found: NDArray[np.bool_]) -> NDArray[np.float64]:
    picked = np.full(len(rows), np.nan)
    picked[found] = column[rows[found]]
    return picked
