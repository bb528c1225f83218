"""Our harness beside IOHexperimenter, OptiProfiler and optimagic."""

import tempfile
from contextlib import suppress
from pathlib import Path

import ioh
import numpy as np
import optimagic
import optiprofiler

import study
from benchmarks.common import GRAPH, N, counted, dense_formulas, each, side_by_side
from study.problems.protocol import BuiltFunction
from study.solvers.planning import plan_solver
from study_adapters.contract import StopRun

CALLS = 2_000
BUDGET = 20_000


def empty(x: np.ndarray) -> float:
    return 0.0


def wrappers() -> None:
    points = np.random.default_rng(0).random((CALLS, N))
    lower, upper = np.zeros(N), np.ones(N)

    def through_optiprofiler() -> None:
        problem = optiprofiler.Problem(empty, points[0], xl=lower, xu=upper)
        each(optiprofiler.FeaturedProblem(problem, optiprofiler.Feature("plain"), CALLS).fun, points)()

    with tempfile.TemporaryDirectory() as folder:
        wrapped = ioh.wrap_problem(empty, "empty", ioh.ProblemClass.REAL, N, lb=0, ub=1)
        logger = ioh.logger.Analyzer(root=folder)
        wrapped.attach_logger(logger)
        seconds = side_by_side(
            {
                "ours": each(counted(BuiltFunction(dimension=N, value=empty)), points),
                "IOHexperimenter with its logger": each(wrapped, points),
                "OptiProfiler": through_optiprofiler,
            }
        )
        wrapped.detach_logger()
        logger.close()
    print(f"Around an empty objective, n = {N}")
    for name, value in seconds.items():
        print(f"  {name:<34}{1e6 * value / CALLS:>8.2f} µs{value / seconds['ours']:>8.1f} × ours")


def whole_runs() -> None:
    solver = plan_solver("nlopt-esch", Path()).solver
    print(f"A whole nlopt-esch run of {BUDGET:,} evaluations on {GRAPH}, µs an evaluation")
    for name, formula in dense_formulas().items():
        problem = study.problem(GRAPH, name)

        def ours(problem: object = problem) -> None:
            with suppress(StopRun):
                solver.minimize(counted(problem, BUDGET), np.random.default_rng(0))

        def theirs(formula: object = formula) -> None:
            result = optimagic.maximize(
                formula,
                np.full(N, 0.5),
                "nlopt_esch",
                bounds=optimagic.Bounds(np.zeros(N), np.ones(N)),
                algo_options={"stopping_maxfun": BUDGET},
            )
            assert abs(len(result.history.fun) - BUDGET) < 10, "the runs must be equally long"

        us, them = (1e6 * value / BUDGET for value in side_by_side({"us": ours, "them": theirs}, 5).values())
        print(f"  {name:<16}ours {us:.2f}, optimagic with NumPy {them:.2f}, ratio {them / us:.1f}")


if __name__ == "__main__":
    wrappers()
    whole_runs()
