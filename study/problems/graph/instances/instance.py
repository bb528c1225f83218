"""A named graph."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from study.graphs.building import complement, pair_count
from study.graphs.graph import Graph
from study.graphs.isomorphism import isomorphic_groups
from study.tasks import TASKS
from study.tasks.task import Optimum, Source


@dataclass(frozen=True, eq=False)
class Instance:
    """A graph with the name that reports show, and what is known about its optima."""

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
    #: By task, a function that returns an optimal solution without a search. It is called only when needed.
    exact_methods: Mapping[str, Callable[[], Iterable[int]]] = field(default_factory=dict)


def proven_optima(graph: Graph, solutions: Mapping[str, Iterable[int]], source: Source) -> dict[str, Optimum]:
    """Return the optimum of each task, given the vertices of an optimal solution."""
    return {task: TASKS[task].optimum_at(graph, members, True, source) for task, members in solutions.items()}


def block_of(graph: Graph) -> str:
    """Return a key that an unweighted graph shares with its complement. The statistics count them as one."""
    return min(each.fingerprint for each in _sparser(graph))


def renumbered_copies(instances: Iterable[Instance]) -> list[tuple[str, ...]]:
    """Return groups of instances that are in different blocks, although their graphs are isomorphic."""
    distinct: dict[str, tuple[str, Graph]] = {}
    for instance in instances:
        for graph in _sparser(instance.origin or instance.graph):
            distinct.setdefault(graph.fingerprint, (instance.name, graph))
    groups = (tuple(dict.fromkeys(names)) for names in isomorphic_groups(list(distinct.values())))
    return [names for names in dict.fromkeys(groups) if len(names) > 1]


def _sparser(graph: Graph) -> list[Graph]:
    """Return the sparser of a graph and its complement, or both in a tie. A weighted graph stands alone."""
    surplus = 2 * len(graph.edges) - pair_count(graph.order)
    if surplus < 0 or (graph.weights != 1).any():
        return [graph]
    other = complement(graph, "the graph")
    return [other] if surplus else [graph, other]
