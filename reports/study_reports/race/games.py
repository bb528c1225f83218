"""The rules of a race, and the points that two solvers earn on a function."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.data.success_rule import tie_width
from study_reports.data.traces import Traces
from study_reports.metrics.targets import anytime_scores, hitting_times
from study_reports.statuses import FAILED

#: The measures of a race, each with what its score is.
MEASURES = {
    "wins": "share of the points",
    "success": "difference in success rate",
    "anytime": "difference in anytime score",
}
#: Two gaps that differ by less than this, or by less than this share, differ only by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Rules:
    """The settings of a race. Its store keeps them as JSON."""

    measure: str
    margin: float
    max_rounds: int
    seed: int
    budget: str
    dimensions: list[int]
    landscapes: list[str]
    #: The number of functions between two checks, and how often each position of the design is among them.
    batch: int
    repeats: int
    #: The short name of the suite whose design the functions have, and the functions that count as a round.
    suite: str
    round_size: int
    #: The words after the solvers in the command `study compare` that checks the winner.
    compare_flags: list[str]

    @property
    def most_batches(self) -> int:
        return max(self.max_rounds * self.round_size // self.batch, 1)

    def score(self, points: float) -> float:
        """Return the score for a mean of points, which lie between 0 and 1 under every measure."""
        return points if self.measure == "wins" else 2 * points - 1

    @property
    def tie(self) -> float:
        return self.score(0.5)


class Plays(NamedTuple):
    """What the games depend on. Each array has a row for each solver and a column for each function."""

    #: Whether the run failed, was declined, or evaluated no point.
    lost: NDArray[np.bool_]
    success: NDArray[np.bool_]
    gap: NDArray[np.float64]
    evaluations_to_success: NDArray[np.float64]
    anytime: NDArray[np.float64]
    #: The largest difference of gaps that is a draw. A game uses the smaller of the two.
    tie_width: NDArray[np.float64]

    def of(self, index: Any) -> Plays:
        return Plays(*(array[index] for array in self))


def plays(runs: pd.DataFrame, traces: pd.DataFrame, targets: Sequence[float]) -> Plays:
    """Return the plays of scored runs, as arrays with one entry for each run."""
    lost = (runs["status"].isin([*FAILED, "skipped"]) | runs["best"].isna()).to_numpy()
    anytime = anytime_scores(hitting_times(runs, traces, targets), runs["budget"].to_numpy())
    success = runs["success"].to_numpy(bool) & ~lost
    # A game must not depend on the best value of other runs, which stands in for an unknown optimum.
    gap = runs["gap"].where(runs["has_optimum"], -runs["best"]).to_numpy(float)
    evaluations = runs["evaluations_to_success"].to_numpy(float)
    progress = runs["best"].to_numpy(float) - Traces(traces, runs["run"]).first_values()
    width = np.where(runs["has_optimum"], _ROUNDING * np.maximum(abs(gap), 1), tie_width(gap, progress))
    return Plays(lost, success, gap, evaluations, np.where(lost, 0.0, anytime), width)


def points(one: Plays, other: Plays, measure: str) -> NDArray[np.float64]:
    """Return the points of `one` against `other` on each function, from 0 to 1. A tie gives a half."""
    if measure != "wins":
        return (1 + getattr(one, measure).astype(float) - getattr(other, measure)) / 2
    with np.errstate(invalid="ignore"):
        rounding = np.minimum(one.tie_width, other.tie_width)
        nearer = (other.gap - one.gap > rounding).astype(float) - (one.gap - other.gap > rounding)
    lead = np.select(
        [one.lost | other.lost, one.success & other.success, one.success | other.success],
        [
            other.lost.astype(float) - one.lost,
            np.sign(other.evaluations_to_success - one.evaluations_to_success),
            one.success.astype(float) - other.success,
        ],
        nearer,
    )
    return (1 + lead) / 2
