"""Observe, inside the worker, what a solver does with the objective."""

import hashlib
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from study.execution.jobs import Outcome
from study.problems.protocol import Vector, in_box, snapped
from study.solvers.checking.cases import Case
from study.usercode.failures import explain
from study_adapters.calling.wrapper import declarations
from study_adapters.contract import BaseObjective, ExplainedError, Solver, StopRun
from study_adapters.outside.callbacks import Lost, lost_in_callbacks

#: A library may finish its generation after the stop. So many further calls show that it will not stop.
_CALLS_AFTER_STOP = 1000
#: A run with a limit also ends after this much processor time from its first evaluation.
_SECONDS = 2
_OUR_CALLERS = ("study.", "study_adapters.calling", "study_adapters.outside")


@dataclass
class Observation:
    """What one run did."""

    case: Case
    outcome: Outcome = field(default_factory=lambda: Outcome("error"))
    #: The points that it passed to the objective, and the shapes in which it passed them.
    points: list[Vector] = field(default_factory=list)
    shapes: set[tuple[int, ...]] = field(default_factory=set)
    #: Whether it has read a member of IOHexperimenter's or COCO's problem.
    reads_platform: bool = False
    error: str = ""
    traceback: str = ""
    #: False if its process ended first.
    returned: bool = False
    #: Whether it went on after the end of the run, how often it called again, and whether from compiled code.
    swallowed_stop: bool = False
    calls_after_stop: int = 0
    stop_lost_in_callback: bool = False

    @property
    def evaluated(self) -> bool:
        """Whether it evaluated a point. A solver that was too slow to tell is taken to do so."""
        return bool(self.outcome.evaluations) or self.outcome.status == "timeout"

    @property
    def works(self) -> bool:
        return self.evaluated and (self.swallowed_stop or not self.error)

    @property
    def history(self) -> str:
        """A hash of its points, in order."""
        return hashlib.sha256(np.array(self.points).tobytes()).hexdigest()

    @property
    def outside(self) -> list[Vector]:
        """The points that lay outside the box, or had a NaN."""
        return [point for point in self.points if not in_box(snapped(point))]


@dataclass(frozen=True)
class Observed(Solver):
    """Runs the solver, and writes an `Observation` to `file`, where it outlives the worker."""

    solver: Solver
    case: Case
    file: Path
    #: If this is not 0, the run ends after so many evaluations, long before the budget that it is told.
    limit: int = 0

    def __post_init__(self) -> None:
        vars(self).update(declarations(self.solver))

    def minimize(self, objective: Any, rng: np.random.Generator) -> object:
        seen = Observation(self.case)
        sys.breakpointhook = lambda *_, **__: None

        def save() -> None:
            seen.reads_platform = objective._evidence.reads_platform
            seen.stop_lost_in_callback = lost.stops > 0
            self.file.write_bytes(pickle.dumps(seen))

        with lost_in_callbacks(lambda text: None) as lost:
            spy = _Spy(objective, seen, self.limit, save)
            came_back = False
            error = None
            try:
                return self.solver.minimize(spy, rng)
            except StopRun:
                came_back = True
                raise
            except BaseException as raised:
                error = raised
                return None
            finally:
                seen.returned = True
                seen.swallowed_stop = objective.stopped and not (came_back or spy.has_obeyed(lost))
                if error := lost.first_error or error:
                    seen.error = explain(error)
                    seen.traceback = _traceback(error)
                save()


class _Spy(BaseObjective):
    """Passes every call on to the real objective, and notes it."""

    def __init__(self, objective: Any, seen: Observation, limit: int, save: Callable[[], None]) -> None:
        self._real = objective
        self._evidence = objective._evidence
        self.dimension = objective.dimension
        self.budget = objective.budget
        self.lower = objective.lower
        self.upper = objective.upper
        self.constraints = objective.constraints
        self.constraints_bind = objective.constraints_bind
        self._seen = seen
        self._limit = limit
        self._save = save
        self._deadline = 0.0
        self._asked_after_stop = False

    @property
    def evaluations(self) -> int:
        return self._real.evaluations

    @property
    def stopped(self) -> bool:
        self._asked_after_stop |= self._real.stopped
        return self._real.stopped

    def has_obeyed(self, lost: Lost) -> bool:
        """Return whether it asked for the stop, or is compiled code that made no further call."""
        return self._asked_after_stop or (lost.stops == 1 and not self._seen.calls_after_stop)

    def __call__(self, x: ArrayLike) -> Any:
        with self._real._lock:
            self._before_call()
            given = np.array(x, np.float64, ndmin=1)
            if given.ndim <= 2 and given.shape[-1] == self.dimension and not self._real.stopped:
                self._seen.shapes.add(given.shape)
                self._seen.points.extend(np.atleast_2d(given)[: self.budget - self.evaluations])
            return self._real(x)

    def gradient(self, x: ArrayLike) -> Vector:
        with self._real._lock:
            self._before_call()
            return self._real.gradient(x)

    def log(self, **values: float) -> None:
        self._real.log(**values)

    def _before_call(self) -> None:
        """End the run at its limit, and the process if the solver does not stop."""
        self._deadline = self._deadline or time.process_time() + _SECONDS
        if self._real.stopped:
            self._seen.calls_after_stop += 1
            if self._seen.calls_after_stop == _CALLS_AFTER_STOP:
                self._seen.swallowed_stop = True
                self._save()
                os._exit(0)
        elif self._limit and (self.evaluations >= self._limit or time.process_time() > self._deadline):
            self._save()
            self._real._stop("budget")


def _traceback(error: BaseException) -> str:
    """Return the traceback, from the solver's first frame on."""
    if isinstance(error, ExplainedError):
        return ""
    step = error.__traceback__
    while step and step.tb_frame.f_globals.get("__name__", "").startswith(_OUR_CALLERS):
        step = step.tb_next
    return "".join(traceback.format_exception(type(error), error, step))
