"""The index of a suite's archive. An archive has parts, each a store with some runs of some rivals."""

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


class Cell(NamedTuple):
    """The runs of one solver on the functions of one round and dimension. A part has all or none of them."""

    label: str
    round: int
    dimension: int


class ArchivePart(NamedTuple):
    """A store in which each of its solvers has run on each of its rounds and dimensions."""

    folder: Path
    rounds: tuple[int, ...]
    dimensions: tuple[int, ...]
    #: The `solver_id` of each label.
    solvers: dict[str, str]

    @property
    def cells(self) -> set[Cell]:
        return {Cell(label, k, n) for label in self.solvers for k in self.rounds for n in self.dimensions}


def parts(suite: Suite) -> list[ArchivePart]:
    """Return the parts in the order of their rounds. A store in the archive's own folder comes first."""
    found = (_indexed(path.parent) for path in suite.archive.rglob(FILE_NAME))
    return sorted(found, key=lambda part: (part.rounds[0], part.dimensions[0], part.folder))


@cache
def first_round(suite: Suite) -> list[Description]:
    """Return the problems of the suite's first round, at its usual dimensions."""
    with reading(parts(suite)[0].folder) as store:
        return [problem for problem in read_descriptions(store).values() if problem.round == 1]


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
        rounds, dimensions = zip(
            *store.execute("SELECT DISTINCT round, dimension FROM problems"), strict=True
        )
        solvers = dict(store.execute("SELECT label, solver_id FROM solvers"))
    return ArchivePart(folder, tuple(sorted(set(rounds))), tuple(sorted(set(dimensions))), solvers)
