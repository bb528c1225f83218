"""Turn the entries under `solvers` into records: labelled solvers with their identities."""

import inspect
import pickle
import shlex
import textwrap
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from study import identity
from study.errors import InputError
from study.solvers import calls, commands, naming, options, pinned_files, wording
from study.solvers.checking.probing import Prober
from study.solvers.entry import CALL_KEYS as CALL_KEYS
from study.solvers.entry import SolverEntry, read_entry
from study.solvers.entry import as_table as as_table
from study.solvers.finding import check_declarations, find, is_registered_name, is_solver
from study.solvers.record import SolverRecord
from study.solvers.running.entry_solver import EntrySolver
from study.usercode import shipping
from study.usercode.arithmetic import computed_value
from study.usercode.code import Code
from study_adapters.calling.forms import Contract, Form
from study_adapters.registry import CHANGES, built_in_name
from study_reports.privacy import data_without_folders, without_folders

#: The dimension and the budget at which computed options are checked.
_SAMPLE = 14, 14_000


class _Setting(NamedTuple):
    """A solver with its options set, and what identifies it apart from its keys and files."""

    solver: EntrySolver
    #: The name of its function or class, its built-in name, or its command, however the user referred to it.
    kind: str
    #: Its label, unless the entry has one.
    name: str
    options: dict[str, Any]
    defaults: dict[str, Any]
    #: Empty for a built-in solver.
    source_hash: str


def plan_solvers(
    entries: Sequence[Any], base: Path, at: Callable[[int], AbstractContextManager[None]]
) -> list[SolverRecord]:
    """Return the solvers of these entries. `at(index)` adds an entry's place to a message about it."""
    planned: list[tuple[int, SolverRecord]] = []
    choices = []
    with closing(Prober()) as prober:
        for index, given in enumerate(entries):
            with at(index):
                entry = read_entry(given, base)
                others = naming.labels_by_file(entry, index + 1)
                for record in _records(entry, base, prober):
                    planned.append((index, record))
                    swept = [wording.with_options(each, record.swept) for each in others]
                    choices.append([record.label, *swept])
    labelled: dict[str, SolverRecord] = {}
    homes: dict[str, Path] = {}
    for (index, record), label in zip(planned, naming.distinct(choices), strict=True):
        if label in labelled:
            with at(index):
                raise InputError(
                    f"two solvers are labelled '{record.label}'. Remove one, or give it a label: "
                    'LABEL=SOLVER, or { use = "...", label = "..." }.'
                )
        if label != record.label:
            record = replace(record, label=label, word=naming.whole_word(record.entry, label, ""))
        # Equal code in two folders may read different files, so it must not share its runs.
        if record.code and homes.setdefault(record.id, record.code.home) != record.code.home:
            record = replace(record, id=identity.digest(record.id, label))
        labelled[label] = record
    return list(labelled.values())


def plan_entry(entry: Any, base: Path) -> list[SolverRecord]:
    """Return one solver, or one for each point of the entry's sweep."""
    with closing(Prober()) as prober:
        return _records(read_entry(entry, base), base, prober)


def plan_solver(entry: Any, base: Path) -> SolverRecord:
    """Return the solver of an entry that has no sweep."""
    solver, *others = plan_entry(entry, base)
    if others:
        raise InputError("one solver is needed here, and a sweep makes several. Give `options` instead.")
    return solver


def describe_calls(solvers: Iterable[SolverRecord]) -> list[str]:
    """Return lines that say how these solvers are called. The solvers of a sweep share theirs."""
    lines = []
    for text in dict.fromkeys(solver.call for solver in solvers):
        parts = text.splitlines() if len(text) > 80 else [text.replace("\n", " ")]
        for part, indent in zip(parts, ("", "  "), strict=False):
            lines += textwrap.wrap(
                part, 80, initial_indent=indent, subsequent_indent="  ", break_on_hyphens=False
            )
    return lines


def _records(entry: SolverEntry, base: Path, prober: Prober) -> list[SolverRecord]:
    """Load the entry's code once, and return a record for each point of its sweep."""
    base = base.absolute()
    target, code = (None, Code(base)) if entry.command else find(entry.use, base)
    shipping.include([entry.options, entry.sweep], code)
    depends_on = tuple(pinned_files.listed(entry.depends_on, base))
    computed = {key: computed_value(text, *_SAMPLE) for key, text in entry.computed.items()}
    caller = calls.Caller(target, code, entry, prober)

    def configure(given: dict[str, Any]) -> _Setting:
        if entry.command:
            return _program(entry, given, code)
        if is_solver(target):
            return _solver_object(target, entry, given | computed, code)
        return _called(caller, entry, given | computed, code)

    records = []
    with code.active():
        for point in entry.points():
            given = entry.options | point
            setting = configure(given)
            if _ignores_restart_key(setting, entry, given):
                given["restart"] = False
                setting = configure(given)
            solver = replace(setting.solver, files=setting.solver.files + depends_on)
            records.append(_record(setting._replace(solver=solver), entry, given, code, base))
    if len({record.id for record in records}) < len(records):
        raise InputError("the sweep has a value twice. Remove one.")
    if len({record.label for record in records}) < len(records):  # They differ in folders that we hide.
        return [replace(each, label=f"{each.label} #{number}") for number, each in enumerate(records, 1)]
    return records


