"""Solvers in the forms that people have them, and the keys `box`, `restart` and `clip`."""

import pickle
import random
import re
from contextlib import nullcontext
from functools import partial

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

import study
from study.results.replay import replay
from study.results.verify import verify
from study.solvers.checking.checks import check
from study.solvers.planning import plan_solver, plan_solvers
from study_adapters.calling.forms import readings
from tests.adapters.helpers import write
from tests.adapters.probe import ConstrainedProbe, Probe, bowl
from tests.campaign.helpers import campaign
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("prober")

MEANT = "tests/solvers/meant.py"


def planned(use, **keys):
    return plan_solver({"use": use, **keys}, ROOT)


def run(use, n=3, budget=60, seed=0, **keys):
    return Probe(bowl, n, budget).run(planned(use, **keys).solver, seed)


def defined(parameters, body="print(locals())"):
    names = {"__name__": "__main__", "np": np}
    exec(f"def solve({parameters}): {body}", names)
    return names["solve"]


@pytest.mark.parametrize(
    ("parameters", "roles"),
    [
        ("fun, x0, bounds", "objective start bounds"),
        ("func, bounds, maxfev, weight=0.6", "objective bounds budget -"),
        ("objf, lb, ub, dim, n, iterations", "objective lower upper dimension - -"),
        ("f, n, low, high, /, *, max_evals=9, seed=None", "objective dimension lower upper budget seed"),
        ("sphere, bounds, n, F, f", "objective bounds - - -"),
        ("f, N, D, Xmin, Xmax, MaxFEs", "objective - dimension lower upper budget"),
        ("bounds, costFunc, random_state=0", "bounds objective seed"),
        ("size=5, min_values=[], max_values=[], target_function=len", "- lower upper objective"),
        ("func, lb=None, ub=None, bounds=None, rng=None, seed=None", "objective lower upper - rng -"),
        ("func, bounds, lo=0.4, d=0.5, x0='random', maxiter=9, jac=None", "objective bounds - - - - -"),
        ("f, x0, T, L", "objective start - -"),
        ("objective, rng, dim", "objective rng dimension"),
        ("objective, *, rng", "objective rng"),
        ("fun, x, grad", "objective start gradient"),
        ("objective, step=0.1", "objective -"),
        ("objective", "objective"),
    ],
)
def test_parameters_are_filled_by_their_names(parameters, roles):
    function = defined(parameters)
    filled = readings(function, {}, {}, {})[0].filled
    assert " ".join(filled.get(name, "-") for name in function.__code__.co_varnames) == roles


@pytest.mark.parametrize(
    ("parameters", "body", "options"),
    [
        ("objective, rng, budget=5, dim=2, bounds=None, seed=1", "objective(rng.random(3))", {}),
        ("objective, rng, budget", "objective(rng.random(3))", {"budget": 5}),
        ("objective, gen=None", "objective(np.random.default_rng(gen).random(3))", {}),
        ("f, whatever", "f(np.random.default_rng(whatever).random(3))", {}),
        ("*arguments", "arguments[0](arguments[1].random(3))", {}),
    ],
)
def test_a_function_that_takes_a_generator_second_gets_only_that_and_is_called_once(
    parameters, body, options
):
    points = run(defined(parameters, body), options=options).points
    assert np.array_equal(points, [np.random.default_rng(0).random(3)])


@pytest.mark.parametrize("parameters", ["f, n", "f, lb, ub, n"])
def test_an_n_that_need_not_be_the_dimension_is_refused_with_both_entries(parameters):
    function = defined(parameters, "f(np.random.rand(n, f.dimension))")
    with pytest.raises(
        study.InputError, match=r'(?s)arguments = \{n = "dimension"\}.*options = \{n = \.\.\.\}'
    ):
        planned(function)
    assert run(function, restart=False, options={"n": 7}).evaluations == 7
    assert run(function, restart=False, arguments={"n": "dimension"}).evaluations == 3
    assert run(defined(parameters, "f(np.random.rand(2, n))"), restart=False).evaluations == 2


