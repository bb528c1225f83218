"""Check the optima that the user states against our own bounds and solutions."""

import math
import warnings
from dataclasses import replace

from study.errors import InputError
from study.graphs.graph import Graph
from study.tasks.next_best import least_step
from study.tasks.task import Optimum, Task

#: The relative rounding error allowed in a sum of fractional weights.
_ROUNDING = 1e-13


def _same(graph: Graph, task: Task, first: float, second: float) -> bool:
    """Return whether two optima are equal up to rounding.

    A relative tolerance alone could hide a small weight next to a large one.
    """
    difference = abs(first - second)
    if difference == 0:
        return True
    return math.isclose(first, second, rel_tol=_ROUNDING) and difference < least_step(task.weights(graph)) / 2


def _shown(value: float) -> str:
    """Return a whole number with all its digits, and any other number with 15."""
    return f"{value + 0.0:.17g}" if value.is_integer() else f"{value:.15g}"


def _describe(name: str, task: Task, stated: Optimum) -> str:
    key = "optimum" if stated.certified else "best_known"
    return f"{name}: the stated `{key}` of {_shown(task.sign * stated.value)} for {task.name}"


def check_possible(name: str, graph: Graph, task: Task, stated: Optimum) -> None:
    """Refuse a value that no solution of this graph can have."""
    task.check(graph)
    lowest, highest = task.optimum_bounds(graph)
    whole = (task.weights(graph) % 1 == 0).all()
    in_range = lowest <= stated.value <= highest or _same(graph, task, stated.value, highest)
    if not in_range or (whole and not stated.value.is_integer()):
        lowest, highest = sorted([task.sign * lowest, task.sign * highest])
        raise InputError(
            f"{_describe(name, task, stated)} is impossible: on this graph it is a "
            f"{'whole number' if whole else 'number'} from {_shown(lowest)} to {_shown(highest)}. "
            "Check the value, the task and the graph."
        )


def reconcile(name: str, graph: Graph, task: Task, stated: Optimum, found: Optimum) -> Optimum:
    """Return the optimum to use. If our solution or proof contradicts the user, warn and use ours."""
    if _same(graph, task, stated.value, found.value):
        if found.certified or (found.source == "published" and not stated.certified):
            return found
        return replace(found, certified=stated.certified, source="user")
    if found.value < stated.value and not found.certified:
        return stated
    evidence = {
        "proven": "the optimum is proven to be",
        "best known": "the best published value is",
        "best found": "our search finds a solution of",
    }[found.kind]
    advice = ", and whether the graph needs `complement`" if task.sign > 0 else ""
    warnings.warn(
        f"{_describe(name, task, stated)} is contradicted: {evidence} {_shown(task.sign * found.value)}, "
        f"which is used instead. Check the value{advice}.",
        stacklevel=2,
    )
    return found
