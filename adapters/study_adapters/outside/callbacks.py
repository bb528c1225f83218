"""Exceptions in callbacks from compiled code, which Python cannot pass on and would print one by one."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from study_adapters.contract import StopRun

REMEDY = (
    "An exception cannot pass through compiled code. Begin the callback with `if objective.stopped:`, "
    "and then return what makes the library stop."
)


@dataclass
class Lost:
    stops: int = 0
    first_error: BaseException | None = None


@contextmanager
def lost_in_callbacks(log: Callable[[str], object]) -> Iterator[Lost]:
    """Record exceptions in callbacks. Log the first error, and the remedy if the solver misses the stop."""
    lost = Lost()
    usual = sys.unraisablehook

    def note(event: Any) -> None:
        if isinstance(event.exc_value, StopRun):
            lost.stops += 1
            if lost.stops == 2:  # The first is unavoidable: `stopped` is still false before it.
                log(f"The solver went on after the end of the run. {REMEDY}\n")
        elif "callback" not in (event.err_msg or ""):
            usual(event)
        elif lost.first_error is None:
            lost.first_error = event.exc_value
            log("".join(traceback.format_exception(event.exc_value)))

    sys.unraisablehook = note
    try:
        yield lost
    finally:
        sys.unraisablehook = usual
