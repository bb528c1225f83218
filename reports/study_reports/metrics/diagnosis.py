"""Find, from its runs, the mistakes that make a solver's result misleading, each with its remedy."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from study_reports.data.dataset import BROKEN, FAILED, PROBLEM, Dataset
from study_reports.data.symptoms import OUTSIDE, SYMPTOMS
from study_reports.data.traces import Traces
from study_reports.wording import percent, plural, shortened

#: The kinds of diagnosis, the most serious first.
KINDS = ("failed", "unscored", "outside", "maximises", "unevaluated", "identical", "unused", "unpolished")
#: A kind, a cause that continues a sentence after the solver's label, and a remedy.
_Fault = tuple[str, str, str]
_LONGEST_MESSAGE = 200
#: Decoding alone proves little: even random search's best point decodes to an optimum in half of the runs.
_CLOSE_GAP = 0.05
_EVALUATE = "Only points passed to the objective score, so evaluate the answer before returning it."


@dataclass(frozen=True)
class Diagnosis:
    """One thing that went wrong with one solver."""

    solver: str
    kind: str
    #: Whether every run of the solver failed or never scored, so that a place would mean nothing.
    unplaced: bool
    #: A sentence that begins with the solver's label.
    cause: str
    #: A sentence, or nothing if the cause is the message of a failed run.
    remedy: str
    #: The folder and number of a run to replay, for the kinds "failed" and "unscored".
    example: tuple[str, int] | None = None

    @property
    def text(self) -> str:
        return f"{self.cause} {self.remedy}".strip()


def diagnoses(dataset: Dataset) -> list[Diagnosis]:
    """Return what went wrong with each solver, the most serious first.

    For a built-in solver only failed runs are reported, since all else is its design.
    """
    runs = dataset.typed_runs()
    built_in = runs["solver_id"].isin(frozenset().union(*(setup.built_in for setup in dataset.setups)))
    suspects = runs.loc[~built_in | runs["status"].isin(FAILED), "solver"]
    found = []
    for solver, own in runs[runs["solver"].isin(suspects)].groupby("solver", sort=False):
        attempted = own[own["status"] != "skipped"]
        unplaced = bool((attempted["best"].isna() | attempted["status"].isin(BROKEN)).all())
        failed, sound = (attempted[attempted["status"].isin(FAILED) == bad] for bad in (True, False))
        if len(failed):
            found.append(_failed(str(solver), failed, len(attempted), unplaced))
        if built_in[own.index].all():
            continue
        box = _box_remedy(dataset, str(solver))
        unscored = sound[sound["best"].isna()] if len(attempted) else own
        # A few runs without a feasible point are a result, not a mistake.
        if len(unscored) and (unplaced or unscored["violation"].isna().any()):
            found.append(_unscored(str(solver), unscored, len(own), unplaced, box))
        if not unplaced and len(scored := attempted[attempted["best"].notna()]):
            # On ripples and plateaus a local search stops too, so polishing is no remedy there.
            smooth = scored[~scored["variant"].map(dataset.glossary.is_rough).astype(bool)]
            faults = list(_mistakes(scored, dataset.traces, box)) or list(_unpolished(smooth, len(scored)))
            found += [
                Diagnosis(str(solver), kind, False, f"{solver} {cause}.", remedy)
                for kind, cause, remedy in faults
            ]
    return sorted(found, key=lambda each: (not each.unplaced, KINDS.index(each.kind)))


def _box_remedy(dataset: Dataset, solver: str) -> str:
    """Return the remedy for points outside the box. The solver's description has its box, unless [0, 1]."""
    found = re.search(r"; box = (\[.*?\])", "".join(each.solvers.get(solver, "") for each in dataset.setups))
    box = re.sub(r"\.0\b", "", found[1]) if found else "[0, 1]"
    return f"Its box is {box}. In its entry set box = [low, high] if it expects another, or clip = true."


def _count(runs: int, total: int) -> str:
    if runs < total:
        return f"{runs:,} of {plural(total, 'run')}"
    return f"all {total:,} runs" if total > 1 else "its only run"


def _share_with(runs: pd.DataFrame, symptom: str) -> float:
    return float(runs["message"].str.contains(SYMPTOMS[symptom], regex=False).mean())


def _share_outside(runs: pd.DataFrame) -> float:
    """Return the mean share of a run's evaluations that were spent outside the box."""
    counts = runs["message"].str.extract(rf"(\d+) {OUTSIDE}")[0].astype(float).fillna(0)
    return float((counts / runs["evaluations"].clip(lower=1)).clip(upper=1).mean())


