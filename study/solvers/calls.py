"""Choose how a function or class is called. Refuse it, with an entry that works, if that is unclear."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from study.errors import InputError
from study.solvers import options as solver_options
from study.solvers import wording
from study.solvers.checking import trial
from study.solvers.checking.probing import Observation, Prober
from study.solvers.entry import SolverEntry, as_word
from study.solvers.running.entry_solver import EntrySolver
from study.usercode.code import Code
from study.usercode.installation import is_library
from study_adapters.calling.forms import METHODS, Contract, Form, readings, shapes
from study_adapters.calling.parameters import ROLES, may_count_samples
from study_adapters.calling.wrapper import declarations, name_of
from study_adapters.frameworks import platforms
from study_adapters.frameworks.base import Adapter, adapter_for

#: A value that the user has to fill in.
_BLANK = "..."
_WRAPPER = """For a class of another library, copy this wrapper and adapt its last two lines:

def solve(objective, rng):
    from {module} import {name}
    lower, upper, seed = objective.lower, objective.upper, int(rng.integers(1, 2**31))
    while True:  # This restarts it. The objective ends the run.
        optimiser = {name}(...)  # Give it the box, the seed and objective.budget.
        optimiser.run(...)  # Let it call objective(x), which returns the value to minimise."""


def possible_forms(target: Any, options: dict[str, Any], stated: Mapping[str, str], use: str) -> list[Form]:
    """Return the calls that fit the target, the most likely first. A `partial`'s keywords are options."""
    declared = declarations(target)
    if isinstance(target, type):
        declared.pop("skip", None)  # A method, and there is no instance until a run begins.
    if isinstance(target, partial) and not target.args:
        declared = declarations(target.func) | declared
        options = target.keywords | options
        target = target.func
    forms = readings(target, options, declared, stated)
    if not stated and (adapter := adapter_for(target, options, declared)):
        if reason := adapter.refusal():
            raise InputError(f"'{name_of(target)}' cannot be run. {reason}")
        # A user's subclass may have its own way to run, which is then tried first.
        return [*(each for each in forms if adapter.adds_method(each.method)), adapter]
    if not forms:
        raise InputError(f"{_why_no_call_fits(target, use)} {_wrapper(target)}".strip())
    return forms


def defaults(form: Form) -> dict[str, Any]:
    """Return the default of each option that has one, as JSON data."""
    optional = [each for each in form.option_parameters().values() if each.default is not each.empty]
    return {each.name: solver_options.plain(each.default) for each in optional}


