"""Check the options of a race, and turn them into its rules."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from study.campaign.budget import Count
from study.errors import InputError, suggestion
from study.limits import MOST_ROUNDS, dimensions_of, one_or_several, whole_number
from study.problems.sources import source_named
from study.suites.own import OwnSuite
from study.suites.planning import suite_campaign
from study.suites.selection import Selection
from study.suites.suite import DEFAULT_SUITE, Suite, suite_named
from study_reports.race.games import MEASURES, Rules

#: A batch has each position of the design equally often, and at least this many functions.
_LEAST_BATCH = 18
#: The unit of `max_rounds` on every suite. It is the size of a round of `landscapes`.
_ROUND_SIZE = 108


def checked_rules(
    dimension: Any = None,
    landscape: Any = None,
    budget: int | str | None = None,
    measure: str = "wins",
    margin: float = 0.05,
    max_rounds: int = 20,
    seed: int = 0,
    suite: Suite | OwnSuite | None = None,
) -> Rules:
    """Return the rules of a race, or raise an error that names the bad option."""
    suite = suite or suite_named(DEFAULT_SUITE)
    _check_name("measure", measure, list(MEASURES))
    if isinstance(margin, bool) or not isinstance(margin, Real) or not 0 <= float(margin) < 0.5:
        raise InputError(f"The margin must be a share from 0 to below 0.5, such as 0.05, not {margin!r}.")
    if isinstance(suite, OwnSuite):
        dimensions = suite.chosen_dimensions(dimensions_of(dimension))
        positions = ["plain" for each in suite.functions if each.dimension in dimensions]
        if measure != "wins" and any(each.function.optimum is None for each in suite.functions):
            raise InputError(f"The measure {measure} needs the optimum of each function. Use wins.")
    else:
        dimensions = dimensions_of(dimension) or list(suite.dimensions)
        source_named(suite.source).check_dimensions(dimensions)
        positions = _positions(suite) * len(dimensions)
    named = one_or_several(landscape)
    for name in named:
        _check_name("landscape or group", name, positions)
    positions = [name for name in positions if name in named or not named]
    budget = suite.budget if budget is None else str(budget)
    for n in dimensions:
        Count(budget)(n)

    return Rules(
        measure=measure,
        margin=float(margin),
        max_rounds=whole_number("The greatest number of rounds", max_rounds, 1, MOST_ROUNDS),
        seed=whole_number("The seed", seed, 0, 10**18 - 1),
        budget=budget,
        dimensions=dimensions,
        landscapes=list(dict.fromkeys(positions)),
        batch=len(positions) * math.ceil(_LEAST_BATCH / len(positions)),
        suite=suite.short_name,
        round_size=_ROUND_SIZE,
        compare_flags=_compare_flags(suite, dimensions, budget),
        repeats=math.ceil(_LEAST_BATCH / len(positions)),
    )


def _positions(suite: Suite) -> list[str]:
    """Return the landscape or the group of each function that a race takes at one dimension."""
    if suite.stored_rounds is None:
        raise InputError(
            f"The suite {suite.version} has no rounds, so it cannot supply a race with new functions. "
            "Choose landscapes, bbob, cec2017, cec2022 or functions of your own."
        )
    if suite.is_minimised:
        return [problem.variant for problem in Selection(suite).first_round()]
    return suite_campaign(Selection(suite)).settings.variants


def _compare_flags(suite: Suite | OwnSuite, dimensions: Sequence[int], budget: str) -> list[str]:
    """Return the flags with which `study compare` asks the same question as the race."""
    if isinstance(suite, OwnSuite):
        flags = ["--suite", suite.reference or "FILE.py:NAME"]
    else:
        flags = ["--suite", suite.short_name]
        if suite.stored_rounds != suite.default_rounds:
            flags += ["--rounds", str(suite.stored_rounds)]
    if list(dimensions) != list(suite.dimensions):
        flags += [word for n in dimensions for word in ("--dimension", str(n))]
    if budget != suite.budget:
        flags += ["--budget", budget]
    return flags


def _check_name(kind: str, name: Any, choices: list[str]) -> None:
    if name not in choices:
        raise InputError(f"A race has no {kind} {name!r}. {suggestion(str(name), dict.fromkeys(choices))}")
