"""The forms of a user's solver. The form follows from the signature and the entry, never from the body."""

from __future__ import annotations

import copy
import inspect
import random
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from inspect import Parameter
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from study_adapters.calling.parameters import fill, may_be_objective, objective_among, role_of
from study_adapters.calling.wrapper import budget_left, name_of, whole_run
from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import draw_seed

#: The method that runs an object, in order of preference.
METHODS = ["__call__", "minimize", "minimise", "optimize", "optimise", "solve", "run", "search", "evolve"]
METHODS += ["fit"]
#: The types of the bounds and the start, in the order of trial. Arrays come first, because code for
#: arrays may run on numbers and go wrong silently, while the reverse raises an error.
BOUNDS = ("array", "list", "corners", "scipy", "number", "column")
#: What SciPy passes to a custom method beside the bounds.
_SCIPY = {"args": (), "constraints": (), "jac": None, "hess": None, "hessp": None, "callback": None}
#: A generator that yields this often before its first evaluation is given up.
_IDLE_YIELDS = 1000


@dataclass(frozen=True)
class Form(Solver):
    """One way to call `target`. This base class calls a function by the names of its parameters."""

    target: Any
    #: The options are not attributes, so they may have any names.
    options: dict[str, Any]
    declared: dict[str, Any]
    #: The role of each parameter that we fill.
    filled: Mapping[str, str] = field(default_factory=dict)
    #: For a class, the method to call on a new instance.
    method: str = ""
    #: One of `BOUNDS`.
    bounds_as: str = "array"
    #: The defaults of the entry's keys.
    keys: ClassVar[Mapping[str, Any]] = {"restart": True}

    def __post_init__(self) -> None:
        vars(self).update(self.declared)

    def needs_trial(self) -> bool:
        """Return whether the signature leaves anything open that a trial must settle."""
        return True

    def title(self, reference: str) -> str:
        """Return the solver's name. `reference` is the name under which it was loaded."""
        return name_of(self.target)

    def identity(self) -> list[object]:
        """Return the target without any random state, and then what else identifies the call."""
        return [self.target, (self.filled, self.method)]

    def steps(self) -> dict[str, list[Parameter]]:
        """Return the parameters of the function or constructor, and of the method, by their names."""
        steps = {name_of(self.target): list(inspect.signature(self.target).parameters.values())}
        return steps | ({f".{self.method}": _of_method(self.target, self.method)} if self.method else {})

    def parameters(self) -> dict[str, Parameter]:
        """Return the parameters that have names, which `*args` and `**kwargs` do not."""
        return {each.name: each for step in self.steps().values() for each in step if is_named(each)}

    def takes_any_option(self) -> bool:
        return any(each.kind is each.VAR_KEYWORD for step in self.steps().values() for each in step)

    def roles(self) -> Mapping[str, str]:
        """Return what we pass to each parameter that is not an option."""
        return self.filled

    def option_parameters(self) -> dict[str, Parameter]:
        return {name: each for name, each in self.parameters().items() if name not in self.roles()}

    def missing(self) -> list[Parameter]:
        """Return the required parameters that get nothing."""
        unset = [each for name, each in self.option_parameters().items() if name not in self.options]
        return [each for each in unset if each.default is each.empty]

    def readings(self, stated: Mapping[str, str]) -> Iterator[Self]:
        """Yield the calls that the signature allows, the most likely first.

        `stated` has the roles that the entry gives under `arguments`.
        """
        free = [each for name, each in self.parameters().items() if name not in (*self.options, *stated)]
        is_function = self.method == "__call__" or not isinstance(self.target, type)
        leading = [*self.steps().values()][-1] if is_function else []
        if "objective" in stated.values():
            yield from self._variations({}, stated)
        elif objective := objective_among(free, leading):
            yield from self._variations({objective: "objective"}, stated)

    def _variations(self, known: Mapping[str, str], stated: Mapping[str, str]) -> Iterator[Self]:
        """Yield the call in which the names decide the other roles, and then the alternatives to it."""
        named = self.parameters()
        # A `mean` that the user sets may be that of any distribution, so it does not stand for the start.
        means = {name: "option" for name in self.options if "mean" in name.lower()}
        found = fill(named.values(), {**known, **stated, **means})
        filled = {name: role for name, role in found.items() if name not in self.options and role != "option"}
        choices = [filled]
        free = {name: each for name, each in named.items() if name not in (*self.options, *stated)}
        for name, each in free.items():
            role = filled.get(name)
            if role in ("seed", "rng"):
                choices.append(filled | {name: "rng" if role == "seed" else "seed"})
            # An optional `x0` may be a population, and an optional `d` may be anything.
            if each.default is not each.empty and (role == "start" or (role and name in ("d", "D"))):
                choices.append({other: filled[other] for other in filled if other != name})
        # If a function needs only two arguments, the second may mean a generator whatever its name is.
        if type(self) is Form and sum(each.default is each.empty for each in free.values()) <= 2:
            choices += [filled | {name: "rng"} for name in [*named][1:2] if name in free.keys() - known]
        for roles in choices:
            for kind in _types_of_bounds(named, roles, stated):
                yield replace(self, filled=roles, bounds_as=kind)

    def minimize(self, objective: Objective, rng: Generator) -> object:
        # Most solvers of these forms draw from the global generators.
        random.seed(draw_seed(rng))
        np.random.seed(draw_seed(rng))
        ours = {name: _argument(role, self.bounds_as, objective, rng) for name, role in self.filled.items()}
        result = self._call(copy.deepcopy(self.options) | ours, objective)
        return _iterate(result, objective) if inspect.isgenerator(result) else result

    def _call(self, arguments: dict[str, Any], objective: Objective) -> object:
        return _apply(self.target, arguments)


