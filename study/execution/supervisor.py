"""Runs jobs in a worker process, enforces their limits, and replaces the process when necessary."""

import re
import select
import time
from collections.abc import Callable
from typing import Any

from study.errors import StudyError
from study.execution.jobs import Job, Outcome
from study.execution.process import WorkerProcess, new_worker
from study.execution.shared_progress import ENDED, EVALUATIONS, RETURNED, STARTED

_TICK_MILLISECONDS = 40
#: Seconds that a solver has to return once the objective has ended its run.
_GRACE = 2.0
#: Under a time limit, seconds for the untimed work: imports, compilation, decoding.
_LONGEST_UNTIMED = 300.0
_LEAKED_BYTES = 768 * 2**20
_LEAKED_FILES = 200


class Cancelled(Exception):
    """The campaign is stopping, and the run in progress is dropped."""


class _WorkerLost(Exception):
    """The worker died, or has to be killed."""


class _OverMemory(_WorkerLost):
    pass


class _Silence:
    """Reports a run that evaluates nothing: after the job's patience, and whenever the wait has doubled."""

    def __init__(self, job: Job, stalled: Callable[[str, float], None]) -> None:
        self._job = job
        self._stalled = stalled
        self._evaluations = -1
        self._since = 0.0
        self._next_report = job.patience

    def observe(self, evaluations: int) -> None:
        now = time.monotonic()
        if evaluations != self._evaluations:
            self._evaluations = evaluations
            self._since = now
        elif now - self._since > self._next_report:
            self._stalled(self._job.key, now - self._since)
            self._next_report = 2 * (now - self._since)


class Supervisor:
    """Owns at most one worker process at a time, and reuses it from job to job."""

    def __init__(self, stalled: Callable[[str, float], None] = lambda key, seconds: None) -> None:
        """`stalled` is called with a job's key and the seconds for which its run has evaluated nothing."""
        self._stalled = stalled
        self.worker: WorkerProcess | None = None
        self._problem_held = ""
        self._solvers_held: set[str] = set()
        self._fresh_memory = 0
        #: The kinds of failure that solvers have shown in a process that no other solver had used.
        self._own_failures: set[tuple[str, str]] = set()

    def run(self, job: Job, cancelled: Callable[[], bool]) -> Outcome:
        """Return the outcome of the job, whatever its solver does.

        An imported library cannot be unloaded, and it may break another solver. So a run that fails in a
        process that other solvers have used is repeated in a new one, unless its solver has already failed
        in the same way alone.
        """
        shared = bool(self._solvers_held - {job.solver_id})
        outcome = self.attempt(job, cancelled)
        failure = _kind_of_failure(job, outcome)
        if failure is None or failure in self._own_failures:
            return outcome
        if not shared:
            self._own_failures.add(failure)
            return outcome
        if self._solvers_held - {job.solver_id}:  # After a crash the process is new already.
            self.close()
        repeated = self.run(job, cancelled)
        if _kind_of_failure(job, repeated) != failure:
            repeated.output += f"The run was repeated. After other solvers it failed: {outcome.message}\n"
        return repeated

    def attempt(self, job: Job, cancelled: Callable[[], bool]) -> Outcome:
        """Run the job in the current worker, or in a new one. A lost worker gives a `crashed` outcome."""
        while True:
            used = self.worker is not None
            worker = self.worker or self._start(job, cancelled)
            try:
                return self._exchange(worker, job, None, cancelled)
            except _WorkerLost as loss:
                worker.kill()
                # Try again if the worker died while idle, or if earlier runs may have leaked the memory.
                blameless = used and (isinstance(loss, _OverMemory) or not worker.progress.words()[STARTED])
                outcome = worker.progress.outcome(job.dimension, "crashed", str(loss))
                outcome.output = worker.take_output()
                outcome.journal = worker.journal()
                self.close()
                if not blameless:
                    return self._complete(job, outcome, cancelled)

    def close(self) -> None:
        if self.worker is not None:
            self.worker.close()
        self.worker, self._problem_held, self._solvers_held = None, "", set()

    def _start(self, job: Job, cancelled: Callable[[], bool]) -> WorkerProcess:
        """Start a worker, and wait until it is ready."""
        try:
            worker = self.worker = new_worker(job.source)
        except OSError as error:
            raise StudyError(f"A worker process could not be started: {error}.") from None
        try:
            _await_answer(worker, cancelled, lambda: None)
        except _WorkerLost as loss:
            raise StudyError(f"A worker process could not start. {loss}\n{worker.take_output()}") from None
        self._fresh_memory = worker.memory()
        return worker

    def _complete(self, job: Job, outcome: Outcome, cancelled: Callable[[], bool]) -> Outcome:
        """Let a new worker decode the best point of a run whose worker was killed."""
        try:
            return self._exchange(
                self._start(job, cancelled), job._replace(memory_limit=None), outcome, cancelled
            )
        except _WorkerLost:
            self.close()
            return outcome

    def _exchange(
        self, worker: WorkerProcess, job: Job, killed: Outcome | None, cancelled: Callable[[], bool]
    ) -> Outcome:
        """Send a job to the worker and return its outcome. With `killed`, the worker only decodes."""
        worker.progress.reset()
        try:
            worker.connection.send((self._without_cached_content(job), killed))
        except OSError:
            raise _WorkerLost(worker.cause_of_death()) from None
        sent = time.monotonic()
        silence = _Silence(job, self._stalled)

        def watch() -> None:
            words = worker.progress.words()
            silence.observe(words[EVALUATIONS])
            _enforce_limits(worker, job, words, sent)

        outcome: Outcome
        outcome, needs_replacing = _await_answer(worker, cancelled, watch)
        outcome.output += worker.take_output()
        leaking = worker.memory() > self._fresh_memory + _LEAKED_BYTES or worker.open_files() > _LEAKED_FILES
        if leaking or needs_replacing:
            self.close()
        return outcome

    def _without_cached_content(self, job: Job) -> Job:
        """Return the job without the serialised problem or solver that the worker already has."""
        problem = b"" if job.problem_id == self._problem_held else job.problem
        solver = b"" if job.solver_id in self._solvers_held else job.solver
        self._problem_held = job.problem_id
        self._solvers_held.add(job.solver_id)
        return job._replace(problem=problem, solver=solver)


