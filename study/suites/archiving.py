"""Bring the archives up to date: `python -m study.suites.archiving [VERSION...]`.

It computes the runs that an archive lacks, and those of any adapter that has changed, in `results/archives`.
It rewrites only the parts that these belong to, and it resumes if it is stopped.
"""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from study.campaign.options import RunOptions
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule
from study.plan import Plan
from study.store.packing import pack
from study.store.reader import stored_statuses
from study.suites import archive
from study.suites.archive import ArchivePart, Cell
from study.suites.planning import make_round, suite_plan
from study.suites.selection import Selection
from study.suites.suite import VERSIONS, Suite


def wanted_parts(suite: Suite) -> Iterator[ArchivePart]:
    """Yield the parts that the archive has, and a new one for each rival and dimension that it lacks."""
    present = archive.parts(suite)
    yield from present
    stored = {cell for part in present for cell in part.cells}
    for dimension in suite.stored_dimensions or suite.dimensions or present[0].dimensions:
        for label in suite.rivals:
            last = (suite.stored_rounds or 1) if label in suite.main_rivals else 1
            if rounds := tuple(k for k in range(1, last + 1) if Cell(label, k, dimension) not in stored):
                name = f"n{dimension}-{label}" + (f"-from-round{rounds[0]}" if rounds[0] > 1 else "")
                yield ArchivePart(suite.archive / name, rounds, (dimension,), {label: ""})


def part_plan(suite: Suite, part: ArchivePart) -> Plan:
    """Return the plan of a part, whose problems are made anew."""
    selection = Selection(suite, rounds=part.rounds[-1], dimensions=part.dimensions)
    problems = [problem for number in part.rounds for problem in make_round(selection, number)]
    return suite_plan(Selection(suite), list(part.solvers), problems)


def update(suite: Suite, work: Path) -> None:
    for part in wanted_parts(suite):
        plan = part_plan(suite, part)
        store = work / f"{suite.version}-{part.folder.name}"
        if plan.missing(stored_statuses(part.folder)):
            if part.folder.exists() and not store.exists():
                shutil.copytree(part.folder, store)
            execute(FixedSchedule(plan), store, RunOptions())
            pack(store, part.folder, suite.targets, suite.is_minimised)


if __name__ == "__main__":
    for version in sys.argv[1:] or VERSIONS:
        update(VERSIONS[version], Path("results", "archives"))
