"""Follow the files that the user's code reads in this worker, so that a change to one repeats its runs.

Python announces each file that it opens to an audit hook. The hook appends a note to a journal on disk,
which also takes the notes of forked children, and which outlives a worker that is killed.
"""

import json
import os
import re
import shutil
import sys
import threading
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, NamedTuple

from study.cache import cache_root
from study.execution.jobs import Outcome
from study.usercode.code import Code, running
from study.usercode.installation import OUR_PACKAGES, is_installed, location, spec_of
from study.usercode.used_files import Place, Stamp, content_of, stamp_of

#: Devices, and the programs and libraries of the operating system.
_SYSTEM = (
    "/proc",
    "/sys",
    "/dev",
    "/bin",
    "/lib",
    "/lib64",
    "/usr/bin",
    "/usr/lib",
    "/usr/lib64",
    "/usr/share",
)
#: Python does not see what these read. So for code that uses one, the files that it names count.
_UNSEEN_READERS = re.compile(rb"\b(cffi|ctypes|duckdb|h5py|netCDF4|polars|pyarrow|subprocess|os\.system)\b")
_LARGEST_SEARCHED = 5_000_000
_UNSETTLED = "changed during the runs"


class _Note(NamedTuple):
    """One line of the journal. A file without a stamp and a content was written."""

    token: str
    path: str
    is_relative: bool = False
    may_write: bool = False
    stamp: Stamp = ()
    content: str = ""


