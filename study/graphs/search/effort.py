"""What the searches share: the clock, their result, and compilation."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

#: Elementary steps in one call of a kernel. Python sees the clock and Ctrl-C only between calls.
SLICE = 20_000_000


class Found(NamedTuple):
    #: For each vertex: is it in the set, or on the first side of the cut?
    inside: NDArray[np.bool_]
    proven: bool


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return self._end - time.monotonic()

    @property
    def passed(self) -> bool:
        return self.remaining <= 0

    def within(self, seconds: float) -> Deadline:
        return Deadline(min(seconds, self.remaining))


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True)(function)
    except RuntimeError:  # There is no writable folder for numba's cache.
        return numba.njit(function)
