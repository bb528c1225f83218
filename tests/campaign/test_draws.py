"""Several draws of a variant."""

import pytest

import study
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.results.verify import verify
from tests.campaign.helpers import campaign

KEYS = campaign(variants=["plain", "permuted"], solvers=["nlopt-direct-l", "random-search"], seeds=2)


def test_every_solver_meets_the_same_draws_and_plain_has_one():
    runs = make_plan(read_campaign(KEYS, {"draws": 3})).runs
    seen = [
        (run.solver.label, run.problem.description.variant, run.problem.description.draw, run.seed)
        for run in runs
    ]
    functions = [("plain", 0), ("permuted", 0), ("permuted", 1), ("permuted", 2)]
    once = [("nlopt-direct-l", *function, 0) for function in functions]
    assert sorted(seen) == sorted(once + [("random-search", *f, seed) for f in functions for seed in (0, 1)])
    assert len({run.key for run in runs}) == len(runs)


def test_more_draws_add_runs_on_the_functions_with_those_seeds(tmp_path):
    first = study.run(KEYS, tmp_path, 1).runs
    results = study.run(KEYS, tmp_path, 1, draws=3)
    runs = results.runs
    assert runs.loc[runs["draw"] == 0, "seconds"].tolist() == first["seconds"].tolist()
    for run in runs.itertuples():
        problem = study.problem("g10-1", "mis-quadratic", run.variant, run.draw)
        assert problem(results.best_point(run.run)) == run.best
    assert runs.query("solver == 'random-search'")["best"].is_unique
    assert verify(tmp_path).faults == []


@pytest.mark.parametrize("draws", [0, 1.5, True, "3"])
def test_a_bad_number_of_draws_is_refused(draws):
    with pytest.raises(study.InputError, match="draws"):
        read_campaign(KEYS, {"draws": draws})


def test_a_graph_and_its_complement_are_one_block(tmp_path):
    pairs = [("g10-1", "g10-1.c"), ("MANN_a9", "MANN_a9.c"), ("G5-1", "G5-1.c"), ("G5-2",), ("g10-2",)]
    runs = study.run(
        campaign(instances=[name for pair in pairs for name in pair], budget=1), tmp_path, 1
    ).runs
    assert sorted(runs.groupby("block")["instance"].agg(tuple)) == sorted(pairs)


def test_settings_that_can_have_no_effect_are_pointed_out():
    with pytest.warns(UserWarning, match="`draws` does nothing"):
        make_plan(read_campaign(campaign(draws=2)))
