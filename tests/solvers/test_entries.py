"""Sweeps, commands, and the files that identify a solver."""

import json
import pickle
import shutil
from contextlib import nullcontext
from functools import reduce
from itertools import count

import numpy as np
import pytest

from study import InputError, identity
from study.solvers.planning import as_table, plan_entry, plan_solver, plan_solvers
from study_adapters.contract import ExplainedError
from tests.adapters.helpers import write
from tests.adapters.probe import Probe, bowl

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
    entry = {"command": ["./mine", "--step={step}", "{{x}}${y}"], "sweep": {"step": [0.5, "a b"]}}
    solvers, labelled = plan_entry(entry, folder), plan_entry(entry | {"label": "C"}, folder)
    assert [record.solver.solver.command[1:] for record in solvers] == [
        ("--step=0.5", "{x}${y}"),
        ("--step=a b", "{x}${y}"),
    ]
    assert solvers[0].label == "mine --step=0.5 {x}${y}"
    assert labelled[0].label == "C (step=0.5)"


def test_a_word_of_the_command_line_may_be_a_table_or_a_program(folder):
    assert plan_solver("./mine", folder).id == plan_solver('{ command = ["./mine"] }', folder).id
    assert plan_solver('{ use = "scipy-de", options = { popsize = 5 } }', folder).solver.popsize == 5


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
    solver = pickle.loads(planned.payload)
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
        ({"command": ["./mine", "{step}"]}, r"no option has that name.*\{\{step\}\}"),
        ({"use": "scipy-de", "restart": False, "options": {"restart": True}}, "Remove one"),
        ({"use": "mcs", "deterministic": True}, "a key for a command"),
        ({"use": "mcs", "depends_on": ["libx.b"]}, "names no file.*Did you mean 'libx.a'"),
        ({"use": "mcs", "depends_on": [""]}, "names no file"),
        ({"use": "scipy-de", "sweep": {"popsize": 5}}, "a list of values"),
        ({"use": "scipy-de", "sweep": {"popsize": []}}, "a list of values"),
        ({"use": "scipy-de", "sweep": {"recombination": [1, 1.0]}}, "a value twice"),
        ({"use": "scipy-de", "sweep": {"popsiz": [5]}}, "Did you mean 'popsize'"),
        ({"use": "scipy-de", "sweep": {"popsize": range(1, 50), "tol": range(50)}}, "2,450 solvers"),
        ({"use": "scipy-de", "sweep": {"tol": [1]}, "options": {"tol": 2}}, "both"),
        ("{ use = mcs }", "not a table in TOML"),
    ],
)
def test_a_mistake_is_explained(folder, entry, message):
    with pytest.raises(InputError, match=message):
        plan_entry(entry, folder)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (
            {"use": "mine.py:solve", "options": reduce(lambda inner, _: {"a": inner}, range(3000), 1)},
            "32 levels",
        ),
        ('{ use = "mcs", options = ' + "{ a = " * 300 + "1" + " }" * 301, "32 levels"),
        ('{ use = "mcs", options = { a = ' + "[" * 3000 + "]" * 3000 + " } }", "32 levels"),
        (f'{{ use = "scipy-de", sweep = {{ popsize = {list(range(5000))} }} }}', "at most 1,000 solvers"),
        ({"use": "scipy-de", "sweep": {"popsize": count(1)}}, "at most 1,000 solvers"),
        (f"{{ use = mcs, sweep = {list(range(5000))} }}", "not a table in TOML"),
    ],
    ids=range(6),
)
def test_input_beyond_a_limit_is_refused_in_a_few_lines(folder, entry, message):
    with pytest.raises(InputError, match=message) as raised:
        plan_entry(entry, folder)
    assert len(str(raised.value)) < 300


def test_restart_false_reaches_a_solver_that_restarts_by_itself(folder):
    by_key = plan_solver({"use": "scipy-de", "restart": False}, folder)
    by_option = plan_solver({"use": "scipy-de", "options": {"restart": False}}, folder)
    assert (by_key.id, by_key.solver.restart, by_key.restarts) == (by_option.id, False, False)


def test_the_settings_of_one_solver_share_a_stream_and_never_the_id_of_a_run_from_another_stream(folder):
    plain = plan_solver("pymoo-ga", folder)
    settings = plan_entry({"use": "pymoo-ga", "sweep": {"pop_size": [7, 9]}}, folder)
    assert {each.stream for each in settings} == {plain.stream} == {identity.digest("pymoo-ga", {})}
    assert plain.id == identity.digest("pymoo-ga", {}, "")
    assert settings[0].id != identity.digest("pymoo-ga", {"pop_size": 7}, "")  # Its id in release 0.3.0.
    programs = plan_entry({"command": ["./mine", "{step}"], "sweep": {"step": [1, 2]}}, folder)
    assert (len({each.stream for each in programs}), len({each.id for each in programs})) == (1, 2)


ENTRIES = [
    "mcs",
    "./mine",
    "mine:solve",
    {"use": "mine.py:solve", "label": 'a "b"', "box": [-1, 1], "depends_on": ["data"]},
    {"use": "scipy-de", "options": {"mutation": [0.5, 1]}, "sweep": {"popsize": [3]}},
    {"command": ["./mine", "--settings=settings.ini", "{step}"], "options": {"step": "a'b"}},
]


@pytest.mark.parametrize("entry", ENTRIES, ids=str)
@pytest.mark.parametrize("place", [".", "..", "data"])
def test_its_words_name_the_same_solver_from_the_commands_folder(folder, entry, place, monkeypatch):
    monkeypatch.chdir(folder / place)
    first = plan_solver(entry, folder)
    again = plan_solver(first.word, folder / place)
    assert (again.id, again.label) == (first.id, first.label)
    kept = {key: first.entry[key] for key in first.entry.keys() & {"options", "box"}}
    assert plan_solver(kept | as_table(first.reference, folder / place), folder / place).id == first.id


def test_no_text_of_a_record_shows_a_folder(folder, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    other = shutil.copytree(folder, folder.with_name("there"))
    write(folder, {"reads.py": "def solve(objective, rng, file=__file__): ..."})
    entries = [
        f"{folder}/mine.py:solve",
        f"{other}/mine.py:solve",
        {"use": f"{folder}/reads.py:solve", "sweep": {"file": [f"{folder}/libx.a", f"{other}/libx.a"]}},
        {
            "command": [f"{folder}/mine", f"--out={folder}/new", f"{folder}/plain.txt"],
            "depends_on": str(other),
        },
        {"command": ["./mine", "{out}"], "sweep": {"out": [str(folder)]}},
    ]
    records = plan_solvers(entries, folder, lambda index: nullcontext())
    assert [each.label for each in records[:2]] == ["mine #1", "mine #2"]
    assert len({each.id for each in records}) == len(records) == 6
    for each in records:
        texts = each.label, each.description, each.entry, each.reference, each.word, each.sweep, each.swept
        assert not any(name in repr(texts) for name in (folder.parent.name, "here"))
