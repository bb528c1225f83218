"""Identify an object of the user's, and serialise it for a process that does not have the files."""

import io
import pickle
import sys
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from study import identity
from study.errors import InputError
from study.usercode.code import Code
from study.usercode.hashing import ContentHash, has_importable_name
from study.usercode.installation import OUR_PACKAGES, is_library, library_hash
from study.usercode.session import refuse_changes


def code_of(thing: object) -> Code:
    """Return the user's modules that an object of this session needs."""
    code = Code(Path.cwd())
    include(thing, code)
    if files := [source.file for source in code.sources.values() if source.file]:
        code.home = Path(files[0]).resolve().parent
    return code


def include(thing: object, code: Code) -> None:
    """Add to `code` the modules that an object of this session needs, as an option's value may."""
    needs = ContentHash(thing)
    known = set(code.sources)
    for name in sorted(needs.modules | needs.late_modules):
        code.follow(name)
    code.imports_late |= not needs.late_modules.isdisjoint(code.sources)
    # `import package.part` leaves only `package` among a function's variables.
    for name in sorted(sys.modules):
        if name.rpartition(".")[0] in needs.modules & code.sources.keys():
            code.follow(name)
    for name in (code.sources.keys() - known) & sys.modules.keys():
        if code.sources[name].is_python:
            refuse_changes(sys.modules[name], code.sources[name].content)
        code.modules[name] = sys.modules[name]


def source_hash(code: Code, *things: object) -> str:
    """Return a hash of the objects and their code, to which it adds the library that defines the first."""
    with code.active():
        content = ContentHash(things).digest
    first = things[0]
    definitions = first.__mro__ if isinstance(first, type) else [first, *type(first).__mro__]
    packages = {str(getattr(each, "__module__", "")).partition(".")[0] for each in definitions}
    packages -= {*OUR_PACKAGES, *sys.stdlib_module_names, *code.sources}
    for name in filter(is_library, packages - code.libraries.keys()):
        code.libraries[name] = library_hash(name)
    if not code.sources:  # A worker has only one copy of a library, or of a notebook's class.
        code.origin = " ".join(sorted(code.libraries)) or getattr(first, "__name__", type(first).__name__)
    return identity.digest(content, code.digest(), code.libraries)


def pack(thing: object, code: Code, name: str = "") -> bytes:
    """Return a pickle of the object with the user's modules that it needs. Libraries are only named."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            # cloudpickle would send a notebook's cached function by its name.
            if type(part) is type(lru_cache(len)) and not has_importable_name(part):
                return _cached, (part.cache_parameters(), part.__wrapped__)
            return super().reducer_override(part)

    stream = io.BytesIO()
    try:
        with code.active():
            Pickler(stream).dump(thing)
    except Exception as error:
        name = name or getattr(thing, "__name__", type(thing).__name__)
        raise InputError(
            f"{name} cannot be sent to a worker process: {error}. "
            "Create files, locks and connections inside its methods."
        ) from error
    return pickle.dumps(_Packed(code, stream.getvalue()))


class _Packed(NamedTuple):
    code: Code
    pickled: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, tuple(self)


def _unpack(code: Code, pickled: bytes) -> Any:
    with code.active():
        sys.audit("study.unpack")  # A worker learns from this whose files a run depends on.
        if code.entry:
            import_module(code.entry)
        return pickle.loads(pickled)


def _cached(parameters: dict[str, Any], function: Callable[..., Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)
