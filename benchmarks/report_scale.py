"""Time and peak memory of a whole report, against the number of runs.

Each size gets a fresh process. Memory is that process's peak, with the two tables and the libraries in it.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from reports import scoring
from reports.build import write_report
from reports.dataset import Dataset, Setup

SIZES = (10_000, 100_000)
IMPROVEMENTS = 150
SOLVERS = 16
SEEDS = 5
FORMULATIONS = np.array(["mis-ratio", "mis-product", "mis-quadratic", "mis-fractional"])


def synthetic(size: int) -> Dataset:
    """Runs of 16 solvers of unlike strength, with 5 seeds, on as many graphs as make up the size."""
    rng = np.random.default_rng(0)
    run = np.arange(size)
    solver, problem = run // SEEDS % SOLVERS, run // (SEEDS * SOLVERS)
    graph = problem // len(FORMULATIONS)
    dimension, optimum = 10 + graph % 55, 10.0
    best = optimum - rng.poisson(0.2 + solver / 8 * dimension / 40)
    step = rng.integers(1, 50 * dimension**2 // IMPROVEMENTS)
    success = best == optimum
    runs = pd.DataFrame(
        {
            "run": run,
            "instance": np.char.add("g", graph.astype(str)),
            "graph": graph.astype(str),
            "family": np.char.add("family ", (graph % 7).astype(str)),
            "task": "independent-set",
            "formulation": FORMULATIONS[problem % len(FORMULATIONS)],
            "variant": "plain",
            "function_id": "",
            "solver": np.char.add("solver ", solver.astype(str)),
            "solver_id": solver.astype(str),
            "seed": run % SEEDS,
            "dimension": dimension,
            "edges": 3 * dimension,
            "budget": 50 * dimension**2,
            "evaluations": np.where(success, step * IMPROVEMENTS, 50 * dimension**2),
            "best": best,
            "optimum": optimum,
            "certified": True,
            "next_best_gap": 1 / optimum,
            "tolerance": scoring.TOLERANCE,
            "gap": scoring.gap(best, optimum),
            "success": success,
            "evaluations_to_success": np.where(success, step * IMPROVEMENTS, np.nan),
            "seconds": rng.uniform(0, 2, size),
            "status": np.where(success, "optimum", "budget"),
            "message": "",
            "stop_at_optimum": True,
            "gradient_cost": dimension,
            "time_limit": np.nan,
            "record": False,
            "decoded_value": best,
            "decoded_optimum": optimum,
            "decoded_success": success,
            "decoded_vertices": "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]",
        }
    )
    traces = {
        "run": np.repeat(run.astype(np.int32), IMPROVEMENTS),
        "evaluations": np.outer(step, np.arange(1, IMPROVEMENTS + 1)).ravel(),
        "best": np.subtract.outer(best, np.linspace(8, 0, IMPROVEMENTS)).ravel(),
    }
    setup = Setup("synthetic", "", size, size, {}, [], {}, [])
    return Dataset(runs, pd.DataFrame(traces, copy=False), (setup,))


def measure(size: int) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and peak bytes."""
    dataset = synthetic(size)
    with TemporaryDirectory() as folder:
        clock, cpu = time.perf_counter(), time.process_time()
        write_report(dataset, Path(folder))
        clock, cpu = time.perf_counter() - clock, time.process_time() - cpu
    unit = 1 if sys.platform == "darwin" else 1024
    return clock, cpu, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def main() -> None:
    print(f"A report on {SOLVERS} solvers, with {IMPROVEMENTS} improvements a run")
    print(f"{'runs':>9} {'seconds':>9} {'CPU':>7} {'peak MB':>9}")
    for size in SIZES:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            clock, cpu, peak = pool.submit(measure, size).result()
        print(f"{size:>9,} {clock:>9.1f} {cpu:>7.1f} {peak / 1e6:>9,.0f}", flush=True)


if __name__ == "__main__":
    main()
