"""One measure gives the places, and the tables that compare the user's solver function by function."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import study
from study_reports.data.selection import against
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.sensitivity import sensitivity
from study_reports.render.spreadsheet import write_csv
from study_reports.render.tex_table import floats
from study_reports.statistics.paired import holm
from tests.reports.samples import exhibits, table_of
from tests.reports.synthetic import dataset, ending, on_suite, run
from tests.reports.tools import mostly_exhaustive

approx = pytest.approx


def ends(values, **given):
    """A row for each solver and graph. Landscapes and dimensions alternate."""
    return [
        row
        for solver, own in values.items()
        for k, value in enumerate(own)
        for row in ending(
            solver, f"g{k}", value, variant=["smooth", "funnel"][k % 2], dimension=4 + k // 2 % 2, **given
        )
    ]


def beside_rivals(values):
    return on_suite(
        ends({"mine": values["mine"]}), ends({key: own for key, own in values.items() if key != "mine"})
    )


def far_off(count=40, **scales):
    """Values with gaps far above 100%."""
    rng = np.random.default_rng(0)
    return {solver: -scale * np.exp(rng.normal(size=count)) for solver, scale in scales.items()}


def test_gaps_above_the_cap_are_ranked_function_by_function():
    values = far_off(a=1e4, mine=1e3, b=1e2) | {"unscored": [None] * 39 + [-1e9]}
    data = beside_rivals(values)
    assert Analysis(data).ranking["place"].tolist() == [1] * 4
    analysis = Analysis(data, "gap")
    ranks = stats.rankdata(-pd.DataFrame(values).astype(float).fillna(-np.inf), axis=1).mean(axis=0)
    ranking = analysis.ranking.set_index("solver")
    assert ranking["place"].to_dict() == {"b": 1, "mine": 2, "a": 3, "unscored": 4}
    assert ranking.loc[list(values), "mean_rank"].tolist() == approx(ranks)
    assert ranking.at["mine", "median_gap"] == approx((10 - np.median(values["mine"])) / 10)
    assert analysis.tests["gap"].pairs["significant"].all()
    # Hiding rivals changes neither a rank nor a p-value.
    few = Analysis(against(data, ["a"]), "gap")
    assert few.ranking["mean_rank"].tolist() == approx(ranking.loc[["mine", "a"], "mean_rank"].tolist())
    assert few.tests["gap"].of("mine").at["a", "p_holm"] == analysis.tests["gap"].of("mine").at["a", "p_holm"]


def test_seeds_and_rounding_give_no_advantage_in_rank():
    rows = ending("one", "g", 5) + ending("many", "g", 4, 4, 6, 6) + ending("twin", "g", 5 + 1e-9)
    assert Analysis(dataset(rows), "gap").ranking["mean_rank"].tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("measure", "order"),
    mostly_exhaustive(
        ("anytime", ["fast", "close", "lucky"]),
        ("success", ["lucky", "close", "fast"]),
        ("gap", ["close", "fast", "lucky"]),
    ),
)
def test_the_measure_orders_every_table(measure, order):
    traces = {"lucky": (99, 1.0), "close": (50, 9.95), "fast": (1, 9.0)}
    kinds = [{"variant": "smooth", "dimension": 4}, {"variant": "funnel", "dimension": 5}]
    rows = [
        run(solver, f"g{k}", ((99, 10.0) if (solver, k) == ("lucky", 0) else end,), **kinds[k % 2])
        for solver, end in traces.items()
        for k in range(8)
    ]
    analysis = Analysis(dataset(rows), measure)
    for name in ("ranking", "by-landscape", "by-dimension", "sensitivity", "running-time"):
        assert table_of(analysis, name).columns[0].texts == order, name
    assert analysis.main_tests.pairs["solver"].unique().tolist() == order[:2]


def test_head_to_head_agrees_with_scipy_and_fits_one_float_with_five_rivals(tmp_path):
    values = far_off(80, mine=10, a=300, b=0.1, c=10, d=100, e=1)
    table = table_of(Analysis(beside_rivals(values), "gap"), "head-to-head")
    rows = table.data.set_index(["variant", "dimension", "solver"])
    gaps = (10 - pd.DataFrame(values)) / 10
    p = {}
    for (variant, dimension, solver), row in rows.iterrows():
        own = gaps[(variant == "funnel") + 2 * (dimension - 4) :: 4]
        assert (row["runs"], row["mean_gap"], row["std_gap"]) == approx(
            (20, own[solver].mean(), own[solver].std())
        )
        if solver != "mine":
            p[variant, dimension, solver] = stats.wilcoxon(own["mine"], own[solver], method="exact").pvalue
    assert rows.loc[list(p), "p_holm"].tolist() == approx(holm(np.array(list(p.values()))))
    totals = {column.heading: column.texts[-1] for column in table.columns}
    assert [totals[solver] for solver in "abc"] == ["4/0/0", "0/0/4", "0/4/0"]
    assert len(floats(table, 84)) == 1
    write_csv(table.data, tmp_path / "table.csv")
    assert set(pd.read_csv(tmp_path / "table.csv")["mark"].dropna()) == {"+", "=", "-"}
    few = table_of(Analysis(against(beside_rivals(values), ["d"]), "gap"), "head-to-head").data
    assert few["p_holm"].dropna().tolist() == rows.xs("d", level="solver")["p_holm"].tolist()


def test_missed_lists_the_worst_function_first_with_the_fastest_rival():
    own = ends({"mine": [9, 10, -50, 5, None]})
    slow = [row | {"evaluations_to_success": 90, "trace": ((90, 10.0),)} for row in ends({"slow": [10] * 3})]
    rivals = slow + ends({"slow": [1] * 5})[3:] + ends({"fast": [1, 10, 10, 2, 10]})
    table = table_of(Analysis(on_suite(own, rivals)), "missed").data
    assert table[["instance", "solved_by", "all_solved_by", "rivals", "run"]].to_numpy().tolist() == [
        ["g4", "fast", "fast", 1, 4],
        ["g2", "fast", "fast; slow", 2, 2],
        ["g3", "", "", 0, 3],
        ["g0", "slow", "slow", 1, 0],
    ]
    assert table.loc[table["instance"] == "g3", ["best_rival", "rival_gap"]].to_numpy().tolist() == [
        ["fast", 0.8]
    ]
    assert (
        table["gap"].tolist()[1:] == approx([6, 0.5, 0.1])
        and table["replay"].iloc[1] == "study replay DIR 2 --solver FILE.py:NAME"
    )


@pytest.mark.exhaustive
def test_the_tables_shown_do_not_grow_with_rounds_or_with_a_sweep():
    def tables(rounds, settings):
        own = [
            row | {"sweep": "S", "option.k": k}
            for k in range(settings)
            for row in ends({f"S (k={k})": [10 - k] * 8 * rounds})
        ]
        rows = [
            row | {"round": 1 + int(row["instance"][1:]) // 8} for row in own + ends({"a": [9] * 8 * rounds})
        ]
        found = exhibits(Analysis(on_suite(rows[: len(own)], rows[len(own) :])), "tables")
        return {each.name: each.content for each in found.values()}

    small, large = tables(1, 9), tables(2, 12)
    assert large["by-problem"].is_list
    for name in small.keys() - {"by-option", "missed", "unsolved", "by-problem", "head-to-head"}:
        assert len(large[name]) == len(small[name]), name
    assert (len(large["ranking"]), len(large["ranking"].data)) == (9, 13)


def test_a_stored_rival_that_plans_by_its_budget_is_never_cut_short():
    results = study.compare(quick=True, suite="core")
    cut = {"budget": "20 * n"}
    whole = results._sources.analysis(budget="1000 * n")
    assert set(whole.placed) - set(results._sources.analysis(**cut).placed) == {
        name for name in whole.placed if "minion" in name
    }
    early = sensitivity(whole.comparison, whole.dataset.traces, whole.dataset.planning)
    early = early.query("convention == 'budget'").set_index("solver")["success"]
    assert early["minion-lshade"].isna().all() and early["mcs"].notna().all()
    for request in ({"measure": "gap"}, {"against": "minion-lshade"}):
        with pytest.raises(study.InputError, match="study compare --budget"):
            results.table("ranking", **cut, **request)
    with pytest.raises(study.InputError, match="success, anytime or gap"):
        results.table("ranking", measure="wins")
