"""Running a campaign: execute the runs that its store does not hold yet."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple

from study import identity
from study.campaign.file import Campaign, Source, read_campaign
from study.campaign.plan import Plan, PlannedProblem, PlannedRun, make_plan
from study.campaign.progress import Tally
from study.campaign.progress import progress as show_progress
from study.errors import InputError, StudyError, suggestion
from study.execution.cluster import connected, execute_on_cluster
from study.execution.jobs import FAILURES, Job, Outcome
from study.execution.local import available_cores, execute_locally
from study.store.reader import stored_statuses
from study.store.writer import writing
from study_reports.data import success_rule

if TYPE_CHECKING:
    from study.results.results import Results


def run(
    campaign: Source,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    *,
    scheduler: Any = None,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    progress: bool = True,
    **keys: Any,
) -> Results:
    """Execute the runs of a campaign that are not stored yet, and return all its results.

    Parameters
    ----------
    campaign
        The name of a bundled campaign, a TOML file, or a dict of campaign keys.
    out
        The folder of the results; `results/<name>` by default. Runs that it holds are not repeated.
    jobs
        The number of worker processes; all cores by default.
    scheduler
        The address of a Dask scheduler or a `distributed.Client`, to run there instead.
    retry_failed
        Repeat the runs that ended in an error, a crash or a timeout.
    rerun
        The label of a solver whose runs are all repeated, or several labels.
    progress
        Show progress on standard error.
    **keys
        Campaign keys that replace those of `campaign`.

    Returns
    -------
    Results
        Every run of the campaign, new or stored.

    Examples
    --------
    >>> results = study.run("quick", instances=["g7-1"], solvers=["random-search"], seeds=2)
    >>> len(results.runs)
    6
    """
    from study.results.results import load  # Imported late, because pandas is slow to load.

    source = read_campaign(campaign, keys)
    folder = default_folder(source) if out is None else Path(out).expanduser()
    execute(make_plan(source), folder, jobs, scheduler, retry_failed, progress, rerun=rerun)
    results = load(folder)
    for library, versions in results._dataset().setups[0].versions.items():
        if len(versions) > 1:
            warnings.warn(
                f"The runs in {folder} used several versions of {library}: {versions}.", stacklevel=2
            )
    return results


def default_folder(campaign: Campaign) -> Path:
    return Path("results") / campaign.name


def keys_to_rerun(plan: Plan, rerun: str | Sequence[str]) -> set[str]:
    """Return the run keys of the solvers with these labels. A sweep's label selects all its solvers."""
    solvers = set()
    for label in [rerun] if isinstance(rerun, str) else rerun or ():
        swept = {solver for solver in plan.solvers if solver.swept and solver.label.startswith(f"{label} (")}
        if not (named := {solver for solver in plan.solvers if solver.label == label} or swept):
            hint = suggestion(str(label), [solver.label for solver in plan.solvers])
            raise InputError(f"Cannot rerun '{label}': no solver of the campaign has that label. {hint}")
        solvers |= named
    return {run.key for run in plan.runs if run.solver in solvers}


def missing_runs(
    plan: Plan, folder: Path, retry_failed: bool, repeated: Container[str] = ()
) -> dict[str, PlannedRun]:
    """Return the planned runs that still have to be executed, by key, and warn about outdated ones.

    The stored runs whose keys are in `repeated` count as missing. With `retry_failed`, so do failed runs.
    """
    stored = {
        key: status for key, status in stored_statuses(folder, plan.solvers).items() if key not in repeated
    }
    for sentence in plan.outdated(stored):
        warnings.warn(sentence, stacklevel=2)
    return plan.missing({key for key, status in stored.items() if not (retry_failed and status in FAILURES)})


def execute(
    plan: Plan,
    folder: Path,
    jobs: int | None,
    scheduler: Any = None,
    retry_failed: bool = False,
    progress: bool = False,
    announce: Callable[[Mapping[str, PlannedRun]], None] = lambda missing: None,
    reports_after: bool = False,
    rerun: str | Sequence[str] = (),
) -> None:
    """Execute the plan's missing runs, and store each in `folder` as it finishes.

    `announce` is called with the missing runs before the first starts. `reports_after` means that the caller
    will write a new report, so no warning about an outdated report is needed. The other arguments are those
    of `run`.
    """
    repeated = keys_to_rerun(plan, rerun)
    with workers(jobs, scheduler) as pool, writing(folder) as store:
        changed = store.adopt(plan)
        if repeated:  # Retire all first, so that an interrupted rerun cannot mix old and new runs.
            store.retire(repeated)
        missing = missing_runs(plan, folder, retry_failed)
        if (changed or missing) and not reports_after and (folder / "report").is_dir():
            warnings.warn(
                f"{folder / 'report'} is now out of date. Write it again with 'study report'.", stacklevel=3
            )
        announce(missing)
        if not missing:
            return
        pool, tally = pool._replace(local=min(pool.local, len(missing))), Tally(missing.values())
        tally.note_workers(pool.local)
        with show_progress(tally, progress) as advance:

            def deliver(key: str, outcome: Outcome) -> None:
                store.add(missing[key], outcome)
                advance(missing[key], outcome)

            pool.execute(plan, missing.values(), deliver, tally.note_workers)


class Pool(NamedTuple):
    """Where runs are executed: on a Dask client, or else in this many local processes."""

    local: int
    client: Any

    def execute(
        self,
        plan: Plan,
        runs: Iterable[PlannedRun],
        deliver: Callable[[str, Outcome], None],
        note_threads: Callable[[int], None] = lambda count: None,
    ) -> None:
        """Execute the runs, which are taken one at a time, and call `deliver` as each finishes."""
        listener: Any = SimpleNamespace(finished=deliver, stalled=print, note_workers=note_threads)
        if self.client is None:
            execute_locally(_jobs(plan, runs), self.local, listener)
        else:
            execute_on_cluster(_jobs(plan, runs), self.client, listener)


@contextmanager
def workers(jobs: int | None, scheduler: Any) -> Iterator[Pool]:
    """Check the number of jobs, and connect to the scheduler if there is one."""
    if find_spec("fcntl") is None:
        raise StudyError("Running a campaign needs Linux or macOS; on Windows, run it inside WSL.")
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}.")
    if jobs is not None and scheduler is not None:
        warnings.warn("With a scheduler its workers set the number of jobs.", stacklevel=5)
    with nullcontext() if scheduler is None else connected(scheduler) as client:
        yield Pool(jobs or available_cores(), client)


def _jobs(plan: Plan, runs: Iterable[PlannedRun]) -> Iterator[Job]:
    """Yield a job for each run. Consecutive runs share a problem, so one serialised problem is cached."""
    settings = plan.campaign.settings
    packed = lru_cache(maxsize=1)(PlannedProblem.pack)

    @lru_cache(maxsize=1)
    def stop_at(problem: PlannedProblem) -> float:
        target = success_rule.standard_target(problem.optimum, problem.next_best_gap)
        return float(target) if settings.stop_at_optimum else math.inf

    for problem, solver, seed, key in runs:
        yield Job(
            key=key,
            problem_id=problem.id,
            solver_id=solver.id,
            problem=packed(problem),
            solver=solver.loaded.payload,
            dimension=problem.instance.graph.order,
            entropy=identity.entropy(problem.stream, solver.stream, seed),
            budget=problem.budget,
            gradient_cost=problem.gradient_cost,
            target=stop_at(problem),
            time_limit=settings.time_limit,
            memory_limit=settings.memory_limit,
            has_user_code=bool(solver.loaded.source_hash) or not problem.formulation.builtin,
        )
