"""The rules that chose the graphs of `core-1` and `landscapes-1`. No continuous solver takes part in them.

For each task, order and family the rule takes the first seed whose graph is connected, is isomorphic to no
earlier graph, defeats the greedy rule by degree and, for sets and cliques, has only one optimal solution.
`python -m benchmarks.evidence.suite_graphs SUITE` prints the records of `SUITE.json`. They are kept as data
because a later networkx may draw other graphs.
"""

import json
import random
import sys
from collections.abc import Callable, Iterator
from itertools import count, product
from typing import Any

import networkx as nx

from study.formulations.variants.names import LANDSCAPES
from study.graphs.objects import graph_of
from study.instances.catalogue import members
from study.instances.resolving import instance
from study.tasks import TASKS

TASK_NAMES = ("independent-set", "clique", "max-cut")
#: The mean degree at each order.
DEGREES = {10: 4, 20: 6, 40: 8}
FAMILIES: dict[str, Callable[[int, int, random.Random], Any]] = {
    "random": lambda n, degree, rng: nx.gnm_random_graph(n, n * degree // 2, rng),
    "regular": lambda n, degree, rng: nx.random_regular_graph(degree, n, rng),
    "smallworld": lambda n, degree, rng: nx.watts_strogatz_graph(n, degree, 0.3, rng),
    "scalefree": lambda n, degree, rng: nx.barabasi_albert_graph(n, degree // 2, rng),
}
#: Each graph of `landscapes-1` has one of these sets of landscapes. The closest pairs share their graphs.
HALVES = (("smooth", "ill-conditioned", "plateaus"), ("funnel", "aligned", "rugged"))


def greedy_set(graph: Any) -> int:
    """Take a vertex of least degree and remove its neighbours, until none is left."""
    left, size = graph.copy(), 0
    while left:
        vertex = min(sorted(left), key=left.degree)
        left.remove_nodes_from([vertex, *left[vertex]])
        size += 1
    return size


def greedy_cut(graph: Any) -> int:
    """Put each vertex on its better side, the heaviest first."""
    sides: dict[int, int] = {}
    for vertex in sorted(sorted(graph), key=lambda v: -graph.degree(v, "weight")):
        pull = sum(sides.get(other, 0) * edge["weight"] for other, edge in graph[vertex].items())
        sides[vertex] = -1 if pull > 0 else 1
    return nx.cut_size(graph, [vertex for vertex in sides if sides[vertex] > 0], weight="weight")


def has_one_largest_set(graph: Any) -> bool:
    sizes = list(map(len, nx.find_cliques(nx.complement(graph))))
    return sizes.count(max(sizes)) == 1


def candidates(name: str, family: str, order: int, cut: bool) -> Iterator[tuple[int, Any]]:
    for seed in count():
        rng = random.Random(f"{name}-{seed}")
        graph = nx.empty_graph(order)
        drawn = FAMILIES[family](order, DEGREES[order], rng)
        # In networkx's numbering the hubs come first and the ring is in order.
        graph.add_edges_from(nx.relabel_nodes(drawn, dict(enumerate(rng.sample(range(order), order)))).edges)
        if cut:
            nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in sorted(graph.edges)}, "weight")
        if nx.is_connected(graph) and (cut or has_one_largest_set(graph)):
            yield seed, graph


def record(name: str, task: str, order: int, family: str, taken: list[Any]) -> dict[str, Any]:
    """Choose one graph by the rule, and add it to the graphs that are `taken`."""
    for seed, sparse in candidates(name, family, order, task == "max-cut"):
        graph = graph_of(nx.complement(sparse) if task == "clique" else sparse)
        best = TASKS[task].solve(graph, 600, 600)
        assert best.certified and best.vertices
        greedy = greedy_cut(sparse) if task == "max-cut" else greedy_set(sparse)
        if greedy < best.value and not any(nx.is_isomorphic(sparse, other) for other in taken):
            taken.append(sparse)
            weights = {"weights": " ".join(f"{weight:g}" for weight in graph.weights)}
            return {
                "family": family,
                "task": task,
                "seed": seed,
                "vertices": order,
                "edges": len(graph.edges),
                "pairs": " ".join(f"{i + 1}-{j + 1}" for i, j in graph.edges),
                **(weights if task == "max-cut" else {}),
                "optima": {task: " ".join(str(vertex + 1) for vertex in best.vertices)},
            }
    raise AssertionError("The seeds never run out.")


def core(taken: list[Any]) -> Iterator[dict[str, Any]]:
    for task, order, family in product(TASK_NAMES, DEGREES, FAMILIES):
        name = f"{family}{order}-{TASKS[task].noun.split()[-1]}"
        yield {"name": name, "group": "core-1"} | record(name, task, order, family, taken)


def landscapes(taken: list[Any]) -> Iterator[dict[str, Any]]:
    """Four graphs for each task and order, two in each half. One cut in each half is a Wishart graph."""
    for name in members("core-1"):
        network = nx.Graph(instance(name).graph.edges.tolist())
        taken.append(nx.complement(network) if name.endswith("clique") else network)
    for cell, (task, order) in enumerate(product(TASK_NAMES, DEGREES)):
        for place in range(4):
            family = list(FAMILIES)[(cell + place) % 4]  # So each family comes into both halves.
            name = f"{family}{order}-{TASKS[task].noun.split()[-1]}-2"
            if task == "max-cut" and place >= 2:
                name = f"wishart{order}-{order // 2}-s{place - 1}"
                found = {"family": "wishart", "task": task, "vertices": order}
                found["edges"] = len(instance(name).graph.edges)
            else:
                found = record(name, task, order, family, taken)
            others = [each for each in LANDSCAPES if each not in HALVES[place % 2]]
            yield {"name": name, "group": "landscapes-1", "without_variants": others} | found


if __name__ == "__main__":
    print(json.dumps(list({"core-1": core, "landscapes-1": landscapes}[sys.argv[1]]([])), indent=1))
