"""What the figures draw, and the tables that compare versions of a solver."""

from dataclasses import replace

import numpy as np
import pytest

from study_reports.data.dataset import log_table
from study_reports.data.selection import select
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.options import effects
from study_reports.plots.lettering import printable
from tests.reports.samples import (
    LANDSCAPES,
    exhibit,
    figure_of,
    landscapes_analysis,
    minimised,
    on_landscapes,
    table_of,
)
from tests.reports.synthetic import dataset, ending, run

#: How many of four seeds succeed, by the options a and b.
GRID = {(2, "x"): 1, (2, "y"): 4, (10, "x"): 0, (10, "y"): 2}


def swept():
    rows = ending("rival", "g", 10) + ending("other (a=2)", "g", 9, sweep="other", **{"option.a": 2})
    for (a, b), count in GRID.items():
        options = {"sweep": "S", "option.a": a, "option.b": b}
        rows += ending(f"S (a={a}, b={b})", "g", *[10] * count, *[9] * (4 - count), **options)
    return dataset(rows)


def test_an_options_effect_is_the_mean_over_the_other_options():
    table = effects(Analysis(swept()).comparison)
    assert table[
        ["sweep", "option", "value", "success", "least_success", "most_success"]
    ].to_numpy().tolist() == [
        ["S", "a", "2", 5 / 8, 1 / 4, 1],
        ["S", "a", "10", 2 / 8, 0, 2 / 4],
        ["S", "b", "x", 1 / 8, 0, 1 / 4],
        ["S", "b", "y", 6 / 8, 2 / 4, 1],
    ]


def test_an_incomplete_grid_compares_only_like_with_like():
    kept = ["S (a=2, b=x)", "S (a=2, b=y)", "S (a=10, b=y)"]
    table = effects(Analysis(select(swept(), kept)).comparison)
    assert table["success"].tolist() == [1, 2 / 4, 1 / 4, 1]
    assert exhibit(Analysis(select(swept(), [kept[0], kept[2]])), "tables/by-option") is None


def test_a_sweeps_long_labels_keep_their_values():
    names = printable(["solver (population=5, rate=0.1)", "solver (population=50, rate=0.1)"], 80)
    assert list(names.values()) == ["solver (5, 0.1)", "solver (50, 0.1)"]


def test_the_scatter_plot_has_a_point_a_problem_and_counts_the_wins():
    ends = {"new": [(40, 10), (400, 10), (8, 9.5)], "old": [(80, 10), (8, 8), (8, 9.9)]}
    rows = [
        run(solver, f"g{graph}", (end,), budget=1000)
        for solver in ends
        for graph, end in enumerate(ends[solver])
    ]
    data = dataset(rows)
    data = replace(data, setups=(replace(data.setups[0], suite="s"),))
    gap, time = figure_of(Analysis(data), "scatter").axes
    never = time.get_xlim()[1]
    expected = [[10, 20], [100, never], [never, never]]
    np.testing.assert_allclose(time.collections[0].get_offsets(), expected)
    np.testing.assert_allclose(gap.collections[0].get_offsets(), [[0.01, 0.01], [0.01, 20], [5, 1]])
    assert (time.get_xlabel(), time.get_ylabel()) == ("new\nbetter on 2", "old\nbetter on 0")
    assert (gap.get_xlabel(), gap.get_ylabel()) == ("new\nbetter on 1", "old\nbetter on 1")


@pytest.mark.exhaustive
def test_each_landscape_has_a_panel_that_ends_at_its_share_of_targets():
    data = on_landscapes()
    figure = figure_of(landscapes_analysis(), "landscape-curves")
    assert [panel.get_title() for panel in figure.axes] == LANDSCAPES
    named = [text.get_text().removesuffix("‡") for text in figure.legends[0].texts]
    rates = data.runs.groupby(["variant", "solver"])["success"].mean()
    for landscape, panel in zip(LANDSCAPES, figure.axes, strict=True):
        for solver, line in zip(named, panel.lines[-len(named) :], strict=True):
            gaps = data.runs.groupby(["variant", "solver"])["gap"].get_group((landscape, solver)).to_numpy()
            targets = np.array([0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001, 0.0001])
            assert line.get_ydata()[-1] == pytest.approx(100 * (gaps[:, None] <= targets).mean())
        rivals = rates[landscape].filter(regex="^(?!mine)")
        assert rivals.filter(named).max() == rivals.max()
    table = table_of(landscapes_analysis(), "by-landscape").data.set_index(["landscape", "solver"])
    assert table["success"].to_dict() == pytest.approx(rates.to_dict())
    assert exhibit(landscapes_analysis(), "figures/corner-bias") is None


def test_by_problem_has_a_panel_for_each_function_with_the_median_errors_laid_over_each_other():
    data = minimised({"mine": [[1, 2, 30], [0, 0, 5]], "a": [[4, 500, 600], [7, 8, 9]]})
    panels = figure_of(Analysis(data, "gap"), "by-problem").axes
    assert [(panel.get_title(), panel.get_yscale()) for panel in panels] == [("f1", "log"), ("f2", "log")]
    ends = [[line.get_ydata()[-1] for line in panel.lines] for panel in panels]
    assert ends == [pytest.approx([2, 500]), pytest.approx([1e-8, 8])]
    assert all(len(panel.collections) == 2 for panel in panels)
    (chosen,) = figure_of(Analysis(select(data, instances=["f2"]), "gap"), "by-problem").axes
    assert chosen.get_title() == "f2"


def test_logged_has_a_panel_for_each_name_and_a_run_counts_until_it_ends():
    rows = [
        run(seed=0, trace=((40, 10.0),)),
        *(run(seed=seed, trace=((9, 9.0),)) for seed in (1, 2)),
        run("B"),
    ]
    entries = [(0, 4, "F", 0.1), (1, 4, "F", 0.5), (1, 80, "F", 0.7), (2, 4, "F", 0.9), (2, 4, "CR", 3.0)]
    data = replace(dataset(rows), logs=log_table([*entries, (99, 1, "of a hidden run", 1.0)]))
    first, second = figure_of(Analysis(data), "logged").axes
    assert (first.get_title(), second.get_title()) == ("F", "CR")
    (line,) = first.lines
    medians = dict(zip(np.rint(4 * line.get_xdata()), line.get_ydata(), strict=True))
    assert np.isnan(medians[3]) and [medians[k] for k in (4, 40, 41, 80)] == pytest.approx(
        [0.5, 0.5, 0.7, 0.8]
    )
    assert exhibit(Analysis(select(data, ["B"])), "figures/logged") is None
