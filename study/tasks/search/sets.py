"""Maximum independent sets and cliques: annealing, then a proof for each part that is within reach."""

import time

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from study.graphs.building import complement, from_pairs, membership, pair_count
from study.graphs.graph import Graph
from study.tasks.search import highs
from study.tasks.search.annealing import anneal_independent_set
from study.tasks.search.clique_branching import CliqueSearch
from study.tasks.search.compilation import compiled, interpreted
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import Subgraphs, adjacency_matrix, components
from study.tasks.search.whole_weights import Array, rounded_up, whole_weights
from study.tasks.task import Found

_MOST_FOR_BIT_SETS = 4096
_MOST_EDGES_FOR_HIGHS = 10_000
_FIRST_TRY_SECONDS = 1.0
#: The first branches are the largest, so the projected time is too high. Give up only far beyond the limit.
_GIVE_UP_FACTOR = 1e5


@compiled
def _fold_leaves(
    starts: Array, neighbours: Array, weights: Array, inside: Array, undecided: Array, folded: Array
) -> int:
    """Decide the vertices that have at most one undecided neighbour. Return how many were folded.

    A leaf that weighs at least as much as its parent is in some best set. A lighter leaf is in the set
    exactly if its parent is not. So its weight is subtracted from the parent's, and the pair is recorded in
    `folded`.
    """
    degrees = starts[1:] - starts[:-1]
    count = 0
    stack = [vertex for vertex in range(len(degrees)) if degrees[vertex] <= 1]
    while stack:
        leaf = stack.pop()
        if not undecided[leaf]:
            continue
        inside[leaf] = True
        undecided[leaf] = False
        for parent in neighbours[starts[leaf] : starts[leaf + 1]]:
            if not undecided[parent]:
                continue
            gone = np.int64(parent if weights[leaf] >= weights[parent] else leaf)
            if gone == leaf:
                weights[parent] -= weights[leaf]
                folded[count, 0] = leaf
                folded[count, 1] = parent
                count += 1
            undecided[gone] = False
            for at in range(starts[gone], starts[gone + 1]):
                degrees[neighbours[at]] -= 1
                if degrees[neighbours[at]] <= 1:
                    stack.append(int(np.int64(neighbours[at])))
    return count


def maximum_independent_set(
    graph: Graph, deadline: Deadline, proof_seconds: float, vertex_weights: Array | None = None
) -> Found:
    """Return the largest independent set found, or the heaviest. No weight may be negative."""
    weights = np.ones(graph.order, np.int64) if vertex_weights is None else whole_weights(vertex_weights)
    inside = np.zeros(graph.order, dtype=bool)
    undecided = np.ones(graph.order, dtype=bool)
    folded = np.empty((graph.order, 2), np.int32)
    proven = True
    fold = interpreted(_fold_leaves) if weights.dtype == object else _fold_leaves
    count = fold(*graph.adjacency[:2], weights, inside, undecided, folded)
    if len(rest := np.flatnonzero(undecided)):
        core = graph if len(rest) == graph.order else Subgraphs(graph).on(rest)
        inside[rest], proven = _search_core(core, weights[rest], deadline, proof_seconds)
    for leaf, parent in folded[:count][::-1].tolist():
        inside[leaf] = not inside[parent]
    return Found(inside, proven)


def _search_core(graph: Graph, weights: Array, deadline: Deadline, proof_seconds: float) -> Found:
    """Search a graph without leaves: anneal, and then try to prove each component."""
    inside = anneal_independent_set(graph, deadline, rounded_up(weights)[0])
    proven = True
    deadline = deadline.within(proof_seconds)
    for vertices, part in components(graph):
        if deadline.passed:
            return Found(inside, False)
        found = _prove(part, weights[vertices], inside[vertices], deadline)
        inside[vertices] = found.inside
        proven &= found.proven
    return Found(inside, proven)


@compiled
def _clique_starts(starts: Array, neighbours: Array) -> list[int]:
    """Split the vertices into cliques of consecutive vertices, and return the first vertex of each."""
    firsts = [0]
    for vertex in range(1, len(starts) - 1):
        row = neighbours[starts[vertex] : starts[vertex + 1]]
        if np.count_nonzero((row >= firsts[-1]) & (row < vertex)) < vertex - firsts[-1]:
            firsts.append(vertex)
    return firsts


def _run(search: CliqueSearch, deadline: Deadline) -> float:
    """Advance the search until it finishes or the deadline passes, and return the seconds used."""
    started = time.monotonic()
    while not (search.finished or deadline.passed):
        search.advance()
    return time.monotonic() - started


