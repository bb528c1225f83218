"""What the adapters of all libraries share, and the choice of an adapter."""

from __future__ import annotations

import copy
import inspect
import linecache
import math
import random
import re
import traceback
import warnings
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from inspect import Parameter
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator, RandomState

from study_adapters.calling.forms import Form, is_named
from study_adapters.calling.wrapper import budget_left, name_of
from study_adapters.contract import ExplainedError, Objective
from study_adapters.frameworks import ADAPTERS
from study_adapters.libraries.common import draw_seed

#: An initial step size, as a share of the box's width, for the libraries that have no default.
SIGMA = 0.25
BASE_CLASS = "It is a base class without a search of its own. Name one of its subclasses."


class Adapter(Form):
    """Runs `target`, a library's optimiser class or a configured object. Options go to the constructor."""

    #: These libraries expect a function that is finite everywhere, and some leave the box.
    keys: ClassVar[Mapping[str, Any]] = {"restart": True, "clip": True}
    #: The library's import name.
    package: ClassVar[str]
    #: The call in the library's own terms, for the user to read. `{}` stands for the optimiser.
    call: ClassVar[str]
    #: The parameters of a constructor that the adapter fills.
    supplied: ClassVar[tuple[str, ...]] = ("seed",)
    #: The classes that the library's optimisers derive from.
    bases: ClassVar[type | tuple[type, ...]] = ()
    #: Patterns for the modules whose classes cannot be run as they are, each with the reason.
    unusable: ClassVar[Mapping[str, str]] = {}

    def accepts(self) -> bool:
        """Return whether the target is an optimiser. It is known to come from the library."""
        return isinstance(self.kind, type) and issubclass(self.kind, self.bases)

    def refusal(self) -> str:
        """Return the reason why the class cannot be run, or an empty text."""
        modules = self.unusable if self.is_class and not self.options else {}
        return next((modules[each] for each in modules if re.match(each, self.kind.__module__)), "")

    def adds_method(self, name: str) -> bool:
        """Return whether a user's subclass has this method and its parents in the library do not."""
        owners = [parent for parent in getattr(self.kind, "__mro__", ()) if name in vars(parent)]
        return bool(owners) and self.package not in map(_package, owners)

    @abstractmethod
    def search(self, objective: Objective, budget: int, seed: int) -> None:
        """Run the optimiser once, until it stops by itself."""

    def describe(self, optimiser: str) -> str:
        return self.call.format(optimiser)

    def settings_of_object(self) -> dict[str, Any] | None:
        """Return the options that made a configured object, if it is tied to one problem."""
        return None

    @property
    def is_class(self) -> bool:
        return isinstance(self.target, type)

    @property
    def kind(self) -> Any:
        """The target if it is a class or a function, and otherwise its class."""
        return self.target if self.is_class or inspect.isfunction(self.target) else type(self.target)

    def title(self, reference: str) -> str:
        """Return the optimiser's name. An object has the name of its variable, if that is known."""
        if self.kind is self.target:
            return name_of(self.target)
        name = getattr(self.target, "name", name_of(self.target))
        return reference if reference.isidentifier() else str(name)

    def identity(self) -> list[object]:
        return [self.target if self.kind is self.target else self.built(0), self.package]

    def steps(self) -> dict[str, list[Parameter]]:
        """Return the constructor's parameters, with those of its parents that `**kwargs` passes on."""
        found: dict[str, Parameter] = {}
        parents = (
            getattr(self.target, "__mro__", (self.target, object))[:-1] if self.kind is self.target else ()
        )
        for parent in parents:
            own = inspect.signature(parent).parameters.values()
            for each in (each for each in own if is_named(each) and each.name not in found):
                # A subclass may pass a required argument to its parent by itself.
                found[each.name] = each if parent is self.target else each.replace(default=None)
            if not any(each.kind is each.VAR_KEYWORD for each in own):
                break
        return {name_of(self.target): list(found.values())}

    def roles(self) -> Mapping[str, str]:
        return {name: name for name in self.supplied if name not in self.options}

    def takes_any_option(self) -> bool:
        return False  # These libraries ignore a misspelt option.

    def sets(self, name: str) -> bool:
        """Return whether the user has set a parameter: as an option, or in an object to another value."""
        if self.is_class:
            return name in self.options
        parameter = inspect.signature(self.kind).parameters.get(name)
        return parameter is None or getattr(self.target, name) != parameter.default

    def built(self, seed: int, **defaults: Any) -> Any:
        """Return a new optimiser. The class gets those of the seed and the defaults that it takes."""
        if not self.is_class:
            return self.reseeded(copy.deepcopy(self.target), seed)
        taken = self.parameters()
        arguments = {name: value for name, value in {"seed": seed, **defaults}.items() if name in taken}
        optimiser = self.target(**arguments | copy.deepcopy(self.options))
        return optimiser if "seed" in taken else self.reseeded(optimiser, seed)

    def reseeded(self, optimiser: Any, seed: int) -> Any:
        """Seed the generators in the optimiser and in its parts, and return it."""
        parts, seen = [optimiser], set()
        while parts:
            part = parts.pop()
            if isinstance(part, RandomState | random.Random):
                part.seed(seed)
            elif isinstance(part, Generator):
                bits: Any = part.bit_generator
                bits.__setstate__(type(bits)(seed).__getstate__())
            elif id(part) not in seen and self.package in map(_package, type(part).__mro__):
                seen.add(id(part))
                parts += self._parts(part, seed)
        return optimiser

    def _parts(self, part: Any, seed: int) -> list[Any]:
        return list(getattr(part, "__dict__", {}).values())

    def minimize(self, objective: Objective, rng: Generator) -> None:
        objective._evidence.wants_points = False  # The library is told the box, so it cannot expect another.
        seed = draw_seed(rng)
        random.seed(seed)  # Some optimisers of each library use the global generators.
        np.random.seed(seed)
        usual, spare = np.random.default_rng, np.random.SeedSequence(seed)
        # Others, such as pymoo's PatternSearch, make a generator without a seed, and would not repeat.
        np.random.default_rng = lambda seed=None: usual(spare.spawn(1)[0] if seed is None else seed)
        try:
            with warnings.catch_warnings(action="ignore"):
                self.search(objective, budget_left(objective), seed)
        except (AssertionError, TypeError, ValueError) as error:
            if cause := _cause(error, self.package):
                raise ExplainedError(f"{name_of(self.target)} {cause}") from error
            raise
        finally:
            np.random.default_rng = usual


