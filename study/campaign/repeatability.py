"""Refuse a function of the user's that is not the same in every process.

A file that draws its data without a seed gives each worker another function, and the solvers would then be
compared on different problems.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Event

from study.errors import InputError
from study.execution.jobs import Job
from study.execution.supervisor import Supervisor
from study.solvers.planning import plan_solver


def refuse_random_functions(jobs: dict[str, Job]) -> None:
    """Evaluate each job's problem at one point in two new processes. The keys are the functions' names."""
    sampler = plan_solver("random-search", Path())
    probes = [job._replace(solver_id=sampler.id, solver=sampler.payload, budget=1) for job in jobs.values()]
    stopping = Event()

    def values(_: int) -> list[float | None]:
        with closing(Supervisor()) as supervisor:
            return [supervisor.attempt(probe, stopping.is_set).best for probe in probes]

    with ThreadPoolExecutor(2) as threads:
        try:
            first, second = threads.map(values, range(2))
        finally:
            stopping.set()
    for name, one, other in zip(jobs, first, second, strict=True):
        if (
            one is not None
            and other is not None
            and not math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-12)
        ):
            raise InputError(
                f"The function {name} gave {-one:.9g} and {-other:.9g} at the same point in two processes. "
                "Solvers can be compared only on a fixed function. Seed the random numbers that it or its "
                "data use, as in numpy.random.default_rng(1)."
            )
