"""Compare solvers with strong rivals, on a suite or on functions of the user's."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from study.campaign.options import RunOptions
from study.comparisons.choosing import comparison_of
from study.suites.suite import DEFAULT_SUITE

if TYPE_CHECKING:
    from study.problems.minimised.function import Function
    from study.results.reporting import Rivals
    from study.results.results import Results


def compare(
    *solvers: Any,
    suite: str | Function | Sequence[Function] = DEFAULT_SUITE,
    quick: bool = False,
    rounds: int | None = None,
    dimension: int | Iterable[int] | None = None,
    budget: int | str | None = None,
    against: Rivals = (),
    fresh: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    time_limit: float | None = None,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    progress: bool = True,
) -> Results:
    """Compare your solvers with strong rivals, on a suite or on your own functions.

    Parameters
    ----------
    *solvers
        Anything that a campaign takes under `solvers`: functions, classes, "mine.py:solve", or dicts with
        a label, options, a sweep or a command. With none, the rivals are compared alone.
    suite
        The name of a suite, such as "bbob", or a version of one, such as "bbob-1". The default is
        "landscapes". The rivals' runs on a suite are stored. It may also be a `study.Function`, a list of
        them, or a word such as "fit.py:fit". The rivals then run here.
    quick
        Run only a small part of the suite, to try a solver out. On your own functions it is one round.
    rounds
        Run rounds 1 to this number. A round is one more independent run at each position of the suite: on
        new graphs for "landscapes", on the next instance for "bbob", and otherwise on the same functions.
        The default is the suite's own, and 10 for your functions.
    dimension
        The number of variables, or a list of them. If no runs are stored for it, the rivals run too.
    budget
        The evaluations of a run, such as "100 * n", in place of the suite's own. The rivals then run here
        too, once, because a solver may plan by its budget.
    against
        The rivals to show: names of built-in solvers, or other people's results folders on the same suite.
        By default all stored solvers are shown. The tests correct for all stored solvers in either case.
    fresh
        A seed. Your solvers then run on other draws of the suite's functions than the published ones. This
        checks a solver that may have been tuned on the published draws.
    out
        The folder of your runs; `results/compare-<suite>` by default. Runs that it holds are not repeated.
    jobs, scheduler
        As for `study.run`.
    time_limit
        The seconds after which a run of your solvers is ended. The rivals have that limit only on your own
        functions.
    retry_failed, rerun, progress
        As for `study.run`.

    Returns
    -------
    Results
        Your runs and the stored ones. Its report leads with your solvers.

    Examples
    --------
    >>> def solve(objective, rng):
    ...     while True:
    ...         objective(rng.random((100, objective.dimension)))
    >>> results = study.compare(solve, quick=True)
    >>> len(results.table("ranking"))
    30
    """
    from study.results.results import Results

    options = RunOptions(
        jobs=jobs, scheduler=scheduler, retry_failed=retry_failed, rerun=rerun, progress=progress
    )
    part = {"quick": quick, "rounds": rounds, "dimension": dimension, "budget": budget, "fresh": fresh}
    return Results(comparison_of(suite, solvers, against, out, time_limit, options, **part).run())
