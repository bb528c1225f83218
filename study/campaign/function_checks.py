"""Before any run, evaluate each function of the user's at a few points, in two new processes.

This finds a function that is random, a wrong gradient, and stored runs that belong to other data.
"""

import json
import math
import pickle
import sqlite3
from collections.abc import Iterator, Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event
from typing import NamedTuple

from study.campaign.jobs import job_of, pickled_builder
from study.errors import InputError
from study.execution.jobs import Job, unpack_point, unpack_trace
from study.execution.supervisor import Supervisor
from study.execution.worker.environment import this_machine
from study.execution.worker.probe import Probe
from study.plan import Plan, PlannedRun
from study.problems.protocol import Description
from study.problems.sources import OWN_SOURCE
from study_reports.data.success_rule import tie_width

_SCORED_RUNS = """
SELECT key, details.description, environments.description, best, point, trace
FROM results JOIN details ON result = results.id JOIN environments ON environments.id = environment
WHERE NOT retired AND best IS NOT NULL ORDER BY results.id
"""
_AMPLE_BUDGET = 10**9
_TINY = 1e-12
#: The values that a probe logged, by name.
_Log = dict[str, list[float]]


class _Stored(NamedTuple):
    key: str
    function_id: str
    title: str
    machine: str
    value: float
    point: bytes
    trace: bytes

    @property
    def negligible(self) -> float:
        """A change of its value that an inner iteration of the function may cause."""
        values = unpack_trace(self.trace)["best"]
        return 100 * float(tie_width(self.value, values[-1] - values[0]))


def check_own_functions(store: sqlite3.Connection, plan: Plan, usable: Set[str]) -> dict[str, set[str]]:
    """Refuse a faulty function. For each whose values have changed, return a sentence and its runs' keys."""
    functions: dict[str, list[PlannedRun]] = {}
    for run in plan.runs:
        description = run.problem.description
        if description.source == OWN_SOURCE:
            # The titles of one function differ only in their last word, the round.
            functions.setdefault(description.title.rpartition(" ")[0], []).append(run)
    if not functions:
        return {}
    stored = [run for run in _stored_runs(store) if run.key in usable]
    samples = {title: _oldest_and_newest(stored, runs) for title, runs in functions.items()}
    logs = _in_two_processes([_probe(runs[0], plan, samples[title]) for title, runs in functions.items()])

    outdated: dict[str, set[str]] = {}
    for (title, runs), log, other_log in zip(functions.items(), *logs, strict=True):
        description = runs[0].problem.description
        sample = samples[title]
        # A best value may be near 0, where only an absolute difference has a meaning.
        negligible = max((run.negligible for run in sample), default=_TINY)
        _refuse_noise(description.instance, log, other_log, negligible)
        _refuse_wrong_gradient(description, log)
        if both := _difference([run.value for run in sample], log.get("value", []), negligible):
            reason = f"Runs on {description.instance} are repeated, because one point has given {both}."
            outdated[reason] = {run.key for run in stored if run.title.startswith(title)}
    return outdated


def _stored_runs(store: sqlite3.Connection) -> Iterator[_Stored]:
    for key, description, environment, best, point, trace in store.execute(_SCORED_RUNS):
        about = json.loads(description)
        machine = json.loads(environment).get("machine", "")
        names = about.get("function_id", ""), about.get("problem", "")
        yield _Stored(key, *names, machine, -best, point, trace)


def _oldest_and_newest(stored: Sequence[_Stored], planned: Sequence[PlannedRun]) -> list[_Stored]:
    """Return up to two runs from this machine. Another one may round differently."""
    ids = {run.problem.description.id for run in planned}
    machine = this_machine()
    own = [run for run in stored if run.function_id in ids and run.machine == machine]
    return own[:1] + own[1:][-1:]


def _probe(run: PlannedRun, plan: Plan, sample: Sequence[_Stored]) -> Job:
    description = run.problem.description
    points = tuple(tuple(unpack_point(each.point).tolist()) for each in sample)
    probe = Probe(points, checks_gradient=not sample and description.code.function.gradient is not None)
    return job_of(run, plan)._replace(
        problem=pickled_builder(description),
        solver_id=f"probe of {description.id}",
        solver=pickle.dumps(probe),
        budget=_AMPLE_BUDGET,
        target=math.inf,
    )


def _in_two_processes(jobs: Sequence[Job]) -> list[list[_Log]]:
    """Return the logs of the jobs in each process. A function that fails is left to its runs."""
    stopping = Event()

    def logs(_: int) -> list[_Log]:
        with closing(Supervisor()) as supervisor:
            logged = [json.loads(supervisor.attempt(job, stopping.is_set).logged or "{}") for job in jobs]
        return [{name: [value for _, value in pairs] for name, pairs in each.items()} for each in logged]

    with ThreadPoolExecutor(2) as threads:
        try:
            return list(threads.map(logs, range(2)))
        finally:
            stopping.set()


def _refuse_noise(name: str, log: _Log, other_log: _Log, negligible: float) -> None:
    values = log.get("value", [])
    if both := _difference(values, log.get("again", []), negligible):
        raise InputError(
            f"The function {name} gave {both} in two calls at the same point. Solvers can be compared only "
            "on a function without noise. Draw any random numbers once, outside the function."
        )
    if both := _difference(values, other_log.get("value", []), negligible):
        raise InputError(
            f"The function {name} gave {both} at the same point in two processes. Solvers can be compared "
            "only on a fixed function. Seed the random numbers of its data, as in default_rng(1)."
        )


def _refuse_wrong_gradient(description: Description, log: _Log) -> None:
    if "variable" in log:
        variable = int(log["variable"][0])
        lower, upper = description.arguments["bounds"][variable]
        stated, slope = (log[name][0] / (upper - lower) for name in ("stated", "slope"))
        raise InputError(
            f"The gradient of {description.instance} does not match the function. At a random point it gives "
            f"{stated:.4g} for x[{variable}], but the values have the slope {slope:.4g}. Correct the "
            "gradient, or leave it out to use finite differences."
        )


def _difference(first: Sequence[float], second: Sequence[float], negligible: float) -> str:
    """Return in words the first two values that differ more than the sums of several threads may, or ""."""
    for one, other in zip(first, second, strict=False):
        if not math.isclose(one, other, rel_tol=1e-6, abs_tol=negligible):
            return f"{one:.9g} and {other:.9g}"
    return ""
