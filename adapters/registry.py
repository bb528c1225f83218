"""Turn whatever names a solver into one that is ready to run."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from adapters import options as solver_options
from adapters import usercode
from adapters.contract import Solver
from adapters.errors import LoadError
from adapters.names import suggestion

ENTRY_POINT_GROUP = "study.solvers"
BUILT_IN = {
    "mcs": "adapters.mcs.solver:MCS",
    "scipy-direct": "adapters.scipy_solvers:Direct",
    "scipy-de": "adapters.scipy_solvers:DifferentialEvolution",
    "scipy-dual-annealing": "adapters.scipy_solvers:DualAnnealing",
    "scipy-lbfgsb": "adapters.scipy_solvers:LBFGSB",
    "nlopt-direct-l": "adapters.nlopt_solvers:DirectL",
    "nlopt-crs2": "adapters.nlopt_solvers:CRS2",
    "nlopt-isres": "adapters.nlopt_solvers:ISRES",
    "nlopt-esch": "adapters.nlopt_solvers:ESCH",
    "nlopt-mlsl": "adapters.nlopt_solvers:MLSL",
    "nlopt-bobyqa": "adapters.nlopt_solvers:BOBYQA",
    "pymoo-ga": "adapters.pymoo_solvers:GA",
    "pymoo-de": "adapters.pymoo_solvers:DE",
    "pymoo-pso": "adapters.pymoo_solvers:PSO",
    "pymoo-cmaes": "adapters.pymoo_solvers:CMAES",
    "random-search": "adapters.random_search:RandomSearch",
}


@dataclass(frozen=True)
class LoadedSolver:
    """A solver with all that identifies it, and the bytes that rebuild it in a worker."""

    solver: Solver
    name: str
    options: dict[str, Any]
    source_hash: str
    payload: bytes = field(repr=False)


def resolve(spec: object, options: Mapping[str, Any] | None = None, base: Path = Path()) -> LoadedSolver:
    """Load a name, `file.py:Class`, `package.module:Class`, or a solver class or instance."""
    found, name = _find(spec, base) if isinstance(spec, str | Path) else (spec, None)
    template = _checked(found, name or getattr(found, "__name__", repr(found)))
    kind = template if isinstance(template, type) else type(template)
    built_in = {home: known for known, home in BUILT_IN.items()}.get(f"{kind.__module__}:{kind.__name__}")
    name = name or built_in or kind.__name__
    solver = solver_options.configure(template, options or {}, name)
    _check_signature(solver, name)
    values = solver_options.values(solver)
    payload = usercode.pack(solver)
    # A class with its own __init__ may keep settings that are not options.
    hidden = {key: value for key, value in getattr(solver, "__dict__", {}).items() if key not in values}
    return LoadedSolver(solver, name, values, "" if built_in else usercode.source_hash(kind, hidden), payload)


def listing() -> list[dict[str, Any]]:
    """The built-in solvers, then the plugins. One that cannot be loaded has an `error`."""
    plugins = usercode.entry_points(ENTRY_POINT_GROUP)
    rows = [_row(name, "built-in") for name in BUILT_IN]
    for name, point in sorted(plugins.items()):
        rows.append(_row(name, point.dist.name if point.dist else "plugin"))
    return rows


def _row(name: str, origin: str) -> dict[str, Any]:
    row = {"name": name, "origin": origin, "description": "", "error": None}
    row |= {"deterministic": False, "uses_gradient": False, "libraries": [], "options": {}}  # type: ignore[dict-item]
    try:
        if name in BUILT_IN and origin != "built-in":
            raise LoadError(f"The plugin '{name}' is hidden by the built-in solver of that name. Rename it.")
        template = _checked(_find(name, Path())[0], name)
        kind = template if isinstance(template, type) else type(template)
        options = (
            solver_options.values(template) if isinstance(template, Solver) else solver_options.defaults(kind)
        )
    except Exception as error:
        return {**row, "description": f"Unavailable. {error}", "error": str(error)}
    # A dataclass without a docstring is given its signature as one.
    summary = (kind.__doc__ or "").strip().partition("\n")[0]
    return {
        **row,
        "description": "" if summary.startswith(f"{kind.__name__}(") else summary,
        "deterministic": template.deterministic is True,
        "uses_gradient": template.uses_gradient is True,
        "libraries": sorted({module.partition(".")[0] for module in template.libraries} - {"adapters"}),
        "options": options,
    }


def _find(spec: str | Path, base: Path) -> tuple[object, str | None]:
    """The object, and its name if it is a registered one."""
    name = str(spec)
    if name in BUILT_IN:
        module, _, attribute = BUILT_IN[name].partition(":")
        return getattr(import_module(module), attribute), name
    if ":" in name or name.endswith(".py"):
        return usercode.load(name, base), None
    plugins = usercode.entry_points(ENTRY_POINT_GROUP)
    if name in plugins:
        return usercode.load_entry_point(plugins[name]), name
    hint = suggestion(name, [*BUILT_IN, *plugins]) or "See `study list solvers`."
    raise LoadError(f"Unknown solver '{name}'. {hint} A solver of your own is named as file.py:Class.")


def _checked(found: object, name: str) -> Solver | type[Solver]:
    if not isinstance(found, Solver) and not (isinstance(found, type) and issubclass(found, Solver)):
        raise LoadError(
            f"'{name}' is not a solver. Derive a class from study.Solver, as `study new solver x.py` does."
        )
    if inspect.isabstract(found):
        raise LoadError(f"Solver '{name}' lacks a method. Define minimize(self, objective, rng).")
    if not isinstance(found.libraries, tuple | list) or not all(isinstance(m, str) for m in found.libraries):
        raise LoadError(f"Solver '{name}': `libraries` must be a tuple of module names, such as (\"cma\",).")
    for library in dict.fromkeys(module.partition(".")[0] for module in found.libraries):
        if library not in sys.modules and not (library and find_spec(library)):
            raise LoadError(f"Solver '{name}' needs '{library}', which is not installed. Install it.")
    return found


def _check_signature(solver: Solver, name: str) -> None:
    try:
        inspect.signature(solver.minimize).bind("objective", "rng")
    except TypeError as error:
        raise LoadError(f"Solver '{name}' must define minimize(self, objective, rng): {error}.") from error
