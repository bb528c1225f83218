import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pytest

import study
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.results.verify import verify
from study.store.writer import writing
from tests.campaign.helpers import SOLVERS, STUDY, assert_same_results, campaign, cli, stored

KEYS = campaign(instances=["g10-1", "G5-1"], formulations=["mis-quadratic", "maxcut"], seeds=2)
TOML = 'instances = ["g10-1"]\nformulations = ["mis-ratio"]\nsolvers = ["random-search"]\nbudget = 50\n'


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return study.run(KEYS, tmp_path_factory.mktemp("store"), jobs=1)


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original.folder, tmp_path / "odd ?#% name")


def change(folder, statement, *values):
    with closing(sqlite3.connect(folder / "results.sqlite")) as connection, connection:
        connection.execute(statement, values)


def test_a_store_needs_neither_graph_file_nor_solver_source(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    shutil.copy(SOLVERS, home / "mine.py")
    (home / "path.clq").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    keys = campaign(
        instances=[str(home / "path.clq")], solvers=[f"{home / 'mine.py'}:Paced"], variants=["interior"]
    )
    results = study.run(keys, home / "out", jobs=1)
    (tmp_path / "away").mkdir()
    shutil.move(home / "out" / "results.sqlite", tmp_path / "away")
    shutil.rmtree(home)
    moved = study.load(tmp_path / "away")
    assert_same_results(moved, results)
    assert "Verified 1 run" in cli("verify", tmp_path / "away").stdout
    assert "Paced" in (moved.report() / "index.html").read_text()


def test_a_second_writer_is_refused_but_a_reader_is_not(folder):
    with writing(folder) as store:
        store.adopt(make_plan(read_campaign(KEYS, {"seeds": 3})))
        with pytest.raises(study.StudyError, match="already running"):
            study.run(KEYS, folder)
        partial = study.load(folder)
    setup = partial._dataset().setups[0]
    assert (setup.finished, setup.planned) == (8, 12)


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: b"not a database" * 100, "damaged"),
        (lambda data: data[:8192] + b"\xff" * (len(data) - 8192), "damaged"),
        (lambda data: data[:60] + (99).to_bytes(4, "big") + data[64:], "format 99.*Upgrade"),
        (lambda data: data[:68] + b"else" + data[72:], "another program"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_and_left_alone(folder, harm, words):
    path = folder / "results.sqlite"
    data = harm(path.read_bytes())
    path.write_bytes(data)
    for use in (study.load, verify, lambda folder: study.run(KEYS, folder)):
        with pytest.raises((study.StudyError, study.InputError), match=words):
            use(folder)
    assert path.read_bytes() == data


def test_no_damaged_page_passes_for_a_smaller_campaign(folder, original):
    path = folder / "results.sqlite"
    whole, refusals = path.read_bytes(), 0
    for start in range(4096 + 3900, len(whole), 4096):
        path.write_bytes(whole[:start] + bytes(196) + whole[start + 196 :])
        try:
            assert len(study.load(folder).runs) == len(original.runs)
        except study.StudyError:
            refusals += 1
    assert refusals


@pytest.mark.exhaustive
def test_a_disk_that_fills_loses_nothing_stored(tmp_path):
    (tmp_path / "c.toml").write_text(TOML + "seeds = 2000")
    arguments = ["run", tmp_path / "c.toml", "--out", tmp_path / "out", "--jobs", 1, "--no-report"]
    full = cli(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)))
    assert (full.returncode, "Traceback" in full.stderr) == (1, False)
    assert "disk is full" in full.stderr
    assert 0 < stored(tmp_path / "out") < 2000
    assert verify(tmp_path / "out").faults == []


def test_a_read_only_folder_reads_and_refuses_to_be_written(folder, tmp_path):
    # Without its capabilities even root is bound by file modes.
    unprivileged = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
    if not shutil.which("setpriv") or subprocess.run([*unprivileged, "true"], capture_output=True).returncode:
        unprivileged = []
    change(folder, "PRAGMA journal_mode = WAL")  # As a kill leaves it.
    for path in [*folder.iterdir(), folder]:
        path.chmod(0o555)
    if not subprocess.run([*unprivileged, "touch", folder / "probe"], capture_output=True).returncode:
        pytest.skip("this user cannot be kept from writing")
    (tmp_path / "c.toml").write_text(TOML)

    def command(*arguments):
        return subprocess.run([*unprivileged, *STUDY, *arguments], capture_output=True, text=True)

    refused = command("run", tmp_path / "c.toml", "--out", folder)
    assert (refused.returncode, "read-only" in refused.stderr) == (1, True)
    assert "Verified 8 runs" in command("verify", folder).stdout
    folder.chmod(0o755)


def test_changed_library_versions_are_pointed_out(folder):
    change(folder, "UPDATE environments SET description = replace(description, ?, '1.0.old')", np.__version__)
    with pytest.warns(UserWarning, match=r"several versions of numpy.*1\.0\.old"):
        study.run(KEYS, folder, jobs=1, seeds=3)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE results SET best = best + 1e-6 WHERE id = 1", "its point gives"),
        ("UPDATE results SET evaluations = 101 WHERE id = 1", "budget of 100"),
        ("UPDATE results SET status = 'optimum' WHERE id = 1", "is short of"),
        ("UPDATE results SET decoded_vertices = '[0, 1, 2, 3, 4, 5, 6]' WHERE id = 1", "not a valid one"),
        ("UPDATE details SET point = zeroblob(length(point)) WHERE result = 1", "its point gives 0"),
        (f"UPDATE details SET point = x'{np.full(10, 1.5).tobytes().hex()}' WHERE result = 1", "outside"),
        ("UPDATE details SET trace = (SELECT trace FROM details WHERE result = 2) WHERE result = 1", "trace"),
        ("UPDATE problems SET optimum = optimum + 1 WHERE id = 0", "the optimum is stored as 6"),
        (
            "UPDATE problems SET arguments = json_set(arguments, '$.known_value', 4), optimum = 4",
            "does not have the value 4",
        ),
        (
            "UPDATE attachments SET content = (SELECT min(content) FROM attachments)",
            "not the one that was run",
        ),
    ],
)
def test_verify_finds_tampering(folder, statement, words):
    assert verify(folder).faults == []
    change(folder, statement)
    assert any(words in fault for fault in verify(folder).faults)