class FileWatch:
    """Collects the files of each `Code`. They are never forgotten, since code may keep what it has read."""

    def __init__(self, journal: Path) -> None:
        self._journal = journal
        self._descriptor = os.open(journal, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
        self._taken = 0
        self._folder = Path.cwd()
        ours = [location(spec_of(name)) for name in OUR_PACKAGES]
        self._ignored = [*filter(None, ours), cache_root().resolve(), journal.parent.resolve(), *_SYSTEM]
        self._busy = threading.local()
        self._seen: set[object] = set()
        self._unpacked: list[Code] = []
        #: For each code's token: the first note of each file that it read, and the paths that it wrote.
        self._read: dict[str, dict[Path, _Note]] = defaultdict(dict)
        self._written: dict[str, set[Path]] = defaultdict(set)
        sys.addaudithook(self._on_event)
        for name in ("stat", "lstat", "access"):  # Python does not announce these.
            _announce_calls(name)

    @contextmanager
    def unpacking(self, codes: list[Code]) -> Iterator[None]:
        """Add to `codes` the user's code that is unpickled meanwhile."""
        self._unpacked = codes
        try:
            yield
        finally:
            self._unpacked = []

    def complete(self, outcome: Outcome, codes: Iterable[Code]) -> None:
        """Add to the outcome every file that this code has read, apart from its own output."""
        os.write(self._descriptor, outcome.journal)
        outcome.journal = b""
        self._take_notes()
        for code in codes:
            for path, note in self._read[code.token].items():
                if not self._is_output(path, note):
                    stamp = () if note.content == _UNSETTLED else tuple(note.stamp)
                    place = Place(
                        note.path, str(self._folder), note.is_relative, _digest(code), str(code.home), stamp
                    )
                    key = _key(place)
                    outcome.files[key] = note.content
                    outcome.places[key] = place

    def _take_notes(self) -> None:
        with self._journal.open("rb") as journal:
            journal.seek(self._taken)
            lines = [line for line in journal if line.endswith(b"\n")]
        self._taken += sum(map(len, lines))
        for note in (_Note(*json.loads(line)) for line in lines):
            path = Path(note.path)
            read = self._read[note.token]
            written = self._written[note.token]
            if not note.content:
                written.add(path)
            elif written.isdisjoint([path, *path.parents]):
                first = read.setdefault(path, note)
                content = first.content if first.content == note.content else _UNSETTLED
                read[path] = first._replace(content=content, may_write=first.may_write or note.may_write)

    def _is_output(self, path: Path, note: _Note) -> bool:
        """Return whether the code has changed a file that it read, which is then a log or a cache."""
        written = self._written[note.token]
        is_writable = note.may_write or not written.isdisjoint([path, *path.parents])
        is_writable = is_writable or (path.is_dir() and any(each.parent == path for each in written))
        return is_writable and content_of(path) != note.content

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or getattr(self._busy, "is_set", False):
            return
        if not running and event != "study.unpack":
            return
        self._busy.is_set = True  # Hashing opens the file again.
        try:
            with suppress(OSError, ValueError, TypeError):  # The user's own call will report a bad path.
                self._follow(event, arguments)
        finally:
            self._busy.is_set = False

    def _follow(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Note the files that an event concerns."""
        match event, arguments:
            case "study.unpack", [code]:
                self._unpacked.append(code)
                texts = [source.content for source in code.sources.values()]
                self._note_named(filter(_UNSEEN_READERS.search, texts), code)
            case "open", [name, _, flags] if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
                self._note_written(name)
            case "open", [name, _, flags] if not _called_by("linecache", "importlib.metadata"):
                if not Path(os.fsdecode(name)).is_dir():
                    self._note_read(name, running[-1], may_write=bool(flags & os.O_RDWR))
            case "study.stat", [name] if not _called_by("linecache", "importlib", "shutil", "tempfile"):
                if not Path(os.fsdecode(name)).is_dir():
                    self._note_read(name, running[-1])
            case "os.listdir" | "os.scandir", [name] if _called_by_user():
                self._note_read(name or ".", running[-1])
            case "sqlite3.connect", [name]:
                file = re.sub(r"^file:(//)?([^?]*).*", r"\2", os.fsdecode(name))
                self._note_read(file, running[-1], may_write=True)
            case ("ctypes.dlopen", [name]) | ("import", [_, name, *_]) if name and "/" in os.fsdecode(name):
                self._note_read(name, running[-1])
            case "subprocess.Popen", [program, words, folder, _]:
                for word in map(os.fsdecode, [shutil.which(program) or program, *words]):
                    if os.path.isfile(path := Path(folder or "", word)):  # noqa: PTH113 (never raises)
                        self._note_read(path, running[-1], may_write=True)
            case "study.program", [command, list_files] if (running[-1].token, command) not in self._seen:
                self._note_program(command, list_files(), running[-1])
            case ("os.rename", [_, name, *_]) | ("os.mkdir", [name, *_]):
                if event == "os.rename" or not stamp_of(Path(os.fsdecode(name))):
                    self._note_written(name)

    def _note_program(self, command: tuple[str, ...], files: list[Path], code: Code) -> None:
        """Note the files that a running program has in use, and the files that these name."""
        if files:
            self._seen.add((code.token, command))
        own = [file for file in files if self._counts(file.resolve())]
        for file in own:
            self._note_read(file, code, may_write=True)
        self._note_named((file.read_bytes() for file in own if file.stat().st_size < _LARGEST_SEARCHED), code)

    def _note_named(self, texts: Iterable[bytes], code: Code) -> None:
        """Note each file whose path is a word of these texts. Octave leaves out the ending of a function."""
        words = {os.fsdecode(word) for text in texts for word in re.findall(rb"[\w./+-]{3,200}", text)}
        for folder in {code.home, self._folder}:
            near = {each.name for each in folder.iterdir()}
            names = {name for name in near if name.removesuffix(".m") in words}
            names |= {word for word in words if "/" in word}
            for name in names:
                if os.path.isfile(folder / name):  # noqa: PTH113 (never raises)
                    self._note_read(folder / name, code, may_write=True)

    def _note_read(self, name: Any, code: Code, may_write: bool = False) -> None:
        given = os.fsdecode(name)
        if given.endswith(".pyc") and "__pycache__" in given:
            given = source_from_cache(given)
        path = _absolute(given)
        stamp = stamp_of(path)
        if (sight := (code.token, path, stamp, may_write)) in self._seen:
            return
        self._seen.add(sight)
        is_source = any(source.file == str(path) for source in code.sources.values())
        if not is_source and (code.token, path) not in self._seen and self._counts(path.resolve()):
            is_relative = not Path(given).is_absolute() and Path.cwd() == self._folder
            self._write(_Note(code.token, str(path), is_relative, may_write, stamp, content_of(path)))

    def _note_written(self, name: Any) -> None:
        token, path = running[-1].token, _absolute(os.fsdecode(name))
        if (token, path) not in self._seen:
            self._seen.add((token, path))
            self._write(_Note(token, str(path)))

    def _write(self, note: _Note) -> None:
        os.write(self._descriptor, json.dumps(note).encode() + b"\n")

    def _counts(self, path: Path) -> bool:
        is_ignored = any(map(path.is_relative_to, self._ignored)) or "__pycache__" in path.parts
        return not is_ignored and not is_installed(path)


_EVENTS = {
    *("open", "import", "os.listdir", "os.scandir", "os.mkdir", "os.rename", "ctypes.dlopen"),
    *("sqlite3.connect", "subprocess.Popen", "study.program", "study.stat", "study.unpack"),
}
_digest = cache(Code.digest)
_key = cache(Place.key)


def _absolute(name: str) -> Path:
    """Return the path without resolving links, so that a link which points elsewhere later is a change."""
    return Path(name).resolve() if ".." in Path(name).parts else Path(name).absolute()


def _announce_calls(name: str) -> None:
    """Make a function of `os` raise an audit event, since code may only ask whether a file exists."""
    usual: Callable[..., Any] = getattr(os, name)

    @wraps(usual)
    def announcing(path: Any, *arguments: Any, **keywords: Any) -> Any:
        if running and keywords.get("dir_fd") is None:
            sys.audit("study.stat", path)
        return usual(path, *arguments, **keywords)

    for abilities in (
        os.supports_dir_fd,
        os.supports_fd,
        os.supports_follow_symlinks,
        os.supports_effective_ids,
    ):
        if usual in abilities:
            abilities.add(announcing)
    setattr(os, name, announcing)


def _callers() -> Iterator[tuple[str, str]]:
    """Yield the module and the file of each caller, up to the first one outside the standard library."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        module = str(frame.f_globals.get("__name__"))
        if module != __name__:
            yield module, frame.f_code.co_filename
            if module.partition(".")[0] not in sys.stdlib_module_names:
                return


def _called_by(*modules: str) -> bool:
    return any(module.startswith(modules) for module, _ in _callers())


def _called_by_user() -> bool:
    *_, (module, file) = _callers()
    is_library = module.partition(".")[0] in OUR_PACKAGES or is_installed(Path(file))
    return not is_library and not _called_by("importlib", "shutil")
