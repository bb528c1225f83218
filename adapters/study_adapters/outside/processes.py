"""Watch and kill a process together with all its descendants."""

import os
import signal
import subprocess
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil


class ProcessTree:
    """Starts a command, and tracks the processes that descend from it.

    They stay in the caller's group, so that whatever kills a worker kills them too. An orphaned process is
    recognised by a variable in its environment.
    """

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self._mark = f"STUDY_PROCESS_{uuid.uuid4().hex}"
        self._older = set(psutil.pids())
        self.root = subprocess.Popen(command, env={**os.environ, self._mark: "1"}, **options)

    def members(self) -> list[psutil.Process]:
        found: dict[int, psutil.Process] = {}
        if self.root.poll() is None:
            with suppress(psutil.Error):
                root = psutil.Process(self.root.pid)
                found = {process.pid: process for process in [root, *root.children(recursive=True)]}
        for pid in set(psutil.pids()) - self._older - found.keys():
            with suppress(psutil.Error):
                if self._mark in (process := psutil.Process(pid)).environ():
                    found[pid] = process
        return list(found.values())

    def files(self) -> list[Path]:
        """Return the files that the processes use now: programs, arguments, libraries and open files."""
        found: set[Path] = set()
        for process in self.members():
            with suppress(psutil.Error, AttributeError):  # Not every system lists the mapped files.
                found |= {Path(process.cwd(), word) for word in [process.exe(), *process.cmdline()]}
                found |= {
                    Path(each.path) for each in process.open_files() if getattr(each, "mode", "r") == "r"
                }
                found |= {Path(each.path) for each in process.memory_maps()}
        return sorted(filter(os.path.isfile, found))

    def kill(self) -> None:
        killed: set[psutil.Process] = set()
        while left := set(self.members()) - killed:  # One may start another meanwhile.
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            killed |= left
        self.root.wait()


class Activity:
    """Measures whether some processes work or sleep."""

    def __init__(self) -> None:
        self._seconds: dict[int, float] = {}

    def since_last_call(self, processes: Iterable[psutil.Process]) -> tuple[float, bool]:
        """Return the processor time that they have used, and whether all of them are asleep now.

        A process that waits for a processor or a disk is not asleep.
        """
        used = 0.0
        asleep = True
        for process in processes:
            with suppress(psutil.Error), process.oneshot():
                seconds = sum(process.cpu_times()[:2])
                used += seconds - self._seconds.get(process.pid, 0.0)
                self._seconds[process.pid] = seconds
                asleep &= process.status() in (psutil.STATUS_SLEEPING, psutil.STATUS_ZOMBIE)
        return used, asleep


def ending(code: int) -> str:
    """Return how a process with this exit code has ended, such as "exited with status 3"."""
    if code >= 0:
        return f"exited with status {code}"
    name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
    hint = ", as when memory runs out" if code == -signal.SIGKILL else ""
    return f"was killed by {name} ({signal.strsignal(-code)}){hint}"
