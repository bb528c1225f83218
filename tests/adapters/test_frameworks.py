"""The optimisers of other libraries, and the problems of IOHexperimenter and COCO, against the real ones.

`make test` covers the libraries that the product requires. `make test-libraries` covers all.
"""

import os
import pickle
import re
from functools import partial
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import study
from study.solvers.planning import plan_solver
from study.solvers.running.view import View
from study_adapters.contract import ExplainedError
from study_adapters.frameworks import ADAPTERS
from study_adapters.frameworks.base import adapter_for
from study_adapters.libraries.common import draw_seed
from tests.adapters.helpers import write
from tests.adapters.probe import Probe, bowl
from tests.campaign.helpers import campaign

ALL = bool(os.environ.get("STUDY_ALL_LIBRARIES"))
LIBRARIES = list(ADAPTERS) if ALL else ["cma", "minionpy", "pymoo"]
N, BUDGET = 4, 200
SEED = draw_seed(np.random.default_rng(0))
NAMES = {
    "cma": ["cma:CMAEvolutionStrategy", "cma:fmin2", "cma:purecma.CMAES"],
    "cmaes": ["cmaes:CMA", "cmaes:SepCMA", "cmaes:MAPCMA", "cmaes:XNES"],
    "mealpy": ["mealpy.swarm_based.WOA:OriginalWOA", "mealpy:GWO.OriginalGWO", "mealpy:SHADE.L_SHADE"],
    "minionpy": [f"minionpy:{name}" for name in ("IMODE", "JADE", "LSHADE_cnEpSin", "NelderMead")],
    "nevergrad": [f"nevergrad.optimizers:{name}" for name in ("TwoPointsDE", "OnePlusOne", "MetaModel")],
    "niapy": [
        f"niapy.algorithms.basic:{name}"
        for name in ("GreyWolfOptimizer", "DifferentialEvolution", "BatAlgorithm")
    ],
    "optuna": [f"optuna.samplers:{name}Sampler" for name in ("TPE", "CmaEs", "NSGAII")],
    "pymoo": [
        f"pymoo.algorithms.soo.nonconvex.{name}" for name in ("pso:PSO", "de:DE", "pattern:PatternSearch")
    ],
    "pypop7": [
        f"pypop7.optimizers.{name}" for name in ("es.lmmaes:LMMAES", "de.shade:SHADE", "pso.spso:SPSO")
    ],
}
#: For each library: a class, the option for the size of its population, and a configured object.
CONFIGURED = {
    "cma": ("cma:CMAEvolutionStrategy", "popsize", "Base([0, 0], 0.25, {'popsize': 12, 'verbose': -9})"),
    "cmaes": ("cmaes:CMA", "population_size", "Base(np.zeros(2), 0.25, population_size=12)"),
    "mealpy": ("mealpy.swarm_based.WOA:OriginalWOA", "pop_size", "Base(pop_size=12)"),
    "minionpy": ("minionpy:AGSK", "population_size", "Base(sum, [(0, 1)], options={'population_size': 12})"),
    "nevergrad": ("nevergrad.optimization.optimizerlib:DifferentialEvolution", "popsize", "Base(popsize=12)"),
    "niapy": ("niapy.algorithms.basic:GreyWolfOptimizer", "population_size", "Base(population_size=12)"),
    "optuna": ("optuna.samplers:NSGAIISampler", "population_size", "Base(population_size=12)"),
    "pymoo": ("pymoo.algorithms.soo.nonconvex.pso:PSO", "pop_size", "Base(pop_size=12)"),
    "pypop7": (
        "pypop7.optimizers.de.shade:SHADE",
        "n_individuals",
        "Base({'ndim_problem': 2}, {'n_individuals': 12})",
    ),
}


def points(entry, seed=0, base=Path()):
    solver = pickle.loads(plan_solver(entry, base).payload)
    return np.array(Probe(bowl, N, BUDGET).run(solver, seed).points)


