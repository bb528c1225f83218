"""A disk cache of the optima found earlier. An error in the cache never stops the work.

Each result has its own file, named by a hash of its content. So writers never overwrite each other, and a
damaged file is detected.
"""

import contextlib
import hashlib
import json
import math
import uuid
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from study.cache import cache_root
from study.graphs.graph import Graph
from study.tasks.task import Optimum, Source, Task


@dataclass(frozen=True)
class Entry:
    optimum: Optimum
    #: The time limits of the whole search and of its exact part.
    seconds: float
    proof_seconds: float
    #: Whether it was stored as proven by a search in floats, which rounding may have misled.
    doubted: bool = False


#: Entries that could not be written. Keeping them gives the same answer throughout this process.
_unsaved: dict[Path, list[Entry]] = {}


def _folder(graph: Graph, task: Task) -> Path:
    return cache_root() / "optima-1" / f"{task.graph_key(graph)}-{task.name}"


def _file_name(folder: Path, content: bytes) -> str:
    return hashlib.sha256(folder.name.encode() + content).hexdigest()[:32] + ".json"


def load(graph: Graph, task: Task) -> list[Entry]:
    """Return the valid cached results for this graph and task."""
    folder = _folder(graph, task)
    entries = list(_unsaved.get(folder, []))
    with contextlib.suppress(OSError):
        for path in sorted(folder.glob("*.json")):
            with contextlib.suppress(OSError):
                content = path.read_bytes()
                if path.name != _file_name(folder, content):
                    continue
                entry = _entry(graph, task, json.loads(content))
                if not math.isnan(entry.optimum.value):
                    entries.append(entry)
    return entries


def _entry(graph: Graph, task: Task, record: dict[str, Any]) -> Entry:
    """Convert a record. A proof in floats is distrusted, so that the optimum is proven again in integers."""
    if record["certified"] and not record.get("in_integers") and not _safe_in_floats(graph, task):
        return Entry(task.optimum_at(graph, record["vertices"], False, "heuristic"), 0.0, 0.0, doubted=True)
    source: Source = "exact" if record["certified"] else "heuristic"
    best = task.optimum_at(graph, record["vertices"], record["certified"], source)
    return Entry(best, record["seconds"], record["proof_seconds"])


def _safe_in_floats(graph: Graph, task: Task) -> bool:
    """Return whether all sums of the weights are exact, and HiGHS's tolerance cannot hide a 1."""
    weights = task.weights(graph)
    return not task.weighted or bool(np.all(weights % 1 == 0) and np.abs(weights).sum() <= 250_000)


def save(graph: Graph, task: Task, entry: Entry) -> None:
    """Store a result, or warn and keep it in memory if the cache cannot be written."""
    folder = _folder(graph, task)
    record = {"vertices": entry.optimum.vertices, "certified": entry.optimum.certified, "in_integers": True}
    content = json.dumps(record | {"seconds": entry.seconds, "proof_seconds": entry.proof_seconds}).encode()
    draft = folder / f"{uuid.uuid4().hex}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(folder / _file_name(folder, content))
    except OSError as error:
        _unsaved.setdefault(folder, []).append(entry)
        with contextlib.suppress(OSError):
            draft.unlink()
        warnings.warn(
            f"Optima cannot be cached in {folder.parent} ({error.strerror}), so each command searches again. "
            "Set STUDY_CACHE_DIR to a writable folder.",
            stacklevel=2,
        )
