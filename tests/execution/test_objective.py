"""The rules of a fair comparison. On the path a - b - c, (5) is a + b + c - ab - bc."""

import copy
import math
import pickle
import threading

import networkx as nx
import numpy as np
import pytest

import study
from study.execution.jobs import unpack_point, unpack_trace
from study.execution.shared_progress import Recorder, SharedProgress
from study.execution.worker.objective import CountedObjective
from study.problems.graph.building import built
from study_adapters.contract import StopRun

BEST = [1, 0, 1]


@pytest.fixture
def counted():
    progress = SharedProgress()

    def make(budget=100, gradient_cost=3, target=math.inf):
        problem = study.problem(nx.path_graph(3), "mis-quadratic")
        objective = CountedObjective(built(problem), Recorder(progress, 3), budget, gradient_cost, target)
        return objective, lambda: progress.outcome(3, "converged")

    yield make
    progress.close()


def test_values_are_negated_and_improvements_traced(counted):
    objective, outcome = counted()
    assert objective([0.5, 0, 0]) == -0.5
    assert objective([[0, 0, 0], [1, 1, 0], [0, 1, 0], [1, 0, 0.5]]).tolist() == [0, -1, -1, -1.5]
    assert unpack_trace(outcome().trace).tolist() == [(1, 0.5), (3, 1.0), (5, 1.5)]
    assert unpack_point(outcome().point).tolist() == [1, 0, 0.5]
    assert (outcome().evaluations, outcome().status) == (5, "converged")


def test_the_budget_cuts_a_batch_and_nothing_scores_after_it(counted):
    objective, outcome = counted(budget=2)
    for call in ([[0, 0, 0], [1, 0, 0], BEST], BEST, [BEST]):
        with pytest.raises(StopRun):
            objective(call)
    with pytest.raises(StopRun):
        objective.gradient(BEST)
    assert (outcome().evaluations, outcome().best, outcome().status) == (2, 1, "budget")


def test_the_last_evaluation_of_the_budget_scores(counted):
    objective, outcome = counted(budget=1)
    with pytest.raises(StopRun):
        objective(BEST)
    assert outcome().best == 2


def test_the_target_cuts_a_batch(counted):
    objective, outcome = counted(target=1.9)
    with pytest.raises(StopRun):
        objective([[0, 0, 0], [1, 0, 0.95], BEST])
    assert (outcome().evaluations, outcome().best, outcome().status) == (2, 1.95, "optimum")


@pytest.mark.parametrize("stray", [1.001, -1e-6, math.nan, math.inf])
def test_a_point_outside_costs_and_never_scores(counted, stray):
    objective, outcome = counted()
    assert objective([stray, 0, 1]) == math.inf
    assert objective([[stray, 0, 1], [0, 0, 0]]).tolist() == [math.inf, 0]
    assert (outcome().evaluations, outcome().best) == (3, 0)
    assert (outcome().outside, outcome().not_numbers) == ((0, 2) if math.isnan(stray) else (2, 0))


def test_rounding_is_forgiven_but_gains_nothing(counted):
    objective, outcome = counted()
    assert objective([1 + 1e-12, -1e-12, 1]) == -2
    assert unpack_point(outcome().point).tolist() == BEST


def test_a_gradient_is_charged_and_never_scores(counted):
    objective, outcome = counted(budget=5)
    assert objective.gradient(BEST).tolist() == [-1, 1, -1]
    assert objective.evaluations == 3
    with pytest.raises(StopRun):
        objective.gradient(BEST)
    assert (outcome().evaluations, outcome().best) == (5, None)


def test_the_best_point_is_a_copy_and_long_traces_are_whole(counted):
    objective, outcome = counted(budget=10_000)
    point = np.zeros(3)
    for step in range(1, 3001):
        point[0] = step / 4096
        objective(point)
    point[:] = 1
    assert unpack_trace(outcome().trace).tolist() == [(step, step / 4096) for step in range(1, 3001)]
    assert unpack_point(outcome().point).tolist() == [3000 / 4096, 0, 0]


def test_threads_and_copies_share_one_budget(counted):
    objective, outcome = counted(budget=20_000)
    answers = []

    def search(mine):
        with pytest.raises(StopRun):
            while True:
                answers.append(mine([0, 0, 0]))

    objective.budget = 10**9
    threads = [threading.Thread(target=search, args=[copy.deepcopy(objective)]) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(answers), outcome().evaluations) == (19_999, 20_000)
    with pytest.raises(TypeError, match="one process"):
        pickle.dumps(objective)


@pytest.mark.parametrize("shape", [(), (2,), (3, 1), (2, 2, 3)])
def test_a_wrong_shape_is_named(counted, shape):
    with pytest.raises(ValueError, match=r"shape \(3,\)"):
        counted()[0](np.zeros(shape))
