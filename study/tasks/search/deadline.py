"""The time that a search has left."""

from __future__ import annotations

import time


class Deadline:
    """A point in time, a given number of seconds from now."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return self._end - time.monotonic()

    @property
    def passed(self) -> bool:
        return self.remaining <= 0

    def within(self, seconds: float) -> Deadline:
        """Return a deadline after `seconds`, or at this deadline if that is sooner."""
        return Deadline(min(seconds, self.remaining))