def test_n_is_an_option_if_another_parameter_gives_the_dimension():
    with pytest.raises(study.InputError, match="needs the option 'n'"):
        planned(defined("f, n, dim=2", "f(np.random.rand(n, dim))"))


def test_a_mean_that_is_an_option_does_not_stand_for_the_start():
    probe = run(defined("f, mean, n", "f(np.full(n, mean))"), options={"mean": 0.25}, restart=False)
    assert np.array_equal(probe.points, [[0.25] * 3])


@pytest.mark.parametrize(
    ("parameters", "generator", "passed"),
    [
        ("f, seed", "np.random.RandomState(seed)", "seed=<seed>"),
        ("f, seed", "np.random.default_rng(seed)", "seed=<seed>"),
        ("f, seed", "np.random.default_rng(int(seed) + 1)", "seed=<seed>"),
        ("f, seed", "seed", "seed=<rng>"),
        ("f, dim, random_state=None", "random_state", "random_state=<rng>"),
        ("f, n", "n", "n=<rng>"),
        ("f, u", "u", "u=<rng>"),
        ("f, r=0, bounds=None", "r", "r=<rng>"),
        ("f, dim, rng", "np.random.RandomState(rng)", "rng=<seed>"),
        ("f, dim, rg=np.random.default_rng()", "rg", "rg=<rng>"),
        ("f, n", "{f.dimension: np.random}[n]", "n=<dimension>"),
        ("f, size=None", "np.random.default_rng(range(size or 1)[0])", "size=None"),
    ],
)
def test_the_body_decides_only_the_type_of_a_seed_and_never_the_restarts(parameters, generator, passed):
    solver = planned(defined(parameters, f"f({generator}.random((20, f.dimension)))"))
    assert passed in solver.call and "restarted if it returns" in solver.call
    assert Probe(bowl, 3, 90).run(solver.solver).evaluations == 90


def test_an_optional_start_that_does_not_fit_is_left_out_and_a_column_is_a_point():
    solver = defined("f, bounds, x0=None", "assert x0 is None or x0.ndim == 2; f(bounds[:, 1:]) < 0")
    assert np.array_equal(run(solver, restart=False).points, [[1, 1, 1]])


def test_corners_are_given_also_with_two_variables_and_the_answer_is_stored():
    solver = planned(defined("func, bounds", "lower, upper = bounds; func(np.random.uniform(lower, upper))"))
    points = np.array(Probe(bowl, 2, 50).run(solver.solver).points)
    assert (np.ptp(points, axis=0) > 0.8).all()
    assert "bounds=<(lower, upper)>" in solver.call and 'bounds = "corners"' in solver.description


def test_a_default_that_may_mean_something_else_is_overridden_only_if_a_trial_bears_that_out():
    kept = planned(defined("func, dim, d=3, n_evals=1", "func(np.random.rand(dim))"))
    assert kept.call == (
        "Calling solve(func=<objective>, dim=<dimension>, d=3, n_evals=1).\n"
        "Box [0, 1]; restarted if it returns."
    )
    meant = defined("func, d=3, n_evals=500", "func(np.random.rand(n_evals, d))")
    assert "d=<dimension>, n_evals=<budget>" in planned(meant).call
    other = defined(
        "func, d=3, n_evals=50", "[func(np.random.rand(n_evals, func.dimension)) for _ in range(99)]"
    )
    with pytest.raises(study.InputError, match=r'(?s)d of solve may not be the dimension.*d = "option"'):
        planned(other)
    with pytest.raises(
        study.InputError, match=r'(?s)n_evals of solve may not be the budget.*n_evals = "option"'
    ):
        planned(other, arguments={"d": "option"})
    assert "d=3, n_evals=50" in planned(other, arguments={"d": "option", "n_evals": "option"}).call


@pytest.mark.parametrize(
    ("parameters", "point"),
    [
        ("evaluations, rng", "rng.random(evaluations.dimension)"),
        ("evaluations, gen", "gen.random(evaluations.dimension)"),
        ("evaluations, bounds, size=10", "bounds[:, 1]"),
    ],
)
def test_an_objective_may_be_named_evaluations(parameters, point):
    assert run(defined(parameters, f"evaluations({point})"), restart=False).evaluations == 1