class Caller:
    """Chooses the call of one entry's target. The settings of a sweep share the first trial that works."""

    def __init__(self, target: Any, code: Code, entry: SolverEntry, prober: Prober) -> None:
        self._target = target
        self._code = code
        self._entry = entry
        self._prober = prober
        self._use = entry.use if isinstance(entry.use, str) else _BLANK
        self._settled: tuple[int, Observation] | None = None

    def forms(self, options: dict[str, Any]) -> list[Form]:
        return possible_forms(self._target, options, self._entry.arguments, self._use)

    def choose(self, forms: list[Form]) -> EntrySolver:
        """Return the solver that makes the first of these calls that works."""
        complete = [each for each in forms if not each.missing()]
        first = self._checked((complete or forms)[0])
        if isinstance(first, Adapter) or not first.needs_trial():
            return self._solver(first)
        calls = [self._solver(replace(each, options=first.options)) for each in complete]
        index, seen = self._settled or trial.settle(self._prober, calls)
        form: Any = calls[index].solver
        solver = self._solver(form, seen.reads_platform)
        if not seen.works:
            self._refuse_failure(forms, form, seen)
            # It may work at other sizes only, and the type of its bounds is then found in each run.
            others = [each for each in complete if each.filled == form.filled][1:]
            return replace(solver, alternatives=tuple(replace(each, options=form.options) for each in others))
        if not self._settled:
            self._refuse_guesses(calls[index], seen.case.dimension)
            self._settled = index, seen
        return solver

    def _solver(self, form: Form, reads_platform: bool = False) -> EntrySolver:
        """Return the call with the declarations and the default keys that follow from it."""
        declared = dict(form.declared)
        if "gradient" in form.filled.values():
            declared["uses_gradient"] = True
        package = getattr(form, "package", _package(form.target))
        if not isinstance(form, Contract) and package not in self._code.sources and is_library(package):
            declared.setdefault("libraries", (package,))  # Its version is then stored with the runs.
        is_for_platform = reads_platform or form.method == "__call__"
        keys = {**form.keys, **(platforms.KEYS if is_for_platform else {}), **self._entry.run_keys()}
        is_told_budget = "budget" in form.filled.values() or any(
            "budget" in formula for formula in self._entry.computed.values()
        )
        has_own_count = is_told_budget or (is_for_platform and not isinstance(form, Contract))
        counts_each_call = has_own_count and keys.get("restart", False)
        return EntrySolver(
            replace(form, declared=declared), self._code, counts_each_call=counts_each_call, **keys
        )

    def _checked(self, form: Form) -> Form:
        """Return the form with its options checked against its parameters and their annotations."""
        name = name_of(form.target)
        named = form.option_parameters()
        if not form.takes_any_option():
            solver_options.refuse_unknown(self._entry.arguments, form.parameters(), name, "parameter")
            solver_options.refuse_unknown(form.options, named, name)
        if missing := [each.name for each in form.missing()]:
            raise InputError(
                f"Solver '{name}' needs the option{'s' if missing[1:] else ''} "
                f"{', '.join(map(repr, missing))}, since its call is "
                f"{wording.call_text(form, self._entry.computed)}. Complete this entry:\n"
                f"  {self._word(form, options=dict.fromkeys(missing, _BLANK))}\n"
                "A value that depends on n or the budget is written as "
                f'computed = {{ {missing[-1]} = "budget // 50" }}, and one that we can pass as '
                f'arguments = {{ {missing[0]} = "dimension" }}. {_wrapper(form.target)}'.strip()
            )
        if isinstance(form, Adapter):
            return form
        module = getattr(form.target, "__module__", "") or ""
        options = dict(form.options)
        for key in (named.keys() & options.keys()) - self._entry.computed.keys():
            options[key] = solver_options.check_type(named[key].annotation, module, key, options[key], name)
        return replace(form, options=options)

    def _refuse_failure(self, forms: list[Form], form: Form, seen: Observation) -> None:
        """Raise if the call failed for lack of an option or a wrapper. Its runs report other faults."""
        # The second parameter is an option if it refuses a generator.
        refuses_generator = "Generator" in seen.error and "TypeError" in seen.error
        self._checked(forms[1] if isinstance(form, Contract) and refuses_generator else forms[0])
        if seen.error and not seen.evaluated and not form.options and (text := _wrapper(form.target)):
            raise InputError(f"{wording.call_text(form, {})} fails with {seen.error}. {text}")

    def _refuse_guesses(self, call: EntrySolver, dimension: int) -> None:
        """Raise if we fill a parameter whose name has other meanings, and a trial does not bear us out."""
        form: Any = call.solver
        for name in sorted((form.filled.keys() & form.parameters().keys()) - self._entry.arguments.keys()):
            role = form.filled[name]
            has_default = type(form.parameters()[name].default) is int
            if role == "dimension" and (name == "n" or (name in ("d", "D") and has_default)):
                is_doubtful = trial.works_with_other_value(self._prober, call, name, dimension)
            elif role == "budget" and has_default and may_count_samples(name):
                is_doubtful = trial.passes_its_budget(self._prober, call, name, dimension)
            else:
                continue
            if is_doubtful:
                other = {"arguments": {name: "option"}} if has_default else {"options": {name: _BLANK}}
                raise InputError(
                    f"The parameter {name} of {name_of(form.target)} may not be {ROLES[role]}. "
                    f"If it is, use\n  {self._word(form, arguments={name: role})}\nand otherwise\n"
                    f"  {self._word(form, **other)}"
                )

    def _word(self, form: Form, options: Mapping[str, str] = {}, arguments: Mapping[str, str] = {}) -> str:
        """Return the entry with these further options and arguments, as one word for a shell."""
        entry = self._entry
        given = {
            key: value for key, value in form.options.items() if key not in (*entry.computed, *entry.sweep)
        }
        table = {"use": self._use, "options": given | dict(options), "sweep": entry.sweep}
        return _quoted(table | {"arguments": entry.arguments | dict(arguments)} | entry.run_keys())


def _why_no_call_fits(target: Any, use: str) -> str:
    """Return the `arguments` that would make the target run, or else the forms that a solver may have."""
    for form in shapes(target, {}, {}):
        if required := [each.name for each in form.parameters().values() if each.default is each.empty]:
            objective = next((name for name in required if re.search("(?i)fun|obj|cost|fit", name)), None)
            arguments = {name: "objective" if name == objective else _BLANK for name in required}
            word = _quoted({"use": use, "arguments": arguments})
            roles = ", ".join(f'"{role}"' for role in (*ROLES, "option"))
            return (
                f"We cannot tell which parameter of '{name_of(target)}' takes the objective. Say what each "
                f"parameter gets with the key `arguments`:\n  {word}\nThe choices are {roles}."
            )
    return (
        f"'{name_of(target)}' is not a solver. Write a function that takes the objective, such as "
        "solve(objective, rng), a subclass of study.Solver, or a class with __call__(self, func), with ask "
        f"and tell, or with one of the methods {', '.join(METHODS[1:])}. `study new solver x.py` writes an "
        "example."
    )


def _quoted(table: Mapping[str, Any]) -> str:
    """Return a table as one word for a shell. What TOML cannot hold is left blank."""
    word = as_word(solver_options.for_toml(solver_options.plain(table), _BLANK))
    return shlex.quote(word.replace(f'"{_BLANK}"', _BLANK))


def _package(target: Any) -> str:
    return (getattr(target, "__module__", "") or "").partition(".")[0]


def _wrapper(target: Any) -> str:
    """Return a wrapper to copy, if the target is a class of a library for which we have no adapter."""
    if isinstance(target, type) and is_library(_package(target)) and not adapter_for(target, {}, {}):
        return _WRAPPER.format(module=target.__module__, name=target.__name__)
    return ""
