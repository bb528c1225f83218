"""Find the stored runs that no longer describe a solver, although its entry is the same."""

from __future__ import annotations

import json
import sqlite3
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.usercode import used_files

if TYPE_CHECKING:
    from study.solvers.planning import PlannedSolver


def edited_files(
    store: sqlite3.Connection, solvers: Sequence[PlannedSolver], is_code: bool = True
) -> dict[int, list[str]]:
    """Return, for each environment that has any, the edited files: Python files, or the others."""
    found = {
        number: used_files.changed(
            {path: text for path, text in each["files"].items() if path.endswith(".py") == is_code}
        )
        for number, each in _environments(store, solvers)
    }
    return {number: files for number, files in found.items() if files}


def retire_stale_runs(store: sqlite3.Connection, solvers: Sequence[PlannedSolver]) -> None:
    """Stop reporting the runs whose files were edited, and say which runs are repeated and why."""
    _warn_of_other_calls(store, solvers)
    retiring = "UPDATE results SET key = 'stale ' || key WHERE environment = ? AND key NOT LIKE 'stale %'"
    edited = [
        files
        for number, files in edited_files(store, solvers).items()
        if store.execute(retiring, [number]).rowcount
    ]
    if names := sorted({name for files in edited for name in files}):
        warnings.warn(
            f"The runs that used {', '.join(names)} are repeated, because of an edit.", stacklevel=1
        )
    # Other files may be a cache or a licence, so only the user can say whether they count.
    in_use = {number for (number,) in store.execute("SELECT DISTINCT environment FROM current")}
    data = [files for number, files in edited_files(store, solvers, False).items() if number in in_use]
    if names := sorted({name for files in data for name in files}):
        warnings.warn(
            f"Stored runs read {', '.join(names)} before an edit, and are kept. If that changes their "
            "results, list the file under depends_on, or use --rerun.",
            stacklevel=1,
        )
    # The store is about to forget the solvers' former folders, so it must remember the files in the new ones.
    for number, environment in list(_environments(store, solvers)):
        if "copy" in environment:
            store.execute(
                "UPDATE environments SET description = ? WHERE id = ?", [json.dumps(environment), number]
            )


def _environments(
    store: sqlite3.Connection, solvers: Sequence[PlannedSolver]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the environments that used files of the user's, with any copies in the solvers' folders."""
    entries = {
        solver_id: json.loads(text)
        for solver_id, text in store.execute("SELECT solver_id, entry FROM solvers")
    }
    # The store knows only the solvers of its last campaign, but their base stands for the earlier ones too.
    bases = {entry["base"] for entry in entries.values() if entry.get("base")}
    moves = {(Path(old), Path(solver.entry["base"])) for old in bases for solver in solvers}
    moves |= {(_folder(entries[each.id]), _folder(each.entry)) for each in solvers if entries.get(each.id)}
    moves = {(old.resolve(), new.resolve()) for old, new in moves if old != new}
    for number, text in store.execute("SELECT id, description FROM environments").fetchall():
        if files := (environment := json.loads(text)).get("files"):
            if (followed := used_files.with_copies(files, moves)) != files:
                environment |= {"files": followed, "copy": number}  # The number keeps the description unique.
            yield number, environment


def _folder(entry: Any) -> Path:
    """Return the folder of an entry's file, or else the folder that its paths are relative to."""
    return Path(entry["base"]) / Path(entry.get("use", "").rpartition(":")[0]).expanduser().parent


def _warn_of_other_calls(store: sqlite3.Connection, solvers: Sequence[PlannedSolver]) -> None:
    query = "SELECT label, solver_id, description, entry FROM solvers"
    stored = {label: rest for label, *rest in store.execute(query)}
    for solver in solvers:
        if solver.loaded.form and solver.label in stored:
            former_id, description, entry = stored[solver.label]
            before, now = (json.loads(text) | {"base": ""} for text in (entry, json.dumps(solver.entry)))
            if before == now and former_id != solver.id and description != solver.description:
                warnings.warn(
                    f"The call of {solver.label} has changed, so its stored runs are repeated. "
                    f"It was: {description}. It is now: {solver.description}.",
                    stacklevel=1,
                )
