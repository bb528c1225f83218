"""Measure the false claims and the power of the report's tests, and the coverage of its intervals.

The first table simulates campaigns of equal solvers. Only its last scenario has solvers that are not
interchangeable, which the tests assume. The column "all seeds only" is a control: one test of success,
without its repeat on equally many seeds. The other tables are for the family of the user's pairs, for
weaknesses, and for rounds. Name tables to print only those: all_pairs, own_pairs, weaknesses, rounds.

The runs are drawn for all campaigns at once, and go through the functions that a report uses.
"""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit

from study.results.folders import stored_rivals
from study.results.reporting import Sources
from study.suites.selection import select
from study.suites.suite import suite_named
from study_reports.metrics.standing import deficits
from study_reports.statistics.estimates import rate_intervals
from study_reports.statistics.paired import PairedTest, all_pairs, holm, mean_test, one_pair, signed_rank_test
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import LEVEL, friedman

CAMPAIGNS, SUITE_CAMPAIGNS, POWER_CAMPAIGNS = 2000, 1000, 200
#: The rival that is named in advance, and the stored solvers that stand for the user's in turn.
NAMED_RIVAL, STAND_INS = "minion-lshade", ("minion-jso", "minion-lsrtde", "cma-bipop", "scipy-slsqp")


@dataclass(frozen=True)
class Scenario:
    #: The seeds of each solver. One seed is a deterministic solver.
    seeds: tuple[int, ...]
    #: The problems, or draws of problems, in each block.
    sizes: tuple[int, ...]
    #: The success rate on a typical graph, for all blocks or for each.
    rate: float | tuple[float, ...] = 0.5
    #: Standard deviations in log odds: of a graph's difficulty, and of how well a graph suits a solver.
    difficulty: float = 1.0
    affinity: float = 0.0
    #: The first solver fares alike on all problems of a block: its mean is equal, but not its spread.
    all_or_nothing: bool = False
    #: How much better the first solver is than the others, in log odds.
    advantage: float = 0.0


SCENARIOS = {
    "7 solvers, 3 seeds each, 12 blocks": Scenario((3,) * 7, (2,) * 12),
    "2 solvers, 6 blocks": Scenario((5, 5), (4,) * 6),
    "3 solvers, 7 blocks, 1 to 10 seeds": Scenario((1, 3, 10), (3,) * 7),
    "1 seed against 25, rate 10%": Scenario((1, 25), (1,) * 15, 0.1, 0.3),
    "1 seed against 25, rate 95%": Scenario((1, 25), (2,) * 20, 0.95, 0.3),
    "1 to 25 seeds, blocks of 1 to 20, rate 15%": Scenario((1, 5, 25), (20, 12, 4, 4, *(1,) * 10), 0.15),
    "each solver suits other graphs, 24 blocks": Scenario((1, 5), (6,) * 24, 0.3, affinity=2.0),
    "3 large blocks unlike 20 small ones": Scenario(
        (1, 3), (20,) * 3 + (1,) * 20, (0.2,) * 3 + (1e-6,) * 20, 6.0
    ),
    "250 blocks, 1 seed against 5, rate 10%": Scenario((1, 5), (1,) * 250, 0.1),
    "equal in the mean only, rate 10%": Scenario((1, 5), (4,) * 15, 0.1, 0.3, all_or_nothing=True),
}
_SUITE, _QUICK = Scenario((1,) * 28, (3,) * 36), Scenario((1,) * 28, (1,) * 24)
#: Campaigns of the size of a suite, each with the number of the user's solvers among the 27 rivals.
SUITE_SCENARIOS = {
    "36 graphs, 3 runs each": (_SUITE, 1),
    "24 graphs, 1 run each": (_QUICK, 1),
    "36 graphs, each solver suits other graphs": (replace(_SUITE, affinity=2.0), 1),
    "36 graphs, 2 solvers of the user's": (replace(_SUITE, seeds=(1,) * 29), 2),
}


