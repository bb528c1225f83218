"""The user's own modules that a solver or a function needs, as they were when the command began.

They are imported in the ordinary way and under their own names, but they are in `sys.modules` only while
that code runs. So two solvers may each have a `utils.py`.
"""

from __future__ import annotations

import ast
import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, resolve_name, spec_from_file_location
from itertools import islice
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple, Self
from weakref import WeakValueDictionary

from study.usercode.installation import (
    OUR_PACKAGES,
    is_installed,
    is_library,
    library_hash,
    location,
    spec_of,
)

#: The variable that names a worker's temporary folder, which its supervisor removes.
SCRATCH = "STUDY_SCRATCH"
#: Code with one of these words may import a module without an import statement.
_HIDDEN_IMPORT = re.compile(rb"import_module|__import__|pickle|joblib")

#: The code that is running now, the innermost last.
running: list[Code] = []
_by_token: WeakValueDictionary[str, Code] = WeakValueDictionary()


class Source(NamedTuple):
    """One module. A package has `folders`, and has no `file` if it lacks `__init__.py`."""

    file: str
    content: bytes
    folders: tuple[str, ...] = ()

    @property
    def is_python(self) -> bool:
        return self.file.endswith(".py")

    @property
    def has_numba_cache(self) -> bool:
        return bool(re.search(rb"\bcache *=", self.content) and b"numba" in self.content)


class Code:
    """A set of the user's modules. `folders` are searched for them, and `home` is their main folder."""

    def __init__(self, home: Path, folders: Iterable[Path] = (), token: str = "") -> None:
        self.home = home
        self.folders = list(map(str, folders))
        self.sources: dict[str, Source] = {}
        #: The module that the user named, if any. A worker imports it first.
        self.entry = ""
        #: The hash of each library that defines the code, or that the user builds. These are not sent.
        self.libraries: dict[str, str] = {}
        #: Names that mean a library although a file of the user's has them.
        self.reserved = {*OUR_PACKAGES, "__main__", *sys.builtin_module_names}
        #: Whether a function may import one of the modules when it is called.
        self.imports_late = False
        self._has_numba_cache = False
        self._uses_minionpy = False
        #: The modules that this process has imported.
        self.modules: dict[str, ModuleType] = {}
        #: The same in every process, so that the settings of a sweep share one import.
        self.token = token or uuid.uuid4().hex
        _by_token[self.token] = self
        #: Entries with the same origin share their state in a worker, and so the files that they have read.
        self.origin = self.token

    def digest(self) -> str:
        """Return a hash of the modules, which ignores where they lie and how their lines end."""
        contents = {name: each.content.replace(b"\r\n", b"\n") for name, each in self.sources.items()}
        return hashlib.sha256(repr(sorted(contents.items())).encode()).hexdigest()

    def add(self, name: str, spec: ModuleSpec) -> None:
        """Read a module, and then those of the user's that it imports."""
        file = spec.origin if spec.origin and spec.has_location else ""
        content = Path(file).read_bytes() if file else b""
        self.sources[name] = Source(file, content, tuple(spec.submodule_search_locations or ()))
        self.follow_imports(name)

    def follow_imports(self, name: str) -> None:
        """Add the user's modules that a module imports, at any depth of functions and branches."""
        source = self.sources[name]
        if not source.is_python:
            return
        self.imports_late |= bool(_HIDDEN_IMPORT.search(source.content))
        self._has_numba_cache |= source.has_numba_cache
        package = name if source.folders else name.rpartition(".")[0]
        for imported, is_indented in _imports(source.content, package):
            self.follow(imported)
            self.imports_late |= is_indented and imported.partition(".")[0] in self.sources

    def follow(self, name: str) -> None:
        """Add the module of this name and the packages above it, if they are the user's."""
        package, _, last = name.rpartition(".")
        self._uses_minionpy |= name == "minionpy"
        if package:
            self.follow(package)
        if name in self.sources or name in self.reserved or not last.isidentifier():
            return
        if not package:
            spec = self._top_level(name)
        elif package in self.sources:
            spec = PathFinder.find_spec(last, self.sources[package].folders)
        else:
            return
        if spec:
            self.add(name, spec)

    def _top_level(self, name: str) -> ModuleSpec | None:
        near = PathFinder.find_spec(name, self.folders)
        if near and near.has_location:
            return near
        far = spec_of(name)
        if is_library(name):
            is_own_build = name not in sys.stdlib_module_names and not is_installed(location(far) or Path())
            if is_own_build and name not in self.libraries:
                self.libraries[name] = library_hash(name)
            return None
        # As in Python, a folder without `__init__.py` gives way to a real module.
        if far and far.has_location:
            return far
        return near or (far if location(far) else None)

    @contextmanager
    def active(self) -> Iterator[None]:
        """Make the modules importable for the duration, in place of any others of the same names."""
        if self._uses_minionpy:
            with suppress(ImportError):  # The user's own import will report that.
                import_module("study_adapters.libraries.minion_import")
        hidden = {name: sys.modules.pop(name) for name in {*self.sources, *self.modules} & sys.modules.keys()}
        others = len(sys.modules)
        sys.modules.update(self.modules)
        search_path = list(sys.path)
        sys.path += self.folders  # For a child process that is spawned, as joblib's are.
        sys.meta_path.insert(0, self)
        running.append(self)
        try:
            with self._own_numba_cache() if self._has_numba_cache else nullcontext():
                yield
        finally:
            running.pop()
            self._take_back_modules(max(len(sys.modules) - others, 0))
            sys.modules.update(hidden)
            sys.meta_path.remove(self)
            self._take_back_folders(search_path)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function of this code. Unless it imports late, this costs almost nothing."""
        if self.imports_late:
            with self.active():
                return function(*arguments)
        running.append(self)
        try:
            return function(*arguments)
        finally:
            running.pop()

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """Answer an import from the text that was read, since the file may be edited or out of reach."""
        source = self.sources.get(name)
        if source is None:  # Its name may have been computed.
            is_other = "." in name or name in self.reserved
            near = None if is_other else PathFinder.find_spec(name, self.folders)
            return near if near and near.has_location and not _names_a_library(name) else None
        if source.is_python:
            loader = _TextLoader(name, source)
            folders = list(source.folders) or None
            return spec_from_file_location(
                name, source.file, loader=loader, submodule_search_locations=folders
            )
        if source.file:
            return spec_from_file_location(name, _on_disk(source))
        spec = ModuleSpec(name, None)
        spec.submodule_search_locations = list(source.folders)
        return spec

    def _take_back_modules(self, added: int) -> None:
        """Move the user's modules among the last ones of `sys.modules` to `self.modules`."""
        names = {*islice(reversed(sys.modules), added), *filter(sys.modules.__contains__, self.sources)}
        own = {name.partition(".")[0] for name in names}
        own = {top for top in own if top in self.sources or top in self.modules or _is_users(top)}
        for name in names:
            if name.partition(".")[0] in own:
                self.modules[name] = sys.modules.pop(name)

    def _take_back_folders(self, search_path: list[str]) -> None:
        """Restore the search path, and keep the folders that the code has added for its later imports."""
        for entry in sys.path[::-1]:
            if entry not in search_path and entry not in self.folders:
                folder = Path(entry).resolve()
                if is_installed(folder):
                    search_path.append(entry)
                elif str(folder) not in self.folders:
                    self.folders.insert(0, str(folder))
        sys.path[:] = search_path

    @contextmanager
    def _own_numba_cache(self) -> Iterator[None]:
        """Give numba an empty cache, since its usual one misses edits to other modules and to data."""
        from numba import config

        usual = config.CACHE_DIR
        config.CACHE_DIR = str(_scratch() / self.token)
        try:
            yield
        finally:
            config.CACHE_DIR = usual

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.token, vars(self) | {"modules": {}})

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _received(token: str, state: dict[str, Any]) -> Code:
    if (code := _by_token.get(token)) is None:
        code = Code(state["home"], token=token)
        vars(code).update(state)
    return code