@pytest.mark.parametrize("name", [name for library in LIBRARIES for name in NAMES[library]])
def test_an_optimiser_uses_its_budget_repeats_from_a_seed_and_is_silent(name, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    solver = plan_solver(name, tmp_path).solver
    first, again, other = (Probe(bowl, N, BUDGET).run(solver, seed) for seed in (0, 0, 1))
    assert (first.evaluations, first.outside) == (BUDGET, [])
    assert np.array_equal(first.points, again.points) and not np.array_equal(first.points, other.points)
    assert (capfd.readouterr(), list(tmp_path.iterdir())) == (("", ""), [])


def direct_cma(f):
    import cma

    options = {"bounds": [0, 1], "seed": SEED, "maxfevals": BUDGET, "verbose": -9, "verb_log": 0}
    cma.CMAEvolutionStrategy(np.random.default_rng(SEED).random(N), 0.25, options).optimize(f)


def direct_cmaes(f):
    from cmaes import CMA

    optimiser = CMA(np.random.default_rng(SEED).random(N), 0.25, np.array([[0, 1]] * N), seed=SEED)
    for _ in range(BUDGET // optimiser.population_size):
        optimiser.tell([(x := optimiser.ask(), f(x)) for _ in range(optimiser.population_size)])


def direct_mealpy(f):
    from mealpy import WOA, FloatVar

    problem = {"obj_func": f, "bounds": FloatVar([0] * N, [1] * N), "minmax": "min", "log_to": None}
    WOA.OriginalWOA(epoch=2).solve(problem, seed=SEED)


def direct_minionpy(f):
    from study_adapters.libraries.minion_import import minionpy

    start = [np.random.default_rng(SEED).random(N).tolist()]
    minionpy.IMODE(lambda rows: list(map(f, rows)), [(0, 1)] * N, start, BUDGET, seed=SEED).optimize()


def test_jade_is_not_the_l_shade_that_minionpys_class_of_that_name_runs():
    assert not np.array_equal(points("minionpy:JADE"), points("minionpy:LSHADE"))
    assert len(points("minionpy:L_BFGS")) == BUDGET  # This class has a fault too.


def direct_nevergrad(f):
    import nevergrad as ng

    variables = ng.p.Array(shape=(N,), lower=0, upper=1)
    variables.random_state.seed(SEED)
    ng.optimizers.TwoPointsDE(variables, budget=BUDGET).minimize(f)


def direct_niapy(f):
    from niapy.algorithms.basic import GreyWolfOptimizer
    from niapy.problems import Problem
    from niapy.task import Task

    problem = type("Bowl", (Problem,), {"_evaluate": lambda self, x: f(x)})(N, 0, 1)
    GreyWolfOptimizer(seed=SEED).run(Task(problem, max_evals=BUDGET))


def direct_optuna(f):
    import optuna

    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=SEED))
    search.optimize(lambda trial: f([trial.suggest_float(f"x{i}", 0, 1) for i in range(N)]), BUDGET)


def direct_pymoo(f):
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    minimize(FunctionalProblem(N, f, xl=0, xu=1), PSO(), ("n_eval", BUDGET), seed=SEED)


def direct_pypop7(f):
    from pypop7.optimizers.es.lmmaes import LMMAES

    problem = {"ndim_problem": N, "lower_boundary": np.zeros(N), "upper_boundary": np.ones(N)}
    options = {"max_function_evaluations": BUDGET, "seed_rng": SEED, "sigma": 0.25}
    LMMAES(problem | {"fitness_function": lambda x: f(x.clip(0, 1))}, options).optimize()


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_points_equal_those_of_a_direct_call(library):
    asked = []

    def function(x):
        asked.append(np.array(x))
        return float(bowl(asked[-1])[0])

    globals()[f"direct_{library}"](function)
    assert np.array_equal(points(NAMES[library][0]), asked[:BUDGET])


@pytest.mark.parametrize("library", LIBRARIES)
def test_options_an_object_and_a_subclass_give_the_same_run(library, tmp_path):
    name, option, configured = CONFIGURED[library]
    text = "import numpy as np\nfrom {} import {} as Base\nclass Mine(Base): ...\n".format(*name.split(":"))
    write(tmp_path, {"mine.py": f"{text}configured = {configured}\n"})
    expected = points({"use": name, "options": {option: 12}})
    assert not np.array_equal(expected, points(name))
    assert np.array_equal(
        expected, points({"use": "mine.py:Mine", "computed": {option: "3 * n"}}, base=tmp_path)
    )
    assert np.array_equal(expected, points("mine.py:configured", base=tmp_path))
    with pytest.raises(Exception, match="pop_sise"):
        points({"use": name, "options": {"pop_sise": 12}})
    # Two objects have different generators, and must still be one solver.
    base = getattr(import_module(name.partition(":")[0]), name.partition(":")[2])
    one, other = (plan_solver(eval(configured, {"Base": base, "np": np}), tmp_path) for _ in range(2))
    assert (
        one.id
        == other.id
        != plan_solver(eval(configured.replace("12", "14"), {"Base": base, "np": np}), tmp_path).id
    )