def simulate(scenario: Scenario, campaigns: int, seed: int = 0) -> dict[str, float]:
    """Return the share of campaigns in which each family claims a difference, and of intervals that cover."""
    samples, solvers = _samples(scenario, campaigns, seed), len(scenario.seeds)
    found = {name: [_claims(each, mean_test) for each in own] for name, own in samples.items()}
    # Without the Friedman test before it, which in a report can only take claims away.
    found["Wilcoxon"] = [_claims(each, signed_rank_test) for each in samples["gap"]]
    found["Friedman"] = [friedman(each)[1] < LEVEL if solvers > 2 else np.nan for each in samples["gap"]]
    found["all seeds only"] = [
        mean_test(each.means[:, 0] - each.means[:, -1], each.sizes)[1] < LEVEL for each in samples["success"]
    ]
    for measure in ("success", "anytime"):
        sizes, means = samples[measure][0].sizes, np.array([each.means for each in samples[measure]])
        truth = (sizes @ means).mean()  # The figure is unbiased, so its mean over all campaigns is the truth.
        # Of the first solver, which has the fewest seeds.
        low, high = np.hstack([rate_intervals(part.T, sizes) for part in np.array_split(means[..., 0], 4)])
        found[f"CI {measure}"] = (low <= truth) & (truth <= high)
    return {name: float(np.mean(outcomes)) for name, outcomes in found.items()}


def _samples(scenario: Scenario, campaigns: int, seed: int) -> dict[str, list[Sample]]:
    """Return a sample of each measure for each simulated campaign."""
    blocks = np.repeat(np.arange(len(scenario.sizes)), scenario.sizes)
    names = [str(place) for place in range(len(scenario.seeds))]
    return {
        measure: [Sample(names, each, blocks, np.ones(len(blocks))) for each in values]
        for measure, values in _runs(scenario, blocks, campaigns, np.random.default_rng(seed)).items()
    }


def _runs(
    scenario: Scenario, blocks: NDArray[np.intp], campaigns: int, rng: np.random.Generator
) -> dict[str, NDArray[np.float64]]:
    """Return an array for each measure: campaigns by problems by solvers by seeds."""
    graphs, solvers = len(scenario.sizes), len(scenario.seeds)
    odds = logit(np.broadcast_to(scenario.rate, graphs))[:, None, None]
    odds = odds + scenario.difficulty * rng.standard_normal((campaigns, graphs, 1, 1))
    odds = odds + scenario.affinity * rng.standard_normal((campaigns, graphs, solvers, 1))
    odds[:, :, 0] += scenario.advantage
    luck = rng.random((campaigns, len(blocks), solvers, max(scenario.seeds)))
    if scenario.all_or_nothing:
        luck[:, :, 0] = luck[:, np.searchsorted(blocks, blocks), 0]
    chance = expit(odds)[:, blocks]
    success = luck < chance
    # Most failures are near misses, and a few are far off.
    gap = np.where(success, 0.0, 0.001 + 0.999 * ((luck - chance) / (1 - chance + 1e-12)) ** 6)
    anytime = np.where(success, 0.9 - 0.5 * luck / chance, 0.2 * (1 - gap))
    absent = np.arange(max(scenario.seeds)) >= np.array(scenario.seeds)[:, None]
    measures = {"success": success, "anytime": anytime, "gap": gap}
    runs = {name: np.where(absent, np.nan, values) for name, values in measures.items()}
    return runs | {"rank": np.array([_ranks(each) for each in runs["gap"]])}


