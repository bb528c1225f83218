"""The index of a suite's archive. An archive has parts, each a store with one round of some rivals."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from study.problems.protocol import Description
from study.store.format import FILE_NAME
from study.store.plan_tables import read_descriptions
from study.store.reader import reading
from study.suites.suite import VERSIONS, Suite

#: In a results folder, the store of the rivals' runs that were computed on this machine.
RIVALS_FOLDER = "rivals"


class ArchivePart(NamedTuple):
    folder: Path
    round: int
    #: The `solver_id` of each label.
    solvers: dict[str, str]


def parts(suite: Suite) -> list[ArchivePart]:
    """Return the parts in the order of their rounds. A store in the archive's own folder comes first."""
    found = (_indexed(path.parent) for path in suite.archive.rglob(FILE_NAME))
    return sorted(found, key=lambda part: (part.round, part.folder))


@cache
def first_round(suite: Suite) -> list[Description]:
    """Return all problems of the suite's first round. Every other round has the same design."""
    with reading(parts(suite)[0].folder) as store:
        return list(read_descriptions(store).values())


def suite_archived_in(folder: Path) -> Suite | None:
    """Return the suite whose archive this folder is, or None."""
    return next((suite for suite in VERSIONS.values() if suite.archive.resolve() == folder.resolve()), None)


def stores_in(folder: Path) -> list[Path]:
    """Return the parts of an archive, or else the folder itself."""
    suite = suite_archived_in(folder)
    return [part.folder for part in parts(suite)] if suite else [folder]


@cache
def _indexed(folder: Path) -> ArchivePart:
    with reading(folder) as store:
        (number,) = store.execute("SELECT round FROM problems").fetchone()
        return ArchivePart(folder, number, dict(store.execute("SELECT label, solver_id FROM solvers")))