def _kind_of_failure(job: Job, outcome: Outcome) -> tuple[str, str] | None:
    """Return the solver and the message without its numbers, or None if the run did not fail."""
    failed = outcome.status in ("error", "crashed")
    return (job.solver_id, re.sub(r"\d+", "", outcome.message)) if failed else None


def _await_answer(worker: WorkerProcess, cancelled: Callable[[], bool], watch: Callable[[], None]) -> Any:
    """Wait for the worker's next message and return it. `watch` is called regularly meanwhile."""
    waiting = select.poll()
    waiting.register(worker.connection, select.POLLIN)
    while not waiting.poll(_TICK_MILLISECONDS):
        if cancelled():
            raise Cancelled
        if not worker.alive():  # A child of the solver may still hold the connection open.
            raise _WorkerLost(worker.cause_of_death())
        worker.trim_output()
        watch()
    try:
        return worker.connection.recv()
    except (EOFError, OSError):
        raise _WorkerLost(worker.cause_of_death()) from None


def _enforce_limits(worker: WorkerProcess, job: Job, words: tuple[int, ...], sent: float) -> None:
    """Stop a run that has passed its time limit. Raise `_WorkerLost` if the worker must be killed."""
    if job.memory_limit and worker.memory(with_children=True) > job.memory_limit:
        raise _OverMemory(f"The process passed the memory limit of {job.memory_limit / 1e6:.0f} MB.")
    now = time.monotonic()
    if words[STARTED] and not words[RETURNED]:
        if words[ENDED]:
            if now > words[ENDED] / 1e9 + _GRACE:
                raise _WorkerLost("The solver did not stop when told to, and was killed.")
        elif job.time_limit and (overtime := now - words[STARTED] / 1e9 - job.time_limit) > 0:
            worker.progress.halt()
            if overtime > _GRACE:
                raise _WorkerLost("The solver did not stop, and was killed.")
    elif job.time_limit and now > sent + job.time_limit + _LONGEST_UNTIMED:
        raise _WorkerLost("Setting up or decoding the run did not end, and the process was killed.")
