"""Decide from its signature how a function or class is called. No other module decides this.

A function that can take `(objective, rng)` is called so. Any other function or class is called by the
names of its parameters. A change to these names changes how stored solvers are called, and their identity.
"""

import dis
import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from inspect import Parameter
from numbers import Real
from types import CodeType
from typing import Any, NamedTuple

_FUNCTION = "(f|fn|fun|func|function)"
_EVALUATIONS = f"({_FUNCTION}?(evals?|evaluations|calls)|fevs?|fes?)"
#: The usual names of each argument that we can fill, in lower case and without underscores.
_NAMES = {
    "objective": f"fn|fun|func|function|fobj|problem|(obj|objective|cost|fit|fitness|loss){_FUNCTION}?"
    f"|(eval|target|test){_FUNCTION}|evaluate",
    "bounds": "(x|var|variable|param|search)?(bounds?|bnds|boundaries)|search(space|range)",
    "lower": "lbs?|lower|(l|low|lower|min)(bounds?|limits?)|x(l|low|lower|min)|minx|varmin|minvalues",
    "upper": "ubs?|upper|(u|up|upper|max)(bounds?|limits?)|x(u|up|upper|high|max)|maxx|varmax|maxvalues",
    "dimension": "(n|num|problem)?dim(s|ensions?|ensionality)?|(n|num)(vars?|variables|params)|problemsize|d",
    "budget": f"(max|total|eval|evaluation)?budget|(max|n|num|maxn|maxnum){_EVALUATIONS}"
    f"|n?{_EVALUATIONS}max|maxfun",
    "start": "x0|x(init|start)|(init|initial|start|starting)(x|point|guess|solution)",
    "rng": "rng|prng|generator|randomgenerator",
    "seed": "(random|rand|rng)?seed|randomstate",
}
#: Names that often mean something else, so they are filled only where they have no default.
_WEAK_NAMES = {
    "bounds": "box|limits|domain|ranges",
    "lower": "l|lo|low",
    "upper": "u|hi|high",
    "budget": "evals|evaluations|nfe|fes",
    "start": "x|start|init|guess",
    "gradient": "jac|grad|gradient|fprime",
}
#: A solver may offer two ways to give one thing, and refuse to be given both.
_ALTERNATIVE = {"rng": "seed", "seed": "rng", "bounds": "lower", "lower": "bounds", "upper": "bounds"}
#: Each argument in words, for messages.
ROLES = {role: f"the {role}{' bound' * (role in ('lower', 'upper'))}" for role in _NAMES | _WEAK_NAMES}
ROLES |= {"start": "a random start", "rng": "a random generator", "seed": "a seed"}
#: The method that runs an object, in order of preference.
METHODS = ("__call__", "minimize", "minimise", "optimize", "optimise", "solve", "run", "search", "evolve")
#: The ways in which the bounds can be given, in the order in which they are tried. Arrays come first,
#: because code for arrays may run on numbers and go wrong silently, while the reverse raises an error.
_STYLES = ("array", "list", "corners", "scipy", "number")


class Call(NamedTuple):
    """How to call a solver."""

    #: The argument that each filled parameter gets. Empty for the call `(objective, rng)`.
    filled: Mapping[str, str] = {}
    #: For a class, the method to call on a new instance.
    method: str = ""
    styles: tuple[str, ...] = _STYLES


class Signature(NamedTuple):
    call: Call
    #: The parameters that are left for options.
    options: dict[str, Parameter]
    takes_any_option: bool


def read_signature(target: Any, given: Collection[str]) -> Signature | None:
    """Return how `target` is called when these options are given, or None if it is not a solver."""
    is_class = isinstance(target, type)
    known = {name for kind in getattr(target, "__mro__", ())[:-1] for name in vars(kind)}
    method = next((name for name in METHODS if name in known), "")
    try:
        first = list(inspect.signature(target).parameters.values())
        second = list(inspect.signature(getattr(target, method)).parameters.values()) if method else []
    except (TypeError, ValueError):
        return None
    if not isinstance(inspect.getattr_static(target, method, None), staticmethod | classmethod):
        del second[:1]  # self
    open_ended = any(each.kind is each.VAR_KEYWORD for each in first + second)
    named = {each.name: each for each in first + second if _is_named(each)}
    # An unknown method may do the search, and constructing the object alone would then be misleading.
    if is_class and not method and any(name[0] != "_" and callable(getattr(target, name)) for name in known):
        return None
    if not method and (rest := _after_objective_and_rng(target, given)) is not None:
        return Signature(Call(), rest, open_ended)
    leading = second if method == "__call__" else [] if is_class else first
    if not (objective := _objective([each for name, each in named.items() if name not in given], leading)):
        return None
    code = getattr(inspect.unwrap(target.__init__ if is_class else target), "__code__", None)
    used, others = set(code.co_names if code else ()), [named[name] for name in named if name != objective]
    filled = {objective: "objective"} | _arguments(others, used)
    options = {name: each for name, each in named.items() if name in given or name not in filled}
    filled = {name: role for name, role in filled.items() if name not in given}
    limits = [named[name] for name, role in filled.items() if role in ("bounds", "lower", "upper")]
    return Signature(Call(filled, method, _styles(limits, used)), options, open_ended)


