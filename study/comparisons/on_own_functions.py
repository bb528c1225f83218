"""A comparison on the user's own functions. The rivals run with the user's solvers, into one store."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.campaign.budget import Count
from study.campaign.options import RunOptions, results_folder
from study.campaign.planning import plan_of, request_of, solvers_of
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule
from study.errors import InputError, suggestion
from study.limits import MOST_ROUNDS, check_size, dimensions_of, whole_number
from study.problems.sources import OWN_SOURCE, source_named
from study.suites.own import OwnSuite
from study.suites.selection import for_budget
from study_adapters.registry import BUILT_IN

if TYPE_CHECKING:
    from study.results.reporting import Sources


class OwnComparison:
    """The planned runs of all solvers. Bad input is refused before any run."""

    def __init__(
        self,
        suite: OwnSuite,
        entries: Sequence[Any],
        against: Sequence[Any],
        out: str | os.PathLike[str] | None,
        time_limit: float | None,
        options: RunOptions,
        *,
        quick: bool,
        rounds: int | None,
        dimension: Any,
        budget: int | str | None,
        fresh: int | None,
    ) -> None:
        if fresh is not None:
            raise InputError("Your own functions have no other draws. For more evidence, add rounds.")
        if rounds is None:
            rounds = 1 if quick else suite.default_rounds
        rounds = whole_number("The number of rounds", rounds, 1, MOST_ROUNDS)
        dimensions = suite.chosen_dimensions(dimensions_of(dimension))
        self._options = options
        self.folder = results_folder(out, re.sub(r"[^\w.-]", "_", f"compare-{suite.short_name}"))

        own = solvers_of(suite.campaign(entries, budget)) if entries else []
        own_labels = [solver.label for solver in own]
        self._folders = [name for name in against if name not in [*BUILT_IN, *own_labels]]
        for name in self._folders:
            if not isinstance(name, str | os.PathLike) or not Path(name).expanduser().is_dir():
                hint = suggestion(str(name), BUILT_IN)
                raise InputError(f"{name!r} is neither a built-in solver nor a results folder. {hint}")
        count = Count(suite.budget if budget is None else str(budget))
        usual = for_budget(suite.main_rivals, count, dimensions)
        named = [name for name in against if name in list(BUILT_IN)]
        rivals = [label for label in dict.fromkeys(named if against else usual) if label not in own_labels]
        if not own and not rivals:
            raise InputError("There is no solver to run. Name one, or name a built-in solver as a rival.")

        campaign = suite.campaign([*entries, *rivals], budget)
        solvers = [*own, *(solvers_of(suite.campaign(rivals, budget)) if rivals else [])]
        check_size(rounds * len(suite.functions), rounds * len(suite.functions) * len(solvers))
        request = replace(request_of(campaign), dimensions=dimensions)
        source = source_named(OWN_SOURCE)
        problems = [each for k in range(1, rounds + 1) for each in source.describe(replace(request, round=k))]
        self._plan = replace(plan_of(campaign, problems, solvers), time_limit=time_limit, rivals=rivals)

    def labels(self) -> dict[str, str]:
        """Return the label of each solver, with that of its sweep."""
        return {solver.label: solver.sweep for solver in self._plan.solvers}

    def run(self) -> Sources:
        """Execute the missing runs, and return all the results."""
        execute(FixedSchedule(self._plan), self.folder, self._options)
        from study.results.reporting import sources_in  # Late, so that the runs start without pandas.

        sources = sources_in([self.folder])
        return sources.against([*(self._plan.rivals or ()), *self._folders]) if self._folders else sources
