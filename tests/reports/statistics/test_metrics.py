"""Each statistic against a case small enough to work out by hand; the comments give the arithmetic."""

import numpy as np
import pytest
from scipy import stats

from study_reports.data.rescoring import rescore
from study_reports.metrics import anytime, rates
from study_reports.metrics.comparison import compare
from study_reports.metrics.progress import Progress
from study_reports.metrics.sensitivity import sensitivity
from study_reports.statistics.estimates import rate_intervals, weighted_quantiles
from tests.reports.synthetic import dataset, ending, run, tournament

approx = pytest.approx


def ranking(rows):
    return rates.ranking(compare(dataset(rows))).set_index("solver")


def steps(profile, solver):
    return profile.loc[profile["solver"] == solver, ["cost", "share"]].to_numpy()


def test_a_problem_weighs_the_same_whatever_its_seeds():
    table = ranking(
        ending("A", "g", 10, 8, 8, 8) + ending("A", "h", 10) + ending("B", "g", 9) + ending("B", "h", 10, 5)
    )
    assert list(table.index) == ["A", "B"]
    assert list(table["success"]) == approx([(1 / 4 + 1) / 2, (0 + 1 / 2) / 2])
    assert list(table["mean_gap"]) == approx([(0.15 + 0) / 2, (0.1 + 0.25) / 2])
    # A has 5/8 of its weight at 0; B has 1/4 at 0, 1/2 at 0.1 and 1/4 at 0.5. Pooled runs give A 0.2.
    assert list(table["median_gap"]) == approx([0, 0.1])
    assert list(table["mean_rank"]) == [1.5, 1.5]
    assert list(table["runs"]) == [5, 3]


def test_time_is_weighted_by_problem():
    rows = ending("A", "g", 9, 9, 9, seconds=1.0) + ending("A", "h", 9, seconds=5.0)
    assert ranking(rows).at["A", "seconds"] == 3


def test_failed_runs_stay_in_every_denominator():
    rows = [
        run(seed=0),
        run(seed=1, trace=(), status="crashed"),
        run(seed=2, trace=((3, 8.0),), status="timeout"),
        run(seed=3, status="error"),  # It saw the optimum, and still is no success.
    ]
    row = ranking(rows).loc["A"]
    assert (row["success"], row["decoded_success"], row["failed"]) == (0.25, 0.25, 3)
    assert row["mean_gap"] == approx((0 + 1 + 0.2 + 1e-4) / 4)


def test_a_value_far_below_zero_costs_no_more_than_scoring_nothing():
    table = ranking(ending("A", "g", 10, 10, 10, -5000) + ending("B", "g", 10, 10, 10, None))
    assert list(table["mean_gap"]) == [0.25, 0.25]


def test_gaps_within_the_tolerance_tie():
    table = ranking(ending("A", "g", 10) + ending("B", "g", 9.9995) + ending("C", "g", 9.99))
    assert table["mean_rank"].to_dict() == {"A": 1.5, "B": 1.5, "C": 3}


def test_rounding_at_a_local_maximum_ties():
    assert list(ranking(ending("A", "g", 9) + ending("B", "g", 9 - 1e-9))["mean_rank"]) == [1.5, 1.5]


def test_ranks_count_a_graph_once_however_many_problems_and_names_it_has():
    rows = ending("A", "h", 8) + ending("B", "h", 9)
    for name, formulation in [("g", "mis-ratio"), ("g", "mis-product"), ("alias", "mis-ratio")]:
        for solver, value in (("A", 9), ("B", 8)):
            rows += ending(solver, name, value, formulation=formulation, graph="one graph")
    assert list(ranking(rows)["mean_rank"]) == [1.5, 1.5]


