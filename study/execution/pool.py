"""The place where jobs are executed: this machine's cores, or a Dask cluster."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib.util import find_spec
from typing import Any, NamedTuple

from study.errors import InputError, StudyError
from study.execution.cluster import connected, execute_on_cluster
from study.execution.jobs import Job, Listener
from study.execution.local import available_cores, execute_locally


class Pool(NamedTuple):
    processes: int
    #: A Dask client, which takes the place of the local processes.
    client: Any

    def execute(self, jobs: Iterator[Job], listener: Listener, most_workers: int | None = None) -> None:
        """Execute the jobs, which are taken one at a time. An exception of the listener's ends them all."""
        if self.client is None:
            execute_locally(jobs, min(self.processes, most_workers or self.processes), listener)
        else:
            execute_on_cluster(jobs, self.client, listener)


@contextmanager
def opened_pool(jobs: int | None, scheduler: Any) -> Iterator[Pool]:
    """Check the number of jobs, and connect to the scheduler if there is one."""
    if find_spec("fcntl") is None:
        raise StudyError("Running a campaign needs Linux or macOS; on Windows, run it inside WSL.")
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}.")
    if jobs is not None and scheduler is not None:
        warnings.warn("With a scheduler its workers set the number of jobs.", stacklevel=5)
    with nullcontext() if scheduler is None else connected(scheduler) as client:
        yield Pool(jobs or available_cores(), client)
