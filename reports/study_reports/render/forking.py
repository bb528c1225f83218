"""Share work that only writes files among forked processes, which need not import anything again."""

import io
import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

Tasks = Sequence[Callable[[], None]]


def do_all(tasks: Tasks, processes: int) -> None:
    """Run up to 256 tasks. If a child fails, this process repeats the children's tasks to see the error."""
    # Each process reads the number of its next task from this pipe.
    queue, inlet = os.pipe()
    os.write(inlet, bytes(range(len(tasks))))
    os.close(inlet)
    children = []
    try:
        with suppress(OSError):  # Out of processes or memory.
            # The system libraries of macOS do not survive a fork.
            for _ in range(processes - 1 if sys.platform == "linux" else 0):
                child = multiprocessing.get_context("fork").Process(
                    target=_work_in_child, args=[tasks, queue]
                )
                child.start()
                children.append(child)
        done = _take(tasks, queue)
        for child in children:
            child.join()
        if any(child.exitcode for child in children):
            for number in sorted(set(range(len(tasks))) - done):
                tasks[number]()
    finally:
        os.close(queue)
        for child in children:
            child.kill()
            child.join()


def _take(tasks: Tasks, queue: int) -> set[int]:
    """Run tasks until the queue is empty, and return their numbers."""
    done = set()
    while ticket := os.read(queue, 1):
        tasks[ticket[0]]()
        done.add(ticket[0])
    return done


def _work_in_child(tasks: Tasks, queue: int) -> None:
    # Another thread, such as a spinner's, may have held the locks of the real streams at the fork.
    sys.stdout = sys.stderr = io.StringIO()
    try:
        _take(tasks, queue)
    except BaseException:
        os._exit(1)