class _TextLoader(SourceFileLoader):
    """Compiles the text that was read. A file of bytecode would miss an edit within the same second."""

    def __init__(self, name: str, source: Source) -> None:
        super().__init__(name, source.file)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        file = _on_disk(self._source) if self._source.has_numba_cache else self.path  # It needs a real file.
        return self.source_to_code(self._source.content, file)

    def get_source(self, fullname: str) -> str:
        return decode_source(self._source.content)


def _on_disk(source: Source) -> str:
    """Return the source's own file if that is as it was read, or else a copy."""
    file = Path(source.file)
    if not (file.is_file() and file.read_bytes() == source.content):
        file = Path(tempfile.mkdtemp(dir=_scratch())) / file.name
        file.write_bytes(source.content)
    return str(file)


@cache
def _scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="study-code-", dir=os.environ.get(SCRATCH))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _names_a_library(name: str) -> bool:
    """Return whether the search path has a library of this name. Unlike `is_library`, it asks no `Code`."""
    place = location(PathFinder.find_spec(name))
    return name in sys.stdlib_module_names or (place is not None and is_installed(place))


def _is_users(name: str) -> bool:
    return not is_library(name) and location(spec_of(name)) is not None


def _imports(content: bytes, package: str) -> Iterator[tuple[str, bool]]:
    """Yield the full name of whatever the code imports, and whether that statement is indented."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(content)
    except (SyntaxError, ValueError):
        return  # Importing the module reports this, with the line.
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                names = [alias.name for alias in aliases]
            case ast.ImportFrom(module=module, names=aliases, level=level):
                start = "." * level + (f"{module}." if module else "")
                names = [start + alias.name for alias in aliases]
            case ast.Call(
                func=ast.Name(id="import_module") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str() as name), *_],
            ):
                names = [name]
            case _:
                continue
        for name in names:
            with suppress(ImportError):  # A relative import beyond the top fails when it is run.
                yield resolve_name(name, package), node.col_offset > 0
