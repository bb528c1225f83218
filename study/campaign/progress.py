"""Progress on standard error: a bar on a terminal, and elsewhere a plain line now and then."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from study.campaign.options import to_standard_error

_SECONDS_BETWEEN_LINES = 10


class Display:
    """Shows nothing."""

    def update(self, status: str, share_done: float | None, is_last: bool) -> None:
        """Replace the line on the progress."""

    def remark(self, line: str) -> None:
        """Print a line that stays."""


class _Lines(Display):
    def __init__(self) -> None:
        self._next_line = time.monotonic() + _SECONDS_BETWEEN_LINES

    def update(self, status: str, share_done: float | None, is_last: bool) -> None:
        if is_last or time.monotonic() > self._next_line:
            self.remark(status)
            self._next_line = time.monotonic() + _SECONDS_BETWEEN_LINES

    def remark(self, line: str) -> None:
        to_standard_error(line)


class _Bar(Display):
    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("", total=None)

    def update(self, status: str, share_done: float | None, is_last: bool) -> None:
        total = None if share_done is None else 1.0
        self._bar.update(self._task, description=status, total=total, completed=share_done)

    def remark(self, line: str) -> None:
        self._bar.console.print(line, markup=False, highlight=False)


@contextmanager
def displaying(shown: bool) -> Iterator[Display]:
    """Yield the display that suits standard error."""
    console = Console(stderr=True)
    if not shown:
        yield Display()
    elif not sys.stderr.isatty() or console.is_dumb_terminal:
        yield _Lines()
    else:
        columns = BarColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
        with Progress(*columns, console=console, refresh_per_second=4) as bar:
            yield _Bar(bar)
