"""Hash the user's code, and serialise it for a process that does not have the files."""

import hashlib
import io
import pickle
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from study.errors import InputError
from study.usercode.fingerprint import Fingerprint, has_importable_name
from study.usercode.snapshots import Snapshot, guarded_search_path, owner
from study.usercode.sources import OUR_PACKAGES, Collector, digest, importable


def _snapshots(fingerprint: Fingerprint) -> list[Snapshot]:
    """Return a snapshot of the user's ordinarily imported modules, then those that `load` has read."""
    collector = Collector()
    loaded = {}
    for name in sorted(fingerprint.modules):
        if snapshot := owner(name):
            loaded[snapshot.package] = snapshot
        else:
            collector.follow(name)
    return [Snapshot(collector.sources), *loaded.values()]


def source_hash(*things: object, home: str = "") -> str:
    """Return a hash of the objects, their code, and the user's modules that it imports, wherever they lie.

    The source of the module `home` counts even if it is installed.
    """
    fingerprint = Fingerprint(things)
    hashes = sorted(digest(snapshot.sources) for snapshot in _snapshots(fingerprint))
    return hashlib.sha256(repr((fingerprint.digest, _plugin_hash(things, home), hashes)).encode()).hexdigest()


def package_hash(package: str) -> str:
    """Return a hash of the Python files of an installed package.

    Following its imports, as `source_hash` does, would take many seconds for a library such as SciPy.
    """
    source = importable(package)
    files = sorted(
        file for folder in (source.folders if source else ()) for file in Path(folder).rglob("*.py")
    )
    contents = [source.content if source else b"", *map(Path.read_bytes, files)]
    return hashlib.sha256(b"".join(contents).replace(b"\r\n", b"\n")).hexdigest()


def _plugin_hash(things: Sequence[object], home: str) -> str:
    """Return a hash of the source of installed plugins. They are not shipped, but a change is an edit."""
    collector = Collector()
    classes = [thing if isinstance(thing, type) else type(thing) for thing in things]
    modules = [
        kind.__module__
        for given in classes
        for kind in given.__mro__
        if any(parent.__module__.partition(".")[0] in OUR_PACKAGES for parent in kind.__mro__[1:])
    ]
    for module in [*modules, home]:
        top = module.partition(".")[0]
        if top not in (*OUR_PACKAGES, "__main__", "") and not owner(top) and (source := importable(top)):
            collector.add(top, source)
            collector.follow(module)
    return digest(collector.sources)


def pack(thing: object, name: str = "") -> bytes:
    """Return a pickle of the object with the user's code that it needs. Libraries are only named."""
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
        name = name or getattr(thing, "__name__", type(thing).__name__)
        raise InputError(
            f"{name} cannot be sent to a worker process: {error}. "
            "Create files, locks and connections inside its methods."
        ) from error
    return pickle.dumps(_Packed(_snapshots(Fingerprint(thing)), stream.getvalue()))


class _Packed(NamedTuple):
    snapshots: list[Snapshot]
    pickled: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, tuple(self)


def _cached(parameters: dict[str, Any], function: Callable[..., Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


def _unpack(snapshots: list[Snapshot], pickled: bytes) -> Any:
    with guarded_search_path():
        for snapshot in snapshots:
            snapshot.install()
            if snapshot.entry:
                snapshot.import_module(snapshot.entry)
        return _Unpickler(pickled, snapshots[0]).load()


class _Unpickler(pickle.Unpickler):
    """Takes the user's modules from a snapshot, also for the imports inside functions that have no file."""

    def __init__(self, pickled: bytes, snapshot: Snapshot) -> None:
        super().__init__(io.BytesIO(pickled))
        self.snapshot = snapshot

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(self.snapshot.private_name(module), name)
        if not module.startswith("cloudpickle"):
            return found
        snapshot = self.snapshot

        def redirect(namespace: dict[str, Any]) -> dict[str, Any]:
            namespace["__builtins__"] = (owner(namespace.get("__name__", "")) or snapshot).builtins()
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
            "subimport": snapshot.import_module,
            "_make_function": make_function,
            "_function_setstate": fill_function,
            "_make_skeleton_class": make_class,
        }.get(name, found)
