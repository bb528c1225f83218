"""Repeat one stored run in this process, where a debugger and a profiler can reach it."""

import copy
import json
import math
import re
import shlex
import sqlite3
from collections.abc import Callable
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any

from study import identity
from study.errors import InputError
from study.execution.jobs import Job, Outcome, unpack_trace
from study.execution.shared_progress import SharedProgress
from study.execution.worker.main import Worker
from study.problems.graph.building import built
from study.problems.graph.formulations import registry
from study.problems.graph.problem import Problem
from study.solvers.planning import CALL_KEYS, PlannedSolver, as_table, plan_solver
from study.store.reader import reading
from study.store.rows import stored_problem
from study.usercode.solver_options import is_data
from study_adapters.registry import BUILT_IN
from study_reports.data import success_rule

_RUN = """
SELECT problems.*, label, solver_id, solvers.description, entry, seed, status, message, evaluations, best,
       trace, stop_at_optimum, base, archived
FROM current
JOIN problems ON problems.id = problem
JOIN solvers ON solvers.id = solver
JOIN details ON result = current.id
JOIN campaign
WHERE run = ?
"""
#: These runs were ended by the clock or by a kill, at a moment that a replay cannot reproduce.
_CUT_SHORT = ("timeout", "crashed")

Say = Callable[[str], None]


def replay(folder: Path, run: int, say: Say, solver: object = None, formulation: object = None) -> bool:
    """Repeat a run, and return whether it matches the stored one. No time or memory limit applies."""

    def tell(text: str) -> None:  # A store may come from anyone, and must not hide what it will run.
        say("".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text))

    with reading(folder) as connection:
        connection.row_factory = sqlite3.Row
        stored = _stored_run(connection, folder, run)
        draw = f", draw {stored['draw']}" if stored["draw"] else ""
        function = f"{stored['instance']}, {stored['formulation']}, {stored['variant']}{draw}"
        tell(f"Run {run}: {stored['label']} on {function}, seed {stored['seed']}.")
        tell(
            f"Stored: {_summary(stored['status'], stored['evaluations'], stored['best'], stored['message'])}"
        )
        entry = json.loads(stored["entry"]) or _entry_of_format_1(stored["description"])
        planned = _solver(entry, solver, tell)
        problem = _problem(connection, stored, formulation, tell)
    if planned.id != stored["solver_id"]:
        tell("The solver's source, files or options differ from those of the stored run.")
    outcome = _run(stored, problem, planned, entry.get("stream", planned.stream))
    tell(f"Now: {_summary(outcome.status, outcome.evaluations, outcome.best, outcome.message)}")
    if difference := _difference(stored, outcome):
        tell(f"It differs from the stored run: {difference}.")
    else:
        extent = " as far as that went" if stored["status"] in _CUT_SHORT else ""
        tell(f"It matches the stored run{extent}.")
    return not difference


def _stored_run(connection: sqlite3.Connection, folder: Path, run: int) -> sqlite3.Row:
    (planned,) = connection.execute("SELECT count(*) FROM plan").fetchone()
    if not 0 <= run < planned:
        raise InputError(
            f"{folder} has no run {run}. Its runs are 0 to {planned - 1}, as in the column 'run'."
        )
    if (stored := connection.execute(_RUN, [run]).fetchone()) is None:
        raise InputError(f"Run {run} of {folder} has no result yet. Finish the campaign with 'study run'.")
    return stored


def _entry_of_format_1(description: str) -> dict[str, Any]:
    """Rebuild an entry from `name (option = value, ...)`, which is all that a store of format 1 has."""
    name, _, rest = description.partition(" (")
    options = {}
    while key := re.match(r"(?:, )?(\w+) = ", rest):
        options[key[1]], end = json.JSONDecoder().raw_decode(rest, key.end())
        rest = rest[end:]
    data = {key: value for key, value in options.items() if is_data(value)}
    return {"options": data} | ({"use": name} if name in BUILT_IN else {})


