"""What the solvers that wrap a user's code share. This module does not import NumPy."""

from typing import Any

from study_adapters.contract import Objective

_DECLARATIONS = ("deterministic", "uses_gradient", "constraint_kinds", "libraries", "skip")


def declarations(thing: object) -> dict[str, Any]:
    """Return the attributes by which a solver describes itself, such as `solve.deterministic = True`."""
    return {name: getattr(thing, name) for name in _DECLARATIONS if hasattr(thing, name)}


def name_of(thing: object) -> str:
    """Return the name of a function or class, or of an object's class."""
    return getattr(thing, "__name__", type(thing).__name__)


def whole_run(objective: Objective) -> Objective:
    """Return the objective that counts the whole run, of which a solver may see a view."""
    return getattr(objective, "_objective", objective)


def budget_left(objective: Objective) -> int:
    """Return the budget to tell a solver when it starts or restarts.

    It is at least a tenth of the whole, since many solvers fail if it is smaller than their population.
    """
    run = whole_run(objective)
    return max(run.budget - run.evaluations, run.budget // 10)
