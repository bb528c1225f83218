"""A plan as the rows of a store, and the descriptions of problems back from their rows."""

import json
import sqlite3
from dataclasses import fields
from typing import Any

from study.plan import Plan, PlannedProblem
from study.problems.protocol import Attachment, Description
from study.solvers.record import SolverRecord
from study.store.format import Row, insert, select
from study_reports.privacy import without_folders

#: The fields of a description that are stored as they are, in columns of the same names.
_PLAIN_FIELDS = [
    each.name for each in fields(Description) if each.name not in ("id", "arguments", "attachment", "code")
]


def write_plan(store: sqlite3.Connection, plan: Plan) -> bool:
    """Replace the tables of the plan, and add its attachments. Return whether those tables have changed."""
    problems = {problem: number for number, problem in enumerate(plan.problems)}
    solvers = {solver: number for number, solver in enumerate(plan.solvers)}
    tables: dict[str, list[Row]] = {
        "campaign": [_campaign(plan)],
        "problems": [{"id": number, **_problem(problem)} for problem, number in problems.items()],
        "solvers": [{"id": number, **_solver(solver)} for solver, number in solvers.items()],
        "plan": [
            {"run": number, "problem": problems[problem], "solver": solvers[solver], "seed": seed, "key": key}
            for number, (problem, solver, seed, key) in enumerate(plan.runs)
        ],
    }
    changed = [table for table, rows in tables.items() if select(store, f"SELECT * FROM {table}") != rows]
    for table in changed:
        store.execute(f"DELETE FROM {table}")
        insert(store, table, tables[table])
    for attachment in dict.fromkeys(problem.description.attachment for problem in problems):
        if attachment is not None:
            add_attachment(store, attachment)
    return bool(changed)


def add_attachment(store: sqlite3.Connection, attachment: Attachment) -> None:
    values = attachment.key, attachment.labels, attachment.content
    store.execute("INSERT OR IGNORE INTO attachments VALUES (?, ?, ?)", values)


def read_descriptions(store: sqlite3.Connection, only: int | None = None) -> dict[int, Description]:
    """Return the description of each problem by its number, or of only one. None has the user's code."""
    wanted = "FROM problems WHERE ?1 IS NULL OR id = ?1"
    query = f"SELECT key, content, labels FROM attachments WHERE key IN (SELECT attachment {wanted})"
    attachments = {key: Attachment(content, labels) for key, content, labels in store.execute(query, [only])}
    descriptions = {}
    for row in select(store, f"SELECT * {wanted} ORDER BY id", only):
        row |= {"certified": bool(row["certified"]), "built_in": bool(row["built_in"])}
        descriptions[row["id"]] = Description(
            id=row["function_id"],
            arguments=json.loads(row["arguments"]),
            attachment=attachments[row["attachment"]] if row["attachment"] else None,
            **{name: row[name] for name in _PLAIN_FIELDS},
        )
    return descriptions


def as_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"))


def _campaign(plan: Plan) -> Row:
    return {
        "name": plan.name,
        "text": without_folders(plan.text),
        "stop_at_optimum": plan.stop_at_optimum,
        "time_limit": plan.time_limit,
        "notes": as_json([without_folders(note) for note in plan.notes]),
        "selection": as_json(plan.selection),
        "race": as_json(plan.race),
        "archived": False,
        "rivals": as_json(plan.rivals),
    }


def _problem(problem: PlannedProblem) -> Row:
    description = problem.description
    return {
        "budget": problem.budget,
        "gradient_cost": problem.gradient_cost,
        "function_id": description.id,
        "arguments": as_json(description.arguments),
        "attachment": description.attachment.key if description.attachment else None,
        **{name: getattr(description, name) for name in _PLAIN_FIELDS},
    }


def _solver(solver: SolverRecord) -> Row:
    return {
        "label": solver.label,
        "solver_id": solver.id,
        "stream": solver.stream,
        "description": solver.description,
        "entry": as_json(solver.entry),
        "reference": solver.reference,
        "word": solver.word,
        "built_in": solver.built_in,
        "sweep": solver.sweep,
        "swept": as_json(solver.swept),
        "uses_gradient": solver.uses_gradient,
        "restarts": solver.restarts,
        "box": as_json(solver.box),
    }
