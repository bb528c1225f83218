"""Ways in which the libraries, left to their defaults, make a comparison unfair."""

import gc
import sys
import tracemalloc
import weakref

import numpy as np
import pytest

from study import InputError
from study_adapters.libraries import common, nlopt_solvers, scipy_solvers
from tests.adapters.helpers import ADAPTERS, python, solver
from tests.adapters.probe import Probe, bowl, dome, flat

NLOPT = [name for name in ADAPTERS if name.startswith("nlopt")]
# MLSL takes the option but never stops, and minionpy does not stop on a constant function.
RESTARTING = [
    name
    for name in ADAPTERS
    if hasattr(solver(name), "restart") and not name.startswith(("nlopt-mlsl", "minion"))
]


def test_scipy_direct_outlasts_its_volume_tolerance():
    from scipy.optimize import direct

    assert direct(lambda x: dome(x)[0], [(0, 1)] * 30, maxfun=4000).nfev < 2000
    assert Probe(dome, 30, 4000).run(solver("scipy-direct")).evaluations == 4000


def test_scipy_direct_has_no_threshold_on_refinement_unless_told():
    def gap(**options):
        lowest = -(0.7**2 + 0.55**2 + 0.8**2)  # At the farthest corner.
        return 1 - Probe(dome, 3, 1500).run(solver("scipy-direct", **options)).best / lowest

    assert gap() < 1e-6 < 1e-5 < gap(eps=1e-4)


class Interrupted(Probe):
    """Fails once, at its fifth evaluation."""

    error = ZeroDivisionError

    def __call__(self, x):
        value = super().__call__(x)
        if self.evaluations >= 5 and self.error:
            error, self.error = self.error, None
            raise error("from the objective")
        return value


@pytest.mark.parametrize("name", ADAPTERS)
@pytest.mark.parametrize("error", [ValueError, TypeError, StopIteration, KeyboardInterrupt])
def test_an_exception_of_the_objective_arrives_unchanged_and_at_once(name, error):
    probe = Interrupted(bowl, 3, 10**12 if "direct" not in name else 10**5)
    probe.error = error
    with pytest.raises(error, match="from the objective"):
        probe.run(solver(name))
    samples_in_one_batch = name.startswith(("random", "centre"))
    most = 100 if name.startswith(("pymoo", "minion")) else 10
    assert samples_in_one_batch or probe.evaluations <= most


@pytest.mark.parametrize("name", ["scipy-direct", "nlopt-direct-l"])
def test_direct_takes_a_budget_beyond_any_memory(name):
    with pytest.raises(ZeroDivisionError):
        Interrupted(bowl, 200, 10**12).run(solver(name))


@pytest.mark.parametrize(
    ("name", "module"), [("scipy-direct", scipy_solvers), ("nlopt-direct-l", nlopt_solvers)]
)
def test_direct_out_of_room_is_not_convergence(name, module, monkeypatch):
    monkeypatch.setattr(module, "MEMORY", 40_000)
    with pytest.raises(MemoryError, match="ran out of memory"):
        Probe(bowl, 3, 5000).run(solver(name))


@pytest.mark.parametrize("locally_biased", [True, False])
def test_scipy_direct_evaluates_the_points_of_one_call_while_its_room_grows(locally_biased, monkeypatch):
    from scipy.optimize import direct

    bare = Probe(dome, 4, 10**6)
    direct(
        bare,
        bare.bounds,
        maxfun=2000,
        maxiter=2000,
        vol_tol=0,
        len_tol=0,
        eps=0,
        locally_biased=locally_biased,
    )
    monkeypatch.setattr(scipy_solvers, "_FIRST_NUMBERS", 1)
    grown = Probe(dome, 4, 2000).run(solver("scipy-direct", locally_biased=locally_biased))
    assert np.array_equal(grown.points, bare.points[:2000])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_scipy_direct_takes_memory_as_it_needs_it_and_says_when_there_is_none(tmp_path):
    code = """
        import resource, scipy.optimize
        from tests.adapters.probe import Probe, bowl
        from study_adapters.contract import StopRun
        from study_adapters.libraries import scipy_solvers
        class Stopping(Probe):
            def __call__(self, x):
                if self.evaluations > 500:
                    raise StopRun
                return super().__call__(x)
        in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (in_use + 2 * 10**8,) * 2)
        probe = Stopping(bowl, 30, 3 * 10**9)
        print(probe.run(scipy_solvers.Direct()).evaluations)
        scipy_solvers._FIRST_NUMBERS = 10**9
        try:
            probe.run(scipy_solvers.Direct())
        except MemoryError as error:
            print(error)
    """
    assert python(code, tmp_path).startswith(b"501\nDIRECT keeps every point, and ran out of memory")


