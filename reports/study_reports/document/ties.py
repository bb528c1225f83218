"""The sentences on settings whose runs are identical, which the verdict and the answer of a race share."""

from collections.abc import Mapping

from study_reports.metrics.options import Option
from study_reports.wording import listed


def tied_values(option: Option, twins: Mapping[str, str]) -> str:
    """Return the sentences on the option's values that tie exactly, or "" if there are none."""
    groups = option.tied_values(twins)
    if len(groups) == 1:
        return f"Option {option.title} has no effect: the values {listed(groups[0])} give identical runs."
    return " ".join(
        f"The values {listed(values)} of option {option.name} tie exactly: their runs are identical."
        for values in groups
        if len(values) > 1
    )


def tied_solvers(solvers: list[str]) -> str:
    return f"{listed(solvers, 4)} tie exactly: their runs are identical."
