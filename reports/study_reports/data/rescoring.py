"""Score stored runs again, at a smaller budget or another tolerance."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from study_reports.data import success_rule
from study_reports.data.dataset import PROBLEM, Dataset, ReportError, problem_name
from study_reports.data.scoring import beyond_optimum, judged
from study_reports.data.traces import Traces
from study_reports.wording import plural, whole


def rescore(
    dataset: Dataset, budget: Callable[[int], int] | None = None, tolerance: float | None = None
) -> Dataset:
    """Return the runs as they stood after `budget(dimension)` evaluations, scored with `tolerance`."""
    if tolerance is not None:
        _check_tolerance(tolerance, dataset.glossary.minimised)
    if (budget is None and tolerance is None) or dataset.runs.empty:
        return dataset
    runs = dataset.typed_runs().sort_values("run", ignore_index=True)
    traces = dataset.traces
    if budget is not None:
        budgets = _budgets(runs, budget)
        if (budgets < runs["budget"]).any():
            traces = Traces(traces, runs["run"]).renumbered(runs["run"], budgets)
            runs = cut_short(runs, Traces(traces, runs["run"]), budgets)
            dataset = dataset.noting(
                f"Re-scored from the traces at a smaller budget, {budget_range(runs)}.",
                "A solver that plans by its budget might have spent the smaller budget differently.",
            )
    if tolerance is not None:
        caveat = "The tolerance is tightened wherever it would admit the next-best discrete solution."
        runs["tolerance"] = success_rule.tightened(tolerance, runs["next_best_gap"].to_numpy())
        dataset = _with_targets_above(dataset, tolerance).noting(
            f"Re-scored from the traces with a tolerance of {tolerance:g}.",
            "" if dataset.glossary.minimised else caveat,
        )
    runs = judged(runs, traces)
    if (run := first_stopped_short(runs)) is not None:
        raise ReportError(
            f"The traces cannot be scored at a tolerance of {tolerance:g}: {run['solver']} was stopped on "
            f"{problem_name(*run[PROBLEM])} at a gap of {run['gap']:.2g}, and might have gone further. "
            "Choose a larger tolerance, or run the campaign with stop_at_optimum = false."
        )
    all_solvers = None
    # If a hidden solver's traces are too short, its pairs stay in the correction, with a p-value of 1.
    with suppress(ReportError):
        all_solvers = dataset.all_solvers and rescore(dataset.all_solvers, budget, tolerance)
    return replace(dataset, runs=runs, traces=traces, all_solvers=all_solvers)


def _check_tolerance(tolerance: float, minimised: bool) -> None:
    if not (isinstance(tolerance, int | float | np.number) and 0 <= tolerance < (np.inf if minimised else 1)):
        wanted = "an error of at least 0" if minimised else "a relative gap from 0 to below 1"
        raise ReportError(f"The tolerance is {tolerance!r}. Give {wanted}, as 1e-3.")


def _with_targets_above(dataset: Dataset, tolerance: float) -> Dataset:
    """Return the dataset without the targets at or below the tolerance.

    A success reaches all these targets at once, so it would count several times.
    """
    targets = tuple(gap for gap in dataset.targets if gap > tolerance * (1 + success_rule.ROUNDING))
    return replace(dataset, setups=tuple(replace(setup, targets=targets) for setup in dataset.setups))


def first_stopped_short(runs: pd.DataFrame) -> pd.Series | None:
    """Return a run that was stopped as a success but is no longer one. Its true result is unknown."""
    short = runs[(runs["status"] == "optimum") & ~runs["success"] & (runs["evaluations"] < runs["budget"])]
    return None if short.empty else short.iloc[0]


def budget_range(runs: pd.DataFrame) -> str:
    """Return the budget in words, as a range if it depends on the dimension."""
    low = runs.loc[runs["budget"].idxmin()]
    high = runs.loc[runs["budget"].idxmax()]
    if low["budget"] == high["budget"]:
        return plural(low["budget"], "evaluation")
    return (
        f"from {whole(low['budget'])} evaluations at n = {low['dimension']} "
        f"to {whole(high['budget'])} at n = {high['dimension']}"
    )


def _budgets(runs: pd.DataFrame, budget: Callable[[int], int]) -> pd.Series:
    by_dimension = {}
    for dimension, stored in runs.groupby("dimension")["budget"].min().items():
        asked = budget(int(dimension))
        if not 1 <= asked <= stored:
            raise ReportError(
                f"The budget comes to {asked:,} evaluations at n = {dimension}, where the runs had "
                f"{stored:,}. Choose from 1 to that many, or run the campaign with the larger budget."
            )
        by_dimension[dimension] = asked
    return runs["dimension"].map(by_dimension).astype("int64")


def cut_short(runs: pd.DataFrame, traces: Traces, budgets: pd.Series) -> pd.DataFrame:
    """Return the runs as they stood at smaller budgets. `judged` must then update their scores."""
    cut = runs["evaluations"] > budgets
    best = runs["best"].mask(cut, traces.best_within(budgets))
    same_point = best == runs["best"]
    runs = runs.assign(
        budget=budgets,
        evaluations=runs["evaluations"].mask(cut, budgets),
        best=best,
        seconds=np.nan,
        gradients=runs["gradients"].mask(cut & (runs["gradients"] > 0)),
        violation=runs["violation"].mask(cut),
        decoded_value=runs["decoded_value"].where(same_point),
        decoded_vertices=runs["decoded_vertices"].where(same_point, ""),
        decoded_success=pd.Series(pd.NA, index=runs.index, dtype="boolean"),
    )
    beyond = beyond_optimum(runs)
    # A failure after the new budget no longer counts, but beating a certified optimum within it does.
    undone = cut & ~(beyond & runs["certified"])
    return runs.assign(
        status=runs["status"].mask(undone, "budget"),
        message=runs["message"].mask(undone, ""),
        record=runs["record"] & (same_point | beyond),
    )
