"""A store of each released format opens whole, with the tables that its release gave."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

import study
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.results.verify import verify, verify_with_rivals
from study.store.format import FORMAT, create_tables, format_of
from study.store.reader import reading
from study.store.writer import writing

STORES = Path(__file__).with_name("stores")


@pytest.fixture(params=range(1, FORMAT + 1))
def folder(request, tmp_path):
    return shutil.copytree(STORES / f"format-{request.param}", tmp_path / "store")


def assert_equal_tables(table, released):
    expected = pd.read_csv(released)
    found = pd.read_csv(StringIO(table[expected.columns].to_csv(index=False)))
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def assert_as_released(results):
    assert_equal_tables(results.runs, results.folder / "runs.csv")
    assert_equal_tables(results.traces, results.folder / "traces.csv")


def test_it_loads_verifies_and_reports(folder):
    results = study.load(folder)
    assert_as_released(results)
    checked = verify(folder)
    assert (checked.runs, checked.faults) == (len(results.runs), [])
    assert "small DE" in (results.report() / "index.html").read_text()


def test_opening_it_changes_nothing(folder):
    before = {path: path.read_bytes() for path in folder.iterdir() if path.is_file()}
    assert study.load(folder).best_point(0) is not None
    assert {path: path.read_bytes() for path in folder.iterdir() if path.is_file()} == before


def test_a_migrated_store_has_the_schema_of_a_new_one(folder):
    def columns(connection):
        query = (
            "SELECT t.name, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c ORDER BY 1, cid"
        )
        return connection.execute(query).fetchall()

    with closing(sqlite3.connect(":memory:")) as new, reading(folder) as migrated:
        create_tables(new)
        assert columns(migrated) == columns(new)


@pytest.mark.exhaustive
def test_its_campaign_repeats_only_the_runs_of_solvers_that_have_changed(folder):
    with closing(sqlite3.connect(folder / "results.sqlite")) as connection:
        older = format_of(connection) < 3
    before = study.load(folder).runs
    after = study.run(folder / "campaign.toml", folder).runs
    changed = before["solver_id"] != after["solver_id"]
    # Solvers with options have another random stream since format 3, and users' code has another identity.
    expected = before["solver"].isin(["small DE", "Frail"]) | before["solver"].str.startswith("nlopt-esch (")
    assert (changed == (expected & older)).all()
    changed |= before["status"].isin(["error", "crashed"])
    assert not changed.all()
    known = before.columns.drop(["gradients"])
    pd.testing.assert_frame_equal(after.loc[~changed, known], before.loc[~changed, known], check_exact=True)
    assert (after["seconds"] != before["seconds"])[changed].all()
    assert verify(folder).faults == []


def test_format_1_after_a_kill_is_whole_with_its_log_and_says_so_without(tmp_path):
    folder = shutil.copytree(STORES / "format-1", tmp_path / "live")
    with closing(sqlite3.connect(folder / "results.sqlite")) as connection:
        last = connection.execute("SELECT * FROM results ORDER BY id DESC").fetchone()
        with connection:
            connection.execute("DELETE FROM results WHERE id = ?", last[:1])
        connection.execute("PRAGMA journal_mode = WAL")
        with connection:
            connection.execute(f"INSERT INTO results VALUES ({','.join('?' * len(last))})", last)
        whole = shutil.copytree(folder, tmp_path / "whole")
        alone = shutil.copytree(folder, tmp_path / "alone", ignore=shutil.ignore_patterns("*-wal", "*-shm"))
    assert_as_released(study.load(whole))
    with pytest.warns(UserWarning, match="without results.sqlite-wal.*lacks 1 of"):
        study.load(alone)
    with writing(whole) as store:
        store.adopt(make_plan(read_campaign(whole / "campaign.toml")))
    assert [path.name for path in whole.glob("results*")] == ["results.sqlite"]
    with reading(whole) as connection:
        assert connection.execute("SELECT key FROM results WHERE id = ?", last[:1]).fetchone() == last[1:2]


def test_a_store_of_a_notebook_opens_whole(tmp_path):
    assert_as_released(study.load(shutil.copytree(STORES / "format-1-notebook", tmp_path / "store")))


@pytest.fixture(params=["race", "rounds", "fresh"])
def kind(request, tmp_path):
    return shutil.copytree(STORES / f"format-2-{request.param}", tmp_path / request.param)


@pytest.mark.exhaustive
def test_every_kind_of_store_opens_whole_verifies_and_reports(kind):
    results = study.load(kind)
    own = results.runs[results.runs["seconds"].notna()]
    assert_equal_tables(own, kind / "runs.csv")
    assert_equal_tables(results.traces[results.traces["run"].isin(own["run"])], kind / "traces.csv")
    checked = verify_with_rivals(kind)
    assert checked.runs >= len(own) and checked.faults == []
    assert (results.report() / "index.html").is_file()
    with reading(kind) as migrated:
        assert b"/tmp/" not in migrated.serialize()


def test_an_old_race_keeps_its_decision_and_its_sweep():
    results = study.load(STORES / "format-2-race")
    assert_equal_tables(results.table("race"), STORES / "format-2-race/race.csv")
    assert {facts.sweep for facts in results._dataset().solvers.values()} == {"climb", ""}


def test_an_old_comparison_resumes_without_a_run(tmp_path, cache_folder, monkeypatch):
    folder = shutil.copytree(STORES / "format-2-rounds", tmp_path / "store")
    monkeypatch.setattr("study.execution.pool.execute_locally", None)
    runs = study.compare(
        "centre-sampling", rounds=2, dimension=10, budget=30, against="random-search", out=folder
    ).runs
    assert_equal_tables(runs[runs["seconds"].notna()], folder / "runs.csv")
    with closing(sqlite3.connect(folder / "results.sqlite")) as connection:
        assert format_of(connection) == FORMAT


def test_the_runs_in_the_log_of_a_killed_command_of_format_2_are_kept(tmp_path):
    folder = shutil.copytree(STORES / "format-2-killed", tmp_path / "store")
    with closing(sqlite3.connect(folder / "results.sqlite")) as connection:
        (in_file,) = connection.execute("SELECT count(*) FROM results").fetchone()
    results = study.load(folder)
    assert len(results.runs) > in_file
    assert_as_released(results)


@pytest.mark.parametrize("step", ["from_format_2._convert_results", "from_format_2.create_tables"])
@pytest.mark.exhaustive
def test_a_migration_that_is_killed_leaves_the_store_as_it_was(tmp_path, step):
    folder = shutil.copytree(STORES / "format-2", tmp_path / "store")
    before = (folder / "results.sqlite").read_bytes()
    script = f"""
import os, signal, study, study.store.writer
from study.store.migration import from_format_2
adopt = study.store.writer.StoreWriter.adopt
def adopt_and_die(*arguments):
    {step} = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
    adopt(*arguments)
study.store.writer.StoreWriter.adopt = adopt_and_die
study.run("campaign.toml", ".")
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=folder).returncode == -9
    assert (folder / "results.sqlite").read_bytes() == before
    assert_as_released(study.load(folder))
