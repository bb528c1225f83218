"""Send a probe to each function of the user's, and compare the values that it logs."""

import json
import math
import pickle
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

from study.campaign.jobs import job_of, pickled_builder
from study.execution.jobs import Job
from study.execution.supervisor import Supervisor
from study.execution.worker.probe import Probe
from study.plan import Plan, PlannedRun
from study.problems.sources import OWN_SOURCE

_AMPLE_BUDGET = 10**9
#: The values that a probe logged, by name. A function that fails logs fewer, and is left to its runs.
Log = dict[str, list[float]]


def runs_by_function(plan: Plan) -> dict[str, list[PlannedRun]]:
    """Return the runs on each function of the user's, by the words with which their titles begin."""
    functions: dict[str, list[PlannedRun]] = {}
    for run in plan.runs:
        description = run.problem.description
        if description.source == OWN_SOURCE:
            without_round = description.title.rpartition(" ")[0]
            functions.setdefault(without_round, []).append(run)
    return functions


def probe_job(probe: Probe, run: PlannedRun, plan: Plan) -> Job:
    """Return the job in which the probe takes the place of a run's solver."""
    description = run.problem.description
    return job_of(run, plan)._replace(
        problem=pickled_builder(description),
        solver_id=f"probe of {description.id}",
        solver=pickle.dumps(probe),
        budget=_AMPLE_BUDGET,
        target=math.inf,
    )


def logs_of(jobs: Sequence[Job], processes: int) -> list[list[Log]]:
    """Run all jobs in each of several new processes, and return the logs of each process."""
    stopping = Event()

    def logs(_: int) -> list[Log]:
        with closing(Supervisor()) as supervisor:
            logged = [json.loads(supervisor.attempt(job, stopping.is_set).logged or "{}") for job in jobs]
        return [{name: [value for _, value in pairs] for name, pairs in each.items()} for each in logged]

    with ThreadPoolExecutor(processes) as threads:
        try:
            return list(threads.map(logs, range(processes)))
        finally:
            stopping.set()


def difference(first: Sequence[float], second: Sequence[float], negligible: float = 1e-12) -> str:
    """Return the first pair of values that differ, as text, or "" if there is none.

    Small differences are ignored, because a function with several threads may round differently in each call.
    """
    for one, other in zip(first, second, strict=False):
        if not math.isclose(one, other, rel_tol=1e-6, abs_tol=negligible):
            return f"{one:.9g} and {other:.9g}"
    return ""
