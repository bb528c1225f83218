import csv
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import minimize

import study
from study.problems.graph.formulations.builtin.binding import kernels
from study.problems.graph.instances import optima
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import DENSE, WORTH, graph_of, graphs, problem_on, seeded, seeds
from tests.support import ROOT

SCALE_FREE = ["motzkin-straus", "bomze", "mis-ratio"]


@pytest.mark.parametrize("name", DENSE)
@seeded(25)
@given(graphs, seeds)
def test_values_agree_with_the_dense_formulas(name, graph, seed):
    points = [x for x in oracle.points(graph.order, seed, 5) if x.any()]
    matrices = oracle.matrices(graph)
    expected = [DENSE[name](*matrices, x) for x in points]
    assert problem_on(graph, name)(points) == pytest.approx(expected, rel=1e-12, abs=1e-12)


def test_optima_agree_with_the_papers_instances():
    columns = {"maxcut": "max_cut", "bomze": "clique_number", "motzkin-straus": "clique_number"}
    checked = 0
    for row in csv.DictReader(
        (ROOT / "tests/problems/instances/paper/instances.csv").read_text().splitlines()
    ):
        for name in DENSE:
            if listed := row[columns.get(name, "independence_number")]:
                p = study.problem(row["instance"], name)
                assert (p.dimension, p.certified) == (int(row["vertices"]), True)
                assert p.optimum == pytest.approx(WORTH[name](int(listed)), rel=1e-14)
                assert p(p.maximizer) == pytest.approx(p.optimum, rel=1e-13)
                checked += 1
    assert checked == 118 + 2 * 27


def test_sums_run_in_the_order_that_the_paper_writes():
    def total(terms):
        result = 0.0
        for term in terms:
            result += term
        return result

    graph = oracle.random_graph(40, 0.4, 1, "real")
    adjacency, weights = oracle.matrices(graph)
    around = [np.flatnonzero(row) for row in adjacency]
    made_up = Optimum(2, None, False, "user")
    for x in np.random.default_rng(0).random((5, 40)):
        pairs = total(x[u] * x[v] for u, v in graph.edges)
        expected = {
            "mis-ratio": total(x) * total(x) / (total(x * x) + 2 * pairs),
            "mis-product": total(x[i] * np.cumprod(1 - x[around[i]])[-1] for i in range(40)),
            "mis-quadratic": total(x) - pairs,
            "mis-fractional": total(x[i] / (1 + total(x[around[i]])) for i in range(40)),
            "maxcut": total(total(x * weights[i]) * (1 - x[i]) for i in range(40)),
        }
        assert {name: problem_on(graph, name, optimum=made_up)(x) for name in expected} == expected


@pytest.mark.parametrize("name", SCALE_FREE)
def test_the_origin_is_defined_and_nothing_underflows_near_it(name):
    p = study.problem("g10-1", name)
    x = np.arange(10) / 16
    assert p(np.zeros(10)) == 0
    assert not p.gradient(np.zeros(10)).any()
    for exponent in (-300, -401, -403, -540, -1000, -1070):
        assert p(np.ldexp(x, exponent)) == p(x)
    assert np.array_equal(np.ldexp(p.gradient(np.ldexp(x, -900)), -900), p.gradient(x))
    assert p.decode(np.ldexp(x, -1070)) == p.decode(x)


@pytest.mark.parametrize("variant", ["plain", "permuted+reflected"])
def test_the_simplex_is_offered_as_a_constraint(variant):
    p = study.problem("g10-2", "bomze", variant)
    (constraint,) = p.constraints
    assert constraint.A @ p.maximizer == pytest.approx(constraint.lb)
    assert constraint.lb == constraint.ub
    start = 0.9 * p.maximizer + 0.05
    found = minimize(lambda x: -p(x), start, method="SLSQP", bounds=p.bounds, constraints=p.constraints)
    assert found.x == pytest.approx(p.maximizer, abs=1e-2)


