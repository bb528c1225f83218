"""Hash an object by what it does, also if its code has no file, as in a notebook.

Like cloudpickle, this notes by name what can be imported, and the rest by its content. A pickle itself would
not do, because it holds addresses, file names and line numbers, which change from session to session.
"""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, reduce
from types import BuiltinFunctionType, CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from study.usercode.installation import OUR_PACKAGES

# Python's own bookkeeping, which either repeats what the methods say or changes with the process.
_BOOKKEEPING = {
    *("__abstractmethods__", "__annotate_func__", "__annotations__", "__annotations_cache__", "_abc_impl"),
    *("__dataclass_fields__", "__dataclass_params__", "__dict__", "__doc__", "__firstlineno__"),
    *("__module__", "__repr__", "__slotnames__", "__weakref__"),
}


def has_importable_name(thing: Any) -> bool:
    module = getattr(thing, "__module__", None)
    if module == "__main__" or module not in sys.modules:
        return False
    try:
        return reduce(getattr, thing.__qualname__.split("."), sys.modules[module]) is thing
    except AttributeError:
        return False


class ContentHash:
    """The hash of an object, and the names of the modules that it needs."""

    def __init__(self, thing: object) -> None:
        self.modules: set[str] = set()
        #: Those that a function imports when it is called.
        self.late_modules: set[str] = set()
        self._open: list[int] = []
        self._definitions: dict[int, tuple[object, str]] = {}
        self.digest = self._hash(thing)

    def _hash(self, thing: Any) -> str:
        if thing is None or type(thing) in (bool, int, float, complex, str):
            return repr(thing)
        if isinstance(thing, bytes | bytearray):
            return hashlib.sha256(thing).hexdigest()
        if id(thing) in self._open:
            return f"cycle {self._open[::-1].index(id(thing))}"
        if id(thing) in self._definitions:
            return self._definitions[id(thing)][1]
        self._open.append(id(thing))
        hashes = [self._hash(part) for part in self._parts(thing)]
        self._open.pop()
        if isinstance(thing, set | frozenset):
            hashes.sort()
        result = hashlib.sha256(repr((type(thing).__name__, hashes)).encode()).hexdigest()
        if isinstance(thing, type | FunctionType):
            self._definitions[id(thing)] = thing, result
        return result

    def _parts(self, thing: Any) -> list[Any]:
        """Return the parts whose hashes make up the hash of `thing`."""
        if type(thing) in (tuple, list, set, frozenset):
            return list(thing)
        if type(thing) in (dict, MappingProxyType):
            return list(thing.items())
        if isinstance(thing, ModuleType):
            self.modules.add(thing.__name__)
            return [thing.__name__]
        if isinstance(thing, CodeType):
            signature = thing.co_argcount, thing.co_kwonlyargcount, thing.co_varnames, thing.co_freevars
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_exceptiontable, signature]
        if callable(thing) and has_importable_name(thing):
            self.modules.add(thing.__module__)
            is_ours = thing.__module__.partition(".")[0] in OUR_PACKAGES  # Our own names may move.
            return ["study" if is_ours else thing.__module__, thing.__qualname__]
        if isinstance(thing, type):
            members = {name: value for name, value in vars(thing).items() if name not in _BOOKKEEPING}
            return [thing.__name__, thing.__bases__, None if thing.__module__ == "builtins" else members]
        if isinstance(thing, FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, property):
            return [thing.fget, thing.fset, thing.fdel]
        if isinstance(thing, cached_property):
            return [thing.func]
        if not isinstance(thing, BuiltinFunctionType):
            # Static and class methods, caches and numba's dispatchers all stand for the function inside.
            with suppress(AttributeError):
                return [object.__getattribute__(thing, "__wrapped__")]
        return _instance_parts(thing)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        """Return a function's code and all the values that it refers to."""
        steps = list(_instructions(function.__code__))
        names = sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
        used = {name: function.__globals__[name] for name in names if name in function.__globals__}
        module = ""
        for step in steps:
            if step.opname == "IMPORT_NAME":
                module = step.argval
                self.late_modules.add(module)
            elif step.opname == "IMPORT_FROM":
                self.late_modules.add(f"{module}.{step.argval}")
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # An empty cell.
                cells.append(cell.cell_contents)
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, defaults, vars(function), cells, used]


def _instance_parts(thing: Any) -> list[Any]:
    """Return the parts from which pickle would rebuild an object."""
    try:
        reducer = copyreg.dispatch_table.get(type(thing))
        recipe: Any = reducer(thing) if reducer else thing.__reduce_ex__(4)
    except Exception:  # It cannot be serialised either, and `pack` reports that.
        return [type(thing), list(thing.items()) if isinstance(thing, Mapping) else None]
    if isinstance(recipe, str):
        return [recipe]
    return [*recipe[:3], *(items and list(items) for items in recipe[3:5])]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
