"""Load the user's code, tell when it has changed, and carry it to a process that lacks the files."""

from __future__ import annotations

import hashlib
import io
import pickle
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import chdir, redirect_stdout
from functools import lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from adapters.bundles import PREFIX, Bundle, guarded_search_path, owner
from adapters.errors import LoadError
from adapters.fingerprint import Fingerprint, has_importable_name
from adapters.names import suggestion
from adapters.sources import OUR_PACKAGES, Collector, digest, importable, imports, read

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint


def load(reference: str, base: Path) -> object:
    """The object named by `file.py:Name` or `package.module:Name`. Both are looked for in `base`."""
    place, colon, attribute = reference.rpartition(":")
    if not colon or not all(part.isidentifier() for part in attribute.split(".")):
        example = f"{reference.rstrip(':')}:MyClass"
        raise LoadError(f"'{reference}' names no class. Put the class after a colon, as in '{example}'.")
    if place.endswith(".py"):
        thing: object = _load_file((base / Path(place).expanduser()).resolve())
    elif all(part.isidentifier() for part in place.split(".")):
        thing = _load_module(place, base.resolve())
    else:
        raise LoadError(f"'{place}' is neither a .py file nor a module. Write 'file.py:{attribute}'.")
    for part in attribute.split("."):
        if not hasattr(thing, part):
            classes = [name for name, value in vars(thing).items() if isinstance(value, type)]
            raise LoadError(f"{place} defines no '{part}'. {suggestion(part, classes)}".strip())
        thing = getattr(thing, part)
    return thing


def entry_points(group: str) -> dict[str, EntryPoint]:
    """The installed plugins of a group by name, none of them imported yet."""
    from importlib import metadata

    return {point.name: point for point in metadata.entry_points(group=group)}


def load_entry_point(point: EntryPoint) -> object:
    try:
        with redirect_stdout(sys.stderr):  # A greeting must not end up inside `--json` output.
            return point.load()
    except (Exception, SystemExit) as error:
        raise LoadError(
            f"The plugin '{point.name}' ({point.value}) failed to import: {explain(error)}. "
            "Repair or uninstall its package."
        ) from error


def explain(error: BaseException) -> str:
    """An exception in one line, with the last place in the user's code that it passed."""
    text = f"{type(error).__name__}: {error}".rstrip(": .").replace("\n", " ")
    if isinstance(error, SyntaxError):
        return text
    steps = list(traceback.walk_tb(error.__traceback__))
    homes = [(str(frame.f_globals.get("__name__")), frame, line) for frame, line in steps]
    own = [step for step in homes if step[0].startswith((PREFIX, "__main__"))]
    foreign = [step for step in homes if step[0].partition(".")[0] not in (*OUR_PACKAGES, "importlib")]
    if not (places := own or foreign):
        return text
    _, frame, line = places[-1]
    return f"{text} ({Path(frame.f_code.co_filename).name}, line {line})"


def _load_file(path: Path) -> ModuleType:
    if not path.is_file():
        nearby = suggestion(path.name, [file.name for file in path.parent.glob("*.py")])
        raise LoadError(f"There is no file {path}. {nearby or 'Check the path.'}")
    top = path.parent
    while (top / "__init__.py").is_file() and top.name.isidentifier():
        top = top.parent
    parts = [*path.parent.relative_to(top).parts, path.stem.replace(".", "_")]
    if len(parts) > 1 and parts[0] not in OUR_PACKAGES:
        name = ".".join(parts).removesuffix(".__init__")
        return _run(str(path), [top, path.parent], name, path)
    return _run(str(path), [path.parent], parts[-1], path)


def _wraps_namesake(name: str, path: Path) -> bool:
    """Whether a file such as `cma.py` means the library when it says `import cma`."""
    if name not in {imported.partition(".")[0] for imported in imports(path.read_bytes(), "")}:
        return False
    # The file's own folder may come first on the search path.
    elsewhere = [folder for folder in sys.path if Path(folder).resolve() != path.parent]
    return name in (*OUR_PACKAGES, *sys.stdlib_module_names) or bool(PathFinder.find_spec(name, elsewhere))


def _load_module(name: str, base: Path) -> ModuleType:
    return _run(name, [base], name, None)


