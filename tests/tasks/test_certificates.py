"""Certificates and next-best bounds against exact rational arithmetic, for weights of any range."""

import hashlib
import itertools
import json
import math
import random
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import study
from study.errors import InputError
from study.graphs.building import from_pairs
from study.problems.graph.instances import cache
from study.problems.graph.instances.optima import optimum
from study.problems.graph.instances.resolving import instance
from study.tasks import TASKS, Task
from study.tasks.search import cut_branching, cuts, highs, sets
from study.tasks.search.whole_weights import whole_weights
from tests.graphs.oracles import AMPLE, exact_values

pytestmark = pytest.mark.usefixtures("cache_folder")

CUT, SET = TASKS["max-cut"], TASKS["weighted-independent-set"]
HEAVY_EDGE = Path(__file__).with_name("heavy-edge.rudy")
WEIGHTS = {
    "small": lambda rng: rng.randint(-9, 9),
    "decimal": lambda rng: rng.choice([0.1, 0.2, 0.3, 2.7, -1.3]),
    "gaussian": lambda rng: rng.gauss(0, 1),
    "big-m": lambda rng: rng.choice([1e20, -1e20, -1e23]) if rng.random() < 0.15 else rng.randint(1, 9),
    "penalties": lambda rng: -rng.uniform(1e15, 1e40) if rng.random() < 0.15 else rng.random(),
    "last-bits": lambda rng: rng.choice([1, -1, 1]) * (math.pi + rng.randint(0, 3) * 2.0**-51),
    "near-2**53": lambda rng: 2.0**53 - rng.randint(0, 5),
    "near-2**60": lambda rng: rng.choice([2.0**57, -(2.0**58), 1, 3]),
    "any": lambda rng: rng.choice([1, -1]) * 10 ** rng.uniform(-320, 100),
    "tiny": lambda rng: 5e-324 * rng.randint(-9, 9),
}


def weighed(task, graph, draw):
    if task == CUT:
        return replace(graph, weights=np.array([draw() for _ in graph.edges], dtype=float))
    return replace(graph, vertex_weights=np.abs(np.array([draw() for _ in graph.labels], dtype=float)))


def random_graphs(task, kind, count):
    rng = random.Random(kind)
    for _ in range(count):
        network = nx.gnp_random_graph(rng.randint(2, 9), rng.choice([0.25, 0.5, 0.9]), seed=rng)
        yield weighed(task, instance(network).graph, lambda: WEIGHTS[kind](rng))


def padded(graph):
    """The same values, in a graph too large for its solutions to be listed."""
    weights = None if graph.vertex_weights is None else np.pad(graph.vertex_weights, (0, 30))
    return replace(graph, order=graph.order + 30, labels=range(graph.order + 30), vertex_weights=weights)


@pytest.fixture
def no_heuristic(monkeypatch):
    """The annealers alone would get small graphs right, and hide a wrong bound."""
    for module, name in ((cuts, "anneal_cut"), (sets, "anneal_independent_set")):
        monkeypatch.setattr(module, name, lambda graph, *_: np.zeros(graph.order, dtype=bool))


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("task", [CUT, SET], ids=["cut", "set"])
def test_a_certified_solution_is_the_best_in_rational_arithmetic(task, kind, no_heuristic):
    for graph in random_graphs(task, kind, 20):
        values, best = exact_values(graph, task.name), task.solve(graph, AMPLE, AMPLE)
        assert best.certified
        assert values[best.vertices] == max(values.values())
        assert best.value == float(max(values.values()))


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("task", [CUT, SET], ids=["cut", "set"])
def test_no_solution_lies_between_the_next_best_and_the_best(task, kind):
    for graph in random_graphs(task, kind, 12):
        values = {float(value) for value in exact_values(graph, task.name).values()}
        best, weights = max(values), np.abs(task.weights(graph))
        rounding = 1.01e-10 * (best or min(weights[weights > 0], default=0))
        worse = [value for value in values if value < best - rounding]
        for bound in (task.next_best(graph, best), task.next_best(padded(graph), best)):
            if worse:
                assert 0.999 * (best - bound) <= best - max(worse)
                assert bound < best or best < 1e-300  # The tiniest floats have no digits to spare.


@pytest.mark.parametrize("kind", WEIGHTS)
def test_whole_weights_put_all_sums_in_the_same_order(kind):
    rng = random.Random(kind)
    for size in (1, 2, 3, 7, 7, 7):
        weights = [float(WEIGHTS[kind](rng)) for _ in range(size)]
        whole = whole_weights(np.array(weights)).tolist()
        subsets = list(itertools.product([0, 1], repeat=size))
        ranks = [
            np.unique([sum(itertools.compress(terms, subset)) for subset in subsets], return_inverse=True)[1]
            for terms in (list(map(Fraction, weights)), list(map(Fraction, whole)))
        ]
        assert ranks[0].tolist() == ranks[1].tolist()


def test_one_heavy_edge_does_not_hide_the_best_cut():
    problem = study.problem(HEAVY_EDGE, "maxcut")
    assert (problem.optimum, problem.certified, problem(problem.maximizer)) == (147, True, 147)
    values = sorted(set(exact_values(instance(HEAVY_EDGE).graph, "max-cut").values()))
    assert problem._next_best_gap == float((147 - values[-2]) / 147)


