"""The user's files that run outside a snapshot, as through `runpy` or a late change to `sys.path`.

They cannot be found by reading the source, so they are recorded as they run. A result becomes stale when
one of them changes.
"""

import hashlib
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from study.usercode import snapshots
from study.usercode.sources import OUR_PACKAGES, importable, is_installed


@cache
def watch() -> dict[str, str]:
    """Return a dict that, from the first call on, gets the hash of each such file that this process runs."""
    seen: dict[str, str] = {}
    ours = [Path(source.folders[0]) for source in map(importable, OUR_PACKAGES) if source]

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "exec" or not getattr(arguments[0], "co_filename", "").endswith(".py"):
            return
        path = Path(arguments[0].co_filename).resolve()
        from_snapshot = sys._getframe(1).f_globals is vars(snapshots)
        if from_snapshot or is_installed(path.parent) or any(map(path.is_relative_to, ours)):
            return
        if content := _hash(path):
            seen.setdefault(str(path), content)

    sys.addaudithook(note)
    return seen


def changed(files: Mapping[str, str]) -> bool:
    """Return whether any of the files was edited. An absent file, as on another machine, was not."""
    return any(_hash(Path(path)) not in (None, content) for path, content in files.items())


def _hash(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None
