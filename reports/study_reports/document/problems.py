"""The sentences on what went wrong: the mistakes of solvers, and unfinished or skipped runs."""

from collections.abc import Iterator

import pandas as pd

from study_reports.data.dataset import PROBLEM, problem_name
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.diagnosis import Diagnosis
from study_reports.wording import listed, plural, shortened


def problems(analysis: Analysis, whole_paths: bool) -> Iterator[str]:
    """Yield what a reader must know before any ranking."""
    for setup in analysis.unfinished:
        whose = f"the rival {listed(setup.solvers, 3)}" if setup.rival else setup.name
        yield (
            f"This report is partial: {setup.finished:,} of the {plural(setup.planned, 'run')} of {whose} "
            "have finished. The places rest only on the functions that all solvers finished, which need not "
            "be typical."
        )
    yield from _disproved(analysis)
    yield from _of_solvers(analysis, _users_solvers(analysis), whole_paths)


def rivals_problems(analysis: Analysis, whole_paths: bool) -> Iterator[str]:
    """Yield what went wrong with the rivals on a suite, and the runs that found no feasible point."""
    yield from _of_solvers(
        analysis, set(analysis.comparison.all_runs["solver"]) - _users_solvers(analysis), whole_paths
    )
    counts = analysis.infeasible.groupby("solver")["runs"].sum().sort_values(ascending=False, kind="stable")
    if len(counts):
        who = listed(f"{solver}: {count:,}" for solver, count in counts.items())
        yield f"{plural(counts.sum(), 'run')} found no point within the constraints, so never scored ({who})."


def _users_solvers(analysis: Analysis) -> set[str]:
    """Return the solvers that the user ran: on a suite the user's own, and in a campaign all."""
    comparison = analysis.comparison
    return set(analysis.dataset.roster.own if comparison.on_suite else comparison.all_runs["solver"])


def _of_solvers(analysis: Analysis, solvers: set[str], whole_paths: bool) -> Iterator[str]:
    """Yield the diagnoses of these solvers, each mistake once, and the problems that they declined."""
    alike: dict[tuple[str, bool, str], list[Diagnosis]] = {}
    for each in analysis.diagnoses:
        if each.solver in solvers:
            key = each.kind, each.unplaced, each.remedy or each.cause.removeprefix(each.solver)
            alike.setdefault(key, []).append(each)
    for first, *others in alike.values():
        names = listed((each.solver for each in others), 4)
        same = f"{names} {'have' if others[1:] else 'has'} the same problem." if others else ""
        text = " ".join(filter(None, [first.cause, same, first.remedy]))
        yield (
            f"{text}\n{analysis.dataset.replay_command(first.example, whole_paths)}"
            if first.example
            else text
        )
    runs = analysis.comparison.runs
    declined = runs[(runs["status"] == "skipped") & runs["solver"].isin(solvers - analysis.unplaced)]
    for solver, own in declined.groupby("solver"):
        yield (
            f"{solver} declined {plural(own['problem'].nunique(), 'problem')} ({_reason(own)}). On a suite, "
            "a problem that a solver declines counts as unsolved, with the worst gap."
        )


def _reason(skipped: pd.DataFrame) -> str:
    return shortened(skipped["message"].iloc[0], 100).rstrip(".") or "no reason given"


def _disproved(analysis: Analysis) -> Iterator[str]:
    disproved = analysis.comparison.problems.query("disproved")
    if len(disproved):
        names = listed(problem_name(*row) for row in disproved[PROBLEM].to_numpy())
        yield (
            f"A run beat the optimum of {names}. That optimum or the function is wrong, so the "
            f"comparison leaves out {plural(len(disproved), 'problem')}."
        )


def skips(analysis: Analysis) -> Iterator[str]:
    """Yield why solvers skipped runs of a campaign. On a suite, `problems` says so."""
    if analysis.comparison.on_suite:
        return
    runs = analysis.comparison.all_runs
    skipped = runs[(runs["status"] == "skipped") & ~runs["solver"].isin(analysis.unplaced)]
    for solver, own in skipped.groupby("solver"):
        yield f"{solver} skipped {plural(len(own), 'run')}: {_reason(own)}."
