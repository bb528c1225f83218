"""A comparison on a frozen suite: the user's runs, and those of the rivals that its archive lacks."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from study.campaign.options import RunOptions, results_folder
from study.campaign.planning import plan_of, solvers_of
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule
from study.errors import InputError
from study.limits import check_size
from study.problems.protocol import Description
from study.solvers.record import SolverRecord
from study.suites import archive
from study.suites.planning import make_round, stored_rounds, suite_campaign
from study.suites.rivals import LocalRivals
from study.suites.selection import Selection
from study_adapters.registry import BUILT_IN
from study_reports.wording import plural

if TYPE_CHECKING:
    from study.results.reporting import Sources


#: So many rounds of a standard suite are made within a second or two.
_QUICKLY_MADE = 100


class SuiteComparison:
    """The planned runs of the user's solvers and of their rivals. Bad input is refused before any run."""

    def __init__(
        self,
        selection: Selection,
        entries: Sequence[Any],
        against: Sequence[Any],
        out: str | os.PathLike[str] | None,
        time_limit: float | None,
        options: RunOptions,
    ) -> None:
        if selection.fresh is not None and not entries:
            raise InputError(
                "The stored runs are on the published draws. Name a solver to run on fresh draws."
            )
        self._selection = selection
        self._options = options
        self._against = against
        self.folder = results_folder(out, f"{'compare' if entries else 'archive'}-{selection.folder_name}")

        campaign = suite_campaign(selection, entries)
        self._solvers = solvers_of(campaign) if entries else []
        _refuse_labels_of_rivals(selection, self._solvers)
        own_labels = [solver.label for solver in self._solvers]
        named = [name for name in self._against if isinstance(name, str) and name in BUILT_IN]
        lacking = selection.lacking(
            label for label in named or selection.usual_rivals if label not in own_labels
        )
        self._planned_labels = [*own_labels, *sorted({cell.label for cell in lacking})]
        design = Counter(problem.dimension for problem in selection.first_round())
        cells = Counter(cell.dimension for cell in lacking)
        #: The number of runs beyond the archive, at each dimension.
        self._work = {n: size * (selection.rounds * len(own_labels) + cells[n]) for n, size in design.items()}
        check_size(selection.size, sum(self._work.values()))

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
        # Only graphs are slow to make. Making any other function also shows that its library is installed.
        is_slow = not selection.suite.is_minimised
        rounds = stored_rounds(selection, self.folder) if is_slow else {}
        new = [number for number in range(1, selection.rounds + 1) if number not in rounds]
        if len(new) > (1 if is_slow else _QUICKLY_MADE):
            evaluations = sum(runs * selection.budget_at(n) for n, runs in self._work.items())
            self._options.say(
                f"Making {len(new):,} rounds{', at about a second each' if is_slow else ''}. The comparison "
                f"needs up to {plural(sum(self._work.values()), 'run')} beyond the archive, with at most "
                f"{evaluations:,} evaluations."
            )
        rounds |= {number: make_round(selection, number) for number in new}
        return [problem for number in sorted(rounds) for problem in rounds[number]]

    def _stored(self) -> Sources:
        from study.results.folders import stored_rivals
        from study.results.reporting import Sources

        return Sources(self.folder, [stored_rivals(self._selection, [self.folder])])


def _refuse_labels_of_rivals(selection: Selection, solvers: Iterable[SolverRecord]) -> None:
    stored = {label: id for part in archive.parts(selection.suite) for label, id in part.solvers.items()}
    for solver in solvers:
        if stored.get(solver.label, solver.id) != solver.id:
            raise InputError(
                f"'{solver.label}' is the label of a stored solver, and yours is another. Give it a label of "
                """its own: '{ use = "...", label = "mine" }'."""
            )
