"""The rules of a fair comparison: which runs count, for what, and with which weight."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from study_reports.data import success_rule
from study_reports.data.dataset import PROBLEM, PROBLEM_KEY, Dataset, Glossary, problem_name
from study_reports.data.scoring import beyond_optimum
from study_reports.data.traces import Traces
from study_reports.metrics.targets import anytime_scores, hitting_times
from study_reports.sorting import natural_key
from study_reports.statistics.ranks import ranks
from study_reports.statistics.sample import Sample
from study_reports.statuses import BROKEN, FAILED
from study_reports.wording import MEASURES, Measure

#: Unless solvers are ranked by gap, this is the largest gap that a run is charged. The empty set has this
#: gap, while `mis-quadratic` goes so far below zero that one bad run could decide a mean.
WORST_GAP = 1.0
#: Stands for an infinite gap where gaps are subtracted from each other.
_HUGE_GAP = 1e100
_DRAW = ["problem", "pair"]
#: The columns that name a function. Its problems in all rounds are repetitions of it.
FUNCTION = [*PROBLEM, "dimension"]
#: What the blocks at one position of the rounds' common design share.
_DESIGN = ["task", "dimension", "family", "variant", "instance"]
_FACTS = ["graph", "family", "task", "landscape", "dimension", "round"]
_FACTS += ["optimum", "decoded_optimum", "has_optimum", "certified", "optimum_kind", "optimum_source"]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The runs of a dataset, with the problems on which the solvers are ranked and their weights."""

    #: Every finished run, skipped ones too, with the number of its `problem`.
    all_runs: pd.DataFrame
    #: The problems by number, each with its `block` and `function`. Every solver attempted those that are
    #: `ranked`. On those that are `disproved` a run beat the certified optimum, so they are not scored.
    problems: pd.DataFrame
    #: The scored runs on all problems, without those that are `unmatched`.
    attempts: pd.DataFrame
    #: A row for each problem and solver that attempted it, with the means over the draws that all met.
    all_cells: pd.DataFrame
    #: The runs on ranked problems. A solver's `weight`s add up to 1, in equal parts for each problem,
    #: within a problem for each draw, and within a draw for each seed.
    runs: pd.DataFrame
    #: The cells of ranked problems.
    cells: pd.DataFrame
    #: The solvers that attempted anything, best first by the `measure`.
    solvers: list[str]
    #: The solvers that are simple rules, which a real solver should beat.
    baselines: frozenset[str]
    #: The runs that do not count, because another solver lacks their draw.
    unmatched: pd.DataFrame
    glossary: Glossary
    #: The user's own solvers that are ranked, best first. The report leads with them.
    own: list[str]
    #: The label of each solver's sweep, or "".
    sweeps: dict[str, str]
    on_suite: bool
    measure: Measure
    targets: tuple[float, ...]

    @property
    def challengers(self) -> list[str]:
        """The user's own solvers, if they have a rival."""
        return self.own if len(self.own) < len(self.solvers) else []

    @property
    def is_capped(self) -> bool:
        """Whether a gap above 100% counts as 100%."""
        return not self.measure.is_rank and not self.glossary.minimised

    @property
    def has_mean_gaps(self) -> bool:
        """Whether gaps may be averaged. The errors of different functions have different scales."""
        return not self.glossary.minimised or self.ranked["function"].nunique() == 1

    @cached_property
    def ranked(self) -> pd.DataFrame:
        return self.problems[self.problems["ranked"]]

    @cached_property
    def on_graphs(self) -> bool:
        """Whether all problems are formulations of problems on graphs."""
        return bool((self.problems["graph"] != "").all())

    @property
    def annealed_gaps(self) -> pd.Series:
        """The gap of annealing on the graph for each ranked problem. It is empty unless all have one."""
        gaps = 1 - self.ranked["annealed"] / self.ranked["decoded_optimum"]
        return gaps if gaps.notna().all() else gaps[:0]

    def names(self, rows: pd.DataFrame, keys: Iterable[str] = ("dimension", "round")) -> list[str]:
        """Return the names of the rows' problems.

        The name of a graph implies its size and round. Other names get those of the `keys` that vary.
        """
        if self.on_graphs:
            return [problem_name(*row) for row in rows[PROBLEM].to_numpy()]
        names = list(rows["instance"])
        for key in keys:
            if self.problems[key].nunique() > 1:
                form = "{}, n = {}" if key == "dimension" else "{}, round {}"
                names = list(map(form.format, names, rows[key]))
        return names

    def sample(self, column: str, problems: pd.Index | None = None, unit: str = "block") -> Sample:
        """Return a column of the runs, arranged for intervals and tests.

        `problems` selects some of them. `unit` is the column whose values count as independent.
        """
        runs, draws = self._arranged
        values = np.full((len(draws), len(self.solvers), runs["depth"].max() + 1), np.nan)
        values[runs["row"], runs["column"], runs["depth"]] = runs[column].astype(float).clip(upper=_HUGE_GAP)
        if problems is not None:
            draws = draws[draws["problem"].isin(problems)]
        blocks, numbers = pd.factorize(draws["problem"].map(self.problems[unit]))
        strata = pd.factorize(self._strata[numbers])[0] if self.is_stratified and unit == "block" else None
        return Sample(self.solvers, values[draws.index], blocks, draws["weight"].to_numpy(), strata)

    @cached_property
    def is_stratified(self) -> bool:
        """Whether several rounds repeat one design, whose positions are then the strata of the statistics."""
        return self.ranked["round"].nunique() > 1

    @cached_property
    def _strata(self) -> pd.Series:
        """The stratum of each block. Its first variant stands for the landscapes that it has."""
        # Each round has new graphs under new names, while any other instance keeps its name.
        problems = self.ranked.assign(instance=self.ranked["instance"].where(self.ranked["graph"] == "", ""))
        return problems.sort_values("variant").groupby("block")[_DESIGN].first().groupby(_DESIGN).ngroup()

    @cached_property
    def _arranged(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The runs with their positions in a sample's array, and the problem and weight of each row."""
        runs = self.runs.sort_values("seed", kind="stable")
        runs["row"] = runs.groupby(_DRAW).ngroup()
        runs["column"] = pd.Index(self.solvers).get_indexer(runs["solver"])
        runs["depth"] = runs.groupby(["row", "column"]).cumcount()
        return runs, runs.groupby("row").agg(problem=("problem", "first"), weight=("weight", "sum"))


def compare(
    dataset: Dataset, measure: Measure = MEASURES["success"], known_ranks: pd.Series | None = None
) -> Comparison:
    """Find the problems and draws that all solvers attempted, and score and weigh the runs on them.

    `known_ranks` has each run's rank by gap among more solvers than the dataset holds, indexed by run.
    """
    all_runs = dataset.paired_runs()
    all_runs["problem"] = all_runs.groupby(PROBLEM_KEY).ngroup()
    variants = all_runs["variant"]
    all_runs["landscape"] = variants.map({name: dataset.glossary.landscape(name) for name in set(variants)})
    problems = all_runs.groupby("problem")[[*PROBLEM, *_FACTS]].first()
    annealed = {graph: value for setup in dataset.setups for graph, value in setup.annealed.items()}
    problems["annealed"] = problems["instance"].map(annealed).astype(float)
    problems["block"] = _blocks(all_runs).groupby(all_runs["problem"]).first()
    problems["function"] = _function_numbers(problems, dataset.glossary)
    problems["disproved"] = (
        (beyond_optimum(all_runs) & all_runs["certified"]).groupby(all_runs["problem"]).any()
    )
    # A suite is the same for all: no solver may shrink it by declining what it finds hard.
    counts = (all_runs["status"] != "skipped") | dataset.is_comparison
    attempts = _charged(
        all_runs[counts & ~all_runs["problem"].isin(problems.index[problems["disproved"]])], dataset
    )
    if known_ranks is None:
        attempts["mean_rank"] = _ranks(attempts)
    else:
        attempts["mean_rank"] = attempts["run"].map(known_ranks)
    if not measure.is_rank and not dataset.glossary.minimised:
        attempts["loss"] = attempts["loss"].clip(upper=WORST_GAP)

    entrants = attempts.groupby("problem")["solver"].transform("nunique")
    shared = attempts.groupby(_DRAW)["solver"].transform("nunique") == entrants
    ranked = shared & (entrants == attempts["solver"].nunique())
    problems["ranked"] = problems.index.isin(attempts.loc[ranked, "problem"])
    unmatched = ~shared & shared.groupby(attempts["problem"]).transform("any")
    all_cells = _cells(attempts[~unmatched]).join(problems, on="problem")
    cells = all_cells[all_cells["ranked"]]

    runs = attempts[ranked]
    draws = runs.groupby("problem")["pair"].transform("nunique")
    seeds = runs.groupby([*_DRAW, "solver"])["run"].transform("size")
    solvers = _best_first(cells, all_cells, measure, "mean_rank" if dataset.glossary.minimised else "gap")
    own = set(dataset.roster.own)
    return Comparison(
        all_runs=all_runs,
        problems=problems,
        attempts=attempts[~unmatched],
        all_cells=all_cells,
        runs=runs.assign(weight=1 / (problems["ranked"].sum() * draws * seeds)),
        cells=cells,
        solvers=solvers,
        baselines=frozenset(all_runs.loc[all_runs["baseline"], "solver"]),
        unmatched=attempts[unmatched],
        glossary=dataset.glossary,
        own=[solver for solver in solvers if solver in own] if len(cells) else [],
        sweeps=dataset.sweeps,
        on_suite=bool(dataset.suites),
        measure=measure,
        targets=dataset.targets,
    )


def charged_gap(gap: ArrayLike, success: ArrayLike, tolerance: ArrayLike) -> np.ndarray:
    """Return the gap: 0 for a success, whose exact gap depends on stopping, and infinite without a score."""
    return np.where(success, 0.0, np.fmin(np.maximum(gap, tolerance), np.inf))


def _function_numbers(problems: pd.DataFrame, glossary: Glossary) -> list[int]:
    """Return the number of each problem's function. The numbers give the order of a table."""

    def order(row: Any) -> Any:
        name = natural_key(row.instance)
        formulation = glossary.formulation_order(row.formulation)
        return row.task, row.family.lower(), row.dimension, name, formulation, row.variant

    functions = list(problems[[*FUNCTION, "task", "family"]].itertuples(index=False))
    numbers = {function: number for number, function in enumerate(sorted(set(functions), key=order))}
    return [numbers[function] for function in functions]


def _blocks(runs: pd.DataFrame) -> pd.Series:
    """Number the sets of runs that are linked by a block, a graph or a graph's name.

    Two folders may name the block of one graph differently.
    """
    on_graph = runs["graph"] != ""
    links = [runs["block"], *(runs[name].where(on_graph, runs["block"]) for name in ("graph", "instance"))]
    numbers = runs.groupby(links).ngroup()
    before = None
    while before is None or not numbers.equals(before):
        before = numbers
        for link in links:
            numbers = numbers.groupby(link).transform("min")
    return numbers


def _charged(runs: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """Add the measures that the statistics use: loss, anytime score, evaluations and decoded success."""
    failed = runs["status"].isin(FAILED)
    # A failure is charged its whole budget, or crashing early would shorten the expected running time.
    unsolved = runs["evaluations"].mask(failed, runs["budget"])
    decoded = runs["decoded_success"].fillna(False).astype(float).mask(runs["status"].isin(BROKEN), 0.0)
    unknown = runs["decoded_success"].isna()
    loss = _losses(runs, dataset.glossary.minimised)
    times = hitting_times(runs, dataset.traces, dataset.targets)
    to_close = runs["evaluations_to_success"].where(runs["success"])
    if not runs["has_optimum"].all():
        near_best = Traces(dataset.traces, runs["run"]).first_reaching(runs["optimum"] - runs["tolerance"])
        to_close = to_close.where(runs["has_optimum"], near_best)
    # With the logarithm, large gaps tie if their relative difference is as small as rounding.
    # An error has no natural unit, so for errors that holds down to the tolerance.
    unit = runs["tolerance"] if dataset.glossary.minimised else 1.0
    return runs.assign(
        failed=failed,
        loss=loss,
        log_loss=np.log1p(np.minimum(loss, _HUGE_GAP) / unit),
        closed=loss == 0,
        anytime=anytime_scores(times, runs["budget"].to_numpy()),
        targets=np.isfinite(times).mean(axis=0),
        to_close=to_close,
        spent=to_close.fillna(unsolved),
        decoded=np.nan if unknown.all() or (unknown & runs["best"].notna() & ~failed).any() else decoded,
    )


def _losses(runs: pd.DataFrame, minimised: bool) -> np.ndarray:
    """Return the charged gaps. They refer to the record if a run set one and no run was stopped early."""
    problem = runs["problem"]
    record = runs["best"].where(runs["record"]).groupby(problem).transform("max")
    raised = (record > runs["optimum"]) & ~runs["stop_at_optimum"].groupby(problem).transform("any")
    # A gap that is relative to the optimum becomes relative to the record.
    is_relative = (runs["scale"] == success_rule.relative_scale(runs["optimum"])) & (not minimised)
    scale = np.where(is_relative, success_rule.relative_scale(record), runs["scale"])
    gap = runs["gap"].mask(raised, success_rule.gap(runs["best"], record, scale))
    closed = runs["success"] & (~raised | (gap <= runs["tolerance"]))
    closed |= ~runs["has_optimum"] & (gap <= runs["tolerance"])
    return charged_gap(gap, closed, runs["tolerance"])


def _ranks(runs: pd.DataFrame) -> pd.Series:
    """Return each run's rank by gap among the solvers on its draw. Ties share their mean rank.

    The runs of a solver with k seeds count as 1/k of a solver each, so more seeds give no advantage.
    """
    draws = runs.groupby(_DRAW)
    cells = draws.ngroup().to_numpy(), draws.cumcount().to_numpy()
    losses = np.full([index.max(initial=0) + 1 for index in cells], np.nan)
    losses[cells] = runs["log_loss"]
    shares = np.zeros(losses.shape)
    shares[cells] = 1 / runs.groupby([*_DRAW, "solver"])["loss"].transform("size")
    return pd.Series(ranks(losses, shares)[cells] if len(runs) else [], runs.index, float)


def _cells(attempts: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each problem and solver, with its means over seeds and then over draws."""
    cell = ["problem", "solver"]
    totals = attempts.groupby(cell).agg(runs=("run", "size"), failed=("failed", "sum"))
    measures = ["success", "loss", "anytime", "targets", "mean_rank", "closed", "seconds", "decoded", "spent"]
    means = attempts.groupby([*cell, "pair"])[measures].mean().groupby(cell).mean()
    cells = totals.join(means.rename(columns={"loss": "gap"}))
    cells["ert"] = (cells["spent"] / cells["success"]).where(cells["success"] > 0, np.inf)
    return cells.reset_index()


def _best_first(cells: pd.DataFrame, all_cells: pd.DataFrame, measure: Measure, quality: str) -> list[str]:
    """Return the solvers in order of the measure. The column `quality` is among those that order a tie."""
    if cells.empty:
        return sorted(all_cells["solver"].unique(), key=natural_key)
    solvers = cells.groupby("solver")
    means = solvers[["success", "closed", quality, "spent"]].mean().round(12)
    means["score"] = measure.sign * solvers[measure.column].mean().round(12)
    # Evaluations break a tie only among solvers that always get there, so that giving up gains nothing.
    means["spent"] = means["spent"].where(means["closed"] == 1, np.inf)
    ascending = {"score": False, "success": False, quality: True, "spent": True, "solver": True}
    return list(means.sort_values(list(ascending), ascending=list(ascending.values())).index)