class Contract(Form):
    """A function `solve(objective, rng)`. All its later parameters are options."""

    keys: ClassVar[Mapping[str, Any]] = {}

    def identity(self) -> list[object]:
        return [self.target]

    def roles(self) -> Mapping[str, str]:
        taken = inspect.signature(self.target).bind_partial(None, None).arguments
        return dict(zip(taken, ("objective", "rng"), strict=False))

    def needs_trial(self) -> bool:
        second = self.parameters().get([*self.roles()][-1])
        return second is not None and role_of(second) != "rng"

    def readings(self, stated: Mapping[str, str]) -> Iterator[Self]:
        try:
            self.roles()
        except TypeError:  # It does not take two arguments.
            return
        if not stated and not self.missing() and (not self.needs_trial() or self._names_allow_it()):
            yield self

    def _names_allow_it(self) -> bool:
        """Return whether the first two names suggest nothing but an objective and a generator."""
        first, second, *_ = self.parameters().values()
        has_other_meaning = role_of(second) or second.name in ("n", *self.options)
        has_default = second.default is not second.empty and second.default is not None
        return not has_other_meaning and not has_default and may_be_objective(first)

    def minimize(self, objective: Objective, rng: Generator) -> object:
        return self.target(objective, rng, **self.options)


class ScipyMethod(Form):
    """A custom method for `scipy.optimize.minimize`, `method(fun, x0, ..., **options)`."""

    def roles(self) -> Mapping[str, str]:
        return {name: repr(value) for name, value in self._keywords().items()} | dict(self.filled)

    def readings(self, stated: Mapping[str, str]) -> Iterator[Self]:
        named = self.parameters()
        first, second, *_ = [*named, "", ""]
        if second == "x0" and self.takes_any_option() and role_of(named[first]) in (None, "objective"):
            # It may read its bounds from the keywords, unless it has a parameter for them.
            has_bounds = {"bounds", "corners", "lower"} & {*fill(named.values(), stated).values()}
            keyword = {} if has_bounds or "bounds" in self.options else {"bounds": "bounds"}
            yield from self._variations({first: "objective", **keyword}, stated)

    def _keywords(self) -> dict[str, Any]:
        """Return SciPy's values for those of its keywords that the function requires."""
        required = {name for name, each in self.parameters().items() if each.default is each.empty}
        return {name: _SCIPY[name] for name in _SCIPY.keys() & required - self.options.keys()}

    def _call(self, arguments: dict[str, Any], objective: Objective) -> object:
        return _apply(self.target, self._keywords() | arguments)