def test_evaluations_is_still_the_budget_beside_an_objective():
    for name in ("f", "func"):
        solver = defined(f"evaluations, {name}, dim", f"{name}(np.random.rand(evaluations, dim))")
        assert "evaluations=<budget>" in planned(solver).call


@pytest.mark.parametrize("n", [10, 7])
def test_a_solver_with_list_bounds_may_work_at_one_size_only(n):
    solver = defined("f, bounds", f"f(np.zeros({n}) + [high for _, high in bounds or []])")
    assert np.array_equal(run(solver, n=n, restart=False).points, [[1] * n])


def test_a_class_without_a_name_for_the_objective_gets_the_arguments_that_run_it():
    with pytest.raises(study.InputError, match="with the key `arguments`") as raised:
        planned(f"{MEANT}:Walk")
    (word,) = re.findall(r"'(\{.*\})'", str(raised.value))
    assert (
        Probe(bowl, 3, 150).run(plan_solver(word.replace("...", '"start"'), ROOT).solver).evaluations == 150
    )


def test_a_long_call_still_shows_a_default_that_chooses_a_mode():
    others = ", ".join(f"setting_{k}=1" for k in range(9))
    call = planned(defined(f"f, dim, {others}, direction='maximize'", "f(np.random.rand(dim))")).call
    assert "solve(f=<objective>, dim=<dimension>, direction='maximize', ...)" in call


@pytest.mark.parametrize(
    "body",
    [
        pytest.param("import os; os.abort()", marks=pytest.mark.exhaustive),
        "raise SystemExit",
        "print('x'); input()",
    ],
)
def test_a_trial_that_ends_badly_leaves_the_usual_call(body, capfd):
    assert "bounds=<n pairs>" in planned(defined("f, bounds", body)).call
    assert capfd.readouterr().out == ""


def test_arguments_say_what_a_parameter_gets():
    function = defined("k, b, cost, top, d=3", "assert (k, d) == (len(b[0]), 3); cost(b[1] - top + k / 8)")
    arguments = {"cost": "objective", "k": "dimension", "b": "corners", "top": "upper"}
    assert run(function, n=2, arguments=arguments, restart=False).points[0].tolist() == [0.25, 0.25]


def test_computed_options_follow_the_dimension_and_the_budget_of_each_call():
    seen = []

    def solve(f, dim, size, rounds, step, log=print):
        seen.append((size, rounds, step, log))
        f(np.random.rand(size, dim))

    computed = {"size": "18 * n", "rounds": "budget // 7", "step": "1 / sqrt(n)", "log": "None"}
    run(solve, n=4, budget=100, computed=computed)
    assert repr(seen) == "[(72, 14, 0.5, None), (72, 4, 0.5, None)]"
    assert planned(solve, computed=computed).id != planned(solve, computed=computed | {"size": "n"}).id
    sized, listed = run("pymoo-de", computed={"pop_size": "2 * n"}), run("pymoo-de", options={"pop_size": 6})
    assert np.array_equal(sized.points, listed.points)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"arguments": {"size": "dim"}}, "one of objective, bounds, corners"),
        ({"arguments": {"sise": "dimension"}}, "no parameter 'sise'. Did you mean 'size'"),
        (
            {"arguments": {"size": "dimension"}, "options": {"size": 1}},
            "both under options and under arguments",
        ),
        ({"computed": {"sise": "n"}}, "no option 'sise'"),
        ({"computed": {"size": 5}}, "belongs under options"),
        ({"computed": {"size": "18 * dim"}}, "not arithmetic in n and budget"),
        ({"computed": {"size": "__import__('os')"}}, "not arithmetic"),
        ({"computed": {"size": "1 / (n - n)"}}, "cannot be evaluated"),
        ({"use": "mcs", "arguments": {"size": "dimension"}}, "Use `computed`"),
        ({"use": None, "command": ["true"], "computed": {"size": "n"}}, "a command takes neither"),
    ],
)
def test_bad_arguments_and_computed_options_are_refused(keys, message):
    with pytest.raises(study.InputError, match=message):
        plan_solver({"use": defined("f, dim, size=1"), **keys}, ROOT)


