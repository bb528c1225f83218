"""A run depends on every file that its code reads, as real workers find them."""

import hashlib
import math
import os
import pickle
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from textwrap import indent
from uuid import uuid4

import pytest

import study
from study.execution.jobs import Job
from study.execution.supervisor import Supervisor
from study.solvers.checking.cases import Case, bowl
from study.solvers.planning import plan_solver
from study.usercode import used_files
from tests.adapters.helpers import write
from tests.reports.tools import program

TOP = """\
import functools, json, multiprocessing, os, pickle, runpy, sqlite3, sys, tempfile
from importlib import import_module, util
from pathlib import Path
import numpy as np
HERE = Path(__file__).parent
FAR = HERE.parents[1] / "far"
"""
SETTINGS = 'json.loads((HERE / "settings.json").read_text())'


@pytest.fixture(scope="module")
def supervisor():
    with closing(Supervisor()) as shared:
        yield shared


@pytest.fixture
def project(tmp_path):
    """A folder `project/code` with a setting of 1, and the same far away."""
    write(
        tmp_path, dict.fromkeys(["project/code/settings.json", "project/data.txt", "far/settings.json"], "1")
    )
    return tmp_path / "project"


def solver_in(project, body, top=""):
    text = f"{TOP}{top}\ndef solve(objective, rng):\n{indent(body, '    ')}\n    objective(objective.lower)\n"
    write(project, {"code/mine.py": text})
    return plan_solver("code/mine.py:solve", project)


def files_of(record, supervisor, status="converged"):
    """Make one run, and return its files as a store would keep them."""
    # The worker keeps its solvers, and two tests may have the same code in different folders.
    solver_id = hashlib.sha256(record.payload).hexdigest()
    job = Job(0, 2, 9, 2, math.inf, problem_id=uuid4().hex, solver_id=solver_id)
    job = job._replace(problem=pickle.dumps(Case(bowl, 2, 9).build), solver=record.payload)
    outcome = supervisor.attempt(job, lambda: False)
    assert outcome.status == status, outcome.message
    used_files.remember(outcome.places)
    assert "pytest" not in repr(outcome.files)
    return outcome.files


READS = {
    "by pathlib": (SETTINGS, "", "project/code/settings.json"),
    "far away": ('open(FAR / "settings.json").read()', "", "far/settings.json"),
    "at import": ("pass", f"STEP = {SETTINGS}", "project/code/settings.json"),
    "by NumPy": ('np.loadtxt(FAR / "settings.json")', "", "far/settings.json"),
    "by NumPy's C code": ('np.fromfile(FAR / "settings.json", "u1")', "", "far/settings.json"),
    "by a memory map": ('np.memmap(FAR / "settings.json")', "", "far/settings.json"),
    "by pandas": ('pandas.read_csv(FAR / "settings.json")', "import pandas", "far/settings.json"),
    "by compiled code": (
        'ctypes.CDLL(None).fopen(bytes(HERE / "settings.json"), b"r")',
        "import ctypes",
        "project/code/settings.json",
    ),
    "once": ("step()", f"step = functools.cache(lambda: {SETTINGS})", "project/code/settings.json"),
    "by runpy": ('runpy.run_path(str(FAR / "settings.json"))', "", "far/settings.json"),
    "in a forked child": (
        "child = multiprocessing.get_context('fork').Process(target=step); child.start(); child.join()",
        f"def step(): {SETTINGS}",
        "project/code/settings.json",
    ),
    "and saved unchanged": (
        f'(HERE / "settings.json").write_text(str({SETTINGS}))',
        "",
        "project/code/settings.json",
    ),
    "if it exists": ('(FAR / "new.json").exists()', "", "far/new.json"),
    "if it opens": ('try: open(FAR / "new.json")\nexcept OSError: pass', "", "far/new.json"),
    "if NumPy finds it": ('try: np.loadtxt(FAR / "new.txt")\nexcept OSError: pass', "", "far/new.txt"),
}


@pytest.mark.parametrize("way", READS)
def test_a_file_counts_however_it_is_read(way, project, supervisor):
    body, top, file = READS[way]
    record = solver_in(project, body, top)
    runs = [files_of(record, supervisor) for _ in range(2)]
    write(project.parent, {"far/other.json": "2", "project/code/other.json": "2"})
    assert [record.changed_files(files) for files in runs] == [[], []]
    write(project.parent, {file: "2"})
    assert [record.changed_files(files) for files in runs] == [[Path(file).name]] * 2