def _solver(entry: dict[str, Any], given: object, tell: Say) -> PlannedSolver:
    remedy = "Name it with --solver, as in --solver mine.py:solve."
    if given is not None:
        table = as_table(given, Path.cwd())
        kept = entry.keys() & {*CALL_KEYS, *(["options"] if "use" in table else [])}
        return plan_solver({**{key: entry[key] for key in kept}, **table}, Path.cwd())
    base = Path(entry.get("base", ""))
    options = f" with {json.dumps(entry['options'])}" if entry["options"] else ""
    if "command" in entry:
        tell(f"Running the command that the store names, in {base}: {shlex.join(entry['command'])}{options}")
    elif "use" not in entry:
        raise InputError(f"The store cannot name this solver, as happens with one from a notebook. {remedy}")
    elif entry["use"] not in BUILT_IN:
        tell(f"Running the solver that the store names, from {base}: {entry['use']}{options}")
    try:
        return plan_solver({key: entry[key] for key in entry.keys() - {"base", "stream"}}, base)
    except InputError as error:
        raise InputError(f"The stored solver is not available: {error} Has it moved? {remedy}") from None


def _problem(connection: sqlite3.Connection, stored: sqlite3.Row, given: object, tell: Say) -> Problem:
    remedy = "Name it with --formulation, as in --formulation mine.py:Mine."
    if given is not None:
        return stored_problem(connection, stored, registry.resolve(given, Path.cwd()))
    if not stored["source"]:
        raise InputError(f"The store cannot name the formulation {stored['formulation']}. {remedy}")
    if not stored["builtin"] or ":" in stored["source"]:
        tell(f"Running the formulation that the store names, from {stored['base']}: {stored['source']}")
    try:
        return stored_problem(connection, stored)
    except InputError as error:
        raise InputError(f"The stored formulation is not available: {error} Has it moved? {remedy}") from None


def _run(stored: sqlite3.Row, problem: Problem, solver: PlannedSolver, solver_stream: str) -> Outcome:
    stream = identity.problem_stream(
        *(stored[key] for key in ("graph_key", "formulation", "variant", "draw"))
    )
    target = success_rule.standard_target(stored["optimum"], stored["next_best_gap"])
    job = Job(
        dimension=problem.dimension,
        entropy=identity.entropy(stream, solver_stream, stored["seed"]),
        budget=stored["budget"],
        gradient_cost=stored["gradient_cost"],
        target=float(target) if stored["stop_at_optimum"] else math.inf,
    )
    for library in solver.loaded.solver.libraries:
        import_module(library)
    with closing(SharedProgress()) as progress:
        outcome = Worker(progress).run(job, built(problem), copy.deepcopy(solver.loaded.solver))
    # With these messages the user ended the run, and the solver did not fail.
    if outcome.message.startswith(("KeyboardInterrupt", "bdb.BdbQuit")):
        raise KeyboardInterrupt
    return outcome


def _summary(status: str, evaluations: int, best: float | None, message: str) -> str:
    value = "nothing scored" if best is None else f"best {best!r}"
    return f"{status} after {evaluations:,} evaluations, {value}. {message}".strip()


def _difference(stored: sqlite3.Row, outcome: Outcome) -> str | None:
    """Return how the new outcome differs from the stored run, or None."""
    before, now = unpack_trace(stored["trace"]).tolist(), unpack_trace(outcome.trace).tolist()
    if cut_short := stored["status"] in _CUT_SHORT:
        now = [step for step in now if step[0] <= stored["evaluations"]]
    if unlike := set(before) - set(now) if stored["archived"] else set(before) ^ set(now):
        return f"the best values first differ at evaluation {min(unlike)[0]:,}"
    if cut_short:
        return "it ended earlier" if outcome.evaluations < stored["evaluations"] else None
    if (outcome.status, outcome.evaluations) != (stored["status"], stored["evaluations"]):
        return "it ended in another way"
    return None
