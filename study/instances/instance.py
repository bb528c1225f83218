"""A named graph."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from study.graphs.building import complement, pair_count
from study.graphs.graph import Graph
from study.tasks.task import Optimum


@dataclass(frozen=True, eq=False)
class Instance:
    """A graph under the name that reports show."""

    name: str
    graph: Graph
    family: str
    #: Set for a member of a group, which is paired only with formulations of these tasks.
    published_for: tuple[str, ...] | None = None
    #: Set for a member of a group that is not paired with these variants.
    without_variants: tuple[str, ...] = ()
    #: Optima that came with the graph, by task: bundled, by construction, or stated by the user.
    known: Mapping[str, Optimum] = field(default_factory=dict)
    #: The graph that this one was first derived from, as by taking the complement.
    origin: Graph | None = None
    #: By task, what gives the vertices of an optimal solution without a search. Called only when needed.
    exact_methods: Mapping[str, Callable[[], Iterable[int]]] = field(default_factory=dict)


def block_of(graph: Graph) -> str:
    """A name that an unweighted graph shares with its complement. The statistics count the two as one."""
    surplus = 2 * len(graph.edges) - pair_count(graph.order)
    if surplus < 0 or (graph.weights != 1).any():
        return graph.fingerprint
    other = complement(graph, "the graph").fingerprint
    return other if surplus else min(other, graph.fingerprint)