def test_a_listed_folder_a_link_and_a_module_with_a_computed_name_count(project, supervisor):
    write(project, {"code/rule1.py": "", "code/steps/a.json": "1"})
    (project / "code/link").symlink_to("settings.json")
    body = 'list(HERE.glob("steps/*.json")); open(HERE / "link"); import_module(f"rule{1}")'
    record = solver_in(project, body)
    files = files_of(record, supervisor)
    assert record.changed_files(files) == []
    write(project, {"code/rule1.py": "x = 1", "code/steps/b.json": "2"})
    (project / "code/link").unlink()
    (project / "code/link").symlink_to("mine.py")
    assert record.changed_files(files) == ["link", "rule1.py", "steps"]


@pytest.mark.parametrize("mode", ["delete", "wal"])
def test_a_database_counts_unless_the_solver_writes_it(mode, project, supervisor):
    with closing(sqlite3.connect(project / "code/steps.db", isolation_level=None)) as database:
        database.executescript(f"PRAGMA journal_mode = {mode}; CREATE TABLE steps (step)")
        body = """\
sqlite3.connect(HERE / "steps.db").execute("SELECT * FROM steps").fetchall()
sqlite3.connect(HERE / "log.db").executescript("CREATE TABLE IF NOT EXISTS t (x); INSERT INTO t SELECT 1")"""
        record = solver_in(project, body)
        runs = [files_of(record, supervisor) for _ in range(2)]
        assert [record.changed_files(files) for files in runs] == [[], []]
        database.execute("INSERT INTO steps VALUES (2)")
        assert record.changed_files(runs[0]) == ["steps.db"]


def test_a_database_that_the_user_edits_during_the_runs_is_not_taken_for_a_log(project, supervisor):
    record = solver_in(project, 'sqlite3.connect(HERE / "steps.db").execute("PRAGMA user_version")')
    with closing(sqlite3.connect(project / "code/steps.db", isolation_level=None)) as database:
        runs = []
        for version in (1, 2):
            database.execute(f"PRAGMA user_version = {version}")
            runs.append(files_of(record, supervisor))
        database.execute("PRAGMA user_version = 3")
    assert [record.changed_files(files) for files in runs] == [["steps.db"]] * 2


def test_a_compiled_library_counts(project, supervisor):
    def build(value):
        command = [program("cc"), "-shared", "-o", project.parent / "far/lib1.so", "-x", "c", "-"]
        subprocess.run(command, input=f"int step = {value};".encode(), check=True)

    build(1)
    record = solver_in(project, "pass", 'import ctypes\nLIBRARY = ctypes.CDLL(str(FAR / f"lib{1}.so"))')
    files = files_of(record, supervisor)
    assert record.changed_files(files) == []
    (project.parent / "far/lib1.so").unlink()
    build(2)
    assert record.changed_files(files) == ["lib1.so"]


def test_its_own_logs_and_caches_and_the_machines_files_do_not_count(project, supervisor):
    write(project, {"code/log.txt": "earlier"})
    body = """\
if (HERE / "log.txt").exists(): print(len((HERE / "log.txt").read_text()), file=open(HERE / "log.txt", "a"))
cache = HERE / "cache" / "sizes.npy"
np.save(cache, np.load(cache) + 1) if cache.exists() else (cache.parent.mkdir(), np.save(cache, 0))
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "x").write_text("1"); Path(folder, "x").read_text()
open("/proc/self/stat").read(); open("/dev/urandom", "rb").read(1); open(np.__file__); open(__file__)
import wave"""
    record = solver_in(project, body)
    assert [files_of(record, supervisor) for _ in range(2)] == [{}, {}]


def test_one_solvers_files_are_not_anothers(project, supervisor):
    tuned = solver_in(project, SETTINGS, "def plain(objective, rng): objective(objective.lower)")
    assert len(files_of(tuned, supervisor)) == 1
    assert files_of(plan_solver("code/mine.py:plain", project), supervisor) == {}


def test_two_entries_of_one_class_from_a_notebook_share_what_it_has_cached(project, supervisor):
    text = f"""
class Mine(study.Solver):
    def minimize(self, objective, rng):
        if not hasattr(Mine, "step"):
            Mine.step = open({str(project / "data.txt")!r}).read()
        objective(objective.lower)"""
    exec(text, notebook := {"__name__": "__main__", "study": study})
    records = [plan_solver({"use": notebook["Mine"], "clip": clip}, project) for clip in (False, True)]
    runs = [files_of(record, supervisor) for record in records]
    write(project, {"data.txt": "2"})
    assert records[1].changed_files(runs[1]) == ["data.txt"]


