"""Repeat one stored run in this process, where a debugger and a profiler can reach it.

A store may come from anyone. So nothing but built-in code is run unless the user names it.
"""

import copy
import json
import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from study import identity
from study.errors import InputError
from study.execution.jobs import Job, Outcome, unpack_trace
from study.execution.shared_progress import SharedProgress
from study.execution.worker.main import Worker
from study.problems.protocol import Description, Source
from study.problems.sources import OWN_SOURCE, build, source_named
from study.results.tables import solver_facts
from study.solvers.planning import CALL_KEYS, as_table, plan_solver
from study.solvers.record import SolverRecord
from study.store.format import Row, select
from study.store.plan_tables import read_descriptions
from study.store.reader import count_runs, reading
from study_adapters.registry import BUILT_IN
from study_reports.data.dataset import replay_command

_RUN = """
SELECT current.*, budget, gradient_cost, trace, stop_at_optimum, archived FROM current
JOIN problems ON problems.id = problem JOIN details ON result = current.id JOIN campaign
WHERE run = ?
"""
#: These runs were ended by the clock or by a kill, at a moment that a replay cannot reproduce.
_CUT_SHORT = ("timeout", "crashed")


class StoredReplay(NamedTuple):
    """What a store knows about one run."""

    run: Row
    problem: Description
    solver: Row


def replay(
    folder: Path, run: int, say: Callable[[str], None], solver: Any = None, formulation: Any = None
) -> bool:
    """Repeat a run, and return whether it matches the stored one. No time or memory limit applies.

    `formulation` names the user's code in the run's problem, which may also be a `study.Function`.
    """
    stored = read_run(folder, run)
    _refuse_unnamed_code(folder, stored, solver, formulation)
    source = source_named(stored.problem.source)
    before = stored.run
    say(_printable(f"Run {run}: {stored.solver['label']} on {stored.problem.title}, seed {before['seed']}."))
    ending = before["status"], before["evaluations"], before["best"], before["message"]
    say(_printable(f"Stored: {_summary(source, *ending)}"))

    record = _solver(stored.solver, solver)
    if record.id != stored.solver["solver_id"]:
        say("The solver's source, files or options differ from those of the stored run, or the release does.")
    if formulation is not None:
        code = source.load_code(stored.problem, formulation, Path.cwd())
        stored = stored._replace(problem=replace(stored.problem, code=code))
    outcome = run_again(stored, record)

    ending = outcome.status, outcome.evaluations, outcome.best, outcome.message
    say(_printable(f"Now: {_summary(source, *ending)}"))
    if difference := _difference(before, outcome):
        say(f"It differs from the stored run: {difference}.")
    else:
        extent = " as far as that went" if before["status"] in _CUT_SHORT else ""
        say(f"It matches the stored run{extent}.")
    return not difference


def read_run(folder: Path, run: int) -> StoredReplay:
    with reading(folder) as store:
        planned = count_runs(store).planned
        if not 0 <= run < planned:
            raise InputError(
                f"{folder} has no run {run}. Its runs are 0 to {planned - 1}, as in the column 'run'."
            )
        rows = select(store, _RUN, run)
        if not rows:
            raise InputError(
                f"Run {run} of {folder} has no result yet. Finish the campaign with 'study run'."
            )
        (row,) = rows
        (solver,) = select(store, "SELECT * FROM solvers WHERE id = ?", row["solver"])
        return StoredReplay(row, read_descriptions(store, row["problem"])[row["problem"]], solver)


def _refuse_unnamed_code(folder: Path, stored: StoredReplay, solver: Any, formulation: Any) -> None:
    """Raise an error with the whole command to paste, if the run needs code that the user has not named."""
    facts = solver_facts(stored.solver)
    if facts.built_in not in BUILT_IN:
        facts = facts._replace(built_in="")
    needs_solver = not facts.built_in and solver is None
    needs_formulation = not stored.problem.built_in and formulation is None
    if not (needs_solver or needs_formulation):
        return
    if isinstance(solver, str):
        facts = facts._replace(built_in="", reference=solver)
    reference = formulation if isinstance(formulation, str) else stored.problem.reference
    is_function = stored.problem.source == OWN_SOURCE
    named = None if stored.problem.built_in else reference
    command = replay_command(str(folder), stored.run["run"], facts, named, is_function)
    kind = "function" if is_function else "formulation"
    raise InputError(
        f"The {'solver' if needs_solver else kind} of this run is not built in, so it runs only "
        "if you name it. Check that you trust the code in this command, complete any path in it that is "
        "shortened, and run it:\n"
        f"  {_printable(command)}"
    )


def _solver(stored: Row, given: Any) -> SolverRecord:
    """Return the solver that the user names, or else the built-in one, with the stored options and keys."""
    entry = json.loads(stored["entry"])
    table = {"use": stored["built_in"]} if given is None else as_table(given, Path.cwd())
    kept = {key: entry[key] for key in (*CALL_KEYS, "options") if key in entry}
    if "command" in table:  # Only the options that its words use are passed to a program.
        words = str(table["command"])
        kept["options"] = {
            key: value for key, value in kept.get("options", {}).items() if f"{{{key}}}" in words
        }
    return plan_solver({**kept, **table}, Path.cwd())


def run_again(stored: StoredReplay, solver: SolverRecord) -> Outcome:
    """Run the solver with the problem, the settings and the random stream of a stored run."""
    run, problem, stored_solver = stored
    job = Job(
        dimension=problem.dimension,
        entropy=identity.entropy(problem.stream, stored_solver["stream"] or solver.stream, run["seed"]),
        budget=run["budget"],
        gradient_cost=run["gradient_cost"],
        target=problem.target if run["stop_at_optimum"] else math.inf,
    )
    for library in solver.solver.libraries:
        import_module(library)
    with closing(SharedProgress()) as progress:
        outcome = Worker(progress).run(job, build(problem), copy.deepcopy(solver.solver))
    # With these messages the user ended the run, and the solver did not fail.
    if outcome.message.startswith(("KeyboardInterrupt", "bdb.BdbQuit")):
        raise KeyboardInterrupt
    return outcome


def _printable(text: str) -> str:
    """Return the text with its control characters spelt out, so that a store cannot hide a part of it."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _summary(source: Source, status: str, evaluations: int, best: float | None, message: str) -> str:
    value = "nothing scored" if best is None else f"best {0 - best if source.minimised else best!r}"
    return f"{status} after {evaluations:,} evaluations, {value}. {message}".strip()


def _difference(stored: Row, outcome: Outcome) -> str | None:
    """Return how the new outcome differs from the stored run, or None."""
    before = set(unpack_trace(stored["trace"]).tolist())
    now = set(unpack_trace(outcome.trace).tolist())
    is_cut_short = stored["status"] in _CUT_SHORT
    if is_cut_short:
        now = {step for step in now if step[0] <= stored["evaluations"]}
    # An archive has only some of a run's improvements.
    unlike = before - now if stored["archived"] else before ^ now
    if unlike:
        return f"the best values first differ at evaluation {min(unlike)[0]:,}"
    if is_cut_short:
        return "it ended earlier" if outcome.evaluations < stored["evaluations"] else None
    if (outcome.status, outcome.evaluations) != (stored["status"], stored["evaluations"]):
        return "it ended in another way"
    return None
