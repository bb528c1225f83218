"""Turn the entries under `solvers` into labelled solvers with their identities."""

import json
import math
import os
import re
import shlex
import textwrap
import tomllib
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import Any

from study import identity
from study.errors import InputError
from study.solvers.entry import SolverEntry
from study.solvers.record import SolverRecord
from study.usercode import calls, commands, pinned_files, solver_options
from study.usercode import solvers as solver_registry
from study.usercode.solvers import LoadedSolver, Request
from study.validation import validate
from study_adapters.calling import wording
from study_adapters.calling.parameters import ROLES
from study_adapters.registry import BASELINES, CHANGES

_LARGEST_SWEEP = 1000
#: The keys of an entry that change how the solver is run.
CALL_KEYS = ("box", "restart", "clip", "computed", "arguments")


@dataclass(frozen=True, eq=False, kw_only=True)
class PlannedSolver(SolverRecord):
    loaded: LoadedSolver
    #: Labels that name its file, for when another solver has the same label. Empty if the user chose one.
    other_labels: tuple[str, ...] = ()
    baseline: bool = False
    former_ids: dict[str, str] = field(default_factory=dict)


def plan_solvers(
    entries: Sequence[Any], base: Path, at: Callable[[int], AbstractContextManager[None]]
) -> list[PlannedSolver]:
    """Return the campaign's solvers. Those that would share a label are labelled by their files."""
    planned: list[tuple[int, PlannedSolver]] = []
    for index, entry in enumerate(entries):
        with at(index):
            planned += [(index, each) for each in plan_entry(entry, base)]
    solvers = [solver for _, solver in planned]
    for attempt in range(2):
        counts = Counter(solver.label for solver in solvers)
        solvers = [
            replace(each, label=each.other_labels[attempt])
            if counts[each.label] > 1 and each.other_labels
            else each
            for each in solvers
        ]
    labelled: dict[str, PlannedSolver] = {}
    for (index, original), solver in zip(planned, solvers, strict=True):
        if labelled.setdefault(solver.label, solver) is not solver:
            with at(index):
                raise InputError(
                    f"two solvers are labelled '{original.label}'. Remove one, or give it a label: "
                    'LABEL=SOLVER, or { use = "...", label = "..." }.'
                )
    return solvers


def describe_calls(solvers: Iterable[PlannedSolver]) -> list[str]:
    """Return lines that say how these solvers are called. The solvers of a sweep share theirs."""
    lines = []
    for text in dict.fromkeys(solver.call for solver in solvers):
        parts = text.splitlines() if len(text) > 80 else [text.replace("\n", " ")]
        for part, indent in zip(parts, ("", "  "), strict=False):
            lines += textwrap.wrap(
                part, 80, initial_indent=indent, subsequent_indent="  ", break_on_hyphens=False
            )
    return lines


def plan_entry(entry: Any, base: Path) -> list[PlannedSolver]:
    """Return one solver, or one for each point of the entry's sweep."""
    fields = _fields(entry, base)
    if (size := math.prod(map(len, fields.sweep.values()))) > _LARGEST_SWEEP:
        raise InputError(
            f"the sweep makes {size:,} solvers, and the limit is {_LARGEST_SWEEP:,}. Use fewer values."
        )
    grid = [dict(zip(fields.sweep, values, strict=True)) for values in product(*fields.sweep.values())]
    keys = fields.model_dump(include={*CALL_KEYS} - {"arguments"}, exclude_defaults=True)
    request = Request(keys, fields.arguments)
    solvers = [_plan(fields, point, base, request) for point in grid]
    if len({solver.label for solver in solvers}) < size:
        raise InputError("the sweep has a value twice. Remove one.")
    return solvers


def plan_solver(entry: Any, base: Path) -> PlannedSolver:
    solver, *others = plan_entry(entry, base)
    if others:
        raise InputError("one solver is needed here, and a sweep makes several. Give `options` instead.")
    return solver


