"""Find the user's own modules that a piece of code imports, without running any of it."""

import ast
import hashlib
import sys
import sysconfig
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

OUR_PACKAGES = ("study", "study_adapters", "study_experiments", "study_reports")
_SUFFIXES = (*EXTENSION_SUFFIXES, ".py")


@dataclass(frozen=True)
class Source:
    """One module as it was when it was read. A package without `__init__.py` has no path."""

    path: str | None
    content: bytes
    folders: tuple[str, ...] = ()

    @property
    def compiled(self) -> bool:
        return self.path is not None and self.path.endswith(tuple(EXTENSION_SUFFIXES))


def digest(sources: Mapping[str, Source]) -> str:
    """Return a hash of names and contents, which ignores where the files are and how their lines end."""
    parts = [
        (name, source.content if source.compiled else source.content.replace(b"\r\n", b"\n"))
        for name, source in sorted(sources.items())
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def is_installed(folder: Path) -> bool:
    """Return whether `folder` is filled by Python or an installer, and not edited by the user."""
    return (
        not {"site-packages", "dist-packages"}.isdisjoint(folder.parts)
        or folder.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
        or any(folder.glob("*.dist-info"))
    )


def read(path: Path) -> Source:
    return Source(str(path), path.read_bytes(), (str(path.parent),) if path.name == "__init__.py" else ())


def _in_folders(name: str, folders: Iterable[str | Path]) -> Source | None:
    bare = []
    for folder in map(Path, folders):
        for path in (folder / name / "__init__.py", *(folder / (name + suffix) for suffix in _SUFFIXES)):
            if path.is_file():
                return read(path)
        if (folder / name).is_dir():
            bare.append(str(folder / name))
    return Source(None, b"", tuple(bare)) if bare else None


def importable(name: str) -> Source | None:
    """Return the top-level module that a plain `import name` gives, if it is made of files."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    if spec.origin and spec.has_location:
        return read(Path(spec.origin).resolve()) if Path(spec.origin).is_file() else None
    folders = tuple(str(Path(folder).resolve()) for folder in spec.submodule_search_locations or ())
    return Source(None, b"", folders) if folders else None


def _home(source: Source) -> Path:
    return Path(source.folders[0] if source.folders else str(source.path)).parent


def is_library(name: str) -> bool:
    """Return whether a top-level module is one that workers import for themselves, and not the user's own."""
    source = None if name == "__main__" else importable(name)
    return source is not None and _is_library(source)


def _is_library(source: Source) -> bool:
    # A package with compiled parts cannot be renamed, since they import each other by its real name.
    return is_installed(_home(source)) or any(
        any(Path(folder).rglob(f"*{EXTENSION_SUFFIXES[-1]}")) for folder in source.folders if source.path
    )


class Collector:
    """Gathers modules and all that they import from `roots`, or from elsewhere outside the libraries."""

    def __init__(self, roots: Sequence[Path] = ()) -> None:
        self.roots = roots
        #: Names that are never taken for the user's modules.
        self.reserved = {*OUR_PACKAGES, "__main__", *sys.builtin_module_names}
        self.sources: dict[str, Source] = {}

    def add(self, name: str, source: Source) -> None:
        self.sources[name] = source
        if source.compiled:
            return
        package = name if source.folders else name.rpartition(".")[0]
        for imported in imports(source.content, package):
            self.follow(imported)

    def follow(self, dotted: str) -> None:
        """Add a module and the packages above it. A last part of `*` stands for every module there."""
        parent, _, last = dotted.rpartition(".")
        if dotted in self.sources:
            return
        if parent:
            self._follow_inside(parent, last)
        elif last == "*":
            self._follow_all("", self.roots)
        elif last.isidentifier() and (source := self._top_level(last)):
            self.add(last, source)

    def _follow_inside(self, package: str, name: str) -> None:
        self.follow(package)
        folders = self.sources[package].folders if package in self.sources else ()
        if name == "*":
            self._follow_all(f"{package}.", folders)
        elif f"{package}.{name}" not in self.sources and (source := _in_folders(name, folders)):
            self.add(f"{package}.{name}", source)

    def _follow_all(self, prefix: str, folders: Iterable[str | Path]) -> None:
        for folder in map(Path, folders):
            modules = [path.stem for path in folder.glob("*.py") if path.stem != "__init__"]
            packages = [path.parent.name for path in folder.glob("*/__init__.py")]
            for name in filter(str.isidentifier, modules + packages):
                self.follow(prefix + name)
            for name in packages:
                self.follow(f"{prefix}{name}.*")

    def _top_level(self, name: str) -> Source | None:
        if name in self.reserved:
            return None
        near = _in_folders(name, self.roots)
        if near and near.path:
            return near
        if name in sys.stdlib_module_names:
            return None
        # As in Python, a folder without `__init__.py` gives way to a real module.
        far = importable(name)
        if far is None:
            return near if near and any(Path(near.folders[0]).rglob("*.py")) else None
        if _is_library(far):
            return None
        return near if near and not far.path else far


def imports(content: bytes, package: str) -> Iterator[str]:
    """Yield every module that the code may import, at any depth of functions and branches."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(content)
    except (SyntaxError, ValueError):
        return  # Importing the module reports this, with the line.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield absolute("." * node.level + ".".join(filter(None, (node.module, alias.name))), package)
        elif isinstance(node, ast.Call) and node.args and _is_import_call(node.func):
            yield absolute(_imported_by_call(node.args[0]), package)


def _is_import_call(function: ast.expr) -> bool:
    return getattr(function, "attr", getattr(function, "id", "")) in ("import_module", "__import__")


def _imported_by_call(argument: ast.expr) -> str:
    """Return the module named, or a wildcard for all that a computed name could be."""
    if isinstance(argument, ast.Constant):
        return str(argument.value)
    start = argument.values[0] if isinstance(argument, ast.JoinedStr) else getattr(argument, "left", None)
    prefix = str(start.value) if isinstance(start, ast.Constant) else ""
    return prefix[: prefix.rfind(".") + 1] + ("*" if prefix else ".*")


def absolute(name: str, package: str) -> str:
    """Resolve leading dots. At the top level, one dot stands for the module's own folder."""
    level = len(name) - len(name.lstrip("."))
    parts = package.split(".") if package and level else []
    return ".".join([*parts[: max(0, len(parts) - level + 1)], name.lstrip(".")])
