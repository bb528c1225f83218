"""Note in a journal each file that the user's code reads or writes.

Python announces these to an audit hook. The journal is a file, so that it also takes the notes of forked
children, and outlives a worker that is killed.
"""

import json
import os
import re
import shutil
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import wraps
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, NamedTuple

from study.cache import cache_root
from study.usercode.code import Code, running
from study.usercode.installation import OUR_PACKAGES, is_installed, location, spec_of
from study.usercode.used_files import UNSETTLED, Stamp, content_of, stamp_of

_EVENTS = {
    *("open", "import", "os.listdir", "os.scandir", "os.mkdir", "os.rename", "ctypes.dlopen"),
    *("sqlite3.connect", "subprocess.Popen", "study.program", "study.stat", "study.unpack"),
}
#: Devices, and the programs and libraries of the operating system.
_SYSTEM = ["/proc", "/sys", "/dev", "/usr/share"]
_SYSTEM += [f"{top}/{name}" for top in ("", "/usr") for name in ("bin", "sbin", "lib", "lib64", "libexec")]
#: Python does not see what these read. So for code that uses one, the files that it names count.
_UNSEEN_READERS = re.compile(
    rb"\b(cffi|ctypes|duckdb|h5py|joblib|netCDF4|polars|pyarrow|subprocess|os\.system)\b"
)
_LARGEST_SEARCHED = 5_000_000


class Note(NamedTuple):
    """One line of the journal. A file without a content was written, and any other was read."""

    origin: str
    path: str
    is_relative: bool = False
    #: Whether the code may write the file without our seeing it, as SQLite or another program may.
    may_write: bool = False
    stamp: Stamp = ()
    content: str = ""


