import csv
import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import psutil
import pytest

from study.errors import InputError
from study.problems.graph.instances import cache, optima
from study.problems.graph.instances.resolving import instance
from study.tasks import TASKS, Task, task_named
from study.tasks.search import annealing, clique_branching, cut_branching, cuts, sets
from study.tasks.search.deadline import Deadline
from study.tasks.search.subgraphs import adjacency_matrix
from study.tasks.task import Optimum
from tests.graphs.oracles import AMPLE, attained, true_optimum
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.usefixtures("cache_folder")


def optimum(found, task, time_limit=AMPLE):
    return optima.optimum(found, task_named(task), time_limit)


def random_graph(rng, largest):
    network = nx.gnp_random_graph(rng.randint(1, largest), rng.choice([0.05, 0.15, 0.5, 0.9]), seed=rng)
    weights = rng.choice([[1], [-1, 0, 1], [0.1, 2.7, -1.3], [-5], [1e-9, 3e-9], [99, 100]])
    nx.set_edge_attributes(network, {edge: rng.choice(weights) for edge in network.edges}, "weight")
    weights = rng.choice([[1], [0, 1, 2], [0.1, 2.7, 1.3], range(1, 201)])
    nx.set_node_attributes(network, {vertex: rng.choice(weights) for vertex in network}, "weight")
    return instance(network).graph


def hard(**options):
    """Far beyond exact search. The planted optimum, 1000, is not passed on."""
    return instance(instance("planted-cut200-500-s1").graph, **options)


@pytest.fixture
def searches(monkeypatch):
    """The time limits of each search that is really run."""
    calls, solve = [], Task.solve
    monkeypatch.setattr(Task, "solve", lambda *arguments: calls.append(arguments[2:]) or solve(*arguments))
    monkeypatch.setattr(annealing, "_MOST_STEPS", 20_000_000)
    return calls


@pytest.mark.parametrize("task", [name for name in TASKS if name != "assignment"])
@pytest.mark.parametrize("with_heuristic", [True, False])
def test_exact_search_agrees_with_independent_methods(task, with_heuristic, monkeypatch):
    if not with_heuristic:  # The annealer alone would get all of these right, and hide a wrong bound.
        for module, name in ((cuts, "anneal_cut"), (sets, "anneal_independent_set")):
            monkeypatch.setattr(module, name, lambda graph, *_: np.zeros(graph.order, dtype=bool))
        for module in (clique_branching, cut_branching):
            monkeypatch.setattr(module, "SLICE", 300)
    rng = random.Random(task)
    for _ in range(60):
        graph = random_graph(rng, 16 if task == "max-cut" else 40)
        best = TASKS[task].solve(graph, AMPLE, AMPLE)
        assert (best.certified, best.source) == (True, "exact")
        assert best.value == pytest.approx(true_optimum(graph, task), rel=1e-12, abs=1e-18)
        assert best.value == pytest.approx(attained(graph, task, best.vertices), rel=1e-12, abs=1e-18)


def test_clique_search_across_several_words():
    graph = instance(nx.gnp_random_graph(135, 0.35, seed=1)).graph
    search = clique_branching.CliqueSearch(adjacency_matrix(graph), 0)
    while not search.finished:
        search.advance()
    assert attained(graph, "clique", search.better) == true_optimum(graph, "clique")


def test_integer_programs_agree_with_independent_methods():
    network = nx.gnm_random_graph(18, 40, seed=3)
    nx.set_edge_attributes(network, {edge: sum(edge) % 7 - 3 for edge in network.edges}, "weight")
    nx.set_node_attributes(network, {vertex: vertex % 5 + 1 for vertex in network}, "weight")
    graph = instance(network).graph
    for module, task, weights in (
        (cuts, "max-cut", graph.weights),
        (sets, "weighted-independent-set", graph.vertex_weights),
    ):
        inside, proven = module.by_integer_program(graph, weights.astype(int), AMPLE)
        assert proven and attained(graph, task, np.flatnonzero(inside)) == true_optimum(graph, task)


def test_thirty_vertices_of_a_dense_cut_are_certified():
    best = optimum(instance(nx.complete_graph(30)), "max-cut")
    assert (best.value, best.certified) == (15 * 15, True)


def test_large_easy_graphs_are_certified():
    grid = instance(nx.grid_2d_graph(70, 70))
    for found, task, value in [
        (grid, "max-cut", 2 * 69 * 70),
        (grid, "clique", 2),
        (instance(nx.path_graph(9001)), "independent-set", 4501),
    ]:
        best = optimum(found, task)
        assert (best.value, best.certified) == (value, True)


@needs_shared
@pytest.mark.exhaustive
def test_published_values_of_public_files_are_reached():
    for row in csv.DictReader((SHARED / "graphs" / "expected.csv").read_text().splitlines()):
        if row["best_known"]:
            graph = instance(SHARED / "graphs" / row["file"]).graph
            provable = row["problem"] != "max-cut" or graph.order <= 30
            best = TASKS[row["problem"]].solve(graph, AMPLE, AMPLE if provable else 0)
            assert (best.value, best.certified) == (int(row["best_known"]), provable), row["file"]


