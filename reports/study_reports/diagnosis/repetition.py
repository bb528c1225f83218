"""Find the solvers whose runs are identical, although each run should be an independent sample."""

import pandas as pd

from study_reports.data.dataset import Dataset
from study_reports.data.traces import Traces
from study_reports.wording import listed


def repeating(dataset: Dataset, runs: pd.DataFrame) -> list[str]:
    """Return the solvers whose runs on a fixed function are the same in every round."""
    if not dataset.glossary.minimised or dataset.glossary.source == "bbob":
        return []
    solvers = runs.groupby("solver", sort=False)
    return [
        str(name) for name, own in solvers if always_the_same(own, dataset.traces, ["instance", "dimension"])
    ]


def repeated_runs(dataset: Dataset, solvers: list[str]) -> str:
    """Return the sentences that tell the user about these repeating solvers."""
    fact = (
        f"{listed(solvers, 4)} gave the same run in every round, which is only one result for each function."
    )
    if all(dataset.solvers[label].built_in for label in solvers):
        return fact
    return f"{fact} Unless your method is deterministic, remove its fixed seed."


def always_the_same(runs: pd.DataFrame, traces: pd.DataFrame, keys: list[str]) -> bool:
    """Return whether the runs that share the `keys` nearly always have the same improvements."""
    runs = runs[runs["best"].notna() & runs.duplicated(keys, keep=False)]
    found = Traces(traces, runs["run"])
    runs = runs.assign(
        steps=found.stop - found.start, first=found.best[found.start], last=found.evaluations[found.stop - 1]
    )
    # Different runs may share a fixed first point that none of them improves on.
    groups = runs[runs["steps"] > 1].groupby(keys)
    distinct = groups[["steps", "first", "last", "best", "evaluations"]].nunique().max(axis=1)
    return bool((distinct[groups.size() > 1] == 1).mean() >= 0.9)
