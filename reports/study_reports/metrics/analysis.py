"""The results of the metrics that several parts of a report share, each computed once."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from study_reports.data.dataset import PROBLEM_KEY, Dataset, Roster
from study_reports.diagnosis.repetition import repeating
from study_reports.diagnosis.solvers import Diagnosis, diagnoses
from study_reports.metrics import options, rates, standing
from study_reports.metrics.comparison import Comparison, compare
from study_reports.metrics.progress import Progress
from study_reports.metrics.published import reproduction
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import (
    FEWEST_BLOCKS,
    Correction,
    Family,
    RankTests,
    can_test,
    friedman,
    mean_tests,
    rank_tests,
)
from study_reports.wording import MEAN_GAP, MEASURES, MINIMISED_TERMS, RELATIVE_TERMS, TARGETS, Measure

#: Returns the best point of a run, in the function's own coordinates, or None if it is not stored.
PointFinder = Callable[[Mapping[str, Any]], np.ndarray | None]


class Analysis:
    """The metrics of one dataset, each computed when it is first needed.

    The `measure` is a key of `MEASURES`. It gives every place, the order of the tables, and the verdict.
    `reason` is a sentence on why it is not the success rate, if the user did not choose it.
    """

    def __init__(
        self,
        dataset: Dataset,
        measure: str = "success",
        reason: str = "",
        point_of: PointFinder = lambda run: None,
    ) -> None:
        self.dataset = dataset
        self.reason = reason
        self.point_of = point_of
        self.minimised = dataset.glossary.minimised
        self.on_own_functions = dataset.glossary.source == "function"
        self.terms = MINIMISED_TERMS if self.minimised else RELATIVE_TERMS
        by_gap = MEASURES["gap"]._replace(title=f"mean rank by {self.terms.gap}")
        self.measure_name = measure
        self.measure = by_gap if measure == "gap" else MEASURES[measure]
        #: What is tested. The gap is tested by its mean, unless its ranks give the places or it is an error,
        #: whose mean the function with the largest values would decide.
        self.tested_measures = MEASURES | {"gap": by_gap if measure == "gap" or self.minimised else MEAN_GAP}
        #: The measure of weaknesses. A success rate of 0 does not tell a near miss from a failure.
        self.deficit_measure = TARGETS if measure == "success" else self.measure

        self.comparison = compare(dataset, self.measure)
        #: False when no problem was attempted by every solver. Nothing can be ranked then.
        self.comparable = not self.comparison.cells.empty
        #: The comparison on the same problems and draws, with the hidden solvers that ran all of them.
        self.with_hidden = self.comparison
        if dataset.all_solvers and self.comparable:
            self.with_hidden = compare(_on_same_draws(dataset.all_solvers, self.comparison), self.measure)
            # Hiding a rival must not change a rank, or it could improve a p-value.
            known_ranks = self.with_hidden.runs.set_index("run")["mean_rank"]
            self.comparison = compare(dataset, self.measure, known_ranks)

        ranked = self.comparison.ranked
        self.rounds = ranked["round"].nunique()
        self.functions = ranked["function"].nunique()
        #: The independent units. For example, a graph and its complement are one.
        self.blocks = ranked["block"].nunique()
        #: The number of problems whose optimum is not proven. The user's own functions claim no proof.
        self.best_known = 0 if self.on_own_functions else int((~ranked["certified"]).sum())
        self.has_optima = bool(self.comparison.problems["has_optimum"].all())
        self.has_success = self.has_optima and bool(self.comparison.runs["success"].any())
        self.has_targets = self.has_optima and bool(self.comparison.runs["targets"].any())
        #: False if the measure is 0 for every solver, so that it gives no order.
        self.can_rank = bool(self.comparison.runs[self.measure.column].any())
        self.has_rounds = any(setup.has_rounds for setup in dataset.setups)
        self.unfinished = [setup for setup in dataset.setups if setup.finished < setup.planned]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        machines = {each for setup in self.dataset.setups if not setup.archived for each in setup.machines}
        return rates.ranking(self.comparison, self.unplaced, len(self.with_hidden.solvers), len(machines) < 2)

    @cached_property
    def can_test(self) -> bool:
        return self.comparable and can_test(self.comparison.sample("loss"))

    @cached_property
    def main_tests(self) -> Family:
        """The tests of the measure that gives the places."""
        return self._mean_tests(self.measure)

    @cached_property
    def tests(self) -> dict[str, Family]:
        """The tests of success, anytime score and gap. It is empty with too few blocks or solvers."""
        names = self.tested_measures if self.has_optima else [self.measure_name]
        return {
            name: self.main_tests
            if name == self.measure_name
            else self._mean_tests(self.tested_measures[name])
            for name in names
            if self.can_test
        }

    def tests_of(self, solver: str | None) -> pd.DataFrame:
        """Return the solver's tests in the measure that could be significant, best opponent first."""
        if not (solver and self.can_test and self.can_rank):
            return pd.DataFrame(columns=["effect", "p_holm", "significant"], dtype=bool)
        tests = self.main_tests.of(solver).loc[[other for other in self.placed if other != solver]]
        return tests[tests["testable"]]

    @property
    def rank_unit(self) -> str:
        """What the tests of ranks count. Papers on a fixed set of functions count each function once."""
        return "function" if self.minimised and self.functions >= FEWEST_BLOCKS else "block"

    @cached_property
    def rank_tests(self) -> RankTests:
        measure = self.tested_measures["gap"]
        return rank_tests(*self._to_test(measure, self.rank_unit), measure.is_rank)

    @cached_property
    def friedman(self) -> tuple[float, float]:
        """The statistic and the p-value of `rank_tests`, without the cost of testing all pairs."""
        measure = self.tested_measures["gap"]
        return friedman(self.comparison.sample(measure.column, unit=self.rank_unit), measure.is_rank)

    @cached_property
    def tested(self) -> Roster:
        """The solvers whose pairs the tests correct for: on a suite all, and elsewhere those ranked."""
        if self.dataset.suites:
            return self.dataset.roster
        ranked = self.comparison.solvers
        return Roster(*(tuple(label for label in side if label in ranked) for side in self.dataset.roster))

    def _mean_tests(self, measure: Measure) -> Family:
        sample, correction = self._to_test(measure)
        return mean_tests(sample, measure.sign > 0, correction)

    def _to_test(self, measure: Measure, unit: str = "block") -> tuple[Sample, Correction]:
        hides = self.with_hidden is not self.comparison
        hidden = self.with_hidden.sample(measure.column, unit=unit) if hides else None
        return self.comparison.sample(measure.column, unit=unit), Correction(self.tested, hidden)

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
        solvers = self.comparison.solvers if self.comparable else []
        return [solver for solver in solvers if solver not in self.unplaced]

    @cached_property
    def placed_own(self) -> list[str]:
        return [solver for solver in self.comparison.own if solver not in self.unplaced]

    @cached_property
    def subject(self) -> str | None:
        """The solver that the report is about. That is the user's best solver, or else the leader."""
        # If all of the user's solvers failed on a suite, the stored solvers are no answer.
        about_own = self.placed_own or (self.comparison.on_suite and self.comparison.own)
        return next(iter(self.placed_own if about_own else self.placed), None)

    @cached_property
    def shown(self) -> list[str]:
        return standing.shown(self.comparison)

    @cached_property
    def progress(self) -> Progress:
        return Progress(self.comparison, self.dataset.traces)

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
    def repeating(self) -> list[str]:
        return repeating(self.dataset, self.comparison.runs)

    @cached_property
    def groupings(self) -> list[str]:
        """The columns that divide the ranked problems into several groups, the most telling first."""
        ranked = self.comparison.ranked
        kind = "landscape" if (ranked["landscape"] != "").any() else "variant"
        columns = ["formulation", "dimension", "family"]
        columns.insert(0 if kind == "landscape" else 1, kind)
        if self.on_own_functions and ranked["instance"].nunique() > 1:
            return ["instance"]
        return [by for by in columns if ranked.loc[ranked[by] != "", by].nunique() > 1]

    def groups(self, by: str) -> dict[str, pd.Index]:
        """Return the ranked problems of each group, in the order of a table."""
        groups = rates.groups_of(self.comparison, by)
        return {name: groups.index[groups == name] for name in groups.cat.categories}

    @cached_property
    def function_groups(self) -> dict[str, pd.Index]:
        """The ranked problems of each function, by its name."""
        ranked = self.comparison.ranked
        names = self.comparison.names(ranked, ["dimension"])
        return {
            names[rows[0]]: ranked.index[rows]
            for _, rows in sorted(ranked.groupby("function").indices.items())
        }

    @cached_property
    def variant_groups(self) -> dict[str, pd.Index]:
        """The ranked problems of each variant and dimension."""
        pairs = product(self.groups("variant").items(), self.groups("dimension").items())
        groups = {f"{variant}, n = {n}": one.intersection(other) for (variant, one), (n, other) in pairs}
        return {title: problems for title, problems in groups.items() if len(problems)}

    @cached_property
    def breakdowns(self) -> dict[str, pd.DataFrame]:
        return {by: rates.breakdown(self.comparison, by) for by in self.groupings}

    @cached_property
    def weak_spots(self) -> pd.DataFrame | None:
        if not (self.comparison.challengers and self.groupings):
            return None
        return standing.weak_spots(self.comparison, self.breakdowns, self.deficit_measure.column)

    @cached_property
    def best_runs(self) -> pd.DataFrame:
        """The best run on each of the user's own functions, with its `point`."""
        runs = self.comparison.attempts.join(self.comparison.problems["function"], on="problem")
        runs = runs[runs["best"].notna() & self.on_own_functions]
        best = runs.sort_values(["function", "best"], ascending=[True, False]).drop_duplicates("function")
        return best.assign(point=[self.point_of(run) for run in best.to_dict("records")])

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
