"""Turn a planned run into the job that a worker receives."""

import math
from functools import partial

import cloudpickle

from study import identity
from study.execution.jobs import Job
from study.plan import Plan, PlannedRun
from study.problems.protocol import Description
from study.problems.sources import build

#: The progress names a run that has evaluated nothing for so many seconds.
PATIENCE = 30.0


def job_of(run: PlannedRun, plan: Plan) -> Job:
    """Return the job of a run, without its problem."""
    description = run.problem.description
    return Job(
        key=run.key,
        problem_id=run.problem.id,
        solver_id=run.solver.id,
        solver=run.solver.payload,
        source=description.source,
        dimension=description.dimension,
        entropy=identity.entropy(description.stream, run.solver.stream, run.seed),
        budget=run.problem.budget,
        gradient_cost=run.problem.gradient_cost,
        target=description.target if plan.stop_at_optimum else math.inf,
        time_limit=plan.time_limit,
        memory_limit=plan.memory_limit,
        patience=PATIENCE,
        has_user_code=run.solver.has_user_code or not description.built_in,
    )


def pickled_builder(description: Description) -> bytes:
    return bytes(cloudpickle.dumps(partial(build, description)))
