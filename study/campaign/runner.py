"""Running a campaign: do what its store lacks."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.campaign.cluster import connected, execute_on_cluster
from study.campaign.file import Campaign, Source, read_campaign
from study.campaign.jobs import FAILURES, Outcome
from study.campaign.local import available_cores, execute_locally
from study.campaign.plan import Plan, PlannedRun, make_plan
from study.campaign.progress import progress as show_progress
from study.campaign.store.reader import stored_statuses
from study.campaign.store.writer import writing
from study.errors import InputError

if TYPE_CHECKING:
    from study.campaign.results import Results


def run(
    campaign: Source,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    *,
    scheduler: Any = None,
    retry_failed: bool = False,
    progress: bool = True,
    **keys: Any,
) -> Results:
    """Run what is missing of a campaign, and return all its results.

    `campaign` is a bundled name, a TOML file or a dict of campaign keys; further keywords replace its
    keys. `out` defaults to `results/<name>`, and `jobs` to all cores. `scheduler` is the address of a
    Dask scheduler or a `distributed.Client`.
    """
    from study.campaign.results import load  # The command line needs no pandas before the runs end.

    source = read_campaign(campaign, keys)
    folder = default_folder(source) if out is None else Path(out).expanduser()
    execute(make_plan(source), folder, jobs, scheduler, retry_failed, progress)
    results = load(folder)
    for library, versions in results._dataset().setups[0].versions.items():
        if len(versions) > 1:
            warnings.warn(
                f"The runs in {folder} used several versions of {library}: {versions}.", stacklevel=2
            )
    return results


def default_folder(campaign: Campaign) -> Path:
    return Path("results") / campaign.name


def missing_runs(plan: Plan, folder: Path, retry_failed: bool) -> dict[str, PlannedRun]:
    stored = stored_statuses(folder)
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
) -> None:
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}.")
    if jobs is not None and scheduler is not None:
        warnings.warn("With a scheduler its workers set the number of jobs.", stacklevel=3)
    with nullcontext() if scheduler is None else connected(scheduler) as client, writing(folder) as store:
        changed = store.adopt(plan)
        missing = missing_runs(plan, folder, retry_failed)
        if (changed or missing) and not reports_after and (folder / "report").is_dir():
            warnings.warn(
                f"{folder / 'report'} is now out of date. Write it again with 'study report'.", stacklevel=3
            )
        announce(missing)
        if not missing:
            return
        with show_progress(missing.values(), progress) as advance:

            def deliver(key: str, outcome: Outcome) -> None:
                store.add(missing[key], outcome)
                advance(missing[key], outcome)

            if client is None:
                execute_locally(plan.jobs(missing), min(jobs or available_cores(), len(missing)), deliver)
            else:
                execute_on_cluster(plan.jobs(missing), client, deliver)