def test_scipy_direct_does_not_keep_its_points():
    built = solver("scipy-direct")
    Probe(bowl, 10, 50).run(built)
    tracemalloc.start()
    try:
        Probe(bowl, 10, 2000).run(built)
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < 2000 * 8
    finally:
        tracemalloc.stop()


def test_the_polish_of_differential_evolution_is_charged():
    def spent(polish):
        return Probe(dome, 2, 10**6).run(solver("scipy-de", restart=False, polish=polish)).evaluations

    unpolished = spent(False)
    assert spent(True) > unpolished + 1
    assert Probe(dome, 2, unpolished + 1).run(solver("scipy-de")).stop_came_back


def valley(points):
    """Rosenbrock's function, on which L-BFGS-B needs several iterations for each variable."""
    x = 4 * points - 2
    return (100 * (x[..., 1:] - x[..., :-1] ** 2) ** 2 + (1 - x[..., :-1]) ** 2).sum(axis=-1), None


@pytest.mark.parametrize(
    ("name", "options"), [("scipy-de", {"popsize": 1, "tol": 1e9}), ("scipy-dual-annealing", {})]
)
@pytest.mark.exhaustive
def test_a_local_search_on_finite_differences_outlasts_15000_evaluations(name, options):
    # An iteration is 400 tiny steps and a jump. An end of the local search would bring 400 jumps or more.
    points = np.array(Probe(valley, 400, 17_500).run(solver(name, **options)).points[1000:])
    assert (abs(np.diff(points, axis=0)).max(axis=1) > 1e-7).sum() < 100


def test_dual_annealing_is_one_call_of_scipys_beyond_1000_iterations():
    from scipy.optimize import dual_annealing

    bare = Probe(bowl, 1, 10**6)
    dual_annealing(bare, bare.bounds, maxiter=1400, rng=np.random.default_rng(0))
    assert np.array_equal(
        Probe(bowl, 1, bare.evaluations).run(solver("scipy-dual-annealing")).points, bare.points
    )


def test_without_restarts_dual_annealing_cools_once():
    once = Probe(flat, 1, 10**6).run(solver("scipy-dual-annealing", restart=False, no_local_search=True))
    temperatures = (2**1.62 - 1) / (np.arange(2, 5000) ** 1.62 - 1)
    assert once.evaluations == 1 + 2 * (temperatures >= 2e-5).sum()


def test_differential_evolution_is_polished_as_in_scipy():
    from scipy.optimize import differential_evolution

    bare = Probe(dome, 3, 10**6)
    differential_evolution(bare, bare.bounds, tol=1e-15, atol=1e-9, rng=np.random.default_rng(0))
    assert np.array_equal(Probe(dome, 3, 10**6).run(solver("scipy-de", restart=False)).points, bare.points)


def holes(points):
    """A campaign's objective gives infinity where a formulation is not a number."""
    values, gradients = dome(points)
    return np.where((points[..., 0] > 0.05) & (points[..., 0] < 0.55), np.inf, values), gradients


@pytest.mark.parametrize("name", ADAPTERS)
def test_a_solver_goes_on_past_points_without_a_value(name):
    probe = Probe(holes, 3, 300).run(solver(name))
    assert (probe.evaluations, probe.outside) == (300, [])
    assert probe.best < (-1.4 if "direct" in name else 0)  # The lowest value is -1.4325.


@pytest.mark.parametrize("name", RESTARTING)
def test_a_solver_that_stops_is_restarted_unless_told_not_to(name):
    options = {"pop_size": 4} if name.startswith("pymoo") else {}
    once = Probe(flat, 1, 10**4).run(solver(name, restart=False, **options))
    assert not once.stop_came_back
    again = Probe(flat, 1, once.evaluations + 20).run(solver(name, **options))
    assert again.stop_came_back
    assert not np.array_equal(again.points[len(once.points)], again.points[0])


def test_bobyqa_takes_roundoff_as_a_normal_end():
    import nlopt

    bare = nlopt.opt(nlopt.LN_BOBYQA, 3)
    bare.set_lower_bounds(0)
    bare.set_upper_bounds(1)
    bare.set_min_objective(lambda x, gradient: float(bowl(x)[0]))
    with pytest.raises(nlopt.RoundoffLimited):
        bare.optimize([0.5] * 3)
    probe = Probe(bowl, 3, 10**4).run(solver("nlopt-bobyqa", xtol_rel=0, restart=False))
    assert probe.best < 1e-20
    assert not probe.stop_came_back


def test_bobyqa_steps_equally_in_every_variable_from_a_random_start():
    points = np.array(Probe(bowl, 12, 13).run(solver("nlopt-bobyqa")).points)
    assert np.allclose(abs(points[1:] - points[0]), np.eye(12) / 4)


def test_crs2_does_not_spend_its_budget_on_a_collapsed_population():
    late = np.array(Probe(dome, 3, 3000).run(solver("nlopt-crs2")).points[1500:])
    assert len(np.unique(late, axis=0)) > 300