def test_only_problems_that_all_attempted_are_ranked():
    skipped = {"trace": (), "status": "skipped", "evaluations": 0}
    rows = (
        ending("A", "g", 9) + ending("B", "g", 10) + ending("A", "skipped", 10) + ending("A", "pending", 10)
    )
    table = ranking([*rows, run("B", "skipped", **skipped), run("C", "g", **skipped)])
    assert table["success"].to_dict() == {"B": 1, "A": 0}
    assert list(table["problems"]) == [1, 1]


def test_success_after_decoding():
    row = ranking(ending("A", "g", 10, 9.5, 9, None)).loc["A"]
    assert (row["success"], row["decoded_success"]) == (0.25, 0.5)


def test_categorical_columns_give_the_same_ranking():
    data = dataset(ending("A", "g", 10, 8) + ending("B", "g", 9) + ending("C", "h", 9))
    texts = data.runs.select_dtypes(exclude=["number", "bool"]).columns
    runs = data.runs.astype(dict.fromkeys(texts, "category")).iloc[:3].assign(extra=1)
    table = rates.ranking(compare(type(data)(runs, data.traces, data.setups)))
    assert list(zip(table["solver"], table["success"], strict=True)) == [("A", 0.5), ("B", 0)]


@pytest.mark.parametrize(("solved", "graphs"), [(0, 10), (3, 10), (10, 10), (20, 37)])
def test_the_interval_is_clopper_pearson_for_one_trial_a_graph(solved, graphs):
    outcomes = (np.arange(graphs) < solved).astype(float)[:, None]
    expected = stats.binomtest(solved, graphs).proportion_ci(method="exact")
    assert rate_intervals(outcomes, np.ones(graphs))[:, 0] == approx(tuple(expected), abs=0.008)


def test_copies_of_a_problem_do_not_narrow_the_interval():
    def limits(copies):
        rows = [
            row
            for graph in range(8)
            for copy in range(copies)
            for row in ending("A", f"g{graph}", *[10 - graph % 2] * copies, formulation=f"f{copy}")
        ]
        return list(ranking(rows).loc["A", ["success_low", "success_high"]])

    assert limits(5) == approx(limits(1))


def test_weighted_quantiles_are_those_of_the_repeated_values():
    rng = np.random.default_rng(0)
    for _ in range(50):
        values, counts = rng.integers(0, 6, 7), rng.integers(1, 4, 7)
        expected = np.quantile(np.repeat(values, counts), [0.25, 0.5, 0.75], method="averaged_inverted_cdf")
        assert weighted_quantiles(values, counts / 7, [0.25, 0.5, 0.75]) == approx(expected)


def test_breakdowns():
    rows = ending("A", "g", 10, 8, family="x") + ending("A", "h", 10, family="x", dimension=9)
    comparison = compare(dataset(rows + ending("A", "k", 7, family="y", dimension=9, certified=False)))
    columns = ["problems", "best_known_optima", "success", "mean_gap"]
    by_family, by_dimension = (rates.breakdown(comparison, by) for by in ("family", "dimension"))
    assert by_family[columns].to_numpy() == approx(np.array([[2, 0, 0.75, 0.05], [1, 1, 0, 0.3]]))
    assert by_dimension[columns].to_numpy() == approx(np.array([[1, 0, 0.5, 0.1], [2, 1, 0.5, 0.15]]))


def test_many_dimensions_are_put_in_classes():
    comparison = compare(dataset([run(instance=f"g{n}", dimension=n) for n in range(5, 41)]))
    table = rates.breakdown(comparison, "dimension")
    assert list(table["dimension"]) == ["5–8", "9–16", "17–32", "33–40"]
    assert list(table["problems"]) == [4, 8, 16, 8]


def test_corner_bias_compares_matched_problems_only():
    rows = ending("A", "g", 10) + ending("A", "g", 10, 9, 9, 9, variant="interior")
    rows += (
        ending("A", "h", 9) + ending("A", "h", 10, variant="warped") + ending("A", "k", 10, variant="warped")
    )
    table = rates.corner_bias(compare(dataset(rows))).set_index("variant")
    columns = ["problems", "plain_success", "variant_success", "change"]
    assert list(table.loc["interior", columns]) == [1, 1, 0.25, -0.75]
    assert list(table.loc["warped", columns]) == [1, 0, 1, 1]


