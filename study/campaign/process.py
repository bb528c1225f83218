"""Starting, measuring and killing one worker process."""

import fcntl
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import Pipe

import psutil

from study.campaign.journal import Journal

_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
# A fresh interpreter, not multiprocessing: users' scripts need no main guard, and Dask's daemonic
# workers may start it.
_START = """
import sys
sys.path[:] = sys.argv[3:]
from study.campaign.worker import main
main(int(sys.argv[1]), int(sys.argv[2]))
"""
# Its input ends when we die, however we die. Being a process, it works while a solver holds the GIL.
_WATCHDOG = 'trap "" INT TERM HUP; read line; kill -s KILL -- "-$0"'
_CHATTER_KEPT = 2**16


class WorkerProcess:
    """A worker in a process group of its own, so that whatever a solver starts dies with it."""

    def __init__(self) -> None:
        self.journal = Journal()
        self.connection, theirs = Pipe()
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (closed by close)
        fcntl.fcntl(self._output, fcntl.F_SETFL, os.O_APPEND)
        self._chatter = b""
        descriptors = (theirs.fileno(), self.journal.descriptor)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-c", _START, *map(str, descriptors), *sys.path],
                stdin=subprocess.DEVNULL,
                stdout=self._output,
                stderr=subprocess.STDOUT,
                pass_fds=descriptors,
                env={**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0"},
                start_new_session=True,
            )
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, str(self._process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._meter = psutil.Process(self._process.pid)

    def alive(self) -> bool:
        return self._process.poll() is None

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        code = self._process.returncode
        if code is None:
            return "The process closed its connection."
        if code >= 0:
            return f"The process exited with status {code}."
        hint = ", as when memory runs out" if code == -signal.SIGKILL else ""
        name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
        return f"The process was killed by {name} ({signal.strsignal(-code)}){hint}."

    def memory(self, with_children: bool = False) -> int:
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

    def collect_chatter(self) -> None:
        """Keep the end of what was printed and empty the file, so that a flood cannot fill the disk."""
        descriptor = self._output.fileno()
        if size := os.fstat(descriptor).st_size:
            printed = os.pread(descriptor, 2 * _CHATTER_KEPT, max(0, size - _CHATTER_KEPT))
            os.ftruncate(descriptor, 0)
            self._chatter = (self._chatter + printed)[-_CHATTER_KEPT:]

    def trim_chatter(self) -> None:
        if os.fstat(self._output.fileno()).st_size > 16 * _CHATTER_KEPT:
            self.collect_chatter()

    def take_chatter(self) -> str:
        self.collect_chatter()
        chatter, self._chatter = self._chatter, b""
        return chatter.decode(errors="replace")

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._watchdog.kill()
        self._watchdog.communicate()
        self.connection.close()
        self.journal.close()
        self._output.close()
