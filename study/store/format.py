"""The store's file, its format number, and the messages for its errors."""

import errno
import sqlite3
import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from study.errors import InputError, StudyError

FILE_NAME = "results.sqlite"
FORMAT = 3
_APPLICATION_ID = 0x47535354  # "GSST"
#: The remedy for each prefix of an error code. The first match is used.
_REMEDIES = {
    (
        "SQLITE_PROTOCOL",
        "ENOLCK",
        *(f"SQLITE_IOERR_{step}" for step in ("LOCK", "RDLOCK", "UNLOCK", "SHM")),
    ): ("The file system could not lock a file. Set TMPDIR to a folder on a local disk, and try again"),
    ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "ENOSPC", "EDQUOT", "EFBIG"): (
        "The disk is full or over quota. Free some space and run the command again"
    ),
    ("SQLITE_IOERR", "EIO", "ESTALE"): (
        "The disk or the file server failed, or another host replaced the file just then. Try again"
    ),
    ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM", "EROFS", "EACCES", "EPERM"): (
        "The folder is read-only or not yours. Make it writable, or copy it and use the copy"
    ),
    ("SQLITE_BUSY", "SQLITE_LOCKED"): "Another program holds the file. Close it and run the command again",
}

#: A row of a table, by the names of its columns.
Row = dict[str, Any]


def connect(path: Path, parameter: str) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?{parameter}", uri=True)


def select(connection: sqlite3.Connection, query: str, *values: Any) -> list[Row]:
    cursor = connection.execute(query, values)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor]


def insert(connection: sqlite3.Connection, table: str, rows: Sequence[Row]) -> None:
    """Add rows that all have the same columns."""
    if not rows:
        return
    # The names may come from a log file, so they are quoted.
    columns = ", ".join('"{}"'.format(name.replace('"', '""')) for name in rows[0])
    places = ", ".join("?" * len(rows[0]))
    values = ([row[name] for name in rows[0]] for row in rows)
    connection.executemany(f"INSERT INTO {table} ({columns}) VALUES ({places})", values)


def format_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def create_tables(connection: sqlite3.Connection) -> None:
    schema = Path(__file__).with_name("schema.sql").read_text("utf-8")
    marks = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT};"
    connection.executescript(f"BEGIN; {schema} {marks} COMMIT;")


def is_empty(connection: sqlite3.Connection, path: Path) -> bool:
    """Return whether the file is new. Raise if it is neither new nor a store that this release reads."""
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    version = format_of(connection)
    if application == 0 and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        return True
    if version > FORMAT:
        raise InputError(
            f"{path} has store format {version}, newer than format {FORMAT}, which this release reads. "
            "Upgrade graph-solver-study. The file was not changed."
        )
    if application != _APPLICATION_ID:
        raise InputError(f"{path} is another program's database. Use another folder.")
    return False


def check_pages(connection: sqlite3.Connection, path: Path) -> None:
    """Raise if SQLite's integrity check fails. An ordinary query can miss some damage."""
    (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise damaged(path, verdict.splitlines()[-1])


@contextmanager
def checked(path: Path) -> Iterator[None]:
    """Report an error in decoding a stored value as damage, which SQLite itself cannot detect."""
    try:
        yield
    except (ValueError, TypeError, LookupError, struct.error) as error:
        raise damaged(path, error) from error


def damaged(path: Path, cause: object) -> StudyError:
    return StudyError(
        f"{path} is damaged ({cause}), and was left as it is. Restore a copy, salvage it with "
        "sqlite3's .recover command, or run the campaign into another folder."
    )


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a fault of the file or the disk into a message."""
    try:
        yield
    except (zlib.error, UnicodeDecodeError) as error:
        raise damaged(path, error) from None
    except (sqlite3.DatabaseError, OSError) as error:
        code = getattr(error, "sqlite_errorname", "") or errno.errorcode.get(getattr(error, "errno", 0), "")
        cause = getattr(error, "strerror", None) or error
        remedy = next((remedy for codes, remedy in _REMEDIES.items() if code.startswith(codes)), None)
        if remedy is None and not isinstance(error, OSError):
            raise damaged(path, error) from None
        raise StudyError(
            f"Cannot use {path}: {cause}. {remedy or 'Check the path'}. What was stored is kept."
        ) from None