@pytest.mark.parametrize("name", ["AskTell", "ValuesFirst", "OnlyValues", "Pairs", "OneByOne", "WithOwnLoop"])
def test_a_class_with_ask_and_tell_is_told_the_values_of_its_points(name):
    # Its first mean has the value 0.73, and only selection by the true values gets near 0.
    probe = run(f"{MEANT}:{name}", budget=400)
    assert (probe.evaluations, probe.best < 0.005) == (400, True)


def test_a_class_with_ask_and_tell_is_restarted_when_it_says_stop():
    assert run(f"{MEANT}:Stops", restart=False).evaluations == 8
    assert run(f"{MEANT}:Stops").evaluations == 60


@pytest.mark.parametrize("name", ["Counted", "counted", "UsesState", "for_coco", "scipy_method"])
def test_a_solver_for_a_platform_spends_its_budget_on_finite_values(name):
    probe = run(f"{MEANT}:{name}", budget=1000)
    assert (probe.evaluations, probe.outside, probe.symptoms()) == (1000, [], [])


def test_clip_false_gives_a_solver_for_a_platform_infinity_outside_the_box():
    assert "Box [-5, 5], points outside clipped" in planned(f"{MEANT}:for_coco").call
    assert run(f"{MEANT}:for_coco", clip=False).outside


@pytest.mark.parametrize(
    ("parameters", "point"),
    [
        ("f, bounds", "bounds[:, 1]"),
        ("f, bounds", "[high for low, high in bounds or []]"),
        ("f, bounds", "bounds[1] + 0 * bounds[0] + np.zeros(3)"),
        ("f, bounds", "bounds.ub"),
        ("f, bounds, dim", "[float(bounds[1])] * dim"),
        ("f, lb, ub", "lb + (ub - lb)"),
        ("f, lb, ub, dim", "ub if isinstance(ub, list) else [ub] * dim + print(lb)"),
        ("f, lb, ub, dim", "[float(ub)] * dim"),
        ("f, lb, ub", "ub[:, 0]"),
    ],
)
def test_the_bounds_come_in_the_form_that_the_code_expects(parameters, point):
    probe = run(defined(parameters, f"f({point})"), box=[2, 6], restart=False)
    assert np.array_equal(probe.points, [[1, 1, 1]])


def test_a_late_need_for_numbers_is_found_and_options_replace_the_bounds():
    late = defined("f, lb, ub, dim", "f(lb + np.zeros(dim)); f([max(lb, ub) / 2] * dim)")
    assert run(late).evaluations == run(late, options={"lb": 0, "ub": 1}).evaluations == 60


@pytest.mark.parametrize(
    ("parameters", "missing"),
    [("objf, lb, ub, dim, size, iters", "size = ..., iters = ..."), ("f, size", "size = ...")],
)
def test_a_required_parameter_that_is_left_is_shown_in_an_entry_that_works(parameters, missing, tmp_path):
    write(
        tmp_path,
        {"m.py": f"def solve({parameters}, k=1): {parameters.partition(',')[0]}([[0.5] * 3] * size)"},
    )
    with pytest.raises(study.InputError, match="size=\\?") as raised:
        plan_solver({"use": "m.py:solve", "options": {"k": 2}, "restart": False}, tmp_path)
    entry = f'{{use = "m.py:solve", options = {{k = 2, {missing}}}, restart = false}}'
    assert f"'{entry}'" in str(raised.value)
    assert Probe(bowl, 3, 9).run(plan_solver(entry.replace("...", "4"), tmp_path).solver).evaluations == 4


def test_a_class_of_another_library_gets_a_wrapper_to_copy():
    with pytest.raises(study.InputError, match=r"(?s)copy this wrapper.*def solve.*import BFGS"):
        planned("scipy.optimize:BFGS")


class ForBbob:
    def __init__(self, budget=10000, dim=10, step=1.0):
        self.budget, self.dim, self.step = budget, dim, step

    def __call__(self, func):
        assert (func.bounds.lb[0], func.bounds.ub[-1], func.meta_data.n_variables) == (-5, 5, self.dim)
        for _ in range(min(self.budget, 20)):
            func([random.uniform(-5, 5) * self.step for _ in range(self.dim)])


