"""A graph as bytes. Stores hold these bytes, so their layout is part of the store's format.

They are one zlib stream of little-endian numbers: the counts of vertices and edges as int64, the edges as
pairs of int32, their weights as float64, and then the weights of the vertices, unless all are 1.
"""

import struct
import zlib

import numpy as np

from study.graphs.graph import Graph

_COUNTS = struct.Struct("<2q")


def pack_graph(graph: Graph) -> bytes:
    parts = [
        _COUNTS.pack(graph.order, len(graph.edges)),
        graph.edges.astype("<i4").tobytes(),
        graph.weights.astype("<f8").tobytes(),
        b"" if graph.vertex_weights is None else graph.vertex_weights.astype("<f8").tobytes(),
    ]
    return zlib.compress(b"".join(parts), 1)


def unpack_graph(packed: bytes) -> Graph:
    """Return the graph, with its vertices labelled by index."""
    data = zlib.decompress(packed)
    order, size = _COUNTS.unpack_from(data)
    edges = np.frombuffer(data, "<i4", 2 * size, _COUNTS.size).reshape(-1, 2).copy()
    weights = np.frombuffer(data, "<f8", offset=_COUNTS.size + edges.nbytes)
    vertex_weights = weights[size:].copy() if len(weights) > size else None
    return Graph(order, edges, weights[:size].copy(), tuple(range(order)), vertex_weights)
