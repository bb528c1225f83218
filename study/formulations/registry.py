"""From what the user writes to a formula: a name, an expression, a file, a plugin or an object."""

from __future__ import annotations

import inspect
import re
from pathlib import Path
from typing import Any

from adapters import usercode
from adapters.errors import LoadError
from adapters.names import suggestion
from study.errors import InputError
from study.formulations import custom, expressions
from study.formulations.formula import Formula
from study.formulations.paper import PAPER_FORMULAS

_GROUP = "study.formulations"


def resolve(spec: object, base: Path) -> Formula:
    """The formula that `spec` stands for. Paths are relative to `base`."""
    if isinstance(spec, Formula):
        return spec
    try:
        if not isinstance(spec, str):
            return custom.adopt(spec)
        # On its own, a path needs no quotes for its spaces, signs and parentheses.
        if _names_a_file(spec, base):
            return _look_up(spec, base)
        return expressions.parse(spec, lambda name: _look_up(name, base))
    except LoadError as error:
        raise InputError(str(error)) from error


def listing() -> list[dict[str, Any]]:
    """The built-in formulations and the installed ones. A broken plugin is listed with its error."""
    rows: list[dict[str, Any]] = [
        {
            "name": formula.name,
            "description": formula.description,
            "task": formula.task,
            "equation": formula.equation,
            "domain": "simplex" if formula.on_simplex else "box",
            "error": None,
        }
        for formula in PAPER_FORMULAS.values()
    ]
    for name, point in sorted(usercode.entry_points(_GROUP).items()):
        row = {
            "name": name,
            "description": "",
            "task": None,
            "equation": None,
            "domain": "box",
            "error": None,
        }
        try:
            plugin = custom.adopt(usercode.load_entry_point(point), name)
            summary = inspect.cleandoc(type(plugin.formulation).__doc__ or "").partition("\n")[0]
            if summary.startswith(f"{type(plugin.formulation).__name__}("):
                summary = ""  # A dataclass without a docstring is given its signature as one.
            rows.append(row | {"description": summary, "task": plugin.task})
        except (LoadError, InputError) as error:
            rows.append(row | {"description": f"Unavailable. {error}", "error": str(error)})
    return rows


def _names_a_file(text: str, base: Path) -> bool:
    match = re.fullmatch(r"(.+\.py):[\w.]+", text)
    try:
        return match is not None and (base / Path(match[1]).expanduser()).is_file()
    except (OSError, RuntimeError):
        return False


def _look_up(name: str, base: Path) -> Formula:
    if name in PAPER_FORMULAS:
        return PAPER_FORMULAS[name]
    if ":" in name or name.endswith(".py"):
        return custom.adopt(usercode.load(name, base))
    plugins = usercode.entry_points(_GROUP)
    if name in plugins:
        return custom.adopt(usercode.load_entry_point(plugins[name]), name)
    known = [*PAPER_FORMULAS, *plugins]
    if any(re.match(rf"{re.escape(start)}[-/^]", name) for start in known):
        raise InputError(
            f"Unknown formulation '{name}'. Differences, quotients and powers have no known optimum: "
            "use +, * and positive factors."
        )
    raise InputError(f"Unknown formulation '{name}'. {suggestion(name, known)}".strip())
