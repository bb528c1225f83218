"""Compare global optimisers on graph-based test functions with known optima.

The names in `__all__` are the whole public interface. They load on first use, so that the
command line answers without importing the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from study_reports import __version__ as __version__

if TYPE_CHECKING:
    from study.api.compare import compare as compare
    from study.api.race import race as race
    from study.api.run import run as run
    from study.errors import InputError as InputError
    from study.errors import StudyError as StudyError
    from study.problems.graph.formulations.formulation import Formulation as Formulation
    from study.problems.graph.problem import problem as problem
    from study.problems.minimised.function import Function as Function
    from study.results.results import Results as Results
    from study.results.results import load as load
    from study_adapters.contract import Objective as Objective
    from study_adapters.contract import Solver as Solver
    from study_adapters.mcs.api import mcs as mcs

_HOMES = {
    "Formulation": "study.problems.graph.formulations.formulation",
    "Function": "study.problems.minimised.function",
    "InputError": "study.errors",
    "Objective": "study_adapters.contract",
    "Results": "study.results.results",
    "Solver": "study_adapters.contract",
    "StudyError": "study.errors",
    "compare": "study.api.compare",
    "load": "study.results.results",
    "mcs": "study_adapters.mcs.api",
    "problem": "study.problems.graph.problem",
    "race": "study.api.race",
    "run": "study.api.run",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'study' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
