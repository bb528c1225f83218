from dataclasses import replace
from itertools import combinations, product
from math import exp

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.evidence.calibration import (
    SCENARIOS,
    Scenario,
    coverage_of_rounds,
    false_claims,
    power,
    power_of_rounds,
    simulate,
    stored_successes,
    weaknesses,
)
from study_reports.metrics.analysis import Analysis
from study_reports.statistics.paired import holm, mean_test, signed_rank_test
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import Family, can_test, growth_to_settle, rank_tests
from tests.reports.synthetic import dataset, ending, tournament

approx = pytest.approx


def gaps(*rows):
    values = np.array(rows)[:, :, None] / 10
    return Sample("ABCD"[: len(rows[0])], values, np.arange(len(rows)), np.ones(len(rows)))


def test_friedman_with_ties():
    tests = rank_tests(gaps(*[(0, 1, 2)] * 4, (0, 0, 3), (2, 1, 3)))
    # Rank sums 7.5, 10.5 and 18; one tied pair gives the correction 1 − 6/144.
    statistic = (12 / (6 * 3 * 4) * (7.5**2 + 10.5**2 + 18**2) - 3 * 6 * 4) / (1 - 6 / 144)
    assert tests.scores.to_dict() == {"A": 1.25, "B": 1.75, "C": 3}
    assert (tests.statistic, tests.p) == approx((statistic, exp(-statistic / 2)))
    assert list(tests.pairs.loc[0, ["solver", "against", "wins", "ties", "losses"]]) == ["A", "B", 4, 1, 1]


def test_friedman_agrees_with_scipy():
    rows = np.random.default_rng(0).integers(0, 4, (15, 4))
    tests = rank_tests(gaps(*rows))
    assert (tests.statistic, tests.p) == approx(tuple(stats.friedmanchisquare(*rows.T)))


def test_wilcoxon_with_a_zero_and_tied_ranks():
    result = signed_rank_test(np.array([0.1, -0.1, 0.3 - 0.1, 0.2, 0.4, 1e-9]))
    # Ranks 1.5, 1.5, 3.5, 3.5, 5. Three of the 32 sign patterns have a negative sum of at most 1.5.
    assert result == approx(((13.5 - 1.5) / 15, 6 / 32))


def test_both_tests_equal_an_enumeration_of_all_signs():
    rng = np.random.default_rng(0)
    signs = np.array(list(product([-1, 1], repeat=9)))
    for _ in range(30):
        advantages, sizes = rng.choice([-3, -2, -1, 1, 2, 3, 4], 9), rng.integers(1, 8, 9)
        places = stats.rankdata(abs(advantages))
        as_extreme = abs(signs @ places) >= abs(np.sign(advantages) @ places)
        assert signed_rank_test(advantages / 7)[1] == approx(as_extreme.mean())
        as_extreme = abs(signs @ (advantages * sizes)) >= abs(advantages @ sizes)
        expected = np.average(advantages / 7, weights=sizes), as_extreme.mean()
        assert mean_test(advantages / 7, sizes / sizes.sum()) == approx(expected)


def test_the_sign_flip_test_errs_upwards_and_barely_on_differences_of_any_size():
    rng = np.random.default_rng(0)
    signs = np.array(list(product([-1, 1], repeat=14)))
    for _ in range(20):
        differences = np.exp(rng.uniform(-9, 0, 14)) * rng.choice([-1, 1], 14, p=[0.2, 0.8])
        exact = (abs(signs @ differences) >= abs(differences.sum()) - 1e-13).mean()
        assert exact <= mean_test(differences, np.full(14, 1 / 14))[1] <= 1.1 * exact


@pytest.mark.parametrize("graphs", [40, 250])
def test_many_blocks_agree_with_scipys_exact_tests(graphs):
    advantages = np.random.default_rng(1).normal(0.1, 1, graphs)
    expected = stats.wilcoxon(advantages, method="exact").pvalue
    assert signed_rank_test(advantages)[1] == approx(expected, abs=1e-9 if graphs < 200 else 2e-3)
    signs = np.where(np.arange(graphs) < 0.6 * graphs, 1.0, -1.0)
    expected = stats.binomtest(int(0.6 * graphs), graphs).pvalue
    assert mean_test(signs, np.full(graphs, 1 / graphs))[1] == approx(expected, abs=4e-4)


def test_holm():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6, 0.7])) == approx([0.12, 0.05, 0.12, 1, 1])