FAILURES = {
    "cmaes:CMAwM": "needs discrete variables",
    "cmaes:CatCMAwM": "needs discrete variables",
    "mealpy:Optimizer": "is a base class",
    "minionpy:Minimizer": "is a base class",
    "niapy.algorithms:Algorithm": "is a base class",
    "optuna.samplers:BaseSampler": "is a base class",
    "pymoo.algorithms.base.genetic:GeneticAlgorithm": "is a base class",
    "pymoo.core.mixed:MixedVariableGA": "needs named variables",
    "pypop7.optimizers.pso.pso:PSO": "is a base class",
    "pypop7.optimizers.pso.ccpso2:CCPSO2": "refuses these options or this dimension.*group_sizes",
    "pypop7.optimizers.rs.arhc:ARHC": "no value for 'temperature'",
    "pypop7.optimizers.sa.csa:CSA": "no value for 'temperature'",
}
if np.lib.NumpyVersion(np.__version__) >= "2.4.0":
    FAILURES |= dict.fromkeys(["cmaes:DXNESIC", "pypop7.optimizers.cc.coea:COEA"], "NumPy below 2.4")


@pytest.mark.parametrize("name", [name for name in FAILURES if re.split("[.:]", name)[0] in LIBRARIES])
def test_an_optimiser_that_cannot_run_names_the_cause(name):
    with pytest.raises((study.InputError, ExplainedError), match=FAILURES[name]):
        points(name)
    if "temperature" in FAILURES[name]:
        assert len(points({"use": name, "options": {"temperature": 1.0}})) == BUDGET


def test_a_subclass_with_its_own_way_to_run_is_called_in_that_way_if_it_works():
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    class Own(PSO):
        def __call__(self, func):
            func(np.zeros(func.dimension))

    class Helper(PSO):
        def search(self, problem):
            return problem.n_var

    assert np.array_equal(points(Own), np.full((BUDGET, N), 0.5))
    assert np.array_equal(points(Helper), points(NAMES["pymoo"][0]))


def test_they_run_in_workers_and_their_versions_are_stored(tmp_path):
    solvers = [f"{library}={NAMES[library][0]}" for library in LIBRARIES]
    results = study.run(campaign(solvers=solvers, stop_at_optimum=False), tmp_path, jobs=1, progress=False)
    assert results.runs[["status", "message"]].to_numpy().tolist() == [["budget", ""]] * len(solvers)
    assert set(LIBRARIES) <= set(results._dataset().setups[0].versions)
    assert not (tmp_path / "solvers.log").exists()


def view_of(real):
    """Our problem with the function of a real one."""

    def function(rows):
        return np.array([real((10 * row - 5).tolist()) for row in rows]), None

    return View(Probe(function, 2, 99), (-5.0, 5.0), True)


def assert_alike(real, ours, members):
    for x in ([0.0, 0.0], [2.5, -2.5], [5.0, 5.0], [-2.5, 2.5]):
        assert ours(x) == real(x)
        for member in members:
            assert np.array_equal(*(eval(f"p.{member}", {"p": each}) for each in (real, ours))), member


def test_the_members_for_a_solver_agree_with_iohexperimenter():
    import ioh

    real, ours = ioh.get_problem(1, 1, 2), view_of(ioh.get_problem(1, 1, 2))
    members = ["bounds.lb", "bounds.ub", "meta_data.n_variables", "meta_data.optimization_type"]
    members += [
        f"state.{name}" for name in ("evaluations", "final_target_found", "optimum_found", "has_improved")
    ]
    members += [f"state.{name}.{part}" for name in ("current", "current_best") for part in "xy"]
    assert_alike(real, ours, members)
    for each in (real, ours):
        each.reset()
        assert (each.state.evaluations, each.state.current_best.y) == (0, np.inf)
    assert_alike(real, ours, members)
    for member in ("optimum", "log_info", "meta_data.final_target", "state.current_best_internal"):
        eval(f"p.{member}", {"p": real})
        with pytest.raises(AttributeError, match="would reveal the optimum"):
            eval(f"p.{member}", {"p": ours})