def _is_named(parameter: Parameter) -> bool:
    return parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)


def _role(parameter: Parameter) -> str | None:
    """Return the argument that a parameter asks for by its name, if any."""
    word, default = parameter.name.lower().replace("_", ""), parameter.default
    if isinstance(default, bool | str) or (word == "d" and isinstance(default, float)):
        return None
    names = [*_NAMES.items(), *(_WEAK_NAMES.items() if default is parameter.empty else ())]
    return next((role for role, pattern in names if re.fullmatch(pattern, word)), None)


def _objective(free: list[Parameter], leading: list[Parameter]) -> str | None:
    """Return the parameter for the objective: one that is so named, or else the first without a role.

    `leading` are the parameters of the function or of `__call__`. Only these may have any name.
    """
    names = {each.name for each in free}
    unnamed = [each for each in leading if each.name in names and not _role(each)]
    named = [each for each in free if _role(each) == "objective" or (each.name == "f" and not leading)]
    if unnamed and unnamed[0] is leading[0] and unnamed[0].default is Parameter.empty:
        named = [each for each in named if each.default is each.empty and unnamed[0].name != "f"]
    return next((each.name for each in named + unnamed), None)


def _arguments(parameters: list[Parameter], used: set[str]) -> dict[str, str]:
    """Return the role of each parameter that we fill. `used` has the names that the solver's code uses."""
    filled: dict[str, str] = {}
    for each in sorted(parameters, key=lambda each: len(each.name) == 1):
        role = _role(each)
        repeated = {role, _ALTERNATIVE.get(role or "")} & set(filled.values())
        if role and role != "objective" and (not repeated or (each.default is each.empty and each.name[1:])):
            filled[each.name] = role
    roles = set(filled.values())
    # If the solver can tell the dimension without `n`, that is more likely the size of a population.
    shown = roles & {"dimension", "bounds", "start"} or ("lower" in roles and used & {"len", "shape", "size"})
    if not shown and any(each.name == "n" and each.default is each.empty for each in parameters):
        filled["n"] = "dimension"
    alone = {"lower", "upper"} if not {"lower", "upper"} <= roles else set()  # Such as a chain's length L.
    return {name: role for name, role in filled.items() if role not in alone}


def _after_objective_and_rng(
    function: Callable[..., object], given: Collection[str]
) -> dict[str, Parameter] | None:
    """Return the function's other parameters if it can run as `function(objective, rng)`, or else None."""
    signature = inspect.signature(function)
    try:
        taken = signature.bind_partial("objective", "rng").arguments
    except TypeError:
        return None
    rest = {
        name: each for name, each in signature.parameters.items() if name not in taken and _is_named(each)
    }
    if any(each.default is each.empty and _role(each) for name, each in rest.items() if name not in given):
        return None
    second = signature.parameters[list(taken)[-1]]
    return rest if not _is_named(second) or _takes_generator(function, second, given) else None


def _takes_generator(function: Callable[..., object], parameter: Parameter, given: Collection[str]) -> bool:
    """Return whether a second parameter can hold a NumPy generator, by its use or else by its name."""
    from numpy.random import Generator

    role, default = _role(parameter), parameter.default
    if parameter.name in given and role != "rng":
        return False
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code and parameter.name in code.co_varnames and "locals" not in code.co_names:
        uses = list(_uses(code, parameter.name))
        if not uses or any(before == "default_rng" or after in vars(Generator) for before, after in uses):
            return True
        if all(before in ("seed", "RandomState", "Random") for before, _ in uses):  # These need an integer.
            return False
    if role:
        return role in ("rng", "seed")
    like_seed = type(default) is int and re.search("^.$|seed|rng|rand|state", parameter.name.lower())
    return bool(like_seed) or not isinstance(default, Real | str | tuple | list)


def _uses(code: CodeType, variable: str) -> Iterator[tuple[object, object]]:
    """Yield, for each read of a variable, the name loaded just before and the attribute taken from it.

    A test of whether the variable is None does not count.
    """
    steps = [step for step in dis.get_instructions(code) if step.opname != "PUSH_NULL"]
    for before, step, after in zip(steps, steps[1:], steps[2:], strict=False):
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)  # Python 3.13 loads pairs.
        loaded = re.search("LOAD_(FAST|DEREF|CLOSURE)", step.opname) and variable in names
        if loaded and not after.opname.endswith("NONE"):
            attribute = names[-1] == variable and after.opname in ("LOAD_ATTR", "LOAD_METHOD")
            yield before.argval, attribute and after.argval


def _styles(limits: list[Parameter], used: set[str]) -> tuple[str, ...]:
    """Return the styles of bounds to try, led by the one that the defaults, types or code suggest."""
    if not limits:
        return _STYLES[:1]
    sample = limits[0].default
    if _role(limits[0]) == "bounds" and isinstance(sample, tuple | list) and sample:
        sample = sample[0]
    # A widespread idiom repeats any bound that is not a list: `if not isinstance(lb, list): lb = [lb] * dim`.
    first = "list" if {"isinstance", "list"} <= used or isinstance(limits[0].default, list) else "array"
    if isinstance(sample, Real) or limits[0].annotation in (float, "float"):
        first = "number"
    return tuple(dict.fromkeys([first, *_STYLES]))
