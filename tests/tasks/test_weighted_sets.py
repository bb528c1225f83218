import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from study.errors import InputError
from study.problems.graph.instances.optima import optimum
from study.problems.graph.instances.resolving import instance
from study.tasks import TASKS
from study.tasks.search import annealing
from tests.graphs.oracles import AMPLE, attained, true_optimum
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.usefixtures("cache_folder")

TASK = TASKS["weighted-independent-set"]


def weighed(network, weights):
    nx.set_node_attributes(network, dict(zip(network, weights, strict=True)), "weight")
    return instance(network)


def test_vertex_weights_key_this_task_and_no_other():
    one, other = (weighed(nx.path_graph(3), weights) for weights in ([1, 5, 1], [3, 5, 3]))
    assert [optimum(found, TASK).vertices for found in (one, other)] == [(1,), (0, 2)]
    plain = instance(nx.path_graph(3)).graph
    for task in TASKS.values():
        keys = {task.graph_key(graph) for graph in (one.graph, other.graph, plain)}
        assert len(keys) == 3 if task.name in (TASK.name, "assignment") else keys == {plain.fingerprint}
    assert (
        TASK.graph_key(instance("g10-1.weighted").graph) == "306c94401a3245c983e3590a7fa3da87"
    )  # Stored runs rest on it.


def test_unit_weights_use_what_is_known_of_independent_sets():
    found = instance("sanchis400-8000-40-s1")
    assert optimum(found, TASK) == found.known["independent-set"]
    with pytest.warns(UserWarning, match="proven to be 40"):
        assert optimum(instance(found, best_known={TASK.name: 39}), TASK).value == 40


def test_a_graph_of_zero_weights_has_the_optimum_zero_and_nothing_below():
    found = weighed(nx.cycle_graph(5), [0] * 5)
    best = optimum(found, TASK)
    assert (best.value, best.certified, TASK.next_best(found.graph, 0.0)) == (0, True, None)


def test_weights_that_cannot_be_used_refuse_this_task_alone():
    with pytest.warns(UserWarning, match="vertex 1 weighs -2"):
        read = weighed(nx.path_graph(3), [1, -2, 1])
    built = instance(replace(instance(nx.path_graph(3)).graph, vertex_weights=np.array([1.0, -2.0, 1.0])))
    for found, cause in ((read, "vertex 1 weighs -2"), (built, "Vertex 1 has a negative weight")):
        assert optimum(found, TASKS["independent-set"]).value == 2
        with pytest.raises(InputError, match=cause):
            optimum(found, TASK)


@pytest.mark.parametrize("value", [4, 17, 7.5])
def test_an_impossible_stated_value_is_refused(value):
    with pytest.raises(InputError, match="whole number from 5 to 11"):
        instance(weighed(nx.path_graph(3), [3, 5, 3]), optimum={TASK.name: value})


@pytest.mark.parametrize("draw", [lambda rng: rng.randint(1, 200), lambda rng: rng.expovariate(1) ** 4])
def test_a_long_weighted_path_is_certified(draw):
    rng, taken, left = random.Random(1), 0, 0
    weights = [draw(rng) for _ in range(12_000)]
    for weight in weights:
        taken, left = left + weight, max(taken, left)
    best = TASK.solve(weighed(nx.path_graph(12_000), weights).graph, AMPLE, 0)
    assert best.certified and best.value == pytest.approx(max(taken, left), rel=1e-12)


def test_the_heuristic_alone_finds_the_optimum_of_a_moderate_graph(monkeypatch):
    monkeypatch.setattr(annealing, "_MOST_STEPS", 5_000_000)
    graph = instance("sanchis60-500-10-s1.weighted").graph
    best = TASK.solve(graph, AMPLE, 0)
    assert not best.certified
    assert best.value == attained(graph, TASK.name, best.vertices) == true_optimum(graph, TASK.name)


@needs_shared
@pytest.mark.parametrize(("complement", "value"), [(False, 2159), (True, 1153)])
def test_weighted_keller4_is_certified(complement, value):
    """The values are those of networkx's `max_weight_clique`."""
    found = instance(SHARED / "graphs" / "keller4.clq", complement=complement)
    assert found.graph.vertex_weights.tolist() == [i % 200 + 1 for i in range(1, 172)]
    best = optimum(found, TASK, AMPLE)
    assert (best.value, attained(found.graph, TASK.name, best.vertices), best.certified) == (
        value,
        value,
        True,
    )
