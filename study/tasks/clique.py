"""Maximum clique: as many vertices as possible, every two of them adjacent."""

import math

from study.graphs.graph import Graph, Members
from study.tasks.search.deadline import Deadline
from study.tasks.task import Found, Task


class Clique(Task):
    name = "clique"
    title = "maximum clique"
    noun = "clique"
    in_complement = "independent-set"

    def objective(self, graph: Graph, members: Members) -> float:
        size = int(members.sum())
        return size if members[graph.edges].all(axis=1).sum() == math.comb(size, 2) else math.nan

    def next_best(self, graph: Graph, best: float) -> float | None:
        return best - 1 if best > 1 else None

    def search(self, graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
        from study.tasks.search.sets import maximum_clique  # numba is slow to import.

        return maximum_clique(graph, deadline, proof_seconds)
