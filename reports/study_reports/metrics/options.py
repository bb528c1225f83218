"""The effect of each option of a sweep, and the solvers whose runs are identical."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from study_reports.data.dataset import PROBLEM_KEY
from study_reports.data.traces import Traces
from study_reports.metrics.comparison import Comparison
from study_reports.sorting import natural_key

_COLUMNS = ["sweep", "option", "value", "solvers", "success", "anytime", "mean_gap"]
_COLUMNS += ["least_success", "most_success", "least_anytime", "most_anytime"]
_RANKS = ["mean_rank", "least_mean_rank", "most_mean_rank"]


class Option(NamedTuple):
    """One option that a sweep varies."""

    sweep: str
    name: str
    #: For each value, as text, the solvers that have it. The lists match in the sweep's other options.
    solvers: dict[str, list[str]]

    @property
    def title(self) -> str:
        return option_name(self.sweep, self.name)

    def tied_values(self, twins: Mapping[str, str]) -> list[list[str]]:
        """Return the values in groups that gave identical runs, at every setting of the other options."""
        groups: dict[tuple[str, ...], list[str]] = {}
        for value, solvers in self.solvers.items():
            groups.setdefault(tuple(twins[solver] for solver in solvers), []).append(value)
        return list(groups.values())


def swept_settings(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each solver of a sweep, with the values of its swept options."""
    first_runs = runs.drop_duplicates("solver").set_index("solver")
    return first_runs.filter(regex=r"^option\.").dropna(how="all")


def swept_options(runs: pd.DataFrame, sweeps: Mapping[str, str]) -> Iterator[Option]:
    """Yield each option that has several values in the runs. `sweeps` has the label of each solver's sweep.

    A selection can remove part of a sweep's grid. Only settings of the other options that occur with
    every value count, so that the solvers of two values differ in nothing but that option.
    """
    settings = swept_settings(runs)
    for sweep, grid in settings.groupby(sweeps.get):
        for option in grid.columns[grid.nunique() > 1]:
            values = sorted(grid[option].dropna().unique(), key=_order)
            by_others: dict[str, list[tuple[Any, str]]] = {}
            for solver, row in grid.dropna(subset=option).iterrows():
                by_others.setdefault(repr(row.drop(option).tolist()), []).append((row[option], solver))
            # More solvers than values would be two sweeps under one label, which cannot be told apart.
            complete = [
                dict(each) for each in by_others.values() if len(each) == len(dict(each)) == len(values)
            ]
            if complete:
                solvers = {_text(value): [each[value] for each in complete] for value in values}
                yield Option(sweep, option.removeprefix("option."), solvers)


def twins(runs: pd.DataFrame, traces: pd.DataFrame) -> dict[str, str]:
    """Return for each solver the first solver with identical runs, which may be itself.

    Two runs are identical if they made the same improvements at the same evaluations, and ended alike.
    """
    outcome = [*PROBLEM_KEY, "draw", "seed", "status", "evaluations"]
    firsts: dict[tuple[Any, ...], str] = {}
    found = {}
    for solver, own in runs.sort_values(outcome).groupby("solver"):
        steps = Traces(traces, own["run"]).renumbered(range(len(own)))
        key = tuple(pd.util.hash_pandas_object(each, index=False).sum() for each in (own[outcome], steps))
        found[solver] = firsts.setdefault(key, solver)
    return found


def effects(comparison: Comparison) -> pd.DataFrame:
    """Return a row for each sweep, option and value, with the means over the solvers that have that value."""
    scores = comparison.cells.groupby("solver")[["success", "anytime", "gap", "mean_rank"]].mean()
    rows = []
    for option in swept_options(comparison.runs, comparison.sweeps):
        for value, solvers in option.solvers.items():
            own = scores.loc[solvers]
            row = {"sweep": option.sweep, "option": option.name, "value": value, "solvers": len(own)}
            row |= own.mean().rename({"gap": "mean_gap"}).to_dict()
            rows.append(row | {**own.min().add_prefix("least_"), **own.max().add_prefix("most_")})
    return pd.DataFrame(rows, columns=_COLUMNS + _RANKS if comparison.measure.is_rank else _COLUMNS)


def option_name(sweep: str, option: str) -> str:
    return f"{option} of {sweep}" if sweep else option


def _text(value: float | str) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _order(value: float | str) -> Any:
    return natural_key(value) if isinstance(value, str) else value
