"""The results of the metrics that several parts of a report share, each computed once."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from study_reports.data.dataset import PROBLEM, Dataset, Roster
from study_reports.metrics import anytime, rates, standing
from study_reports.metrics.comparison import Comparison, compare
from study_reports.metrics.diagnosis import Diagnosis, diagnoses
from study_reports.metrics.published import reproduction
from study_reports.metrics.sensitivity import sensitivity
from study_reports.statistics.significance import (
    Correction,
    Family,
    RankTests,
    can_test,
    mean_tests,
    rank_tests,
)

_TESTED = {"success": "success", "anytime": "anytime", "gap": "loss"}


class Analysis:
    """The metrics of one dataset, each computed when it is first needed."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.comparison = compare(dataset)
        #: False when no problem was attempted by every solver. Nothing can be ranked then.
        self.comparable = not self.comparison.cells.empty
        self.graphs = self.comparison.ranked["instance"].nunique()
        #: The independent units: a graph, its complement and its other derivatives are one.
        self.blocks = self.comparison.ranked["block"].nunique()
        self.best_known = int((~self.comparison.ranked["certified"]).sum())
        self.unfinished = [setup for setup in dataset.setups if setup.finished < setup.planned]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return rates.ranking(self.comparison)

    @cached_property
    def tests(self) -> dict[str, Family]:
        """The tests of success, anytime score and gap. It is empty with too few blocks or solvers."""
        if not self.comparable or not can_test(self.comparison.sample("loss")):
            return {}
        return {
            measure: mean_tests(self.comparison.sample(column), measure != "gap", self._correction(column))
            for measure, column in _TESTED.items()
        }

    @property
    def can_separate(self) -> bool:
        """Whether there are enough blocks for a significant difference: for the user's solvers, if any."""
        solvers = self.placed_own or self.comparison.solvers
        return any(family.can_separate_any(solvers) for family in self.tests.values())

    @cached_property
    def rank_tests(self) -> RankTests:
        return rank_tests(self.comparison.sample("loss"), self._correction("loss"))

    @cached_property
    def tested(self) -> Roster:
        """The solvers whose pairs the tests correct for: on a suite all, and elsewhere those ranked."""
        if self.dataset.suites:
            return self.dataset.roster
        ranked = self.comparison.solvers
        return Roster(*(tuple(label for label in side if label in ranked) for side in self.dataset.roster))

    @cached_property
    def with_hidden(self) -> Comparison:
        """The comparison on the same problems and draws, with the hidden solvers that ran all of them."""
        if (dataset := self.dataset.all_solvers) is None or not self.comparable:
            return self.comparison
        keys = [*PROBLEM, "pair"]
        draws = self.comparison.runs[keys].drop_duplicates()
        runs = dataset.paired_runs().merge(draws)
        attempted = runs.drop_duplicates(["solver", *keys])["solver"].value_counts()
        return compare(replace(dataset, runs=runs[runs["solver"].map(attempted) == len(draws)]))

    def _correction(self, column: str) -> Correction:
        return Correction(self.tested, self.with_hidden.sample(column))

    @cached_property
    def diagnoses(self) -> list[Diagnosis]:
        return diagnoses(self.dataset)

    @cached_property
    def unplaced(self) -> frozenset[str]:
        """The solvers that get no place in the verdict, because all their runs failed or never scored."""
        return frozenset(each.solver for each in self.diagnoses if each.unplaced)

    @cached_property
    def placed(self) -> list[str]:
        """The solvers that have a place in the verdict, best first."""
        return [
            solver for solver in self.comparison.solvers if self.comparable and solver not in self.unplaced
        ]

    @cached_property
    def placed_own(self) -> list[str]:
        return [solver for solver in self.comparison.own if solver not in self.unplaced]

    @cached_property
    def by_landscape(self) -> pd.DataFrame:
        """The breakdown by landscape of the solvers that have a place, with their place on each landscape."""
        table = self.breakdowns["landscape"]
        return standing.landscape_places(table[table["solver"].isin(self.placed)])

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return sensitivity(self.comparison, self.dataset.traces)

    @cached_property
    def by_task_and_dimension(self) -> pd.DataFrame:
        return rates.by_task_and_dimension(self.comparison)

    @cached_property
    def breakdowns(self) -> dict[str, pd.DataFrame]:
        groupings = ["formulation", "family", "dimension"]
        if (self.comparison.ranked["landscape"] != "").any():
            groupings.append("landscape")
        return {by: rates.breakdown(self.comparison, by) for by in groupings}

    @cached_property
    def standing_by_group(self) -> pd.DataFrame:
        return standing.by_group(self.comparison, self.breakdowns)

    @cached_property
    def corner_bias(self) -> pd.DataFrame:
        return rates.corner_bias(self.comparison)

    @cached_property
    def unsolved(self) -> pd.DataFrame:
        return rates.unsolved(self.comparison)

    @cached_property
    def infeasible(self) -> pd.DataFrame:
        return rates.infeasible(self.comparison)

    @cached_property
    def data_profile(self) -> pd.DataFrame:
        return anytime.data_profile(self.comparison)

    @cached_property
    def reproduction(self) -> pd.DataFrame | None:
        published = self.dataset.published
        return None if published is None else reproduction(self.comparison, published)
