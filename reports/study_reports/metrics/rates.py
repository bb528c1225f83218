"""Success rates and gaps: overall, by groups of problems, and from one variant to another."""

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM
from study_reports.metrics.comparison import Comparison, natural_order
from study_reports.statistics.estimates import rate_intervals, weighted_quantiles
from study_reports.statistics.significance import ranks

_MOST_DIMENSIONS = 8


def ranking(comparison: Comparison) -> pd.DataFrame:
    """Return a row for each solver, best first, with its measures and their intervals."""
    table = comparison.cells.groupby("solver").agg(
        problems=("problem", "size"),
        runs=("runs", "sum"),
        success=("success", "mean"),
        decoded_success=("decoded", "mean"),
        mean_gap=("gap", "mean"),
        failed=("failed", "sum"),
        seconds=("seconds", "mean"),
        anytime=("anytime", "mean"),
    )
    table = table.loc[comparison.solvers]
    for measure in ("success", "anytime"):
        sample = comparison.sample(measure)
        table[f"{measure}_low"], table[f"{measure}_high"] = rate_intervals(sample.means, sample.sizes)
    medians = {
        solver: weighted_quantiles(own["loss"], own["weight"], [0.5])[0]
        for solver, own in comparison.runs.groupby("solver")[["loss", "weight"]]
    }
    table["median_gap"] = pd.Series(medians)
    table["mean_rank"] = ranks(comparison.sample("loss").means).mean(axis=0)
    order = ["problems", "runs", "success", "success_low", "success_high", "decoded_success"]
    order += ["mean_gap", "median_gap", "mean_rank", "failed", "seconds"]
    return table[[*order, "anytime", "anytime_low", "anytime_high"]].reset_index()


def breakdown(comparison: Comparison, by: str, task: str | None = None) -> pd.DataFrame:
    """Return a row for each solver and group of problems, by formulation, family, dimension or landscape."""
    cells = comparison.cells
    groups = _dimension_classes(cells[by]) if by == "dimension" else cells[by]
    if task is not None:
        groups = groups[cells["task"] == task]
    in_order = comparison.glossary.formulation_order if by == "formulation" else natural_order
    names = sorted(groups.unique(), key=in_order)
    if by == "landscape":
        names = [name for name in comparison.glossary.landscapes if name in names]
    table = (
        cells.assign(group=groups, best_known=~cells["certified"])
        .groupby(["group", "solver"])
        .agg(
            problems=("problem", "size"),
            best_known_optima=("best_known", "sum"),
            success=("success", "mean"),
            decoded_success=("decoded", "mean"),
            mean_gap=("gap", "mean"),
            **({"anytime": ("anytime", "mean")} if by == "landscape" else {}),
        )
    )
    order = pd.MultiIndex.from_product([names, comparison.solvers], names=[by, "solver"])
    return table.reindex(order).reset_index()


def by_task_and_dimension(comparison: Comparison) -> pd.DataFrame:
    """Return the breakdown by dimension within each task, since tasks differ in difficulty and size."""
    tasks = sorted(comparison.ranked["task"].unique())
    parts = {task: breakdown(comparison, "dimension", task) for task in tasks}
    return pd.concat(parts, names=["task"]).reset_index("task").reset_index(drop=True)


def corner_bias(comparison: Comparison) -> pd.DataFrame:
    """Return each solver's success in each variant, and on the plain forms of the same problems."""
    cells, base = comparison.cells, ["instance", "formulation", "solver"]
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
    columns = ["instance", "formulation", "variant", "dimension", "optimum", "certified", "best"]
    return left.sort_values("dimension", kind="stable")[columns]


def infeasible(comparison: Comparison) -> pd.DataFrame:
    """Return a row for each solver and problem with runs that never found a feasible point."""
    runs = comparison.all_runs
    runs = runs[runs["best"].isna() & runs["violation"].notna()]
    groups = runs.groupby(["solver", *PROBLEM, "certified"])
    return groups.agg(runs=("run", "size"), violation=("violation", "min")).reset_index()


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
    classes, doublings = dimensions, 0
    while classes.nunique() > _MOST_DIMENSIONS:
        doublings += 1
        classes = np.ceil(np.log2(dimensions) / doublings)
    spans = dimensions.groupby(classes).agg(["min", "max"])
    return classes.map(
        {key: f"{low}–{high}" if low < high else f"{low}" for key, low, high in spans.itertuples()}
    )
