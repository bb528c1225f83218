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
from study.results.verify import verify
from study.store.format import FORMAT, create_tables
from study.store.reader import reading
from study.store.writer import writing
from study_adapters.registry import CHANGES

STORES = Path(__file__).with_name("stores")


@pytest.fixture(params=range(1, FORMAT + 1))
def folder(request, tmp_path):
    return shutil.copytree(STORES / f"format-{request.param}", tmp_path / "store")


def assert_as_released(results):
    for name, table in (("runs", results.runs), ("traces", results.traces)):
        expected = pd.read_csv(results.folder / f"{name}.csv")
        found = pd.read_csv(StringIO(table[expected.columns].to_csv(index=False)))
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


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


def test_its_campaign_repeats_only_the_runs_of_solvers_that_have_changed(folder, recwarn):
    before = study.load(folder).runs
    after = study.run(folder / "campaign.toml", folder).runs
    changed = before["solver_id"] != after["solver_id"]
    assert set(before.loc[changed, "solver"]) <= ({"small DE"} if "scipy-de" in CHANGES else set())
    known = before.columns.drop(["gradients"])
    pd.testing.assert_frame_equal(after.loc[~changed, known], before.loc[~changed, known], check_exact=True)
    assert (after["seconds"] != before["seconds"])[changed].all()
    said = [str(warning.message) for warning in recwarn if "has changed" in str(warning.message)]
    assert [f"runs ({changed.sum()}) are repeated" in line for line in said] == [True] * int(changed.any())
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


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a notebook's hash takes in Python's bytecode")
def test_solvers_and_formulations_of_a_notebook_are_not_run_again(tmp_path):
    folder = shutil.copytree(STORES / "format-1-notebook", tmp_path / "store")
    subprocess.run([sys.executable, "notebook.py"], cwd=folder, check=True)
    assert_as_released(study.load(folder))
