"""Check the options of a race, and turn them into its rules."""

import math
from numbers import Real
from typing import Any

from study.campaign.budget import Count
from study.errors import InputError, suggestion
from study.limits import MOST_ROUNDS, dimensions_of, one_or_several, whole_number
from study.suites.planning import suite_campaign
from study.suites.selection import Selection
from study.suites.suite import DEFAULT_SUITE, suite_named
from study_reports.race.games import MEASURES, Rules

#: A batch has each landscape at each dimension equally often, and at least this many functions.
_LEAST_BATCH = 18


def checked_rules(
    dimension: Any = None,
    landscape: Any = None,
    budget: int | str | None = None,
    measure: str = "wins",
    margin: float = 0.05,
    max_rounds: int = 20,
    seed: int = 0,
) -> Rules:
    """Return the rules of a race, or raise an error that names the bad option."""
    suite = suite_named(DEFAULT_SUITE)
    design = Selection(suite).first_round()
    own_dimensions = sorted({problem.dimension for problem in design})
    own_landscapes = suite_campaign(Selection(suite)).settings.variants

    _check_name("measure", measure, list(MEASURES))
    named = one_or_several(landscape)
    for name in named:
        _check_name("landscape", name, own_landscapes)
    if isinstance(margin, bool) or not isinstance(margin, Real) or not 0 <= float(margin) < 0.5:
        raise InputError(f"The margin must be a share from 0 to below 0.5, such as 0.05, not {margin!r}.")
    dimensions = dimensions_of(dimension) or own_dimensions
    landscapes = [name for name in own_landscapes if name in named or not named]
    budget = suite.budget if budget is None else str(budget)
    for n in dimensions:
        Count(budget)(n)

    # The command that checks the winner asks the same question as the race, as far as it can.
    flags = ["--suite", suite.short_name, "--rounds", str(suite.stored_rounds)]
    if set(dimensions) < set(own_dimensions):
        flags += [word for n in dimensions for word in ("--dimension", str(n))]
    if budget != suite.budget:
        flags += ["--budget", budget]
    cells = len(dimensions) * len(landscapes)
    return Rules(
        measure=measure,
        margin=float(margin),
        max_rounds=whole_number("The greatest number of rounds", max_rounds, 1, MOST_ROUNDS),
        seed=whole_number("The seed", seed, 0, 10**18 - 1),
        budget=budget,
        dimensions=dimensions,
        landscapes=landscapes,
        batch=cells * math.ceil(_LEAST_BATCH / cells),
        suite=suite.short_name,
        round_size=len(design),
        compare_flags=flags,
    )


def _check_name(kind: str, name: Any, choices: list[str]) -> None:
    if name not in choices:
        raise InputError(f"A race has no {kind} {name!r}. {suggestion(str(name), choices)}")
