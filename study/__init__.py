"""Compare global optimisers on graph-based test functions with known optima.

The names in `__all__` are the whole public interface. They load on first use, so that the
command line answers without importing the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from adapters.contract import Objective, Solver
    from adapters.mcs.api import mcs
    from study.campaign.results import Results, load
    from study.campaign.runner import run
    from study.errors import InputError, StudyError
    from study.formulations.formulation import Formulation
    from study.formulations.problems import problem

__all__ = [
    "Formulation",
    "InputError",
    "Objective",
    "Results",
    "Solver",
    "StudyError",
    "load",
    "mcs",
    "problem",
    "run",
]

_HOMES = {
    "Formulation": "study.formulations.formulation",
    "InputError": "study.errors",
    "Objective": "adapters.contract",
    "Results": "study.campaign.results",
    "Solver": "adapters.contract",
    "StudyError": "study.errors",
    "load": "study.campaign.results",
    "mcs": "adapters.mcs.api",
    "problem": "study.formulations.problems",
    "run": "study.campaign.runner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'study' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
