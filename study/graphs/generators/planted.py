"""Graphs whose optimum is known by construction.

A name must give the same graph in every release, so never change what is drawn, or in which order.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError
from study.graphs.building import from_keys, from_pairs, from_rows, pair_count, pair_keys
from study.graphs.graph import Graph
from study.graphs.limits import MAX_EDGES, check_size

#: A graph, and an optimal set of vertices for each task that the construction settles.
Planted = tuple[Graph, dict[str, NDArray[Any]]]
#: Entries from about −10 to 10 make ties rare, and keep the next-best cut at a gap of the order of 1e-4.
_WISHART_RANGE = 10
#: The edges of a cube. Each face has exactly one of the first three.
_CUBE = ((0, 1), (5, 7), (2, 6), (2, 3), (4, 5), (6, 7), (0, 2), (1, 3), (4, 6), (0, 4), (1, 5), (3, 7))


class Stream:
    """Random numbers from SHAKE-256, which no release of any library can alter."""

    def __init__(self, *key: object) -> None:
        self._key = "-".join(map(str, key))
        self._draws = 0

    def _words(self, count: int) -> NDArray[np.int64]:
        self._draws += 1
        digest = hashlib.shake_256(f"{self._key}:{self._draws}".encode()).digest(8 * count)
        return (np.frombuffer(digest, "<u8") >> np.uint64(1)).astype(np.int64)

    def below(self, bound: int | NDArray[np.int64], count: int) -> NDArray[np.int64]:
        return self._words(count) % bound

    def permutation(self, size: int) -> NDArray[np.int64]:
        return np.argsort(self._words(size), kind="stable")

    def distinct(self, bound: int, count: int) -> NDArray[np.int64]:
        if bound <= 2 * count:
            return self.permutation(bound)[:count]
        chosen = np.empty(0, np.int64)
        while len(chosen) < count:
            drawn = np.sort(np.concatenate([chosen, self.below(bound, count - len(chosen))]))
            chosen = drawn[np.diff(drawn, prepend=-1) != 0]
        return chosen


def _unrank(
    counts: NDArray[np.int64], ranks: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the row of each rank and its place in that row, where row i holds `counts[i]` items."""
    ends = np.cumsum(counts)
    rows = np.searchsorted(ends, ranks, side="right")
    return rows, ranks - (ends - counts)[rows]