def _ignores_restart_key(setting: _Setting, entry: SolverEntry, given: dict[str, Any]) -> bool:
    """Return whether `restart = false` must mean the solver's own option, since we would not restart it."""
    solver = setting.solver.solver
    is_restarted_by_us = isinstance(solver, Form) and not isinstance(solver, Contract)
    if is_restarted_by_us or entry.restart is not False or setting.options.get("restart") is not True:
        return False
    if "restart" in given:
        raise InputError("the key restart is false, and the option restart is true. Remove one.")
    return True


def _program(entry: SolverEntry, given: dict[str, Any], code: Code) -> _Setting:
    command = entry.command or []
    values = options.plain(given)
    words = commands.filled(command, values)
    program, files = commands.program(words, code.home, bool(entry.deterministic))
    solver = EntrySolver(program, code, tuple(files), **entry.run_keys())
    kind = shlex.join(commands.short_words(command, code.home))
    name = " ".join(" ".join(commands.short_words(words, code.home)).split())
    return _Setting(solver, kind, name, values, {}, "program")


def _solver_object(target: Any, entry: SolverEntry, given: dict[str, Any], code: Code) -> _Setting:
    """Return the setting of a subclass of `Solver`, or of an instance of one."""
    kind: Any = target if isinstance(target, type) else type(target)
    built_in = built_in_name(kind)
    title = built_in or kind.__name__
    name = entry.use if is_registered_name(entry.use) else title
    check_declarations(target, name)
    if entry.arguments:
        raise InputError(f"Solver '{name}' has a fixed call. Use `computed`, not `arguments`.")
    solver = options.configure(target, given, name)
    try:
        inspect.signature(solver.minimize).bind("objective", "rng")
    except TypeError as error:
        raise InputError(f"Solver '{name}' must define minimize(self, objective, rng): {error}.") from error
    values = options.values(solver)
    # A class with its own __init__ may keep settings that are not options.
    hidden = {key: value for key, value in getattr(solver, "__dict__", {}).items() if key not in values}
    source_hash = "" if built_in else shipping.source_hash(code, kind, hidden)
    runnable = EntrySolver(solver, code, **entry.run_keys())
    return _Setting(runnable, title, name, values, options.values(kind), source_hash)


def _called(caller: calls.Caller, entry: SolverEntry, given: dict[str, Any], code: Code) -> _Setting:
    """Return the setting of a function, a class or an object that is not a `Solver`."""
    forms = caller.forms(given)
    title = forms[0].title(entry.use.rpartition(":")[2] if isinstance(entry.use, str) else "")
    name = entry.use if is_registered_name(entry.use) else title
    check_declarations(forms[0], name)
    solver = caller.choose(forms)
    form: Any = solver.solver
    source_hash = shipping.source_hash(
        code, *form.identity(), form.declared, form.bounds_as, solver.counts_each_call
    )
    defaults = calls.defaults(form)
    return _Setting(solver, title, name, defaults | options.plain(form.options), defaults, source_hash)


def _record(
    setting: _Setting, entry: SolverEntry, given: dict[str, Any], code: Code, base: Path
) -> SolverRecord:
    """Return the record of one setting. `given` has the options that the entry gives it."""
    solver = setting.solver
    built_in = "" if setting.source_hash else setting.kind
    values = {key: value for key, value in setting.options.items() if key not in entry.computed}
    # Only the options that differ from their defaults identify it, so a new option keeps old runs.
    chosen = {key: value for key, value in values.items() if (key, value) not in setting.defaults.items()}
    swept = data_without_folders({option: values[option] for option in entry.sweep})
    name = without_folders(entry.label or setting.name)
    # A command's name shows its options already.
    label = wording.with_options(name, swept if entry.label or not entry.command else {})

    has_user_code = not built_in or bool(solver.files) or not options.is_data(chosen)
    is_plain = not has_user_code and not solver.changed_keys()
    solver = solver if has_user_code else replace(solver, code=None)
    runnable = solver.solver if is_plain else solver
    restarts_itself = bool(built_in) and values.get("restart") is True
    is_named = entry.command or isinstance(entry.use, str | Path)
    stored = naming.stored_entry(entry, options.plain(given) if is_named else chosen, built_in, code, base)
    return SolverRecord(
        label=label,
        id=_solver_id(setting, chosen, built_in),
        # The stream leaves out the options and the keys, so all settings of a solver share their numbers.
        stream=identity.digest(setting.kind, {}),
        solver=runnable,
        payload=shipping.pack(solver, code, setting.name) if has_user_code else pickle.dumps(runnable),
        description=without_folders(wording.description(solver, setting.kind, values)),
        call="" if is_plain else wording.how_it_runs(solver, entry, setting.kind, restarts_itself),
        entry=stored,
        reference=naming.reference(stored),
        word=naming.whole_word(stored, label, setting.name),
        built_in=built_in,
        code=solver.code,
        options=values,
        sweep=(name if entry.label or not entry.command else without_folders(setting.kind)) if swept else "",
        swept=swept,
        deterministic=bool(solver.deterministic),
        uses_gradient=bool(solver.uses_gradient),
        restarts=solver.restart or values.get("restart") is True,
        box=solver.box,
    )


def _solver_id(setting: _Setting, chosen: dict[str, Any], built_in: str) -> str:
    source_hash = setting.source_hash
    if files := setting.solver.files:
        source_hash = identity.digest(source_hash, [(file.name, file.content) for file in files])
    frame = setting.solver.changed_keys()
    if chosen:  # Stores may hold runs of the same options from a stream of their own.
        frame["stream"] = "shared"
    return identity.solver_id(setting.kind, chosen, source_hash, len(CHANGES.get(built_in, ())), frame)