class Class(Form):
    """A class that searches in one of `METHODS`. A new instance is made for each call."""

    def _call(self, arguments: dict[str, Any], objective: Objective) -> object:
        return _apply(*self._method(arguments))

    def _method(self, arguments: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        """Return the method of a new instance, and the arguments that are left for it."""
        first, later = ({each.name for each in step} for step in self.steps().values())
        takes_any = any(each.kind is each.VAR_KEYWORD for each in self.steps()[name_of(self.target)])
        own = {name for name in arguments if name in first or (takes_any and name not in later)}
        instance = _apply(self.target, {name: arguments[name] for name in arguments if name in own})
        rest = {name: value for name, value in arguments.items() if name in later or name not in own}
        return getattr(instance, self.method), rest


@dataclass(frozen=True)
class AskTell(Class):
    """A class whose `ask` gives a point or a list of points, and whose `tell` takes their values."""

    #: How `tell` gets the values: as an "array", as a "list", or as "pairs" of a point and its value.
    values_as: str = "array"

    def readings(self, stated: Mapping[str, str]) -> Iterator[Self]:
        takes_pairs = len(self.tell_arguments()) == 1
        for kind in ("array", "list", "pairs") if takes_pairs else ("array", "list"):
            yield from replace(self, values_as=kind)._variations({}, stated)

    def tell_arguments(self) -> list[str]:
        """Return what `tell` gets, in order."""
        named = [each for each in _of_method(self.target, "tell") if is_named(each)]
        names = [each.name for each in named if each.default is each.empty] or [each.name for each in named]
        if len(names) == 1:
            return ["pairs" if self.values_as == "pairs" else "values"]
        values_first = names and re.match("(?i)f|y|val|cost|loss|score", names[0])
        return ["values", "points"] if values_first else ["points", "values"]

    def _call(self, arguments: dict[str, Any], objective: Objective) -> None:
        ask, rest = self._method(arguments)
        instance = ask.__self__
        order = self.tell_arguments()
        stop = getattr(instance, "should_stop", getattr(instance, "stop", None))
        while True:
            points = _apply(ask, rest)
            if order == ["pairs"] and np.ndim(points) == 1:  # As in cmaes, it gives its points one by one.
                size = getattr(instance, "population_size", 1)
                points = [points, *(_apply(ask, rest) for _ in range(size - 1))]
            if not len(points):
                return
            values = objective(points)
            values = values if self.values_as == "array" else np.asarray(values).tolist()
            given = {"points": points, "values": values}
            given["pairs"] = list(zip(points, values, strict=True)) if order == ["pairs"] else None
            instance.tell(*(given[each] for each in order))
            if callable(stop) and stop():
                return


def shapes(target: Any, options: dict[str, Any], declared: dict[str, Any]) -> list[Form]:
    """Return the forms that a function or class may have, before any parameter has a role."""
    members = {name for kind in getattr(target, "__mro__", ())[:-1] for name in vars(kind)}
    method = next((name for name in METHODS if name in members), "")
    forms: list[Form] = [Class(target, options, declared, method=method)] if method else []
    if {"ask", "tell"} <= members:
        forms.append(AskTell(target, options, declared, method="ask"))
    # An unknown method may do the search, and constructing the object alone would then be misleading.
    if not forms and not any(name[0] != "_" and callable(getattr(target, name)) for name in members):
        forms = [kind(target, options, declared) for kind in (Contract, ScipyMethod, Form)]
    try:
        return [form for form in forms if form.steps()]
    except (TypeError, ValueError):  # It has no signature.
        return []


def readings(
    target: Any, options: dict[str, Any], declared: dict[str, Any], stated: Mapping[str, str]
) -> list[Form]:
    """Return the calls that fit a function or class, the most likely first; none if it is not a solver."""
    return [each for form in shapes(target, options, declared) for each in form.readings(stated)]


def is_named(parameter: Parameter) -> bool:
    return parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)


