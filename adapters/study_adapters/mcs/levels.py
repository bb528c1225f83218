"""The priority queues of unsplit boxes, one for each level, and the order of a sweep (section 3)."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from operator import itemgetter
from typing import Any

from study_adapters.mcs.boxes import Box
from study_adapters.mcs.splitting import Children

#: The base value, the box's serial number (the older box wins a tie), and then a `Box` or the
#: items of a `QueuedBox`.
Entry = tuple[Any, ...]

_VALUE = itemgetter(0)


class Levels:
    """A heap for each level below `top`. A box that reaches `top` is too small to split again."""

    def __init__(self, top: int) -> None:
        self._top = top
        self._heaps: list[list[Entry]] = [[] for _ in range(top)]
        # Boxes that reach a level during a sweep. In a tie, a box that is already in the heap goes first.
        self._arrivals: list[list[Entry]] = [[] for _ in range(top)]
        self._finished: list[Entry] = []
        self._taken_serial = -1
        self._serials = count()

    def __bool__(self) -> bool:
        return any(self._heaps) or any(self._arrivals) or bool(self._finished)

    def add(self, children: Children, parent_level: int) -> None:
        """Queue the children of a box, each at its own level."""
        for value, queued, climb in children:
            level = parent_level + climb
            queue = self._arrivals[level] if level < self._top else self._finished
            queue.append((value, next(self._serials), *queued))

    def promote(self, box: Box, level: int) -> None:
        """Queue the box that the sweep has just taken from `level` again, one level higher."""
        queue = self._arrivals[level + 1] if level + 1 < self._top else self._finished
        queue.append((box.value, self._taken_serial, box))

    def sweep(self) -> Iterator[tuple[int, Box]]:
        """Remove and yield the best box of each level, lowest level first."""
        for level, heap in enumerate(self._heaps):
            if arrivals := self._arrivals[level]:
                best = _take_best(heap, arrivals)
            elif heap:
                best = heappop(heap)
            else:
                continue
            self._taken_serial = best[1]
            yield level, _box(best)

    def take_finished(self) -> list[Box]:
        """Remove and return the boxes that reached the top level since the last call, best first."""
        finished, self._finished = sorted(self._finished, key=_VALUE), []
        return list(map(_box, finished))


def _box(entry: Entry) -> Box:
    return entry[2] if isinstance(entry[2], Box) else Box.from_queued(entry[2:], entry[0])


def _take_best(heap: list[Entry], arrivals: list[Entry]) -> Entry:
    """Remove and return the best entry of a level, and move its other arrivals into the heap."""
    best = min(arrivals, key=_VALUE) if len(arrivals) > 1 else arrivals[0]
    waited_longer = heappop(heap) if heap and heap[0][0] <= best[0] else None
    for entry in arrivals:
        if waited_longer or entry is not best:
            heappush(heap, entry)
    arrivals.clear()
    return waited_longer or best
