"""The functions of the standard suites, against other implementations.

`cec-values.csv` has the output of the organisers' C programs (December 2021 for CEC 2022) at the point whose
coordinates are evenly spaced from −80 to 60.
"""

import sys
from dataclasses import replace
from pathlib import Path

import ioh
import numpy as np
import pandas as pd
import pytest

import study
from study.campaign.planning import request_of
from study.problems.sources import build, source_named
from study.suites.planning import make_round, suite_campaign
from study.suites.selection import select

VALUES = pd.read_csv(
    Path(__file__).with_name("cec-values.csv"), index_col=["suite", "dimension", "instance"]
).sort_index()


@pytest.mark.parametrize(("suite", "n"), VALUES.index.droplevel("instance").unique())
def test_cec_values_are_those_of_the_organisers_program(suite, n):
    point = (np.linspace(-80, 60, n) + 100) / 200
    found = {each.instance: -build(each).value(point) for each in make_round(select(suite, dimension=n), 1)}
    assert found == pytest.approx(VALUES.loc[(suite, n), "value"].to_dict(), rel=1e-9)


def test_cec_optima_are_those_of_the_reports():
    optima = {each.instance: -each.optimum for each in make_round(select("cec2017"), 1)}
    assert optima == {f"f{number}": 100 * number for number in (1, *range(3, 31))}
    optima = [-each.optimum for each in make_round(select("cec2022"), 1)]
    assert optima == [300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700]


@pytest.mark.parametrize(("n", "number"), [(2, 1), (3, 2), (10, 15), (40, 7)])
def test_round_k_of_bbob_is_instance_k_of_iohexperimenter(n, number):
    points = np.random.default_rng(n).random((5, n))
    problems = make_round(select("bbob", dimension=n), number)
    assert [each.instance for each in problems] == [f"f{k}" for k in range(1, 25)]
    for k, problem in enumerate(problems, 1):
        theirs = ioh.get_problem(k, number, n)
        function = build(problem)
        assert -problem.optimum == theirs.optimum.y
        assert -function.values(points) == pytest.approx(theirs((10 * points - 5).tolist()), rel=1e-9)
        assert function.values(points).tolist() == list(map(function.value, points))
        assert function.value((theirs.optimum.x + 5) / 10) >= problem.target


@pytest.mark.parametrize("suite", ["bbob", "cec2022"])
def test_points_outside_the_box_have_no_value(suite):
    function = build(make_round(select(suite), 1)[0])
    points = np.full((4, 10), 0.5)
    points[1:, 3] = [1.001, np.nan, -0.001]
    assert np.isnan(function.values(points)).tolist() == [False, True, True, True]
    assert np.isnan(list(map(function.value, points))).tolist() == [False, True, True, True]
    assert np.isnan(function.values(points[1:])).all()
    assert function.values(points[:0]).shape == (0,)


def test_races_and_fresh_draws_take_instances_that_no_round_has():
    request = replace(request_of(suite_campaign(select("bbob"))), variants=["moderate"])
    batches = [source_named("bbob").for_race(request, seed, k, 2) for seed in (0, 1) for k in (1, 2, 3)]
    assert {tuple(each.instance for each in batch) for batch in batches} == {("f6", "f7", "f8", "f9")}
    batches += [make_round(select("bbob", fresh=0), k) for k in (1, 2)]
    instances = {batch[0].arguments["instance"] for batch in batches}
    assert len(instances) == 8 and min(instances) > 10_000
    # Such a large instance is still the same function in the other implementation.
    problem = batches[0][0]
    theirs = ioh.get_problem(6, problem.arguments["instance"], 2)
    assert -build(problem).value(np.array([0.7, 0.2])) == pytest.approx(theirs([2, -3]), rel=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"suite": "bbob", "dimension": 30}, "no function with 30 variables.*2, 3, 5, 10, 20 and 40"),
        ({"suite": "cec2017", "dimension": 20}, "no function with 20 variables.*10, 30, 50 and 100"),
        ({"suite": "cec2022", "dimension": 5}, "no function with 5 variables.*10 and 20"),
        ({"suite": "cec2022", "fresh": 1}, "no other draws"),
        ({"suite": "bbo"}, "Did you mean.*bbob"),
    ],
)
def test_bad_options_are_refused_before_any_run(options, message, tmp_path):
    with pytest.raises(study.InputError, match=message):
        study.compare("mine=random-search", out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_missing_library_gives_the_command_that_installs_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "cocoex", None)
    with pytest.raises(study.InputError, match="pip install coco-experiment"):
        study.compare("mine=random-search", suite="bbob", out=tmp_path)


def test_the_budgets_are_those_of_the_competitions():
    assert [select("cec2022").budget_at(n) for n in (10, 20)] == [200_000, 1_000_000]
    assert [select("cec2017").budget_at(n) for n in (10, 100)] == [100_000, 1_000_000]
    assert [select(name).size for name in ("bbob", "cec2017", "cec2022")] == [24 * 15, 29 * 51, 12 * 30]