@pytest.mark.parametrize(("light", "heavy"), [(0.1, 27.3), (1, -1e20), (0.1, -1e30)])
def test_equal_cuts_are_not_weighed_one_by_one(light, heavy, monkeypatch):
    """This clique has 10,000 best cuts or more, and the sums of its weights exceed 64 bits."""
    calls, kernel = [], cut_branching._branch
    graph = replace(instance(nx.complete_graph(18)).graph, weights=np.array([heavy] + [light] * 152, float))
    CUT.solve(graph, AMPLE, AMPLE)
    monkeypatch.setattr(cut_branching, "_branch", lambda *state: calls.append(1) or kernel(*state))
    best = CUT.solve(graph, AMPLE, AMPLE)
    assert (best.value, best.certified) == (float(80 * Fraction(light) + Fraction(max(heavy, light))), True)
    assert len(calls) < 100


@pytest.fixture
def highs_in_this_process(monkeypatch):
    """The same solver, without the second that each child takes to start."""
    monkeypatch.setattr(highs, "_solve_in_child", lambda program, _: highs._solve(*program))


@pytest.mark.parametrize("task", [CUT, SET], ids=["cut", "set"])
@pytest.mark.filterwarnings("ignore:Unrecognized options")
def test_highs_proves_only_what_is_so(task, highs_in_this_process):
    rng, proofs = random.Random(1), {}
    draws = {"near-1e6": lambda rng: 10**6 - rng.randint(0, 3), **WEIGHTS}
    for kind in ("near-1e6", "gaussian", "big-m", "last-bits", "near-2**53") * 2:
        graph = weighed(task, instance(nx.gnm_random_graph(8, 12, seed=rng)).graph, lambda: draws[kind](rng))  # noqa: B023
        module, values = cuts if task == CUT else sets, exact_values(graph, task.name)
        inside, proven = module.by_integer_program(graph, whole_weights(task.weights(graph)), AMPLE)
        assert not proven or values[tuple(np.flatnonzero(inside))] == max(values.values())
        proofs.setdefault(kind, []).append(proven)
    assert all(proofs["near-1e6"] + proofs["gaussian"])


@pytest.mark.filterwarnings("ignore:Unrecognized options")
def test_highs_gives_no_proof_among_more_near_ties_than_it_can_weigh(highs_in_this_process):
    graph = instance(nx.complete_graph(20)).graph
    assert not sets.by_integer_program(graph, 2**50 + np.arange(1, 21), AMPLE).proven


def cache_as_released(folder, graph, vertices):
    """A certificate as the search in floats left it."""
    folder = folder / "optima-1" / f"{graph.fingerprint}-max-cut"
    record = {"vertices": vertices, "certified": True, "seconds": 60.0, "proof_seconds": 60.0}
    content = json.dumps(record).encode()
    folder.mkdir(parents=True)
    (folder / f"{hashlib.sha256(folder.name.encode() + content).hexdigest()[:32]}.json").write_bytes(content)


@pytest.fixture
def searches(monkeypatch):
    calls, solve = [], Task.solve
    monkeypatch.setattr(Task, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    return calls


def test_a_false_certificate_of_an_earlier_release_is_not_believed(cache_folder, searches):
    found = instance(HEAVY_EDGE)
    false = next(side for side, value in exact_values(found.graph, "max-cut").items() if value == 130)
    cache_as_released(cache_folder, found.graph, false)
    shutil.copytree(cache_folder / "optima-1", cache_folder / "optima-2")
    for _ in range(2):
        best = optimum(found, CUT, AMPLE)
        assert (best.value, best.certified, len(searches)) == (147, True, 1)


def test_a_cached_certificate_that_a_better_solution_refutes_is_not_believed():
    found = instance(nx.path_graph(3))
    for side, certified in (([0], True), ([1], False)):
        cache.save(found.graph, CUT, cache.Entry(CUT.optimum_at(found.graph, side, certified, "exact"), 1, 1))
    best = optimum(found, CUT, AMPLE)
    assert (best.value, best.certified) == (2, False)


@pytest.mark.parametrize("light", [1, 0.5])
def test_a_stated_optimum_is_not_taken_for_ours_where_they_differ_by_a_light_edge(light):
    path = nx.Graph([(1, 2, {"weight": 1e15}), (2, 3, {"weight": light})])
    with pytest.warns(UserWarning, match="of 1000000000000000 .* contradicted"):
        assert optimum(instance(path, optimum={"max-cut": 1e15}), CUT).value == 1e15 + light
    with pytest.raises(InputError, match="impossible"):
        instance(path, optimum={"max-cut": 1e15 + 2 * light})


@pytest.mark.filterwarnings("error")
def test_a_stated_optimum_may_differ_by_rounding():
    path = nx.Graph([(1, 2, {"weight": 0.1}), (2, 3, {"weight": 0.2})])
    assert optimum(instance(path, optimum={"max-cut": 0.3}), CUT).value == 0.1 + 0.2


def test_an_optimum_of_zero_is_told_from_a_light_loss_beside_a_heavy_one():
    graph = replace(from_pairs(3, [(0, 1), (1, 2)]), weights=np.array([-1e20, -1e-6]))
    assert CUT.next_best(graph, 0.0) == CUT.next_best(padded(graph), 0.0) == -1e-6
