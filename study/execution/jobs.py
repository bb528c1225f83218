"""The job that is sent to a worker, and the outcome that it returns."""

import math
import zlib
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Status = Literal["optimum", "budget", "converged", "timeout", "error", "crashed", "skipped"]
#: The file in a worker's temporary folder in which it notes the files that the user's code reads.
JOURNAL = "journal"

IMPROVEMENT = np.dtype([("evaluations", "<i8"), ("best", "<f8")])


class Job(NamedTuple):
    """The settings of one run, and the pickled problem and solver that a worker process needs for it."""

    entropy: int
    dimension: int
    budget: int
    gradient_cost: int
    #: The value at which the run stops; infinite if it goes on past the optimum.
    target: float
    has_user_code: bool = True
    time_limit: float | None = None
    memory_limit: int | None = None
    key: str = ""
    problem_id: str = ""
    solver_id: str = ""
    #: The name of the problem's source, whose libraries a new worker loads first.
    source: str = ""
    #: After so many seconds without an evaluation, the progress names the run.
    patience: float = math.inf
    #: Pickles of a callable that returns the `BuiltFunction`, and of the solver. Each is left empty when the
    #: worker already holds it.
    problem: bytes = b""
    solver: bytes = b""


@dataclass
class Outcome:
    """The result of one run, as it is stored. Values are maximised."""

    status: Status
    message: str = ""
    evaluations: int = 0
    seconds: float = 0.0
    gradients: int = 0
    #: The least violation of any point; None without binding constraints.
    violation: float | None = None
    #: How many points lay outside the box, and how many had a NaN.
    outside: int = 0
    not_numbers: int = 0
    #: The names of the symptoms of common mistakes.
    symptoms: tuple[str, ...] = ()
    #: None if nothing scored, and `point` is then empty.
    best: float | None = None
    point: bytes = b""
    improvements: int = 0
    trace: bytes = b""
    decoded_value: float | None = None
    decoded_vertices: tuple[int, ...] = ()
    #: JSON: the pairs (evaluations, value) of each name that the solver logged, or else an empty text.
    logged: str = ""
    #: JSON: the machine and the versions of the libraries.
    environment: str = "{}"
    #: A hash of each file of the user's that the run depends on.
    files: dict[str, str] = field(default_factory=dict)
    #: Where those files lie. This is for the cache folder of the user's machine, and is never stored.
    places: dict[str, Any] = field(default_factory=dict)
    #: The notes on files of a worker that was killed, for the worker that completes the outcome.
    journal: bytes = b""
    output: str = ""


class Listener(Protocol):
    """What an executor tells its caller. Only `stalled` may be called from another thread."""

    def finished(self, key: str, outcome: Outcome) -> None:
        """Take the outcome of a run."""

    def stalled(self, key: str, seconds: float) -> None:
        """Note that a run has evaluated nothing for this long."""

    def note_workers(self, count: int) -> None:
        """Note how many runs are executed at once."""


def unpack_trace(trace: bytes) -> NDArray[np.void]:
    return np.frombuffer(zlib.decompress(trace) if trace else b"", IMPROVEMENT)


def unpack_point(point: bytes) -> NDArray[np.float64]:
    return np.frombuffer(point, "<f8").copy()