def split_label(word: str, base: Path) -> tuple[str | None, str]:
    """Split LABEL=SOLVER. Both parts may contain "=", so prefer a split that leaves an existing file."""
    starts = [0, *(sign.end() for sign in re.finditer("=", word.partition("{")[0]))]
    files = (at for at in starts if os.path.isfile(base / re.sub(r":[\w.]+$", "", word[at:])))  # noqa: PTH113
    start = next(files, starts[-1])
    return (word[: start - 1].strip(), word[start:].strip()) if start else (None, word)


def as_table(entry: Any, base: Path) -> Mapping[str, Any]:
    """Return an entry as a table. A word may be a table in TOML, LABEL=SOLVER, or the path of a program."""
    if isinstance(entry, Mapping):
        return entry
    word = os.fspath(entry) if isinstance(entry, str | Path) else ""
    label, rest = split_label(word, base)
    if label is not None and isinstance(entry, str):
        return {**as_table(rest, base), "label": label}
    if word.lstrip().startswith("{") and word.rstrip().endswith("}"):
        try:
            return dict(tomllib.loads(f"table = {word.strip()}")["table"])
        except tomllib.TOMLDecodeError:
            raise InputError(
                f"{word} is not a table in TOML. Write it as in a campaign, within single quotes for the "
                """shell: '{ use = "scipy-de", options = { popsize = 5 } }'."""
            ) from None
    if "/" in word and ":" not in word and not word.endswith(".py"):
        return {"command": [word]}
    return {"use": entry}


def _fields(entry: Any, base: Path) -> SolverEntry:
    fields = validate(SolverEntry, as_table(entry, base))
    if fields.use is None and not fields.command:
        raise InputError("the key 'use' is missing. Add it, or 'command' for an external program.")
    if fields.use is not None and fields.command:
        raise InputError("a solver has either 'use' or 'command'. Remove one.")
    if fields.deterministic is not None and not fields.command:
        raise InputError(
            "'deterministic' is a key for a command. A function or class declares it in its code."
        )
    if fields.command and (fields.arguments or fields.computed):
        raise InputError(
            "a command takes neither 'arguments' nor 'computed'. It reads n and the budget itself."
        )
    stated = {name for name, role in fields.arguments.items() if role != "option"}
    places = {"under options": {*fields.options}, "in the sweep": {*fields.sweep}}
    places |= {"under computed": {*fields.computed}, "under arguments": stated}
    for one, other in combinations(places, 2):
        for option in places[one] & places[other]:
            raise InputError(f"'{option}' is both {one} and {other}. Remove one.")
    return fields


def _plan(fields: SolverEntry, point: dict[str, Any], base: Path, request: Request) -> PlannedSolver:
    options = fields.options | point
    if fields.command:
        loaded = commands.resolve(fields.command, options, base, bool(fields.deterministic))
        loaded = calls.with_keys(loaded, request.keys)
    else:
        loaded = solver_registry.resolve(fields.use, options, base, request)
    if fields.restart is False and loaded.options.get("restart") is True:
        warnings.warn(f"{loaded.name} restarts by itself. Put restart = false under options.", stacklevel=2)
    loaded = solver_registry.depending_on(loaded, pinned_files.listed(fields.depends_on, base))
    swept = {option: loaded.options[option] for option in point}
    # A command's name shows its options already.
    label = _with_options(fields.label or loaded.name, swept if fields.label or fields.use else {}, "=")
    changes = CHANGES.get(loaded.built_in or "", ())
    identify = partial(identity.solver_id, loaded.kind, loaded.chosen, loaded.source_hash, frame=loaded.keys)
    # The stream leaves the keys out, so a run with restarts begins as the run without them does.
    stream = identity.digest(loaded.kind, loaded.chosen)
    return PlannedSolver(
        label=label,
        loaded=loaded,
        description=_description(loaded),
        id=identify(len(changes)),
        stream=stream,
        baseline=loaded.built_in in BASELINES,
        former_ids={identify(k): " ".join(changes[k:]) for k in range(len(changes))},
        swept=swept,
        sweep=(fields.label or loaded.name) if swept else "",
        payload=loaded.payload,
        built_in=loaded.built_in or "",
        has_user_code=bool(loaded.source_hash),
        reference=fields.use if isinstance(fields.use, str) else "",
        deterministic=bool(loaded.solver.deterministic),
        uses_gradient=bool(loaded.solver.uses_gradient),
        restarts=bool(loaded.keys.get("restart") or loaded.options.get("restart") is True),
        box=loaded.keys.get("box", (0.0, 1.0)),
        entry=_entry(fields, loaded, options) | {"base": str(base.absolute()), "stream": stream},
        other_labels=tuple(_with_options(name, swept, "=") for name in _names_by_file(fields)),
        call=_call(fields, loaded),
    )


