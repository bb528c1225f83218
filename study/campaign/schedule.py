"""A schedule chooses the runs of a command. A campaign and a comparison have a fixed list of them."""

import sqlite3
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Set
from datetime import timedelta

from study.execution.jobs import Outcome
from study.plan import Plan, PlannedRun
from study.problems.sources import source_named
from study.solvers.planning import describe_calls
from study_reports.statuses import FAILED
from study_reports.wording import plural

#: The fixed overhead of a run, as evaluations and as seconds.
_FIXED_WORK = 100
_DISPATCH_SECONDS = 0.002


class Schedule(ABC):
    """What the runner needs to know about the runs of a command."""

    #: The runs that count so far.
    plan: Plan

    @abstractmethod
    def resume(self, store: sqlite3.Connection, usable: Set[str]) -> None:
        """Take note of the stored runs with these keys, which are not to be repeated."""

    @abstractmethod
    def announcement(self) -> list[str]:
        """Return lines that say how much work lies ahead."""

    @abstractmethod
    def to_do(self) -> Iterator[PlannedRun]:
        """Yield the runs to execute. The workers' threads take them one at a time."""

    @abstractmethod
    def add(self, run: PlannedRun, outcome: Outcome) -> None:
        """Take note of a finished run."""

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether no further run is needed."""

    @abstractmethod
    def status(self, workers: int) -> str:
        """Return one line on the progress."""

    @property
    def share_done(self) -> float | None:
        """The share of the work that is done, or None if the amount of work is not known."""
        return None

    @property
    def most_workers(self) -> int | None:
        """The number of workers beyond which further ones would have nothing to do."""
        return None


class FixedSchedule(Schedule):
    """All runs of a plan that are not stored yet."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._missing: dict[str, PlannedRun] = {}
        self._done = 0
        self._failed = 0
        #: By label. The work of a run is its budget and the overhead.
        self._work = Counter[str]()
        self._work_done = Counter[str]()
        self._seconds: dict[str, float] = {}

    def resume(self, store: sqlite3.Connection, usable: Set[str]) -> None:
        self._missing = self.plan.missing(usable)
        for run in self._missing.values():
            self._work[run.solver.label] += run.problem.budget + _FIXED_WORK

    def announcement(self) -> list[str]:
        plan = self.plan
        missing = self._missing.values()
        to_do = sum(run.key in self._missing for run in plan.runs)
        distinct = f" ({len(missing):,} distinct)" if len(missing) < to_do else ""
        cost = f", at most {sum(run.problem.budget for run in missing):,} evaluations" if missing else ""
        return [
            *describe_calls(dict.fromkeys(run.solver for run in missing)),
            f"Campaign {plan.name}: {_problems_in_words(plan)}, {plural(len(plan.solvers), 'solver')}, "
            f"{plural(len(plan.runs), 'run')}.",
            f"{len(plan.runs) - to_do:,} stored, {to_do:,} to do{distinct}{cost}.",
        ]

    def to_do(self) -> Iterator[PlannedRun]:
        return iter(self._missing.values())

    def add(self, run: PlannedRun, outcome: Outcome) -> None:
        label = run.solver.label
        self._done += 1
        self._failed += outcome.status in FAILED
        self._work_done[label] += run.problem.budget + _FIXED_WORK
        self._seconds[label] = self._seconds.get(label, 0.0) + outcome.seconds

    @property
    def finished(self) -> bool:
        return self._done == len(self._missing)

    def status(self, workers: int) -> str:
        """Count the runs. Once every solver has had one, scale its seconds so far by its remaining work."""
        text = f"{self._done:,}/{len(self._missing):,} runs, {self._failed:,} failed"
        if self.finished or len(self._seconds) < len(self._work):
            return text
        left = _DISPATCH_SECONDS * (len(self._missing) - self._done)
        for label, seconds in self._seconds.items():
            left += seconds * (self._work[label] / self._work_done[label] - 1)
        return f"{text}, about {timedelta(seconds=round(left / workers))} remaining"

    @property
    def share_done(self) -> float:
        return self._work_done.total() / max(self._work.total(), 1)

    @property
    def most_workers(self) -> int:
        return len(self._missing)


def _problems_in_words(plan: Plan) -> str:
    descriptions = [problem.description for problem in plan.problems]
    rounds = {each.round for each in descriptions}
    if len(rounds) > 1 and source_named(descriptions[0].source).minimised:
        return f"{plural(len(descriptions) // len(rounds), 'function')} in {len(rounds):,} rounds"
    draws = Counter(each.draw for each in descriptions)
    return plural(max(draws.values()), "problem") + (f" in {len(draws):,} draws" if len(draws) > 1 else "")
