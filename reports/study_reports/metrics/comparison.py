"""The rules of a fair comparison: which runs count, for what, and with which weight."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from study_reports.data import success_rule
from study_reports.data.dataset import BROKEN, FAILED, PROBLEM, Dataset, Glossary
from study_reports.metrics.targets import anytime_scores, hitting_times
from study_reports.statistics.sample import Sample

#: The gap of a run that scored nothing, and the most that any run is charged. The empty set has this
#: gap, while `mis-quadratic` goes so far below zero that one bad run could decide a mean.
WORST_GAP = 1.0
_DRAW = ["problem", "pair"]
_FACTS = ["graph", "family", "task", "landscape", "dimension", "edges"]
_FACTS += ["optimum", "decoded_optimum", "certified"]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The runs of a dataset, with the problems on which the solvers are ranked and their weights."""

    #: Every finished run, skipped ones too, with the number of its `problem`.
    all_runs: pd.DataFrame
    #: The problems by number, each with its `block`. Every solver attempted those that are `ranked`.
    problems: pd.DataFrame
    #: A row for each problem and solver that attempted it, with the means over the draws that all met.
    all_cells: pd.DataFrame
    #: The runs on ranked problems. A solver's `weight`s add up to 1, in equal parts for each problem,
    #: within a problem for each draw, and within a draw for each seed.
    runs: pd.DataFrame
    #: The cells of ranked problems.
    cells: pd.DataFrame
    #: The solvers that attempted anything, best first.
    solvers: list[str]
    #: The solvers that are simple rules, which a real solver should beat.
    baselines: frozenset[str]
    #: The runs that do not count, because another solver lacks their draw.
    unmatched: pd.DataFrame
    glossary: Glossary
    #: The user's own solvers that are ranked, best first. The report leads with them.
    own: list[str]
    on_suite: bool

    @property
    def challengers(self) -> list[str]:
        """The user's own solvers, if they have a rival."""
        return self.own if len(self.own) < len(self.solvers) else []

    @property
    def ranked(self) -> pd.DataFrame:
        return self.problems[self.problems["ranked"]]

    def sample(self, column: str) -> Sample:
        """Return the runs' success, anytime score or loss, arranged for intervals and tests."""
        return self._samples[column]

    @cached_property
    def _samples(self) -> dict[str, Sample]:
        runs = self.runs.sort_values("seed", kind="stable")
        rows = runs.groupby(_DRAW).ngroup().to_numpy()
        solvers = pd.Index(self.solvers).get_indexer(runs["solver"])
        seeds = runs.groupby([rows, solvers]).cumcount().to_numpy()
        blocks = pd.factorize(runs["problem"].map(self.problems["block"]).groupby(rows).first())[0]
        weights = runs["weight"].groupby(rows).sum().to_numpy()
        samples = {}
        for column in ("success", "anytime", "loss"):
            values = np.full((rows.max() + 1, len(self.solvers), seeds.max() + 1), np.nan)
            values[rows, solvers, seeds] = runs[column]
            samples[column] = Sample(self.solvers, values, blocks, weights)
        return samples


def compare(dataset: Dataset) -> Comparison:
    """Find the problems and draws that all solvers attempted, and score and weigh the runs on them."""
    all_runs = dataset.paired_runs()
    all_runs["problem"] = all_runs.groupby(PROBLEM).ngroup()
    variants = all_runs["variant"]
    all_runs["landscape"] = variants.map({name: dataset.glossary.landscape(name) for name in set(variants)})
    problems = all_runs.groupby("problem")[[*PROBLEM, *_FACTS]].first()
    problems["block"] = _blocks(all_runs).groupby(all_runs["problem"]).first()
    # A suite is the same for all: no solver may shrink it by declining what it finds hard.
    attempts = _charged(all_runs[(all_runs["status"] != "skipped") | bool(dataset.suites)], dataset.traces)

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
    solvers = _best_first(cells, all_cells)
    own = set(dataset.roster.own)
    return Comparison(
        all_runs,
        problems,
        all_cells,
        runs.assign(weight=1 / (problems["ranked"].sum() * draws * seeds)),
        cells,
        solvers,
        frozenset(all_runs.loc[all_runs["baseline"], "solver"]),
        attempts[unmatched],
        dataset.glossary,
        [solver for solver in solvers if solver in own] if len(cells) else [],
        bool(dataset.suites),
    )