class LibraryObject:
    def __init__(self, func, n_dim, lb=-1, ub=1, size=2):
        self.func, self.box, self.shape = func, (lb, ub), (size, n_dim)

    def run(self, rounds=1, seed=None):
        for _ in range(rounds):
            self.func(np.random.default_rng(seed).uniform(*self.box, self.shape))


def test_a_class_in_the_convention_of_ioh_sees_its_box_and_passes_every_check(prober):
    assert np.array_equal(run(ForBbob, options={"step": 0}).points, np.full((60, 3), 0.5))
    solver = planned(ForBbob).solver
    findings = check(solver, prober)
    assert [each.name for each in findings if each.warning or not each.passed] == []


def test_the_options_of_a_class_reach_its_constructor_and_its_method():
    probe = run(partial(LibraryObject, size=4), options={"rounds": 3}, restart=False)
    assert (probe.evaluations, probe.outside) == (12, [])


def test_a_class_may_search_in_fit():
    class Colony:
        def __init__(self, function, boundaries):
            self.function, self.top = function, [high for _, high in boundaries]

        def fit(self):
            self.function(self.top)

    assert np.array_equal(run(Colony, restart=False).points, [[1, 1, 1]])


def test_a_class_whose_search_has_an_unknown_name_is_refused():
    class Unknown:
        def __init__(self, func, dim):
            func(np.zeros(dim))

        def go(self): ...

    with pytest.raises(study.InputError, match=r"not a solver.*minimize, .*run"):
        planned(Unknown)


def test_a_generator_of_the_new_form_is_iterated_unless_it_never_evaluates():
    def progress(fobj, bounds):
        while True:
            yield fobj(np.random.rand(len(bounds)))

    def asks(fobj, bounds):
        while True:
            yield np.random.rand(len(bounds))

    assert (run(progress).evaluations, run(asks).symptoms()) == (60, ["generator"])


CALLS = []


def thirty(fun, x0, budget, seed):
    CALLS.append((x0[0], budget, seed))
    fun(np.tile(x0, (32, 1)))


def test_each_restart_has_a_new_start_a_new_seed_and_the_budget_that_is_left():
    CALLS.clear()
    run(thirty, budget=100)
    starts, budgets, seeds = zip(*CALLS, strict=True)
    assert (budgets, len(set(starts)), len(set(seeds))) == ((100, 68, 36, 10), 4, 4)
    assert run(thirty, restart=False).evaluations == 32
    assert run(defined("f, rng", "f(rng.random(3))"), restart=True).evaluations == 60
    assert run(defined("f", "pass")).evaluations == 0


def test_clip_evaluates_the_nearest_point_but_not_one_that_is_no_number():
    probe = run(defined("f, rng", "f([[-9, 0, 7], [np.nan, 0, 0]])"), box=[-4, 4], clip=True)
    assert (probe.points[0].tolist(), len(probe.outside)) == ([0, 0.5, 1], 1)


@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint(np.ones((1, 2)), 0.5, 0.5),
        NonlinearConstraint(lambda x: x.sum(), 0.5, 0.5, lambda x: np.ones(2)),
    ],
)
def test_gradients_and_constraints_follow_the_box(constraint):
    found = []

    def solve(f, rng):
        x, step = np.array([1.0, 2.0]), np.array([1e-6, 0])
        assert f.gradient(x)[0] == pytest.approx((f(x + step) - f(x - step)) / 2e-6)
        limits = {"bounds": f.bounds, "constraints": f.constraints}
        found.append(minimize(f, x, jac=f.gradient, method="SLSQP", tol=1e-12, **limits).x)

    ConstrainedProbe(bowl, 2, 500, [constraint]).run(planned(solve, box=[-3, 7]).solver)
    # The nearest point to (0.3, 0.8) with the sum 0.5 is (0, 0.5).
    assert found[0] == pytest.approx([-3, 2], abs=1e-4)


