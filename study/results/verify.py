"""Checks a store against plain formulas that share no code with the kernels."""

import json
import math
import sqlite3
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from study.execution.jobs import unpack_point, unpack_trace
from study.graphs.graph import Graph
from study.problems.graph.formulations import registry
from study.problems.graph.problem import build
from study.problems.graph.reference import reference_value, reference_violation
from study.store.format import FILE_NAME, check_pages, checked
from study.store.reader import reading, what_it_lacks
from study.store.rows import stored_graph, stored_optimum
from study.suites import archive
from study.suites.suite import RIVALS_FOLDER, SUITES
from study.tasks import TASKS
from study.tasks.task import Optimum
from study_adapters.constraints import TOLERANCE
from study_reports.data.success_rule import beats, standard_target

_PROBLEMS = "SELECT * FROM problems JOIN instances ON instances.name = instance ORDER BY id"
_RUNS = """
SELECT current.*, label, point, trace FROM current
JOIN solvers ON solvers.id = solver LEFT JOIN details ON result = current.id
WHERE run BETWEEN ? AND ? AND problem = ? ORDER BY run
"""


@dataclass
class Verification:
    runs: int = 0
    #: Runs of a user's own formulation, whose code a store does not hold.
    not_evaluated: int = 0
    faults: list[str] = field(default_factory=list)
    #: A sentence for each store that lacks some of its planned runs.
    unfinished: list[str] = field(default_factory=list)


def verify_with_rivals(folder: Path) -> Verification:
    """Check a folder and the rivals' runs that it holds, or all parts of a suite's archive."""
    names = [] if folder.exists() else [str(folder)]
    suites = [
        each for name, each in SUITES.items() if name in names or each.archive.resolve() == folder.resolve()
    ]
    local = [path.parent for path in (folder / RIVALS_FOLDER).glob(FILE_NAME)]
    stores = [part.folder for part in archive.parts(suites[0])] if suites else [folder, *local]
    found = Verification()
    for store, each in zip(stores, map(verify, stores), strict=True):
        found.runs += each.runs
        found.unfinished += each.unfinished
        found.not_evaluated += each.not_evaluated
        found.faults += [fault if store == folder else f"{store}: {fault}" for fault in each.faults]
    return found


def verify(folder: Path) -> Verification:
    """Check every stored run and optimum of a folder, and return the faults found."""
    found = Verification()
    with reading(folder) as connection, checked(folder / FILE_NAME):
        check_pages(connection, folder / FILE_NAME)
        if lack := what_it_lacks(connection):
            warnings.warn(lack, stacklevel=1)
        planned, finished = connection.execute(
            "SELECT count(*), (SELECT count(*) FROM current) FROM plan"
        ).fetchone()
        if finished < planned:
            found.unfinished.append(
                f"{folder} is unfinished: it holds {finished:,} of its {planned:,} planned runs."
            )
        spans = connection.execute("SELECT problem, min(run), max(run) FROM plan GROUP BY problem")
        span = {problem: (first, last, problem) for problem, first, last in spans}
        connection.row_factory = sqlite3.Row
        for problem in connection.execute(_PROBLEMS).fetchall():
            title = f"{problem['instance']}, {problem['formulation']}, {problem['variant']}"
            title += f", draw {problem['draw']}" if problem["draw"] else ""
            graph = stored_graph(connection, problem)
            if TASKS[problem["task"]].graph_key(graph) != problem["graph_key"]:
                found.faults.append(f"{title}: the stored graph is not the one that was run")
                continue
            known = stored_optimum(problem)
            found.faults += [f"{title}: {fault}" for fault in _optimum_faults(graph, problem, known)]
            evaluate = partial(_plain_score, graph, problem, known) if problem["builtin"] else None
            for run in connection.execute(_RUNS, span[problem["id"]]):
                found.runs += 1
                found.not_evaluated += evaluate is None
                found.faults += [
                    f"run {run['run']} ({run['label']} on {title}, seed {run['seed']}): {fault}"
                    for fault in _run_faults(graph, problem, run, evaluate)
                ]
    return found


def _plain_score(graph: Graph, problem: sqlite3.Row, known: Optimum, point: np.ndarray) -> float:
    """Return a point's value by the reference formula, or NaN if it violates a binding constraint."""
    formulation, variant = (
        registry.resolve(problem["formulation"], Path()),
        (problem["variant"], problem["draw"]),
    )
    value = reference_value(graph, formulation, known, *variant, point)
    if (constrained := reference_violation(graph, formulation, *variant, point)) is None:
        return value
    violation, solution = constrained
    if violation > TOLERANCE * (1 + 1e-6):
        return math.nan
    return min(value, formulation.maximum(graph, formulation.task.objective(graph, solution)))


def _optimum_faults(graph: Graph, problem: sqlite3.Row, known: Optimum) -> Iterator[str]:
    if known.vertices is not None and not _same(
        _objective_value(graph, problem["task"], known.vertices), known.value
    ):
        yield f"the stored solution does not have the value {known.value:.12g}"
    if problem["builtin"]:
        maximum = build(graph, registry.resolve(problem["formulation"], Path()), known).optimum
        if not _same(maximum, problem["optimum"]):
            yield f"the optimum is stored as {problem['optimum']:.12g}, but is {maximum:.12g}"


def _run_faults(
    graph: Graph, problem: sqlite3.Row, run: sqlite3.Row, evaluate: Callable[[np.ndarray], float] | None
) -> Iterator[str]:
    best, evaluations, budget = run["best"], run["evaluations"], problem["budget"]
    if not 0 <= evaluations <= budget or (run["status"] == "budget" and evaluations != budget):
        yield f"{evaluations} evaluations do not agree with the budget of {budget}"
    trace = unpack_trace(run["trace"])
    if best is None:
        if len(trace) or run["status"] == "optimum":
            yield "its best value is missing"
        return
    counts = np.concatenate([[0], trace["evaluations"]])
    rising = (np.diff(counts) > 0).all() and (np.diff(trace["best"]) > 0).all()
    if not (len(trace) and rising and counts[-1] <= evaluations and trace["best"][-1] == best):
        yield "its trace does not rise to its best value within its evaluations"
    stored = run["point"] or b""
    point = unpack_point(stored) if len(stored) == 8 * graph.order else None
    if point is None or not ((point >= 0) & (point <= 1)).all():
        yield "its best point is outside the domain"
    elif evaluate is not None and not _same(value := evaluate(point), best):
        found = "violates a constraint" if math.isnan(value) else f"gives {value:.12g}"
        yield f"its best value is stored as {best:.12g}, but its point {found}"
    if run["violation"] is not None and run["violation"] > TOLERANCE:
        yield "it has a best value, but no point of it was feasible"
    if run["status"] == "optimum" and best < standard_target(problem["optimum"], problem["next_best_gap"]):
        yield f"its status is 'optimum', but {best:.12g} is short of {problem['optimum']:.12g}"
    if problem["certified"] and beats(best, problem["optimum"]):
        yield f"{best:.12g} beats the certified optimum {problem['optimum']:.12g}"
    if (decoded := run["decoded_value"]) is not None:
        if not _same(_objective_value(graph, problem["task"], json.loads(run["decoded_vertices"])), decoded):
            yield f"its decoded solution is not a valid one of value {decoded:.12g}"
        elif problem["certified"] and beats(decoded, problem["known_value"]):
            yield f"its solution of {decoded:.12g} beats the certified optimum {problem['known_value']:.12g}"


def _objective_value(graph: Graph, task: str, vertices: Sequence[int]) -> float:
    return TASKS[task].objective(graph, np.isin(np.arange(graph.order), vertices))


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)