def test_too_little_data_is_not_tested():
    assert can_test(gaps(*[(0, 1)] * 6))
    assert not can_test(gaps(*[(0, 1, 2)] * 5))
    assert not can_test(gaps(*[(0,)] * 9))


def test_a_clean_sweep_needs_enough_graphs_to_survive_the_correction():
    few, enough = (rank_tests(gaps(*[(0, 1, 2)] * graphs)) for graphs in (6, 7))
    assert list(few.pairs["p_holm"]) == approx([3 * 2 / 64] * 3)
    assert (few.pairs["significant"].any(), few.groups()) == (False, [[0, 1, 2]])
    assert (enough.pairs["significant"].all(), enough.groups()) == (True, [])


def test_identical_solvers_do_not_differ():
    tests = rank_tests(gaps(*[(1, 1, 1)] * 8))
    assert (tests.statistic, tests.p) == (0, 1)
    assert (list(tests.pairs["p"]), list(tests.pairs["effect"])) == ([1, 1, 1], [0, 0, 0])


def test_two_solvers_need_no_friedman_test():
    tests = rank_tests(gaps(*[(1, 0)] * 6))
    assert np.isnan(tests.p)
    assert list(tests.pairs.loc[0, ["solver", "against", "p", "significant"]]) == ["B", "A", 2 / 64, True]


def test_two_solvers_share_a_group_exactly_if_they_cannot_be_separated():
    rng = np.random.default_rng(0)
    pairs = pd.DataFrame(combinations(range(8), 2), columns=["solver", "against"]).assign(effect=1)
    for share in np.linspace(0, 1, 25):
        apart = rng.random(len(pairs)) < share
        groups = Family(9, pd.Series(range(8)), pairs.assign(significant=apart)).groups()
        joined = {pair for members in groups for pair in combinations(members, 2)}
        assert joined == set(zip(pairs["solver"][~apart], pairs["against"][~apart], strict=True))


def test_each_test_is_of_the_figure_in_the_ranking():
    rows = tournament("ABC", graphs=9)
    analysis = Analysis(
        dataset([row for row in rows if row["dimension"] > 12 or "ratio" in row["formulation"]])
    )
    ranking = analysis.ranking.set_index("solver")
    for measure, column, sign in (
        ("success", "success", 1),
        ("anytime", "anytime", 1),
        ("gap", "mean_gap", -1),
    ):
        pairs, figures = analysis.tests[measure].pairs, sign * ranking[column]
        assert list(pairs["effect"]) == approx(
            list(pairs["solver"].map(figures) - pairs["against"].map(figures))
        )
        assert (pairs["effect"] >= 0).all()


def test_success_and_gap_get_their_own_verdicts():
    # B misses narrowly everywhere. A solves eight graphs and is far off on two, so their mean gaps are equal.
    rows = [
        row
        for g in range(10)
        for row in ending("A", f"g{g}", 10 if g < 8 else 9.5) + ending("B", f"g{g}", 9.9)
    ]
    tests = Analysis(dataset(rows)).tests
    assert (tests["success"].pairs.at[0, "p"], tests["gap"].pairs.at[0, "p"]) == (2 / 2**8, 1)


def test_related_graphs_are_one_block_even_if_a_folder_calls_it_otherwise():
    rows = []
    for g, suffix in product(range(6), ("", ".c")):
        rows += ending("A", f"g{g}{suffix}", 10, block=f"own {g}{suffix}")
        rows += ending("B", f"g{g}{suffix}", 9, block=f"shared {g}")
    analysis = Analysis(dataset(rows))
    assert (analysis.comparison.ranked["instance"].nunique(), analysis.blocks) == (12, 6)
    assert analysis.tests["success"].pairs.at[0, "p"] == analysis.rank_tests.pairs.at[0, "p"] == 2 / 2**6


def test_one_unlucky_run_does_not_lose_to_the_mean_of_many():
    # Both succeed one time in ten, as far as anyone can tell; yet the means favour B on every graph.
    rows = []
    for g in range(10):
        rows += ending("A", f"g{g}", 9) + ending("B", f"g{g}", *np.where(np.arange(10) == g, 10, 9))
    analysis = Analysis(dataset(rows))
    for family in (analysis.tests["success"], analysis.tests["gap"], analysis.rank_tests):
        assert list(family.pairs.loc[0, ["solver", "wins", "p"]]) == ["B", 10, 1]