def _run(shown: str, roots: Sequence[Path], name: str, path: Path | None) -> ModuleType:
    """Import `name` from a fresh snapshot; again if it turns out to put more folders on `sys.path`."""
    imported_before, entry = set(sys.modules), name
    try:
        collector = Collector(roots)
        if path:
            if _wraps_namesake(name, path):
                collector.reserved.add(name)
                entry += "_"
            collector.add(entry, read(path))
        collector.follow(name.rpartition(".")[0] if path else name)
        bundle = Bundle(collector.sources, entry)
        bundle.install()
        # The module may change folder, but the command's paths are relative to where it was typed.
        with guarded_search_path() as added, chdir(Path.cwd()):
            module = bundle.import_module(entry)
    except (Exception, SystemExit) as error:
        raise LoadError(f"Cannot import {shown}: {explain(error)}. {_remedy(error)}") from error
    if extra := [folder for folder in added if folder not in roots]:
        for stray in set(sys.modules) - imported_before:
            file = getattr(sys.modules[stray], "__file__", None)
            if owner(stray) or (file and _lies_in(stray, Path(file).resolve(), extra)):
                del sys.modules[stray]
        return _run(shown, [*extra, *roots], name, path)
    return module


def _lies_in(module: str, file: Path, folders: Sequence[Path]) -> bool:
    depth = module.count(".") + (file.name == "__init__.py")
    return depth < len(file.parents) and file.parents[depth] in folders


def _remedy(error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError):
        return "Check the name, or install the package."
    if isinstance(error, SystemExit):
        return 'Put what the script does under `if __name__ == "__main__":`.'
    return "Correct the code and try again."


def _bundles(fingerprint: Fingerprint) -> list[Bundle]:
    """First the user's modules that were imported in the ordinary way, then those that `load` read."""
    collector = Collector()
    loaded = {}
    for name in sorted(fingerprint.modules):
        if bundle := owner(name):
            loaded[bundle.package] = bundle
        else:
            collector.follow(name)
    return [Bundle(collector.sources), *loaded.values()]


def source_hash(*things: object) -> str:
    """A hash of the objects, their code, and the user's modules that it imports, wherever they lie."""
    fingerprint = Fingerprint(things)
    hashes = sorted(digest(bundle.sources) for bundle in _bundles(fingerprint))
    return hashlib.sha256(repr((fingerprint.digest, _plugin_hash(things), hashes)).encode()).hexdigest()


def _plugin_hash(things: Sequence[object]) -> str:
    """An installed plugin does not travel, but a change to its source makes it another one."""
    collector = Collector()
    classes = [thing if isinstance(thing, type) else type(thing) for thing in things]
    for kind in (parent for given in classes for parent in given.__mro__):
        top, *above = (parent.__module__.partition(".")[0] for parent in kind.__mro__)
        is_plugin = top not in (*OUR_PACKAGES, "__main__") and not set(above).isdisjoint(OUR_PACKAGES)
        if is_plugin and not owner(top) and (source := importable(top)):
            collector.add(top, source)
            collector.follow(kind.__module__)
    return digest(collector.sources)


def pack(thing: object) -> bytes:
    """The object with the user's code that it needs. Installed libraries are only named."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            if type(part) is type(lru_cache(len)) and not has_importable_name(part):
                return _cached, (part.cache_parameters(), part.__wrapped__)
            return super().reducer_override(part)

    stream = io.BytesIO()
    try:
        Pickler(stream).dump(thing)
    except Exception as error:
        name = getattr(thing, "__name__", type(thing).__name__)
        raise LoadError(
            f"{name} cannot be sent to a worker process: {error}. "
            "Create files, locks and connections inside its methods."
        ) from error
    return pickle.dumps((_bundles(Fingerprint(thing)), stream.getvalue()))


def _cached(parameters: dict[str, Any], function: Callable[..., Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


def unpack(payload: bytes) -> Any:
    bundles, pickled = pickle.loads(payload)
    with guarded_search_path():
        for bundle in bundles:
            bundle.install()
            if bundle.entry:
                bundle.import_module(bundle.entry)
        return _Unpickler(pickled, bundles[0]).load()


class _Unpickler(pickle.Unpickler):
    """Takes the user's modules from a bundle, also for the imports inside functions that have no file."""

    def __init__(self, pickled: bytes, bundle: Bundle) -> None:
        super().__init__(io.BytesIO(pickled))
        self.bundle = bundle

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(self.bundle.private_name(module), name)
        if not module.startswith("cloudpickle"):
            return found
        bundle = self.bundle

        def redirect(namespace: dict[str, Any]) -> dict[str, Any]:
            namespace["__builtins__"] = (owner(namespace.get("__name__", "")) or bundle).builtins()
            return namespace

        def make_function(code: CodeType, namespace: dict[str, Any], *rest: Any) -> FunctionType:
            return FunctionType(code, redirect(namespace), *rest)

        def fill_function(function: FunctionType, state: object) -> None:
            found(function, state)
            redirect(function.__globals__)

        def make_class(kind: type, title: str, bases: Any, members: Any, identity: str, extra: Any) -> type:
            # With its identity, cloudpickle would overwrite the class that an earlier payload gave.
            return found(kind, title, bases, members, None, extra)

        return {
            "subimport": bundle.import_module,
            "_make_function": make_function,
            "_function_setstate": fill_function,
            "_make_skeleton_class": make_class,
        }.get(name, found)
