"""Turn whatever names a solver into one that is ready to run."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from study.errors import InputError, suggestion
from study.usercode import loading, shipping, solver_options
from study.usercode.pinned_files import Guarded, PinnedFile
from study.usercode.sources import is_library
from study_adapters.contract import CONSTRAINT_KINDS, Solver
from study_adapters.outside.functions import FunctionSolver, declarations
from study_adapters.registry import BUILT_IN, built_in, built_in_name

ENTRY_POINT_GROUP = "study.solvers"
_BBOB_BOX = (-5.0, 5.0)


@dataclass(frozen=True)
class LoadedSolver:
    """A solver with everything that identifies it, and the bytes that rebuild it in a worker."""

    solver: Solver
    name: str
    options: dict[str, Any]
    source_hash: str
    payload: bytes = field(repr=False)
    #: The name of its function or class, or its built-in name, however the user referred to it.
    kind: str
    #: The options that differ from their defaults. Only these identify it, so a new option keeps old runs.
    chosen: dict[str, Any]
    files: tuple[PinnedFile, ...] = ()
    #: The keys `box`, `restart` and `clip` that apply, where they differ from [0, 1], false and false.
    frame: dict[str, Any] = field(default_factory=dict)
    #: The name of the built-in solver that this is, if it is one.
    built_in: str | None = None


def resolve(spec: object, options: Mapping[str, Any] | None = None, base: Path = Path()) -> LoadedSolver:
    """Load a name, `file.py:name` or `package.module:name`, or a solver class, instance or function."""
    found, name = _find(spec, base) if isinstance(spec, str | Path) else (spec, None)
    template = _checked(found, name or getattr(found, "__name__", repr(found)))
    if isinstance(template, FunctionSolver):
        return _from_function(template, options or {}, name)
    kind = template if isinstance(template, type) else type(template)
    ours = built_in_name(kind)
    title = ours or kind.__name__
    name = name or title
    solver = solver_options.configure(template, options or {}, name)
    _check_signature(solver, name)
    values = solver_options.values(solver)
    payload = shipping.pack(solver)
    # A class with its own __init__ may keep settings that are not options.
    hidden = {key: value for key, value in getattr(solver, "__dict__", {}).items() if key not in values}
    source_hash = "" if ours else shipping.source_hash(kind, hidden)
    chosen = _changed(values, solver_options.defaults(kind))
    return LoadedSolver(solver, name, values, source_hash, payload, title, chosen, built_in=ours)


def _from_function(template: FunctionSolver, options: Mapping[str, Any], name: str | None) -> LoadedSolver:
    function = template.function
    title = getattr(function, "__name__", type(function).__name__)
    name = name or title
    options, module = {**template.options, **options}, getattr(function, "__module__", "") or ""
    signature = solver_options.signature(function, options, name)
    checked, call = solver_options.function_options(signature, options, name, module), signature.call
    declared, frame, hashed = dict(template.declared), dict[str, Any](), list[object]()
    if call.filled:
        frame = {"box": _BBOB_BOX} if call.method == "__call__" else {}
        frame["restart"] = True
        hashed.append((call.filled, call.method))
        if "gradient" in call.filled.values():
            declared["uses_gradient"] = True
        if is_library(package := module.partition(".")[0]):
            declared.setdefault("libraries", (package,))  # Its version is then stored with the runs.
            hashed.append(shipping.package_hash(package))
    solver = replace(template, options=checked, declared=declared, call=call)
    defaults = solver_options.function_defaults(signature)
    values = defaults | solver_options.plain(checked)
    payload = shipping.pack(solver, name)
    source_hash = shipping.source_hash(function, declared, *hashed, home="" if call.filled else module)
    return LoadedSolver(
        solver, name, values, source_hash, payload, title, _changed(values, defaults), frame=frame
    )


def framed(loaded: LoadedSolver, keys: Mapping[str, Any]) -> LoadedSolver:
    """Return the solver under these keys of its entry, and under the defaults of its form for the others."""
    frame = _changed({**loaded.frame, **keys}, {"box": (0, 1), "restart": False, "clip": False})
    if not frame and not loaded.frame:
        return loaded
    from study_adapters.outside.framing import Framed  # It needs NumPy, which a list of solvers does not.

    solver = Framed(loaded.solver, **frame)
    return replace(loaded, solver=solver, frame=dict(sorted(frame.items())), payload=shipping.pack(solver))


def _changed(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in defaults or defaults[key] != value}


def depending_on(loaded: LoadedSolver, files: Iterable[PinnedFile]) -> LoadedSolver:
    """Return the same solver, with the content of these files as part of its identity."""
    if not (added := tuple(files)):
        return loaded
    contents = [(file.name, file.content_hash) for file in added]
    return replace(
        loaded,
        files=loaded.files + added,
        source_hash=hashlib.sha256(repr((loaded.source_hash, contents)).encode()).hexdigest(),
        payload=shipping.pack(Guarded(loaded.solver, loaded.files + added)),
    )


def listing() -> list[dict[str, Any]]:
    """Return a row for each built-in solver and plugin. One that cannot be loaded has an `error`."""
    plugins = loading.entry_points(ENTRY_POINT_GROUP)
    rows = [_row(name, "built-in") for name in BUILT_IN]
    for name, point in sorted(plugins.items()):
        rows.append(_row(name, point.dist.name if point.dist else "plugin"))
    return rows


def _row(name: str, origin: str) -> dict[str, Any]:
    row = {"name": name, "origin": origin, "description": "", "error": None}
    row |= {"deterministic": False, "uses_gradient": False, "libraries": [], "options": {}}  # type: ignore[dict-item]
    try:
        if name in BUILT_IN and origin != "built-in":
            raise InputError(f"The plugin '{name}' is hidden by the built-in solver of that name. Rename it.")
        template = _checked(_find(name, Path())[0], name)
        kind = template if isinstance(template, type) else type(template)
        text = kind.__doc__
        if isinstance(template, FunctionSolver):
            text = template.function.__doc__
            options = solver_options.function_defaults(
                solver_options.signature(template.function, template.options, name)
            )
            options |= solver_options.plain(template.options)
        elif isinstance(template, Solver):
            options = solver_options.values(template)
        else:
            options = solver_options.defaults(kind)
    except Exception as error:
        return {**row, "description": f"Unavailable. {error}", "error": str(error)}
    # A dataclass without a docstring is given its signature as one.
    summary = (text or "").strip().partition("\n")[0]
    return {
        **row,
        "description": "" if summary.startswith(f"{kind.__name__}(") else summary,
        "deterministic": template.deterministic is True,
        "uses_gradient": template.uses_gradient is True,
        "libraries": sorted({module.partition(".")[0] for module in template.libraries} - {"study_adapters"}),
        "options": options,
    }


def _find(spec: str | Path, base: Path) -> tuple[object, str | None]:
    """Return the object, and its name if it is a registered one."""
    name = str(spec)
    if name in BUILT_IN:
        return built_in(name), name
    if ":" in name or name.endswith(".py"):
        return loading.load(name, base), None
    plugins = loading.entry_points(ENTRY_POINT_GROUP)
    if name in plugins:
        return loading.load_entry_point(plugins[name]), name
    hint = suggestion(name, [*BUILT_IN, *plugins]) or "See `study list solvers`."
    raise InputError(f"Unknown solver '{name}'. {hint} Name your own as file.py:name, or ./program.")


def _checked(found: object, name: str) -> Solver | type[Solver]:
    """Return the object as a `Solver` or a subclass of it, after checking its declarations."""
    if not isinstance(found, Solver) and not (isinstance(found, type) and issubclass(found, Solver)):
        if not callable(found):
            raise InputError(
                f"'{name}' is not a solver. Name a function such as solve(objective, rng), or a class. "
                "`study new solver x.py` writes an example."
            )
        found = _as_solver(found)
    if inspect.isabstract(found):
        raise InputError(f"Solver '{name}' lacks a method. Define minimize(self, objective, rng).")
    if not isinstance(found.libraries, tuple | list) or not all(isinstance(m, str) for m in found.libraries):
        raise InputError(f"Solver '{name}': `libraries` must be a tuple of module names, such as (\"cma\",).")
    kinds = found.constraint_kinds
    if isinstance(kinds, tuple | list | str) and not set(kinds) <= set(CONSTRAINT_KINDS):
        raise InputError(f"Solver '{name}': `constraint_kinds` must be a tuple out of {CONSTRAINT_KINDS}.")
    for library in dict.fromkeys(module.partition(".")[0] for module in found.libraries):
        if library not in sys.modules and not (library and find_spec(library)):
            raise InputError(f"Solver '{name}' needs '{library}', which is not installed. Install it.")
    return found


def _as_solver(function: Callable[..., object]) -> FunctionSolver:
    if isinstance(function, partial) and not function.args:
        return FunctionSolver(
            function.func, dict(function.keywords), declarations(function.func) | declarations(function)
        )
    declared = declarations(function)
    if isinstance(function, type):
        declared.pop("skip", None)  # A method, and there is no instance until a run begins.
    return FunctionSolver(function, {}, declared)


def _check_signature(solver: Solver, name: str) -> None:
    try:
        inspect.signature(solver.minimize).bind("objective", "rng")
    except TypeError as error:
        raise InputError(f"Solver '{name}' must define minimize(self, objective, rng): {error}.") from error
