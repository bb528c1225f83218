"""Read a section that is a stream of numbers, with line breaks anywhere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from study.graphs.formats.text.decoding import Text
from study.graphs.formats.text.fields import BLANKS, Decimals

_BATCH = 2**16


@dataclass(frozen=True)
class Numbers:
    values: NDArray[np.float64]
    lines: NDArray[np.int32]


def read_numbers(text: Text, start: int, end: int, count: int) -> Numbers:
    """Read exactly `count` numbers between two offsets, each with its line number."""
    decimals = Decimals(text, BLANKS)
    values, lines = [np.empty(0)], [np.empty(0, np.int32)]
    tokens: list[str] = []
    places: list[int] = []
    found, last = 0, text.line_at(start)

    def convert() -> None:
        values.append(decimals.read(tokens, places))
        lines.append(np.array(places, dtype=np.int32))
        tokens.clear()
        places.clear()

    for line in text.lines(start, end):
        fields = line.text.split(maxsplit=count - found + 1)
        found, last = found + len(fields), line.number
        if found > count:
            raise text.error(
                last, f"the size in the header requires {count} numbers, but more follow. Correct it."
            )
        tokens += fields
        places += [last] * len(fields)
        if len(tokens) >= _BATCH:
            convert()
    convert()
    decimals.check()
    if found < count:
        raise text.error(
            last,
            f"the data ends after {found} of the {count} numbers that the size in the header requires. "
            "It looks truncated: fetch the file again, or correct the header.",
        )
    return Numbers(np.concatenate(values), np.concatenate(lines))
