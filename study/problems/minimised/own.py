"""The user's own functions as a source of problems. A store holds their names and bounds, but no code."""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterable
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from reprlib import repr as shortened
from typing import TYPE_CHECKING, Any

import numpy as np

from study import identity
from study.errors import InputError
from study.problems.minimised.box import Box
from study.problems.minimised.function import Function
from study.problems.minimised.source import MinimisedSource, Repetition, described
from study.problems.protocol import BuiltFunction, Description, Request, Vector
from study.problems.sources import OWN_SOURCE
from study.usercode.code import Code
from study.usercode.loading import load
from study.usercode.shipping import code_of, pack, source_hash
from study_adapters.contract import ExplainedError
from study_reports.privacy import without_folders

if TYPE_CHECKING:
    from study_reports.data.dataset import Glossary


class OwnFunction:
    """A `Function` with its name and its code, which can be sent to a worker."""

    def __init__(
        self, function: Function, name: str, code: Code, reference: str = "", index: int = 0
    ) -> None:
        """`reference` is the word that named it, and `index` is its place in what that word stands for."""
        self.function = function
        self.name = name
        self.code = code
        self.reference = reference
        self.dimension = len(function.bounds)
        self._index = index

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def hash(self) -> str:
        function = self.function
        return identity.digest(source_hash(self.code, function.function, function.gradient), function.bounds)

    def value(self, point: Vector) -> float:
        returned = self.code.call(self.function.function, point.copy())
        value = returned if isinstance(returned, float) else self._numbers("function", returned, 1)[0]
        if value == -math.inf:
            raise ExplainedError(f"The function {self.name} returned minus infinity at {_shown(point)}")
        return math.inf if value != value else float(value)

    def gradient(self, point: Vector) -> Vector:
        assert self.function.gradient is not None
        return self._numbers("gradient of", self.code.call(self.function.gradient, point), len(point))

    def _numbers(self, what: str, returned: Any, count: int) -> Vector:
        numbers = np.ravel(returned)
        if numbers.dtype.kind not in "biuf" or len(numbers) != count:
            wanted = "one real number" if count == 1 else f"{count} real numbers"
            raise ExplainedError(f"The {what} {self.name} must return {wanted}, not {shortened(returned)}")
        return numbers.astype(np.float64)

    @cached_property
    def _payload(self) -> bytes:
        # A worker imports a file's function itself, so it may hold objects that cannot be serialised.
        attribute = self.reference.rpartition(":")[2]
        sent = _InModule(self.code.entry, attribute, self._index) if self.reference else self.function
        return pack(sent, self.code, self.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._payload, self.name, self.code)


def _received(payload: bytes, name: str, code: Code) -> OwnFunction:
    return OwnFunction(pickle.loads(payload), name, code)


class _InModule:
    """A reference to a `Function` in a module. Unpickling the reference gives that function."""

    def __init__(self, module: str, attribute: str, index: int) -> None:
        self._place = module, attribute, index

    def __reduce__(self) -> tuple[Any, ...]:
        return _found_in_module, self._place


def _found_in_module(module: str, attribute: str, index: int) -> Function:
    return _listed(attrgetter(attribute)(import_module(module)))[index]


def own_functions(given: Any, base: Path) -> list[OwnFunction]:
    """Return the functions of a `Function`, of a list of them, or of a word such as `fit.py:fit`."""
    if isinstance(given, OwnFunction):
        return [given]
    if isinstance(given, str):
        thing, code = load(given, base)
        functions = _listed(thing)
        reference = without_folders(str(base.absolute() / given) if ".py:" in given else given)
        fallback = given.rpartition(":")[2]
    else:
        functions = _listed(given)
        code = code_of(functions)
        reference = ""
        fallback = "f"
    found = []
    for index, function in enumerate(functions):
        name = function.name or (f"{fallback}{index + 1}" if len(functions) > 1 else fallback)
        found.append(OwnFunction(function, name, code, reference, index))
    return found


def _listed(thing: Any) -> list[Function]:
    functions = list(thing) if isinstance(thing, Iterable) and not isinstance(thing, str) else [thing]
    for each in functions:
        if not isinstance(each, Function):
            name = getattr(each, "__name__", "")
            raise InputError(
                f"{name or shortened(each)} is not a study.Function. Give your function its bounds, as in "
                f"fit = study.Function({name or 'loss'}, bounds=[(0, 5), (-1, 1)]), and name that."
            )
    if not functions:
        raise InputError("The list of functions is empty.")
    return functions


def _shown(point: Vector) -> str:
    return shortened(point.tolist())


class OwnSource(MinimisedSource):
    """Each round is another run on the same functions. A value below a stated optimum is kept."""

    def sample(self, request: Request, repetition: Repetition) -> list[Description]:
        functions: dict[tuple[str, int], OwnFunction] = {}
        for index, entry in enumerate(request.instances):
            with request.at("instances", index):
                found = own_functions(entry, request.base)
            for each in found:
                if functions.setdefault((each.name, each.dimension), each) is not each:
                    raise InputError(f"Two functions are called '{each.name}'. Give each a name of its own.")
        request.check_count(len(functions))
        return [
            described(
                name,
                dimension,
                repetition,
                each.function.optimum,
                source=OWN_SOURCE,
                arguments={"bounds": each.function.bounds},
                id=identity.digest(name, each.hash, repetition),
                stream=identity.digest(name, dimension, repetition),
                certified=False,
                built_in=False,
                code=each,
                reference=each.reference,
            )
            for (name, dimension), each in functions.items()
            if dimension in (request.dimensions or [dimension])
        ]

    def box(self, description: Description) -> Box:
        return Box(description.arguments["bounds"])

    def build(self, description: Description) -> BuiltFunction:
        own = description.code
        box = self.box(description)
        gradient = None if own.function.gradient is None else box.gradient(own.gradient)
        return BuiltFunction(dimension=description.dimension, value=box.value(own.value), gradient=gradient)

    def load_code(self, description: Description, reference: Any, base: Path) -> OwnFunction:
        for each in own_functions(reference, base):
            if (each.name, each.dimension) == (description.instance, description.dimension):
                return each
        raise InputError(f"{reference} has no function {description.title}.")

    def glossary(self) -> Glossary:
        from study_reports.data.dataset import Glossary

        return Glossary(minimised=True, source=OWN_SOURCE)
