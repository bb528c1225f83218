"""Writing to a store: one writer at a time, which appends runs to a log and replaces the file."""

import os
import shutil
import sqlite3
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from study.errors import InputError, StudyError
from study.execution.jobs import Outcome
from study.plan import Plan, PlannedRun
from study.store import run_log
from study.store.format import FILE_NAME, connect, create_tables, explained
from study.store.locking import locked
from study.store.plan_tables import write_plan
from study.store.reader import NoResultsError, copy_into

LOG_NAME = "solvers.log"
_SYNC_SECONDS = 1.0
#: The file is replaced this often, but takes no more than this share of the time.
_REPLACE_SECONDS = 30.0
_REPLACE_SHARE = 0.02


class StoreWriter:
    """Appends runs to the log, and from time to time replaces the file by one that includes them."""

    #: The adopted plan. A race replaces it as it grows, and the next file then has the new plan.
    plan: Plan

    def __init__(self, path: Path) -> None:
        self._path = path
        self._token = uuid.uuid4().hex[:8]
        self._log_path = path.with_name(f"{FILE_NAME}.{self._token}.runs")
        self._log: BinaryIO | None = None
        self._next_sync = self._next_replacement = 0.0

    def adopt(self, plan: Plan, retired: Collection[str] = ()) -> bool:
        """Make the store report this plan, and return whether that changes what it reports.

        No result is removed. The results with the keys in `retired` are no longer used.
        """
        self.plan = self._written_plan = plan
        with explained(self._path):
            with self._replacing() as draft:
                try:
                    copy_into(draft, self._path)
                except NoResultsError:
                    create_tables(draft)
                draft.executemany("UPDATE results SET retired = 1 WHERE key = ?", zip(retired))
                changed = write_plan(draft, plan)
                draft.execute("DELETE FROM pending")
                draft.execute("INSERT INTO pending VALUES (?, 0)", [self._log_path.name])
                log = self._log_path.open("a+b", buffering=0)
            self._log = log
            # Remove the files that killed commands left. Their runs are in the file now.
            for pattern in (".*.runs", ".*.draft", "-wal", "-shm", "-journal"):
                for left in set(self._path.parent.glob(FILE_NAME + pattern)) - {self._log_path}:
                    left.unlink(missing_ok=True)
        return changed or bool(retired)

    def add(self, run: PlannedRun, outcome: Outcome) -> None:
        assert self._log is not None
        with explained(self._path):
            unwritten = memoryview(run_log.record(run, self.plan.time_limit, outcome))
            while unwritten:
                unwritten = unwritten[self._log.write(unwritten) :]
            # What is written survives any kill. Surviving a power cut takes a sync, too slow for each run.
            if time.monotonic() > self._next_sync:
                os.fsync(self._log.fileno())
                self._next_sync = time.monotonic() + _SYNC_SECONDS
            if time.monotonic() > self._next_replacement or not os.fstat(self._log.fileno()).st_nlink:
                self._take_in_log(last=False)
            if outcome.output:
                with self._path.with_name(LOG_NAME).open("a", encoding="utf-8") as output:
                    output.write(f"--- {run.title}\n{outcome.output.rstrip()}\n")

    def close(self) -> None:
        with explained(self._path):
            if self._log is not None:
                with self._log:
                    self._take_in_log(last=True)
            self._log_path.unlink(missing_ok=True)

    def _take_in_log(self, last: bool) -> None:
        assert self._log is not None
        with self._replacing() as draft, closing(connect(self._path, "immutable=1")) as source:
            source.backup(draft)
            mine = draft.execute("SELECT taken FROM pending WHERE file = ?", [self._log_path.name]).fetchone()
            if mine is None:
                raise StudyError(
                    f"Another campaign has taken over {self._path.parent}, because this file system has no "
                    "working locks. This campaign has stopped, and the store is intact."
                )
            with open(self._log.fileno(), "rb", closefd=False) as log:
                draft.execute("UPDATE pending SET taken = ?", [run_log.take_in(draft, log, mine[0])])
            if self.plan is not self._written_plan:
                write_plan(draft, self.plan)
                self._written_plan = self.plan
            if last:
                draft.execute("DELETE FROM pending")

    @contextmanager
    def _replacing(self) -> Iterator[sqlite3.Connection]:
        """Open an empty database, which replaces the file once it is filled and synced to disk."""
        started = time.monotonic()
        path = self._log_path.with_suffix(".draft")
        try:
            with closing(connect(path, "nolock=1")) as draft:
                draft.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
                yield draft
                draft.commit()
            _sync(path)
            with suppress(OSError):
                shutil.copymode(self._path, path)
            path.replace(self._path)
            with suppress(OSError):  # Not every file system can sync a folder.
                _sync(path.parent)
        finally:
            path.unlink(missing_ok=True)
        now = time.monotonic()
        self._next_replacement = now + max(_REPLACE_SECONDS, (now - started) / _REPLACE_SHARE)


@contextmanager
def writing(folder: Path) -> Iterator[StoreWriter]:
    """Lock the folder, and open its store for writing."""
    path = folder / FILE_NAME
    with ExitStack() as stack:
        with explained(path):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except (FileExistsError, NotADirectoryError):
                raise InputError(
                    f"{folder} cannot be a folder: a file is in the way. Choose another."
                ) from None
            with suppress(FileNotFoundError):  # Replacing a file would get round its being read-only.
                path.open("r+b").close()
            stack.enter_context(locked(folder / ".lock"))
        writer = StoreWriter(path)
        try:
            yield writer
        except BaseException:
            with suppress(StudyError):  # The log stays, and the first error is the one to report.
                writer.close()
            raise
        writer.close()


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