def schedule(base, method, position, budget=3000, **entry):
    """The shares of its schedule and of the budget that an optimiser has reached at each iteration."""
    probe, shares = Probe(bowl, N, budget), []

    def watched(self, *arguments, **keywords):
        shares.append((position(self, *arguments), probe.evaluations / budget))
        return getattr(base, method)(self, *arguments, **keywords)

    kind = type(base.__name__, (base,), {method: watched})
    target = entry.pop("configured", lambda kind: kind)(kind)
    probe.run(adapter_for(target, entry, {}))
    return np.array(shares).T


def assert_whole_course(reached, spent):
    assert reached[-1] > 0.85 and spent[-1] > 0.85 and reached.max() <= 1
    assert reached == pytest.approx(spent, abs=0.15)


def test_nrbo_follows_its_schedule_over_the_budget_and_never_beyond_its_end():
    from pymoo.algorithms.soo.nonconvex.nrbo import NRBO

    def position(self):
        return self.n_iter / self.max_iteration

    assert_whole_course(*schedule(NRBO, "_infill", position, budget=1000, pop_size=5))
    reached, spent = schedule(NRBO, "_infill", position, budget=1000, pop_size=5, max_iteration=20)
    assert reached[-1] == 1 and spent[-1] < 0.1


if ALL:

    @pytest.mark.parametrize("name", ["MothFlameOptimizer", "FishSchoolSearch", "HarrisHawksOptimization"])
    def test_niapy_follows_its_schedule_over_the_budget(name):
        base = getattr(import_module("niapy.algorithms.basic"), name)

        def position(self, task, *rest):
            return (task.iters + 1) / task.max_iters

        assert_whole_course(*schedule(base, "run_iteration", position))

    def test_niapy_runs_a_method_that_has_no_population_size_before_it_starts():
        assert len(points("niapy.algorithms.other:NelderMeadMethod")) == BUDGET

    def share_of_epochs(self, epoch):
        return epoch / self.epoch

    # An epoch costs one evaluation for each member, several, a number that depends on the values, and one.
    @pytest.mark.parametrize(
        "name", ["WOA.OriginalWOA", "IWO.OriginalIWO", "BeesA.ProbBeesA", "EFO.OriginalEFO"]
    )
    def test_mealpy_follows_its_schedule_over_the_budget(name):
        base = attrgetter(name)(import_module("mealpy"))
        assert_whole_course(*schedule(base, "evolve", share_of_epochs, pop_size=20))

    def test_mealpy_keeps_only_a_number_of_epochs_that_the_user_has_chosen():
        from mealpy.swarm_based.WOA import OriginalWOA

        watch = partial(schedule, OriginalWOA, "evolve", share_of_epochs)
        assert_whole_course(*watch(configured=lambda kind: kind(pop_size=20)))
        for reached, _ in (watch(epoch=4), watch(configured=lambda kind: kind(epoch=4))):
            assert reached.tolist() == [0.25, 0.5, 0.75, 1]

    def test_xnes_does_not_diverge_at_the_bounds():
        solver = plan_solver("cmaes:XNES", Path()).solver
        assert Probe(lambda x: (x.sum(axis=-1), None), N, 3000).run(solver).best < 1e-8

    def test_the_members_for_a_solver_agree_with_coco():
        import cocoex

        suite = cocoex.Suite("bbob", "", "dimensions:2")
        real, ours = suite.get_problem(0), view_of(suite.get_problem(0))
        members = ["dimension", "lower_bounds", "upper_bounds", "initial_solution", "evaluations"]
        members += ["final_target_hit", "best_observed_fvalue1", "evaluations_constraints"]
        members += [
            f"number_of_{name}" for name in ("variables", "objectives", "constraints", "integer_variables")
        ]
        assert_alike(real, ours, [*members, "initial_solution_proposal(0)"])
        starts = [[each.initial_solution_proposal()[0] for _ in range(4000)] for each in (real, ours)]
        assert starts[0][0] == starts[1][0] and np.std(starts[0]) == pytest.approx(np.std(starts[1]), rel=0.1)