def charged_gap(gap: ArrayLike, success: ArrayLike, tolerance: ArrayLike) -> np.ndarray:
    """Return the gap, capped at `WORST_GAP`. A success gets 0, as its exact gap depends on stopping."""
    return np.where(success, 0.0, np.fmin(np.maximum(gap, tolerance), WORST_GAP))


def natural_order(name: str) -> list[tuple[str, int]]:
    """Return a key that sorts g7 before g10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,18})", name)]


def _blocks(runs: pd.DataFrame) -> pd.Series:
    """Number the sets of runs linked by block, graph or instance. Folders may name a block differently."""
    links = ["block", "graph", "instance"]
    numbers, before = runs.groupby(links).ngroup(), None
    while before is None or not numbers.equals(before):
        before = numbers
        for link in links:
            numbers = numbers.groupby(runs[link]).transform("min")
    return numbers


def _charged(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Add the measures that the statistics use: loss, anytime score, evaluations and decoded success."""
    failed = runs["status"].isin(FAILED)
    # A failure is charged its whole budget, or crashing early would shorten the expected running time.
    unsolved = runs["evaluations"].mask(failed, runs["budget"])
    decoded = runs["decoded_success"].fillna(False).astype(float).mask(runs["status"].isin(BROKEN), 0.0)
    unknown = runs["decoded_success"].isna()
    loss = _losses(runs)
    return runs.assign(
        failed=failed,
        loss=loss,
        closed=loss == 0,
        anytime=anytime_scores(hitting_times(runs, traces), runs["budget"].to_numpy()),
        spent=runs["evaluations_to_success"].where(runs["success"], unsolved),
        decoded=np.nan if unknown.all() or (unknown & runs["best"].notna() & ~failed).any() else decoded,
        value=runs["best"].fillna(-np.inf),
    )


def _losses(runs: pd.DataFrame) -> np.ndarray:
    """Return the charged gaps. They refer to the record if a run set one and no run was stopped early."""
    problem = runs["problem"]
    record = runs["best"].where(runs["record"]).groupby(problem).transform("max")
    raised = (record > runs["optimum"]) & ~runs["stop_at_optimum"].groupby(problem).transform("any")
    gap = runs["gap"].mask(raised, success_rule.gap(runs["best"], record))
    closed = runs["success"] & (~raised | (gap <= runs["tolerance"]))
    return charged_gap(gap, closed, runs["tolerance"])


def _cells(attempts: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each problem and solver, with its means over seeds and then over draws."""
    cell = ["problem", "solver"]
    totals = attempts.groupby(cell).agg(
        runs=("run", "size"),
        successes=("success", "sum"),
        failed=("failed", "sum"),
        median_best=("value", "median"),
    )
    measures = ["success", "loss", "anytime", "closed", "seconds", "decoded", "spent"]
    means = attempts.groupby([*cell, "pair"])[measures].mean().groupby(cell).mean()
    cells = totals.join(means.rename(columns={"loss": "gap"}))
    cells["ert"] = (cells["spent"] / cells["success"]).where(cells["successes"] > 0, np.inf)
    return cells.reset_index()


def _best_first(cells: pd.DataFrame, all_cells: pd.DataFrame) -> list[str]:
    if cells.empty:
        return sorted(all_cells["solver"].unique(), key=natural_order)
    means = cells.groupby("solver")[["success", "gap", "spent"]].mean().round(12)
    # Evaluations break a tie only among solvers that succeed, so that giving up early gains nothing.
    means["spent"] = means["spent"].where(means["success"] == 1, 0.0)
    return list(
        means.sort_values(["success", "gap", "spent", "solver"], ascending=[False, True, True, True]).index
    )
