"""Compute gaps, successes and records from the values that the runs reached."""

import numpy as np
import pandas as pd

from study_reports.data import success_rule
from study_reports.data.dataset import Glossary
from study_reports.data.traces import Traces
from study_reports.statuses import BROKEN


def scored(runs: pd.DataFrame, traces: pd.DataFrame, glossary: Glossary) -> pd.DataFrame:
    """Return the stored runs with all their scores at the standard tolerance."""
    runs = runs.assign(tolerance=success_rule.tightened(success_rule.TOLERANCE, runs["next_best_gap"]))
    beyond = beyond_optimum(runs)
    for row in runs[beyond & runs["certified"]].itertuples():
        whose = "the optimum given in the campaign" if row.known_source == "user" else "the certified optimum"
        runs.loc[row.Index, ["status", "message"]] = [
            "error",
            f"The run contradicts {whose}: it reached {row.best:.12g} against {row.optimum:.12g}, and its "
            f"solution has value {row.decoded_value:.12g} against {row.decoded_optimum:.12g}.",
        ]
    # A number of vertices must be exactly optimal. The tolerance applies only to weights.
    weighted = runs["task"].isin([name for name, task in glossary.tasks.items() if task.weighted])
    enough = success_rule.target(runs["decoded_optimum"], runs["tolerance"].where(weighted, 0.0))
    return judged(runs, traces).assign(
        record=beyond & ~runs["certified"],
        decoded_success=(runs["decoded_value"] >= enough) & ~runs["status"].isin(BROKEN),
    )


def judged(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the runs with gap and success computed from their best value, optimum and tolerance."""
    best, optimum = runs["best"].to_numpy(), runs["optimum"].to_numpy()
    target = success_rule.target(optimum, runs["tolerance"].to_numpy())
    success = (best >= target) & ~runs["status"].isin(BROKEN).to_numpy()
    reached = Traces(traces, runs["run"]).first_reaching(target)
    return runs.assign(
        gap=success_rule.gap(best, optimum),
        success=success,
        evaluations_to_success=np.where(success, reached, np.nan),
    )


def beyond_optimum(runs: pd.DataFrame) -> pd.Series:
    """Return which runs beat their optimum by more than rounding, before or after decoding."""
    decoded = success_rule.beats(runs["decoded_value"], runs["decoded_optimum"])
    return success_rule.beats(runs["best"], runs["optimum"]) | decoded