class FileEvents:
    """The audit hook. It attributes each file to the code that is running."""

    def __init__(self, journal: Path) -> None:
        self._descriptor = os.open(journal, os.O_WRONLY | os.O_APPEND | os.O_CREAT)
        self.folder = Path.cwd()
        #: The user's code is appended to this list when it is unpickled.
        self.unpacked: list[Code] = []
        ours = filter(None, (location(spec_of(name)) for name in OUR_PACKAGES))
        self._ignored = [*ours, *map(Path, _SYSTEM), cache_root().resolve(), journal.parent.resolve()]
        self._busy = threading.local()
        self._seen: set[object] = set()
        #: For each origin, the stamps of the files in its folder before it first started a program.
        self._before: dict[str, dict[Path, Stamp]] = {}
        sys.addaudithook(self._on_event)
        for name in ("stat", "lstat", "access"):
            _announce_calls(name)

    def append(self, lines: bytes) -> None:
        os.write(self._descriptor, lines)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS or not running or getattr(self._busy, "is_set", False):
            return
        self._busy.is_set = True  # Hashing opens the file again.
        try:
            with suppress(OSError, ValueError, TypeError):  # The user's own call will report a bad path.
                self._follow(event, arguments, running[-1])
        finally:
            self._busy.is_set = False

    def _follow(self, event: str, arguments: tuple[Any, ...], code: Code) -> None:
        """Note the files that an event concerns."""
        match event, arguments:
            case "open", [name, _, flags] if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
                self._note_written(name, code)
            case "os.rename", [_, name, *_]:
                self._note_written(name, code)
            case "os.mkdir", [name, *_] if not _is_folder(name):
                self._note_written(name, code)
            case "open", [name, _, flags] if not _is_folder(name):
                if not _called_by("linecache", "importlib.metadata"):
                    self._note_read(name, code, may_write=bool(flags & os.O_RDWR))
            case "study.stat", [name] if not _is_folder(name):
                if not _called_by("linecache", "importlib", "tempfile"):
                    self._note_read(name, code)
            case "os.listdir" | "os.scandir", [name] if _called_by_user():
                self._note_read(name or ".", code)
            case "sqlite3.connect", [name]:
                file = re.sub(r"^file:(//)?([^?]*).*", r"\2", os.fsdecode(name))
                self._note_read(file or ":memory:", code, may_write=True)
            case ("ctypes.dlopen", [name]) | ("import", [_, name, *_]) if name and "/" in os.fsdecode(name):
                self._note_read(name, code)
            case "subprocess.Popen", [program, words, folder, _]:
                self._note_start([shutil.which(program) or program, *words], Path(folder or ""), code)
            case "study.program", [command, list_files] if (code.origin, command) not in self._seen:
                self._note_program(command, list_files(), code)
            case "study.unpack", _:
                self.unpacked.append(code)
                texts = [each.content for each in code.sources.values()]
                for path in self._named_in(filter(_UNSEEN_READERS.search, texts), code):
                    self._note_read(path, code, may_write=True)

    def _note_start(self, words: list[Any], folder: Path, code: Code) -> None:
        """Note the program that is about to start, and the files among its arguments."""
        if code.origin not in self._before:
            self._before[code.origin] = {path: stamp_of(path) for path in code.home.iterdir()}
        for path in filter(os.path.isfile, (folder / os.fsdecode(word) for word in words)):
            self._note_read(path, code, may_write=True)

    def _note_program(self, command: tuple[str, ...], files: list[Path], code: Code) -> None:
        """Note the files that a running program has in use, and the files that these name."""
        if files:
            self._seen.add((code.origin, command))
        own = [file for file in files if self._counts(file)]
        texts = [file.read_bytes() for file in own if file.stat().st_size < _LARGEST_SEARCHED]
        for path in [*own, *self._named_in(texts, code)]:
            if path.parent == code.home and self._before[code.origin].get(path) != stamp_of(path):
                self._write(Note(code.origin, str(path), may_write=True, content=UNSETTLED))
            else:
                self._note_read(path, code, may_write=True)

    def _named_in(self, texts: Iterable[bytes], code: Code) -> Iterator[Path]:
        """Yield each file whose path is a word of these texts. Octave leaves out a function's ending."""
        words = {os.fsdecode(word) for text in texts for word in re.findall(rb"[\w./+-]{3,200}", text)}
        for folder in {code.home, self.folder} if words else ():
            names = [
                each.name for each in folder.iterdir() if {each.name, each.name.removesuffix(".m")} & words
            ]
            names += [word for word in words if "/" in word]
            yield from filter(os.path.isfile, (folder / name for name in names))

    def _note_read(self, name: Any, code: Code, may_write: bool = False) -> None:
        given = os.fsdecode(name)
        if given.endswith(".pyc") and "__pycache__" in given:
            given = source_from_cache(given)
        path = _absolute(given)
        stamp = stamp_of(path)
        if (sight := (code.origin, path, stamp, may_write)) in self._seen:
            return
        self._seen.add(sight)
        is_source = any(source.file == str(path) for source in code.sources.values())
        is_written = (code.origin, path) in self._seen
        if not is_source and not is_written and self._counts(path):
            is_relative = not Path(given).is_absolute() and Path.cwd() == self.folder
            self._write(Note(code.origin, str(path), is_relative, may_write, stamp, content_of(path)))

    def _note_written(self, name: Any, code: Code) -> None:
        path = _absolute(os.fsdecode(name))
        if (code.origin, path) not in self._seen:
            self._seen.add((code.origin, path))
            self._write(Note(code.origin, str(path)))

    def _write(self, note: Note) -> None:
        self.append(json.dumps(note).encode() + b"\n")

    def _counts(self, path: Path) -> bool:
        path = path.resolve()
        is_ignored = any(map(path.is_relative_to, self._ignored)) or "__pycache__" in path.parts
        return not is_ignored and not is_installed(path)


def _is_folder(name: Any) -> bool:
    return Path(os.fsdecode(name)).is_dir()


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

    for able in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks, os.supports_effective_ids):
        if usual in able:
            able.add(announcing)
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
