"""What SCIP proves in ten CPU seconds on the paper's 118 functions, from their exported models.

A pass takes about a quarter of an hour. `python -m benchmarks.evidence.scip FILE` appends each result
to FILE, and takes up where the file ends.
"""

import json
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
import pyscipopt

import study
from study.problems.graph.export.writing import write
from study.problems.graph.instances.catalogue import LOST
from study.problems.graph.instances.paper_results import paper_values

SECONDS = 10
#: The relative gap at which a run of a campaign succeeds, by default.
TOLERANCE = 1e-4
OUTCOMES = ["proved", "found, not proved", "neither"]


def solve(path: Path) -> dict[str, Any]:
    """SCIP's answer. This runs in a process of its own, which ends if SCIP overruns its limit by far."""
    resource.setrlimit(resource.RLIMIT_CPU, (3 * SECONDS, 3 * SECONDS))
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"timing/clocktype": 1, "lp/threads": 1, "limits/time": SECONDS, "limits/gap": TOLERANCE})
    model.readProblem(str(path))
    variables = [variable for variable in model.getVars() if variable.name.startswith("x")]
    start = time.perf_counter()
    model.optimize()
    return {
        "status": model.getStatus(),
        "seconds": model.getSolvingTime(),
        "wall_seconds": time.perf_counter() - start,
        "claimed": model.getPrimalbound(),
        "bound": model.getDualbound(),
        "point": {x.name: model.getVal(x) for x in variables} if model.getNSols() else None,
    }


def measure(graph: str, formulation: str) -> dict[str, Any]:
    problem = study.problem(graph, formulation)
    row = {"graph": graph, "formulation": formulation, "n": problem.dimension, "optimum": problem.optimum}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.nl"
        write(problem, graph, path)
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            try:
                answer = pool.submit(solve, path).result()
            except BrokenExecutor:
                return row | {"status": "killed"}
    if point := answer.pop("point"):
        x = np.array([point[f"x{place}"] for place in range(problem.dimension)])
        answer["value"] = problem(x.clip(0, 1))  # Ours, and not what SCIP says of its point.
    return row | answer


def show(rows: pd.DataFrame) -> None:
    gap = 1 - rows["value"] / rows["optimum"]
    closed = rows["status"].isin(["optimal", "gaplimit"])
    rows["outcome"] = np.select([closed & (gap <= TOLERANCE), gap <= TOLERANCE], OUTCOMES[:2], OUTCOMES[2])
    rows["size"] = np.where(rows["n"] <= 20, "n <= 20", "n > 20")
    for groups in (["formulation"], ["formulation", "size"]):
        counts = pd.crosstab([rows[name] for name in groups], rows["outcome"], margins=True)
        print(counts.reindex(columns=[*OUTCOMES, "All"], fill_value=0).to_string(), end="\n\n")
    print("By status:", rows["status"].value_counts().to_dict())
    disputed = rows[
        (closed & ~(gap <= TOLERANCE))
        | (rows["bound"] < rows["optimum"] * (1 - 1e-6))
        | (rows["claimed"] > rows["optimum"] * (1 + TOLERANCE))
    ]
    print(f"Proofs, bounds or values that contradict our optima: {len(disputed)}")
    if len(disputed):
        sys.exit(disputed.to_string())


def main(results: Path) -> None:
    results.touch()
    rows = [json.loads(line) for line in results.read_text().splitlines()]
    done = {(row["graph"], row["formulation"]) for row in rows}
    for graph, formulation, _ in paper_values():
        if graph not in LOST and (graph, formulation) not in done:
            rows.append(measure(graph, formulation))
            with results.open("a") as file:
                print(json.dumps(rows[-1]), file=file)
    print(f"SCIP {pyscipopt.Model().version()}, {SECONDS} CPU seconds, one thread\n")
    show(pd.DataFrame(rows))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]) if sys.argv[1:] else Path(scratch) / "scip.jsonl")
