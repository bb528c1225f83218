"""Compute gaps, successes and records from the values that the runs reached."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.data import success_rule
from study_reports.data.dataset import Glossary
from study_reports.data.traces import Traces
from study_reports.statuses import BROKEN


def scored(runs: pd.DataFrame, traces: pd.DataFrame, glossary: Glossary) -> pd.DataFrame:
    """Return the stored runs with their gaps, successes and records."""
    runs = with_stand_in_optima(runs, Traces(traces, runs["run"]).first_values())
    beyond = beyond_optimum(runs)
    contradicting = beyond & runs["certified"]
    runs = runs.copy()
    for row, run in runs[contradicting].iterrows():
        runs.loc[row, ["status", "message"]] = ["error", _contradiction(run, -1 if glossary.minimised else 1)]
    return judged(runs, traces).assign(
        record=beyond & ~runs["certified"], decoded_success=_decoded_success(runs, glossary)
    )


def with_stand_in_optima(runs: pd.DataFrame, first_values: NDArray[np.float64]) -> pd.DataFrame:
    """Return the runs with the best value of any run in place of each function's unknown optimum."""
    if runs["has_optimum"].all():
        return runs
    function = [runs["instance"], runs["dimension"]]
    best = runs["best"].groupby(function).transform("max").fillna(0.0)
    distances = (best - first_values).where(lambda each: each > 0).groupby(function)
    # Many runs may begin on one penalty, so each value counts once.
    progress = distances.transform(lambda own: own.drop_duplicates().quantile(interpolation="lower"))
    tolerance = success_rule.tie_width(best, progress)
    return runs.assign(
        optimum=runs["optimum"].where(runs["has_optimum"], best),
        tolerance=runs["tolerance"].where(runs["has_optimum"], tolerance),
    )


def judged(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the runs with gap and success computed from their best value, optimum, scale and tolerance."""
    best, optimum, scale, tolerance = runs[["best", "optimum", "scale", "tolerance"]].to_numpy(float).T
    target = success_rule.target(optimum, tolerance, scale)
    success = (best >= target) & (runs["has_optimum"] & ~runs["status"].isin(BROKEN)).to_numpy()
    reached = Traces(traces, runs["run"]).first_reaching(target)
    return runs.assign(
        gap=success_rule.gap(best, optimum, scale),
        success=success,
        evaluations_to_success=np.where(success, reached, np.nan),
    )


def beyond_optimum(runs: pd.DataFrame) -> pd.Series:
    """Return which runs beat their optimum by more than rounding, before or after decoding."""
    beyond = success_rule.beats(runs["best"], runs["optimum"], runs["scale"])
    if "decoded_optimum" in runs:
        beyond |= success_rule.beats(runs["decoded_value"], runs["decoded_optimum"])
    return beyond


def _contradiction(run: pd.Series, sign: int) -> str:
    """Return the message of a run that beat a certified optimum."""
    is_stated = run.get("known_source") == "user"
    whose = "the optimum given in the campaign" if is_stated else "the certified optimum"
    values = f"{sign * run['best']:.12g} against {sign * run['optimum']:.12g}"
    text = f"The run contradicts {whose}: it reached {values}"
    if pd.notna(optimum := run.get("decoded_optimum")):
        text += f", and its solution has value {run['decoded_value']:.12g} against {optimum:.12g}"
    return f"{text}."


def _decoded_success(runs: pd.DataFrame, glossary: Glossary) -> pd.Series:
    """Return whether each run's best point decodes to an optimal solution, or NA if nothing decodes it."""
    if "decoded_optimum" not in runs:
        return pd.Series(pd.NA, runs.index, dtype="boolean")
    # A number of vertices must be exactly optimal. The tolerance applies only to weights.
    weighted = runs["task"].isin([name for name, task in glossary.tasks.items() if task.weighted])
    enough = success_rule.target(runs["decoded_optimum"], runs["tolerance"].where(weighted, 0.0))
    success = (runs["decoded_value"] >= enough) & ~runs["status"].isin(BROKEN)
    unknown = runs["decoded_optimum"].isna()
    return success.astype("boolean").mask(unknown) if unknown.any() else success
