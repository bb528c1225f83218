"""Execution on Dask distributed. Each Dask thread supervises a separate process that runs the solver."""

import logging
import queue
import sys
import threading
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from study.errors import InputError, StudyError
from study.execution.jobs import Job, Listener, Outcome
from study.execution.supervisor import Cancelled, Supervisor
from study.usercode import used_files

_CONNECT_SECONDS = 5
_IDLE_SECONDS = 3
#: Enough queued tasks for an adaptive cluster to grow, and few enough to bound the memory.
_LEAST_IN_FLIGHT = 500
_LARGEST_INLINE_BYTES = 2**16
_NO_WORKERS = (
    "The scheduler has no workers, so the runs wait for some. Start workers, or stop this command: "
    "finished runs are stored, and the same command resumes."
)

#: The campaign and the supervisor of each idle process, by the timer that will close it. Whoever removes an
#: entry owns its supervisor, and `dict.pop` is atomic, so no lock is needed.
_idle: dict[threading.Timer, tuple[str, Supervisor]] = {}


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Yield a Dask client for a scheduler's address. A user's own client is used as it is and left open."""
    try:
        from distributed import Client
    except ImportError:
        raise StudyError("A scheduler needs Dask: install this package with its 'cluster' extra.") from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    remedy = "Give an address such as tcp://HOST:8786."
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"{scheduler!r} is neither a scheduler's address nor a distributed.Client. {remedy}")
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"'{scheduler}' is not a scheduler's address: {error}. {remedy}") from None
    except OSError:
        raise StudyError(
            f"No Dask scheduler answered at {scheduler} within {_CONNECT_SECONDS} seconds. "
            "Check the address, and that the scheduler is running."
        ) from None
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "asyncio", "tornado"))}
    for log in levels:
        log.setLevel(logging.CRITICAL)  # They would log tracebacks for errors that we report in one line.
    try:
        with client:
            yield client
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def execute_on_cluster(jobs: Iterator[Job], client: Any, listener: Listener) -> None:
    """Run every job on the workers of a Dask client."""
    campaign = uuid.uuid4().hex
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    in_flight: dict[Any, str] = {}
    uploaded: dict[str, Any] = {}
    threads = None

    def argument(name: str, pickled: bytes) -> Any:
        """Return a small problem or solver as it is, and for a large one a future that runs can share."""
        if len(pickled) <= _LARGEST_INLINE_BYTES:
            return pickled
        if name not in uploaded:
            # A task rather than scattered data, so that Dask can make it again when its worker is lost.
            with warnings.catch_warnings(action="ignore"):
                uploaded[name] = client.submit(bytes, pickled, key=f"pickled-{uuid.uuid4().hex}")
        return uploaded[name]

    def count_threads() -> int:
        nonlocal threads
        before = threads
        threads = sum(client.nthreads().values())
        if threads == 0 and before != 0:
            print(_NO_WORKERS, file=sys.stderr, flush=True)
        listener.note_workers(threads)
        return threads

    def collect() -> None:
        while True:
            try:
                future = finished.get(timeout=0.5)
                break
            except queue.Empty:
                if client.status != "running":
                    raise _cluster_failure("the connection to the scheduler was lost") from None
                count_threads()
        try:
            outcome = future.result()
        except Exception as error:
            raise _cluster_failure(f"{type(error).__name__}: {error}") from None
        used_files.remember(outcome.places)
        listener.finished(in_flight.pop(future), outcome)
        future.release()

    try:
        # An event is a pair of its time and its message. The workers log one for each stalled run.
        client.subscribe_topic(campaign, lambda event: listener.stalled(*event[1]))
        window = _LEAST_IN_FLIGHT
        for position, job in enumerate(jobs):
            if position % _LEAST_IN_FLIGHT == 0:
                window = _LEAST_IN_FLIGHT + 2 * count_threads()
            while len(in_flight) >= window or not finished.empty():
                collect()
            task = partial(_run, campaign, job._replace(problem=b"", solver=b""))
            problem, solver = argument(job.problem_id, job.problem), argument(job.solver_id, job.solver)
            future = client.submit(task, problem, solver, key=f"run-{campaign}{job.key}", priority=-position)
            in_flight[future] = job.key
            future.add_done_callback(finished.put)
        while in_flight:
            collect()
    except OSError as error:
        raise _cluster_failure(str(error)) from None
    finally:
        for future in [*in_flight, *uploaded.values()]:
            future.release()
        with suppress(OSError, ValueError):  # The connection may be lost.
            client.unsubscribe_topic(campaign)


def _cluster_failure(cause: str) -> StudyError:
    return StudyError(
        f"The cluster could not finish the campaign ({cause}). Check that it is up and that its workers have "
        "this package installed. Finished runs are stored: run the same command again to resume."
    )


def _run(campaign: str, job: Job, problem: bytes, solver: bytes) -> Outcome:
    """Execute one run on a Dask worker."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())

    def cancelled() -> bool:
        # Dask cannot interrupt a thread; it only marks the task when its client gives up or dies.
        return state is None or state.state == "cancelled" or worker.status.name in ("closing", "closed")

    supervisor = _borrow(campaign)
    try:
        outcome = supervisor.run(job._replace(problem=problem, solver=solver), cancelled)
    except BaseException as error:
        supervisor.close()
        if isinstance(error, Cancelled):  # A worker that is closing returns its runs to the scheduler.
            raise Reschedule from None
        raise
    _give_back(campaign, supervisor)
    return outcome


def _report_stall(campaign: str, key: str, seconds: float) -> None:
    from distributed import get_worker

    get_worker().log_event(campaign, [key, seconds])


def _borrow(campaign: str) -> Supervisor:
    """Return an idle supervisor of this campaign, or a new one."""
    for timer, (owner, supervisor) in reversed(_idle.copy().items()):
        if owner == campaign and _idle.pop(timer, None) is not None:
            timer.cancel()
            return supervisor
    return Supervisor(partial(_report_stall, campaign))


def _give_back(campaign: str, supervisor: Supervisor) -> None:
    """Keep the supervisor and its worker process for the campaign's next task.

    The process is closed after `_IDLE_SECONDS` without a task, because the client may end without notice.
    """

    def expire() -> None:
        if _idle.pop(timer, None) is not None:
            supervisor.close()

    timer = threading.Timer(_IDLE_SECONDS, expire)
    timer.daemon = True
    _idle[timer] = campaign, supervisor
    timer.start()