def test_the_objective_has_a_name_and_its_bounds_are_pairs():
    probe = Probe(bowl, 2, 9)
    bounds = pickle.loads(pickle.dumps(probe.bounds))
    assert (probe.__name__, isinstance(bounds, Bounds), len(bounds)) == ("objective", True, 2)
    assert list(bounds) == [bounds[0], bounds[-1]] == [(0, 1), (0, 1)]
    assert np.array(bounds).tolist() == [[0, 1], [0, 1]] and bounds[:, 1].tolist() == [1, 1]


def test_the_keys_are_part_of_the_identity_unless_they_are_the_default():
    old = defined("f, rng", "f(rng.random(3))")
    assert planned(old).id == planned(old, box=[0, 1], restart=False, clip=False).id
    assert planned(ForBbob).id == planned(ForBbob, box=(-5, 5), restart=True).id
    for use in (old, ForBbob, "mcs"):
        others = [{}, {"box": [0, 2]}, {"clip": use is not ForBbob}, {"restart": use is not ForBbob}]
        assert len({planned(use, **keys).id for keys in others}) == 4
    assert planned(ForBbob, clip=True).description == (
        "ForBbob (step = 1.0); func is the objective, budget is the budget, dim is the dimension; "
        "box = [-5.0, 5.0], clip = true, restart = true"
    )


@pytest.mark.parametrize(
    "box", [[1, 1], [5, -5], [0], [0, np.inf], [0, np.nan], ["0", "1"], [False, True], 5]
)
def test_a_bad_box_is_refused(box):
    with pytest.raises(study.InputError, match=r"box = \[-5, 5\]"):
        planned("mcs", box=box)


SAMPLER = "def solve(f, rng, k=1):\n    f(rng.uniform(-6, 6, (7, f.dimension)))\n"


def test_a_run_through_the_keys_replays_and_verifies(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"mine.py": SAMPLER, "moved/mine.py": SAMPLER}))
    keys = {"box": [-5, 5], "restart": True, "clip": True}
    solvers = [{"use": "mine.py:solve", **keys}, "scipy.optimize:minimize"]
    settings = campaign(solvers=solvers, stop_at_optimum=False)
    runs = study.run(settings, "out", jobs=1, progress=False).runs
    assert runs[["status", "message"]].to_numpy().tolist() == [["budget", ""]] * 2
    assert verify(tmp_path / "out").faults == []
    for number, solver in [
        (0, "mine.py:solve"),
        (0, "A=moved/mine.py:solve"),
        (1, "scipy.optimize:minimize"),
    ]:
        assert replay(tmp_path / "out", number, print, solver)


@pytest.mark.parametrize(
    ("solvers", "labels"),
    [
        (["v1.py:solve", "v2.py:solve", "mcs"], ["v1", "v2", "mcs"]),
        (["v1.py:solve", "k=2/v1.py:solve"], ["v1", "k=2/v1"]),
        (["v1.py:solve", "DE/rand/1, F=0.5=v2.py:solve"], ["solve", "DE/rand/1, F=0.5"]),
        (["A=k=2/v1.py:solve", 'B={ use = "v1.py:solve", options = { k = 2 } }', "C=mcs"], ["A", "B", "C"]),
        ([{"use": f"v{k}.py:solve", "sweep": {"k": [3]}} for k in (1, 2)], ["v1 (k=3)", "v2 (k=3)"]),
        (["./run", "k=2/run", "C=./run"], ["run", "k=2/run", "C"]),
    ],
)
def test_labels(solvers, labels, tmp_path, monkeypatch):
    monkeypatch.chdir(
        write(tmp_path, dict.fromkeys(["v1.py", "v2.py", "k=2/v1.py", "run", "k=2/run"], SAMPLER))
    )
    for program in tmp_path.rglob("run"):
        program.chmod(0o755)
    assert [each.label for each in plan_solvers(solvers, tmp_path, lambda index: nullcontext())] == labels


@pytest.mark.parametrize(
    ("solvers", "message"),
    [(["=mcs"], "visible text"), (["A=mcs", "A=scipy-de"], "two solvers are labelled 'A'")],
)
def test_a_bad_label_is_refused(solvers, message):
    with pytest.raises(study.InputError, match=message):
        plan_solvers(solvers, ROOT, lambda index: nullcontext())
