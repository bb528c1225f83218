"""A named graph."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from study.errors import InputError
from study.graphs.blocks import block_of, representatives
from study.graphs.graph import Graph
from study.graphs.isomorphism import isomorphic_groups
from study.tasks import TASKS
from study.tasks.task import Optimum, Source, Task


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
    #: Whether it was derived from a graph with edge weights, by a construction that cannot keep them.
    lost_edge_weights: bool = False
    #: By task, a function that returns an optimal solution without a search. It is called only when needed.
    exact_methods: Mapping[str, Callable[[], Iterable[int]]] = field(default_factory=dict)
    #: The round of `landscapes` that the graph belongs to. It is 1 for every graph outside the rounds.
    round: int = 1
    #: Whether the graph was drawn at random for a round or a race, independently of all other graphs.
    drawn: bool = False

    def check(self, task: Task) -> None:
        """Raise InputError if the task cannot be posed on this instance."""
        task.check(self.graph)
        if self.lost_edge_weights and task.reads_edge_weights:
            raise InputError(
                f"{self.name}: {task.name} uses edge weights, but a complement or a colouring graph cannot "
                "keep those of the original graph. Use the original graph, or a copy without weights."
            )


def proven_optima(graph: Graph, solutions: Mapping[str, Iterable[int]], source: Source) -> dict[str, Optimum]:
    """Return the optimum of each task, given the vertices of an optimal solution."""
    return {task: TASKS[task].optimum_at(graph, members, True, source) for task, members in solutions.items()}


def blocks(instances: Iterable[Instance]) -> dict[str, str]:
    """Return the block of each instance, by name.

    A graph shares its block with the graphs derived from it, and with its isomorphic copies among the
    instances. The graphs of rounds and races are independent draws, even where two of them are isomorphic.
    """
    own_blocks = {}
    chosen = {}
    for instance in instances:
        graph = instance.origin or instance.graph
        block = block_of(graph)
        own_blocks[instance.name] = block
        if not instance.drawn:
            chosen[block] = graph
    candidates = [(block, each) for block in sorted(chosen) for each in representatives(chosen[block])]
    shared = {block: min(group) for group in isomorphic_groups(candidates) for block in group}
    return {name: shared.get(block, block) for name, block in own_blocks.items()}
