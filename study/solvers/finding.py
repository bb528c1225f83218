"""Find the object that the key `use` names, and check what it declares."""

import inspect
import sys
from pathlib import Path
from typing import Any

from study.errors import InputError, suggestion
from study.usercode import loading, shipping
from study.usercode.code import Code
from study.usercode.installation import spec_of
from study_adapters.contract import CONSTRAINT_KINDS, Solver
from study_adapters.registry import BUILT_IN, built_in

ENTRY_POINT_GROUP = "study.solvers"


def find(use: Any, base: Path) -> tuple[Any, Code]:
    """Return the object for a name, `file.py:name` or `package.module:name`, with the user's modules."""
    if not isinstance(use, str | Path):
        return use, shipping.code_of(use)
    name = str(use)
    if name in BUILT_IN:
        return built_in(name), Code(base)
    if not is_registered_name(name):
        return loading.load(name, base)
    plugins = loading.entry_points(ENTRY_POINT_GROUP)
    if name in plugins:
        plugin = loading.load_entry_point(plugins[name])
        return plugin, shipping.code_of(plugin)
    hint = suggestion(name, [*BUILT_IN, *plugins]) or "See `study list solvers`."
    raise InputError(f"Unknown solver '{name}'. {hint} Name your own as file.py:name, or ./program.")


def is_registered_name(use: Any) -> bool:
    """Return whether `use` has the form of the name of a built-in solver or a plugin."""
    return isinstance(use, str) and ":" not in use and not use.endswith(".py")


def is_solver(found: object) -> bool:
    return isinstance(found, Solver) or (isinstance(found, type) and issubclass(found, Solver))


def check_declarations(found: Any, name: str) -> None:
    """Raise if a `Solver` or a subclass of it is abstract, or declares something that is not valid."""
    if inspect.isabstract(found):
        raise InputError(f"Solver '{name}' lacks a method. Define minimize(self, objective, rng).")
    if not isinstance(found.libraries, tuple | list) or not all(isinstance(m, str) for m in found.libraries):
        raise InputError(f"Solver '{name}': `libraries` must be a tuple of module names, such as (\"cma\",).")
    kinds = found.constraint_kinds
    if isinstance(kinds, tuple | list | str) and not set(kinds) <= set(CONSTRAINT_KINDS):
        raise InputError(f"Solver '{name}': `constraint_kinds` must be a tuple out of {CONSTRAINT_KINDS}.")
    for library in dict.fromkeys(module.partition(".")[0] for module in found.libraries):
        if not sys.modules.get(library) and not spec_of(library):
            # The libraries of the built-in solvers are installed under the names that import them.
            remedy = f"Install it: pip install {library}" if name in BUILT_IN else "Install it."
            raise InputError(f"Solver '{name}' needs '{library}', which is not installed. {remedy}")
