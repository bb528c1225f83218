"""Resolve a name, an expression, a file, a plugin or an object to a formulation."""

import inspect
import re
from functools import cache
from pathlib import Path
from typing import Any

from study.errors import InputError, suggestion
from study.problems.graph.formulations import custom, expressions
from study.problems.graph.formulations.base import BaseFormulation
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from study.usercode import loading
from study_reports.privacy import without_folders

_GROUP = "study.formulations"


def resolve(spec: object, base: Path) -> BaseFormulation:
    """Return the formulation that `spec` stands for. Paths are relative to `base`."""
    if isinstance(spec, BaseFormulation):
        return spec
    if not isinstance(spec, str):
        return custom.adopt(spec)
    # On its own, a path needs no quotes for its spaces, signs and parentheses.
    if _names_a_file(spec, base):
        return _look_up(spec, base)
    return expressions.parse(spec, lambda name: _look_up(name, base))


@cache
def built_in(name: str) -> BaseFormulation:
    """Return a built-in formulation, or a sum or product of them. A name from a store can import nothing."""

    def look_up(part: str) -> BaseFormulation:
        if part not in BUILT_IN_FORMULATIONS:
            raise InputError(f"'{part}' is not a built-in formulation.")
        return BUILT_IN_FORMULATIONS[part]

    return expressions.parse(name, look_up)


def reference(spec: object, base: Path) -> str:
    """Return the word that names a user's formulation in the working folder, or "" for an object."""
    if not isinstance(spec, str):
        return ""
    return without_folders(str(base.absolute() / spec) if _names_a_file(spec, base) else spec)


def listing() -> list[dict[str, Any]]:
    """Return the built-in and the installed formulations. A broken plugin is listed with its error."""
    rows: list[dict[str, Any]] = [
        {
            "name": formulation.name,
            "description": formulation.description,
            "task": formulation.task.name,
            "equation": formulation.equation,
            "domain": "simplex" if formulation.on_simplex else "box",
            "error": None,
        }
        for formulation in BUILT_IN_FORMULATIONS.values()
    ]
    for name, point in sorted(loading.entry_points(_GROUP).items()):
        row = {"name": name, "description": "", "task": None, "equation": None, "domain": "box"}
        try:
            plugin = custom.adopt(loading.load_entry_point(point), name=name)
            summary = inspect.cleandoc(type(plugin.user_object).__doc__ or "").partition("\n")[0]
            if summary.startswith(f"{type(plugin.user_object).__name__}("):
                summary = ""  # A dataclass without a docstring is given its signature as one.
            rows.append(row | {"description": summary, "task": plugin.task.name, "error": None})
        except InputError as error:
            rows.append(row | {"description": f"Unavailable. {error}", "error": str(error)})
    return rows


def _names_a_file(text: str, base: Path) -> bool:
    match = re.fullmatch(r"(.+\.py):[\w.]+", text)
    try:
        return match is not None and (base / Path(match[1]).expanduser()).is_file()
    except (OSError, RuntimeError):
        return False


def _look_up(name: str, base: Path) -> BaseFormulation:
    if name in BUILT_IN_FORMULATIONS:
        return BUILT_IN_FORMULATIONS[name]
    if ":" in name or name.endswith(".py"):
        return custom.adopt(*loading.load(name, base))
    plugins = loading.entry_points(_GROUP)
    if name in plugins:
        return custom.adopt(loading.load_entry_point(plugins[name]), name=name)
    known = [*BUILT_IN_FORMULATIONS, *plugins]
    if any(re.match(rf"{re.escape(start)}[-/^]", name) for start in known):
        raise InputError(
            f"Unknown formulation '{name}'. Differences, quotients and powers have no known optimum: "
            "use +, * and positive factors."
        )
    raise InputError(f"Unknown formulation '{name}'. {suggestion(name, known)}".strip())
