"""The options of every command that runs solvers."""

import math
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from study.errors import InputError, suggestion
from study.limits import one_or_several
from study.solvers.record import SolverRecord


def results_folder(out: str | os.PathLike[str] | None, default_name: str) -> Path:
    return Path("results", default_name) if out is None else Path(out).expanduser()


def checked_time_limit(seconds: Any) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < float(seconds) < math.inf:
        raise InputError(f"The time limit must be a positive number of seconds, not {seconds!r}.")
    return float(seconds)


def to_standard_error(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How to execute runs. The arguments of `study.run` describe the fields."""

    jobs: int | None = None
    scheduler: Any = None
    retry_failed: bool = False
    rerun: str | Sequence[str] = ()
    progress: bool = True
    #: Prints a line on the work that lies ahead.
    print_line: Callable[[str], None] = to_standard_error

    def say(self, line: str) -> None:
        if self.progress:
            self.print_line(line)

    def solvers_to_rerun(self, solvers: Sequence[SolverRecord]) -> set[SolverRecord]:
        """Return the solvers that `rerun` names. The label of a sweep names all its solvers."""
        chosen: set[SolverRecord] = set()
        for label in one_or_several(self.rerun):
            named = [solver for solver in solvers if solver.label == label]
            named = named or [solver for solver in solvers if solver.sweep and solver.sweep == label]
            if not named:
                hint = suggestion(str(label), [solver.label for solver in solvers])
                raise InputError(f"Cannot rerun '{label}': no solver of the campaign has that label. {hint}")
            chosen.update(named)
        return chosen