def test_a_run_that_is_killed_keeps_its_files(project, supervisor):
    record = solver_in(project, f"os._exit({SETTINGS})")
    files = files_of(record, supervisor, "crashed")
    assert record.changed_files(files) == []
    write(project, {"code/settings.json": "2"})
    assert record.changed_files(files) == ["settings.json"]


def test_an_edit_between_two_runs_is_a_change_even_if_it_is_undone(project, supervisor):
    record = solver_in(project, SETTINGS)
    first = files_of(record, supervisor)
    write(project, {"code/settings.json": "2"})
    second = files_of(record, supervisor)
    write(project, {"code/settings.json": "1"})
    assert (record.changed_files(first), record.changed_files(second)) == ([], ["settings.json"])


@pytest.mark.parametrize("transfer", [shutil.move, shutil.copytree])
@pytest.mark.parametrize("edited", ["code/settings.json", "data.txt", "../far/settings.json"])
def test_files_are_followed_when_the_project_is_moved_or_copied(transfer, edited, project, supervisor):
    far = project.parent / "far/settings.json"
    body = f'{SETTINGS}; open(HERE / "../data.txt"); open({str(far)!r})'
    files = files_of(solver_in(project, body), supervisor)
    (project.parent / "deeper").mkdir()
    there = transfer(project, project.parent / "deeper/project")
    record = plan_solver("code/mine.py:solve", there)
    assert record.changed_files(files) == []
    (far if "far" in edited else there / edited).unlink()
    assert record.changed_files(files) == [Path(edited).name]


def test_a_relative_path_follows_the_commands_folder(project, monkeypatch):
    monkeypatch.chdir(project / "code")
    record = solver_in(project, 'open("settings.json")')
    with closing(Supervisor()) as supervisor:
        files = files_of(record, supervisor)
    monkeypatch.chdir(project.parent / "far")
    assert record.changed_files(files) == []
    write(Path(), {"settings.json": "2"})
    assert record.changed_files(files) == ["settings.json"]


def test_an_untouched_file_is_not_read_again_and_a_lost_cache_errs_on_the_safe_side(
    project, supervisor, cache_folder, monkeypatch
):
    record = solver_in(project, f'{SETTINGS}; open(FAR / "settings.json"); open(HERE / "../data.txt")')
    files = files_of(record, supervisor)
    with monkeypatch.context() as patch:
        patch.setattr(used_files, "content_of", None)
        assert record.changed_files(files) == []
    os.utime(project / "data.txt")
    assert record.changed_files(files) == []
    shutil.rmtree(cache_folder)
    near = {key: content for key, content in files.items() if key.startswith("settings.json")}
    assert (len(near), record.changed_files(near)) == (1, [])
    assert record.changed_files(files) == ["data.txt", "settings.json"]


PROGRAM = r"""
    #include <stdio.h>
    extern int step;
    int main(void) {
        double value;
        fclose(fopen("settings.json", "r"));
        FILE *log = fopen("log.txt", "a");
        fprintf(log, "%d", step);
        fclose(log);
        printf("0 0\n");
        fflush(stdout);
        return scanf("%*d %*d %*d %lf", &value) != 1;
    }
"""


@pytest.mark.parametrize("edited", ["settings.json", "inner", "libstep.so"])
def test_a_program_depends_on_what_it_runs_loads_and_names(edited, project, supervisor):
    folder = write(project / "code", {"outer": "#!/bin/sh\n./inner\n", "log.txt": "", "inner.c": PROGRAM})
    (folder / "outer").chmod(0o755)
    commands = 'echo "int step;" | cc -shared -o libstep.so -x c - && cc -o inner inner.c "$PWD/libstep.so"'
    program("cc")
    subprocess.run(commands, shell=True, cwd=folder, check=True)
    record = plan_solver("./outer", folder)
    runs = [files_of(record, supervisor) for _ in range(2)]
    assert [record.changed_files(files) for files in runs] == [[], []]
    write(folder, {edited: "edited"})
    assert [record.changed_files(files) for files in runs] == [[edited]] * 2
