"""Maximum cut: annealing, then a proof for each component that is within reach."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from study.graphs.graph import Graph
from study.tasks.search import highs
from study.tasks.search.annealing import anneal_cut
from study.tasks.search.cut_branching import exact_cut
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import component_of, components, is_cut
from study.tasks.search.whole_weights import Array, whole_weights
from study.tasks.task import Found

_MOST_FOR_BRANCHING = 80
#: The most edges beyond a spanning tree. With more, the integer program does not finish in time.
_MOST_CYCLES = 200
#: Other weights would be rounded for HiGHS, and the program solved several times over.
_HEAVIEST_FOR_HIGHS = 1e6


def maximum_cut(graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
    """Return one side of the heaviest cut found."""
    nonzero = graph.weights != 0
    graph = Graph(graph.order, graph.edges[nonzero], graph.weights[nonzero], graph.labels)
    if (perfect := _perfect_cut(graph)) is not None:
        return Found(perfect, True)
    inside = anneal_cut(graph, deadline)
    proven = True
    deadline = deadline.within(proof_seconds)
    for vertices, part in components(graph):
        if deadline.passed:
            return Found(inside, False)
        found = _prove(part, inside[vertices], deadline)
        inside[vertices] = found.inside
        proven &= found.proven
    return Found(inside, proven)


def _perfect_cut(graph: Graph) -> NDArray[np.bool_] | None:
    """Return the cut that contains every positive edge and no negative one, if there is one."""
    # Vertex 2v + s stands for "v is on side s"; each edge links the statements that imply each other.
    implied = 2 * graph.edges
    implied[:, 1] += graph.weights > 0
    component = component_of(2 * graph.order, np.concatenate([implied, implied ^ 1]))
    return None if np.any(component[::2] == component[1::2]) else component[::2] < component[1::2]


def _prove(graph: Graph, guess: NDArray[np.bool_], deadline: Deadline) -> Found:
    """Try to prove or improve a cut of a connected graph, with the exact methods that suit it."""
    small = graph.order <= _MOST_FOR_BRANCHING
    if not small and (perfect := _perfect_cut(graph)) is not None:
        return Found(perfect, True)
    whole = np.all(graph.weights % 1 == 0) and np.abs(graph.weights).max() <= _HEAVIEST_FOR_HIGHS
    suits_highs = whole and len(graph.edges) - graph.order < min(_MOST_CYCLES, 2 * graph.order)
    if not (small or suits_highs):
        return Found(guess, False)
    weights = whole_weights(graph.weights)
    if small:
        share = deadline.within(deadline.remaining / 2) if suits_highs else deadline
        side = exact_cut(graph, weights, share)
        if side is not None:
            return Found(side, True)
    if suits_highs and deadline.remaining >= highs.LEAST_SECONDS:
        found = by_integer_program(graph, weights, deadline.remaining)
        to_reach = weights[is_cut(graph.edges, guess)].sum()
        if found is not None and weights[is_cut(graph.edges, found.inside)].sum() >= to_reach:
            return found
    return Found(guess, False)


def by_integer_program(graph: Graph, weights: Array, seconds: float) -> Found | None:
    """Return a maximum cut for integer weights, or None if the time runs out.

    The variables are the side u of each vertex, and y for each edge, which is 1 if the edge is cut.
    """
    positive = graph.weights > 0
    vertex = sparse.eye_array(graph.order, format="csr")
    sign = sparse.diags_array(np.where(positive, 1.0, -1.0))
    # Positive edges: y ≤ u + v and y ≤ 2 − u − v. Negative edges: y ≥ |u − v|.
    ends = vertex[graph.edges[:, 0]] + sign @ vertex[graph.edges[:, 1]]
    rows = sparse.block_array([[-ends, sign], [ends, sign]])
    upper = np.concatenate([np.zeros(len(positive)), np.where(positive, 2.0, 0.0)])
    gains = np.concatenate([np.zeros(graph.order, weights.dtype), weights])
    solved = highs.maximize(gains, rows, upper, seconds)
    if solved is None:
        return None
    variables, proven = solved
    return Found(variables[: graph.order], proven)
