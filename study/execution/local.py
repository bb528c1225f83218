"""Execution on this machine's cores."""

import os
import queue
import threading
from collections.abc import Iterator
from contextlib import closing, suppress

from study.execution.jobs import Job, Listener, Outcome
from study.execution.supervisor import Cancelled, Supervisor
from study.usercode import used_files


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def execute_locally(jobs: Iterator[Job], workers: int, listener: Listener) -> None:
    """Run every job in this many worker processes."""
    listener.note_workers(workers)
    stopping = threading.Event()
    taking = threading.Lock()
    # The queue is bounded, so that unsaved outcomes cannot accumulate in memory when the disk is slow.
    finished: queue.Queue[tuple[str, Outcome] | BaseException | None] = queue.Queue(workers)

    def hand_over(item: tuple[str, Outcome] | BaseException | None) -> None:
        while not stopping.is_set():
            with suppress(queue.Full):
                return finished.put(item, timeout=0.1)

    def supervise() -> None:
        try:
            with closing(Supervisor(listener.stalled)) as supervisor:
                while not stopping.is_set():
                    with taking:
                        job = next(jobs, None)
                    if job is None:
                        break
                    hand_over((job.key, supervisor.run(job, stopping.is_set)))
        except Cancelled:
            pass
        except BaseException as error:
            hand_over(error)
        hand_over(None)

    threads = [threading.Thread(target=supervise, daemon=True) for _ in range(workers)]
    try:
        for thread in threads:
            thread.start()
        while workers:
            # Use a timeout, because a signal delivered to another thread would not wake this one.
            with suppress(queue.Empty):
                item = finished.get(timeout=0.2)
                if item is None:
                    workers -= 1
                elif isinstance(item, BaseException):
                    raise item
                else:
                    used_files.remember(item[1].places)
                    listener.finished(*item)
    finally:
        stopping.set()
        for thread in threads:
            if thread.is_alive():
                thread.join()
