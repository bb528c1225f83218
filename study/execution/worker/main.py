"""The process that runs solvers, one job after another."""

import copy
import faulthandler
import gc
import math
import os
import pickle
import random
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from study.execution.jobs import JOURNAL, Job, Outcome, Status, unpack_point
from study.execution.shared_progress import CLOSED, Recorder, SharedProgress
from study.execution.worker import environment
from study.execution.worker.constrained_objective import ConstrainedObjective
from study.execution.worker.file_watch import FileWatch
from study.execution.worker.objective import CountedObjective
from study.execution.worker.process_state import ProcessState
from study.problems.protocol import BuiltFunction
from study.problems.sources import source_named
from study.usercode.code import SCRATCH, Code
from study.usercode.failures import explain
from study_adapters.constraints import kinds
from study_adapters.contract import ExplainedError, Solver, StopRun
from study_adapters.libraries.common import Unsuitable
from study_adapters.outside.callbacks import lost_in_callbacks
from study_reports.data.symptoms import SYMPTOMS

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Held(NamedTuple):
    """A problem or a solver that the worker has unpickled."""

    thing: Any
    #: The user's code in it, and the state of the process just after that was imported.
    codes: list[Code]
    state: ProcessState


class Worker:
    """Runs jobs, and keeps the last problem and every solver that it was sent."""

    def __init__(self, progress: SharedProgress) -> None:
        self._progress = progress
        self._problem: _Held | bytes = b""
        self._solvers: dict[str, _Held | bytes] = {}
        self._objective: CountedObjective | None = None
        self._clean = ProcessState()
        self._pid = os.getpid()
        os.register_at_fork(after_in_child=self._after_fork)

    @cached_property
    def _watch(self) -> FileWatch:
        return FileWatch(Path(os.environ[SCRATCH], JOURNAL))

    def handle(self, job: Job, killed: Outcome | None) -> Outcome:
        """Run the job, or complete the outcome of one whose process was killed."""
        self._problem = job.problem or self._problem
        if job.solver:
            self._solvers[job.solver_id] = job.solver
        outcome = killed
        libraries: tuple[str, ...] = ()
        codes: list[Code] = []
        try:
            self._problem = self._opened(self._problem, _load_problem, job, codes)
            problem = self._problem.thing
            try:
                held = self._opened(self._solvers[job.solver_id], _load_solver, job, codes)
                self._solvers[job.solver_id] = held
                libraries = (*held.thing.libraries, *problem.libraries)
                if job.has_user_code:
                    held.state.restore()
                # What a run leaves on its solver must not reach the next run.
                outcome = outcome or self.run(job, problem, copy.deepcopy(held.thing))
            finally:
                if job.has_user_code:
                    self._clean.restore()
            _decode(problem, outcome)
        except (Exception, SystemExit) as error:
            _log_traceback()
            if outcome is None:
                outcome = Outcome("error", f"The run could not be set up. {_explain(error)}")
            else:
                outcome.message = (
                    f"{outcome.message} The best point was not decoded. {_explain(error)}".strip()
                )
        outcome.environment = environment.describe(libraries)
        if job.has_user_code:
            self._watch.complete(outcome, codes)
        return outcome

    def _opened(
        self, held: _Held | bytes, load: Callable[[bytes], Any], job: Job, codes: list[Code]
    ) -> _Held:
        """Load a pickle unless that is done, and add the user's code in it to `codes`."""
        if isinstance(held, _Held):
            codes += held.codes
            return held
        before = len(codes)
        with self._watch.unpacking(codes) if job.has_user_code else nullcontext():
            return _Held(load(held), codes[before:], ProcessState())

    def run(self, job: Job, problem: BuiltFunction, solver: Solver) -> Outcome:
        """Run the solver once on the problem, and return the outcome without a decoded solution."""
        # A solver that forgets `rng` and uses a global generator is still repeatable.
        random.seed(job.entropy)
        np.random.seed(job.entropy % 2**32)
        rng = np.random.default_rng(job.entropy)
        recorder = Recorder(self._progress, job.dimension)
        kind = ConstrainedObjective if problem.constraints_bind else CountedObjective
        objective = kind(problem, recorder, job.budget, job.gradient_cost, job.target)
        self._objective = objective
        status: Status = "converged"
        message = ""
        try:
            with lost_in_callbacks(_log) as lost, self._deadline(job.time_limit):
                if reason := _unhandled_constraints(objective, solver) or solver.skip(job.dimension):
                    status, message = "skipped", str(reason)
                else:
                    objective._evidence.returned(solver.minimize(objective, rng))
        except StopRun as stop:
            message = str(stop)
        except Unsuitable as reason:
            status, message = "skipped", str(reason)
        except BaseException as error:
            # Some libraries turn the stop into an error of their own.
            if not self._progress.words()[CLOSED]:
                _log_traceback()
                status, message = "error", _explain(error)
        if os.getpid() != self._pid:
            os._exit(0)  # This is a child that the solver forked, and it must not send an outcome.
        objective._finish()
        if status == "converged" and not objective.evaluations:
            message = "The solver made no evaluation."
        symptoms: tuple[str, ...] = ()
        if job.has_user_code:
            with suppress(Exception):  # A user's formulation may raise at a point that the run did not try.
                symptoms = tuple(objective._symptoms())
        notes = [message, *(SYMPTOMS[name] for name in symptoms if SYMPTOMS[name] not in message)]
        if lost.first_error:
            notes.append(f"A callback raised {_explain(lost.first_error)}")
        outcome = self._progress.outcome(job.dimension, status, " ".join(notes).strip())
        return replace(outcome, symptoms=symptoms, logged=objective._logbook.as_json())

    @contextmanager
    def _deadline(self, seconds: float | None) -> Iterator[None]:
        """End the run after `seconds`. The supervisor does so too, but not while Ctrl-Z suspends it."""
        if seconds is None:
            yield
            return
        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), self._progress.halt)
        timer.start()
        try:
            yield
        finally:
            if os.getpid() == self._pid:
                timer.cancel()
                timer.join()

    def _after_fork(self) -> None:
        for number in _ENDING_SIGNALS:  # A solver must be able to terminate its own children.
            signal.signal(number, signal.SIG_DFL)
        if self._objective is not None:
            self._objective._disown()


