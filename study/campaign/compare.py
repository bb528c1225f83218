"""Run the user's solvers on a frozen suite, and open their results with the suite's stored runs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.campaign.planning.file import read_campaign
from study.campaign.planning.plan import Plan, make_plan
from study.campaign.planning.suites import Function, Suite, suite_named
from study.campaign.runner import execute
from study.campaign.store.reader import reading
from study.errors import InputError

if TYPE_CHECKING:
    from study.campaign.results.reporting import Rivals, Sources
    from study.campaign.results.results import Results


def compare(
    *solvers: Any,
    suite: str = "core",
    quick: bool = False,
    against: Rivals = (),
    fresh: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    progress: bool = True,
) -> Results:
    """Run your solvers on a frozen suite, and set them against the stored runs of every built-in solver.

    Parameters
    ----------
    *solvers
        Anything that a campaign takes under `solvers`: functions, classes, "mine.py:solve", or dicts with
        a label, options, a sweep or a command. With none, the result is the stored runs alone.
    suite
        "core", "landscapes" or "classic", or a version of one, such as "core-1".
    quick
        Run only a small part of the suite, to try a solver out.
    against
        The rivals to show: labels of stored solvers, or other people's results folders on the same suite.
        By default all stored solvers are shown. The tests correct for all of them in either case.
    fresh
        A seed. Your solvers then run on other draws of the suite's functions than the published ones. This
        checks a solver that may have been tuned on the published draws.
    out
        The folder of your runs; `results/compare-<suite>` by default. Runs that it holds are not repeated.
    jobs, scheduler, retry_failed, rerun, progress
        As for `study.run`.

    Returns
    -------
    Results
        Your runs and the stored ones. Its report leads with your solvers.

    Examples
    --------
    >>> def solve(objective, rng):
    ...     while True:
    ...         objective(rng.random((100, objective.dimension)))
    >>> results = study.compare(solve, quick=True)
    >>> len(results.table("ranking"))
    28
    """
    from study.campaign.results.results import Results

    chosen = chosen_suite(suite, quick, fresh, solvers)
    folder = default_folder(chosen, solvers) if out is None else Path(out).expanduser()
    if not solvers:
        return Results(stored_runs(chosen, folder).against(against or ()))
    plan = suite_plan(chosen, solvers)
    if against:
        entrants(chosen, folder, plan, against)
    execute(plan, folder, jobs, scheduler, retry_failed, progress, rerun=rerun)
    return Results(own_runs(folder).against(against or ()))


def chosen_suite(name: str, quick: bool, fresh: int | None, solvers: Sequence[Any]) -> Suite:
    suite = suite_named(name, quick, fresh)
    if suite.fresh is not None and not solvers:
        raise InputError("The stored runs are on the published draws. Name a solver to run on fresh draws.")
    return suite


def stored_runs(suite: Suite, folder: Path) -> Sources:
    """Return the suite's archive alone, to be reported in `folder`."""
    from study.campaign.results.folders import archive  # Late, so that the runs start without pandas.
    from study.campaign.results.reporting import Sources

    return Sources(folder, [archive(suite)])


def own_runs(folder: Path) -> Sources:
    """Return the runs in the folder, with the archive of their suite if they have one."""
    from study.campaign.results.folders import opened
    from study.campaign.results.reporting import Sources

    return Sources(folder, opened([folder]))


def entrants(suite: Suite, folder: Path, plan: Plan, against: Rivals) -> list[str]:
    """Return the labels of all solvers to be compared. A bad rival raises its error here, before any run."""
    own = [solver.label for solver in plan.solvers]
    return [*own, *stored_runs(suite, folder).against(against, own).dataset.runs["solver"].unique()]


def default_folder(suite: Suite, solvers: Sequence[Any]) -> Path:
    return Path("results") / f"{'compare' if solvers else 'archive'}-{suite.name}"


def suite_plan(suite: Suite, solvers: Sequence[Any]) -> Plan:
    """Return the plan of these solvers' runs on the suite, or on its quick part."""
    campaign = read_campaign(suite.version, {"solvers": list(solvers)})
    plan = make_plan(replace(campaign, name=suite.name, suite=suite.name), suite.first_draw)
    with reading(suite.archive) as archive:
        stored = dict(archive.execute("SELECT label, solver_id FROM solvers"))
    for solver in plan.solvers:
        if stored.get(solver.label, solver.id) != solver.id:
            raise InputError(
                f"'{solver.label}' is the label of a stored solver, and yours is another. Give it a label of "
                """its own: '{ use = "...", label = "mine" }'."""
            )
    problems = dict.fromkeys(
        each
        for each in plan.problems
        if suite.has(Function(each.instance.name, each.variant, each.instance.graph.order, each.draw))
    )
    return replace(plan, problems=list(problems), runs=[run for run in plan.runs if run.problem in problems])
