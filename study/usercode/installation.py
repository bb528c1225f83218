"""Tell the user's own modules from libraries, which every worker imports for itself."""

import hashlib
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import find_spec
from pathlib import Path

OUR_PACKAGES = ("study", "study_adapters", "study_experiments", "study_reports")
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()
_COMPILED = f"*{EXTENSION_SUFFIXES[-1]}"


def is_installed(path: Path) -> bool:
    """Return whether a resolved path lies in the standard library or among the installed packages."""
    is_package = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_package or path.is_relative_to(_STANDARD_LIBRARY)


def spec_of(name: str) -> ModuleSpec | None:
    """Return what `import name` would find for a top-level name, without importing it."""
    try:
        return find_spec(name)
    except (ImportError, ValueError):
        return None


def location(spec: ModuleSpec | None) -> Path | None:
    """Return the folder of a package or the file of another module, or None if it has neither."""
    if spec and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations))).resolve()
    return Path(spec.origin).resolve() if spec and spec.origin and spec.has_location else None


def is_library(name: str) -> bool:
    """Return whether a top-level name is that of Python's own module, of ours, or of a library."""
    if name in sys.stdlib_module_names or name in OUR_PACKAGES:
        return True
    spec = None if name == "__main__" else spec_of(name)
    place = location(spec)
    if spec is None or place is None:
        return False
    if is_installed(place) or any(place.parent.glob("*.dist-info")):
        return True
    # A package with compiled parts cannot be imported twice in one process.
    return spec.has_location and any(place.rglob(_COMPILED))


def library_hash(name: str) -> str:
    """Return a hash of a library's Python files, and of its compiled ones if the user builds them."""
    place = location(spec_of(name))
    if place is None:
        return ""
    files = sorted(place.rglob("*.py")) if place.is_dir() else [place]
    if not is_installed(place):
        files += sorted(place.rglob(_COMPILED))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files)).replace(b"\r\n", b"\n")).hexdigest()
