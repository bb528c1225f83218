"""The heaviest clique by branch and bound on bit sets, bounded by greedy colouring.

A clique has at most one vertex of each colour (Tomita and Seki, 2003; San Segundo et al., 2011). With
weights, a colour counts as much as its lightest vertex, and the others are coloured again for the rest.

The kernel's weights are integers that were rounded up, so it misses no better clique. It stops at each
clique that may be better, and the exact weight of that clique is then computed.
"""

import numpy as np
from numpy.typing import NDArray

from study.tasks.search.compilation import SLICE, STEPS_A_CALL, compiled
from study.tasks.search.whole_weights import Array, rounded_up

# Multiplying a single bit by a de Bruijn sequence puts a code for its position in the top six bits.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_POSITION = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])
# `status` holds the depth, the weight to beat, and the size of a clique that was just found.
_DEPTH, _BEST, _FOUND = range(3)


@compiled
def _branch(
    adjacent: Array,
    weights: Array,
    candidates: Array,
    branches: Array,
    bounds: Array,
    left: Array,
    total: Array,
    reached: Array,
    status: Array,
    steps: int,
) -> int:
    """Continue for about `steps` steps, or until a heavier clique is found. Return the steps left.

    At depth d, `branches[d, :left[d]]` are still to be tried; −1 means that they are not coloured yet. The
    vertices `branches[k, left[k]]` for k < d form the current clique, of weight `reached[d]`. A negative
    depth means that the search is complete.
    """
    words = adjacent.shape[1]
    uncoloured = np.empty(words, np.uint64)
    free = np.empty(words, np.uint64)
    uncovered = np.empty(len(weights), np.int64)
    alike = np.empty(len(weights), np.uint64)
    one = np.uint64(1)
    depth = status[_DEPTH]
    while depth >= 0 and steps > 0:
        if left[depth] < 0:
            count = 0
            waiting = 0
            bound = reached[depth]
            for word in range(words):
                uncoloured[word] = candidates[depth, word]
                waiting |= uncoloured[word] != 0
            if not waiting and bound > status[_BEST]:
                status[_FOUND] = depth
                depth -= 1
                break
            for each in range(len(weights)):
                uncovered[each] = weights[each]
            while waiting:
                size = 0
                lightest = 2**62
                for word in range(words):
                    free[word] = uncoloured[word]
                for word in range(words):
                    while free[word]:
                        bit = free[word] & (~free[word] + one)
                        position = _POSITION[bit * np.uint64(_DE_BRUIJN) >> np.uint64(58)]
                        member = np.uint64(64 * word + position)
                        free[word] ^= bit
                        for later in range(word, words):
                            free[later] &= ~adjacent[member, later]
                        alike[size] = member
                        lightest = min(lightest, uncovered[member])
                        size += 1
                steps -= size * (4 + words)
                bound += lightest
                for each in range(size):
                    member = alike[each]
                    uncovered[member] -= lightest
                    if uncovered[member] == 0:
                        uncoloured[member >> np.uint64(6)] ^= one << (member & np.uint64(63))
                        if bound > status[_BEST]:
                            branches[depth, count] = member
                            bounds[depth, count] = bound
                            count += 1
                waiting = 0
                for word in range(words):
                    waiting |= uncoloured[word] != 0
            left[depth] = count
            total[depth] = count
        if left[depth] == 0 or bounds[depth, left[depth] - 1] <= status[_BEST]:
            depth -= 1
            continue
        left[depth] -= 1
        vertex = branches[depth, left[depth]]
        candidates[depth, vertex >> 6] ^= one << np.uint64(vertex & 63)
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & adjacent[vertex, word]
        depth += 1
        left[depth] = -1
        reached[depth] = reached[depth - 1] + weights[vertex]
    status[_DEPTH] = depth
    return steps


def _smallest_last(adjacent: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Return the degeneracy order: repeatedly put a vertex of least degree last."""
    order = np.empty(len(adjacent), np.int64)
    degrees = adjacent.sum(axis=1)
    for position in reversed(range(len(adjacent))):
        vertex = degrees.argmin()
        order[position] = vertex
        degrees -= adjacent[vertex]
        degrees[vertex] = 2 * len(adjacent)
    return order


def _bit_sets(rows: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """Return each row as the bits of 64-bit words."""
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


class CliqueSearch:
    """A search, in resumable slices, for a clique that weighs more than `to_beat`. Weights are integers."""

    def __init__(self, adjacent: NDArray[np.bool_], to_beat: int, weights: Array | None = None) -> None:
        size = len(adjacent)
        self.better: NDArray[np.int64] | None = None
        self._to_beat = to_beat
        self._weights = np.ones(size, np.int64) if weights is None else weights
        rounded, self._shift = rounded_up(self._weights)
        self._order = _smallest_last(adjacent)
        rows = _bit_sets(adjacent[self._order][:, self._order])
        candidates = _bit_sets(np.ones((size + 1, size), dtype=bool))
        self._branches = np.empty((size + 1, size), np.int16)
        bounds = np.empty((size + 1, size), np.int64)
        self._left, self._total = np.full((2, size + 1), -1, np.int64)
        self._status = np.array([0, to_beat >> self._shift, 0], np.int64)
        reached = np.zeros(size + 1, np.int64)
        tree = (candidates, self._branches, bounds, self._left, self._total, reached)
        self._state = (rows, rounded[self._order], *tree, self._status)

    def advance(self) -> None:
        """Search for one slice of time, and keep any heavier clique in `better`."""
        steps = SLICE
        while steps > 0 and not self.finished:
            steps = _branch(*self._state, steps) - STEPS_A_CALL
            if size := self._status[_FOUND]:
                self._status[_FOUND] = 0
                clique = self._order[self._branches[np.arange(size), self._left[:size]]]
                if (weight := int(self._weights[clique].sum())) > self._to_beat:
                    self.better = clique
                    self._to_beat = weight
                    self._status[_BEST] = weight >> self._shift

    @property
    def finished(self) -> bool:
        return bool(self._status[_DEPTH] < 0)

    @property
    def progress(self) -> float:
        """An estimate of the finished share of the tree, assuming that sibling branches are equally large."""
        done = 0.0
        share = 1.0
        for depth in range(self._status[_DEPTH]):
            share /= float(self._total[depth])
            done += share * float(self._total[depth] - self._left[depth] - 1)
        return done