@pytest.mark.parametrize("name", ["1 seed against 25, rate 10%", "3 large blocks unlike 20 small ones"])
@pytest.mark.exhaustive
def test_equal_solvers_are_seldom_separated_and_the_intervals_cover(name):
    shares = simulate(SCENARIOS[name], 150)
    # Of 150 campaigns, a share of 5% exceeds 9% one time in fifty.
    assert max(shares[family] for family in ("success", "anytime", "gap", "rank", "Wilcoxon")) <= 0.09
    assert min(shares["CI success"], shares["CI anytime"]) >= 0.95
    assert shares["all seeds only"] > 0.12 or "seed" not in name


@pytest.mark.exhaustive
def test_equal_solvers_seldom_get_a_weakness_and_a_poor_one_does():
    equal = Scenario((1,) * 10, (1,) * 18)
    assert weaknesses(equal, 50, groups=2) <= 0.1
    assert weaknesses(replace(equal, advantage=-5.0, rate=0.8), 10, groups=2) > 0.8


def test_the_blocks_that_would_settle_a_difference_show_it_four_times_in_five():
    rng, observed = np.random.default_rng(0), np.random.default_rng(1).normal(0.1, 1, 36)
    (growth,) = growth_to_settle(observed[:, None], np.full(36, 1 / 36), np.array([10]))
    sizes = np.full(count := round(36 * growth), 1 / count)
    shown = [10 * mean_test(rng.choice(observed, count), sizes)[1] < 0.05 for _ in range(400)]
    assert np.mean(shown) == approx(0.8, abs=0.06)


def test_the_users_family_seldom_claims_a_false_difference_and_finds_a_large_true_one():
    equal = Scenario((1,) * 5, (3,) * 14)
    assert max(false_claims(equal, 1, 150).values()) <= 0.09
    assert power(replace(equal, advantage=3.0), 30)[1] > 0.8


def test_the_stratified_test_agrees_with_the_analysis_of_variance():
    rng, strata = np.random.default_rng(0), np.tile(np.arange(30), 4)
    differences = rng.normal(0, 3, 30)[strata] + rng.normal(0, 1, 120)
    differences += 0.2 - differences.mean()
    within = pd.Series(differences).groupby(strata).var().mean()
    error = np.sqrt(120 * within + abs(differences).max() ** 2) / 120
    continuity = abs(differences).min() / 120
    expected = 0.2, 2 * stats.t.sf((0.2 - continuity) / error, 120 - 30)
    assert mean_test(differences, np.full(120, 1 / 120), strata) == approx(expected)


@pytest.mark.parametrize(("wins", "significant"), [(0, False), (2, False), (4, False), (72, True)])
def test_rounds_that_agree_exactly_need_enough_wins(wins, significant):
    differences, strata = (np.arange(72) < wins).astype(float), np.arange(72) // 2
    assert (14 * mean_test(differences, np.full(72, 1 / 72), strata)[1] < 0.05) == significant


@pytest.mark.exhaustive
def test_stored_rounds_keep_the_level_and_find_a_lead_over_an_unlike_rival():
    stored, labels = stored_successes(5)
    pair = labels.index("scipy-slsqp"), labels.index("minion-lshade")
    # Of 400 campaigns, a share of 5% exceeds 7.5% one time in fifty.
    assert max(power_of_rounds(stored, *pair, 0.0, rounds, 400)[0] for rounds in (2, 10)) <= 0.075
    assert power_of_rounds(stored, *pair, 0.05, 10, 100)[0] >= 0.8
    assert coverage_of_rounds(stored, 2, 30).mean() >= 0.95


def test_only_rounds_make_strata():
    def analysis(rounds):
        """A wins at n = 4 and 6, and B at n = 8 and 10, but for one graph in each round."""
        rows = []
        for number, n, family in product(range(1, 9), (4, 6, 8, 10), "gh"):
            facts = {"round": number if rounds else 1, "dimension": n, "family": family}
            wins, graph = n < 8 or (n, family) == (8, "g"), f"{family}{n}-{number}"
            rows += ending("A", graph, 9 + wins, **facts) + ending("B", graph, 10 - wins, **facts)
        return Analysis(dataset(rows))

    plain, stratified = analysis(False), analysis(True)
    assert plain.tests["success"].pairs.at[0, "p"] == approx(stats.binomtest(40, 64).pvalue)
    assert stratified.tests["success"].pairs.at[0, "p"] < 1e-6
    low, high = stratified.ranking.loc[0, ["success_low", "success_high"]]
    assert plain.ranking.at[0, "success_low"] + 0.05 < low < 40 / 64 < high
