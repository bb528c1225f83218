"""A solver's call in words, so that the user can check it against the solver's source."""

import json
import shlex
from collections.abc import Collection, Mapping
from inspect import Parameter
from typing import Any

from study.solvers.entry import SolverEntry
from study.solvers.running.entry_solver import EntrySolver
from study_adapters.calling.forms import AskTell, Form
from study_adapters.calling.parameters import ROLES
from study_adapters.frameworks.base import Adapter

_BOUNDS = {"array": "n pairs", "list": "a list of n pairs", "scipy": "SciPy's Bounds"}
_BOUNDS |= {"corners": "(lower, upper)", "number": "two numbers"}
#: A longer call shows only the defaults that are text, since those choose a mode such as 'maximize'.
_LONGEST_CALL = 110


def call_text(form: Form, computed: Mapping[str, str], swept: Collection[str] = ()) -> str:
    """Return the call as Python would write it, with each value that we pass in angle brackets."""
    shown = {key: "<swept>" if key in swept else _short(value) for key, value in form.options.items()}
    shown |= {key: text if text == "None" else f"<{text}>" for key, text in computed.items()}
    if isinstance(form, Adapter):
        listed = ", ".join(f"{key}={text}" for key, text in shown.items())
        call = form.describe(f"{form.title('')}({listed})" if listed else form.title(""))
        return f"{call}, unless its options say otherwise" if listed else call
    shown |= {key: _passed(role, form.bounds_as) for key, role in form.roles().items()}
    unset = {key: each.default for key, each in form.parameters().items()}
    defaults = {key: "?" if value is Parameter.empty else _short(value) for key, value in unset.items()}
    if len(text := _steps(form, defaults | shown)) > _LONGEST_CALL:
        text = _steps(form, {key: text for key, text in defaults.items() if text[0] in "?'"} | shown)
    return f"{text}, then tell({', '.join(form.tell_arguments())})" if isinstance(form, AskTell) else text


def how_it_runs(solver: EntrySolver, entry: SolverEntry, kind: str, restarts_itself: bool) -> str:
    """Return two lines: what its parameters get, and then its box and whether it is restarted."""
    notes = ""
    if isinstance(solver.solver, Form):
        call = call_text(solver.solver, entry.computed, entry.sweep)
    elif entry.command:
        call = f"the program {shlex.join(entry.command)}"
    else:
        call = f"{kind}.minimize(objective, rng)"
        notes = "".join(f" Its option {key} is {text}." for key, text in entry.computed.items())
    low, high = solver.box
    clipped = ", points outside clipped" if solver.clip else ""
    restarted = "restarted if it returns" if solver.restart else "not restarted"
    if restarts_itself:
        restarted = "restarts by itself"
    who = f"{entry.label} calls" if entry.label else "Calling"
    return f"{who} {call}.\nBox [{low:g}, {high:g}]{clipped}; {restarted}.{notes}"


def description(solver: EntrySolver, kind: str, options: Mapping[str, Any]) -> str:
    """Return the solver's line in the set-up of a report: its options, its call and its keys."""
    keys = solver.changed_keys()
    filled: Mapping[str, str] = {}
    if isinstance(solver.solver, Form):
        filled = solver.solver.filled
        if solver.solver.bounds_as != "array":
            keys["bounds"] = solver.solver.bounds_as
    parts = [
        with_options(kind, options, " = "),
        ", ".join(f"{name} is {ROLES[role]}" for name, role in filled.items()),
        ", ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items()),
    ]
    return "; ".join(filter(None, parts))


def with_options(name: str, options: Mapping[str, Any], sign: str = "=") -> str:
    """Return a name such as `anneal (visit=1.5)`."""
    pairs = [f"{key}{sign}{json.dumps(value, ensure_ascii=False)}" for key, value in options.items()]
    return f"{name} ({', '.join(pairs)})" if pairs else name


def _steps(form: Form, shown: Mapping[str, str]) -> str:
    """Return the call of the function, or of the constructor and the method, with these values."""
    text = ""
    rest = [key for key in shown if key not in form.parameters()]
    for title, parameters in form.steps().items():
        names = [each.name for each in parameters if each.name in form.parameters()]
        if any(each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL) for each in parameters):
            names += rest
            rest = []
        items = [f"{key}={shown[key]}" for key in names if key in shown]
        text += f"{title}({', '.join(items if len(items) == len(names) else [*items, '...'])})"
    return text


def _passed(role: str, bounds_as: str) -> str:
    if role in ("bounds", "corners"):
        return f"<{_BOUNDS[bounds_as if role == 'bounds' else role]}>"
    if (role in ("lower", "upper") and bounds_as != "array") or (role, bounds_as) == ("start", "column"):
        return f"<{role}, a {bounds_as}>"
    return f"<{role}>" if role in ROLES else role


def _short(value: Any) -> str:
    text = getattr(value, "__name__", None) or repr(value)
    return text if len(text) <= 24 and text.isprintable() else f"<{type(value).__name__}>"
