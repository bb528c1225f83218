"""Reading a store. Nothing here writes to it, and a campaign may be writing to it at the same time."""

from __future__ import annotations

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from study.errors import InputError
from study.store import run_log
from study.store.format import (
    FILE_NAME,
    FORMAT,
    check_pages,
    checked,
    connect,
    explained,
    format_of,
    is_empty,
)
from study.store.migration import migrate

if TYPE_CHECKING:
    from study.solvers.record import SolverRecord


class NoResultsError(InputError):
    def __init__(self, folder: Path) -> None:
        super().__init__(f"{folder} holds no results. Name a folder that 'study run' wrote.")


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """Open the store as it is now, in the current format, with the runs in its log."""
    path = folder / FILE_NAME
    with explained(path), ExitStack() as stack:
        connection, log = stack.enter_context(_opened(path))
        if log is not None or format_of(connection) < FORMAT:
            private = stack.enter_context(closing(sqlite3.connect("")))
            copy_into(private, path)
            connection = private
        if not connection.execute("SELECT 1 FROM campaign").fetchone():
            raise NoResultsError(folder)
        yield connection


def copy_into(copy: sqlite3.Connection, path: Path) -> None:
    """Copy the store, migrate it and add the runs in its log. A log that is absent stays in `pending`."""
    with _opened(path) as (source, log):
        check_pages(source, path)
        source.backup(copy)
        copy.execute("PRAGMA journal_mode = OFF")
        with checked(path):
            migrate(copy)
            if log is not None:
                (taken,) = copy.execute("SELECT taken FROM pending").fetchone()
                run_log.take_in(copy, log, taken)
                copy.execute("DELETE FROM pending")
            elif _in_wal_mode(path) and not _wal(path).exists():
                copy.execute("INSERT INTO pending VALUES (?, 0)", [_wal(path).name])
    copy.commit()


def what_it_lacks(connection: sqlite3.Connection) -> str | None:
    """Return a warning if the file was copied without its log, so that runs may be missing."""
    pending = connection.execute("SELECT file FROM pending").fetchone()
    (missing,) = connection.execute(
        "SELECT count(*) FROM plan WHERE key NOT IN (SELECT key FROM results)"
    ).fetchone()
    if not (pending and missing):
        return None
    return (
        f"{FILE_NAME} was copied from an unfinished campaign without {pending[0]}, which holds its latest "
        f"runs. It lacks {missing:,} of the planned runs, and some of those may be there. "
        "Copy the whole folder again."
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
            before, file, mode = path.stat(), path, "immutable=1"
            if _in_wal_mode(path) or path.with_name(f"{FILE_NAME}-journal").exists():
                # Format 1 after a kill. SQLite has to recover it, and the folder may be read-only.
                scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                for part in path.parent.glob(f"{FILE_NAME}*"):
                    shutil.copyfile(part, scratch / part.name)
                file, mode = scratch / FILE_NAME, "mode=rw"
            connection = stack.enter_context(closing(connect(file, mode)))
            if is_empty(connection, path):
                raise NoResultsError(path.parent)
            if file != path:
                connection.execute("PRAGMA journal_mode = DELETE")  # A copy would inherit the old mode.
            log = None
            for (name,) in (
                connection.execute("SELECT file FROM pending") if format_of(connection) > 1 else ()
            ):
                with suppress(FileNotFoundError):
                    log = stack.enter_context((path.parent / Path(name).name).open("rb"))
            # A campaign that ends just now removes its log, after it has replaced the file.
            if log is not None or path.stat().st_mtime_ns == before.st_mtime_ns:
                yield connection, log
                return


def _wal(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _in_wal_mode(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(19)[18:] == b"\x02"


def stored_statuses(folder: Path, solvers: Sequence[SolverRecord] = ()) -> dict[str, str]:
    """Return the newest status of each run key, or nothing if there is no store yet.

    Runs that used a file which has been edited since are left out. `solvers` say where those files are now.
    """
    try:
        with reading(folder) as connection:
            stale = set[int]()
            rows = connection.execute("SELECT key, status, environment FROM results ORDER BY id")
            return {key: status for key, status, environment in rows if environment not in stale}
    except NoResultsError:
        return {}
