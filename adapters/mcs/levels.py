"""The boxes not yet split, by level, and the order in which a sweep takes them (section 3)."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

from adapters.mcs.boxes import Box

#: The base value, the box's serial number (the older box wins a tie), and the box.
Entry = tuple[float, int, Box]


class Levels:
    """A heap for each level below `top`. A box that reaches `top` is too small to split again."""

    def __init__(self, top: int) -> None:
        self._top = top
        self._heaps: list[list[Entry]] = [[] for _ in range(top)]
        # Boxes that reach a level during a sweep wait here: they must be strictly better to go first.
        self._arrivals: list[list[Entry]] = [[] for _ in range(top)]
        self._finished: list[Box] = []
        self._serials = count()

    def __bool__(self) -> bool:
        return any(self._heaps) or any(self._arrivals) or bool(self._finished)

    def add(self, box: Box, level: int) -> None:
        self.place((box.value, next(self._serials), box), level)

    def place(self, entry: Entry, level: int) -> None:
        if level < self._top:
            self._arrivals[level].append(entry)
        else:
            self._finished.append(entry[2])

    def sweep(self) -> Iterator[tuple[int, Entry]]:
        """Remove and yield the best box of each level, lowest level first."""
        for level, (heap, arrivals) in enumerate(zip(self._heaps, self._arrivals, strict=True)):
            best = heappop(heap) if heap else None
            for entry in arrivals:
                if best is None:
                    best = entry
                elif entry[0] < best[0]:
                    heappush(heap, best)
                    best = entry
                else:
                    heappush(heap, entry)
            if best is not None:
                arrivals.clear()
                yield level, best

    def take_finished(self) -> list[Box]:
        """The boxes that reached the top level since the last call, best first."""
        finished, self._finished = self._finished, []
        return sorted(finished, key=lambda box: box.value)
