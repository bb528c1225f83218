"""A run's progress, in memory that the worker shares with its supervisor, so it outlives a kill.

The layout is a header of 64-bit words, two slots for the best point, and the trace. An improvement
fills the spare slot and a new trace row, and then commits both by writing one word. So a worker that
dies at any moment leaves a point and a value that belong together.
"""

import mmap
import os
import struct
import tempfile
import time
import zlib

import numpy as np
from numpy.typing import NDArray

from study.execution.jobs import IMPROVEMENT, Outcome, Status

# The words of the header begin with counts. OUTSIDE counts the points outside the box, and NOT_NUMBERS those
# that had a NaN or whose value was NaN.
EVALUATIONS, GRADIENTS, IMPROVEMENTS, OUTSIDE, NOT_NUMBERS = range(5)
# These are times in monotonic nanoseconds, or 0 if the event has not happened yet.
STARTED, ENDED, RETURNED = range(5, 8)
# The worker or the supervisor sets CLOSED when no more evaluations are allowed. VERDICT is an index into
# VERDICTS. VIOLATION is the least violation of a constraint, as the inverted bits of a float, or 0 for none.
CLOSED, VERDICT, VIOLATION = range(8, 11)
VERDICTS: tuple[Status | None, ...] = (None, "budget", "optimum")
_HEADER = struct.Struct("11q")
_ROW = struct.Struct("<qd")
_FIRST_ROWS = 512
_SLOW_START = (
    "No evaluation was made. Compiling the solver's own code, as numba does, is timed: compile it at "
    "import, or raise time_limit."
)


class SharedProgress:
    """The shared file, which the worker and the supervisor both read."""

    def __init__(self, descriptor: int | None = None) -> None:
        self.descriptor = _nameless_file() if descriptor is None else descriptor

    def reset(self) -> None:
        os.pwrite(self.descriptor, bytes(_HEADER.size), 0)

    def words(self) -> tuple[int, ...]:
        """Return a copy of the header's words."""
        return _HEADER.unpack(os.pread(self.descriptor, _HEADER.size, 0))

    def halt(self) -> None:
        """Make the objective end the run at its next call."""
        os.pwrite(self.descriptor, struct.pack("q", 1), 8 * CLOSED)

    def outcome(self, dimension: int, status: Status, message: str = "") -> Outcome:
        """Return the run so far. If the objective or the time limit ended it, that overrides `status`."""
        words = self.words()
        status = VERDICTS[words[VERDICT]] or ("timeout" if words[CLOSED] else status)
        notes = [message] if message else []
        if status == "timeout":
            notes.insert(0, "The time limit was reached.")
            notes += [] if words[EVALUATIONS] else [_SLOW_START]
        if words[OUTSIDE]:
            notes.append(f"{words[OUTSIDE]} points were outside the box.")
        if words[NOT_NUMBERS]:
            notes.append(f"{words[NOT_NUMBERS]} points had NaN as a coordinate or as their value.")
        violation = np.int64(~words[VIOLATION]).view(np.float64).item() if words[VIOLATION] else None
        if violation is not None and not words[IMPROVEMENTS]:
            notes.append(f"No point was feasible; the least violation was {violation:.3g}.")
        outcome = Outcome(
            status,
            " ".join(notes),
            evaluations=words[EVALUATIONS],
            gradients=words[GRADIENTS],
            improvements=words[IMPROVEMENTS],
            violation=violation,
            outside=words[OUTSIDE],
            not_numbers=words[NOT_NUMBERS],
        )
        if words[STARTED]:
            outcome.seconds = ((words[ENDED] or time.monotonic_ns()) - words[STARTED]) / 1e9
        if words[IMPROVEMENTS]:
            slot = 8 * dimension
            rows = os.pread(self.descriptor, _ROW.size * words[IMPROVEMENTS], _HEADER.size + 2 * slot)
            outcome.point = os.pread(self.descriptor, slot, _HEADER.size + words[IMPROVEMENTS] % 2 * slot)
            outcome.best = float(np.frombuffer(rows, IMPROVEMENT)["best"][-1])
            outcome.trace = zlib.compress(rows, 1)
        return outcome

    def close(self) -> None:
        os.close(self.descriptor)


class Recorder:
    """Writes a run's progress from the worker, without system calls."""

    def __init__(self, progress: SharedProgress, dimension: int) -> None:
        self._descriptor = progress.descriptor
        self._dimension = dimension
        self._trace_start = _HEADER.size + 16 * dimension
        self._map(_FIRST_ROWS)
        self.words = memoryview(self._memory)[: _HEADER.size].cast("q")

    def improve(self, evaluations: int, value: float, point: NDArray[np.float64]) -> None:
        """Record a new best point and its value."""
        row = self.words[IMPROVEMENTS]
        if row == self._rows:
            self._map(2 * row)
        self._slots[(row + 1) % 2][:] = point
        _ROW.pack_into(self._memory, self._trace_start + _ROW.size * row, evaluations, value)
        self.words[IMPROVEMENTS] = row + 1

    def note_violation(self, violation: float) -> None:
        """Record the least violation so far. Its bits are inverted, so that the word 0 can stand for none."""
        self.words[VIOLATION] = ~np.float64(violation).view(np.int64).item()

    def _map(self, rows: int) -> None:
        size = self._trace_start + _ROW.size * rows
        os.ftruncate(self._descriptor, size)
        self._rows = rows
        self._memory = mmap.mmap(self._descriptor, size)
        self._slots = tuple(
            np.frombuffer(self._memory, "<f8", 2 * self._dimension, _HEADER.size).reshape(2, -1)
        )


def _nameless_file() -> int:
    if hasattr(os, "memfd_create"):
        return os.memfd_create("study-progress")
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())
