"""A plan: the runs that a command wants, each a solver on a problem with a seed."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from study import identity
from study.problems.protocol import Description
from study.solvers.record import SolverRecord


@dataclass(frozen=True, eq=False)
class PlannedProblem:
    """A function with the budget of its runs."""

    description: Description
    budget: int
    gradient_cost: int
    #: A hash of the function and of the settings of a run.
    id: str


class PlannedRun(NamedTuple):
    problem: PlannedProblem
    solver: SolverRecord
    seed: int
    #: The store keeps the result under this hash.
    key: str

    @property
    def title(self) -> str:
        return f"{self.solver.label} on {self.problem.description.title}, seed {self.seed}"


def planned_run(problem: PlannedProblem, solver: SolverRecord, seed: int) -> PlannedRun:
    return PlannedRun(problem, solver, seed, identity.run_key(problem.id, solver.id, seed))


@dataclass(frozen=True, kw_only=True)
class Plan:
    name: str
    #: The campaign as its author wrote it.
    text: str
    solvers: Sequence[SolverRecord]
    runs: Sequence[PlannedRun]
    stop_at_optimum: bool = True
    time_limit: float | None = None
    memory_limit: int | None = None
    #: The warnings about graphs and optima, which the report repeats.
    notes: Sequence[str] = ()
    #: JSON data: the part of a suite that the runs are compared on, or the rules of their race.
    selection: Mapping[str, Any] | None = None
    race: Mapping[str, Any] | None = None
    #: In a comparison on the user's own functions, the labels of the solvers that are only rivals.
    rivals: Sequence[str] | None = None

    @property
    def problems(self) -> list[PlannedProblem]:
        return list(dict.fromkeys(run.problem for run in self.runs))

    def missing(self, stored: Container[str]) -> dict[str, PlannedRun]:
        """Return the runs still to do, by key. Long runs come first, so that no worker waits at the end."""

        def length(run: PlannedRun) -> tuple[int, int]:
            attachment = run.problem.description.attachment
            return run.problem.budget, len(attachment.content) if attachment else 0

        runs = sorted((run for run in self.runs if run.key not in stored), key=length, reverse=True)
        return {run.key: run for run in runs}