def _failed(solver: str, failed: pd.DataFrame, total: int, unplaced: bool) -> Diagnosis:
    """Describe the failed runs by their most frequent message. Messages that differ in numbers are one."""
    patterns = failed["message"].str.replace(r"\d+", "", regex=True)
    run = failed[patterns == patterns.value_counts().idxmax()].iloc[0]
    verb = "timed out" if (failed["status"] == "timeout").all() else "failed"
    message = shortened(run["message"], _LONGEST_MESSAGE).rstrip(".") or run["status"]
    cause = f"{solver} {verb} in {_count(len(failed), total)}{', most often' * (patterns.nunique() > 1)}"
    example = run["folder"], int(run["folder_run"])
    return Diagnosis(solver, "failed", unplaced, f"{cause}: {message}.", "", example)


def _unscored(solver: str, runs: pd.DataFrame, total: int, unplaced: bool, box: str) -> Diagnosis:
    """Describe the runs that ended normally without a best value."""
    run = runs.iloc[0]
    if run["status"] == "skipped":
        reason, remedy = f"it was skipped, because {shortened(run['message'], _LONGEST_MESSAGE)}", ""
    elif _share_with(runs, "generator"):
        reason, remedy = "it is a generator, and evaluated nothing", "Remove `yield`, or loop over it."
    elif runs["violation"].notna().all():
        reason, remedy = "no point was feasible", "Pass objective.constraints to the method."
    elif _share_outside(runs):
        reason, remedy = "its points were outside the box or not numbers", box
    else:
        reason, remedy = "it evaluated no point", _EVALUATE
    cause = f"{solver} scored nothing in {_count(len(runs), total)}: {reason.rstrip('.')}."
    return Diagnosis(solver, "unscored", unplaced, cause, remedy, (run["folder"], int(run["folder_run"])))


def _mistakes(runs: pd.DataFrame, traces: pd.DataFrame, box: str) -> Iterator[_Fault]:
    """Yield the mistakes that show in the runs that scored."""
    if (outside := _share_outside(runs)) >= 0.1:
        yield "outside", f"spent {percent(outside, 0)}% of its evaluations outside the box", box
    if (share := _share_with(runs, "maximises")) >= 0.5:
        cause = f"seems to maximise: in {percent(share, 0)}% of its runs it moved towards larger values"
        yield "maximises", cause, "The objective is to be minimised."
    if (share := _share_with(runs, "unevaluated")) >= 0.2:
        cause = f"returned a better point than any that it evaluated in {percent(share, 0)}% of its runs"
        yield "unevaluated", cause, _EVALUATE
    if _seeds_agree(runs, traces):
        remedy = "Remove its fixed seed, or declare it deterministic if it uses no randomness."
        yield "identical", "gave identical runs for different seeds, so they are not independent", remedy
    elif _share_with(runs, "repeats") >= 0.5:
        remedy = "Remove its fixed seed, or let it take a start x0. Otherwise set restart = false."
        yield "identical", "repeated the same search at every restart", remedy
    unsolved = runs[~runs["success"]]
    unused = (1 - unsolved["evaluations"] / unsolved["budget"]).where(unsolved["status"] == "converged", 0.0)
    if unused.mean() >= 0.5:
        cause = f"left {percent(unused.mean(), 0)}% of the budget unused in the runs that it did not solve"
        inf = unsolved["message"].str.contains("first `inf`", regex=False).mean() >= 0.5
        remedy = "It ends on the value `inf`: set clip = true" if inf else "Set restart = true"
        yield "unused", cause, f"{remedy} in its entry."


def _seeds_agree(runs: pd.DataFrame, traces: pd.DataFrame) -> bool:
    """Return whether the seeds gave the same improvements on nearly every function that has several."""
    runs = runs[runs.duplicated([*PROBLEM, "draw"], keep=False)]
    found = Traces(traces, runs["run"])
    runs = runs.assign(
        steps=found.stop - found.start, first=found.best[found.start], last=found.evaluations[found.stop - 1]
    )
    # Different runs may share a fixed first point that none of them improves on.
    groups = runs[runs["steps"] > 1].groupby([*PROBLEM, "draw"])
    distinct = groups[["steps", "first", "last", "best", "evaluations"]].nunique().max(axis=1)
    return bool((distinct[groups.size() > 1] == 1).mean() >= 0.9)


def _unpolished(runs: pd.DataFrame, total: int) -> Iterator[_Fault]:
    close = runs["decoded_success"].fillna(False) & (runs["gap"] <= _CLOSE_GAP)
    decoded, solved = close.mean(), runs["success"].mean()
    if len(runs) and decoded >= max(solved + 0.25, 2 * solved) and (decoded - solved) * len(runs) > 2.5:
        where = " on smooth functions" * (len(runs) < total)
        yield (
            "unpolished",
            f"does not polish: in {percent(decoded, 0)}% of its runs{where} the best point is nearly "
            "optimal and decodes to an optimal solution, but only "
            f"{percent(solved, 0)}% reach the optimal value",
            "End with a local search, or let its steps shrink further.",
        )
