"""Maximum matchings, which are the best independent sets of line graphs."""

import numpy as np
from numpy.typing import NDArray

from study.graphs.graph import Graph
from study.tasks.search.whole_weights import whole_weights


def maximum_matching(graph: Graph, weighted: bool) -> NDArray[np.int64]:
    """Return the rows of `graph.edges` in a largest or heaviest matching, by the blossom algorithm."""
    import networkx as nx

    # Given Python's integers, networkx does not round, and checks its own proof.
    weights = whole_weights(graph.weights).tolist() if weighted else [1] * len(graph.edges)
    network = nx.Graph()
    for row, ends in enumerate(graph.edges.tolist()):
        network.add_edge(*ends, weight=weights[row], row=row)
    rows = []
    for part in nx.connected_components(network):  # Separate components are faster than the whole.
        matching = nx.max_weight_matching(nx.Graph(list(network.edges(sorted(part), data=True))))
        rows += [network.edges[ends]["row"] for ends in matching]
    return np.array(rows, dtype=np.int64)
