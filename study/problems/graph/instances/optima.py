"""Find the optimum of a task on an instance: known, published, cached, or by a search."""

import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from study.errors import InputError
from study.problems.graph.instances import cache
from study.problems.graph.instances.instance import Instance
from study.problems.graph.instances.published import published
from study.problems.graph.instances.user_optima import reconcile
from study.tasks.task import Optimum, Task

#: The time for exact search when it only checks a value that the user states.
_CHECK_SECONDS = 3.0
_SILENT_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 10.0


def optimum(instance: Instance, task: Task, time_limit: float = 60.0) -> Optimum:
    """Return the optimum, which is certified if a proof is found within `time_limit` seconds.

    The answer is the same from call to call, unless a longer limit finds a better solution.
    """
    if not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit!r}.")
    instance.check(task)
    simplest = task.simplest_on(instance.graph)
    given = [instance.known[name] for name in (task.name, simplest.name) if name in instance.known]
    stated = next((best for best in given if best.source == "user"), None)
    ours = next((best for best in given if best.source != "user"), None)
    if ours is None:
        proof_seconds = min(time_limit, _CHECK_SECONDS) if stated else time_limit
        ours = _published_or_found(instance, simplest, time_limit, proof_seconds)
    return reconcile(instance.name, instance.graph, task, stated, ours) if stated else ours


def _published_or_found(instance: Instance, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """Return the published value if there is one. A search may add a solution or a proof, or beat it."""
    entry = published(instance.graph.fingerprint, task.name)
    if entry is None:
        return _cached_or_found(instance, task, seconds, proof_seconds)
    record = entry.optimum
    if record.certified and record.vertices:
        return record
    ours = _cached_or_found(instance, task, seconds, proof_seconds)
    if ours.value < record.value:
        return record
    if ours.value == record.value:
        return ours if ours.certified and not record.certified else replace(record, vertices=ours.vertices)
    warnings.warn(
        f"{instance.name}: our search found a solution of {ours.value:.15g}, which beats the published "
        f"{record.value:.15g} and is used instead. `study info --solve {task.name}` prints it.",
        stacklevel=2,
    )
    return ours


def _cached_or_found(instance: Instance, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """Return the best cached result, after a search if the cache has no proof and no search this long."""
    entries = cache.load(instance.graph, task)
    has_proof = any(entry.optimum.certified for entry in entries)
    was_searched = any(entry.seconds >= seconds and entry.proof_seconds >= proof_seconds for entry in entries)
    if not has_proof and (task.name in instance.exact_methods or not was_searched):
        found = _search(instance, task, seconds, proof_seconds)
        entry = cache.Entry(found, float(seconds), float(proof_seconds))
        cache.save(instance.graph, task, entry)
        entries = [*cache.load(instance.graph, task), entry]  # Another process may have added a result.
    # The value comes first, so a proof that a better solution refutes is never returned.
    results = (entry.optimum for entry in entries)
    return max(results, key=lambda best: (best.value, best.certified, best.vertices))


def _search(instance: Instance, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """Solve the task by the instance's own exact method if it has one, and otherwise by the task's search."""
    activity = f"{instance.name}: searching for the optimum of {task.name}"
    if method := instance.exact_methods.get(task.name):
        with _progress(activity):
            return task.optimum_at(instance.graph, method(), True, "exact")
    with _progress(f"{activity} (the limit is {seconds:g} s)"):
        return task.solve(instance.graph, seconds, proof_seconds)


@contextmanager
def _progress(text: str) -> Iterator[None]:
    """While a long search runs, print the text and the time so far on standard error."""
    finished = threading.Event()
    start = time.monotonic()

    def print_lines() -> None:
        pause = _SILENT_SECONDS
        while not finished.wait(pause):
            print(f"{text}: {time.monotonic() - start:.0f} s", file=sys.stderr, flush=True)
            pause = _SECONDS_BETWEEN_LINES

    printer = threading.Thread(target=print_lines, daemon=True)
    printer.start()
    try:
        yield
    finally:
        finished.set()
        printer.join()
