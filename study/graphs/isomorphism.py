"""Find renumbered copies of a graph, with a limited effort.

Colour refinement gives each vertex a hash of its surroundings. Where vertices still share a colour, one is
matched with each candidate in turn. A match is reported only after the whole mapping has been checked.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from study.graphs.building import pair_keys
from study.graphs.graph import Graph

Colours = NDArray[np.uint64]

#: The vertices and edges that the comparisons of one graph may visit. This takes well under a second.
_MOST_VISITS = 5_000_000
#: The fixed cost of a round of refinement, in such visits.
_VISITS_A_ROUND = 5_000


def isomorphic_groups(graphs: Sequence[tuple[str, Graph]]) -> list[list[str]]:
    """Return groups of names whose graphs are isomorphic, edge weights included. Hard cases may be missed."""
    sizes = Counter((graph.order, len(graph.edges)) for _, graph in graphs)
    groups: dict[bytes, list[tuple[Graph, Colours, list[str]]]] = defaultdict(list)
    for name, graph in graphs:
        if sizes[graph.order, len(graph.edges)] == 1:
            continue
        colours = _refined(graph, _walk_colours(graph), 3)[0]
        alike = groups[np.sort(colours).tobytes()]
        for other, theirs, names in alike:
            if _are_isomorphic(graph, other, (colours, theirs), _MOST_VISITS // len(alike)):
                names.append(name)
                break
        else:
            alike.append((graph, colours, [name]))
    return [names for alike in groups.values() for _, _, names in alike if len(names) > 1]


def _walk_colours(graph: Graph) -> Colours:
    """Return a hash of the numbers of short walks from each vertex, which tells regular graphs apart."""
    from scipy.sparse import csr_array

    if graph.order * (graph.order + len(graph.edges)) > _MOST_VISITS:
        return np.zeros(graph.order, np.uint64)
    starts, neighbours, _ = graph.adjacency
    matrix = csr_array((np.ones(len(neighbours), np.uint64), neighbours, starts), shape=(graph.order,) * 2)
    walks = np.eye(graph.order, dtype=np.uint64)
    for _ in range(5):
        walks += matrix @ walks
    return _mixed(walks).sum(axis=1)


def _mixed(words: Colours) -> Colours:
    words = (words ^ (words >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return words ^ (words >> np.uint64(29))


def _refined(graph: Graph, colours: Colours, rounds: int) -> tuple[Colours, int]:
    """Refine the colours until no class splits, or for `rounds` rounds. Also return the rounds left."""
    weights = _mixed((graph.weights + 0.0).view(np.uint64))
    earlier_classes = 0
    while rounds > 0 and (classes := len(np.unique(colours))) > earlier_classes:
        earlier_classes = classes
        rounds -= 1
        sums = _mixed(colours)
        for here, there in (graph.edges.T, graph.edges.T[::-1]):
            np.add.at(sums, here, _mixed(colours[there] ^ weights))
        colours = _mixed(sums)
    return colours, rounds


def _are_isomorphic(first: Graph, second: Graph, colours: tuple[Colours, ...], visits: int) -> bool:
    """Return True if an isomorphism is found by a depth-first search of limited length."""
    rounds = max(2, visits // (first.order + len(first.edges) + _VISITS_A_ROUND))
    stack = [iter([colours])]
    while stack and rounds > 0:
        if (pair := next(stack[-1], None)) is None:
            stack.pop()
            continue
        ours, _ = _refined(first, pair[0], rounds)
        theirs, rounds = _refined(second, pair[1], rounds)
        if not np.array_equal(np.sort(ours), np.sort(theirs)):
            continue
        image = np.argsort(theirs, kind="stable")[np.argsort(np.argsort(ours, kind="stable"))]
        keys = pair_keys(first.order, image[first.edges])
        same_edges = np.array_equal(np.sort(keys), pair_keys(second.order, second.edges))
        if same_edges and np.array_equal(first.weights[np.argsort(keys)], second.weights):
            return True
        stack.append(_branches(ours, theirs))
    return False


def _branches(ours: Colours, theirs: Colours) -> Iterator[tuple[Colours, ...]]:
    """Give a new colour to one vertex of our largest class, and to each of its possible images in turn."""
    values, counts = np.unique(ours, return_counts=True)
    if counts.max() == 1:
        return
    vertices = np.arange(len(ours))
    colour = values[counts.argmax()]
    for image in np.flatnonzero(theirs == colour):
        yield ours ^ (vertices == np.argmax(ours == colour)), theirs ^ (vertices == image)