def test_only_the_simplex_has_a_constraint():
    assert study.problem("g10-2", "motzkin-straus").constraints[0].A.tolist() == [[1] * 10]
    assert study.problem("g10-2", "mis-ratio").constraints == []
    assert study.problem("g10-2", "bomze", "interior").constraints == []


@pytest.mark.parametrize("variant", ["plain", "interior+rippled"])
@pytest.mark.parametrize("name", [*DENSE, "mis-ratio + mis-quadratic"])
def test_a_point_outside_the_box_has_no_value(name, variant):
    p = problem_on(graph_of(3, [(0, 1)]), name, variant)
    bad = np.array([[0.5, 0.5, wrong] for wrong in (-1e-6, 1 + 1e-6, np.nan, np.inf, -np.inf)])
    assert np.isnan([p(x) for x in bad]).all()
    assert np.isnan(p(bad)).all()
    assert np.isnan(p.gradient(bad)).all()
    assert np.isnan(p._value(np.array([0.5, 0.5, -1e-300])))
    assert np.isnan(p._value(np.full(2, 0.5)))
    assert np.isnan(p._values(np.full((2, 4), 0.5))).all()
    assert p([-1e-12, 0.5, 1 + 1e-12]) == p([0, 0.5, 1])
    with pytest.raises(study.InputError, match="from 0 to 1"):
        p.decode(bad[0])


def test_any_array_of_numbers_will_do_and_nothing_is_compiled_twice():
    p = study.problem("g10-1", "mis-product")
    x = np.arange(10) % 2
    frozen = x.astype(float)
    frozen.flags.writeable = False
    forms = [x, list(x), x.astype(bool), x.astype("f4"), x.astype(">f8"), np.repeat(frozen, 2)[::2], frozen]
    assert {p(form) for form in forms} == {p._value(frozen)}
    assert all(np.array_equal(p.gradient(form), p.gradient(frozen)) for form in forms)
    assert p.decode(frozen) == p.decode(x)
    assert p(np.asfortranarray([frozen, frozen])).tolist() == [p(x)] * 2
    assert p(np.empty((0, 10))).shape == (0,)
    assert [len(kernel.call.signatures) for kernel in kernels("product", "")[:3]] == [1, 1, 1]


@pytest.mark.parametrize(
    "x", [0.5, [0.5] * 9, np.zeros((10, 2)), np.zeros((1, 1, 10)), ["a"] * 10, [1j] * 10]
)
def test_what_is_no_point_is_refused(x):
    with pytest.raises(study.InputError, match="point"):
        study.problem("g10-1", "mis-product")(x)


def test_the_optimum_is_not_sought_until_it_is_needed(monkeypatch):
    asked, real = [], optima.optimum
    monkeypatch.setattr(optima, "optimum", lambda *arguments: asked.append(1) or real(*arguments))
    p = study.problem(nx.petersen_graph(), "mis-ratio * mis-product", "warped+interior")
    for method in (p, p.gradient, p.decode):
        method(np.full(10, 0.5))
    assert not asked
    assert (p.optimum, p(p.maximizer), len(asked)) == (16, 16, 1)


def test_options_reach_the_graph():
    assert study.problem(nx.petersen_graph(), "mis-ratio", complement=True).optimum == 2
    assert study.problem(nx.petersen_graph(), "maxcut", optimum=12).optimum == 12
    with pytest.raises(study.InputError, match="impossible"):
        study.problem(nx.petersen_graph(), "maxcut", best_known=16).optimum  # noqa: B018


def test_a_problem_can_be_sent_to_another_process():
    p = study.problem("g10-1", "2 * mis-ratio", "permuted+warped", seed=3)
    copy, x = pickle.loads(pickle.dumps(p)), np.linspace(0, 1, 10)
    assert (copy(x), copy.optimum) == (p(x), 10)


def test_changing_what_a_problem_returns_does_not_change_it():
    p = study.problem("g10-1", "mis-quadratic")
    p.maximizer[:] = p.bounds.ub[:] = 0
    assert p(p.maximizer) == 5
    assert p.bounds.ub.tolist() == [1] * 10
