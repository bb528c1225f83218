"""Compute the success rates under other conventions, as far as the stored traces allow."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from study_reports.data import success_rule
from study_reports.data.rescoring import cut_short, first_stopped_short
from study_reports.data.scoring import judged
from study_reports.data.traces import Traces
from study_reports.metrics.comparison import Comparison
from study_reports.metrics.rates import places
from study_reports.wording import MEASURES

_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-6)
_BUDGET_PERCENTAGES = (10, 30)

#: A convention, its setting, and which runs would surely and which would possibly succeed under it.
_Outcome = tuple[str, str, pd.Series, pd.Series]


def sensitivity(comparison: Comparison, traces: pd.DataFrame, planning: Collection[str] = ()) -> pd.DataFrame:
    """Return the bounds `least` and `most` for each setting and solver, and `success` where they agree.

    The solvers in `planning` plan by their budget, so they get no values at a smaller one.
    """
    runs = comparison.runs
    outcomes = [
        ("reported", "", runs["success"], runs["success"]),
        *_tolerances(runs, traces),
        *_budgets(runs, traces),
        *_gradient_costs(runs),
    ]
    parts = []
    for convention, setting, *bounds in outcomes:
        least, most = (
            (runs["weight"] * succeeds).groupby(runs["solver"]).sum()[comparison.solvers].round(12)
            for succeeds in bounds
        )
        if convention == "budget":
            least = most = least.mask(least.index.isin(planning))
        # Where no solver succeeds, none is first.
        has_places = least.equals(most) and least.max() > 0
        place = places(least, MEASURES["success"]) if has_places else np.nan
        columns = {"success": least.where(least == most), "place": place, "least": least, "most": most}
        parts.append(pd.DataFrame(columns).reset_index().assign(convention=convention, setting=setting))
    return pd.concat(parts, ignore_index=True)[["convention", "setting", "solver", *columns]]


def _tolerances(runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[_Outcome]:
    for tolerance in _TOLERANCES:
        held = success_rule.tightened(tolerance, runs["next_best_gap"])
        again = judged(runs.assign(tolerance=held), traces)
        if not held.equals(runs["tolerance"]) and first_stopped_short(again) is None:
            yield "tolerance", f"{tolerance:.0e}".replace("e-0", "e-"), again["success"], again["success"]


def _budgets(runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[_Outcome]:
    own = Traces(traces, runs["run"])
    for percentage in _BUDGET_PERCENTAGES:
        success = judged(cut_short(runs, own, runs["budget"] * percentage // 100), traces)["success"]
        yield "budget", f"{percentage}%", success, success


def _gradient_costs(runs: pd.DataFrame) -> Iterator[_Outcome]:
    """Yield the outcomes at other costs of a gradient, assuming that a run takes the same steps."""
    used = (runs["gradients"] > 0) | (runs["gradients"].isna() & runs["uses_gradient"])
    success = runs["success"]
    cost = runs["gradient_cost"]
    if (used & (cost > 0)).any():
        # A run that spent its budget would have continued, with an unknown result.
        yield "gradient", "cheaper", success, success | (used & (runs["status"] == "budget"))
    surcharge = 2 * runs["dimension"] - cost  # Up to the cost of central differences.
    if used.any() and (surcharge > 0).all():
        spent = runs["evaluations_to_success"] + (runs["gradients"] * surcharge).where(used, 0)
        # Only in a run that was stopped at its success did all the gradients come before it.
        too_late = (spent > runs["budget"]) & (runs["status"] == "optimum")
        yield "gradient", "2n", success & (spent <= runs["budget"]), success & ~too_late
