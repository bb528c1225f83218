"""The process-wide settings that a solver may change, and that must not reach the next solver."""

import os
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGALRM, signal.SIGVTALRM, signal.SIGPROF)
_TIMERS = (signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF)


class ProcessState:
    """Saves the present settings, so that `restore` can bring them back."""

    def __init__(self) -> None:
        self._handlers = {number: signal.getsignal(number) for number in _SIGNALS}
        self._streams = sys.stdout, sys.stderr
        self._folder = Path.cwd()
        self._environment = dict(os.environb)
        self._search_path = list(sys.path)
        self._floating_point = np.geterr()
        self._filters = list(warnings.filters)
        self._recursion_limit = sys.getrecursionlimit()

    def restore(self) -> None:
        for timer in _TIMERS:
            signal.setitimer(timer, 0)
        for number, handler in self._handlers.items():
            if handler is not None:
                signal.signal(number, handler)
        sys.stdout, sys.stderr = self._streams
        with suppress(OSError):
            os.chdir(self._folder)
        if os.environb != self._environment:
            os.environb.clear()
            os.environb.update(self._environment)
        sys.path[:] = self._search_path
        np.seterr(**self._floating_point)
        if warnings.filters != self._filters:
            warnings.resetwarnings()  # Also drops what was remembered under the other filters.
            warnings.filters[:] = self._filters  # type: ignore[index]
        sys.setrecursionlimit(self._recursion_limit)
