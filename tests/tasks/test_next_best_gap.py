import math

import numpy as np
import pytest
from hypothesis import given

from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import WORTH, graph_of, graphs, problem_on, seeded


def true_gap(graph, spec):
    task = oracle.formula_of(spec).task.name
    values = oracle.solution_values(graph, task, oracle.corners(graph.order))
    lesser = values[(values < values.max() - 1e-9) & (values > (0 if task == "clique" else -np.inf))]
    if not len(lesser):
        return math.inf
    optimum = WORTH[spec](values.max())
    return (optimum - WORTH[spec](lesser.max())) / (abs(optimum) or 1)


@pytest.mark.parametrize("spec", ["mis-product * mis-fractional", "motzkin-straus", "bomze", "maxcut"])
@seeded(40)
@given(graphs)
def test_the_gap_is_exact_on_small_graphs(spec, graph):
    assert problem_on(graph, spec)._next_best_gap == pytest.approx(true_gap(graph, spec))


@seeded(60)
@given(graphs)
def test_the_gap_is_a_positive_lower_bound_on_large_graphs(graph):
    padded = graph_of(40, graph.edges, graph.weights)
    bound = problem_on(padded, "maxcut", optimum=oracle.enumerated(graph, "max-cut"))._next_best_gap
    assert 0 < bound <= true_gap(graph, "maxcut") * (1 + 1e-9)


@pytest.mark.parametrize(
    ("weights", "best", "step"),
    [
        ([1, 11623], 11624, 1),
        ([10, -15, 25], 35, 5),
        ([0.3, 0.7, 1.25], 2.25, 0.05),
        ([1 / 3, 1 / 2], 5 / 6, 1 / 6),
        ([3e-12, 5e-12], 8e-12, 1e-12),
        ([1, 10**12], 10**12 + 1, 1),
        ([123456.789, 0.002], 123456.791, 0.001),
    ],
)
def test_the_bound_is_the_common_unit_of_the_weights(weights, best, step):
    star = graph_of(40, [(0, v + 1) for v in range(len(weights))], weights)
    p = problem_on(star, "maxcut", optimum=Optimum(best, None, True, "user"))
    assert p._next_best_gap == pytest.approx(step / best, rel=1e-3, abs=0)
