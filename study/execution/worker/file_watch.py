"""Decide from the journal which files a run depends on: all that its code has read, but not its output."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from study.execution.jobs import Outcome
from study.execution.worker.file_events import FileEvents, Note
from study.usercode.code import Code
from study.usercode.used_files import UNSETTLED, Place, Stamp, content_of, stamp_of

_digest = cache(Code.digest)
_key = cache(Place.key)


@dataclass
class _Files:
    """The files of one `Code`. None is ever forgotten, since code may keep what it has read."""

    #: The first note of each file that it read before it wrote it, and the paths that it wrote.
    read: dict[Path, Note] = field(default_factory=dict)
    written: set[Path] = field(default_factory=set)
    #: For each file that it may write unseen: its stamp after the last run, or None once a run left it alone.
    stamps: dict[Path, Stamp | None] = field(default_factory=dict)

    def add(self, note: Note) -> None:
        path = Path(note.path)
        if not note.content:
            self.written.add(path)
        elif not self._has_written(path):
            first = self.read.setdefault(path, note._replace(stamp=tuple(note.stamp)))
            if first.content != note.content:
                first = first._replace(content=UNSETTLED, stamp=())
            self.read[path] = first._replace(may_write=first.may_write or note.may_write)

    def end_run(self) -> None:
        """Note which files the run has left alone. A log changes in every run, and an edit in only one."""
        for path, note in self.read.items():
            if note.may_write and (before := self.stamps.get(path, note.stamp)) is not None:
                now = stamp_of(path)
                self.stamps[path] = None if now == before else now

    def is_output(self, path: Path) -> bool:
        """Return whether the code has changed a file that it read, which is then a log or a cache."""
        is_its_own = self._has_written(path) or self.stamps.get(path) is not None
        holds_its_own = any(each.parent == path for each in self.written)
        return (is_its_own or holds_its_own) and content_of(path) != self.read[path].content

    def _has_written(self, path: Path) -> bool:
        return bool(self.written) and not self.written.isdisjoint([path, *path.parents])


class FileWatch:
    """Follows the files of all the user's code in this worker."""

    def __init__(self, journal: Path) -> None:
        self._events = FileEvents(journal)
        self._journal = journal.open("rb")
        self._files: dict[str, _Files] = defaultdict(_Files)

    @contextmanager
    def unpacking(self, codes: list[Code]) -> Iterator[None]:
        """Add to `codes` the user's code that is unpickled meanwhile."""
        self._events.unpacked = codes
        try:
            yield
        finally:
            self._events.unpacked = []

    def complete(self, outcome: Outcome, codes: Iterable[Code]) -> None:
        """Add to the outcome the files that this code depends on."""
        self._events.append(outcome.journal)
        outcome.journal = b""
        for line in self._journal:
            note = Note(*json.loads(line))
            self._files[note.origin].add(note)
        for code in set(codes):
            files = self._files[code.origin]
            if outcome.evaluations:
                files.end_run()
            for path, note in files.read.items():
                if not files.is_output(path):
                    place = self._place(note, code)
                    outcome.files[_key(place)] = note.content
                    outcome.places[_key(place)] = place

    def _place(self, note: Note, code: Code) -> Place:
        return Place(
            path=note.path,
            folder=str(self._events.folder),
            is_relative=note.is_relative,
            code=_digest(code),
            home=str(code.home),
            stamp=note.stamp,
        )