@pytest.fixture
def race():
    """In dimension 4 with budget 100, A has four runs on g and B has one; only B solves h."""
    return dataset(
        [
            run("A", "g", ((1, 2.0), (8, 8.5), (20, 10.0)), seed=0),
            run("A", "g", ((40, 10.0),), seed=1),
            run("A", "g", ((4, 6.0),), seed=2, status="converged", evaluations=30),
            run("A", "g", (), seed=3, status="crashed", evaluations=2),
            run("A", "h", ((4, 9.6),)),
            run("B", "g", ((10, 10.0),), stop_at_optimum=False),
            run("B", "h", ((50, 10.0),)),
        ]
    )


def test_expected_running_time(race):
    comparison = compare(race)
    times = comparison.cells.set_index(["solver", "instance"])["ert"]
    # Two successes, a run that gave up, and a crash that is charged its budget.
    assert times["A", "g"] == (20 + 40 + 30 + 100) / 2
    assert (times["A", "h"], times["B", "g"], times["B", "h"]) == (np.inf, 10, 50)
    table = anytime.running_times(comparison).set_index("solver")
    columns = ["solved", "never_solved", "fastest", "least_ert", "median_ert"]
    assert list(table.loc["A", columns]) == [1, 1, 0, 95, np.inf]
    assert list(table.loc["B", columns]) == [2, 0, 2, 10, 30]


def test_data_profile(race):
    profile = anytime.data_profile(compare(race))
    assert steps(profile, "A") == approx(np.array([[20 / 5, 1 / 8], [40 / 5, 2 / 8]]))
    assert steps(profile, "B") == approx(np.array([[10 / 5, 0.5], [50 / 5, 1]]))
    own = profile[profile["solver"] == "B"]
    assert list(anytime.share_within(own, np.array([1.9, 2, 9.9, 10]))) == [0, 0.5, 0.5, 1]


def test_performance_profile(race):
    profile = anytime.performance_profile(compare(race))
    # On g the expected running times are 95 and 10; on h only B has one.
    assert steps(profile, "A") == approx(np.array([[9.5, 1 / 2]]))
    assert steps(profile, "B") == approx(np.array([[1, 1]]))


def test_the_anytime_score_is_the_area_under_the_ecdf(race):
    comparison = compare(race)
    progress = Progress(comparison, race.traces)
    progress.costs = np.geomspace(1, 100, 20_001) / 4
    ecdf = progress.targets(comparison.ranked.index)
    for solver, score in rates.ranking(comparison)[["solver", "anytime"]].to_numpy():
        assert score == approx(ecdf[solver].mean(), abs=1e-4)
    # All targets at evaluation 10 of 100; four of the eight at once; nothing.
    rows = [*ending("A", "g", 10), run("B", trace=((1, 9.6),)), *ending("C", "g", None)]
    assert list(ranking(rows)["anytime"]) == approx([0.5, 0.5, 0])


def test_draws_share_the_weight_of_their_problem():
    rows = ending("A", "g", 10, 10, 10, variant="interior") + ending("A", "g", 8, variant="interior", draw=1)
    row = ranking(ending("A", "g", 9) + rows).loc["A"]
    assert (row["problems"], row["success"], row["mean_gap"]) == approx((2, (0 + 1 / 2) / 2, (0.1 + 0.1) / 2))
    assert row["median_gap"] == approx(0.1)


def test_only_draws_that_all_solvers_met_are_compared():
    rows = [run("A", "g", ((1, value),), draw=draw) for draw, value in enumerate([9.0, 10.0, 10.0])]
    rows += [run("B", "g", draw=0), run("B", "g", (), draw=1, status="skipped")]
    rows += [run("A", "h", draw=0), run("B", "h", draw=1)]
    comparison = compare(dataset(rows))
    assert ranking(rows)[["problems", "runs", "success"]].to_numpy().tolist() == [[1, 1, 1], [1, 1, 0]]
    assert list(comparison.unmatched["draw"]) == [1, 2]
    assert len(comparison.all_cells) == 4