def _load_problem(pickled: bytes) -> BuiltFunction:
    return pickle.loads(pickled)()


def _load_solver(pickled: bytes) -> Solver:
    solver = pickle.loads(pickled)
    for library in solver.libraries:
        import_module(library)
    return solver


def _unhandled_constraints(objective: CountedObjective, solver: Solver) -> str | None:
    if objective.constraints_bind and (
        lacking := kinds(objective.constraints) - set(solver.constraint_kinds)
    ):
        return f"it does not handle {' or '.join(sorted(lacking))} constraints"
    return None


def _log(text: str) -> None:
    """Write to the log directly, since the solver may have closed `sys.stderr`."""
    with suppress(OSError):
        os.write(2, text.encode(errors="replace"))


def _log_traceback() -> None:
    error = sys.exception()
    _log(f"{error}\n" if isinstance(error, ExplainedError) else traceback.format_exc())


def _decode(problem: BuiltFunction, outcome: Outcome) -> None:
    if problem.decode and outcome.best is not None and math.isfinite(outcome.best):
        outcome.decoded_value, outcome.decoded_vertices = problem.decode(unpack_point(outcome.point))


def _explain(error: BaseException) -> str:
    """Return an exception as a run's message. One that we have worded is a sentence."""
    return explain(error) + ("." if isinstance(error, ExplainedError) else "")


def _needs_replacing() -> bool:
    """Return whether a solver left a thread or a closed output stream, so that a new process is needed."""
    try:
        sys.stdout.flush()
        sys.stderr.flush()
        return threading.active_count() > 1 or not os.path.sameopenfile(1, 2)
    except (OSError, ValueError):
        return True


def main(channel: int, progress: int, source: str) -> None:
    """Answer jobs on the descriptor `channel` until it closes.

    `progress` is the descriptor of the shared memory. `source` is that of the first problem, or "".
    """
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1, all_threads=False)  # `check-solver` asks where a solver hangs.
    # A batch system signals every process of a job. Dying of that would be stored as a solver's crash.
    for number in _ENDING_SIGNALS:
        signal.signal(number, lambda *_: None)
    with suppress(OSError):  # When memory runs out, the kernel should take this process, not the campaign.
        Path("/proc/self/oom_score_adj").write_text("1000")
    for descriptor in (channel, progress):
        os.set_inheritable(descriptor, False)
    if source:
        source_named(source).warm_up()
    gc.freeze()
    gc.enable()
    connection = Connection(channel)
    worker = Worker(SharedProgress(progress))
    connection.send("ready")
    while True:
        try:
            job, killed = connection.recv()
        except (EOFError, ConnectionError):
            os._exit(0)
        outcome = worker.handle(job, killed)
        connection.send((outcome, _needs_replacing()))
