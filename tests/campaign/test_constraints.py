"""A point that violates a binding constraint never scores. The path a - b - c has the weights 2, 3, 2."""

import math
import shutil
import sqlite3
from contextlib import closing

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import study
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.execution.shared_progress import Recorder, SharedProgress
from study.execution.worker.constrained_objective import ConstrainedObjective
from study.problems.graph.building import built
from study.results.verify import verify
from study_adapters.constraints import kinds, violation
from study_adapters.contract import StopRun
from tests.campaign.helpers import campaign


def path(*weights):
    network = nx.path_graph(3)
    nx.set_node_attributes(network, dict(enumerate(weights)), "weight")
    return network


@pytest.fixture
def shor():
    with closing(SharedProgress()) as progress:

        def make(weights=(2, 3, 2), budget=100, target=math.inf):
            problem = study.problem(path(*weights), "mwis-shor")
            objective = ConstrainedObjective(built(problem), Recorder(progress, 3), budget, 3, target)
            return objective, objective.constraints[0], lambda: progress.outcome(3, "converged")

        yield make


def test_an_infeasible_point_has_a_value_but_no_score(shor):
    objective, _, outcome = shor()
    assert objective([[1, 1, 1], [0.5, 0, 0], [1, 0, 1 - 2e-6]]).tolist() == [-7, -1, -2 - 2 * (1 - 2e-6)]
    assert (outcome().best, outcome().violation) == (None, pytest.approx(2e-6, rel=1e-5))
    assert "least violation was 2e-06" in outcome().message
    objective([0, 1, 0])
    assert (outcome().best, outcome().violation, outcome().message) == (3, 0, "")


def test_the_tolerance_neither_beats_the_optimum_nor_loses_it(shor):
    objective, _, outcome = shor(target=3.9996)
    with pytest.raises(StopRun):
        objective([1, 9e-7, 1])
    assert (outcome().best, outcome().status) == (4, "optimum")


def test_the_tolerance_does_not_lift_the_next_best_set_to_a_success(shor):
    objective, _, outcome = shor(weights=(5e6, 1e7 + 1, 5e6), target=1e7 + 0.01)
    assert objective([1, 9e-7, 1]) < -1e7 - 1
    assert (outcome().best, outcome().status) == (1e7, "converged")


def test_constraints_are_charged_once_with_the_objective_at_the_same_point(shor):
    objective, constraint, _ = shor()
    x, batch = np.array([0.5, 0.25, 1]), np.full((4, 3), 0.5)
    calls = [(objective, x), (constraint.fun, x), (constraint.fun, x), (constraint.fun, x / 2)]
    calls += [(objective, x / 2), (objective, batch), (constraint.fun, batch)]
    calls += [(constraint.jac, x), (objective.gradient, x), (constraint.jac, x / 2)]
    spent = [(function(argument), objective.evaluations)[1] for function, argument in calls]
    assert spent == [1, 1, 2, 3, 3, 7, 7, 10, 10, 13]
    assert constraint.fun(x).tolist() == [0.125, 0.25, 0.25, 0.1875, 0]
    assert constraint.fun(batch).shape == (4, 5)
    assert np.isnan(constraint.fun([2, 0, 0])).all() and np.isnan(constraint.jac([2, 0, 0])).all()


def test_a_solver_that_asks_only_for_constraints_spends_its_budget_and_scores(shor):
    _, constraint, outcome = shor(budget=5)
    with pytest.raises(StopRun):
        for _ in range(5):
            constraint.fun([0, 1, 0])
    assert (outcome().evaluations, outcome().best) == (5, 3)
    with pytest.raises(StopRun):
        constraint.jac([0, 1, 0])


def test_a_solver_cannot_loosen_what_binds(shor):
    objective, constraint, outcome = shor()
    constraint.ub[:] = 9
    objective([1, 1, 1])
    assert outcome().best is None


