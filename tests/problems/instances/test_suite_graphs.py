"""The graphs of the suites `core-1` and `landscapes-1`, and of its rounds, are what their rule says."""

from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import study
from study.graphs.generators.planted import Stream
from study.identity import digest
from study.problems.graph.instances.catalogue import group_task, members
from study.problems.graph.instances.graph_rule import FAMILIES
from study.problems.graph.instances.resolving import instance
from study.problems.graph.instances.rounds import HALVES, Slot, round_group, slot_named
from study.suites.planning import make_round
from study.suites.selection import select
from study.tasks import TASKS
from tests.graphs.oracles import attained, by_covering, cut_by_integer_program, true_optimum
from tests.support import sampled

FORMULATIONS = {"independent-set": "mis-fractional", "clique": "motzkin-straus", "max-cut": "maxcut"}
DRAWN = [name for name in members("core-1") + members("landscapes-1") if not name.startswith("wishart")]
LATER = [slot.name for slot in round_group("landscapes-1-round2") if slot.family != "wishart"]
#: A round, a hash of its graphs and optima, and its `sampled_values`.
PINNED = [
    (
        2,
        "f5744068569ca69aeea9f18ecdca65f7",
        [
            1.9345278032495647,
            0.14692992890700962,
            -315.1644130720013,
            0.5660621710350943,
            109.94082641601562,
            -1870.3370779617837,
        ],
    ),
    (
        1000,
        "c2152ef259b3749f81084435e9ae616b",
        [
            1.5605549706469142,
            1.2200179492321517,
            -23.455096101043644,
            0.5513639905801898,
            126.31204833984376,
            -4883.586740667871,
        ],
    ),
]


def greedy_set(graph):
    """Take a vertex of least degree and remove its neighbours, until none is left."""
    left, size = graph.copy(), 0
    while left:
        vertex = min(sorted(left), key=left.degree)
        left.remove_nodes_from([vertex, *left[vertex]])
        size += 1
    return size


def greedy_cut(graph):
    """Put each vertex on its better side, the heaviest first."""
    sides = {}
    for vertex in sorted(sorted(graph), key=lambda v: -graph.degree(v, "weight")):
        pull = sum(sides.get(other, 0) * edge["weight"] for other, edge in graph[vertex].items())
        sides[vertex] = -1 if pull > 0 else 1
    return nx.cut_size(graph, [vertex for vertex in sides if sides[vertex] > 0], weight="weight")


def has_one_largest_set(graph):
    sizes = list(map(len, nx.find_cliques(nx.complement(graph))))
    return sizes.count(max(sizes)) == 1


def task_of(name):
    return slot.instance().published_for[0] if (slot := slot_named(name)) else group_task(name)


def sparse_form(name):
    network = study.problem(name, FORMULATIONS[task_of(name)]).graph
    return nx.complement(network) if task_of(name) == "clique" else network


def largest_cut(name, graph):
    """The integer program is slow, so of the large cuts it takes the one that no solver reaches."""
    if name == "regular40-cut":
        return cut_by_integer_program(graph)
    return (
        true_optimum(graph, "max-cut") if graph.order <= 20 else TASKS["max-cut"].solve(graph, 600, 600).value
    )


@pytest.mark.parametrize("name", sampled(DRAWN + LATER, [name for name in DRAWN + LATER if "40" not in name]))
def test_the_optimum_is_proved_again_and_neither_greed_nor_the_centre_reaches_it(name):
    task, found, network = task_of(name), instance(name), sparse_form(name)
    graph, best = found.graph, found.known[task]
    if task != "max-cut":
        proved, greedy = by_covering(network), greedy_set(network)
        assert has_one_largest_set(network)
    else:
        proved, greedy = largest_cut(name, graph), greedy_cut(network)
    assert best.certified and attained(graph, task, best.vertices) == best.value == pytest.approx(proved)
    assert greedy < best.value and nx.is_connected(network)
    p = study.problem(name, FORMULATIONS[task])
    assert p(np.full(p.dimension, 0.5)) < 0.95 * p.optimum


