"""Compute the rivals' runs that an archive lacks: at another budget or size, in a later round, or of others.

They are computed once, in the cache. The results folder gets a copy, so that it can be published on its own.
"""

import os
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from study import identity
from study.cache import cache_root
from study.campaign.options import RunOptions
from study.campaign.runner import discard_report, execute
from study.campaign.schedule import FixedSchedule
from study.plan import PlannedRun
from study.problems.protocol import Description
from study.store.locking import locked
from study.store.packing import pack
from study.store.reader import stored_statuses
from study.suites.archive import RIVALS_FOLDER, Cell
from study.suites.planning import suite_plan
from study.suites.selection import Selection
from study_reports.statuses import FAILED
from study_reports.wording import plural


class LocalRivals:
    """The runs of rivals that a comparison in `folder` needs beyond the archive."""

    def __init__(
        self,
        selection: Selection,
        lacking: Set[Cell],
        problems: Iterable[Description],
        folder: Path,
    ) -> None:
        """Plan the runs of built-in solvers that `lacking` names, on these problems."""
        labels = sorted({cell.label for cell in lacking})
        plan = suite_plan(selection.published, labels, problems)
        self._plan = replace(plan, runs=[run for run in plan.runs if _cell(run) in lacking])
        self._suite = selection.suite
        self._folder = folder
        self._copy = folder / RIVALS_FOLDER
        self._cache = (
            cache_root() / "rivals-1" / f"{self._suite.version}-{identity.digest(selection.budget)[:8]}"
        )
        self._is_copied = not self._plan.missing(_finished(self._copy))

    def announcement(self) -> list[str]:
        """Return a sentence on the runs that will be computed, if there are any."""
        runs = [] if self._is_copied else self._plan.missing(_finished(self._cache)).values()
        if not runs:
            return []
        rivals = {run.solver for run in runs}
        evaluations = sum(run.problem.budget for run in runs)
        return [
            f"The archive lacks {plural(len(runs), 'run')} of {plural(len(rivals), 'rival')}, with at most "
            f"{evaluations:,} evaluations. They are computed here once, and kept."
        ]

    def compute(self, options: RunOptions) -> None:
        """Execute the missing runs. The user's time limit and `rerun` do not apply to rivals."""
        if self._is_copied:
            return
        options = replace(options, rerun=(), retry_failed=True, print_line=lambda line: None)
        with _locked_cache_folder(self._cache, self._copy / "cache") as store:
            execute(FixedSchedule(self._plan), store, options)
            discard_report(self._folder)
            pack(store, self._copy, self._suite.targets, self._suite.is_minimised)


def _cell(run: PlannedRun) -> Cell:
    return Cell(run.solver.label, run.problem.description.round, run.problem.description.dimension)


def _finished(folder: Path) -> set[str]:
    return {key for key, status in stored_statuses(folder).items() if status not in FAILED}


@contextmanager
def _locked_cache_folder(cache: Path, fallback: Path) -> Iterator[Path]:
    """Yield the cache once no other command computes in it, or `fallback` if it is read-only."""
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if os.access(cache, os.W_OK):
        with locked(cache / ".queue", wait=True):
            yield cache
    else:
        yield fallback
