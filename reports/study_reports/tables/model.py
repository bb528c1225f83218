"""A table, independent of how it is rendered. All its strings are plain text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Column:
    heading: str
    texts: list[str]
    #: What a numeric column sorts by. None for a column of text, which is set flush left.
    numbers: list[float] | None = None
    #: For each row, whether it is set in bold.
    bold: list[bool] = field(default_factory=list)
    #: Whether the terminal and a table for one column of a page leave it out.
    detail: bool = False

    def is_bold(self, row: int) -> bool:
        return row < len(self.bold) and self.bold[row]


@dataclass(frozen=True, eq=False)
class Table:
    #: The numbers in full, for the CSV file.
    data: pd.DataFrame
    #: What a reader sees. The first column identifies a row.
    columns: list[Column]
    #: The values that the caption needs.
    facts: dict[str, Any] = field(default_factory=dict)
    #: How many leading columns are repeated in every part of a table that is split by width.
    stub: int = 1
    #: How many of the last rows are totals.
    totals: int = 0
    #: Whether it is for looking things up. Only a full report typesets such a list, and only its start.
    is_list: bool = False
    #: Whether another table shows the same, so that no report has it.
    repeats: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].texts)


def text_column(heading: str, texts: Iterable[Any]) -> Column:
    return Column(heading, list(map(str, texts)))


def number_column(
    heading: str, values: Iterable[float], show: Callable[[float], str], best: int = 0, detail: bool = False
) -> Column:
    """Return a column of numbers. With `best` = 1 its largest number is bold, and with -1 its smallest."""
    numbers = [float(value) for value in values]
    return Column(heading, list(map(show, numbers)), numbers, best_of(numbers, show, best), detail)


def best_of(numbers: Sequence[float], show: Callable[[float], str], sign: int) -> list[bool]:
    """Return which numbers print like the best one. If all print alike, none is the best."""
    texts = list(map(show, numbers))
    if not sign or len(set(texts)) < 2:
        return [False] * len(texts)
    winner = show(sign * np.fmax.reduce(sign * np.array(numbers, float)))
    return [text == winner for text in texts]
