"""Search for the optimum of a task."""

from __future__ import annotations

from functools import cache

import numpy as np

from study.graphs.building import from_pairs, solution_value
from study.graphs.graph import Graph, Optimum, Task
from study.graphs.search.cuts import maximum_cut
from study.graphs.search.effort import Deadline
from study.graphs.search.sets import maximum_clique, maximum_independent_set

_SEARCHES = {"independent-set": maximum_independent_set, "clique": maximum_clique, "max-cut": maximum_cut}


@cache
def _compile(task: Task) -> None:
    """Solve a pentagon, so that compiling the kernels does not use up the time limit."""
    _SEARCHES[task](from_pairs(5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]), Deadline(3600), 3600)


def solve(graph: Graph, task: Task, seconds: float, proof_seconds: float) -> Optimum:
    """The best solution found in `seconds`, of which exact search may take `proof_seconds`."""
    _compile(task)
    inside, proven = _SEARCHES[task](graph, Deadline(seconds), proof_seconds)
    vertices = tuple(np.flatnonzero(inside).tolist())
    value = solution_value(graph, task, vertices)
    assert value is not None
    if value < 0:  # An annealer that was cut short can end below the empty cut.
        value, vertices = 0.0, ()
    return Optimum(value, vertices, proven, "exact" if proven else "heuristic")
