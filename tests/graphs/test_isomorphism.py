import itertools
import random
from pathlib import Path

import networkx as nx
import pytest

import study
from study.campaign.file import read_campaign
from study.campaign.plan import make_plan
from study.problems.graph.instances.instance import renumbered_copies
from study.problems.graph.instances.resolving import instance, resolve


def renumbered(network, seed=0):
    copy = nx.Graph()
    copy.add_nodes_from(random.Random(seed).sample(list(network), len(network)))
    copy.add_edges_from(network.edges(data=True))
    return copy


def copies(*networks):
    return renumbered_copies(instance(each, label="abcdef"[at]) for at, each in enumerate(networks))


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
        is_copy = nx.is_isomorphic(first, second) and not nx.utils.edges_equal(first.edges, second.edges)
        assert bool(copies(first, second)) == is_copy


def test_a_campaign_warns_of_copies_but_not_of_one_graph_under_two_names():
    def plan(*instances):
        settings = {"formulations": ["mis-quadratic"], "solvers": ["random-search"], "budget": 10}
        return make_plan(read_campaign({"instances": list(instances), **settings}))

    network = study.problem("g10-1", "mis-quadratic").graph
    assert plan("g10-1", "g10-1.c", "g10-2", {"name": network, "label": "same"}).notes == []
    with pytest.warns(UserWarning, match="g10-1 and copy are isomorphic"):
        assert len(plan("g10-1", "g10-2", {"name": renumbered(network), "label": "copy"}).notes) == 1


def test_the_suites_have_no_copies():
    for group in ("paper", "core-1", "landscapes-1"):
        assert renumbered_copies(resolve(group, Path())) == []
