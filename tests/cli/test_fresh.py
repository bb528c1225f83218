"""`study compare --fresh`: the user's solver on other draws, against the stored runs."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import study as package
from study_reports.diagnosis.solvers import diagnoses


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """The stored solver `nlopt-esch` under the label `mine`, on the published draws and on two seeds."""
    root, entry = tmp_path_factory.mktemp("fresh"), {"use": "nlopt-esch", "label": "mine"}
    for seed in (None, 0, 7241):
        package.compare(
            entry, suite="core", quick=True, fresh=seed, out=root / str(seed), jobs=1, progress=False
        )
    return root


def own_runs(folder):
    runs = package.load(folder).runs
    return runs[runs["solver"] == "mine"]


@pytest.mark.exhaustive
def test_each_seed_gives_other_functions_of_the_same_problems(folders):
    tables = [own_runs(folders / name) for name in ("None", "0", "7241")]
    assert [set(runs["draw"]) for runs in tables] == [{0}, {3}, {3 * 7242}]
    assert len({tuple(runs["instance"]) for runs in tables}) == 1
    assert len({function for runs in tables for function in runs["function_id"]}) == 3 * 24


def test_the_stored_point_has_its_value_on_the_fresh_draw(folders, study):
    results, run = package.load(folders / "7241"), own_runs(folders / "7241").iloc[0]
    p = package.problem(run["instance"], run["formulation"], run["variant"], int(run["draw"]))
    assert p(results.best_point(run["run"])) == run["best"]
    assert "Verified 24 runs" in study("verify", folders / "7241")[1]


def test_every_solver_is_ranked_on_every_problem_and_the_rivals_keep_their_figures(folders):
    fresh, published = (
        package.load(folders / name).table("ranking").set_index("solver") for name in ("0", "None")
    )
    assert len(fresh) == 28 and (fresh["problems"] == 24).all() and (fresh["runs"] == 24).all()
    rivals = published.index.drop("mine")
    assert fresh.loc[rivals, "anytime"].tolist() == pytest.approx(published.loc[rivals, "anytime"].tolist())
    assert fresh.at["mine", "anytime"] != published.at["mine", "anytime"]
    assert published.at["mine", "anytime"] == published.at["nlopt-esch", "anytime"]


def test_runs_on_fresh_and_on_published_draws_are_never_pooled(folders):
    solvers = package.load(folders / "None", folders / "0", folders / "7241").table("ranking")["solver"]
    assert {"mine", "mine (fresh 0)", "mine (fresh 7241)"} < set(solvers) and len(solvers) == 30


def test_the_verdict_says_that_the_draws_are_fresh(folders, study):
    entry = '{ use = "nlopt-esch", label = "mine" }'
    status, printed = study(
        "compare",
        entry,
        "--suite",
        "core",
        "--quick",
        "--fresh",
        "7241",
        "--no-report",
        "--out",
        folders / "7241",
    )
    assert status == 0 and "fresh draws (seed 7241)" in " ".join(printed.split())


@pytest.mark.parametrize("seed", [-1, 0.5, True, "7", 10**9])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(package.InputError, match="whole number from 0"):
        package.compare("random-search", fresh=seed)


def test_fresh_draws_need_a_solver():
    with pytest.raises(package.InputError, match="Name a solver"):
        package.compare(fresh=1)


@pytest.mark.exhaustive
def test_other_code_under_one_label_and_an_unfinished_rival_are_said_first(folders, study, tmp_path):
    other = shutil.copytree(folders / "0", tmp_path / "other")
    with closing(sqlite3.connect(other / "results.sqlite")) as store, store:
        store.execute("UPDATE solvers SET solver_id = 'edited'")
    (first, *_) = diagnoses(package.load(folders / "None", other)._dataset())
    assert (first.solver, first.kind) == ("mine (fresh 0)", "other-code")
    assert diagnoses(package.load(folders / "None", folders / "0")._dataset()) == []
    rival = shutil.copytree(folders / "None", tmp_path / "rival")
    with closing(sqlite3.connect(rival / "results.sqlite")) as store, store:
        store.execute("DELETE FROM results WHERE id > 10")
    entry = "mine=nlopt-esch"
    said = study(
        "compare",
        entry,
        "--suite",
        "core",
        "--quick",
        "--no-report",
        "--out",
        folders / "None",
        "--against",
        rival,
    )[1]
    assert "10 of the 24 runs" in " ".join(said.split())
    assert "is unfinished" in study("verify", rival)[1]
