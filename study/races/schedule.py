"""Hand out the runs of a race, and give the referee each batch once it is complete.

Workers go on to the next batch while the last runs of a batch end. The referee takes the batches in their
order and never sees the surplus runs, so the decision does not depend on the number of workers.
"""

import sqlite3
from collections.abc import Iterator, Sequence, Set
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from study.campaign.options import checked_time_limit
from study.campaign.planning import plan_of, solvers_of
from study.campaign.schedule import Schedule
from study.errors import InputError
from study.execution.jobs import Outcome, unpack_trace
from study.plan import PlannedRun, planned_run
from study.problems.sources import source_named
from study.races.batches import Batches
from study.solvers.planning import describe_calls
from study.suites.own import OwnSuite
from study.suites.planning import suite_campaign
from study.suites.selection import Selection
from study.suites.suite import Suite
from study_reports.data.scoring import judged
from study_reports.race.answer import live_line
from study_reports.race.games import Rules, plays
from study_reports.race.referee import Referee

_STORED = (
    "SELECT key, status, best, trace FROM results JOIN details ON result = id WHERE NOT retired ORDER BY id"
)


class _Result(NamedTuple):
    status: str
    best: float | None
    trace: bytes


class RaceSchedule(Schedule):
    """Batch after batch, the runs of the solvers that have not been dropped."""

    def __init__(
        self, suite: Suite | OwnSuite, entries: Sequence[Any], rules: Rules, time_limit: float | None = None
    ) -> None:
        too_few = InputError("A race needs at least two solvers, or a sweep. For one solver, use compare.")
        if not entries:
            raise too_few
        if isinstance(suite, OwnSuite):
            campaign = suite.campaign(entries, rules.budget)
        else:
            campaign = suite_campaign(Selection(suite, budget=rules.budget), entries)
        campaign = replace(campaign, name="race")
        self._solvers = solvers_of(campaign)
        if len(self._solvers) < 2:
            raise too_few
        self._glossary = source_named(campaign.settings.source).glossary()
        self._rules = rules
        self._batches = Batches(campaign, rules)
        self.referee = Referee([solver.label for solver in self._solvers], rules)
        #: The results that the referee has not seen yet, by key.
        self._results: dict[str, _Result] = {}
        self._stored: Set[str] = set()
        self._judged: list[PlannedRun] = []
        self._waiting = self._runs(0)
        self._status = "Running the first batch."
        # Until the first batch is judged, it is the plan.
        plan = plan_of(campaign, [], self._solvers)
        self.plan = replace(
            plan, runs=self._waiting, time_limit=checked_time_limit(time_limit), race=asdict(rules)
        )

    def resume(self, store: sqlite3.Connection, usable: Set[str]) -> None:
        self._stored = usable
        self._results = {key: _Result(*result) for key, *result in store.execute(_STORED) if key in usable}
        self._judge()

    def announcement(self) -> list[str]:
        if self.finished:
            return []
        rules = self._rules
        evaluations = len(self._solvers) * sum(problem.budget for problem, _ in self._batches[0])
        return [
            *describe_calls(self._solvers),
            f"Race of {len(self._solvers):,} solvers: at most {rules.most_batches:,} batches "
            f"of {rules.batch:,} functions, each with at most {evaluations:,} evaluations.",
        ]

    def to_do(self) -> Iterator[PlannedRun]:
        for number in range(self.referee.batches, self._rules.most_batches):
            # Two labels may stand for one solver, which then runs once.
            sent = set()
            for run in self._runs(number):
                survives = self._solvers.index(run.solver) in self.referee.survivors
                if survives and run.key not in self._stored and run.key not in sent:
                    sent.add(run.key)
                    yield run

    def add(self, run: PlannedRun, outcome: Outcome) -> None:
        self._results[run.key] = _Result(outcome.status, outcome.best, outcome.trace)
        self._judge()

    @property
    def finished(self) -> bool:
        return self.referee.finished

    def status(self, workers: int) -> str:
        return self._status

    def _runs(self, number: int) -> list[PlannedRun]:
        solvers = [self._solvers[index] for index in self.referee.survivors]
        return [
            planned_run(problem, solver, seed)
            for problem, seed in self._batches[number]
            for solver in solvers
        ]

    def _judge(self) -> None:
        """Give the referee every batch that is complete."""
        referee = self.referee
        # The last runs of a batch are the most likely to be missing.
        while not referee.finished and all(run.key in self._results for run in reversed(self._waiting)):
            runs = self._waiting
            rows = np.arange(len(runs)).reshape(self._rules.batch, -1).T
            # All batches must have one layout of blocks, but small graphs may be related by chance.
            problems = [runs[row].problem.description for row in rows[0]]
            blocks = [each.block if self._glossary.minimised else each.instance for each in problems]
            referee.add(plays(*self._tables(runs), self._glossary.targets).of(rows), blocks)
            for run in runs:
                self._results.pop(run.key, None)
            self._judged += runs
            self.plan = replace(self.plan, runs=tuple(self._judged))
            self._status = live_line(referee)
            if not referee.finished:
                self._waiting = self._runs(referee.batches)

    def _tables(self, runs: list[PlannedRun]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the scored runs and their traces, with the columns that the games need."""
        results = [self._results[run.key] for run in runs]
        steps = [unpack_trace(result.trace) for result in results]
        numbers = np.arange(len(runs))
        traces = pd.DataFrame(np.concatenate(steps)).assign(run=numbers.repeat(list(map(len, steps))))
        descriptions = [run.problem.description for run in runs]
        columns = {
            "run": numbers,
            "status": [result.status for result in results],
            "best": np.array([result.best for result in results], float),
            "budget": [run.problem.budget for run in runs],
            "optimum": np.array([description.optimum for description in descriptions], float),
            "has_optimum": [description.optimum is not None for description in descriptions],
            "scale": [description.scale for description in descriptions],
            "tolerance": [description.tolerance for description in descriptions],
        }
        return judged(pd.DataFrame(columns), traces), traces
