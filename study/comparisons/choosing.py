"""Turn the arguments of `compare` into the comparison that they ask for."""

import os
from collections.abc import Sequence
from typing import Any

from study.campaign.options import RunOptions, checked_time_limit
from study.comparisons.on_own_functions import OwnComparison
from study.comparisons.on_suite import SuiteComparison
from study.limits import one_or_several
from study.suites.own import OwnSuite, suite_given
from study.suites.selection import select


def comparison_of(
    suite: Any,
    entries: Sequence[Any],
    against: Any,
    out: str | os.PathLike[str] | None,
    time_limit: float | None,
    options: RunOptions,
    **part: Any,
) -> SuiteComparison | OwnComparison:
    """Return the planned comparison. `part` has the keywords of `select`."""
    chosen = suite_given(suite)
    arguments = entries, one_or_several(against or ()), out, checked_time_limit(time_limit), options
    if isinstance(chosen, OwnSuite):
        return OwnComparison(chosen, *arguments, **part)
    return SuiteComparison(select(chosen.version, **part), *arguments)