def test_beyond_exact_search_the_value_is_best_known_and_repeatable(searches):
    first, second = (TASKS["max-cut"].solve(hard().graph, AMPLE, AMPLE) for _ in range(2))
    assert first == second
    assert (first.certified, first.source) == (False, "heuristic")
    assert 990 <= first.value == attained(hard().graph, "max-cut", first.vertices) <= 1000


@pytest.mark.parametrize("task", [name for name in TASKS if name != "assignment"])
def test_a_limit_that_cuts_the_search_short_gives_a_valid_uncertified_answer(task):
    found = instance(nx.gnp_random_graph(70, 0.5, seed=1))
    best = optimum(found, task, time_limit=1e-9)
    assert not best.certified
    assert best.value == attained(found.graph, task, best.vertices) > 0


def test_highs_is_stopped_by_its_limit_and_by_ctrl_c():
    graph, before = hard().graph, set(psutil.Process().children())
    assert cuts.by_integer_program(graph, graph.weights.astype(int), 0.2) is None

    def interrupt_once_it_runs():
        while not any(child.cpu_times().user > 0.2 for child in set(psutil.Process().children()) - before):
            time.sleep(0.02)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt_once_it_runs, daemon=True).start()
            cuts.by_integer_program(graph, graph.weights.astype(int), AMPLE)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert set(psutil.Process().children()) <= before


def test_exact_cut_gives_up_at_its_deadline():
    graph = instance(nx.gnp_random_graph(80, 0.5, seed=1)).graph
    assert cut_branching.exact_cut(graph, graph.weights.astype(int), Deadline(0)) is None


def test_bad_arguments_are_refused():
    for task, limit in (("maxcut", 1), ("clique", 0), ("clique", float("nan"))):
        with pytest.raises(InputError):
            optimum(hard(), task, limit)


@pytest.mark.filterwarnings("error")
def test_a_stated_value_is_used_and_only_briefly_checked(searches, monkeypatch):
    assert optimum(hard(best_known={"max-cut": 1001}), "max-cut") == Optimum(1001, None, False, "user")
    assert optimum(hard(optimum={"max-cut": 1001}), "max-cut") == Optimum(1001, None, True, "user")
    assert searches == [(AMPLE, 3)]
    ours = optimum(hard(), "max-cut")
    stated = optimum(hard(optimum={"max-cut": ours.value}), "max-cut")
    assert stated == Optimum(ours.value, ours.vertices, True, "user")
    monkeypatch.setattr(optima, "_CHECK_SECONDS", AMPLE)
    proven = optimum(instance(nx.petersen_graph(), best_known={"max-cut": 12}), "max-cut")
    assert (proven.certified, proven.source) == (True, "exact")


def test_a_contradicted_value_is_reported_and_replaced(searches, monkeypatch):
    monkeypatch.setattr(optima, "_CHECK_SECONDS", AMPLE)
    with pytest.warns(UserWarning, match="`optimum` of 900 .* contradicted: our search finds"):
        best = optimum(hard(optimum={"max-cut": 900}), "max-cut")
    assert best.value > 900 and not best.certified
    with pytest.warns(UserWarning, match="`best_known` of 13 .* proven to be 12"):
        assert optimum(instance(nx.petersen_graph(), best_known={"max-cut": 13}), "max-cut").value == 12
    with pytest.warns(UserWarning, match="proven to be 5"):
        assert optimum(instance("g10-1", optimum={"independent-set": 4}), "independent-set").value == 5


def test_a_search_is_repeated_only_for_a_longer_limit(searches):
    results = [optimum(hard(), "max-cut", limit) for limit in (1e-9, 1e-9, AMPLE, AMPLE, 1e-9)]
    assert [limit for limit, _ in searches] == [1e-9, AMPLE]
    assert results[0] == results[1] and results[2] == results[3] == results[4]
    assert results[0].value < results[2].value


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:20], lambda data: data.replace(b"false", b"true")]
)
def test_a_damaged_cache_is_not_believed(cache_folder, searches, damage):
    expected = optimum(hard(), "max-cut")
    (path,) = cache_folder.rglob("*.json")
    path.write_bytes(damage(path.read_bytes()))
    assert optimum(hard(), "max-cut") == optimum(hard(), "max-cut") == expected
    assert len(searches) == 2


def test_a_cache_that_cannot_be_written_costs_only_a_warning(cache_folder, searches):
    cache_folder.write_text("A file in its place stops even root.")
    with pytest.warns(UserWarning, match="STUDY_CACHE_DIR"):
        first = optimum(hard(), "max-cut")
    assert optimum(hard(), "max-cut") == first
    assert len(searches) == 1


def test_concurrent_writers_lose_nothing():
    graph = instance(nx.empty_graph(20)).graph
    entries = [
        cache.Entry(Optimum(size, tuple(range(size)), False, "heuristic"), 1, 1) for size in range(1, 21)
    ]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda entry: cache.save(graph, TASKS["independent-set"], entry), entries * 3))
    assert (
        sorted(cache.load(graph, TASKS["independent-set"]), key=lambda entry: entry.optimum.value) == entries
    )
