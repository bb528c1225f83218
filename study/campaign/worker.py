"""The process that runs solvers, one job after another."""

import copy
import faulthandler
import math
import os
import pickle
import random
import signal
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import cast

import numpy as np

from adapters.contract import Solver, StopRun
from adapters.shipping import unpack
from study.campaign import environment
from study.campaign.jobs import Job, Outcome, Parcel, Status, unpack_point
from study.campaign.journal import Journal, Recorder
from study.campaign.objective import CountedObjective
from study.formulations.problems import Problem, build

_LONGEST_MESSAGE = 1000


class Worker:
    """Holds the last problem and every solver that it was sent."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._problem: Problem | bytes = b""
        self._solvers: dict[str, Solver | bytes] = {}
        self._objective: CountedObjective | None = None
        self._pid = os.getpid()
        os.register_at_fork(after_in_child=self._after_fork)

    def handle(self, job: Job, killed: Outcome | None) -> Outcome:
        """Run the job, or complete the outcome of one whose process was killed."""
        if job.problem.content is not None:
            self._problem = job.problem.content
        if job.solver.content is not None:
            self._solvers[job.solver.name] = job.solver.content
        outcome = killed
        libraries: tuple[str, ...] = ()
        try:
            problem, solver = self._open_problem(), self._open_solver(job.solver)
            libraries = tuple(solver.libraries)
            outcome = outcome or self._run(job, problem, solver)
            _decode(problem, outcome)
        except (Exception, SystemExit) as error:
            traceback.print_exc()
            if outcome is None:
                outcome = Outcome("error", f"The run could not be set up. {_explain(error)}")
            else:
                outcome.message = (
                    f"{outcome.message} The best point was not decoded. {_explain(error)}".strip()
                )
        outcome.environment = environment.describe(libraries)
        return outcome

    def _open_problem(self) -> Problem:
        if isinstance(self._problem, bytes):
            graph, formula, optimum, variant = pickle.loads(self._problem)
            problem = build(graph, formula, optimum, variant)
            # Compiled code loads on first use, which must not count as a solver's time.
            centre = np.full(problem.dimension, 0.5)
            problem._value(centre)
            problem._values(centre[None])
            if formula.builtin:
                problem.gradient(centre)
            self._problem = problem
        return self._problem

    def _open_solver(self, parcel: Parcel) -> Solver:
        solver = self._solvers[parcel.name]
        if isinstance(solver, bytes):
            solver = unpack(solver)
            for library in solver.libraries:
                import_module(library)
            self._solvers[parcel.name] = solver
        return copy.deepcopy(solver)  # What a run leaves on its solver must not reach the next run.

    def _run(self, job: Job, problem: Problem, solver: Solver) -> Outcome:
        if reason := solver.skip(job.dimension):
            return Outcome("skipped", str(reason))
        # A solver that forgets `rng` and uses a global generator is still repeatable.
        random.seed(job.entropy)
        np.random.seed(job.entropy % 2**32)
        rng = np.random.default_rng(job.entropy)
        recorder = Recorder(self._journal, job.dimension)
        objective = CountedObjective(problem, recorder, job.budget, job.gradient_cost, job.target)
        self._objective = objective
        status: Status = "converged"
        message = ""
        try:
            solver.minimize(objective, rng)
        except StopRun:
            pass
        except BaseException as error:
            if not self._journal.header().closed:  # Some libraries turn the stop into an error of their own.
                traceback.print_exc()
                status, message = "error", _explain(error)
        if os.getpid() != self._pid:
            os._exit(0)  # A child that the solver forked has no business answering.
        objective._finish()
        if status == "converged" and not objective.evaluations:
            message = "The solver made no evaluation."
        return self._journal.outcome(job.dimension, status, message)

    def _after_fork(self) -> None:
        if self._objective is not None:
            self._objective._disown()


def _decode(problem: Problem, outcome: Outcome) -> None:
    if outcome.best is not None and math.isfinite(outcome.best):
        solution = problem.decode(unpack_point(outcome.point))
        outcome.decoded_value = float(solution.value)
        outcome.decoded_vertices = cast(tuple[int, ...], solution.vertices)  # Labelled by index here.


def _explain(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        text = f"SystemExit: the solver called sys.exit({error.code!r})"
    else:
        text = traceback.format_exception_only(error)[-1].strip()
    return text[:_LONGEST_MESSAGE].encode(errors="replace").decode()


def main(channel: int, journal: int) -> None:
    faulthandler.enable()
    # A batch system signals every process of a job. Dying of that would be stored as a solver's crash.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    with suppress(OSError):  # When memory runs out, the kernel should take this process, not the campaign.
        Path("/proc/self/oom_score_adj").write_text("1000")
    for descriptor in (channel, journal):
        os.set_inheritable(descriptor, False)
    connection = Connection(channel)
    worker = Worker(Journal(journal))
    connection.send("ready")
    while True:
        try:
            job, killed = connection.recv()
        except (EOFError, ConnectionError):
            os._exit(0)
        outcome = worker.handle(job, killed)
        with suppress(OSError, ValueError):
            sys.stdout.flush()
        connection.send((outcome, threading.active_count()))
