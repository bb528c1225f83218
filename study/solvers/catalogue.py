"""The list of the built-in solvers and the plugins."""

from pathlib import Path
from typing import Any

from study.errors import InputError
from study.solvers import options
from study.solvers.finding import ENTRY_POINT_GROUP, check_declarations, find, is_solver
from study.usercode import loading
from study_adapters.calling.wrapper import name_of
from study_adapters.registry import BUILT_IN


def listing() -> list[dict[str, Any]]:
    """Return a row for each built-in solver and plugin. One that cannot be loaded has an `error`."""
    plugins = sorted(loading.entry_points(ENTRY_POINT_GROUP).items())
    rows = [_row(name, "built-in") for name in BUILT_IN]
    return rows + [_row(name, point.dist.name if point.dist else "plugin") for name, point in plugins]


def _row(name: str, origin: str) -> dict[str, Any]:
    row: dict[str, Any] = {"name": name, "origin": origin, "description": "", "error": None}
    row |= {"deterministic": False, "uses_gradient": False, "libraries": [], "options": {}}
    try:
        if name in BUILT_IN and origin != "built-in":
            raise InputError(f"The plugin '{name}' is hidden by the built-in solver of that name. Rename it.")
        return row | _details(name)
    except Exception as error:
        return row | {"description": f"Unavailable. {error}", "error": str(error)}


def _details(name: str) -> dict[str, Any]:
    target, _ = find(name, Path())
    if is_solver(target):
        solver = target
        values = options.values(target)
    else:
        from study.solvers import calls  # It needs NumPy, which the built-in solvers do not.

        solver = calls.possible_forms(target, {}, {}, name)[0]
        target = solver.target
        values = calls.defaults(solver) | options.plain(solver.options)
    check_declarations(solver, name)
    summary = (target.__doc__ or "").strip().partition("\n")[0]
    return {
        # A dataclass without a docstring is given its signature as one.
        "description": "" if summary.startswith(f"{name_of(target)}(") else summary,
        "deterministic": solver.deterministic is True,
        "uses_gradient": solver.uses_gradient is True,
        "libraries": sorted({module.partition(".")[0] for module in solver.libraries} - {"study_adapters"}),
        "options": values,
    }
