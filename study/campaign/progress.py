"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from study.campaign.plan import PlannedRun
from study.execution.jobs import FAILURES, Outcome

_SECONDS_BETWEEN_LINES = 10
#: The fixed overhead of a run, in evaluations and in seconds.
_FIXED_WORK, _DISPATCH_SECONDS = 100, 0.002


class Tally:
    """Counts finished and failed runs, and estimates the remaining time.

    The estimate scales each solver's seconds so far by its remaining budget. Those seconds do not include the
    start of a worker.
    """

    def __init__(self, runs: Collection[PlannedRun]) -> None:
        self.planned, self.finished, self.failed = len(runs), 0, 0
        self.work, self.work_done = Counter[str](), Counter[str]()
        for run in runs:
            self.work[run.solver.label] += run.problem.budget + _FIXED_WORK
        self._seconds: dict[str, float] = {}
        self._workers = 1

    def note_workers(self, count: int) -> None:
        self._workers = max(count, 1)

    def add(self, run: PlannedRun, outcome: Outcome) -> None:
        label = run.solver.label
        self.finished += 1
        self.failed += outcome.status in FAILURES
        self.work_done[label] += run.problem.budget + _FIXED_WORK
        self._seconds[label] = self._seconds.get(label, 0.0) + outcome.seconds

    def __str__(self) -> str:
        text = f"{self.finished:,}/{self.planned:,} runs, {self.failed:,} failed"
        if len(self._seconds) == len(self.work) and self.finished < self.planned:
            left = sum(
                each * (self.work[key] / self.work_done[key] - 1) for key, each in self._seconds.items()
            )
            left += _DISPATCH_SECONDS * (self.planned - self.finished)
            text += f", about {timedelta(seconds=round(left / self._workers))} remaining"
        return text


@contextmanager
def progress(tally: Tally, shown: bool) -> Iterator[Callable[[PlannedRun, Outcome], None]]:
    """Show the progress if `shown`, and yield the function to call when a run finishes."""
    console = Console(stderr=True)
    on_terminal = sys.stderr.isatty() and not console.is_dumb_terminal
    columns = BarColumn(), TextColumn("{task.fields[tally]}"), TimeElapsedColumn()
    bar = Progress(*columns, console=console, refresh_per_second=4)
    task = bar.add_task("", total=tally.work.total(), tally=tally)
    last_line = time.monotonic()

    def advance(run: PlannedRun, outcome: Outcome) -> None:
        nonlocal last_line
        tally.add(run, outcome)
        if on_terminal:
            bar.update(task, completed=tally.work_done.total())
        elif shown and (
            tally.finished == tally.planned or time.monotonic() > last_line + _SECONDS_BETWEEN_LINES
        ):
            print(tally, file=sys.stderr, flush=True)
            last_line = time.monotonic()

    if shown and on_terminal:
        with bar:
            yield advance
    else:
        yield advance
