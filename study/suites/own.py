"""The user's own functions in the place of a suite."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from study.campaign.file import Campaign, read_campaign
from study.errors import InputError
from study.problems.sources import OWN_SOURCE
from study.suites.suite import DEFAULT_SUITE, Suite, suite_named


class OwnSuite:
    """Functions of the user's, with the defaults of a comparison on them. No runs on them are stored."""

    budget = "1000 * n"
    default_rounds = 10

    def __init__(self, given: Any) -> None:
        from study.problems.minimised.own import own_functions

        self.functions = own_functions(given, Path.cwd())
        self.dimensions = sorted({each.dimension for each in self.functions})
        self.main_rivals = suite_named(DEFAULT_SUITE).main_rivals
        first, *others = self.functions
        #: The word for `--suite`, which is empty for objects of a Python session.
        self.reference = first.reference
        self.short_name = self.reference.rpartition(":")[2] or ("functions" if others else first.name)

    def chosen_dimensions(self, wanted: list[int]) -> list[int]:
        """Return the wanted dimensions, or all if none is wanted. Refuse one that no function has."""
        if absent := [n for n in wanted if n not in self.dimensions]:
            raise InputError(
                f"None of your functions has {absent[0]} variables. Their bounds give their sizes."
            )
        return wanted or self.dimensions

    def campaign(self, solvers: Sequence[Any], budget: int | str | None) -> Campaign:
        """Return the campaign of one round of these solvers."""
        keys = {"source": OWN_SOURCE, "instances": self.functions, "solvers": list(solvers), "seeds": 1}
        keys["budget"] = self.budget if budget is None else str(budget)
        return replace(read_campaign(keys), name=self.short_name, origin="The comparison", is_suite=True)


def suite_given(given: Any) -> Suite | OwnSuite:
    """Return the suite with this name, or else the user's functions that the argument stands for."""
    is_name = isinstance(given, str) and ":" not in given and not given.endswith(".py")
    return suite_named(given) if is_name else OwnSuite(given)