def adapter_for(target: Any, options: dict[str, Any], declared: dict[str, Any]) -> Adapter | None:
    """Return the adapter for a library's optimiser, or for a user's subclass of one. Else return None."""
    parents = (target if isinstance(target, type) else type(target)).__mro__
    homes = [target] if inspect.isfunction(target) else parents
    for package in filter(ADAPTERS.__contains__, dict.fromkeys(map(_package, homes))):
        module, _, name = ADAPTERS[package].partition(":")
        kind = getattr(import_module(f"study_adapters.frameworks.{module}"), name)
        if (adapter := kind(target, options, {"libraries": (package,)} | declared)).accepts():
            if adapter.kind is not target and (settings := adapter.settings_of_object()) is not None:
                return replace(adapter, target=adapter.kind, options=settings | options)
            return adapter
    return None


def iterations_within(budget: int, done: int, spent: int) -> int:
    """Return how many iterations the budget allows in all, if the `done` so far cost `spent` evaluations.

    Many methods shrink their steps by the share of the iterations that has passed. With this total, that
    share is the share of the budget that is spent.
    """
    return max(math.ceil(budget * done / max(spent, 1)), done + 1)


def _package(thing: Any) -> str:
    return str(thing.__module__).partition(".")[0]


def _cause(error: Exception, package: str) -> str:
    """Return the cause of an error in the library's code if its own text does not name it, or else ""."""
    frame, number = [*traceback.walk_tb(error.__traceback__)][-1]
    if not str(frame.f_globals.get("__name__")).startswith(f"{package}."):
        return ""
    line = linecache.getline(frame.f_code.co_filename, number).strip()
    if "NoneType" in str(error) or not str(error):
        for name in re.findall(r"self\.([a-z]\w*)", line):
            if getattr(frame.f_locals.get("self"), name, 0) is None:
                return f"has no value for '{name}', and {package} has no default. Set it under options."
    if "only 0-dimensional arrays" in f"{error} {error.__cause__}":
        return f"uses an array as a number in `{line}`. For an array of one number, install NumPy below 2.4."
    return "" if str(error) else f"refuses these options or this dimension, because `{line}` fails."
