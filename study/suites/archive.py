"""The index of a suite's archive. An archive has parts, each a store with one round of some rivals."""

from collections.abc import Iterable
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import NamedTuple

from study.problems.graph.instances.rounds import round_of
from study.store.format import FILE_NAME, connect, explained
from study.suites.suite import Function, Suite

_FUNCTIONS = """
SELECT instance, variant, dimension, draw FROM problems
JOIN instances ON instances.name = instance JOIN graphs ON fingerprint = instances.graph
"""


class ArchivePart(NamedTuple):
    folder: Path
    round: int
    #: The `solver_id` of each label.
    solvers: dict[str, str]
    functions: list[Function]


def parts(suite: Suite) -> list[ArchivePart]:
    """Return the parts in the order of their rounds. A store in the archive's own folder comes first."""
    found = (_indexed(path) for path in suite.archive.rglob(FILE_NAME))
    return sorted(found, key=lambda part: (part.round, part.folder))


def first_round(suite: Suite) -> list[Function]:
    """Return all functions of the suite's first round. Every other round has the same design."""
    return parts(suite)[0].functions


def lacking(suite: Suite, labels: Iterable[str]) -> set[tuple[str, int]]:
    """Return each label and round, in the wanted part of the suite, that the archive has no runs for."""
    stored = {(label, part.round) for part in parts(suite) for label in part.solvers if not suite.budget}
    return {(label, number) for label in labels for number in range(1, suite.rounds + 1)} - stored


@cache
def _indexed(path: Path) -> ArchivePart:
    with explained(path), closing(connect(path, "immutable=1")) as store:
        functions = [Function(*row) for row in store.execute(_FUNCTIONS)]
        solvers = dict(store.execute("SELECT label, solver_id FROM solvers"))
    return ArchivePart(path.parent, round_of(functions[0].instance), solvers, functions)
