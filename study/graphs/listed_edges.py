"""Check the edges of a file or an object, and make a simple graph of them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from study.graphs.building import from_keys, pair_keys
from study.graphs.graph import Graph
from study.graphs.limits import MAX_WEIGHT, check_size
from study.graphs.request import Request

#: How to read each kind of model, for a message.
AS_A_MODEL = {
    "qubo-min": "for a QUBO to minimise",
    "qubo-max": "for a QUBO to maximise",
    "ising": "for an Ising model",
}


@dataclass(frozen=True)
class Listed:
    """Edges as the user gave them: in any order, perhaps repeated, perhaps loops."""

    request: Request
    labels: Sequence[Hashable]
    #: Shape (k, 2): indices into `labels`.
    ends: NDArray[Any]
    #: None if the source gives no weights.
    given_weights: NDArray[np.float64] | None = None
    lines: NDArray[Any] | None = None

    @property
    def weights(self) -> NDArray[np.float64]:
        return np.ones(len(self.ends)) if self.given_weights is None else self.given_weights

    @property
    def is_loop(self) -> NDArray[np.bool_]:
        return self.ends[:, 0] == self.ends[:, 1]

    def keys(self, transposed: bool = False) -> NDArray[np.int64]:
        """Return one number for each ordered pair."""
        first, second = self.ends.T[::-1] if transposed else self.ends.T
        return first.astype(np.int64) * len(self.labels) + second

    def line(self, row: int | np.integer) -> int | None:
        return None if self.lines is None else int(self.lines[row])

    def pair(self, row: int | np.integer) -> str:
        """Return the labels of an edge's ends, for a message."""
        first, second = self.ends[row]
        return f"({self.labels[first]}, {self.labels[second]})"

    def only(self, kept: NDArray[np.bool_]) -> Self:
        weights = None if self.given_weights is None else self.given_weights[kept]
        lines = None if self.lines is None else self.lines[kept]
        return replace(self, ends=self.ends[kept], given_weights=weights, lines=lines)

    def first_repeat(self) -> int | None:
        """Return a row that repeats an earlier row's ends in the same order, or None."""
        keys = self.keys()
        by_key = np.argsort(keys, kind="stable")
        repeats = by_key[1:][np.diff(keys[by_key]) == 0]
        return int(repeats.min()) if len(repeats) else None

    def check_weights(self) -> None:
        invalid = ~(np.abs(self.weights) <= MAX_WEIGHT)
        if invalid.any():
            row = invalid.argmax()
            weight = "NaN" if np.isnan(self.weights[row]) else self.weights[row]
            raise self.request.error(
                self.line(row),
                f"{self.pair(row)} has the weight {weight}. "
                f"Weights must be finite numbers, at most {MAX_WEIGHT:g} in size.",
            )


def simple_graph(listed: Listed, repeats: str | None = None) -> Graph:
    """Return the graph of these edges, without the loops, which no task uses.

    `repeats` is what the format says about repeated edges. The user's setting overrides it.
    """
    order = len(listed.labels)
    check_size(listed.request.origin, order)
    listed.check_weights()
    repeats = listed.request.setting("repeats") or repeats
    if listed.is_loop.any():
        listed = listed.only(~listed.is_loop)
    keys = pair_keys(order, listed.ends)
    # Weights that are all 1 need not be reordered, which saves most of the time.
    rows = np.arange(len(keys)) if listed.given_weights is None else np.argsort(keys)
    keys = np.sort(keys)
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    check_size(listed.request.origin, order, len(starts))
    weights = listed.weights[rows]
    if len(starts) == len(keys):
        return from_keys(order, keys, weights, listed.labels)
    if repeats == "add":
        return from_keys(order, keys[starts], np.add.reduceat(weights, starts), listed.labels)
    conflicts = (keys[1:] == keys[:-1]) & (weights[1:] != weights[:-1])
    if conflicts.any():
        earlier, later = sorted(rows[conflicts.argmax() :][:2])
        cause = f"conflicting weights, {listed.weights[earlier]} and {listed.weights[later]}"
        raise listed.request.ambiguity(
            listed.line(later), f"the edge {listed.pair(later)} has {cause}", {"repeats=add": "to add them"}
        )
    if repeats is None:
        _check_repeats(listed, len(starts))
    return from_keys(order, keys[starts], weights[starts], listed.labels)


def _check_repeats(listed: Listed, edges: int) -> None:
    """Refuse repeats that may be parallel edges, and not the two directions of one edge."""
    row = listed.first_repeat()
    if row is None and listed.given_weights is not None and len(listed.ends) != 2 * edges:
        row = int(np.flatnonzero(np.isin(listed.keys(transposed=True), listed.keys()))[-1])
    if row is not None:
        raise listed.request.ambiguity(
            listed.line(row),
            f"the edge {listed.pair(row)} is repeated",
            {"repeats=merge": "to count each edge once", "repeats=add": "to add the weights of its listings"},
        )


def check_diagonal(listed: Listed) -> None:
    """Refuse weighted loops, which may be a model's diagonal, unless the user says that this is a graph."""
    request = listed.request
    is_graph = request.setting("loops") or request.format in ("rudy", "edge-list", "adjacency-matrix")
    diagonal = listed.is_loop & (listed.weights != 0)
    if not is_graph and listed.given_weights is not None and diagonal.any():
        row = diagonal.argmax()
        raise request.ambiguity(
            listed.line(row),
            f"the entry {listed.pair(row)} is on the diagonal, so this may be a QUBO or an Ising model",
            AS_A_MODEL | {"loops=ignore": "for a graph"},
        )


def matrix_graph(entries: Listed) -> Graph:
    """Return the graph of the non-zero entries of an adjacency matrix."""
    if np.all(entries.weights == 1):
        entries = replace(entries, given_weights=None)
    entries.check_weights()
    check_diagonal(entries)
    if entries.request.setting("repeats") != "add":
        remedy = f"For a graph, {entries.request.option('repeats=add')} adds the two."
        check_symmetry(entries, f"{remedy} For a QUBO, name its `format`.")
    return simple_graph(entries)


def check_symmetry(listed: Listed, advice: str) -> None:
    """Refuse a matrix in which an entry differs from the transposed entry."""
    listed.check_weights()
    keys = listed.keys()
    mirrored = listed.keys(transposed=True)
    by_key = np.argsort(keys)
    partner = by_key[np.minimum(np.searchsorted(keys[by_key], mirrored), len(keys) - 1)]
    opposite = np.where(keys[partner] == mirrored, listed.weights[partner], 0.0)
    differs = opposite != listed.weights
    if differs.any():
        row = differs.argmax()
        raise listed.request.error(
            listed.line(row),
            f"not symmetric: {listed.pair(row)} is {listed.weights[row]}, but the opposite entry is "
            f"{opposite[row]}. {advice}",
        )
