"""Find, from its runs, the mistakes that make a solver's result misleading, each with its remedy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from study_reports.data.dataset import PROBLEM_KEY, Dataset
from study_reports.diagnosis.repetition import always_the_same
from study_reports.statuses import BROKEN, FAILED
from study_reports.wording import percent, plural, shortened

#: The kinds of diagnosis, the most serious first.
KINDS = (
    *("other-code", "unit-cube", "other-box", "function", "failed", "unscored", "nan", "outside"),
    *("maximises", "unevaluated", "identical", "unused", "unpolished"),
)
#: A kind, a cause that continues a sentence after the solver's label, and a remedy.
_Fault = tuple[str, str, str]
_LONGEST_MESSAGE = 200
#: Decoding alone proves little: even random search's best point decodes to an optimum in half of the runs.
_CLOSE_GAP = 0.05
_EVALUATE = "Only points passed to the objective score, so evaluate the answer before returning it."
MEND_FUNCTION = (
    "The fault is the function's, not a solver's. The failed runs ended early, so they do not show which "
    "solver is better. Let the function return NaN where it has no value."
)


@dataclass(frozen=True)
class Diagnosis:
    """One thing that went wrong with one solver."""

    solver: str
    kind: str
    #: Whether every run of the solver failed or never scored, so that a place would mean nothing.
    unplaced: bool
    #: A sentence that begins with the solver's label, unless the user's function is at fault.
    cause: str
    #: A sentence, or nothing if the cause is the message of a failed run.
    remedy: str
    #: A run to replay, as a row of `typed_runs`, for the kinds "failed" and "unscored".
    example: Mapping[str, Any] | None = None

    @property
    def text(self) -> str:
        return f"{self.cause} {self.remedy}".strip()


def diagnoses(dataset: Dataset) -> list[Diagnosis]:
    """Return what went wrong with each solver, the most serious first.

    For a built-in solver only failed runs are reported, since all else is its design.
    """
    runs = dataset.typed_runs()
    built_in = ~runs["solver"].isin([label for setup in dataset.setups for label in setup.user_code])
    suspects = runs.loc[~built_in | runs["status"].isin(FAILED), "solver"]
    found = list(_other_code(dataset, runs))
    of_function = failures_of_functions(dataset, runs)
    for solver, own in runs[runs["solver"].isin(suspects)].groupby("solver", sort=False):
        attempted = own[own["status"] != "skipped"]
        by_function = of_function[attempted.index]
        unplaced = bool((attempted["best"].isna() | (attempted["status"].isin(BROKEN) & ~by_function)).all())
        failed = attempted[attempted["status"].isin(FAILED)]
        sound = attempted.drop(failed.index)
        for function in attempted.loc[by_function, "instance"].unique():
            on_it = runs["instance"] == function
            cause = _failed(f"The function {function}", runs[on_it & of_function], on_it.sum(), unplaced)
            found.append(replace(cause, solver=str(solver), kind="function", remedy=MEND_FUNCTION))
        if len(failed := failed[~by_function[failed.index]]):
            found.append(_failed(str(solver), failed, len(attempted), unplaced))
        if built_in[own.index].all():
            continue
        unscored = sound[sound["best"].isna()] if len(attempted) else own
        # A few runs without a feasible point are a result, not a mistake.
        if len(unscored) and (unplaced or unscored["violation"].isna().any()):
            found.append(_unscored(str(solver), unscored, len(own), unplaced))
        if not unplaced and len(scored := attempted[attempted["best"].notna()]):
            # On ripples and plateaus a local search stops too, so polishing is no remedy there.
            smooth = scored[~scored["variant"].map(dataset.glossary.is_rough).astype(bool)]
            faults = list(_mistakes(scored, dataset.traces)) or list(_unpolished(smooth, len(scored)))
            found += [
                Diagnosis(str(solver), kind, False, f"{solver} {cause}.", remedy)
                for kind, cause, remedy in faults
            ]
    return sorted(found, key=lambda each: (each.kind != KINDS[0], not each.unplaced, KINDS.index(each.kind)))


def failures_of_functions(dataset: Dataset, runs: pd.DataFrame) -> pd.Series:
    """Return which runs failed by the fault of the user's own function.

    That is so if a built-in solver and another solver failed on it alike, or if all its runs failed.
    """
    broken = runs["status"].isin(BROKEN) & (dataset.glossary.source == "function")
    if not broken.any():
        return broken
    built_in = runs["solver"].isin([label for label, facts in dataset.solvers.items() if facts.built_in])
    alike = runs.assign(built_in=built_in).groupby(["instance", _patterns(runs["message"])])
    shared = (alike["solver"].transform("nunique") > 1) & alike["built_in"].transform("any")
    return broken & (shared | broken.groupby(runs["instance"]).transform("all"))


def _patterns(messages: pd.Series) -> pd.Series:
    """Return the messages without their numbers."""
    return messages.str.replace(r"-?\d+(\.\d+)?(e[-+]\d+)?", "", regex=True)


def _other_code(dataset: Dataset, runs: pd.DataFrame) -> Iterator[Diagnosis]:
    """Yield the solvers on fresh draws that are not the solver of the same label in another folder."""
    for setup in dataset.setups:
        for solver_id in setup.other_code:
            own = runs[(runs["solver_id"] == solver_id) & (runs["folder"] == setup.folder)]
            for solver in own["solver"].unique():
                cause = (
                    f"{solver} has other code or options than the solver of the same name on the other "
                    "draws, so a difference need not come from the draws."
                )
                yield Diagnosis(solver, "other-code", False, cause, "Run the same code in both folders.")


def _box_remedy(runs: pd.DataFrame) -> str:
    box = runs["box"].max()  # It is empty in a run without symptoms.
    return f"Its box is {box}. In its entry set box = [low, high] if it expects another, or clip = true."


def _nan_remedy(runs: pd.DataFrame) -> str:
    """Return the remedy for points with NaN. One infinite value is enough to turn a mean into NaN."""
    if (runs.loc[runs["nan_share"] > 0, "outside_share"] > 0).mean() >= 0.9:
        return (
            "It left the box, where the objective is infinite, and arithmetic on infinity gives NaN. "
            "Set clip = true in its entry."
        )
    return "Look for a division by zero, an overflow, or infinity minus infinity."


def _count(runs: int, total: int) -> str:
    if runs < total:
        return f"{runs:,} of {plural(total, 'run')}"
    return f"all {total:,} runs" if total > 1 else "its only run"


def _share_with(runs: pd.DataFrame, symptom: str) -> float:
    return float(runs["symptoms"].map(lambda names: symptom in names.split()).mean())


def _failed(solver: str, failed: pd.DataFrame, total: int, unplaced: bool) -> Diagnosis:
    """Describe the failed runs by their most frequent message. Messages that differ in numbers are one."""
    patterns = _patterns(failed["message"])
    run = failed[patterns == patterns.value_counts().idxmax()].iloc[0]
    verb = "timed out" if (failed["status"] == "timeout").all() else "failed"
    message = shortened(run["message"], _LONGEST_MESSAGE).rstrip(".") or run["status"]
    cause = (
        f"{solver} {verb} in {_count(len(failed), total)}{', most often' if patterns.nunique() > 1 else ''}"
    )
    return Diagnosis(solver, "failed", unplaced, f"{cause}: {message}.", "", run.to_dict())


def _unscored(solver: str, runs: pd.DataFrame, total: int, unplaced: bool) -> Diagnosis:
    """Describe the runs that ended normally without a best value."""
    run = runs.iloc[0]
    if run["status"] == "skipped":
        reason = f"it was skipped, because {shortened(run['message'], _LONGEST_MESSAGE)}"
        remedy = ""
    elif _share_with(runs, "generator"):
        reason = "it is a generator, and evaluated nothing"
        remedy = "Remove `yield`, or loop over it."
    elif runs["violation"].notna().all():
        reason = "no point was feasible"
        remedy = "Pass objective.constraints to the method."
    elif runs["nan_share"].mean() > max(runs["outside_share"].mean(), 0.5):
        reason = "its points had NaN in them"
        remedy = _nan_remedy(runs)
    elif runs["outside_share"].any():
        reason = "its points were outside the box"
        remedy = _box_remedy(runs)
    elif (runs["evaluations"] == runs["budget"]).all():
        reason = "the budget ended before any point scored"
        remedy = "Gradients and infeasible points never score."
    else:
        reason = "it evaluated no point"
        remedy = _EVALUATE
    cause = f"{solver} scored nothing in {_count(len(runs), total)}: {reason.rstrip('.')}."
    return Diagnosis(solver, "unscored", unplaced, cause, remedy, run.to_dict())


def _mistakes(runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[_Fault]:
    """Yield the mistakes that show in the runs that scored."""
    box = runs["box"].max()
    if _share_with(runs, "unit-cube") >= 0.5:
        yield "unit-cube", f"never left [0, 1], a corner of its box {box}", "Set box = [0, 1] in its entry."
    if _share_with(runs, "other-box") >= 0.5:
        cause = f"began far outside its box {box}, where its points were clipped"
        yield "other-box", cause, "In its entry set box = [low, high] to the box that it expects."
    if (share := runs["nan_share"].mean()) >= 0.1:
        yield "nan", f"spent {percent(share, 0)}% of its evaluations on points with NaN", _nan_remedy(runs)
    elif (share := runs["outside_share"].mean()) >= 0.1:
        yield "outside", f"spent {percent(share, 0)}% of its evaluations outside the box", _box_remedy(runs)
    if (share := _share_with(runs, "maximises")) >= 0.5:
        cause = f"seems to maximise: in {percent(share, 0)}% of its runs it moved towards larger values"
        yield "maximises", cause, "The objective is to be minimised."
    if (share := _share_with(runs, "unevaluated")) >= 0.2:
        cause = f"returned a better point than any that it evaluated in {percent(share, 0)}% of its runs"
        yield "unevaluated", cause, _EVALUATE
    if always_the_same(runs, traces, [*PROBLEM_KEY, "draw"]):
        remedy = "Remove its fixed seed, or declare it deterministic if it uses no randomness."
        yield "identical", "gave identical runs for different seeds, so they are not independent", remedy
    elif _share_with(runs, "repeats") >= 0.5:
        remedy = "Remove its fixed seed, or let it take a start x0. Otherwise set restart = false."
        yield "identical", "repeated the same search at every restart", remedy
    unsolved = runs[~runs["success"]]
    unused = (1 - unsolved["evaluations"] / unsolved["budget"]).where(unsolved["status"] == "converged", 0.0)
    if unused.mean() >= 0.5:
        cause = f"left {percent(unused.mean(), 0)}% of the budget unused in the runs that it did not solve"
        inf = _share_with(unsolved, "ends-on-inf") >= 0.5
        remedy = "It ends on the value `inf`: set clip = true" if inf else "Set restart = true"
        yield "unused", cause, f"{remedy} in its entry."


def _unpolished(runs: pd.DataFrame, total: int) -> Iterator[_Fault]:
    close = runs["decoded_success"].fillna(False) & (runs["gap"] <= _CLOSE_GAP)
    decoded = close.mean()
    solved = runs["success"].mean()
    if len(runs) and decoded >= max(solved + 0.25, 2 * solved) and (decoded - solved) * len(runs) > 2.5:
        where = " on smooth functions" if len(runs) < total else ""
        yield (
            "unpolished",
            f"does not polish: in {percent(decoded, 0)}% of its runs{where} the best point is nearly "
            "optimal and decodes to an optimal solution, but only "
            f"{percent(solved, 0)}% reach the optimal value",
            "End with a local search, or let its steps shrink further.",
        )
