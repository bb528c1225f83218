"""The graphs of the suite `core-1` are what their rule says."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import study
from benchmarks.evidence.suite_graphs import greedy_cut, greedy_set, has_one_largest_set
from study.instances.catalogue import group_task, members
from study.instances.resolving import instance
from study.tasks import TASKS
from tests.graphs.oracles import attained, by_covering, cut_by_integer_program, true_optimum

FORMULATIONS = {"independent-set": "mis-fractional", "clique": "motzkin-straus", "max-cut": "maxcut"}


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


@pytest.mark.parametrize("name", members("core-1"))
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
    networks = list(map(sparse_form, members("core-1")))
    assert len(networks) == 36
    assert not any(nx.is_isomorphic(*pair) for pair in combinations(networks, 2))
