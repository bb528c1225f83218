"""The one road of every run: from a schedule, through the workers, into the store."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from study.campaign.jobs import job_of, pickled_builder
from study.campaign.options import RunOptions
from study.campaign.own_functions.faults import refuse_faulty_functions
from study.campaign.progress import Display, displaying
from study.campaign.resuming import Resumption, resumption
from study.campaign.schedule import Schedule
from study.execution.jobs import Job, Outcome
from study.execution.pool import opened_pool
from study.plan import PlannedRun
from study.store.reader import reading_if_present
from study.store.writer import StoreWriter, writing

REPORT_FOLDER = "report"


def execute(schedule: Schedule, folder: Path, options: RunOptions) -> None:
    """Execute the runs of the schedule that `folder` lacks, and store each as it finishes."""
    options.solvers_to_rerun(schedule.plan.solvers)  # Refuse a wrong label before the folder is made.
    with opened_pool(options.jobs, options.scheduler) as pool, writing(folder) as store:
        retired = announce(schedule, folder, options).retired
        if not schedule.finished:
            refuse_faulty_functions(schedule.plan)
        if store.adopt(schedule.plan, retired) or not schedule.finished:
            discard_report(folder)
        if schedule.finished:
            return
        with displaying(options.progress) as display, suppress(_Finished):
            coordinator = _Coordinator(schedule, store, display)
            pool.execute(coordinator.jobs(), coordinator, schedule.most_workers)


def announce(schedule: Schedule, folder: Path, options: RunOptions) -> Resumption:
    """Tell the schedule what the folder holds, and the user how much work that leaves. Nothing is changed."""
    with reading_if_present(folder) as store:
        resumed = resumption(store, schedule.plan, options)
        schedule.resume(store, resumed.usable)
    for line in [*resumed.reasons, *schedule.announcement()]:
        options.say(line)
    return resumed


def discard_report(folder: Path) -> None:
    """Remove the generated files of the folder's report, which would contradict the changed store."""
    if (folder / REPORT_FOLDER).is_dir():
        from study_reports.files import remove_generated

        remove_generated(folder / REPORT_FOLDER, "report")


class _Finished(Exception):
    """Ends the runs in progress, which the schedule no longer needs."""


class _Coordinator:
    """Turns runs into jobs, and takes their outcomes to the store, the schedule and the display."""

    def __init__(self, schedule: Schedule, store: StoreWriter, display: Display) -> None:
        self._schedule = schedule
        self._store = store
        self._display = display
        self._running: dict[str, PlannedRun] = {}
        self._workers = 1
        display.update(schedule.status(self._workers), schedule.share_done, is_last=False)

    def jobs(self) -> Iterator[Job]:
        plan = self._schedule.plan
        pickled = lru_cache(maxsize=1)(pickled_builder)  # Consecutive runs share their problem.
        for run in self._schedule.to_do():
            self._running[run.key] = run
            yield job_of(run, plan)._replace(problem=pickled(run.problem.description))

    def finished(self, key: str, outcome: Outcome) -> None:
        schedule = self._schedule
        run = self._running.pop(key)
        self._store.add(run, outcome)
        schedule.add(run, outcome)
        self._store.plan = schedule.plan
        self._display.update(schedule.status(self._workers), schedule.share_done, schedule.finished)
        if schedule.finished:
            raise _Finished

    def stalled(self, key: str, seconds: float) -> None:
        if run := self._running.get(key):
            remedy = "" if self._schedule.plan.time_limit else " --time-limit SECONDS ends such runs."
            self._display.remark(
                f"The run of {run.title} has evaluated nothing for {seconds:.0f} seconds.{remedy}"
            )

    def note_workers(self, count: int) -> None:
        self._workers = max(count, 1)