class Packing(study.Formulation):
    """The heaviest 0-1 vector with at most one end of each edge."""

    task = "weighted-independent-set"

    def value(self, x, adjacency):
        return adjacency.vertex_weights @ x

    def constraints(self, adjacency):
        unit, (u, v) = np.eye(adjacency.shape[0]), adjacency.nonzero()
        return [LinearConstraint(unit[u] + unit[v], ub=1), NonlinearConstraint(lambda x: x * (1 - x), 0, 0)]


@pytest.mark.parametrize(
    ("variant", "linear"), [("plain", True), ("permuted+reflected+rippled", True), ("rotated", False)]
)
def test_a_users_constraints_pass_through_variants_with_jacobians(variant, linear):
    p = study.problem(path(2, 3, 2), Packing, variant)
    assert kinds(p.constraints) == {"linear" if linear else "nonlinear-inequality", "nonlinear-equality"}
    found = [
        violation(p.constraints, p._preimage(np.array(y))) for y in ([1.0, 0, 1], [1.0, 1, 0], [0.5, 0, 0])
    ]
    assert found == pytest.approx([0, 1, 0.25], abs=1e-12)
    x, last = np.array([0.2, 0.4, 0.7]), p.constraints[-1]
    slopes = [(last.fun(x + step) - last.fun(x - step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    assert last.jac(x) == pytest.approx(np.transpose(slopes), abs=1e-6)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([{"type": "eq"}], "neither a LinearConstraint"),
        (LinearConstraint([1, 1], ub=1), "needs 3 columns"),
        (NonlinearConstraint(lambda x: 1 / 0, 0, 0), "ZeroDivisionError"),
        (LinearConstraint([1, 1, 1], ub=1), "violates its constraints by 1"),
    ],
)
def test_faulty_constraints_are_refused_before_any_run(given, words):
    faulty = type("Faulty", (Packing,), {"constraints": lambda self, adjacency: given})
    with pytest.raises(study.InputError, match=words):
        make_plan(read_campaign(campaign(instances=[path(2, 3, 2)], formulations=[faulty])))


class Visits(study.Solver):
    constraint_kinds = ("nonlinear-inequality",)

    def minimize(self, objective, rng):
        print(len(objective.constraints), objective.constraints_bind)
        objective([[1, 1, 1], [1, 1e-7, 1]])


class Lost(Visits):
    def minimize(self, objective, rng):
        objective([0.5, 0, 0])


@pytest.mark.exhaustive
def test_in_a_campaign(tmp_path):
    formulations = ["mwis-shor", Packing, "bomze"]
    keys = campaign(
        instances=[path(2, 3, 2)], formulations=formulations, solvers=[Visits, Lost, "random-search"]
    )
    runs = study.run(keys, tmp_path / "out", 1).runs.set_index(["formulation", "solver"])
    assert runs.loc[("mwis-shor", "Visits"), ["status", "best", "success"]].tolist() == ["optimum", 4, True]
    assert runs.loc[("mwis-shor", "Lost"), ["success", "violation"]].tolist() == [False, 0.25]
    assert runs.loc[("mwis-shor", "random-search"), "status"] == "skipped"
    assert runs.loc[("Packing", "Visits"), "message"].endswith(
        "handle linear or nonlinear-equality constraints"
    )
    assert runs.loc["bomze", "best"].notna().all() and runs.loc["bomze", "violation"].isna().all()
    log = (tmp_path / "out" / "solvers.log").read_text()
    assert "1 True" in log and "1 False" in log
    assert verify(tmp_path / "out").faults == []

    forged = shutil.copytree(tmp_path / "out", tmp_path / "forged")
    with closing(sqlite3.connect(forged / "results.sqlite")) as connection, connection:
        point = np.array([0.5, 1, 0.0]).tobytes()  # Also worth 4.
        connection.execute("UPDATE details SET point = ? WHERE result = 1", [point])
    assert ["violates a constraint" in fault for fault in verify(forged).faults] == [True]