def test_no_two_are_the_same_graph():
    networks = list(map(sparse_form, DRAWN))
    assert len(networks) == 36 + 30
    alike = (pair for pair in combinations(networks, 2) if nx.could_be_isomorphic(*pair))
    assert not any(nx.is_isomorphic(*pair) for pair in alike)


def test_the_landscapes_are_balanced_over_orders_and_tasks():
    whole, quick = (make_round(select("landscapes", quick=each), 1) for each in (False, True))
    cells = Counter((each.variant, each.dimension, each.formulation) for each in whole)
    assert (len(cells), set(cells.values())) == (6 * 3 * 3, {2})
    assert set(Counter(each.instance for each in whole).values()) == {3}
    assert set(Counter(each.variant for each in whole if each.arguments["family"] == "wishart").values()) == {
        3
    }
    assert len({(each.variant, each.dimension) for each in quick}) == len(quick) == 12
    assert len({each.instance for each in quick}) == 12
    budget_at = select("landscapes").budget_at
    assert [sum(budget_at(each.dimension) for each in part) for part in (whole, quick)] == [
        7_560_000,
        540_000,
    ]


def design(problem):
    family = problem.arguments["family"]
    edges = None if family == "wishart" else problem.arguments["edges"]
    return family, problem.dimension, edges, problem.formulation, problem.variant


def test_a_further_round_has_the_design_of_the_first_on_new_graphs():
    first, second = (make_round(select("landscapes"), number) for number in (1, 2))
    assert list(map(design, first)) == list(map(design, second))
    assert [each.round for each in first + second] == [1] * 108 + [2] * 108
    assert len({each.arguments["graph"] for each in first + second}) == 72
    assert all(each.certified for each in first + second)


@pytest.mark.parametrize(
    ("family", "network"),
    [
        ("random", lambda seed: nx.gnm_random_graph(20, 60, seed)),
        ("regular", lambda seed: nx.random_regular_graph(6, 20, seed)),
        ("smallworld", lambda seed: nx.watts_strogatz_graph(20, 6, 0.3, seed)),
        ("scalefree", lambda seed: nx.barabasi_albert_graph(20, 3, seed)),
    ],
)
def test_our_generators_draw_graphs_like_those_of_networkx(family, network):
    def features(graph):
        degrees = [degree for _, degree in graph.degree]
        return sum(degrees), np.var(degrees), sum(nx.triangles(graph).values())

    drawn = (FAMILIES[family](20, 6, Stream(seed)) for seed in range(150))
    ours = np.array([features(nx.Graph(graph.edges.tolist())) for graph in drawn])
    theirs = np.array([features(network(seed)) for seed in range(150)])
    error = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / 150)
    assert (np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 4 * error).all()


@pytest.mark.parametrize("order", [2, 3, 5, 9, 11, 14])
def test_a_race_has_graphs_of_any_small_order_with_a_true_positive_optimum(order):
    for noun, place in product(("set", "clique", "cut"), range(4)):
        found = Slot("race0-1", order, noun, place).instance()
        ((task, best),) = found.known.items()
        assert best.value == true_optimum(found.graph, task)
        assert study.problem(found.name, FORMULATIONS[task]).optimum > 0


@pytest.mark.parametrize(("number", "graphs", "values"), PINNED)
def test_a_round_never_changes(number, graphs, values):
    instances = [slot.instance() for slot in round_group(f"landscapes-1-round{number}")]
    assert (
        digest(
            [(each.graph.fingerprint, *(best.value for best in each.known.values())) for each in instances]
        )
        == graphs
    )
    assert sampled_values(instances) == pytest.approx(values, rel=1e-12)


def sampled_values(instances):
    """Return one value of each landscape, on graphs of every task and order."""
    values = []
    for k, each in enumerate(instances[::7]):
        variant = HALVES[k % 2][k // 2]
        p = study.problem(each.name, FORMULATIONS[each.published_for[0]], variant=variant)
        values.append(p(np.linspace(0.4, 0.6, p.dimension)))
    return values