def bare_mlsl(probe, xtol_rel):
    import nlopt

    rng, n = np.random.default_rng(0), probe.dimension
    local, mlsl = nlopt.opt(nlopt.LN_BOBYQA, n), nlopt.opt(nlopt.G_MLSL, n)
    local.set_xtol_rel(xtol_rel)
    local.set_initial_step(0.25)
    mlsl.set_local_optimizer(local)
    mlsl.set_lower_bounds(0)
    mlsl.set_upper_bounds(1)
    mlsl.set_maxeval(1500)
    mlsl.set_min_objective(lambda x, gradient: probe(x))
    nlopt.srand(common.draw_seed(rng))
    mlsl.optimize(rng.random(n))


@pytest.mark.parametrize("dimension", [2, 5])
def test_mlsl_evaluates_the_points_of_a_direct_call(dimension):
    bare = Probe(dome, dimension, 10**6)
    bare_mlsl(bare, 1e-3)
    ours = Probe(dome, dimension, 1500).run(solver("nlopt-mlsl", xtol_rel=1e-3))
    assert np.array_equal(ours.points, bare.points[:1500])


def test_mlsl_keeps_its_samples_when_rounding_errors_end_a_local_search():
    import nlopt

    def seen(probe):
        return {point.tobytes() for point in probe.points}

    failed, coarse = Probe(bowl, 2, 10**6), Probe(bowl, 2, 10**6)
    with pytest.raises(nlopt.RoundoffLimited):
        bare_mlsl(failed, 1e-300)
    bare_mlsl(coarse, 1e-3)
    # It continues with the same samples as a run without the error. A restart would draw others.
    ours = Probe(bowl, 2, 1500).run(solver("nlopt-mlsl", xtol_rel=1e-300))
    assert len(seen(ours) & seen(coarse) - seen(failed)) > 100


def test_mlsl_samples_differ_between_seeds():
    def samples(seed, **options):
        return np.array(Probe(bowl, 4, 5).run(solver("nlopt-mlsl", **options), seed).points[1:])

    assert np.array_equal(samples(0, low_discrepancy=True), samples(1, low_discrepancy=True))
    assert not np.isclose(samples(0), samples(1)).any()


@pytest.mark.parametrize("name", NLOPT)
def test_nlopt_ignores_its_global_seed_and_lets_the_objective_go(name):
    import nlopt

    runs = []
    for seed in (1, 2):
        nlopt.srand(seed)
        probe = Probe(bowl, 3, 200).run(solver(name))
        runs.append(probe.points)
    assert np.array_equal(*runs)
    reference = weakref.ref(probe)
    del probe
    gc.collect()
    assert reference() is None


def test_no_library_is_given_the_seed_zero():
    class Lowest:
        def integers(self, low, high):
            return low

    assert common.draw_seed(Lowest()) == 1


def test_cmaes_ignores_numpys_global_seed_and_a_file_of_signals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.random.seed(1)
    first = Probe(bowl, 3, 150).run(solver("pymoo-cmaes"))
    np.random.seed(2)
    (tmp_path / "cma_signals.in").write_text("{'maxiter': 2}")
    assert np.array_equal(Probe(bowl, 3, 150).run(solver("pymoo-cmaes")).points, first.points)


@pytest.mark.parametrize("dimension", [1, 3])
def test_cmaes_runs_to_convergence(dimension):
    assert Probe(bowl, dimension, 5000).run(solver("pymoo-cmaes", restart=False)).best < 1e-11


@pytest.mark.parametrize("error", [np.linalg.LinAlgError, TypeError, KeyboardInterrupt])
def test_a_failure_of_cma_is_not_convergence(error, monkeypatch):
    def tell(*arguments):
        raise error("from cma")

    monkeypatch.setattr("cma.CMAEvolutionStrategy.tell", tell)
    with pytest.raises(error, match="from cma"):
        Probe(bowl, 3, 500).run(solver("pymoo-cmaes"))


@pytest.mark.parametrize("option", ["w", "c1", "c2"])
def test_pso_refuses_an_option_that_it_would_overwrite(option):
    with pytest.raises(InputError, match=f"'{option}' needs adaptive = false"):
        solver("pymoo-pso", **{option: 0.5})


def test_esch_redraws_a_variable_from_one_law_that_favours_low_values():
    # With c a Cauchy variable within ±5, a draw is -c / 10 for negative c, and (c + 5) / 10 otherwise.
    drawn = np.unique(Probe(flat, 20, 2000).run(solver("nlopt-esch")).points[1:])
    shares = np.diff(np.arctan(np.arange(6))) / (2 * np.arctan(5))
    assert np.histogram(drawn, 10, (0, 1))[0] / len(drawn) == pytest.approx(np.tile(shares, 2), abs=0.025)
