"""Bring the archives up to date: `python -m study.suites.archiving [VERSION...]`.

It computes the runs that an archive lacks, and those of any adapter that has changed, in `results/archives`.
It rewrites only the parts that these belong to, and it resumes if it is stopped.
"""

import shutil
import sys
from pathlib import Path

from study.campaign.options import RunOptions
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule
from study.plan import Plan
from study.store.packing import pack
from study.store.reader import stored_statuses
from study.suites import archive
from study.suites.planning import make_round, suite_plan
from study.suites.selection import Selection
from study.suites.suite import VERSIONS, Suite


def wanted_parts(suite: Suite) -> dict[Path, tuple[list[str], int]]:
    """Return the labels and the round of each part. A new part has a new rival, or a new round."""
    wanted = {part.folder: (list(part.solvers), part.round) for part in archive.parts(suite)}
    lacking = Selection(suite).lacking(suite.rivals)
    if suite.stored_rounds:
        lacking |= Selection(suite, rounds=suite.stored_rounds).lacking(suite.main_rivals)
    new_rounds = {number for _, number in lacking} - {1, *(number for _, number in wanted.values())}
    for label, number in sorted(lacking):
        name = f"round{number}" if number in new_rounds else f"round{number}-{label}"
        wanted.setdefault(suite.archive / name, ([], number))[0].append(label)
    return wanted


def part_plan(suite: Suite, labels: list[str], number: int) -> Plan:
    """Return the plan of these rivals on one round, whose problems are made anew."""
    return suite_plan(Selection(suite), labels, make_round(Selection(suite, rounds=number), number))


def update(suite: Suite, work: Path) -> None:
    for part, (labels, number) in wanted_parts(suite).items():
        plan = part_plan(suite, labels, number)
        store = work / f"{suite.version}-{part.name}"
        if plan.missing(stored_statuses(part)):
            if part.exists() and not store.exists():
                shutil.copytree(part, store)
            execute(FixedSchedule(plan), store, RunOptions())
            pack(store, part, suite.targets)


if __name__ == "__main__":
    for version in sys.argv[1:] or VERSIONS:
        update(VERSIONS[version], Path("results", "archives"))
