"""Race solvers against each other, with the planner, the workers and the store of a campaign."""

from __future__ import annotations

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from study.campaign.file import read_campaign
from study.campaign.plan import Plan, solvers_of
from study.campaign.runner import workers
from study.errors import InputError, StudyError
from study.execution.jobs import Outcome
from study.races.batches import checked_rules
from study.races.course import Course
from study.solvers.record import SolverRecord
from study.store.reader import reading
from study.store.writer import writing
from study_reports.race.answer import failure, live_line
from study_reports.race.games import RACE, Rules
from study_reports.race.referee import Referee

if TYPE_CHECKING:
    from study.results.results import Results

DEFAULT_FOLDER = Path("results", "race")
_SECONDS_BETWEEN_LINES = 10


def race(
    *solvers: Any,
    dimension: int | Iterable[int] | None = None,
    landscape: str | Iterable[str] | None = None,
    budget: int | str = "3000 * n",
    measure: str = "wins",
    margin: float = 0.05,
    max_rounds: int = 20,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Results:
    """Run solvers on the same fresh functions until a sequential test decides which is better.

    It raises `StudyError` if every run of a solver fails in the first batch.

    Parameters
    ----------
    *solvers
        Two or more solvers, or a sweep, in any form that `study.compare` takes.
    dimension
        The number of variables, from 2 up, or a list of them. The default is 10, 20 and 40.
    landscape
        The name of a landscape, or a list of names. The default is all six.
    budget
        The evaluations of a run.
    measure
        "wins" treats each function as a game. "success" and "anytime" compare those measures.
    margin
        Two solvers are equivalent if the interval of the score lies within this distance of a tie.
    max_rounds
        The race ends undecided after this many times 108 functions.
    seed
        Chooses the stream of functions.
    out
        The folder of the runs; `results/race` by default. Runs that it holds are not repeated.
    jobs, scheduler, progress
        As for `study.run`.

    Returns
    -------
    Results
        The runs that count. Its table "race" has the decision.

    Examples
    --------
    >>> results = study.race("scipy-lbfgsb", "random-search", dimension=5, landscape="smooth", budget=500)
    >>> results.table("race")["decision"].tolist()
    ['better']
    """
    from study.results.races import race_of
    from study.results.results import load

    rules = checked_rules(dimension, landscape, budget, measure, margin, max_rounds, seed)
    folder = DEFAULT_FOLDER if out is None else Path(out).expanduser()
    referee = run_race(race_plan(solvers, rules), rules, folder, jobs, scheduler, progress)
    results = load(folder)
    if referee.broken:
        raise StudyError(*failure(race_of(results._sources)))
    return results


def race_plan(solvers: Sequence[Any], rules: Rules) -> Plan:
    """Return the plan of a race with its solvers. Its runs follow batch by batch."""
    keys = {"solvers": list(solvers), "budget": rules.budget}
    campaign = replace(read_campaign("landscapes-1", keys), name=RACE, suite=RACE) if solvers else None
    if campaign is None or len(planned := solvers_of(campaign)) < 2:
        raise InputError("A race needs at least two solvers, or a sweep. For one solver, use compare.")
    text = json.dumps({"rules": asdict(rules), "entries": list(map(_entry, planned))}, indent=1)
    return Plan(replace(campaign, text=text), [], planned, [], [])


class _Decided(Exception):
    """Ends the runs in progress."""


def run_race(
    plan: Plan, rules: Rules, folder: Path, jobs: int | None, scheduler: Any, progress: bool
) -> Referee:
    """Run the race to its end. The store then has the plan of the runs that count, and keeps all others."""
    with workers(jobs, scheduler) as pool, _live(progress) as show, writing(folder) as store:
        course = Course(plan, rules, show)

        def deliver(key: str, outcome: Outcome) -> None:
            store.add(course.run_of(key), outcome)
            course.add(key, outcome)
            if course.referee.finished:
                raise _Decided

        store.adopt(course.plan())
        try:
            with reading(folder) as stored, suppress(_Decided):
                course.resume(stored)
                if not course.referee.finished:
                    pool.execute(plan, course.to_do(), deliver)
        finally:
            store.replan(course.plan())
    return course.referee


@contextmanager
def _live(shown: bool) -> Iterator[Callable[[Referee], None]]:
    """Yield the function that shows the state: on a terminal in one line, and elsewhere now and then."""
    console, next_line = Console(stderr=True, highlight=False), 0.0

    def print_sometimes(referee: Referee) -> None:
        nonlocal next_line
        if shown and time.monotonic() > next_line and not referee.finished:
            print(live_line(referee), file=sys.stderr, flush=True)
            next_line = time.monotonic() + _SECONDS_BETWEEN_LINES

    if shown and sys.stderr.isatty() and not console.is_dumb_terminal:
        with Live("Running the first batch.", console=console, transient=True, auto_refresh=False) as live:
            live.refresh()
            yield lambda referee: live.update(Text(live_line(referee)), refresh=True)
    else:
        yield print_sometimes


def _entry(solver: SolverRecord) -> str:
    """Return what names the solver on the command line, or "" if it is a Python object."""
    keys = {
        key: value for key, value in solver.entry.items() if key not in ("base", "stream") and value != {}
    }
    if "use" not in keys and "command" not in keys:
        return ""
    return (
        keys["use"]
        if keys.keys() == {"use"} and solver.label == keys["use"]
        else _toml(keys | {"label": solver.label})
    )


def _toml(value: Any) -> str:
    """Return the data as TOML on one line."""
    if isinstance(value, Mapping):
        keys = [key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key) for key in value]
        pairs = map("{} = {}".format, keys, map(_toml, value.values()))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
