"""Run the user's solvers on a frozen suite, and open their results with the suite's stored runs."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.campaign.plan import Plan, PlannedRun
from study.campaign.runner import execute
from study.errors import InputError
from study.suites import archive
from study.suites.planning import suite_plan
from study.suites.rivals import LocalRivals
from study.suites.suite import Suite, chosen_suite

if TYPE_CHECKING:
    from study.results.reporting import Rivals, Sources
    from study.results.results import Results


def compare(
    *solvers: Any,
    suite: str = "core",
    quick: bool = False,
    rounds: int = 1,
    dimension: int | Iterable[int] | None = None,
    budget: int | str | None = None,
    against: Rivals = (),
    fresh: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    progress: bool = True,
) -> Results:
    """Run your solvers on a frozen suite, and set them against the stored runs of its rivals.

    Parameters
    ----------
    *solvers
        Anything that a campaign takes under `solvers`: functions, classes, "mine.py:solve", or dicts with
        a label, options, a sweep or a command. With none, the result is the stored runs alone.
    suite
        The name of a suite, such as "landscapes", or a version of one, such as "core-1".
    quick
        Run only a small part of the suite, to try a solver out.
    rounds
        Run rounds 1 to this number of "landscapes". Each round has 108 new functions.
    dimension
        Run only the functions with this number of variables, or with those in a list.
    budget
        The evaluations of a run, such as "100 * n", in place of the suite's own. The rivals then run here
        too, once, because a solver may plan by its budget.
    against
        The rivals to show: names of built-in solvers, or other people's results folders on the same suite.
        By default all stored solvers are shown. The tests correct for all stored solvers in either case.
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
    from study.results.results import Results

    comparison = Comparison(
        chosen_suite(suite, quick, fresh, rounds, dimension, budget), solvers, against, out
    )
    if progress and (sentence := comparison.rivals.announcement()):
        print(sentence, file=sys.stderr, flush=True)
    return Results(comparison.run(jobs, scheduler, retry_failed, rerun, progress))


class Comparison:
    """The planned runs of the user's solvers and of their rivals. Bad input is refused before any run."""

    def __init__(
        self, suite: Suite, solvers: Sequence[Any], against: Rivals, out: str | os.PathLike[str] | None
    ) -> None:
        if suite.fresh is not None and not solvers:
            raise InputError(
                "The stored runs are on the published draws. Name a solver to run on fresh draws."
            )
        self._suite = suite
        self.folder = _default_folder(suite, bool(solvers)) if out is None else Path(out).expanduser()
        self.plan = suite_plan(suite, solvers) if solvers else None
        self._own = _own_labels(suite, self.plan) if self.plan else []
        against = against or ()
        self._against = (
            [against] if isinstance(against, str) or not isinstance(against, Iterable) else [*against]
        )
        self.rivals = LocalRivals(suite, self.folder, self._against, self._own)
        if self._against:
            self.labels()

    def labels(self) -> dict[str, str]:
        """Return the label of every solver, with that of its sweep or "". A bad rival is refused here."""
        planned = dict.fromkeys(self.rivals.labels, "")
        for solver in self.plan.solvers if self.plan else []:
            planned[solver.label] = solver.label.rpartition(" (")[0] if solver.swept else ""
        return planned | self._stored().against(self._against, planned).dataset.sweeps

    def run(
        self,
        jobs: int | None,
        scheduler: Any,
        retry_failed: bool,
        rerun: str | Sequence[str],
        progress: bool,
        announce: Callable[[Plan, Mapping[str, PlannedRun]], None] = lambda plan, missing: None,
        reports_after: bool = False,
    ) -> Sources:
        """Execute the missing runs, and return all the results. The arguments are those of `execute`."""
        if plan := self.plan:
            announced = partial(announce, plan)
            execute(
                plan, self.folder, jobs, scheduler, retry_failed, progress, announced, reports_after, rerun
            )
        self.rivals.compute(jobs, scheduler, progress)
        return (own_runs(self.folder) if self.plan else self._stored()).against(self._against)

    def _stored(self) -> Sources:
        from study.results.folders import (
            stored_rivals,  # Late, so that the runs start without pandas.
        )
        from study.results.reporting import Sources

        return Sources(self.folder, [stored_rivals(self._suite, [self.folder])])


def own_runs(folder: Path) -> Sources:
    """Return the runs in the folder, with the rivals of their suite if they have one."""
    from study.results.folders import opened
    from study.results.reporting import Sources

    return Sources(folder, opened([folder]))


def _default_folder(suite: Suite, has_solvers: bool) -> Path:
    """Return a folder that all numbers of rounds and all dimensions share, so that their runs are reused."""
    name = replace(suite, rounds=1, dimensions=()).name.replace("*", "")
    return Path("results", ("compare-" if has_solvers else "archive-") + re.sub(r"[^\w.-]", "_", name))


def _own_labels(suite: Suite, plan: Plan) -> list[str]:
    """Return the labels of the user's solvers, none of which may be that of one of the first rivals."""
    stored = archive.parts(suite)[0].solvers
    for solver in plan.solvers:
        if stored.get(solver.label, solver.id) != solver.id:
            raise InputError(
                f"'{solver.label}' is the label of a stored solver, and yours is another. Give it a label of "
                """its own: '{ use = "...", label = "mine" }'."""
            )
    return [solver.label for solver in plan.solvers]
