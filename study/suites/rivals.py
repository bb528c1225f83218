"""Compute the rivals' runs that an archive lacks: at another budget, in a later round, or of another rival.

They are computed once, in the cache. The results folder gets a copy, so that it can be published on its own.
"""

import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from study import identity
from study.cache import cache_root
from study.campaign.runner import execute
from study.errors import InputError
from study.execution.jobs import FAILURES
from study.solvers.planning import plan_solver
from study.store.packing import pack
from study.store.reader import stored_statuses
from study.suites import archive
from study.suites.planning import lacking_plan
from study.suites.suite import RIVALS_FOLDER, Suite
from study_adapters.registry import BUILT_IN
from study_reports.wording import listed, plural


class LocalRivals:
    """The runs of rivals that a comparison in `folder` needs beyond the archive."""

    def __init__(self, suite: Suite, folder: Path, against: Sequence[Any], own: Collection[str]) -> None:
        """Plan the runs of the built-in solvers in `against`, or without any, of the suite's main rivals."""
        named = [name for name in against if isinstance(name, str) and name in BUILT_IN]
        usual = suite.main_rivals if suite.budget or suite.rounds > 1 else suite.rivals
        lacking = archive.lacking(suite, [label for label in named or usual if label not in own])
        if not named:
            absent = _not_installed({label for label, _ in lacking})
            lacking = {(label, number) for label, number in lacking if label not in absent}
        self.labels = sorted({label for label, _ in lacking})
        self._copy, self._targets = folder / RIVALS_FOLDER, suite.targets
        self._cache = cache_root() / "rivals-1" / f"{suite.version}-{identity.digest(suite.budget)[:8]}"
        self._plan = lacking_plan(suite, lacking) if lacking else None
        if self._plan and not self._plan.missing(_finished(self._copy)):
            self._plan = None

    def announcement(self) -> str:
        """Return a sentence on the runs that will be computed, or "" if there are none."""
        runs = self._plan.missing(_finished(self._cache)).values() if self._plan else []
        if not runs:
            return ""
        rivals, evaluations = {run.solver for run in runs}, sum(run.problem.budget for run in runs)
        return (
            f"The archive lacks {plural(len(runs), 'run')} of {plural(len(rivals), 'rival')}, with at most "
            f"{evaluations:,} evaluations. They are computed here once, and kept."
        )

    def compute(self, jobs: int | None, scheduler: Any, progress: bool) -> None:
        if self._plan is not None:
            with _turn_in(self._cache, self._copy / "cache") as store:
                execute(self._plan, store, jobs, scheduler, retry_failed=True, progress=progress)
                pack(store, self._copy, self._targets)


def _finished(folder: Path) -> set[str]:
    return {key for key, status in stored_statuses(folder).items() if status not in FAILURES}


def _not_installed(labels: set[str]) -> list[str]:
    """Return the built-in solvers whose library is absent, and warn that they are left out."""
    causes = {}
    for label in sorted(labels):
        try:
            plan_solver(label, Path())
        except InputError as error:
            causes[label] = str(error)
    if causes:
        cause = next(iter(causes.values()))
        warnings.warn(
            f"The rivals {listed(causes)} are left out, because they cannot run: {cause}", stacklevel=2
        )
    return list(causes)


@contextmanager
def _turn_in(cache: Path, fallback: Path) -> Iterator[Path]:
    """Yield the cache once no other command computes in it, or `fallback` if it is read-only."""
    import fcntl  # Not on Windows.

    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if not os.access(cache, os.W_OK):
        yield fallback
        return
    with (cache / ".queue").open("ab") as lock:
        with suppress(OSError):  # Not every file system has locks.
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield cache
