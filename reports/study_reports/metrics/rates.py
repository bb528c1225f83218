"""Success rates and gaps: overall, by groups of problems, and from one variant to another."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM_KEY
from study_reports.metrics.comparison import Comparison
from study_reports.sorting import natural_key
from study_reports.statistics.estimates import rate_intervals, weighted_quantiles
from study_reports.statistics.significance import mean_ranks
from study_reports.wording import Measure

_MOST_DIMENSIONS = 8


def places(values: pd.Series, measure: Measure) -> pd.Series:
    """Return the places, with 1 for the best value. Equal values share the best of their places."""
    return values.round(12).rank(method="min", ascending=measure.sign < 0)


def ranking(
    comparison: Comparison, unplaced: Collection[str] = (), field: int = 0, times_compare: bool = True
) -> pd.DataFrame:
    """Return a row for each solver, best first, with its measures and their intervals.

    `field` is the number of solvers among which the runs were ranked, if that is more than are compared.
    Times are left out unless they can be compared.
    """
    table = comparison.cells.groupby("solver").agg(
        problems=("problem", "size"),
        runs=("runs", "sum"),
        success=("success", "mean"),
        decoded_success=("decoded", "mean"),
        mean_gap=("gap", "mean"),
        failed=("failed", "sum"),
        seconds=("seconds", "mean"),
        reached=("closed", "mean"),
        **{name: (name, "mean") for name in ("anytime", "targets", "mean_rank")},
    )
    table = table.loc[comparison.solvers]
    # A run that is stopped at the optimum takes less time than one that goes on.
    if not times_compare or comparison.runs["stop_at_optimum"].nunique() > 1:
        table["seconds"] = np.nan
    for measure in ("success", "anytime"):
        sample = comparison.sample(measure)
        table[f"{measure}_low"], table[f"{measure}_high"] = rate_intervals(
            sample.means, sample.sizes, sample.strata
        )
    table["median_gap"] = _median_gaps(comparison.runs, ["solver"])
    table["median_evaluations"] = comparison.runs.groupby("solver")["to_close"].median()
    order = ["problems", "runs", "success", "success_low", "success_high", "decoded_success"]
    order += ["mean_gap", "median_gap", "mean_rank", "failed", "seconds"]
    order += ["anytime", "anytime_low", "anytime_high", "targets", "place", "reached", "median_evaluations"]
    if comparison.measure.is_rank:
        sample = comparison.sample("mean_rank")
        span = max(field, len(table), 2) - 1
        ends = ["mean_rank_low", "mean_rank_high"]
        order += ends
        table[ends] = 1 + span * rate_intervals((sample.means - 1) / span, sample.sizes, sample.strata).T
    elif not comparison.glossary.minimised:
        table["mean_rank"] = mean_ranks(comparison.sample("loss"))
    table["place"] = places(
        table.loc[~table.index.isin(unplaced), comparison.measure.column], comparison.measure
    )
    return table[order].reset_index()


def groups_of(comparison: Comparison, by: str) -> pd.Series:
    """Return the group of each ranked problem. The groups are categories, in the order of a table."""
    values = comparison.ranked[by]
    glossary = comparison.glossary
    groups = _dimension_classes(values) if by == "dimension" else values
    names = sorted(groups.unique(), key=glossary.formulation_order if by == "formulation" else natural_key)
    known = [name for name in glossary.landscapes if name in names]
    if by in ("landscape", "variant"):
        names = known + [name for name in names if by == "variant" and name not in known]
    return groups[groups.isin(names)].astype(pd.CategoricalDtype(names, ordered=True))


def breakdown(comparison: Comparison, by: str, task: str | None = None) -> pd.DataFrame:
    """Return a row for each solver and group of problems, which are grouped by this column."""
    groups = groups_of(comparison, by)
    measure = comparison.measure
    if task is not None:
        groups = groups[comparison.ranked["task"] == task].cat.remove_unused_categories()
    cells, runs = (
        each.assign(group=each["problem"].map(groups.astype(str)))
        for each in (comparison.cells, comparison.runs)
    )
    table = (
        cells.assign(best_known=~cells["certified"])
        .groupby(["group", "solver"])
        .agg(
            problems=("problem", "size"),
            best_known_optima=("best_known", "sum"),
            success=("success", "mean"),
            decoded_success=("decoded", "mean"),
            mean_gap=("gap", "mean"),
            **{name: (name, "mean") for name in ("anytime", "targets", measure.column) if name != "success"},
        )
    )
    if not comparison.is_capped:
        table["median_gap"] = _median_gaps(runs, ["group", "solver"])
    table["place"] = table.groupby("group")[measure.column].transform(places, measure).astype(int)
    order = pd.MultiIndex.from_product(
        [list(groups.cat.categories), comparison.solvers], names=[by, "solver"]
    )
    return table.reindex(order).reset_index()


def by_task_and_dimension(comparison: Comparison) -> pd.DataFrame:
    """Return the breakdown by dimension within each task, since tasks differ in difficulty and size."""
    tasks = sorted(comparison.ranked["task"].unique())
    parts = {task: breakdown(comparison, "dimension", task) for task in tasks}
    return pd.concat(parts, names=["task"]).reset_index("task").reset_index(drop=True)


def corner_bias(comparison: Comparison) -> pd.DataFrame:
    """Return each solver's success in each variant, and on the plain forms of the same problems."""
    cells = comparison.cells
    base = ["instance", "formulation", "dimension", "round", "solver"]
    is_plain = cells["variant"] == "plain"
    plain = cells.loc[is_plain, [*base, "success"]].rename(columns={"success": "plain"})
    matched = cells[~is_plain].merge(plain, on=base)
    table = (
        matched.assign(best_known=~matched["certified"])
        .groupby(["variant", "solver"])
        .agg(
            problems=("problem", "size"),
            best_known_optima=("best_known", "sum"),
            plain_success=("plain", "mean"),
            variant_success=("success", "mean"),
        )
    )
    table["change"] = table["variant_success"] - table["plain_success"]
    names = sorted(matched["variant"].unique())
    order = pd.MultiIndex.from_product([names, comparison.solvers], names=["variant", "solver"])
    table = table.reindex(order).reset_index()
    limits = [_paired_intervals(matched[matched["variant"] == name], comparison.solvers) for name in names]
    return table.join(pd.concat(limits, ignore_index=True)) if limits else table


