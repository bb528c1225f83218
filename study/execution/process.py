"""Starting, measuring and killing one worker process."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Pipe
from pathlib import Path

import psutil

from study.execution.jobs import JOURNAL
from study.execution.shared_progress import SharedProgress
from study.usercode.code import SCRATCH
from study_adapters.outside.processes import ending

_THREADED = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in _THREADED} | {"VECLIB_MAXIMUM_THREADS": "1"}
# The worker is a new interpreter. With multiprocessing, users' scripts would need a main guard, and Dask's
# daemonic workers could not start it.
_START = """
import gc, sys
gc.disable()  # Loading the libraries makes no garbage. `main` enables the collector again.
sys.path[:] = sys.argv[4:]
from study.execution.worker.main import main
main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
"""
# Kills the worker's group and removes its temporary folder when its own input closes, which happens however
# this process ends. It is a separate process, so that it also works while a solver holds the GIL.
_WATCHDOG = 'trap "" INT TERM HUP; read line; kill -s KILL -- "-$0"; rm -rf -- "$1"'
_OUTPUT_KEPT = 2**16


class WorkerProcess:
    """A worker in its own process group, so that killing it also kills any process that a solver started."""

    def __init__(self, source: str) -> None:
        import fcntl  # Not on Windows.

        self.progress = SharedProgress()
        self.progress.reset()
        self.connection, theirs = Pipe()
        self._output_file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by close)
        fcntl.fcntl(self._output_file, fcntl.F_SETFL, os.O_APPEND)
        self._output = b""
        self._scratch = tempfile.TemporaryDirectory(prefix="study-worker-", ignore_cleanup_errors=True)
        descriptors = (theirs.fileno(), self.progress.descriptor)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-c", _START, *map(str, descriptors), source, *sys.path],
                stdin=subprocess.DEVNULL,
                stdout=self._output_file,
                stderr=subprocess.STDOUT,
                pass_fds=descriptors,
                env={**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0", SCRATCH: self._scratch.name},
                start_new_session=True,
            )
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, str(self._process.pid), self._scratch.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._meter = psutil.Process(self._process.pid)

    def alive(self) -> bool:
        return self._process.poll() is None

    def cause_of_death(self) -> str:
        """Return a sentence that says how the process ended."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        code = self._process.returncode
        if code is None:
            return "The process closed its connection."
        return f"The process {ending(code)}."

    def processes(self) -> list[psutil.Process]:
        """Return the worker and its descendants, or nothing if it has ended."""
        try:
            return [self._meter, *self._meter.children(recursive=True)]
        except psutil.Error:
            return []

    def send_signal(self, number: int) -> None:
        self._process.send_signal(number)

    def journal(self) -> bytes:
        """Return the worker's notes on the files that the user's code has read."""
        file = Path(self._scratch.name, JOURNAL)
        return file.read_bytes() if file.exists() else b""

    def memory(self, with_children: bool = False) -> int:
        """Return the resident memory in bytes, or 0 if the process has ended."""
        total = 0
        with suppress(psutil.Error):
            total = self._meter.memory_info().rss
            for child in self._meter.children(recursive=True) if with_children else ():
                total += child.memory_info().rss
        return total

    def open_files(self) -> int:
        try:
            return int(self._meter.num_fds())
        except psutil.Error:
            return 0

    def collect_output(self) -> None:
        """Keep the end of the worker's output, and empty its file so that it cannot fill the disk."""
        descriptor = self._output_file.fileno()
        if size := os.fstat(descriptor).st_size:
            printed = os.pread(descriptor, 2 * _OUTPUT_KEPT, max(0, size - _OUTPUT_KEPT))
            os.ftruncate(descriptor, 0)
            self._output = (self._output + printed)[-_OUTPUT_KEPT:]

    def trim_output(self) -> None:
        if os.fstat(self._output_file.fileno()).st_size > 16 * _OUTPUT_KEPT:
            self.collect_output()

    def take_output(self) -> str:
        """Return the end of what the worker has printed since the last call."""
        self.collect_output()
        output = self._output
        self._output = b""
        return output.decode(errors="replace")

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._watchdog.kill()
        self._watchdog.communicate()
        self.connection.close()
        self.progress.close()
        self._output_file.close()
        self._scratch.cleanup()


#: A worker that was started before it was needed, with the state that it inherited.
_early: list[tuple[WorkerProcess, object]] = []


@contextmanager
def starting_early(source: str) -> Iterator[None]:
    """Let the first worker load the libraries of a source of problems while the runs are being planned."""
    with suppress(OSError, ImportError):  # `new_worker` will try again and report the error.
        _early.append((WorkerProcess(source), _inheritance()))
    try:
        yield
    finally:
        while _early:
            _early.pop()[0].close()


def new_worker(source: str) -> WorkerProcess:
    """Return the worker that was started early, if it is still valid, or else start one."""
    if not source:  # The short trials of a solver leave it to the runs.
        return WorkerProcess(source)
    with suppress(IndexError):
        worker, inherited = _early.pop()
        if inherited == _inheritance():  # Importing a user's solver may have changed it.
            return worker
        worker.close()
    return WorkerProcess(source)


def _inheritance() -> object:
    """Return the state that a new worker would inherit from this process."""
    return list(sys.path), dict(os.environ), Path.cwd()