def test_dimensions_are_compared_within_a_task():
    rows = ending("A", "g", 10) + ending("A", "h", 10, dimension=9)
    rows += ending("A", "k", 9, dimension=9, task="max-cut", formulation="maxcut")
    table = rates.by_task_and_dimension(compare(dataset(rows)))
    assert table[["task", "dimension", "success"]].to_numpy().tolist() == [
        ["independent-set", "4", 1],
        ["independent-set", "9", 1],
        ["max-cut", "9", 0],
    ]


def test_corner_bias_has_intervals():
    rows = [
        row
        for g in range(10)
        for row in ending("A", f"g{g}", 10) + ending("A", f"g{g}", 9, variant="interior")
    ]
    row = rates.corner_bias(compare(dataset(rows))).iloc[0]
    edge = 0.025 ** (1 / 10)  # Clopper–Pearson, for ten successes in ten.
    assert list(row[["plain_low", "plain_high", "variant_low", "variant_high"]]) == approx(
        [edge, 1, 0, 1 - edge], abs=0.008
    )
    assert list(row[["change_low", "change_high"]]) == approx([-1, 1 - 2 * edge], abs=0.016)


def test_the_sensitivity_table_agrees_with_rescoring():
    late_crash = run("A", "x", ((5, 10.0),), status="crashed", evaluations=50)
    data = dataset(
        [*tournament("ABC"), late_crash, run("B", "x", ((9, 9.95),)), run("C", "x", ((30, 9.995),))]
    )
    table = sensitivity(compare(data), data.traces).set_index(["setting", "solver"]).sort_index()
    for setting, again in {
        "1e-2": rescore(data, None, 1e-2),
        "1e-3": rescore(data, None, 1e-3),
        "10%": rescore(data, lambda n: 10 if n == 4 else 5 * n * n),
        "30%": rescore(data, lambda n: 30 if n == 4 else 15 * n * n),
    }.items():
        expected = rates.ranking(compare(again)).set_index("solver")["success"]
        assert table.loc[setting, "success"].to_dict() == approx(expected.to_dict())
        assert table.at[(setting, expected.index[0]), "place"] == 1
    stopped = dataset([run(trace=((5, 9.9995),))])
    assert "1e-6" not in set(sensitivity(compare(stopped), stopped.traces)["setting"])


def test_ecdf_over_the_ladder_of_targets(race):
    # Eight targets. At evaluation 4 a run on g has one (gap 0.4) and that on h four (gap 0.04);
    # the first run on g gains two at evaluation 8 and six at 20, the second all eight at 40.
    gains = np.array([1 / 8 + 4 / 2, 2 / 8, 6 / 8, 8 / 8]) / 8
    comparison = compare(race)
    curve = Progress(comparison, race.traces).targets(comparison.ranked.index)["A"]
    assert curve.drop_duplicates().to_dict() == approx(
        dict(zip([1, 2, 5, 10], np.cumsum(gains), strict=True))
    )


def test_convergence_quartiles(race):
    comparison = compare(race)
    quartiles = Progress(comparison, race.traces).gaps(comparison.ranked.index, ["A"])
    # In the end: weight 2/8 at the tolerance, 4/8 at 0.04, 1/8 at 0.4 and 1/8 at 1.
    assert [table.at[25, "A"] for table in quartiles] == approx([0.04, (1e-4 + 0.04) / 2, 0.22])
    # From evaluation 8 to 19: 4/8 at 0.04, 1/8 at 0.15, 1/8 at 0.4 and 2/8 at 1.
    assert [table.at[4, "A"] for table in quartiles] == approx([0.095, 0.04, 0.7])
