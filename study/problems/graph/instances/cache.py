"""A disk cache of the optima found earlier. An error in the cache never stops the work.

Each result has its own file, named by a hash of its content. So different results never overwrite each
other, and a file that is damaged or half written is ignored.
"""

import contextlib
import hashlib
import json
import math
import warnings
from dataclasses import dataclass
from pathlib import Path

from study.cache import cache_root
from study.graphs.graph import Graph
from study.tasks.task import Optimum, Source, Task

#: Raise this number whenever a search is found to give a false proof, so that no earlier result is read.
_VERSION = 2


@dataclass(frozen=True)
class Entry:
    """The result of one search."""

    optimum: Optimum
    #: The time limits of the whole search and of its exact part.
    seconds: float
    proof_seconds: float


#: Entries that could not be written. Keeping them gives the same answer throughout this process.
_unsaved: dict[Path, list[Entry]] = {}


def load(graph: Graph, task: Task) -> list[Entry]:
    """Return the valid cached results for this graph and task."""
    folder = _folder(graph, task)
    entries = list(_unsaved.get(folder, []))
    with contextlib.suppress(OSError):
        entries += filter(None, (_read(path, graph, task) for path in sorted(folder.glob("*.json"))))
    return entries


def save(graph: Graph, task: Task, entry: Entry) -> None:
    """Store a result, or warn and keep it in memory if the cache cannot be written."""
    folder = _folder(graph, task)
    record = {
        "vertices": entry.optimum.vertices,
        "certified": entry.optimum.certified,
        "seconds": entry.seconds,
        "proof_seconds": entry.proof_seconds,
    }
    content = json.dumps(record).encode()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _path_for(folder, content).write_bytes(content)
    except OSError as error:
        _unsaved.setdefault(folder, []).append(entry)
        warnings.warn(
            f"Optima cannot be cached in {folder.parent} ({error.strerror}), so each command searches again. "
            "Set STUDY_CACHE_DIR to a writable folder.",
            stacklevel=2,
        )


def _folder(graph: Graph, task: Task) -> Path:
    return cache_root() / f"optima-{_VERSION}" / f"{task.graph_key(graph)}-{task.name}"


def _path_for(folder: Path, content: bytes) -> Path:
    """Return the file for this content. A file that is copied from another graph or version is invalid."""
    digest = hashlib.sha256(f"{_VERSION}/{folder.name}/".encode() + content).hexdigest()
    return folder / f"{digest[:32]}.json"


def _read(path: Path, graph: Graph, task: Task) -> Entry | None:
    """Return the entry in a file, with its value computed again. Return None if the file is not valid."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if path != _path_for(path.parent, content):
        return None
    record = json.loads(content)
    source: Source = "exact" if record["certified"] else "heuristic"
    best = task.optimum_at(graph, record["vertices"], record["certified"], source)
    return None if math.isnan(best.value) else Entry(best, record["seconds"], record["proof_seconds"])