def unsolved(comparison: Comparison) -> pd.DataFrame:
    """Return the problems that were attempted and never solved, with the best value of any run."""
    outcomes = comparison.all_runs.groupby("problem").agg(solved=("success", "any"), best=("best", "max"))
    problems = comparison.problems.join(outcomes)
    left = problems[~problems["solved"] & problems.index.isin(comparison.all_cells["problem"])]
    columns = ["instance", "formulation", "variant", "dimension", "optimum", "certified", "best", "round"]
    return left[left["has_optimum"]].sort_values("dimension", kind="stable")[columns]


def infeasible(comparison: Comparison) -> pd.DataFrame:
    """Return a row for each solver and problem with runs that never found a feasible point."""
    runs = comparison.all_runs
    runs = runs[runs["best"].isna() & runs["violation"].notna()]
    groups = runs.groupby(["solver", *PROBLEM_KEY, "certified"])
    return groups.agg(runs=("run", "size"), violation=("violation", "min")).reset_index()


def _median_gaps(runs: pd.DataFrame, keys: list[str]) -> pd.Series:
    groups = runs.groupby(keys)[["loss", "weight"]]
    return groups.apply(lambda own: weighted_quantiles(own["loss"], own["weight"], [0.5])[0])


def _paired_intervals(matched: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    means = matched.groupby(["block", "solver"])[["plain", "success"]].mean()
    plain, varied = (means[column].unstack()[solvers].to_numpy() for column in means)
    sizes = matched.groupby("block").size().to_numpy(float)
    limits = {
        "plain": rate_intervals(plain, sizes),
        "variant": rate_intervals(varied, sizes),
        "change": 2 * rate_intervals((varied - plain + 1) / 2, sizes) - 1,
    }
    ends = ("low", "high")
    return pd.DataFrame({f"{name}_{ends[at]}": pair[at] for name, pair in limits.items() for at in (0, 1)})


def _dimension_classes(dimensions: pd.Series) -> pd.Series:
    """Name a class for each dimension: itself if there are few, or else a range between powers of 2."""
    classes = dimensions
    doublings = 0
    while classes.nunique() > _MOST_DIMENSIONS:
        doublings += 1
        classes = np.ceil(np.log2(dimensions) / doublings)
    spans = dimensions.groupby(classes).agg(["min", "max"])
    return classes.map(
        {key: f"{low}–{high}" if low < high else f"{low}" for key, low, high in spans.itertuples()}
    )
