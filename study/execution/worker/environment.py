"""The machine and the library versions that a run is stored with."""

import json
import os
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from study_reports import __version__

_ALWAYS = ("numpy", "scipy", "numba")
_OURS = {"study", "study_adapters"}


@cache
def describe(libraries: tuple[str, ...]) -> str:
    """Return as JSON the machine and the versions of the libraries."""
    names = {*_ALWAYS, *(library.partition(".")[0] for library in libraries)} - _OURS
    versions = {name: version for name in names if (version := _version(name))}
    versions |= {"python": platform.python_version(), "graph-solver-study": __version__}
    return json.dumps({"machine": this_machine(), "versions": versions}, sort_keys=True)


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        version = getattr(sys.modules.get(name), "__version__", None)
        return None if version is None else str(version)


def this_machine() -> str:
    processor = platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1].strip()
    return f"{platform.system()}, {processor}, {os.cpu_count()} cores"
