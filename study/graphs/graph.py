"""A graph, the problems posed on it, and what is known of their optima."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Task = Literal["independent-set", "clique", "max-cut"]


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple undirected graph on the vertices 0 to `order` − 1. Only MAX-CUT reads the weights."""

    order: int
    #: Shape (m, 2): distinct pairs u < v, in lexicographic order.
    edges: NDArray[np.int32]
    weights: NDArray[np.float64]
    #: What the user calls each vertex.
    labels: tuple[Hashable, ...]

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the structure and the weights. Stored runs are keyed by it, so it must never change."""
        digest = hashlib.sha256(f"{self.order}:".encode())
        digest.update(self.edges.astype("<i4").tobytes())
        digest.update((self.weights + 0.0).astype("<f8").tobytes())  # Adding zero turns −0 into 0.
        return digest.hexdigest()[:32]

    @cached_property
    def adjacency(self) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.float64]]:
        """The symmetric weight matrix in compressed rows: (row starts, neighbours, weights)."""
        rows = np.concatenate([self.edges[:, 1], self.edges[:, 0]])
        neighbours = np.concatenate([self.edges[:, 0], self.edges[:, 1]])
        by_row = np.argsort(rows, kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=self.order))])
        return starts.astype(np.int64), neighbours[by_row], np.tile(self.weights, 2)[by_row]


@dataclass(frozen=True)
class Optimum:
    """The optimum of one task on one graph: certified, or else the best known."""

    value: float
    #: The set, the clique or one side of the cut (indices). None when only the value is known.
    vertices: tuple[int, ...] | None
    certified: bool
    source: Literal["bundled", "construction", "exact", "heuristic", "user"]


@dataclass(frozen=True, eq=False)
class Instance:
    """A graph under the name that reports show."""

    name: str
    graph: Graph
    family: str
    #: Set for a member of a group, which is paired only with formulations of these tasks.
    published_for: tuple[Task, ...] | None = None
    #: Optima that came with the graph: bundled, by construction, or stated by the user.
    known: Mapping[Task, Optimum] = field(default_factory=dict)
