import itertools
import random
from pathlib import Path

import networkx as nx
import pytest

import study
from study.graphs.blocks import block_of
from study.problems.graph.instances.instance import blocks
from study.problems.graph.instances.resolving import instance, resolve
from study.problems.graph.instances.rounds import race_slot


def renumbered(network, seed=0):
    copy = nx.Graph()
    copy.add_nodes_from(random.Random(seed).sample(list(network), len(network)))
    copy.add_edges_from(network.edges(data=True))
    return copy


def copies(*networks):
    found = blocks(instance(each, label="abcdef"[at]) for at, each in enumerate(networks))
    groups = {tuple(name for name in found if found[name] == block) for block in found.values()}
    return sorted(group for group in groups if len(group) > 1)


def own_blocks(instances):
    return {each.name: block_of(each.origin or each.graph) for each in instances}


@pytest.mark.parametrize(
    "network",
    [
        nx.petersen_graph(),
        nx.random_regular_graph(3, 200, seed=1),
        nx.gnp_random_graph(80, 0.7, seed=1),
        nx.gnm_random_graph(12, 33, seed=1),  # It has as many edges as its complement.
        nx.complete_multipartite_graph(*[3] * 10),
        nx.balanced_tree(2, 5),
    ],
)
def test_copies_are_found_also_as_complements(network):
    other = nx.complement(renumbered(network, 2))
    assert copies(network, nx.path_graph(9), renumbered(network), other) == [("a", "c", "d")]


def test_graphs_that_only_look_alike_are_told_apart():
    rook = nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4))
    steps = ((0, 1), (1, 0), (1, 1))
    shrikhande = nx.Graph(((i, j), ((i + a) % 4, (j + b) % 4)) for i, j in rook for a, b in steps)
    assert copies(rook, shrikhande, renumbered(shrikhande)) == [("b", "c")]
    one, other = nx.path_graph(5), nx.path_graph(5)
    one.edges[0, 1]["weight"] = other.edges[1, 2]["weight"] = 2
    assert copies(one, other, renumbered(one)) == [("a", "c")]


def test_small_graphs_agree_with_networkx():
    networks = [nx.gnm_random_graph(6, 6, seed=seed) for seed in range(25)]
    for first, second in itertools.combinations(networks, 2):
        assert bool(copies(first, second)) == nx.is_isomorphic(first, second)


def test_copies_and_what_is_built_from_them_share_a_block_in_any_order():
    copy = instance(renumbered(study.problem("g10-1", "mis-quadratic").graph), label="copy")
    instances = [instance("g10-1.line"), instance("g10-2"), copy]
    found = blocks(instances)
    assert found["g10-1.line"] == found["copy"] != found["g10-2"] == block_of(instances[1].graph)
    assert blocks(reversed(instances)) == found


def test_the_graphs_of_a_race_are_independent_although_they_are_isomorphic():
    drawn = [race_slot(0, number, 3, 0).instance() for number in range(1, 20)]
    assert blocks(drawn) == own_blocks(drawn)
    chosen = [instance(each.graph, label=each.name) for each in drawn]
    assert len(set(blocks(chosen).values())) < len(set(blocks(drawn).values()))


def test_the_suites_have_no_copies():
    for group in ("paper", "core-1", "landscapes-1"):
        instances = resolve(group, Path())
        assert blocks(instances) == own_blocks(instances)
