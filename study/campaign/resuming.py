"""Decide which stored runs a command can use, so that its answer is the one that a new folder would give."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from study.campaign.options import RunOptions
from study.campaign.own_functions.changes import outdated_runs
from study.plan import Plan
from study.solvers.record import SolverRecord
from study.store.reader import StoredRun, stored_runs
from study_reports.statuses import BROKEN
from study_reports.wording import listed


class Resumption(NamedTuple):
    #: The keys of the runs that need not be repeated.
    usable: set[str]
    #: The keys of the runs that must not be reported any longer, even if the command is interrupted.
    retired: set[str]
    #: Sentences on why runs are repeated.
    reasons: list[str]


def resumption(store: sqlite3.Connection, plan: Plan, options: RunOptions) -> Resumption:
    """Sort the stored runs. Those outside the plan are sorted too, since a later plan may have them."""
    stored = stored_runs(store)
    reasons = list(_changed_solvers(store, plan, stored))

    rerun = {solver.id for solver in options.solvers_to_rerun(plan.solvers)}
    retired = {key for key, run in stored.items() if run.solver_id in rerun}
    retired |= {run.key for run in plan.runs if run.solver.id in rerun and run.key in stored}

    keys_by_files: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, run in stored.items():
        keys_by_files[run.solver_id][run.files].append(key)
    readers: dict[str, list[SolverRecord]] = defaultdict(list)
    for solver in plan.solvers:
        for files, keys in keys_by_files[solver.id].items():
            for name in solver.changed_files(json.loads(files)):
                retired.update(keys)
                readers[name].append(solver)
    if readers:
        labels = dict.fromkeys(solver.label for solvers in readers.values() for solver in solvers)
        reasons.append(f"Runs of {listed(labels)} are repeated, because of a change to {listed(readers)}.")

    usable = {key for key, run in stored.items() if _is_usable(run, plan.time_limit, options.retry_failed)}
    for reason, outdated in outdated_runs(store, plan, usable - retired):
        retired |= outdated
        reasons.append(reason)
    return Resumption(usable - retired, retired, reasons)


def _is_usable(run: StoredRun, time_limit: float | None, retry_failed: bool) -> bool:
    """Return whether a stored run is a valid result under this time limit."""
    if run.status in BROKEN:
        return False  # The cause may have been outside the solver, and may be gone.
    if run.status == "timeout":
        return run.time_limit == time_limit and not retry_failed
    return time_limit in (None, run.time_limit) or (run.seconds or 0.0) <= time_limit


def _changed_solvers(store: sqlite3.Connection, plan: Plan, stored: Mapping[str, StoredRun]) -> Iterator[str]:
    """Yield a sentence for each built-in solver whose behaviour a release has changed since it ran here."""
    query = "SELECT label, solver_id, entry FROM solvers WHERE built_in != ''"
    former = {label: (solver_id, json.loads(entry)) for label, solver_id, entry in store.execute(query)}
    for solver in plan.solvers:
        former_id, former_entry = former.get(solver.label, (solver.id, None))
        if former_id != solver.id and former_entry == solver.entry:
            count = sum(run.solver_id == former_id for run in stored.values())
            yield (
                f"{solver.label} has changed, so its stored runs ({count:,}) are repeated. "
                "The changelog says how."
            )