def _prove(graph: Graph, weights: Array, guess: NDArray[np.bool_], deadline: Deadline) -> Found:
    """Try to prove or improve an independent set of a connected graph with the exact methods."""
    # No set has two vertices of one clique. This settles `.colourK` at any size if all vertices are coloured.
    upper_bound = np.maximum.reduceat(weights, _clique_starts(*graph.adjacency[:2])).sum()
    if weights[guess].sum() == upper_bound:
        return Found(guess, True)
    search = None
    spent = 0.0
    if graph.order <= _MOST_FOR_BIT_SETS:
        apart = ~adjacency_matrix(graph)
        np.fill_diagonal(apart, False)
        search = CliqueSearch(apart, int(weights[guess].sum()), weights)
        spent = _run(search, deadline.within(_FIRST_TRY_SECONDS))
    share = deadline.remaining / 3
    is_solved = search is not None and search.finished
    if not is_solved and len(graph.edges) <= _MOST_EDGES_FOR_HIGHS and share >= highs.LEAST_SECONDS:
        solved = by_integer_program(graph, weights, share)
        if solved is not None and weights[solved.inside].sum() >= weights[guess].sum():
            if solved.proven:
                return solved
            guess = solved.inside
    if search is None:
        return Found(guess, False)
    if spent <= search.progress * _GIVE_UP_FACTOR * deadline.remaining:
        _run(search, deadline)
    if search.better is not None and weights[search.better].sum() > weights[guess].sum():
        guess = membership(graph, search.better)
    return Found(guess, search.finished)


def _covering_cliques(graph: Graph) -> list[list[int]]:
    """Return maximal cliques that cover every edge, found greedily."""
    starts, neighbours, _ = graph.adjacency
    around = [set(row.tolist()) for row in np.split(neighbours, starts[1:-1])]
    uncovered = [set(row) for row in around]
    cliques = []
    for first, second in graph.edges.tolist():
        if second in uncovered[first]:
            clique = [first, second]
            common = around[first] & around[second]
            while common:
                clique.append(min(common & uncovered[first] or common))
                common &= around[clique[-1]]
            for vertex in clique:
                uncovered[vertex].difference_update(clique)
            cliques.append(clique)
    return cliques


def by_integer_program(graph: Graph, weights: Array, seconds: float) -> Found | None:
    """Return the heaviest independent set for integer weights, or None if the time runs out."""
    cliques = _covering_cliques(graph)
    starts = np.cumsum([0, *map(len, cliques)])
    rows = sparse.csr_array(
        (np.ones(starts[-1]), np.concatenate(cliques), starts), (len(cliques), graph.order)
    )
    solved = highs.maximize(weights, rows, np.ones(len(cliques)), seconds)
    return None if solved is None else Found(*solved)


def maximum_clique(graph: Graph, deadline: Deadline, proof_seconds: float) -> Found:
    """Return the largest clique found. In a dense graph it is an independent set of the complement."""
    edges = len(graph.edges)
    pairs = pair_count(graph.order)
    if pairs <= 2 * edges or (graph.order <= _MOST_FOR_BIT_SETS and pairs <= 10 * edges):
        return maximum_independent_set(complement(graph, "the graph"), deadline, proof_seconds)
    return _clique_in_sparse(graph, deadline.within(proof_seconds))


def _clique_in_sparse(graph: Graph, deadline: Deadline) -> Found:
    """Find a maximum clique by searching each vertex's neighbours of higher degree, at most √(2m)."""
    by_degree = np.argsort(np.bincount(graph.edges.ravel(), minlength=graph.order), kind="stable")
    ranked = from_pairs(graph.order, np.argsort(by_degree)[graph.edges])
    subgraphs = Subgraphs(ranked)
    counts = np.diff(subgraphs.starts)
    best = ranked.edges[0] if len(ranked.edges) else np.zeros(1, np.int32)
    waiting = np.argsort(-counts, kind="stable").tolist()
    # Search briefly at every vertex first, so that one hard neighbourhood does not take all the time.
    for thorough in (False, True):
        postponed = []
        for vertex in waiting:
            if counts[vertex] < len(best):
                break
            if deadline.passed:
                return Found(membership(graph, by_degree[best]), False)
            later = ranked.edges[subgraphs.starts[vertex] : subgraphs.starts[vertex + 1], 1]
            around = subgraphs.on(later)
            if len(around.edges) < pair_count(len(best)):
                continue
            search = CliqueSearch(adjacency_matrix(around), len(best) - 1)
            search.advance()
            if thorough:
                _run(search, deadline)
            if search.better is not None:
                best = np.append(later[search.better], vertex)
            if not search.finished:
                postponed.append(vertex)
        waiting = postponed
    return Found(membership(graph, by_degree[best]), not waiting)
