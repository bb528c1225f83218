"""Hand out the runs of a race, and give the referee each batch once it is complete.

Workers go on to the next batch while the last runs of a batch end. The referee takes the batches in their
order and never sees the surplus runs, so the decision does not depend on the number of workers.
"""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from study import identity
from study.campaign.plan import Plan, PlannedProblem, PlannedRun
from study.execution.jobs import Outcome, unpack_trace
from study.races.batches import batch_problems
from study_reports.data import success_rule
from study_reports.data.scoring import judged
from study_reports.race.games import Rules, plays
from study_reports.race.referee import Referee

_STORED = """
SELECT status, best, trace FROM results JOIN details ON result = id WHERE key = ? ORDER BY id DESC LIMIT 1
"""


class _Result(NamedTuple):
    status: str
    best: float | None
    trace: bytes


class Course:
    """The batches of a race so far. `plan` has the solvers, and no runs yet."""

    def __init__(self, plan: Plan, rules: Rules, after_batch: Callable[[Referee], None]) -> None:
        self._plan, self._rules, self._after_batch = plan, rules, after_batch
        self.referee = Referee([solver.label for solver in plan.solvers], rules)
        self._batches: list[list[PlannedProblem]] = []
        self._planning = threading.Lock()  # The workers' threads plan ahead.
        self._counted: list[PlannedRun] = []
        self._waiting = self._runs(0)
        self._stored: set[str] = set()
        self._new: dict[str, _Result] = {}
        self._started: dict[str, PlannedRun] = {}

    def plan(self) -> Plan:
        """Return the plan of the runs that count so far, or of the first batch if none does."""
        runs = self._counted or self._waiting
        return replace(self._plan, problems=list(dict.fromkeys(run.problem for run in runs)), runs=runs)

    def resume(self, store: sqlite3.Connection) -> None:
        """Judge the batches that the store holds. The connection must stay open while the race runs."""
        self._store, self._stored = store, {key for (key,) in store.execute("SELECT key FROM results")}
        self._judge()

    def to_do(self) -> Iterator[PlannedRun]:
        """Yield the missing runs, batch after batch, of the solvers that have not been dropped by then."""
        for number in range(self.referee.batches, self._rules.most_batches):
            for run in self._runs(number):
                survives = self._plan.solvers.index(run.solver) in self.referee.survivors
                if survives and run.key not in self._stored and run.key not in self._started:
                    self._started[run.key] = run
                    yield run

    def run_of(self, key: str) -> PlannedRun:
        return self._started[key]

    def add(self, key: str, outcome: Outcome) -> None:
        self._new[key] = _Result(outcome.status, outcome.best, outcome.trace)
        self._judge()

    def _runs(self, number: int) -> list[PlannedRun]:
        with self._planning:
            while len(self._batches) <= number:
                self._batches.append(batch_problems(self._plan.campaign, self._rules, len(self._batches)))
        solvers = [self._plan.solvers[index] for index in self.referee.survivors]
        return [
            PlannedRun(problem, solver, 0, identity.run_key(problem.id, solver.id, 0))
            for problem in self._batches[number]
            for solver in solvers
        ]

    def _judge(self) -> None:
        referee = self.referee
        # The last runs of a batch are the most likely to be missing.
        while not referee.finished and all(
            run.key in self._new or run.key in self._stored for run in reversed(self._waiting)
        ):
            runs = self._waiting
            rows = np.arange(len(runs)).reshape(self._rules.batch, -1).T
            referee.add(plays(*self._tables(runs)).of(rows), [runs[k].problem.instance.name for k in rows[0]])
            self._counted += runs
            for run in runs:
                self._new.pop(run.key, None)
            self._after_batch(referee)
            if not referee.finished:
                self._waiting = self._runs(referee.batches)

    def _tables(self, runs: list[PlannedRun]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the scored runs and their traces, with the columns that the games need."""
        results = [
            self._new.get(run.key) or _Result(*self._store.execute(_STORED, [run.key]).fetchone())
            for run in runs
        ]
        steps = [unpack_trace(result.trace) for result in results]
        numbers = np.arange(len(runs))
        traces = pd.DataFrame(np.concatenate(steps)).assign(run=numbers.repeat(list(map(len, steps))))
        next_best = np.array([run.problem.next_best_gap for run in runs])
        columns = {
            "run": numbers,
            "status": [result.status for result in results],
            "best": np.array([result.best for result in results], float),
            "optimum": [run.problem.optimum for run in runs],
            "scale": success_rule.relative_scale(np.array([run.problem.optimum for run in runs])),
            "budget": [run.problem.budget for run in runs],
            "tolerance": success_rule.tightened(success_rule.TOLERANCE, next_best),
        }
        return judged(pd.DataFrame(columns), traces), traces
