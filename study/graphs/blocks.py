"""The block of a graph. The statistical tests count all graphs of one block as one observation."""

from study.graphs.building import complement, pair_count
from study.graphs.graph import Graph


def block_of(graph: Graph) -> str:
    """Return a key that an unweighted graph shares with its complement. Stores hold it, so it is frozen."""
    return min(each.fingerprint for each in representatives(graph))


def representatives(graph: Graph) -> list[Graph]:
    """Return the sparser of a graph and its complement, or both in a tie. A weighted graph stands alone."""
    surplus = 2 * len(graph.edges) - pair_count(graph.order)
    if surplus < 0 or (graph.weights != 1).any():
        return [graph]
    other = complement(graph, "the graph")
    return [other] if surplus else [graph, other]
