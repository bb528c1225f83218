"""The settings of a race, and the fresh functions of each batch."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from numbers import Real
from typing import Any

from study.campaign.budget import Count
from study.campaign.file import Campaign
from study.campaign.plan import PlannedProblem, plan_problems
from study.errors import InputError, suggestion
from study.problems.graph.formulations.registry import resolve
from study.problems.graph.instances.rounds import HALVES, race_slot
from study.problems.graph.variants.names import LANDSCAPES
from study.suites.suite import dimensions_of, whole_number
from study_reports.race.games import DIMENSIONS, MEASURES, Rules

#: A batch has each landscape at each dimension equally often, and at least this many functions.
_LEAST_BATCH = 18
_MOST_VARIABLES = 10**5


def checked_rules(
    dimension: Any, landscape: Any, budget: int | str, measure: str, margin: float, max_rounds: int, seed: int
) -> Rules:
    """Return the rules of a race, or raise an error that names the bad option."""
    several = isinstance(landscape, Iterable) and not isinstance(landscape, str)
    names = list(landscape) if several else [] if landscape is None else [landscape]
    known = [name for name in LANDSCAPES if name in HALVES[0] + HALVES[1]]
    for kind, name, choices in [
        ("measure", measure, list(MEASURES)),
        *(("landscape", each, known) for each in names),
    ]:
        if name not in choices:
            raise InputError(f"A race has no {kind} {name!r}. {suggestion(str(name), choices)}")
    if isinstance(margin, bool) or not isinstance(margin, Real) or not 0 <= float(margin) < 0.5:
        raise InputError(f"The margin must be a share from 0 to below 0.5, such as 0.05, not {margin!r}.")
    dimensions = dimensions_of(dimension, _MOST_VARIABLES) or list(DIMENSIONS)
    landscapes = [name for name in known if name in names or not names]
    for n in dimensions:
        Count(str(budget))(n)
    size = len(dimensions) * len(landscapes)
    return Rules(
        measure=measure,
        margin=float(margin),
        max_rounds=whole_number("The greatest number of rounds", max_rounds, 1, 10**4),
        seed=whole_number("The seed", seed, 0, 10**18 - 1),
        budget=str(budget),
        dimensions=dimensions,
        landscapes=landscapes,
        batch=size * math.ceil(_LEAST_BATCH / size),
        compare_flags=["--rounds", "10", "--suite", "landscapes", "--budget", str(budget)],
    )


def batch_problems(campaign: Campaign, rules: Rules, number: int) -> list[PlannedProblem]:
    """Return the functions of a batch, the largest first, so that a batch ends with its short runs."""
    repeats = rules.batch // (len(rules.dimensions) * len(rules.landscapes))
    halves = [k for k, half in enumerate(HALVES) if set(half) & set(rules.landscapes)]
    instances = [
        race_slot(rules.seed, number * repeats + repeat + 1, order, half).instance()
        for order, repeat, half in product(reversed(rules.dimensions), range(repeats), halves)
    ]
    tasks = {task for instance in instances for task in instance.known}
    formulations = [
        each for each in campaign.settings.formulations if resolve(each, campaign.base).task.name in tasks
    ]
    keys = {"instances": instances, "formulations": formulations, "variants": rules.landscapes}
    return plan_problems(replace(campaign, settings=campaign.settings.model_copy(update=keys)))
