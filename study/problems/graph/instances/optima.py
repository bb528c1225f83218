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
_SILENT_SECONDS, _SECONDS_BETWEEN_LINES = 2.0, 10.0


def optimum(instance: Instance, task: Task, time_limit: float = 60.0) -> Optimum:
    """Return the optimum, which is certified if a proof is found within `time_limit` seconds.

    The answer is the same from call to call, unless a longer limit finds a better solution.
    """
    if not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit!r}.")
    task.check(instance.graph)
    simplest = task.simplest_on(instance.graph)
    given = [instance.known[name] for name in (task.name, simplest.name) if name in instance.known]
    if given and given[0].source != "user":
        return given[0]
    if given and given[-1].source != "user":
        ours = given[-1]
    else:
        proof_seconds = min(time_limit, _CHECK_SECONDS) if given else time_limit
        ours = _published_or_found(instance, simplest, time_limit, proof_seconds)
    return reconcile(instance.name, instance.graph, task, given[0], ours) if given else ours


def _published_or_found(instance: Instance, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """Return the published value if there is one. A search may add a solution or a proof, or beat it."""
    if not (entry := published(instance.graph.fingerprint, task.name)):
        return _search(instance, task, seconds, proof_seconds)
    record = entry.optimum
    if record.certified and record.vertices:
        ours = _best(cache.load(instance.graph, task))  # Stored runs may depend on this solution.
    else:
        ours = _search(instance, task, seconds, proof_seconds)
    if ours is None or ours.value < record.value:
        return record
    if ours.value == record.value:
        return ours if ours.certified and not record.certified else replace(record, vertices=ours.vertices)
    warnings.warn(
        f"{instance.name}: our search found a solution of {ours.value:.15g}, which beats the published "
        f"{record.value:.15g} and is used instead. `study info --solve {task.name}` prints it.",
        stacklevel=2,
    )
    return ours


def _best(entries: list[cache.Entry]) -> Optimum | None:
    found = (entry.optimum for entry in entries)
    return max(found, key=lambda best: (best.certified, best.value, best.vertices), default=None)


def _search(instance: Instance, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """Return the best cached result, after a search if the cache has no proof and no search this long."""
    graph, method = instance.graph, instance.exact_methods.get(task.name)
    entries = cache.load(graph, task)
    if not any(
        entry.optimum.certified
        or (not method and entry.seconds >= seconds and entry.proof_seconds >= proof_seconds)
        for entry in entries
    ):
        limit = "" if method else f" (the limit is {seconds:g} s)"
        with _progress(f"{instance.name}: searching for the optimum of {task.name}{limit}"):
            found = (
                task.optimum_at(graph, method(), True, "exact")
                if method
                else task.solve(graph, seconds, proof_seconds)
            )
        for earlier in entries:
            if earlier.doubted and earlier.optimum.value == found.value:  # Stored runs may depend on it.
                found = replace(found, vertices=earlier.optimum.vertices)
        entry = cache.Entry(found, float(seconds), float(proof_seconds))
        cache.save(graph, task, entry)
        entries = [*cache.load(graph, task), entry]
    best = _best(entries)
    assert best is not None
    return best


@contextmanager
def _progress(text: str) -> Iterator[None]:
    """While a long search runs, print the text and the time so far on standard error."""
    finished, start = threading.Event(), time.monotonic()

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
