"""A function, or a class that does not derive from `Solver`, as a solver."""

from __future__ import annotations

import copy
import inspect
import random
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from study_adapters.contract import Objective, Solver
from study_adapters.libraries.common import draw_seed
from study_adapters.outside.signatures import Call

if TYPE_CHECKING:
    from numpy.random import Generator

_DECLARATIONS = ("deterministic", "uses_gradient", "constraint_kinds", "libraries", "skip")
_IDLE_YIELDS = 1000


def declarations(thing: object) -> dict[str, Any]:
    """Return the attributes by which a solver describes itself, such as `solve.deterministic = True`."""
    return {name: getattr(thing, name) for name in _DECLARATIONS if hasattr(thing, name)}


def budget_left(objective: Objective) -> int:
    """Return the budget to tell a solver when it starts or restarts.

    It is at least a tenth of the whole, since many solvers fail if it is smaller than their population.
    """
    return max(objective.budget - objective.evaluations, objective.budget // 10)


@dataclass(frozen=True)
class Wrapper(Solver):
    """A solver that runs another one, and has the same declarations."""

    solver: Solver

    def __post_init__(self) -> None:
        vars(self).update({key: value for key, value in declarations(self.solver).items() if key != "skip"})

    def skip(self, dimension: int) -> str | None:
        return self.solver.skip(dimension)


@dataclass(frozen=True)
class FunctionSolver(Solver):
    """Calls `function` as `call` says. The options are not attributes, so they may have any names."""

    function: Callable[..., object]
    options: dict[str, Any]
    declared: dict[str, Any]
    call: Call = field(default_factory=Call)

    def __post_init__(self) -> None:
        vars(self).update(self.declared)

    def minimize(self, objective: Objective, rng: Generator) -> object:
        if not self.call.filled:
            return self.function(objective, rng, **self.options)
        spent, errors = objective.evaluations, []
        for style in self.call.styles:
            try:
                return self._call_by_name(objective, rng, style)
            except Exception as error:
                if objective.evaluations > spent:
                    self._suggest_numbers(error)
                    raise
                errors.append(error)  # It may want its bounds in another style, and nothing is spent yet.
        raise errors[0]

    def _call_by_name(self, objective: Objective, rng: Generator, style: str) -> object:
        import numpy as np

        # Most solvers of this kind draw from the global generators.
        random.seed(draw_seed(rng))
        np.random.seed(draw_seed(rng))
        arguments = copy.deepcopy(self.options)
        arguments |= {name: _argument(role, style, objective, rng) for name, role in self.call.filled.items()}
        if self.call.method:
            later = inspect.signature(getattr(self.function, self.call.method)).parameters
            instance, unused = _apply(self.function, arguments, later)
            arguments = {name: value for name, value in arguments.items() if name in later or name in unused}
            result = _apply(getattr(instance, self.call.method), arguments)[0]
        else:
            result = _apply(self.function, arguments)[0]
        return _exhausted(result, objective) if inspect.isgenerator(result) else result

    def _suggest_numbers(self, error: Exception) -> None:
        names = [name for name, role in self.call.filled.items() if role in ("bounds", "lower", "upper")]
        if names and re.search("truth value of an array|with a sequence|to Python scalars", str(error)):
            error.add_note(f"If it needs numbers for {' and '.join(names)}, give them as options.")


def _argument(role: str, style: str, objective: Objective, rng: Generator) -> Any:
    """Return the value for a parameter with this role. `style` is the form of the bounds."""
    import numpy as np

    lower, upper = objective.lower.copy(), objective.upper.copy()
    match role, style:
        case "bounds", "array":
            return np.column_stack([lower, upper])
        case "bounds", "list":
            return list(zip(lower.tolist(), upper.tolist(), strict=True))
        case "bounds", "scipy":
            return objective.bounds
        case "bounds", _:
            return (float(lower[0]), float(upper[0])) if style == "number" else (lower, upper)
        case "lower" | "upper", _:
            corner = lower if role == "lower" else upper
            return {"list": corner.tolist(), "number": float(corner[0])}.get(style, corner)
        case "start", _:
            return rng.uniform(lower, upper)
        case "seed", _:
            return draw_seed(rng)
        case "budget", _:
            return budget_left(objective)
        case "rng", _:
            return rng
    return objective if role == "objective" else getattr(objective, role)


def _apply(
    function: Callable[..., Any], arguments: dict[str, Any], reserved: Any = ()
) -> tuple[Any, set[str]]:
    """Call with the arguments that the function takes. Return the result, and the names that were left.

    A `**kwargs` parameter takes all others but those in `reserved`.
    """
    bound = inspect.signature(function).bind_partial()
    parameters = bound.signature.parameters
    bound.arguments.update({name: value for name, value in arguments.items() if name in parameters})
    rest = {name: value for name, value in arguments.items() if name not in parameters}
    if any(each.kind is each.VAR_KEYWORD for each in parameters.values()):
        extra = {name: value for name, value in rest.items() if name not in reserved}
        return function(*bound.args, **bound.kwargs, **extra), set()
    return function(*bound.args, **bound.kwargs), set(rest)


def _exhausted(generator: Any, objective: Objective) -> object:
    """Iterate a solver that yields its progress, and return the last item.

    Return the generator itself if it yields without evaluating, as one that expects values to be sent does.
    """
    item, spent = None, objective.evaluations
    for count, item in enumerate(generator):  # noqa: B007 (the last item is returned)
        if count == _IDLE_YIELDS and objective.evaluations == spent:
            return generator
    return item
