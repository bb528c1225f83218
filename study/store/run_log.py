"""The log of a running command: a record for each run, only ever appended.

A record has its length and a checksum, so a record that a kill or a copy cut short is detected.
"""

import json
import os
import sqlite3
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

from study.execution.jobs import Outcome
from study.plan import PlannedRun
from study.store.format import insert
from study_reports.privacy import without_folders

_FRAME = struct.Struct("<QI")


def record(run: PlannedRun, time_limit: float | None, outcome: Outcome) -> bytes:
    """Return the record of one run: a line of JSON, followed by its best point and its trace."""
    result = {
        "key": run.key,
        "solver_id": run.solver.id,
        "retired": False,
        "status": outcome.status,
        "message": without_folders(outcome.message),
        "evaluations": outcome.evaluations,
        "seconds": outcome.seconds,
        "time_limit": time_limit,
        "best": outcome.best,
        "improvements": outcome.improvements,
        "decoded_value": outcome.decoded_value,
        "decoded_vertices": json.dumps(outcome.decoded_vertices),
        "gradients": outcome.gradients,
        "violation": outcome.violation,
        "outside": outcome.outside,
        "not_numbers": outcome.not_numbers,
        "symptoms": " ".join(outcome.symptoms),
    }
    description = {
        "problem": run.problem.description.title,
        "function_id": run.problem.description.id,
        "solver": run.solver.description,
        "seed": run.seed,
        "budget": run.problem.budget,
    }
    head = {
        "result": result,
        "environment": outcome.environment,
        "files": json.dumps(outcome.files, sort_keys=True),
        "description": json.dumps(description),
        "logged": outcome.logged,
        "point_size": len(outcome.point),
    }
    body = json.dumps(head).encode() + b"\n" + outcome.point + outcome.trace
    return _FRAME.pack(len(body), zlib.crc32(body)) + body


def records(log: BinaryIO, start: int) -> Iterator[tuple[Any, bytes, int]]:
    """Yield each complete record after this offset: its JSON data, its arrays, and the offset of its end."""
    size = log.seek(0, os.SEEK_END)
    log.seek(start)
    while log.tell() + _FRAME.size < size:
        length, checksum = _FRAME.unpack(log.read(_FRAME.size))
        if not 0 < length <= size - log.tell():
            return
        body = log.read(length)
        if zlib.crc32(body) != checksum:
            return
        head, _, arrays = body.partition(b"\n")
        yield json.loads(head), arrays, log.tell()


def take_in(store: sqlite3.Connection, log: BinaryIO, start: int) -> int:
    """Add the complete records after this offset to the store, and return the offset of their end."""
    taken = start
    for head, arrays, end in records(log, start):
        environment = environment_id(store, head["environment"], head["files"])
        insert(store, "results", [head["result"] | {"environment": environment}])
        size = head["point_size"]
        details = head["description"], arrays[:size], arrays[size:]
        store.execute("INSERT INTO details VALUES (last_insert_rowid(), ?, ?, ?)", details)
        if head["logged"]:
            store.execute("INSERT INTO logs VALUES (last_insert_rowid(), ?)", [head["logged"]])
        taken = end
    return taken


def environment_id(store: sqlite3.Connection, description: str, files: str) -> int:
    """Return the number of an environment, which is added if it is new."""
    store.execute("INSERT OR IGNORE INTO environments VALUES (NULL, ?, ?)", [description, files])
    query = "SELECT id FROM environments WHERE description = ? AND files = ?"
    return store.execute(query, [description, files]).fetchone()[0]
