"""Families of tests: of each measure in the ranking, and of the ranks by gap."""

import math
from dataclasses import dataclass, field
from itertools import combinations
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from study_reports.data.dataset import Roster
from study_reports.statistics.estimates import deviations
from study_reports.statistics.paired import (
    PairedTest,
    all_pairs,
    holm,
    mean_test,
    one_pair,
    signed_rank_test,
)
from study_reports.statistics.ranks import RESOLUTION, ranks
from study_reports.statistics.sample import Sample

LEVEL = 0.05
#: With fewer blocks, even a solver that wins on all of them has a two-sided p-value above the level.
FEWEST_BLOCKS = 6
#: The chance with which the data that would settle a difference give a significant test.
POWER = 0.8


@dataclass(frozen=True, eq=False)
class Correction:
    """Holm's correction in two families: the pairs with a solver of the user's, and all other pairs."""

    #: The solvers whose pairs count, also those that are not shown. If it is empty, those shown count.
    roster: Roster = field(default_factory=Roster)
    #: The measure for the hidden solvers too. A pair that is missing here counts with a p-value of 1.
    all_solvers: Sample | None = None

    def apply(
        self, sample: Sample, test: PairedTest, p: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """Return each pair's corrected p-value, and the number of non-significant pairs in its family."""
        shown = set(sample.solvers)
        own = set(self.roster.own)
        hidden = [pair for pair in combinations(self.roster.labels, 2) if not shown.issuperset(pair)]
        raw = np.append(p, [self._hidden_p(test, pair) for pair in hidden])
        is_own = np.array([not own.isdisjoint(pair) for pair in [*combinations(sample.solvers, 2), *hidden]])
        corrected = np.ones(len(raw))
        remaining = np.zeros(len(raw), np.intp)
        for family in (is_own, ~is_own):
            corrected[family] = holm(raw[family])
            remaining[family] = (corrected[family] >= LEVEL).sum()
        return corrected[: len(p)], remaining[: len(p)]

    def can_be_significant(self, sample: Sample, test: PairedTest) -> NDArray[np.bool_]:
        """Return for each pair whether its family could show any difference with so few blocks."""
        least_p = test(np.ones(len(sample.sizes)), sample.sizes, sample.strata)[1]
        own_pairs, other_pairs = family_sizes(
            self.roster if self.roster.labels else Roster((), tuple(sample.solvers))
        )
        is_own = [not set(pair).isdisjoint(self.roster.own) for pair in combinations(sample.solvers, 2)]
        return least_p * np.where(is_own, own_pairs, other_pairs) < LEVEL

    def _hidden_p(self, test: PairedTest, pair: tuple[str, str]) -> float:
        sample = self.all_solvers
        if sample is None or not all(solver in sample.solvers for solver in pair):
            return 1.0
        return one_pair(sample, test, sorted(map(sample.solvers.index, pair)))[1]


_ONE_FAMILY = Correction()


def family_sizes(roster: Roster) -> tuple[int, int]:
    """Return the number of pairs with a solver of the user's, and the number of other pairs."""
    others = math.comb(len(roster.rivals), 2)
    return math.comb(len(roster.own) + len(roster.rivals), 2) - others, others


@dataclass(frozen=True, eq=False)
class Family:
    """The corrected tests of all pairs of the solvers shown, on one measure."""

    blocks: int
    #: The measure by solver, best first.
    scores: pd.Series
    #: A row for each pair, the better-placed solver first. A positive effect is in its favour.
    #: A pair is not `testable` if no result on so few blocks could be significant after the correction.
    #: A test of means has the column `growth`: how many times as many blocks would settle the difference.
    pairs: pd.DataFrame

    def of(self, solver: str) -> pd.DataFrame:
        """Return the solver's tests, indexed by its opponents. A positive `effect` is in its favour."""
        first, second = (self.pairs[self.pairs[side] == solver] for side in ("solver", "against"))
        second = second.assign(against=second["solver"], effect=-second["effect"])
        return (
            pd.concat([second, first]).set_index("against").drop(columns=["solver", "wins", "ties", "losses"])
        )

    def among(self, solvers: list[str]) -> "Family":
        """Return the same tests for these solvers alone."""
        pairs = self.pairs[self.pairs[["solver", "against"]].isin(solvers).all(axis=1)]
        return Family(self.blocks, self.scores[self.scores.index.isin(solvers)], pairs)

    @property
    def is_testable(self) -> bool:
        """Whether the test of every pair could have been significant."""
        return bool(self.pairs["testable"].all())

    def beats(self) -> pd.DataFrame:
        """Return whether the solver of each row is significantly better than that of each column."""
        order = self.scores.index
        wins = np.zeros((len(order), len(order)), bool)
        apart = self.pairs[self.pairs["significant"]]
        one = order.get_indexer(apart["solver"])
        other = order.get_indexer(apart["against"])
        ahead = apart["effect"] > 0
        wins[np.where(ahead, one, other), np.where(ahead, other, one)] = True
        return pd.DataFrame(wins, order, order)

    def groups(self) -> list[list[int]]:
        """Return sets of places that two solvers share if and only if they do not differ significantly."""
        wins = self.beats().to_numpy()
        level = ~(wins | wins.T)
        shown = np.zeros(wins.shape, int)
        groups = []
        for one, other in combinations(range(len(level)), 2):
            if level[one, other] and not shown[one, other]:
                members = [one, other]
                for place in np.roll(np.arange(len(level)), -one).tolist():
                    if place not in members and level[place, members].all():
                        members.append(place)
                shown[np.ix_(members, members)] += 1
                groups.append(sorted(members))
        for members in list(groups):
            if (shown[np.ix_(members, members)] > 1).all():
                shown[np.ix_(members, members)] -= 1
                groups.remove(members)
        return sorted(groups)


@dataclass(frozen=True, eq=False)
class RankTests(Family):
    #: Friedman's statistic and p-value; NaN for two solvers, whom the one pairwise test compares.
    statistic: float
    p: float


def can_test(sample: Sample) -> bool:
    return len(sample.sizes) >= FEWEST_BLOCKS and len(sample.solvers) > 1


def mean_tests(sample: Sample, larger_is_better: bool, correction: Correction = _ONE_FAMILY) -> Family:
    """Return the tests of the weighted means that the ranking shows."""
    means = pd.Series(sample.sizes @ sample.means, sample.solvers)
    means = means.sort_values(ascending=not larger_is_better, kind="stable", key=lambda mean: mean.round(12))
    pairs, remaining = _pairs(sample, mean_test, means.index, larger_is_better, correction)
    one, other = (pd.Index(sample.solvers).get_indexer(pairs[side]) for side in ("solver", "against"))
    differences = sample.means[:, one] - sample.means[:, other]
    differences = sample.sizes @ differences + deviations(differences, sample.sizes, sample.strata)
    growth = growth_to_settle(differences, sample.sizes, remaining)
    return Family(
        len(sample.sizes), means, pairs.assign(growth=np.where(pairs["significant"], np.nan, growth))
    )


def growth_to_settle(
    differences: NDArray[np.float64], sizes: NDArray[np.float64], corrected_for: NDArray[np.intp]
) -> NDArray[np.float64]:
    """Return how many times as many blocks would show each observed difference with the chance `POWER`.

    `differences` is blocks by pairs. This is the normal approximation of the test, at the level
    that Holm's method sets for `corrected_for` pairs. The result is infinite for a difference of zero.
    """
    quantile = NormalDist().inv_cdf
    mean = sizes @ differences
    critical = np.array([quantile(1 - LEVEL / 2 / max(count, 1)) for count in corrected_for.tolist()])
    if_equal, as_observed = (np.sqrt(sizes**2 @ (differences - centre) ** 2) for centre in (0, mean))
    needed = critical * if_equal + quantile(POWER) * as_observed
    return np.divide(needed, mean, out=np.full(len(mean), np.inf), where=abs(mean) >= RESOLUTION) ** 2


def rank_tests(gaps: Sample, correction: Correction = _ONE_FAMILY, ranked: bool = False) -> RankTests:
    """Return Friedman's and Wilcoxon's tests, in which every block counts once.

    A `ranked` sample holds ranks already, and their means then order the solvers.
    """
    means = pd.Series(mean_ranks(gaps, ranked), gaps.solvers)
    means = means.sort_values(kind="stable", key=lambda mean: mean.round(12))
    statistic, p = friedman(gaps, ranked)
    pairs, _ = _pairs(gaps, signed_rank_test, means.index, False, correction)
    pairs["significant"] &= not p >= LEVEL
    return RankTests(len(gaps.sizes), means, pairs, statistic, p)


def mean_ranks(gaps: Sample, ranked: bool = False) -> NDArray[np.float64]:
    return gaps.sizes @ gaps.means if ranked else ranks(gaps.means).mean(axis=0)


def friedman(gaps: Sample, ranked: bool = False) -> tuple[float, float]:
    """Return Friedman's statistic, corrected for ties, and its p-value.

    The means of a `ranked` sample are not ranked again, so the test is about the mean ranks that are printed.
    """
    count = len(gaps.solvers)
    if count < 3:
        return np.nan, np.nan
    from scipy.special import chdtrc  # Slow to import, and a summary needs none.

    scores = [view if ranked else ranks(view) for view in gaps.views(range(count))]
    centred = [(each - each.mean(axis=1, keepdims=True)).round(12) for each in scores]
    statistic = min((count - 1) * (each.sum(axis=0) ** 2).sum() / ((each**2).sum() or 1) for each in centred)
    return float(statistic), float(chdtrc(count - 1, statistic))


def _pairs(
    sample: Sample, test: PairedTest, order: pd.Index, larger_is_better: bool, correction: Correction
) -> tuple[pd.DataFrame, NDArray[np.intp]]:
    """Return a family's `pairs` in this order, and how many non-significant pairs each is corrected with."""
    effects, p = all_pairs(sample, test).T
    corrected, remaining = correction.apply(sample, test, p)
    places = order.get_indexer(sample.solvers)
    sign = 1 if larger_is_better else -1
    one, other = np.triu_indices(len(order), 1)
    favour = np.where(places[one] < places[other], sign, -sign)
    advantages = favour * (sample.means[:, one] - sample.means[:, other])
    first, second = np.sort([places[one], places[other]], axis=0)
    table = {
        "solver": order[first],
        "against": order[second],
        "wins": (advantages >= RESOLUTION).sum(axis=0),
        "ties": (np.abs(advantages) < RESOLUTION).sum(axis=0),
        "losses": (advantages <= -RESOLUTION).sum(axis=0),
        "effect": favour * effects + 0.0,
        "p": p,
        "p_holm": corrected,
        "significant": corrected < LEVEL,
        "testable": correction.can_be_significant(sample, test) | (corrected < LEVEL),
    }
    rows = np.lexsort([second, first])
    return pd.DataFrame(table).iloc[rows].reset_index(drop=True), remaining[rows]
