"""Race solvers against each other."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any

from study.campaign.options import RunOptions, results_folder
from study.campaign.runner import execute
from study.errors import StudyError
from study.problems.minimised.function import Function
from study.races.rules import checked_rules
from study.races.schedule import RaceSchedule
from study.results.races import race_of
from study.results.results import Results, load
from study.suites.own import suite_given
from study.suites.suite import DEFAULT_SUITE
from study_reports.race.answer import failure


def race(
    *solvers: Any,
    suite: str | Function | Sequence[Function] = DEFAULT_SUITE,
    dimension: int | Iterable[int] | None = None,
    landscape: str | Iterable[str] | None = None,
    budget: int | str | None = None,
    measure: str = "wins",
    margin: float = 0.05,
    max_rounds: int = 20,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    time_limit: float | None = None,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    progress: bool = True,
) -> Results:
    """Run solvers on the same fresh functions until a sequential test decides which is better.

    It raises `StudyError` if every run of a solver fails in the first batch.

    Parameters
    ----------
    *solvers
        Two or more solvers, or a sweep, in any form that `study.compare` takes.
    suite
        "landscapes", "bbob", "cec2017", "cec2022", or your own functions as for `study.compare`.
    dimension
        The number of variables, or a list of them. The default is the suite's own.
    landscape
        The name of a landscape or of a group of functions, or a list of names. The default is all.
    budget
        The evaluations of a run. The default is the suite's own.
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
    jobs, scheduler
        As for `study.run`.
    time_limit
        The seconds after which a run is ended, and loses its game.
    retry_failed, rerun, progress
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
    chosen = suite_given(suite)
    rules = checked_rules(dimension, landscape, budget, measure, margin, max_rounds, seed, chosen)
    schedule = RaceSchedule(chosen, solvers, rules, time_limit)
    folder = results_folder(out, schedule.plan.name)
    options = RunOptions(
        jobs=jobs, scheduler=scheduler, retry_failed=retry_failed, rerun=rerun, progress=progress
    )
    execute(schedule, folder, options)
    results = load(folder)
    if schedule.referee.broken:
        raise StudyError(*failure(race_of(results._sources)))
    return results
