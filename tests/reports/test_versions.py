"""The figures and tables that compare versions of a solver, and those by landscape."""

from dataclasses import replace

import numpy as np
import pytest

from study_reports.data.selection import select
from study_reports.document.catalogue import Catalogue
from study_reports.metrics.analysis import Analysis
from study_reports.metrics.options import effects
from study_reports.plots.lettering import printable
from study_reports.plots.style import drawn
from tests.reports.samples import LANDSCAPES, landscapes_catalogue, on_landscapes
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
    assert "by-option" not in Catalogue(Analysis(select(swept(), [kept[0], kept[2]]))).tables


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
    time, gap = drawn(Catalogue(Analysis(data)).plots["scatter"].draw).axes
    never = time.get_xticks()[-1]
    expected = [[1, np.log10(20)], [2, never], [never, never]]
    np.testing.assert_allclose(time.collections[0].get_offsets(), expected)
    np.testing.assert_allclose(gap.collections[0].get_offsets(), [[0, 0], [0, 20], [5, 1]])
    assert (time.get_xlabel(), time.get_ylabel()) == ("new\nbetter on 2", "old\nbetter on 0")
    assert (gap.get_xlabel(), gap.get_ylabel()) == ("new\nbetter on 1", "old\nbetter on 1")


@pytest.mark.exhaustive
def test_each_landscape_has_a_panel_that_ends_at_its_share_of_targets():
    data = on_landscapes()
    catalogue = landscapes_catalogue()
    figure = drawn(catalogue.plots["landscape-curves"].draw)
    assert [panel.get_title() for panel in figure.axes] == LANDSCAPES
    named = [text.get_text().removesuffix("‡") for text in figure.legends[0].texts]
    rates = data.runs.groupby(["variant", "solver"])["success"].mean()
    for landscape, panel in zip(LANDSCAPES, figure.axes, strict=True):
        for solver, line in zip(named, panel.lines, strict=True):
            gaps = data.runs.groupby(["variant", "solver"])["gap"].get_group((landscape, solver)).to_numpy()
            targets = np.array([0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001, 0.0001])
            assert line.get_ydata()[-1] == pytest.approx(100 * (gaps[:, None] <= targets).mean())
        rivals = rates[landscape].filter(regex="^(?!mine)")
        assert rivals.filter(named).max() == rivals.max()
    table = catalogue.tables["by-landscape"].data.set_index(["landscape", "solver"])
    assert table["success"].to_dict() == pytest.approx(rates.to_dict())
    assert "corner-bias" not in {*catalogue.tables, *catalogue.plots}
