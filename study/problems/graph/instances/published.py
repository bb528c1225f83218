"""The published optima and records of famous graphs, which are recognised by their edges.

A row of `data/published.csv` has the fingerprints of the graph and of its complement, in the numbering of the
public file. Its solution, if there is one, is a hexadecimal number in which bit i stands for vertex i.
"""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from study.tasks import TASKS
from study.tasks.task import Optimum


class Published(NamedTuple):
    """A published optimum or record, with its source."""

    #: The graph's usual name.
    name: str
    optimum: Optimum
    source: str


def published(fingerprint: str, task: str) -> Published | None:
    """Return what is published for this task on the graph with this fingerprint."""
    return _table().get((fingerprint, task))


def citation(fingerprint: str, task: str, value: float) -> str:
    """Return the source of a stored published value, or "" if the table has another value by now."""
    # A weighted task has a published value only where all weights are 1, and it is that of the plain task.
    entry = published(fingerprint, task.removeprefix("weighted-"))
    return entry.source if entry and entry.optimum.value == value else ""


@cache
def _table() -> dict[tuple[str, str], Published]:
    """Return the published values by fingerprint and task."""
    table = {}
    text = (Path(__file__).with_name("data") / "published.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        bits = int(row["solution"] or "0", 16)
        vertices = tuple(vertex for vertex in range(bits.bit_length()) if bits >> vertex & 1)
        optimum = Optimum(float(row["value"]), vertices or None, row["proven"] == "yes", "published")
        table[row["fingerprint"], row["task"]] = Published(row["name"], optimum, row["source"])
        if other := TASKS[row["task"]].in_complement:
            name = f"the complement of {row['name']}"
            table[row["complement"], other] = Published(name, optimum, row["source"])
    return table