def _call(fields: SolverEntry, loaded: LoadedSolver) -> str:
    """Return how the solver is called: what its parameters get, its box, and whether it is restarted."""
    if loaded.built_in and not loaded.keys:
        return ""
    if loaded.form:
        call = wording.call_text(loaded.form, fields.computed, fields.sweep)
        notes = wording.overridden_defaults(loaded.form, fields.arguments)
    else:
        program = f"the program {shlex.join(fields.command or [])}"
        call = program if fields.command else f"{loaded.kind}.minimize(objective, rng)"
        notes = " ".join(f"Its option {key} is {text}." for key, text in fields.computed.items())
    low, high = loaded.keys.get("box", (0, 1))
    clipped = ", points outside clipped" if loaded.keys.get("clip") else ""
    restarted = "restarted if it returns" if loaded.keys.get("restart") else "not restarted"
    restarted = "restarts by itself" if loaded.built_in and loaded.options.get("restart") else restarted
    who = f"{fields.label} calls" if fields.label else "Calling"
    return f"{who} {call}.\nBox [{low:g}, {high:g}]{clipped}; {restarted}. {notes}".strip()


def _names_by_file(fields: SolverEntry) -> tuple[str, ...]:
    """Return a short and a full name from the solver's file or module, unless its entry has a label."""
    if fields.label or not (fields.command or (isinstance(fields.use, str) and ":" in fields.use)):
        return ()
    if fields.command:
        return (" ".join(word.removeprefix("./") for word in fields.command),) * 2
    file = fields.use.rpartition(":")[0].removesuffix(".py").removeprefix("./")
    return Path(file).name, file


def _description(loaded: LoadedSolver) -> str:
    """Return the solver's line in the report's set-up: its options, and how it is called."""
    filled = loaded.form.filled if loaded.form else {}
    parts = [
        _with_options(loaded.kind, loaded.options, " = "),
        ", ".join(f"{name} is {ROLES[role]}" for name, role in filled.items()),
        ", ".join(f"{key} = {json.dumps(value)}" for key, value in loaded.keys.items()),
    ]
    return "; ".join(filter(None, parts))


def _with_options(name: str, options: Mapping[str, Any], sign: str) -> str:
    listed = ", ".join(
        f"{key}{sign}{json.dumps(value, ensure_ascii=False)}" for key, value in options.items()
    )
    return f"{name} ({listed})" if listed else name


def _entry(fields: SolverEntry, loaded: LoadedSolver, options: dict[str, Any]) -> dict[str, Any]:
    """Return the entry that a replay needs. It lacks `use` if the solver has no name to load it by."""
    keys = {"command", "depends_on", "deterministic", *CALL_KEYS}
    entry = fields.model_dump(include=keys, exclude_defaults=True)
    named = isinstance(fields.use, str | Path)
    given = solver_options.plain(options) if named or fields.command else loaded.chosen
    data = {key: value for key, value in given.items() if solver_options.is_data(value)}
    if len(data) == len(given) and (named or loaded.built_in):
        entry["use"] = os.fspath(fields.use) if named else loaded.kind
    return entry | {"options": data}
