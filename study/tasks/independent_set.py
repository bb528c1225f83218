"""Maximum independent set: as many vertices as possible, no two of them adjacent."""

import math

from study.graphs.graph import Graph, Members
from study.tasks.search.deadline import Deadline
from study.tasks.task import Found, Task


class IndependentSet(Task):
    name = "independent-set"
    title = "maximum independent set"
    noun = "independent set"
    in_complement = "clique"

    def objective(self, graph: Graph, members: Members) -> float:
        return math.nan if members[graph.edges].all(axis=1).any() else int(members.sum())

    def next_best(self, graph: Graph, best: float) -> float | None:
        return best - 1

    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        from study.tasks.search.sets import maximum_independent_set  # numba is slow to import.

        return maximum_independent_set(graph, deadline, proof_seconds)
