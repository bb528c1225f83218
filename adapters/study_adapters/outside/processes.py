"""Watch and kill a process together with all its descendants."""

import os
import signal
import subprocess
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import psutil


class ProcessTree:
    """Starts a command, and tracks the processes that descend from it.

    They stay in the caller's group, so that whatever kills a worker kills them too. An orphaned process is
    recognised by a variable in its environment.
    """

    def __init__(self, command: Sequence[str], variables: Mapping[str, str] = {}, **options: Any) -> None:
        self._mark = f"STUDY_PROCESS_{uuid.uuid4().hex}"
        self._older = set(psutil.pids())
        self._seconds: dict[int, float] = {}
        self.root = subprocess.Popen(command, env={**os.environ, **variables, self._mark: "1"}, **options)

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

    def activity(self) -> tuple[float, bool]:
        """Return the processor time used since the last call, and whether all the processes are asleep.

        A process that waits for a processor or a disk is not asleep.
        """
        used, asleep = 0.0, True
        for process in self.members():
            with suppress(psutil.Error), process.oneshot():
                seconds = sum(process.cpu_times()[:2])
                used += seconds - self._seconds.get(process.pid, 0.0)
                self._seconds[process.pid] = seconds
                asleep &= process.status() in (psutil.STATUS_SLEEPING, psutil.STATUS_ZOMBIE)
        return used, asleep

    def kill(self) -> None:
        killed: set[psutil.Process] = set()
        while left := set(self.members()) - killed:  # One may start another meanwhile.
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            killed |= left
        self.root.wait()


def ending(code: int) -> str:
    """Return an exit code in words."""
    return signal.strsignal(-code) or f"signal {-code}" if code < 0 else f"exit status {code}"