def _of_method(kind: type, method: str) -> list[Parameter]:
    """Return the parameters of a method, without `self`."""
    parameters = list(inspect.signature(getattr(kind, method)).parameters.values())
    has_self = not isinstance(inspect.getattr_static(kind, method), staticmethod | classmethod)
    return parameters[1:] if has_self else parameters


def _types_of_bounds(
    named: Mapping[str, Parameter], filled: Mapping[str, str], stated: Mapping[str, str]
) -> list[str]:
    """Return the types of bounds to try, led by the one that the default or the annotation has."""
    limits = [name for name, role in filled.items() if role in ("bounds", "lower", "upper")]
    if not limits:
        return ["array", "column"] if "start" in filled.values() else ["array"]
    first = "array"
    pairs = "bounds" in filled.values()
    if limit := named.get(limits[0]):
        default = limit.default
        sample = default[0] if pairs and isinstance(default, tuple | list) and default else default
        if isinstance(sample, Real) or limit.annotation in (float, "float"):
            first = "number"
        elif isinstance(default, list):
            first = "list"
    excluded = ["column"] if pairs else ["corners", "scipy"]
    excluded += ["corners", "number"] if "bounds" in stated.values() else []
    return [kind for kind in dict.fromkeys([first, *BOUNDS]) if kind not in excluded]


def _argument(role: str, bounds_as: str, objective: Objective, rng: Generator) -> Any:
    """Return the value for a parameter with this role."""
    shape = (-1, 1) if bounds_as == "column" else (-1,)
    lower = objective.lower.reshape(shape).copy()
    upper = objective.upper.reshape(shape).copy()
    match role, bounds_as:
        case "bounds", "array":
            return np.column_stack([lower, upper])
        case "bounds", "list":
            return list(zip(lower.tolist(), upper.tolist(), strict=True))
        case "bounds", "scipy":
            return objective.bounds
        case "bounds", "number":
            return float(lower[0]), float(upper[0])
        case "bounds" | "corners", _:
            return lower, upper
        case "lower" | "upper", _:
            corner = lower if role == "lower" else upper
            return {"list": corner.tolist(), "number": float(corner.flat[0])}.get(bounds_as, corner)
        case "start", _:
            return rng.uniform(lower, upper)
        case "seed", _:
            return draw_seed(rng)
        case "budget", _:
            return budget_left(objective)
        case "rng", _:
            return rng
    return objective if role == "objective" else getattr(objective, role)


def _apply(function: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    """Call the function with arguments by name, also for its positional-only parameters."""
    bound = inspect.signature(function).bind_partial()
    named = {name for name, each in bound.signature.parameters.items() if is_named(each)}
    bound.arguments.update({name: value for name, value in arguments.items() if name in named})
    rest = {name: value for name, value in arguments.items() if name not in named}
    return function(*bound.args, **bound.kwargs, **rest)


def _iterate(generator: Any, objective: Objective) -> object:
    """Iterate a solver that yields its progress, and return the last item.

    Return the generator itself if it yields without evaluating, as one that expects values to be sent does.
    """
    item = None
    spent = whole_run(objective).evaluations
    for count, item in enumerate(generator):  # noqa: B007 (the last item is returned)
        if count == _IDLE_YIELDS and whole_run(objective).evaluations == spent:
            return generator
    return item
