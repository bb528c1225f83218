"""The files that stored runs have read, and whether they have changed since.

A store must not hold the folders of the user's machine. So it knows a file only by a key, and the cache
folder has the place that each key stands for. Without that note, a file is looked for beside the code.
"""

import hashlib
import json
import os
import stat
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from study import identity
from study.cache import cache_root
from study.usercode.code import Code

ABSENT = "absent"
UNREADABLE = "unreadable"
#: Stands for the content of a file that changed during the runs. No file has it.
UNSETTLED = "unsettled"
_ELSEWHERE = "…/"
#: The folder from which this process has last loaded each set of modules, by their digest.
_homes: dict[str, Path] = {}

#: Numbers that change whenever a file does. An absent file has none.
Stamp = tuple[int, ...]


class Place(NamedTuple):
    """Where a run found a file, or looked for it."""

    path: str
    #: The command's folder, and whether the path was given relative to it.
    folder: str
    is_relative: bool
    #: The digest and the main folder of the code that read it.
    code: str
    home: str
    stamp: Stamp

    def key(self) -> str:
        """Return the file's short name, and a hash of the place."""
        path = Path(self.path)
        # Below a folder such as / or /home, a path would still show the user's name.
        is_near = path.is_relative_to(self.home) and not Path.home().parent.is_relative_to(self.home)
        name = path.relative_to(self.home).as_posix() if is_near else _ELSEWHERE + path.name
        return f"{name.encode(errors='replace').decode()}#{identity.digest(*self)}"


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return status.st_mode, status.st_size, status.st_mtime_ns, status.st_ctime_ns, *_pending_changes(path)


def _pending_changes(path: Path) -> Stamp:
    """Return the stamp of the changes that SQLite keeps in a second file while a database is open."""
    with suppress(OSError):
        status = Path(f"{path}-wal").stat()
        if status.st_size:
            return status.st_size, status.st_mtime_ns
    return ()


def content_of(path: Path) -> str:
    """Return a hash of a file's bytes or of a folder's names, or a word for anything else."""
    return _content(path, stamp_of(path))


@lru_cache(maxsize=4096)
def _content(path: Path, stamp: Stamp) -> str:
    if not stamp:
        return ABSENT
    try:
        if stat.S_ISDIR(stamp[0]):
            names = sorted(each.name for each in path.iterdir())
            return identity.digest([name for name in names if not name.startswith((".", "__pycache__"))])
        if not stat.S_ISREG(stamp[0]):  # Reading a pipe would take the solver's data.
            return "special"
        with path.open("rb") as file:
            content = hashlib.file_digest(file, "sha256")
        if _pending_changes(path):
            content.update(Path(f"{path}-wal").read_bytes())
        return content.hexdigest()
    except OSError:
        return UNREADABLE


def note_home(code: Code) -> None:
    """Note where this code lies now, so that the files beside it are found after a move."""
    _homes[code.digest()] = code.home


def remember(places: Mapping[str, Place]) -> None:
    """Write the place of each key to the cache folder."""
    for key, place in places.items():
        note = _note_of(key)
        with suppress(OSError):  # Without the note, the runs are repeated.
            if not note.exists():
                note.parent.mkdir(parents=True, exist_ok=True)
                partial = note.with_suffix(f".{os.getpid()}")
                partial.write_text(json.dumps(place))
                partial.replace(note)


def _note_of(key: str) -> Path:
    # The key comes from a store, so it is hashed again and cannot name another path.
    return cache_root() / "places" / identity.digest(key)


def changed(files: Mapping[str, str], code: Code | None) -> list[str]:
    """Return the short names of the files that differ from a run's `files`. `code` is that of its solver."""
    homes = _homes | ({code.digest(): code.home} if code else {})
    names = set()
    for key, content in files.items():
        name = key.rpartition("#")[0]
        try:
            place = Place(*json.loads(_note_of(key).read_text()))
        except (OSError, ValueError, TypeError):
            is_near = not name.startswith((_ELSEWHERE, "/")) and ".." not in Path(name).parts
            is_same = is_near and content_of((code.home if code else Path.cwd()) / name) == content
        else:
            paths = _paths_now(place, homes.get(place.code, Path(place.home)))
            is_same = all(_has_content(path, content, place) for path in paths)
        if not is_same:
            names.add(name.removeprefix(_ELSEWHERE))
    return sorted(names)


def _has_content(path: Path, content: str, place: Place) -> bool:
    is_untouched = bool(place.stamp) and stamp_of(path) == tuple(place.stamp) and str(path) == place.path
    return is_untouched or content_of(path) == content


def _paths_now(place: Place, home: Path) -> set[Path]:
    """Return every path at which the code might read the file now.

    An absolute path may be fixed, or be made from the code's folder or from the command's. Either folder
    may have been moved or copied.
    """
    path = Path(place.path)

    def moved(old: str, new: Path) -> Path:
        return Path(os.path.normpath(new / os.path.relpath(path, old)))

    with_command = moved(place.folder, Path.cwd())
    if place.is_relative:
        return {with_command}
    paths = {each for each in (path, with_command) if stamp_of(each)}
    with_code = moved(place.home, home)
    if path.is_relative_to(place.home) or with_code.parent.is_dir():
        paths.add(with_code)
    return paths or {path}
