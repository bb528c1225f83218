"""A store on any file system, and copies of it that are taken at any moment."""

import errno
import fcntl
import os
import shutil
import sqlite3
import subprocess
import sys

import pytest

import study
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.execution.jobs import Outcome
from study.store import writer
from study.store.format import explained
from study.store.writer import writing
from tests.campaign.helpers import campaign

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RUNS = 6


@pytest.fixture(scope="module")
def plan():
    return make_plan(read_campaign(campaign(seeds=RUNS)))


def add(store, run):
    store.add(run, Outcome("converged", evaluations=run.seed))


def files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("results*")}


def loaded(folder, contents):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return study.load(folder).runs["evaluations"].tolist()


@pytest.fixture
def moments(plan, tmp_path):
    """The files after each run. The database takes in its log after every third."""
    seen = []
    with writing(tmp_path / "live") as store:
        store.adopt(plan)
        for run in plan.runs:
            if run.seed % 3 == 2:
                store._next_replacement = 0
            seen.append(files(tmp_path / "live"))
            add(store, run)
    assert list(files(tmp_path / "live")) == ["results.sqlite"]
    return seen


def test_a_database_and_a_log_from_any_two_moments_hold_every_run_before_the_log(moments, tmp_path):
    for first, database in enumerate(moments):
        for second, log in enumerate(moments):
            copy = log | {"results.sqlite": database["results.sqlite"]}
            assert loaded(tmp_path / "copy", copy) == list(range(max(second, first // 3 * 3)))


def test_a_log_that_ends_in_a_broken_record_gives_the_whole_ones(moments, tmp_path):
    (name,) = moments[2].keys() - {"results.sqlite"}
    one, two = moments[1][name], moments[2][name]
    for log in (two[: len(one) + 5], two[:-1], one + bytes(500), two[:-2] + b"??"):
        assert loaded(tmp_path / "copy", moments[2] | {name: log}) == [0]


def test_the_database_alone_says_what_it_lacks_and_resumes(moments, tmp_path):
    with pytest.warns(UserWarning, match=r"without results\.sqlite\.\w+\.runs.*lacks 3 of the planned runs"):
        assert loaded(tmp_path / "copy", {"results.sqlite": moments[5]["results.sqlite"]}) == [0, 1, 2]
    resumed = study.run(campaign(seeds=RUNS), tmp_path / "copy", 1)
    assert resumed.runs["evaluations"].tolist() == [0, 1, 2, 100, 100, 100]


def test_without_locks_the_later_campaign_stops_the_earlier_and_nothing_is_lost(plan, tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with (
        pytest.warns(UserWarning, match="has no locks"),
        pytest.raises(study.StudyError, match="taken over"),
        writing(tmp_path) as first,
    ):
        first.adopt(plan)
        add(first, plan.runs[0])
        with writing(tmp_path) as second:
            second.adopt(plan)
            add(second, plan.runs[1])
        add(first, plan.runs[2])
    assert study.load(tmp_path).runs["evaluations"].tolist() == [0, 1]
    assert list(files(tmp_path)) == ["results.sqlite"]


def test_a_store_is_written_and_read_while_all_of_sqlites_locks_are_refused(plan, tmp_path, monkeypatch):
    """Another process holds a lock on each file, as it seems to where a file server has no lock manager."""
    holders, connect = [], writer.connect
    hold = (
        "import fcntl, sys; file = open(sys.argv[1], 'a'); fcntl.lockf(file, fcntl.LOCK_EX); print(); input()"
    )

    def locked(path, parameter):
        if path.suffix == ".draft":
            pipe = subprocess.PIPE
            holders.append(subprocess.Popen([sys.executable, "-uSc", hold, path], stdin=pipe, stdout=pipe))
            holders[-1].stdout.readline()
        return connect(path, parameter)

    monkeypatch.setattr(writer, "connect", locked)
    try:
        with writing(tmp_path) as store:
            store.adopt(plan)
            add(store, plan.runs[0])
            assert len(study.load(tmp_path).runs) == 1
        assert len(study.load(tmp_path).runs) == 1
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            sqlite3.connect(tmp_path / "results.sqlite", timeout=0).execute("SELECT * FROM plan")
    finally:
        for holder in holders:
            holder.communicate(b"\n")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("SQLITE_PROTOCOL", "could not lock"),
        ("SQLITE_IOERR_LOCK", "could not lock"),
        ("SQLITE_IOERR_SHMMAP", "could not lock"),
        ("SQLITE_IOERR_READ", "file server failed"),
        ("SQLITE_FULL", "disk is full"),
        ("SQLITE_CORRUPT", "damaged"),
    ],
)
def test_a_fault_is_given_its_own_cause(code, words, tmp_path):
    error = sqlite3.OperationalError("cause")
    error.sqlite_errorname = code
    with pytest.raises(study.StudyError, match=words), explained(tmp_path):
        raise error
