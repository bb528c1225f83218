"""Run a campaign of the user's own design."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from study.campaign.file import CampaignSource, read_campaign
from study.campaign.options import RunOptions, results_folder
from study.campaign.planning import make_plan
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule

if TYPE_CHECKING:
    from study.results.results import Results


def run(
    campaign: CampaignSource,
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
        Also repeat the runs that reached the time limit. Runs that ended in an error or a crash are always
        tried again.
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

    plan = make_plan(read_campaign(campaign, keys))
    folder = results_folder(out, plan.name)
    options = RunOptions(
        jobs=jobs, scheduler=scheduler, retry_failed=retry_failed, rerun=rerun, progress=progress
    )
    execute(FixedSchedule(plan), folder, options)
    results = load(folder)
    for library, versions in results._dataset().setups[0].versions.items():
        if len(versions) > 1:
            warnings.warn(
                f"The runs in {folder} used several versions of {library}: {versions}.", stacklevel=2
            )
    return results
