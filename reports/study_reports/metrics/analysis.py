"""The results of the metrics that several parts of a report share, each computed once."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM_KEY, Dataset, Roster
from study_reports.metrics import options, rates, standing
from study_reports.metrics.comparison import Comparison, compare
from study_reports.metrics.diagnosis import Diagnosis, diagnoses
from study_reports.metrics.published import reproduction
from study_reports.metrics.sensitivity import sensitivity
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import (
    Correction,
    Family,
    RankTests,
    can_test,
    mean_tests,
    rank_tests,
)
from study_reports.wording import MEAN_GAP, MEASURES, TARGETS, Measure, plural


class Analysis:
    """The metrics of one dataset, each computed when it is first needed.

    The `measure` is a key of `MEASURES`. It gives every place, the order of the tables, and the verdict.
    `reason` is a sentence on why it is not the success rate, if the user did not choose it.
    """

    def __init__(self, dataset: Dataset, measure: str = "success", reason: str = "") -> None:
        self.dataset = dataset
        self.measure_name = measure
        self.measure = MEASURES[measure]
        self.reason = reason
        self.comparison = compare(dataset, self.measure)
        #: False when no problem was attempted by every solver. Nothing can be ranked then.
        self.comparable = not self.comparison.cells.empty
        #: The comparison on the same problems and draws, with the hidden solvers that ran all of them.
        self.with_hidden = self.comparison
        if dataset.all_solvers and self.comparable:
            self.with_hidden = compare(_on_same_draws(dataset.all_solvers, self.comparison), self.measure)
            # Hiding a rival must not change a rank, or it could improve a p-value.
            self.comparison = compare(
                dataset, self.measure, self.with_hidden.runs.set_index("run")["mean_rank"]
            )
        #: What is tested. The gap is tested by its mean, unless its ranks give the places or it is an error,
        #: whose mean the function with the largest values would decide.
        self.tested_measures: dict[str, Measure] = MEASURES | {
            "gap": MEASURES["gap"] if measure == "gap" or dataset.glossary.minimised else MEAN_GAP
        }
        #: The measure of weaknesses. A success rate of 0 does not tell a near miss from a failure.
        self.deficit_measure = TARGETS if measure == "success" else self.measure
        self.rounds = self.comparison.ranked["round"].nunique()
        self.test_name = "stratified t-tests" if self.comparison.is_stratified else "sign-flip tests"
        self.targets_in_words = ", ".join(f"{100 * gap:g}%" for gap in dataset.targets)
        #: What an instance is called, and the number of instances.
        self.unit = "graph" if self.comparison.on_graphs else "function"
        self.instances = len(self.comparison.ranked.drop_duplicates(["instance", "dimension", "round"]))
        #: The independent units. For example, a graph and its complement are one.
        self.blocks = self.comparison.ranked["block"].nunique()
        self.best_known = int((~self.comparison.ranked["certified"]).sum())
        self.unfinished = [setup for setup in dataset.setups if setup.finished < setup.planned]

    @property
    def problems_in_words(self) -> str:
        problems = plural(len(self.comparison.ranked), "problem")
        return f"{problems} from {plural(self.instances, 'graph')}" if self.comparison.on_graphs else problems

    @property
    def blocks_in_words(self) -> str:
        """The number and the name of the independent units of a test."""
        if self.blocks == self.instances:
            return plural(self.blocks, self.unit)
        return f"{plural(self.blocks, 'block')} of related {self.unit}s"

    @cached_property
    def ranking(self) -> pd.DataFrame:
        machines = {each for setup in self.dataset.setups if not setup.archived for each in setup.machines}
        return rates.ranking(self.comparison, self.unplaced, len(self.with_hidden.solvers), len(machines) < 2)

    @cached_property
    def tests(self) -> dict[str, Family]:
        """The tests of success, anytime score and gap. It is empty with too few blocks or solvers."""
        if not self.comparable or not can_test(self.comparison.sample("loss")):
            return {}
        tests = {}
        for name, measure in self.tested_measures.items():
            sample, correction = self._to_test(measure)
            tests[name] = mean_tests(sample, measure.sign > 0, correction)
        return tests

    @cached_property
    def rank_tests(self) -> RankTests:
        return rank_tests(*self._to_test(self.tested_measures["gap"]), self.measure.is_rank)

    def rounds_to_settle(self, growth: pd.Series) -> pd.Series:
        """Return the rounds that give `growth` times as many blocks. That is at least one round more."""
        return np.ceil(growth * self.rounds).clip(lower=self.rounds + 1)

    @property
    def has_rounds(self) -> bool:
        return any(setup.has_rounds for setup in self.dataset.setups)

    @cached_property
    def tested(self) -> Roster:
        """The solvers whose pairs the tests correct for: on a suite all, and elsewhere those ranked."""
        if self.dataset.suites:
            return self.dataset.roster
        ranked = self.comparison.solvers
        return Roster(*(tuple(label for label in side if label in ranked) for side in self.dataset.roster))

    def _to_test(self, measure: Measure) -> tuple[Sample, Correction]:
        hidden = None if self.with_hidden is self.comparison else self.with_hidden.sample(measure.column)
        return self.comparison.sample(measure.column), Correction(self.tested, hidden)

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
    def shown(self) -> list[str]:
        return standing.shown(self.comparison)

    @cached_property
    def option_effects(self) -> pd.DataFrame:
        return options.effects(self.comparison)

    @cached_property
    def twins(self) -> dict[str, str]:
        """For each solver of the user's or of a sweep, the first such solver whose runs are identical."""
        runs = self.comparison.runs
        versions = [*self.comparison.own, *options.swept_settings(runs).index]
        return options.twins(runs[runs["solver"].isin(versions)], self.dataset.traces)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return sensitivity(self.comparison, self.dataset.traces, self.dataset.planning)

    @cached_property
    def by_task_and_dimension(self) -> pd.DataFrame:
        return rates.by_task_and_dimension(self.comparison)

    @cached_property
    def breakdowns(self) -> dict[str, pd.DataFrame]:
        """The results by each column that groups the ranked problems."""
        ranked = self.comparison.ranked
        groupings = [by for by in ("formulation", "family") if (ranked[by] != "").all()] + ["dimension"]
        if self.main_grouping not in groupings:
            groupings.append(self.main_grouping)
        return {by: rates.breakdown(self.comparison, by) for by in groupings}

    @cached_property
    def main_grouping(self) -> str:
        """The column whose groups say most about a solver's abilities."""
        ranked = self.comparison.ranked
        if (ranked["landscape"] != "").any():
            return "landscape"
        return "formulation" if (ranked["formulation"] != "").all() else "variant"

    @cached_property
    def weak_spots(self) -> pd.DataFrame:
        return standing.weak_spots(self.comparison, self.breakdowns, self.deficit_measure.column)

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
    def reproduction(self) -> pd.DataFrame | None:
        published = self.dataset.published
        return None if published is None else reproduction(self.comparison, published)


def _on_same_draws(dataset: Dataset, comparison: Comparison) -> Dataset:
    """Return the runs on the comparison's draws, of the solvers that ran all of those draws."""
    keys = [*PROBLEM_KEY, "pair"]
    draws = comparison.runs[keys].drop_duplicates()
    runs = dataset.paired_runs().merge(draws)
    attempted = runs.drop_duplicates(["solver", *keys])["solver"].value_counts()
    return replace(dataset, runs=runs[runs["solver"].map(attempted) == len(draws)])
