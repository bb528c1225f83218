"""The graphs of the suites `core-1` and `landscapes-1` are what their rule says."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import study
from benchmarks.evidence.suite_graphs import greedy_cut, greedy_set, has_one_largest_set
from study.campaign.compare import suite_plan
from study.campaign.planning.suites import suite_named
from study.instances.catalogue import group_task, members
from study.instances.resolving import instance
from study.tasks import TASKS
from tests.graphs.oracles import attained, by_covering, cut_by_integer_program, true_optimum

FORMULATIONS = {"independent-set": "mis-fractional", "clique": "motzkin-straus", "max-cut": "maxcut"}
DRAWN = [name for name in members("core-1") + members("landscapes-1") if not name.startswith("wishart")]


def sparse_form(name):
    network = study.problem(name, FORMULATIONS[group_task(name)]).graph
    return nx.complement(network) if group_task(name) == "clique" else network


def largest_cut(name, graph):
    """The integer program is slow, so of the large cuts it takes the one that no solver reaches."""
    if name == "regular40-cut":
        return cut_by_integer_program(graph)
    return (
        true_optimum(graph, "max-cut") if graph.order <= 20 else TASKS["max-cut"].solve(graph, 600, 600).value
    )


@pytest.mark.parametrize("name", DRAWN)
def test_the_optimum_is_proved_again_and_neither_greed_nor_the_centre_reaches_it(name):
    task, found, network = group_task(name), instance(name), sparse_form(name)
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
    whole, quick = (suite_plan(suite_named("landscapes", each), ["mcs"]).problems for each in (False, True))
    cells = Counter((each.variant, each.instance.graph.order, each.formulation.name) for each in whole)
    assert (len(cells), set(cells.values())) == (6 * 3 * 3, {2})
    assert set(Counter(each.instance.name for each in whole).values()) == {3}
    assert set(Counter(each.variant for each in whole if each.instance.family == "wishart").values()) == {3}
    assert len({(each.variant, each.instance.graph.order) for each in quick}) == len(quick) == 12
    assert len({each.instance.name for each in quick}) == 12
    assert [sum(each.budget for each in part) for part in (whole, quick)] == [7_560_000, 540_000]
