"""Find the functions that no longer give their stored values.

This notices a change to data that we cannot watch, such as a database or a file that compiled code reads.
"""

import json
import sqlite3
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from study.campaign.own_functions.probing import difference, logs_of, probe_job, runs_by_function
from study.execution.jobs import unpack_point, unpack_trace
from study.execution.worker.environment import this_machine
from study.execution.worker.probe import Probe
from study.plan import Plan, PlannedRun
from study_reports.data.success_rule import tie_width

_SCORED_RUNS = """
SELECT key, details.description, environments.description, best, point, trace
FROM results JOIN details ON result = results.id JOIN environments ON environments.id = environment
WHERE NOT retired AND best IS NOT NULL ORDER BY results.id
"""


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
        """The largest change of the value to ignore. An iteration inside the function may cause one."""
        values = unpack_trace(self.trace)["best"]
        return 100 * float(tie_width(self.value, values[-1] - values[0]))


def outdated_runs(store: sqlite3.Connection, plan: Plan, usable: Set[str]) -> Iterator[tuple[str, set[str]]]:
    """Yield a sentence on each function that has changed, and the keys of all its stored runs."""
    if not (functions := runs_by_function(plan)):
        return
    stored = [run for run in _stored_runs(store) if run.key in usable]
    samples = {title: sample for title, runs in functions.items() if (sample := _sample(stored, runs))}
    jobs = [
        probe_job(Probe(tuple(unpack_point(run.point) for run in sample)), functions[title][0], plan)
        for title, sample in samples.items()
    ]
    (logs,) = logs_of(jobs, processes=1)
    for (title, sample), log in zip(samples.items(), logs, strict=True):
        negligible = max(run.negligible for run in sample)
        if both := difference([run.value for run in sample], log.get("value", []), negligible):
            name = functions[title][0].problem.description.instance
            keys = {run.key for run in stored if run.title.startswith(title)}
            cause = f"the stored and the present value of one point differ: {both}"
            yield f"Runs on {name} are repeated, because {cause}.", keys


def _stored_runs(store: sqlite3.Connection) -> Iterator[_Stored]:
    for key, description, environment, best, point, trace in store.execute(_SCORED_RUNS):
        about = json.loads(description)
        machine = json.loads(environment).get("machine", "")
        names = about.get("function_id", ""), about.get("problem", "")
        yield _Stored(key, *names, machine, -best, point, trace)


def _sample(stored: Sequence[_Stored], planned: Sequence[PlannedRun]) -> list[_Stored]:
    """Return the oldest and the newest run from this machine. Another machine may round differently."""
    ids = {run.problem.description.id for run in planned}
    machine = this_machine()
    own = [run for run in stored if run.function_id in ids and run.machine == machine]
    return own[:1] + own[1:][-1:]
