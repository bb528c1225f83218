"""The quantities that a solver logs during a run, thinned to a bounded size."""

import json
from collections.abc import Mapping
from numbers import Real
from reprlib import repr as shortened
from typing import Any

MOST_NAMES = 32
#: A name keeps at most this many entries, and its last one. It keeps at least half as many, if it has them.
MOST_ENTRIES = 128

_Entry = tuple[int, float]


class _Series:
    """Every `stride`-th entry of one name. The stride doubles whenever the list is full."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._last: list[_Entry] = []
        self._count = 0
        self._stride = 1

    def add(self, entry: _Entry) -> None:
        if len(self._entries) == MOST_ENTRIES:
            del self._entries[1::2]
            self._stride *= 2
        if self._count % self._stride:
            self._last = [entry]
        else:
            self._entries.append(entry)
            self._last = []
        self._count += 1

    @property
    def entries(self) -> list[_Entry]:
        return self._entries + self._last


class Logbook:
    def __init__(self) -> None:
        self._series: dict[str, _Series] = {}

    def add(self, evaluations: int, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if not isinstance(value, Real) and getattr(value, "shape", None) != ():
                raise TypeError(
                    f"objective.log takes one number for each name, but {name} is {shortened(value)}. "
                    "Log a summary of an array, such as its mean."
                )
            if name not in self._series:
                if len(self._series) == MOST_NAMES:
                    raise ValueError(f"objective.log takes at most {MOST_NAMES} different names in a run.")
                self._series[name] = _Series()
            self._series[name].add((evaluations, float(value)))

    def as_json(self) -> str:
        """Return the pairs (evaluations, value) of each name, or an empty text if nothing was logged."""
        entries = {name: series.entries for name, series in self._series.items()}
        return json.dumps(entries, separators=(",", ":")) if entries else ""
