"""The members that IOHexperimenter's and COCO's problems offer a solver, apart from the optimum."""

from __future__ import annotations

import math
import sys
from enum import Enum
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from study_adapters.contract import BaseObjective, Objective

#: The keys for a solver that is written for these platforms. Their functions are finite outside the box.
KEYS = {"box": (-5.0, 5.0), "clip": True}
_REVEALING = {
    *("optimum", "log_info", "final_target", "final_target_fvalue1", "best_parameter", "_best_parameter"),
    *("current_internal", "current_best_internal", "y_unconstrained", "y_unconstrained_best"),
}
_OptimizationType = Enum("_OptimizationType", {"MIN": 0, "MAX": 1})


def _refuse(owner: str, name: str) -> NoReturn:
    if name in _REVEALING:
        raise AttributeError(
            f"'{name}' is not offered, because it would reveal the optimum, which a solver cannot know on a "
            "real problem. Test state.final_target_found or nothing: the run ends by itself at the optimum."
        )
    raise AttributeError(f"The {owner} has no attribute '{name}'")


class _Record(SimpleNamespace):
    def __getattr__(self, name: str) -> NoReturn:
        _refuse("problem's state or record", name)


class _State(_Record):
    """IOHexperimenter's `state`. It stays up to date when a solver keeps a reference to it."""

    #: The run ends at the optimum, so a solver never sees these become true.
    final_target_found = optimum_found = False

    evaluations = property(lambda self: self._problem.evaluations)
    current = property(lambda self: _solution(*self._problem._visits.latest))
    current_best = property(lambda self: _solution(*self._problem._visits.best))
    has_improved = property(lambda self: self._problem._visits.latest is self._problem._visits.best)


def _solution(x: bytes, y: float) -> _Record:
    return _Record(x=np.frombuffer(x).copy(), y=y)


class Visits:
    """The latest point that a solver has evaluated, and the best one. Each is a pair with its value.

    A point is kept as bytes, which is the cheapest copy. The solver may go on to change its array.
    """

    def __init__(self, dimension: int) -> None:
        self._none = np.full(dimension, np.nan).tobytes(), math.inf
        self.clear()

    def clear(self) -> None:
        self.latest = self.best = self._none

    def add(self, points: NDArray[np.float64], values: Any) -> None:
        """Take note of a call with a point or a batch."""
        if points.ndim < 2:
            self.latest = best = points.tobytes(), values
        elif len(values):
            self.latest = points[-1].tobytes(), float(values[-1])
            row = int(values.argmin())
            best = self.latest if row == len(values) - 1 else (points[row].tobytes(), float(values[row]))
        else:
            return
        if best[1] < self.best[1]:
            self.best = best


class PlatformProblem(BaseObjective):
    """An objective with the members of both platforms. Reading one is noted in the run's evidence."""

    _objective: Objective

    def __init__(self) -> None:
        self._start = 0
        self._visits = Visits(self.dimension)
        self._proposals = 0
        self._constants = {
            "lower_bounds": self.lower.copy(),
            "upper_bounds": self.upper.copy(),
            "number_of_variables": self.dimension,
            "number_of_objectives": 1,
            **dict.fromkeys(["number_of_integer_variables", "number_of_constraints"], 0),
            **dict.fromkeys(["evaluations_constraints", "index"], 0),
            **dict.fromkeys(["id_function", "id_instance"], 1),
            **dict.fromkeys(["id", "name", "info"], self.__name__),
            "final_target_hit": False,
            "state": _State(_problem=self),
        }

    @property
    def evaluations(self) -> int:
        return self._objective.evaluations - self._start

    @cached_property
    def bounds(self) -> Any:  # Solvers for IOHexperimenter read it in their inner loop.
        return super().bounds

    def log(self, **values: float) -> None:
        self._objective.log(**values)

    def reset(self) -> None:
        """Start the count and the best point anew. The evaluations that were spent remain spent."""
        self._start = self._objective.evaluations
        self._visits.clear()

    def _proposal(self, restart_number: int | None = None) -> NDArray[np.float64]:
        """Return COCO's next start: first the centre, and then the mean of two uniform points."""
        if restart_number is None:
            restart_number, self._proposals = self._proposals, self._proposals + 1
        if restart_number == 0:
            return (self.lower + self.upper) / 2
        return np.random.uniform(self.lower, self.upper, (2, self.dimension)).mean(axis=0)

    def __getattr__(self, name: str) -> Any:
        match name:
            case "meta_data":
                # A solver compares this with ioh's own constant, if it has imported ioh.
                kind = getattr(sys.modules.get("ioh"), "OptimizationType", _OptimizationType).MIN
                names = {"name": self.__name__, "problem_id": 1, "instance": 1}
                value: Any = _Record(n_variables=self.dimension, optimization_type=kind, **names)
                vars(self)[name] = value
            case "initial_solution":
                # A solver that we restart must not repeat its search, so it then gets a new start.
                value = self._proposal(self._start)
            case "initial_solution_proposal":
                value = self._proposal
            case "best_observed_fvalue1":
                value = min(self._visits.best[1], sys.float_info.max)
            case _ if name in vars(self).get("_constants", ()):
                value = vars(self)[name] = self._constants[name]
            case _:
                _refuse("objective", name)
        if name != "name":  # Solvers of any kind print a name.
            self._evidence.reads_platform = True
        return value