def _ranks(gaps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the rank of each run on its problem. A solver's seeds count as one solver together."""
    signs = np.sign(gaps[:, :, :, None, None] - gaps[:, None, None])
    seeds = np.isfinite(gaps[0]).sum(axis=1)[:, None]
    ranks = (gaps.shape[1] + 1 + np.nansum(signs / seeds, axis=(3, 4))) / 2
    return np.where(np.isnan(gaps), np.nan, ranks)


def _claims(sample: Sample, test: PairedTest) -> bool:
    return bool(holm(all_pairs(sample, test)[:, 1]).min() < LEVEL)


def _own_p(sample: Sample, own: int = 1) -> NDArray[np.float64]:
    """Return a row (effect, p) for each pair that involves one of the first `own` solvers."""
    pairs = [pair for pair in combinations(range(len(sample.solvers)), 2) if pair[0] < own]
    return np.array([one_pair(sample, mean_test, pair) for pair in pairs])


def false_claims(scenario: Scenario, own: int, campaigns: int, seed: int = 0) -> dict[str, float]:
    """Return the share of campaigns in which the family of the user's `own` solvers claims a difference."""
    return {
        measure: float(np.mean([holm(_own_p(each, own)[:, 1]).min() < LEVEL for each in samples]))
        for measure, samples in _samples(scenario, campaigns, seed).items()
    }


def power(scenario: Scenario, campaigns: int, seed: int = 0) -> tuple[float, float]:
    """Return the first solver's mean lead in success rate, and the share of its tests that show the lead."""
    tests = np.array([_own_p(each) for each in _samples(scenario, campaigns, seed)["success"]])
    shown = [(holm(p) < LEVEL) & (effect > 0) for effect, p in tests.transpose(0, 2, 1)]
    return float(tests[..., 0].mean()), float(np.mean(shown))


def power_on_core(rates: list[float], campaigns: int) -> Iterator[tuple[float, float]]:
    """Yield how often a solver that succeeds at random at each rate beats all stored solvers of `core`.

    The first share corrects for the solver's own pairs, and the second for all pairs.
    """
    stored = Sources(Path(), [stored_rivals(select("core"))]).analysis().comparison.sample("success")
    rivals_p, rng = all_pairs(stored, mean_test)[:, 1], np.random.default_rng(0)
    for rate in rates:
        wins = []
        for means in rng.binomial(3, rate, (campaigns, len(stored.sizes))) / 3:  # Three draws of each graph.
            effects, p = np.array([mean_test(means - rival, stored.sizes) for rival in stored.means.T]).T
            families = holm(p), holm(np.append(p, rivals_p))[: len(p)]
            wins.append([(effects > 0).all() and corrected.max() < LEVEL for corrected in families])
        own, pooled = np.mean(wins, axis=0)
        yield own, pooled


def weaknesses(scenario: Scenario, campaigns: int, groups: int = 6) -> float:
    """Return the share of campaigns in which the first solver gets a weakness in one of the groups."""
    found = []
    for sample in _samples(scenario, campaigns * groups, 0)["success"]:
        best = sample.solvers[1 + int((sample.sizes @ sample.means)[1:].argmax())]
        found.append(deficits(sample, ["0"], best, 1, groups).at["0", "weakness"])
    return float(np.reshape(found, (campaigns, groups)).any(axis=1).mean())


def stored_successes(rounds: int) -> tuple[NDArray[np.bool_], list[str]]:
    """Return the successes as rounds by graphs by functions by solvers, and the solvers' labels.

    The graphs at one position have the same task, dimension and landscapes in every round.
    """
    runs = stored_rivals(select("landscapes", rounds=rounds)).dataset.runs
    runs["landscapes"] = runs.groupby("instance")["variant"].transform("min")
    keys = ["round", "task", "dimension", "landscapes", "family", "instance", "variant"]
    table = pd.pivot_table(runs, "success", keys, "solver")
    return table.to_numpy(bool).reshape(rounds, 36, 3, -1), list(table)


def _drawn_rounds(stored: NDArray[np.bool_], rounds: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Return simulated rounds as graphs by functions by solvers. Each graph is from a random stored round."""
    return stored[rng.integers(len(stored), size=(rounds, 36)), np.arange(36)].reshape(36 * rounds, 3, -1)


def coverage_of_rounds(stored: NDArray[np.bool_], rounds: int, campaigns: int) -> NDArray[np.float64]:
    """Return for each solver how often its interval of the success rate covers its stored rate."""
    rng, truth = np.random.default_rng(0), stored.mean(axis=(0, 1, 2))
    means = np.hstack([_drawn_rounds(stored, rounds, rng).mean(axis=1) for _ in range(campaigns)])
    sizes, strata = np.ones(36 * rounds), np.tile(np.arange(36), rounds)
    parts = np.array_split(means, 1 + means.shape[1] // 500, axis=1)
    low, high = np.hstack([rate_intervals(part, sizes, strata) for part in parts]).reshape(2, campaigns, -1)
    return ((low <= truth) & (truth <= high)).mean(axis=0)


def power_of_rounds(
    stored: NDArray[np.bool_], own: int, rival: int, lead: float, rounds: int, campaigns: int
) -> tuple[float, float]:
    """Return how often a solver with this true lead differs significantly from the rival: alone, corrected.

    The solver has the stored runs of `own`, with just enough failures or successes reversed at random to give
    it the lead.
    """
    rng, rate, found = np.random.default_rng(0), stored[..., own].mean(), []
    change, sizes = stored[..., rival].mean() + lead - rate, np.full(36 * rounds, 1 / 36 / rounds)
    others = [each for each in range(stored.shape[-1]) if each not in (own, rival)]
    strata = np.tile(np.arange(36), rounds) if rounds > 1 else None
    for _ in range(campaigns):
        runs = _drawn_rounds(stored, rounds, rng)
        ours, luck = runs[..., own], rng.random(runs.shape[:2])
        ours = np.where(ours, luck >= -change / rate, luck < change / (1 - rate)).mean(axis=1)
        effect, p = mean_test(ours - runs[..., rival].mean(axis=1), sizes, strata)
        alone = p < LEVEL and effect * lead >= 0
        rest = [mean_test(ours - runs[..., each].mean(axis=1), sizes, strata)[1] for each in others if alone]
        # The solver that stands in is no rival of its own, but it counts in the correction.
        found.append((alone, alone and holm(np.array([p, *rest, 1.0]))[0] < LEVEL))
    named, corrected = np.mean(found, axis=0)
    return named, corrected


def _print_row(name: str, shares: Iterable[float]) -> None:
    print(f"{name:<44}" + "".join(f"{100 * share:>15.1f}" for share in shares), flush=True)


def all_pairs_tables() -> None:
    print(f"Of {CAMPAIGNS:,} campaigns, the % that claim a difference, and the % of intervals that cover.")
    for place, (name, scenario) in enumerate(SCENARIOS.items()):
        shares = simulate(scenario, CAMPAIGNS, seed=place)
        if not place:
            print(" " * 44 + "".join(f"{heading:>15}" for heading in shares))
        _print_row(name, shares.values())


def own_pairs_tables() -> None:
    print(f"Of {SUITE_CAMPAIGNS:,} campaigns, the % that claim a difference in success, anytime, gap, rank.")
    for place, (name, (scenario, own)) in enumerate(SUITE_SCENARIOS.items()):
        _print_row(name, false_claims(scenario, own, SUITE_CAMPAIGNS, seed=place).values())
    print(f"Of {POWER_CAMPAIGNS} campaigns, the % that beat all of core: in their own family, in all pairs.")
    rates = [1.0, 0.99, 0.97, 0.95]
    for rate, shares in zip(rates, power_on_core(rates, POWER_CAMPAIGNS), strict=True):
        _print_row(f"success rate {rate:.0%}", shares)


def weaknesses_table() -> None:
    print(
        f"Of {POWER_CAMPAIGNS} campaigns of 15 equal solvers on six landscapes, the % that name a weakness."
    )
    for graphs, rate in ((6, 0.5), (18, 0.1), (18, 0.5), (18, 0.9), (180, 0.5)):
        scenario = Scenario((1,) * 15, (1,) * graphs, rate)
        _print_row(f"{graphs} graphs a landscape, rate {rate:.0%}", [weaknesses(scenario, POWER_CAMPAIGNS)])


def rounds_table() -> None:
    stored, labels = stored_successes(suite_named("landscapes").stored_rounds or 1)
    print(
        f"From {len(stored)} stored rounds of {len(labels)} rivals, against {NAMED_RIVAL}: the % of campaigns"
    )
    print("that claim a difference at 1, 2, 3 and 10 rounds, each alone and then corrected.")
    for lead, campaigns in ((0.0, 10 * CAMPAIGNS), (0.05, SUITE_CAMPAIGNS), (0.1, POWER_CAMPAIGNS)):
        for own in STAND_INS:
            pair = labels.index(own), labels.index(NAMED_RIVAL)
            shares = [power_of_rounds(stored, *pair, lead, rounds, campaigns) for rounds in (1, 2, 3, 10)]
            _print_row(f"like {own}, lead {lead:.0%}", np.ravel(shares))
    coverage = np.array([coverage_of_rounds(stored, rounds, 400) for rounds in (2, 3, 10)])
    _print_row("median coverage at 2, 3 and 10 rounds", np.median(coverage, axis=1))
    _print_row("least coverage", coverage.min(axis=1))


if __name__ == "__main__":
    tables = {"all_pairs": all_pairs_tables, "own_pairs": own_pairs_tables}
    tables |= {"weaknesses": weaknesses_table, "rounds": rounds_table}
    for name in sys.argv[1:] or tables:
        tables[name]()
