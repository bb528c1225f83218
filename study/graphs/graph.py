"""The graph type that the rest of the package uses."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

#: For each vertex, whether it is in a solution; for a cut, whether it is on one side.
Members = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple undirected graph on the vertices 0 to `order` − 1. `weights` are those of the edges."""

    order: int
    #: Shape (m, 2): distinct pairs u < v, in lexicographic order.
    edges: NDArray[np.int32]
    weights: NDArray[np.float64]
    #: The user's name for each vertex.
    labels: tuple[Hashable, ...]
    #: None where every vertex weighs 1. Only an assignment has negative ones. They are not in `fingerprint`.
    vertex_weights: NDArray[np.float64] | None = None
    #: The place and the cause of the error, if the source gave invalid vertex weights.
    vertex_weight_fault: str = ""

    @property
    def weights_of_vertices(self) -> NDArray[np.float64]:
        """The weight of each vertex, which is 1 where the graph has no vertex weights."""
        return np.ones(self.order) if self.vertex_weights is None else self.vertex_weights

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
