"""Run the user's solvers on a frozen suite, and open their results with the suite's stored runs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from study.campaign.options import RunOptions, checked_time_limit, results_folder
from study.campaign.planning import plan_of, solvers_of
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule
from study.errors import InputError
from study.limits import check_size, one_or_several
from study.problems.protocol import Description
from study.solvers.record import SolverRecord
from study.suites import archive
from study.suites.planning import make_round, stored_rounds, suite_campaign
from study.suites.rivals import LocalRivals
from study.suites.selection import Selection, select
from study.suites.suite import DEFAULT_SUITE
from study_adapters.registry import BUILT_IN
from study_reports.wording import plural

if TYPE_CHECKING:
    from study.results.reporting import Rivals, Sources
    from study.results.results import Results


def compare(
    *solvers: Any,
    suite: str = DEFAULT_SUITE,
    quick: bool = False,
    rounds: int | None = None,
    dimension: int | Iterable[int] | None = None,
    budget: int | str | None = None,
    against: Rivals = (),
    fresh: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    time_limit: float | None = None,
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
        The name of a suite, such as "core", or a version of one, such as "core-1". The default is
        "landscapes".
    quick
        Run only a small part of the suite, to try a solver out.
    rounds
        Run rounds 1 to this number of "landscapes". Each round has 108 new functions. The default is 3, and 1
        for the quick part.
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
    jobs, scheduler
        As for `study.run`.
    time_limit
        The seconds after which a run of your solvers is ended. The rivals have no limit.
    retry_failed, rerun, progress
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
    30
    """
    from study.results.results import Results

    selection = select(suite, quick=quick, rounds=rounds, dimension=dimension, budget=budget, fresh=fresh)
    options = RunOptions(
        jobs=jobs, scheduler=scheduler, retry_failed=retry_failed, rerun=rerun, progress=progress
    )
    return Results(Comparison(selection, solvers, against, out, time_limit, options).run())


class Comparison:
    """The planned runs of the user's solvers and of their rivals. Bad input is refused before any run."""

    def __init__(
        self,
        selection: Selection,
        entries: Sequence[Any],
        against: Rivals,
        out: str | os.PathLike[str] | None,
        time_limit: float | None,
        options: RunOptions,
    ) -> None:
        if selection.fresh is not None and not entries:
            raise InputError(
                "The stored runs are on the published draws. Name a solver to run on fresh draws."
            )
        time_limit = checked_time_limit(time_limit)
        self._selection = selection
        self._options = options
        self._against = one_or_several(against or ())
        self.folder = results_folder(out, f"{'compare' if entries else 'archive'}-{selection.folder_name}")

        campaign = suite_campaign(selection, entries)
        self._solvers = solvers_of(campaign) if entries else []
        _refuse_labels_of_rivals(selection, self._solvers)
        own_labels = [solver.label for solver in self._solvers]
        named = [name for name in self._against if isinstance(name, str) and name in BUILT_IN]
        lacking = selection.lacking(
            label for label in named or selection.usual_rivals if label not in own_labels
        )
        self._planned_labels = [*own_labels, *sorted({label for label, _ in lacking})]
        #: The runs of one solver in one round are the unit of the work.
        self._work = selection.rounds * len(own_labels) + len(lacking)
        check_size(selection.size, self._work * len(selection.first_round()))

        problems = cache(self._problems)
        self._plan = None
        if entries:
            plan = plan_of(campaign, problems(selection), self._solvers)
            self._plan = replace(plan, time_limit=time_limit, selection=selection.as_data())
        self._rivals = None
        if lacking:
            self._rivals = LocalRivals(selection, lacking, problems(selection.published), self.folder)
        if self._against:
            self.labels()

    def labels(self) -> dict[str, str]:
        """Return the label of each solver, with that of its sweep. A bad rival is refused here."""
        stored = self._stored().against(self._against, self._planned_labels).dataset.sweeps
        sweeps = dict.fromkeys(self._planned_labels, "") | {
            solver.label: solver.sweep for solver in self._solvers
        }
        return stored | sweeps

    def run(self) -> Sources:
        """Execute the missing runs, and return all the results."""
        for line in self._rivals.announcement() if self._rivals else ():
            self._options.say(line)
        if self._plan:
            execute(FixedSchedule(self._plan), self.folder, self._options)
        if self._rivals:
            self._rivals.compute(self._options)
        from study.results.reporting import sources_in  # Late, so that the runs start without pandas.

        return (sources_in([self.folder]) if self._plan else self._stored()).against(self._against)

    def _problems(self, selection: Selection) -> list[Description]:
        """Return the problems of all rounds. If some must be made first, say how much work lies ahead."""
        rounds = stored_rounds(selection, self.folder)
        new = [number for number in range(1, selection.rounds + 1) if number not in rounds]
        if len(new) > 1:
            design = selection.first_round()
            evaluations = self._work * sum(selection.budget_at(problem.dimension) for problem in design)
            self._options.say(
                f"Making {len(new):,} rounds, at about a second each. The comparison needs up to "
                f"{plural(self._work * len(design), 'run')} beyond the archive, with at most "
                f"{evaluations:,} evaluations."
            )
        rounds |= {number: make_round(selection, number) for number in new}
        return [problem for number in sorted(rounds) for problem in rounds[number]]

    def _stored(self) -> Sources:
        from study.results.folders import stored_rivals
        from study.results.reporting import Sources

        return Sources(self.folder, [stored_rivals(self._selection, [self.folder])])


def _refuse_labels_of_rivals(selection: Selection, solvers: Iterable[SolverRecord]) -> None:
    stored = archive.parts(selection.suite)[0].solvers
    for solver in solvers:
        if stored.get(solver.label, solver.id) != solver.id:
            raise InputError(
                f"'{solver.label}' is the label of a stored solver, and yours is another. Give it a label of "
                """its own: '{ use = "...", label = "mine" }'."""
            )
