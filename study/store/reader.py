"""Reading a store. Nothing here writes to it, and a command may be writing to it at the same time."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from study.errors import InputError
from study.store import run_log
from study.store.format import (
    FILE_NAME,
    FORMAT,
    check_pages,
    checked,
    connect,
    create_tables,
    explained,
    format_of,
    is_empty,
)
from study_reports.wording import plural

_NEWEST_RESULTS = """
SELECT key, max(results.id), solver_id, status, seconds, time_limit, files
FROM results JOIN environments ON environments.id = environment WHERE NOT retired GROUP BY key
"""


class NoResultsError(InputError):
    def __init__(self, folder: Path) -> None:
        super().__init__(f"{folder} holds no results. Name a folder that 'study run' wrote.")


class StoredRun(NamedTuple):
    """The facts that decide whether a stored run can be used again."""

    solver_id: str
    status: str
    seconds: float | None
    time_limit: float | None
    #: JSON: a hash of each file of the user's that it depends on.
    files: str


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """Open the store as it is now, in the current format, with the runs in its log."""
    path = folder / FILE_NAME
    with explained(path), ExitStack() as stack:
        connection, log = stack.enter_context(_opened(path))
        if log is not None or format_of(connection) < FORMAT:
            connection = stack.enter_context(closing(sqlite3.connect("")))
            copy_into(connection, path)
        if not connection.execute("SELECT 1 FROM campaign").fetchone():
            raise NoResultsError(folder)
        yield connection


@contextmanager
def reading_if_present(folder: Path) -> Iterator[sqlite3.Connection]:
    """Open the store, or an empty one if the folder has none."""
    with ExitStack() as stack:
        try:
            connection = stack.enter_context(reading(folder))
        except NoResultsError:
            connection = stack.enter_context(closing(sqlite3.connect(":memory:")))
            create_tables(connection)
        yield connection


def copy_into(copy: sqlite3.Connection, path: Path) -> None:
    """Copy the store, migrate it and add the runs in its log. A log that is absent stays in `pending`."""
    with _opened(path) as (source, log):
        check_pages(source, path)
        source.backup(copy)
        copy.execute("PRAGMA journal_mode = OFF")
        with checked(path):
            if format_of(copy) < FORMAT:
                from study.store.migration import migrate  # Few commands need it.

                migrate(copy, log)
            elif log is not None:
                (taken,) = copy.execute("SELECT taken FROM pending").fetchone()
                run_log.take_in(copy, log, taken)
                copy.execute("DELETE FROM pending")
        wal = path.with_name(f"{FILE_NAME}-wal")
        if _in_wal_mode(path) and not wal.exists():
            copy.execute("INSERT INTO pending VALUES (?, 0)", [wal.name])
    copy.commit()


def stored_runs(store: sqlite3.Connection) -> dict[str, StoredRun]:
    """Return the newest result under each key, whether or not the present plan has that key."""
    return {key: StoredRun(*facts) for key, _, *facts in store.execute(_NEWEST_RESULTS)}


def stored_statuses(folder: Path) -> dict[str, str]:
    """Return the newest status under each key, or nothing if there is no store yet."""
    with reading_if_present(folder) as store:
        return {key: run.status for key, run in stored_runs(store).items()}


class Counts(NamedTuple):
    planned: int
    finished: int
    #: The stored runs that the plan does not have, or that newer runs have replaced.
    left_out: int


def count_runs(store: sqlite3.Connection) -> Counts:
    planned, finished, stored = (
        store.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
        for table in ("plan", "current", "results")
    )
    (reported,) = store.execute("SELECT count(DISTINCT id) FROM current").fetchone()
    return Counts(planned, finished, stored - reported)


def left_out_sentence(folder: Path, count: int) -> str:
    return (
        f"{folder} has {plural(count, 'other finished run')}, left out here. They belong to an earlier "
        "command, or to a race that ended or was stopped before it judged them."
    )


def missing_log_warning(store: sqlite3.Connection) -> str | None:
    """Return a warning if the file was copied without its log, so that runs may be missing."""
    pending = store.execute("SELECT file FROM pending").fetchone()
    counts = count_runs(store)
    if not pending or counts.finished == counts.planned:
        return None
    return (
        f"{FILE_NAME} was copied from an unfinished campaign without {pending[0]}, which holds its latest "
        f"runs. It lacks {counts.planned - counts.finished:,} of the planned runs, and some of those may be "
        "there. Copy the whole folder again."
    )


def read_point(folder: Path, result: int) -> bytes:
    """Return a result's best point. The store is copied only if the result is still in its log."""
    query = "SELECT point FROM details WHERE result = ?"
    with explained(folder / FILE_NAME), _opened(folder / FILE_NAME) as (connection, _):
        if row := connection.execute(query, [result]).fetchone():
            return row[0]
    with reading(folder) as connection:
        return connection.execute(query, [result]).fetchone()[0]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[sqlite3.Connection, BinaryIO | None]]:
    """Open the file, and the log that it names."""
    if not path.is_file():
        raise NoResultsError(path.parent)
    while True:
        with ExitStack() as stack:
            modified = path.stat().st_mtime_ns
            connection = stack.enter_context(_recovered(path))
            if is_empty(connection, path):
                raise NoResultsError(path.parent)
            log = None
            if name := _name_of_log(connection):
                with suppress(FileNotFoundError):
                    log = stack.enter_context(path.with_name(name).open("rb"))
            # A command that ends just now removes its log, after it has replaced the file.
            if log is not None or path.stat().st_mtime_ns == modified:
                yield connection, log
                return


def _name_of_log(connection: sqlite3.Connection) -> str:
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'pending'").fetchone():
        return ""
    row = connection.execute("SELECT file FROM pending").fetchone()
    return Path(row[0]).name if row else ""


@contextmanager
def _recovered(path: Path) -> Iterator[sqlite3.Connection]:
    """Open the file. If it has a journal of SQLite's, open a copy, because recovering it means writing."""
    if not (_in_wal_mode(path) or path.with_name(f"{FILE_NAME}-journal").exists()):
        with closing(connect(path, "immutable=1")) as connection:
            yield connection
        return
    with tempfile.TemporaryDirectory() as scratch:
        for part in path.parent.glob(f"{FILE_NAME}*"):
            shutil.copyfile(part, Path(scratch, part.name))
        with closing(connect(Path(scratch, FILE_NAME), "mode=rw")) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")  # A further copy would inherit the old mode.
            yield connection


def _in_wal_mode(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(19)[18:] == b"\x02"
