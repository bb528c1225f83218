"""The objective that a solver calls. It counts evaluations, records improvements and ends the run."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy import ascontiguousarray, float64
from numpy.typing import ArrayLike, NDArray

from study.execution.jobs import Status
from study.execution.shared_progress import (
    CLOSED,
    ENDED,
    EVALUATIONS,
    GRADIENTS,
    NOT_NUMBERS,
    OUTSIDE,
    RETURNED,
    STARTED,
    VERDICT,
    VERDICTS,
    Recorder,
)
from study.execution.worker.logbook import Logbook
from study.problems.protocol import BuiltFunction, in_box, snapped
from study_adapters.contract import ONE_PROCESS, BaseObjective, StopRun
from study_adapters.evidence import Evidence

#: The step of a finite difference. It balances the errors of rounding and of truncation.
_STEP = math.sqrt(np.finfo(float64).eps)


class CountedObjective(BaseObjective):
    """The negated function. It raises `StopRun` as soon as the budget is spent or the target is met."""

    def __init__(
        self,
        function: BuiltFunction,
        recorder: Recorder,
        budget: int,
        gradient_cost: int,
        target: float = math.inf,
    ) -> None:
        self.dimension = function.dimension
        self.lower = np.zeros(self.dimension)
        self.upper = np.ones(self.dimension)
        self.budget = self._budget = budget
        self.constraints_bind = False
        self._shape = (self.dimension,)
        self._function = function
        self._value = function.value
        self._gradient_cost = gradient_cost
        self._target = target
        self._best = -math.inf
        self._recorder = recorder
        self._words = recorder.words
        self._lock = threading.RLock()  # A solver may evaluate from several threads.
        self._forked = False
        self._evidence = Evidence(self.dimension)
        self._logbook = Logbook()
        #: The latest single point, as bytes, and its value. They are noted only for finite differences.
        self._latest: tuple[bytes, float] | None = None
        self._next_sample = 1  # Never beyond the budget, so that one test on the hot path serves both.
        self._words[STARTED] = time.monotonic_ns()

    @property
    def evaluations(self) -> int:
        return self._words[EVALUATIONS]

    @cached_property
    def constraints(self) -> list[Any]:  # type: ignore[override]
        """The problem's constraints. They are built on first use, since SciPy is slow to import."""
        return self._function.constraints()

    @property
    def stopped(self) -> bool:
        return bool(self._words[CLOSED])

    def __call__(self, x: ArrayLike) -> Any:
        point = ascontiguousarray(x, float64)
        lock = self._lock
        lock.acquire()  # Measurably cheaper than `with` on this, the hot path.
        try:
            words = self._words
            if words[CLOSED]:
                self._refuse()
            if point.shape != self._shape:
                return self._batch(point)
            value = self._value(point)
            count = words[EVALUATIONS] = words[EVALUATIONS] + 1
            if not value <= self._best:  # Also true of NaN, which keeps the usual path to one test.
                value = self._consider(point, value, count)
            if count >= self._next_sample:
                self._sample([-value])
            return -value
        finally:
            lock.release()

    def gradient(self, x: ArrayLike) -> NDArray[np.float64]:
        point = ascontiguousarray(x, float64)
        with self._lock:
            if self._words[CLOSED]:
                self._refuse()
            if point.shape != self._shape:
                raise ValueError(f"The gradient takes one point of shape {self._shape}, not {point.shape}.")
            self._words[GRADIENTS] += 1
            if self._function.gradient is None:
                return self._differences(point)
            self._words[EVALUATIONS] = min(self.evaluations + self._gradient_cost, self._budget)
            if self.evaluations == self._budget:
                self._stop("budget")
            if not in_box(point := snapped(point)):
                self._reject(point)
                return np.full(self.dimension, np.nan)
            return -self._function.gradient(point)

    def log(self, **values: float) -> None:
        with self._lock:
            self._logbook.add(self.evaluations, values)

    def _differences(self, point: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the gradient by forward differences. Their evaluations count and score like any others."""
        if self._latest is None:
            self._value = self._noting_value
        latest, value = self._latest or (b"", 0.0)
        # A solver has usually just evaluated the point, and must not pay for that twice.
        here = -value if latest == point.tobytes() and value == value else self(point)
        if here == math.inf:
            return np.full(self.dimension, np.nan)
        moved = np.where(point + _STEP <= 1, point + _STEP, point - _STEP)
        values = []
        for variables in np.array_split(np.arange(self.dimension), 1 + self.dimension // 200):  # For memory.
            probes = np.tile(point, (len(variables), 1))
            probes[np.arange(len(variables)), variables] = moved[variables]
            values.append(self._batch(probes))
        return (np.concatenate(values) - here) / (moved - point)

    def _noting_value(self, point: NDArray[np.float64]) -> float:
        value = self._function.value(point)
        self._latest = point.tobytes(), value
        return value

    def _batch(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        if points.shape[1:] != self._shape:
            self._refuse_shape(points.shape)
        if self._function.values is None:
            return np.array([self(point) for point in points], float64)
        spent = self.evaluations
        points = points[: self._budget - spent]
        values = self._function.values(points)
        for row in np.flatnonzero(~(values <= self._best)).tolist():
            count = self._words[EVALUATIONS] = spent + row + 1
            values[row] = self._consider(points[row], values[row], count)
        self._words[EVALUATIONS] = spent + len(points)
        if self.evaluations >= self._next_sample:
            self._sample(-values, points)
        return -values

    def _sample(self, values: Any, batch: NDArray[np.float64] | None = None) -> None:
        """End the run if the budget is spent. Otherwise keep a sample of these values for `_symptoms`."""
        if self.evaluations >= self._budget:
            self._stop("budget")
        self._next_sample = min(self._evidence.sample(self.evaluations, values, batch), self._budget)

    def _symptoms(self) -> Iterator[str]:
        """Yield the symptoms of common mistakes that the finished run shows."""
        values = self._function.values
        evaluate = None if self.constraints_bind or values is None else lambda points: -values(points)
        return self._evidence.symptoms(evaluate, -self._best)

    def _consider(self, point: NDArray[np.float64], value: float, count: int) -> float:
        """Score a point that may be the best so far, or outside the box. Return its true value."""
        if value != value:
            point = snapped(point)
            value = self._value(point)
            if value != value:
                self._reject(point)
                return -math.inf
        if value > self._best:
            self._score(point, value, count)
        return value

    def _reject(self, point: NDArray[np.float64]) -> None:
        """Count a point that has no value, by its cause."""
        low, high = point.min(), point.max()  # Both are NaN if any coordinate is.
        self._words[OUTSIDE if low < 0 or high > 1 else NOT_NUMBERS] += 1

    def _score(self, point: NDArray[np.float64], value: float, count: int) -> None:
        self._best = value
        self._recorder.improve(count, value, point)
        if value >= self._target:
            self._stop("optimum")

    def _stop(self, verdict: Status) -> NoReturn:
        self._words[VERDICT] = VERDICTS.index(verdict)
        self._words[ENDED] = time.monotonic_ns()
        self._words[CLOSED] = 1
        raise StopRun

    def _refuse(self) -> NoReturn:
        if self._forked:
            raise RuntimeError(ONE_PROCESS)
        raise StopRun

    def _finish(self) -> None:
        """End the run, so that a thread which the solver left behind cannot write into the next one."""
        with self._lock:
            now = self._words[RETURNED] = time.monotonic_ns()
            self._words[ENDED] = self._words[ENDED] or now
            self._detach()

    def _disown(self) -> None:
        """Refuse evaluations in a forked child, which would otherwise race with those of its parent."""
        self._forked = True
        self._lock = threading.RLock()
        self._detach()

    def _detach(self) -> None:
        """Replace the shared counters by a private copy, in which the run is closed."""
        self._words = memoryview(bytearray(self._words)).cast("q")
        self._words[CLOSED] = 1
