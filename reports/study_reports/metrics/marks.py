"""The solvers' final gaps on each function or group, each marked by its test against one solver."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from study_reports.metrics.comparison import FUNCTION, Comparison
from study_reports.metrics.rates import groups_of
from study_reports.statistics.paired import holm, one_pair, rank_sum_test, signed_rank_test
from study_reports.statistics.significance import LEVEL

#: With fewer runs of each solver, no result of the rank-sum test is significant.
FEWEST_RUNS = 4
_OF_GRAPHS = ["decoded_value", "decoded_optimum", "optimum_kind", "optimum_source"]


def by_problem(comparison: Comparison, solver: str | None) -> pd.DataFrame:
    """Return a row for each function and solver, with the `mark` of its rank-sum test against `solver`.

    `optimum`, `best` and `decoded_value` are those of the run with the smallest gap.
    """
    runs = comparison.attempts.join(comparison.problems[["function", "annealed"]], on="problem")
    runs = runs.assign(place=pd.Index(comparison.solvers).get_indexer(runs["solver"]))
    runs = runs.assign(value=runs["best"].fillna(-np.inf), finite=runs["loss"].replace(np.inf, np.nan))
    cell = ["function", "place"]
    groups = runs.groupby(cell)
    table = groups.agg(
        runs=("run", "size"),
        mean_gap=("loss", "mean"),
        std_gap=("finite", "std"),
        median_gap=("loss", "median"),
        success=("success", "mean"),
        ert=("spent", "mean"),
        median_best=("value", "median"),
        median_decoded=("decoded_value", "median"),
    )
    table["std_gap"] = table["std_gap"].where(np.isfinite(table["mean_gap"]))
    table["ert"] = (table["ert"] / table["success"]).where(table["success"] > 0, np.inf)

    gaps = runs["log_loss"].to_numpy()
    samples = {key: gaps[rows] for key, rows in groups.indices.items() if len(rows) >= FEWEST_RUNS}
    own = comparison.solvers.index(solver) if solver else None
    tests = [
        rank_sum_test(samples[function, place], samples[function, own])
        if place != own and {(function, place), (function, own)} <= samples.keys()
        else (np.nan, np.nan)
        for function, place in table.index
    ]
    excess, p = np.array(tests).T
    table = table.assign(mark=_marks(np.isfinite(p), p, excess), p=p)

    best = runs.sort_values("gap", kind="stable").drop_duplicates(cell).set_index(cell)
    facts = [*FUNCTION, "solver", "optimum", "has_optimum", "certified", "best", *_OF_GRAPHS, "annealed"]
    table = best[facts].join(table).sort_index().reset_index("function").reset_index(drop=True)
    if not comparison.on_graphs:
        return table.drop(columns=[*_OF_GRAPHS, "median_decoded", "annealed", "median_best"])
    return table


def head_to_head(comparison: Comparison, solver: str, opponents: int) -> pd.DataFrame:
    """Return each solver's gaps by variant and dimension, with the `mark` of its test against `solver`.

    Holm's method corrects for all rows at once, and for as many `opponents`, even if some are missing here.
    A row has no mark if it has too few blocks for any result to be significant.
    """
    keys = pd.DataFrame({by: groups_of(comparison, by) for by in ("variant", "dimension")})
    own = comparison.solvers.index(solver)
    rows = []
    for (variant, dimension), problems in keys.groupby(list(keys), observed=True).groups.items():
        sample = comparison.sample("loss", problems)
        runs = comparison.runs[comparison.runs["problem"].isin(problems)]
        results = dict(list(runs.groupby("solver")[["weight", "loss", "success"]]))
        for other, label in enumerate(comparison.solvers):
            effect, p = one_pair(sample, signed_rank_test, (other, own)) if other != own else (0, np.nan)
            names = {"variant": variant, "dimension": dimension, "solver": label}
            rows.append(
                names | _spread(results[label]) | {"effect": effect, "p": p, "blocks": len(sample.sizes)}
            )
    table = pd.DataFrame(rows)
    tested = table["p"].dropna()
    missing = np.ones((opponents + 1) * len(table) // len(comparison.solvers) - len(table))
    table["p_holm"] = pd.Series(holm(np.append(tested, missing))[: len(tested)], tested.index)
    least_p = 2.0 ** (1 - table["blocks"])
    testable = (least_p < LEVEL) & (least_p.min() * (len(tested) + len(missing)) < LEVEL)
    table.insert(7, "mark", _marks(table["p"].notna() & testable, table["p_holm"], table.pop("effect")))
    return table.assign(dimension=[int(each) if each.isdigit() else each for each in table["dimension"]])


def _marks(is_tested: ArrayLike, p: ArrayLike, excess: ArrayLike) -> NDArray[np.str_]:
    """Return + where a solver's gaps are significantly larger, - where smaller, = for neither, or nothing."""
    cases = [np.logical_not(is_tested), np.greater_equal(p, LEVEL), np.greater(excess, 0)]
    return np.select(cases, ["", "=", "+"], "-")


def _spread(runs: pd.DataFrame) -> dict[str, float]:
    """Return the weighted mean and standard deviation of the runs' gaps, and their success rate."""
    weights, gaps, success = runs.to_numpy(float).T
    mean = np.average(gaps, weights=weights)
    deviation = np.nan
    if len(gaps) > 1 and np.isfinite(mean):
        deviation = float(np.sqrt(np.cov(gaps, aweights=weights)))
    return {
        "runs": len(gaps),
        "mean_gap": mean,
        "std_gap": deviation,
        "success": np.average(success, weights=weights),
    }
