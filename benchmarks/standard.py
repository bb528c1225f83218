"""The standard suites and a user's function: one evaluation, and whole commands beside COCO's own tools."""

import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import study
from benchmarks.common import counted, each, side_by_side
from benchmarks.startup import seconds
from study.execution.local import available_cores
from study.problems.protocol import Description
from study.problems.sources import build, source_named
from study.suites.planning import make_round
from study.suites.selection import select

POINTS = 2000
SOLVERS = """
import numpy as np

def evolve(func, lb, ub, budget, greedy):
    population = np.random.uniform(lb, ub, (50, len(lb)))
    values = np.array([func(x) for x in population])
    for _ in range(budget // 50 - 1):
        if getattr(func, "final_target_hit", False):
            return
        a, b, c = (np.random.permutation(population) for _ in range(3))
        base = (population + population[values.argmin()]) / 2 if greedy else a
        mutants = np.clip(base + 0.6 * (b - c), lb, ub)
        trials = np.where(np.random.random(population.shape) < 0.9, mutants, population)
        trial_values = np.array([func(x) for x in trials])
        better = trial_values <= values
        population[better], values[better] = trials[better], trial_values[better]

def rand(func, lb, ub, budget):
    evolve(func, lb, ub, budget, False)

def best(func, lb, ub, budget):
    evolve(func, lb, ub, budget, True)
"""
COCO = """
import cocoex, solvers
for solver in (solvers.rand, solvers.best):
    observer = cocoex.Observer("bbob", f"result_folder: {solver.__name__} algorithm_name: {solver.__name__}")
    for problem in cocoex.Suite("bbob", "instances: 1-15", "dimensions: 10"):
        problem.observe_with(observer)
        solver(problem, problem.lower_bounds, problem.upper_bounds, 30_000)
"""
# On import, cocopp asks the network for its list of archives. It also opens a browser at its end.
COCOPP = """
import urllib.request, webbrowser
def offline(*arguments, **keywords):
    raise OSError("no network")
urllib.request.urlretrieve = urllib.request.urlopen = offline
webbrowser.open = lambda *arguments, **keywords: True
import cocopp
cocopp.main("exdata/rand exdata/best")
"""
FUNCTIONS = """
import numpy as np, study
def rastrigin(x):
    return np.sum(x * x - 10 * np.cos(2 * np.pi * x))
small = study.Function(rastrigin, [(-4, 6)] * 3)
large = study.Function(rastrigin, [(-4, 6)] * 30)
"""


def microseconds(problem: Description) -> np.ndarray:
    """Return the time for a point: bare and counted in single calls, and then the same in batches."""
    source = source_named(problem.source)
    unit = np.random.default_rng(0).random((POINTS, problem.dimension))
    own = np.array([source.own_point(problem, point) for point in unit])
    objective = counted(build(problem))
    bare = source._problem(problem.dimension, **problem.arguments)  # type: ignore[attr-defined]
    batches = own.reshape(-1, 100, problem.dimension)
    if problem.source == "bbob":
        single, batch = each(bare, own), each(bare, batches)
    else:  # minionpy is fastest with lists, which are made here before the clock starts.
        single, batch = each(bare, own[:, None].tolist()), each(bare, batches.tolist())
    actions = {"bare": single, "counted": each(objective, unit), "bare batch": batch}
    actions["counted batch"] = each(objective, unit.reshape(batches.shape))
    return 1e6 * np.array(list(side_by_side(actions, 5).values())) / POINTS


def evaluations() -> None:
    for suite, n in (("bbob", 10), ("cec2017", 30), ("cec2022", 10)):
        times = np.mean([microseconds(each) for each in make_round(select(suite, dimension=n), 1)], axis=0)
        for kind, (bare, ours) in zip(("single", "batches of 100"), times.reshape(2, 2), strict=True):
            print(f"{suite}, n = {n}, {kind}: {bare:.2f} µs bare, {ours:.2f} counted, {ours / bare:.2f} ×")


def beside_coco() -> None:
    experiment = seconds("-c", COCO)
    processing = seconds("-c", COCOPP)
    ours = seconds("-m", "study", "compare", "solvers.py:rand", "solvers.py:best", "--suite", "bbob")
    print(
        f"Two solvers on bbob: {experiment:.0f} s in cocoex and {processing:.0f} s in cocopp; "
        f"ours {ours:.0f} s, {(experiment + processing) / ours:.1f} × as fast"
    )


def small_and_large() -> None:
    """Time the command with its report, and Python without one."""
    cases = [("solvers.py:rand", suite) for suite in ("bbob", "cec2017", "cec2022")]
    cases += [("", f"functions.py:{name}") for name in ("small", "large")]
    for solver, suite in cases:
        solvers = [solver] if solver else []
        flags = ["--suite", suite, "--rounds", 1, "--out", f"command-{suite}"]
        command = seconds("-m", "study", "compare", *solvers, *flags)
        start = time.perf_counter()
        runs = study.compare(*solvers, suite=suite, rounds=1, out=f"python-{suite}", progress=False).runs
        python = time.perf_counter() - start
        solving = runs["seconds"].sum() / available_cores()
        print(f"{suite}, one round: command {command:.1f} s, Python {python:.1f} s, runs {solving:.1f} s")


def main() -> None:
    evaluations()
    with TemporaryDirectory() as scratch, chdir(scratch):
        Path("solvers.py").write_text(SOLVERS)
        Path("functions.py").write_text(FUNCTIONS)
        beside_coco()
        small_and_large()


if __name__ == "__main__":
    main()
