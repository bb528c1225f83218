"""Sweeps, commands, and the files that identify a solver."""

import json
import pickle
import shutil

import numpy as np
import pytest

from study import InputError
from study.solvers.planning import plan_entry, plan_solver
from study_adapters.conformance.probe import Probe, bowl
from study_adapters.contract import ExplainedError
from tests.adapters.helpers import write

FILES = {
    "mine": "#!/bin/sh\n",
    "mine.py": "def solve(objective, rng): objective(objective.lower)",
    "plain.txt": "a",
    "settings.ini": "a",
    "data/deep/table.csv": "a",
    "data/.hidden": "a",
    "lib[1].so": "a",
    "libx.a": "a",
}
COMMAND = {
    "command": ["./mine", "plain.txt", "--settings=settings.ini", "data"],
    "depends_on": ["data", "lib[1].so", "*.a"],
}


@pytest.fixture
def folder(tmp_path):
    write(tmp_path / "here", FILES)
    (tmp_path / "here/mine").chmod(0o755)
    return tmp_path / "here"


def test_a_sweep_gives_the_solvers_that_one_would_list(folder):
    sweep = {"popsize": np.array([5, 15]), "recombination": [0.3, 1]}
    solvers = plan_entry({"use": "scipy-de", "options": {"polish": False}, "sweep": sweep}, folder)
    grid = [{"popsize": size, "recombination": rate} for size in (5, 15) for rate in (0.3, 1.0)]
    assert json.dumps([solver.swept for solver in solvers]) == json.dumps(grid)
    assert solvers[1].label == "scipy-de (popsize=5, recombination=1.0)"
    listed = [plan_solver({"use": "scipy-de", "options": {"polish": False, **at}}, folder) for at in grid]
    assert [solver.id for solver in solvers] == [solver.id for solver in listed]


def test_options_fill_a_commands_words(folder):
    entry = {"command": ["./mine", "--step={step}", "{x}"], "sweep": {"step": [0.5, "a b"]}}
    with pytest.warns(UserWarning, match="given {x} as it stands"):
        solvers, labelled = plan_entry(entry, folder), plan_entry(entry | {"label": "C"}, folder)
    assert [solver.loaded.solver.command[1:] for solver in solvers] == [
        ("--step=0.5", "{x}"),
        ("--step=a b", "{x}"),
    ]
    assert solvers[0].label == "mine --step=0.5 {x}"
    assert labelled[0].label == "C (step=0.5)"


def test_a_word_of_the_command_line_may_be_a_table_or_a_program(folder):
    assert plan_solver("./mine", folder).id == plan_solver('{ command = ["./mine"] }', folder).id
    assert plan_solver('{ use = "scipy-de", options = { popsize = 5 } }', folder).loaded.solver.popsize == 5


@pytest.mark.parametrize("name", FILES)
def test_the_content_of_each_named_file_is_part_of_the_identity(folder, name):
    before = plan_solver(COMMAND, folder)
    (folder / name).write_text("#!/bin/sh\n# edited")
    after = plan_solver(COMMAND, folder)
    assert (after.id == before.id) == (name in ("mine.py", "data/.hidden"))
    assert after.stream == before.stream


def test_where_the_files_lie_is_not(folder):
    before = plan_solver(COMMAND, folder)
    moved = shutil.move(folder, folder.with_name("there"))
    absolute = [f"{moved}/mine", f"{moved}/plain.txt", f"--settings={moved}/settings.ini", "data"]
    after = plan_solver(COMMAND | {"command": absolute}, moved)
    assert (after.id, after.stream) == (before.id, before.stream)


def test_a_worker_refuses_a_file_that_is_not_the_planned_one(folder):
    planned = plan_solver({"use": "mine.py:solve", "depends_on": "libx.a"}, folder)
    assert planned.id != plan_solver("mine.py:solve", folder).id
    solver = pickle.loads(planned.loaded.payload)
    (folder / "libx.a").write_text("a")
    assert Probe(bowl, 2, 9).run(solver).evaluations == 1
    (folder / "libx.a").write_text("rebuilt")
    with pytest.raises(ExplainedError, match=r"libx\.a is not the file that the campaign began with"):
        Probe(bowl, 2, 9).run(solver)
    (folder / "libx.a").unlink()
    with pytest.raises(ExplainedError, match=r"cannot read .*libx\.a"):
        Probe(bowl, 2, 9).run(solver)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"command": ["./absent"]}, "there is no program .*/here/absent. Build"),
        ({"command": ["mine"]}, r"on the PATH.*write '\./mine'"),
        ({"command": "./mine --fast"}, r'No shell reads a command.*\["\./mine", "--fast"\]'),
        ({"command": ["./plain.txt"]}, "not executable"),
        ({"command": [""]}, "no program"),
        ({"command": []}, "empty"),
        ({"command": ["./mine", 5]}, "5 is not a valid command.*string"),
        ({"command": ["./mine", "a\0"]}, "NUL"),
        ({"command": ["./mine"], "use": "mcs"}, "either 'use' or 'command'"),
        ({"command": ["./mine"], "options": {"step": 1}}, r'Put "\{step\}" among its words'),
        ({"use": "mcs", "deterministic": True}, "a key for a command"),
        ({"use": "mcs", "depends_on": ["libx.b"]}, "names no file.*Did you mean 'libx.a'"),
        ({"use": "mcs", "depends_on": [""]}, "names no file"),
        ({"use": "scipy-de", "sweep": {"popsize": 5}}, "a list of values"),
        ({"use": "scipy-de", "sweep": {"popsize": []}}, "a list of values"),
        ({"use": "scipy-de", "sweep": {"tol": [1, 1.0]}}, "a value twice"),
        ({"use": "scipy-de", "sweep": {"popsiz": [5]}}, "Did you mean 'popsize'"),
        ({"use": "scipy-de", "sweep": {"popsize": range(1, 2000)}}, "1,999 solvers"),
        ({"use": "scipy-de", "sweep": {"tol": [1]}, "options": {"tol": 2}}, "both"),
        ("{ use = mcs }", "not a table in TOML"),
    ],
)
def test_a_mistake_is_explained(folder, entry, message):
    with pytest.raises(InputError, match=message):
        plan_entry(entry, folder)
