"""Find the optimum of a task on an instance: from what is known, from the cache, or by a search."""

from dataclasses import replace

from study.errors import InputError
from study.instances import cache
from study.instances.instance import Instance
from study.instances.user_optima import reconcile
from study.tasks.task import Optimum, Task

#: The time for exact search when it only checks a value that the user states.
_CHECK_SECONDS = 3.0


def optimum(instance: Instance, task: Task, time_limit: float = 60.0) -> Optimum:
    """Return the optimum, which is certified if a proof is found within `time_limit` seconds.

    The answer is the same from call to call, unless a longer limit finds a better solution.
    """
    if not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit!r}.")
    task.check(instance.graph)
    simplest = task.simplest_on(instance.graph)
    given = [instance.known[name] for name in (task.name, simplest.name) if name in instance.known]
    if not given:
        return _search(instance, simplest, time_limit, time_limit)
    if given[0].source != "user":
        return given[0]
    ours = given[-1]
    if ours.source == "user":
        ours = _search(instance, simplest, time_limit, min(time_limit, _CHECK_SECONDS))
    return reconcile(instance.name, instance.graph, task, given[0], ours)


def _search(instance: Instance, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """Return the best cached result, after a search if the cache has no proof and no search this long."""
    graph, method = instance.graph, instance.exact_methods.get(task.name)
    entries = cache.load(graph, task)
    if not any(
        entry.optimum.certified
        or (not method and entry.seconds >= seconds and entry.proof_seconds >= proof_seconds)
        for entry in entries
    ):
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
    return max(
        (entry.optimum for entry in entries), key=lambda best: (best.certified, best.value, best.vertices)
    )