def sanchis(name: str, order: int, edges: int, independence: int, seed: int | str) -> Planted:
    """Return disjoint cliques with a hidden vertex in each, plus random edges that join no hidden pair.

    The hidden vertices are independent, and no independent set has two vertices of one clique.
    """
    check_size(name, order, edges)
    if not 1 <= independence <= order:
        raise InputError(f"{name}: in sanchisN-M-K-sS the independence number K must be from 1 to N.")
    cover = order - independence
    # Before the shuffle, the cover comes first, clique by clique, and then the hidden vertices.
    sizes = cover // independence + (np.arange(independence) < cover % independence)
    clique_of = np.repeat(np.arange(independence), sizes)
    clique_end = np.cumsum(sizes)
    mates = clique_end[clique_of] - np.arange(cover) - 1
    fewest = cover + int(mates.sum())
    most = pair_count(order) - pair_count(independence)
    if not fewest <= edges <= most:
        raise InputError(
            f"{name}: {order} vertices with independence number {independence} take from {fewest} to {most} "
            f"edges. In sanchisN-M-K-sS choose M in that range."
        )
    vertex, place = _unrank(mates, np.arange(fewest - cover))
    pairs = [(vertex, vertex + 1 + place), (np.arange(cover), cover + clique_of)]

    # Hidden vertices get their share of the random edges, so that low degrees do not give them away.
    extra = edges - fewest
    to_hidden_room = cover - sizes
    in_cover_room = cover - clique_end[clique_of]
    to_hidden = min(2 * extra * independence // order, extra, int(to_hidden_room.sum()))
    to_hidden = max(to_hidden, extra - int(in_cover_room.sum()))
    stream = Stream("sanchis", order, edges, independence, seed)
    clique, place = _unrank(to_hidden_room, stream.distinct(int(to_hidden_room.sum()), to_hidden))
    pairs.append((cover + clique, (clique_end[clique] + place) % max(cover, 1)))
    vertex, place = _unrank(in_cover_room, stream.distinct(int(in_cover_room.sum()), extra - to_hidden))
    pairs.append((vertex, clique_end[clique_of[vertex]] + place))

    shuffle = stream.permutation(order)
    graph = from_pairs(order, shuffle[np.concatenate([np.column_stack(pair) for pair in pairs])])
    return graph, {"independent-set": shuffle[cover:]}


def moon_moser(name: str, order: int, *, far: bool = True) -> Planted:
    """Return the multipartite graph with the most maximal cliques, or its complement if not `far`.

    Each part has three vertices, except that the last part may have two or four.
    """
    check_size(name, order)
    parts = max((order + 1) // 3, 1)
    part_of = np.minimum(np.arange(order) // 3, parts - 1)
    sizes = np.bincount(part_of)
    inside = int((sizes * (sizes - 1) // 2).sum())
    check_size(name, order, pair_count(order) - inside if far else inside)
    ends = np.cumsum(sizes)
    one_of_each = ends - sizes
    largest = np.flatnonzero(part_of == sizes.argmax())
    if not far:
        rows = (np.arange(vertex + 1, end) for vertex, end in enumerate(ends[part_of]))
        halves = np.arange(0, order, 2)
        return from_rows(order, rows), {"independent-set": one_of_each, "clique": largest, "max-cut": halves}
    # The vertices of a part are twins, so a best cut keeps parts whole and balances the two sides.
    side = np.arange(ends[np.abs(2 * ends - order).argmin()])
    graph = from_rows(order, (np.arange(end, order) for end in ends[part_of]))
    return graph, {"independent-set": largest, "clique": one_of_each, "max-cut": side}


def planted_cut(name: str, order: int, triangles: int, seed: int) -> Planted:
    """Return a sum of random triangles, each with vertices on both sides of a hidden bisection.

    No cut takes more than two edges of a triangle, and the hidden one takes two of each.
    """
    check_size(name, order, 3 * triangles)
    if order < 4 or triangles < 1:
        raise InputError(f"{name}: planted-cutN-T-sS needs at least 4 vertices and 1 triangle.")
    stream = Stream("planted-cut", order, triangles, seed)
    half = order // 2
    first = np.arange(triangles) % order  # In turn, so that no vertex is left out.
    second = np.where(first < half, half, 0) + stream.below(
        np.where(first < half, order - half, half), triangles
    )
    third = stream.below(order - 2, triangles)
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    shuffle = stream.permutation(order)
    ends = shuffle[np.column_stack([first, second, second, third, third, first]).reshape(-1, 2)]
    keys, weights = np.unique(pair_keys(order, ends), return_counts=True)
    return from_keys(order, keys, weights), {"max-cut": shuffle[:half]}


def tiles(name: str, order: int, cubes: int, seed: int | str) -> Planted:
    """Return a sum of frustrated cubes, with edges of weight ±1, that share one best cut.

    This is tile planting (Hamze and others, 2018) with random corners in place of a lattice. An edge is
    satisfied if it is positive and cut, or negative and not cut. On each face of a cube, every cut leaves an
    odd number of edges unsatisfied, so at least three in the cube. The hidden cut leaves exactly three.
    """
    check_size(name, order, 12 * cubes)
    if order < 8 or cubes < 1:
        raise InputError(f"{name}: tilesN-T-sS needs at least 8 vertices and 1 cube.")
    stream = Stream("tiles", order, cubes, seed)
    side = stream.permutation(order) < order // 2
    # The vertices are dealt to the cubes in rounds, so that all are in about equally many.
    in_round = order // 8
    dealt = [stream.permutation(order)[: 8 * in_round] for _ in range(-(-cubes // in_round))]
    ends = np.concatenate(dealt).reshape(-1, 8)[:cubes, _CUBE]
    signs = np.where(side[ends[..., 0]] != side[ends[..., 1]], 1.0, -1.0)
    signs[:, :3] *= -1
    keys, edge_of = np.unique(pair_keys(order, ends.reshape(-1, 2)), return_inverse=True)
    weights = np.bincount(edge_of, signs.ravel())
    return from_keys(order, keys[weights != 0], weights[weights != 0]), {"max-cut": np.flatnonzero(side)}


def wishart(name: str, order: int, rows: int, seed: int | str) -> Planted:
    """Return a graph of the Wishart planted ensemble (Hamze and others, 2020), with whole weights.

    The hidden signs t satisfy Pt = 0 for an integer matrix P, and the weights are PᵀP without its diagonal.
    The cut of any signs s is (‖Pe‖² − ‖Ps‖²) / 4, so t is optimal. Fewer rows make it harder to find.
    """
    check_size(name, order, pair_count(order))
    if order < 2 or not 1 <= rows <= MAX_EDGES // order:
        raise InputError(
            f"{name}: wishartN-M-sS needs at least 2 vertices, at least 1 row, and N times M of at most "
            f"{MAX_EDGES:,}."
        )
    stream = Stream("wishart", order, rows, seed)
    entries = stream.below(2 * _WISHART_RANGE + 1, rows * order).reshape(rows, order)
    # Each row is centred in whole numbers. The remainder of its sum is taken from neighbouring entries.
    mean, remainder = np.divmod(entries.sum(axis=1, keepdims=True), order)
    entries -= mean + ((np.arange(order) + stream.below(order, rows)[:, np.newaxis]) % order < remainder)
    side = stream.permutation(order) < order // 2
    # Floats are exact here, in any order of summation: all sums of weights are whole and below 2^53.
    matrix = np.where(side, entries, -entries).astype(np.float64)
    weights = np.triu(matrix.T @ matrix, 1).ravel()
    keys = np.flatnonzero(weights)
    return from_keys(order, keys, weights[keys]), {"max-cut": np.flatnonzero(side)}
