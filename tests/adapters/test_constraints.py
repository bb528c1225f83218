"""The solvers that take constraints, on problems whose answers follow from geometry."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from study_adapters.libraries import common
from study_adapters.libraries.constrained import StandardForm
from tests.adapters.helpers import ADAPTERS, solver
from tests.adapters.probe import ConstrainedProbe, Probe, bowl

LOCAL = ["scipy-slsqp", "nlopt-auglag"]
SMALL = {
    "scipy-de": {"popsize": 8},
    "nlopt-isres": {"population": 30},
    "pymoo-ga": {"pop_size": 20},
    "pymoo-de": {"pop_size": 20, "CR": 0.9},
    **{name: {} for name in LOCAL},
}
each_solver = pytest.mark.parametrize("name", SMALL)


def run(name, constraints, budget, bind=True, **options):
    kind = ConstrainedProbe if bind and constraints else Probe
    return kind(bowl, 2, budget, constraints).run(solver(name, **SMALL[name] | options))


def circle(low, high):
    """Limits on the squared distance from the origin."""
    return NonlinearConstraint(lambda x: (x * x).sum(), low, high, lambda x: 2 * x)


# The bowl is the squared distance from (0.3, 0.8).
DISTANCE = np.hypot(0.3, 0.8)
INEQUALITIES = {
    "half-plane": ([LinearConstraint([[1, 1]], ub=0.7)], 0.4**2 / 2),
    "inside": ([circle(-np.inf, 0.25)], (DISTANCE - 0.5) ** 2),
    "ring, and a slack line": ([circle(1, 1.5), LinearConstraint([[1, -1]], -5, 5)], (1 - DISTANCE) ** 2),
}
EQUALITIES = {
    "line": ([LinearConstraint([[1, 1]], 0.7, 0.7)], 0.4**2 / 2),
    "circle": ([circle(0.25, 0.25)], (DISTANCE - 0.5) ** 2),
    "mixed": ([LinearConstraint([[1, 1], [1, 0]], [0.7, 0.2], [0.7, np.inf])], 0.1**2 + 0.3**2),
}


def test_these_are_all_the_solvers_that_take_constraints():
    assert {name for name in ADAPTERS if solver(name).constraint_kinds} == set(SMALL)


def test_the_standard_form():
    mixed = LinearConstraint([[1, 1], [1, 0], [0, 1]], [1, 0.25, -np.inf], [1, 0.75, np.inf])
    probe = ConstrainedProbe(bowl, 2, 10, [mixed, circle(2, np.inf)])
    form, x = StandardForm(probe), np.array([0.5, 1.0])
    assert form.values(x)[form.g].tolist() == [-0.25, -0.25, 0.75]
    assert form.values(x)[form.h].tolist() == [0.5]
    assert probe.evaluations == 1
    assert form.jacobian(x).tolist() == [[1, 0], [-1, 0], [-1, -2], [1, 1]]
    assert form.values(np.array([[0, 0], x]))[:, form.h].tolist() == [[-1], [0.5]]
    assert (form.excess(np.array([-1, 1e-7, np.nan, -1e-6])) > 0).tolist() == [False, False, True, True]


@each_solver
@pytest.mark.parametrize("case", INEQUALITIES)
def test_it_reaches_the_least_value_within_inequalities(name, case):
    constraints, least = INEQUALITIES[case]
    probe = run(name, constraints, 200 if name == "scipy-slsqp" else 800)
    assert -1e-5 < probe.best - least < (1e-5 if name in LOCAL else 0.02)
    assert probe.outside == []


@pytest.mark.parametrize("name", LOCAL)
@pytest.mark.parametrize("case", EQUALITIES)
def test_a_local_method_reaches_the_least_value_on_equalities(name, case):
    constraints, least = EQUALITIES[case]
    assert run(name, constraints, 100 if name == "scipy-slsqp" else 2000).best == pytest.approx(
        least, abs=1e-5
    )


@pytest.mark.parametrize("name", ["scipy-de", "pymoo-ga", "pymoo-de"])
def test_a_population_is_drawn_to_an_equality(name):
    # The bowl's centre is 0.4 away in the sum, and the median of a uniform point 0.37.
    late = np.array(run(name, EQUALITIES["line"][0], 500, restart=False).points[-50:])
    assert np.median(abs(late.sum(axis=1) - 0.7)) < 0.1


def test_isres_evaluates_the_points_of_a_direct_call():
    import nlopt

    rng, bare, isres = np.random.default_rng(0), Probe(bowl, 2, 1000), nlopt.opt(nlopt.GN_ISRES, 2)
    isres.set_lower_bounds(0)
    isres.set_upper_bounds(1)
    isres.set_population(30)
    isres.set_maxeval(300)
    isres.set_min_objective(lambda x, _: bare(x))
    isres.add_equality_constraint(lambda x, _: x[0] + x[1] - 0.7)
    isres.add_inequality_constraint(lambda x, _: 0.2 - x[0])
    nlopt.srand(common.draw_seed(rng))
    isres.optimize(rng.random(2))
    assert np.array_equal(run("nlopt-isres", EQUALITIES["mixed"][0], 300).points, bare.points)


@each_solver
def test_an_aid_is_used_only_under_the_option(name):
    aid = EQUALITIES["line"][0]
    without = Probe(bowl, 2, 120).run(solver(name, **SMALL[name])).points
    assert np.array_equal(run(name, aid, 120, bind=False).points, without)
    binding = run(name, aid, 120).points
    assert np.array_equal(run(name, aid, 120, bind=False, simplex=True).points, binding)
    assert not np.array_equal(binding, without)


@each_solver
@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:pymoo")
@pytest.mark.parametrize(
    "impossible",
    [
        LinearConstraint([[1, 1]], 3, 3),
        circle(-np.inf, -1),
        NonlinearConstraint(lambda x: np.nan, 0, 1, lambda x: np.full(2, np.nan)),
    ],
)
def test_without_a_feasible_point_it_spends_the_budget(name, impossible):
    probe = run(name, [impossible], 150)
    assert (probe.evaluations, probe.best, probe.outside) == (150, np.inf, [])


def test_differential_evolution_restarts_when_it_has_collapsed_on_an_infeasible_point():
    options = {"popsize": 1, "mutation": 0}
    assert not run("scipy-de", [circle(3, 3)], 1000, restart=False, **options).stop_came_back
    assert run("scipy-de", [circle(3, 3)], 300, **options).stop_came_back


@pytest.mark.parametrize(
    ("name", "options"), [*((name, {}) for name in SMALL), ("scipy-de", {"updating": "deferred"})]
)
def test_the_objective_and_several_constraints_share_their_charge(name, options):
    class Counting(ConstrainedProbe):
        asked = slopes = 0

        def __call__(self, x):
            self.asked += np.size(x) // 2
            return super().__call__(x)

        def gradient(self, x):
            self.slopes += 1
            return super().gradient(x)

    mixed = NonlinearConstraint(lambda x: x * x, [0.25, 0], [0.25, 0.5], lambda x: np.diag(2 * x))
    probe = Counting(bowl, 2, 200, [mixed, circle(0.3, 1)]).run(solver(name, **SMALL[name] | options))
    # The call that ends the run may be a constraint's.
    assert len(probe.points) - probe.asked in (0, 1)
    assert probe.gradients - probe.slopes in (0, 1)
    if name == "scipy-de":
        assert len(np.unique(probe.points, axis=0)) == 200


@each_solver
@pytest.mark.parametrize("error", [ValueError, StopIteration])
def test_an_exception_of_a_constraint_arrives_unchanged(name, error):
    def broken(x):
        if probe.evaluations >= 30:
            raise error("from the constraint")
        return np.atleast_1d((x * x).sum(axis=-1))

    probe = Probe(bowl, 2, 500)
    probe.constraints, probe.constraints_bind = [NonlinearConstraint(broken, 1, 1, lambda x: 2 * x)], True
    with pytest.raises(error, match="from the constraint"):
        probe.run(solver(name, **SMALL[name]))


@each_solver
def test_more_equalities_than_variables_are_taken_or_refused_with_the_reason(name):
    probe = ConstrainedProbe(bowl, 2, 200, [LinearConstraint([[1, 0], [0, 1], [1, 1]], [0, 0, 0], [0, 0, 0])])
    if name == "scipy-slsqp":
        with pytest.raises(common.Unsuitable, match="no more equalities than variables, and there are 3"):
            probe.run(solver(name))
    else:
        assert probe.run(solver(name, **SMALL[name])).evaluations == 200


@pytest.mark.parametrize("name", [name for name in SMALL if name != "nlopt-isres"])  # It keeps one row.
def test_constraints_beyond_memory_are_refused_before_any_evaluation(name, monkeypatch):
    monkeypatch.setattr(common, "MEMORY", 50_000)
    probe = ConstrainedProbe(bowl, 2, 100, [LinearConstraint(np.ones((1000, 2)), ub=1)])
    with pytest.raises(common.Unsuitable, match="arrays for 1,000 constraints would take"):
        probe.run(solver(name))
    assert probe.evaluations == 0
