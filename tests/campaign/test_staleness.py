"""Stored runs are never reported for code that has changed, and different code is never merged silently."""

import json
import pickle
import shutil
import sqlite3
import warnings
from contextlib import closing

import pytest

import study
from study.results.verify import verify
from tests.adapters.helpers import python, write
from tests.campaign.helpers import campaign

SOLVER = """\
    import json, runpy, sys
    from pathlib import Path
    HERE = Path(__file__).parent

    def solve(objective, rng):
        names = {}
        exec(open(HERE / "conf.py").read(), names)
        sys.path.append(str(HERE / "late"))
        with open(HERE / "log.txt", "a") as log:
            log.write(str((HERE / "log.txt").read_text().count("")))
        count = names["COUNT"] + runpy.run_path(str(HERE / "helper.py"))["COUNT"]
        import extra
        count += extra.COUNT + json.loads((HERE / "data.json").read_text())
        objective(rng.random((count, objective.dimension)))
"""
FILES = {"conf.py": "COUNT = 1", "helper.py": "COUNT = 1", "late/extra.py": "COUNT = 1", "data.json": "1"}


def evaluations(folder, edited=None):
    """Run the campaign of this folder, and check whether it names an edited file."""
    keys = campaign(solvers=[f"{folder}/code/mine.py:solve"])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        runs = study.run(keys, folder / "out", 1, progress=False).runs
    notes = [str(each.message) for each in said if " an edit" in str(each.message)]
    assert [str(edited) in note for note in notes] == ([True] if edited else [])
    return runs["evaluations"].item()


def test_an_edit_to_a_python_file_that_it_reads_repeats_the_runs_also_in_a_copy(tmp_path):
    first = write(tmp_path / "first/code", {"mine.py": SOLVER, **FILES}).parent
    assert evaluations(first) == evaluations(first) == 4  # Its log has changed, and does not count.
    write(first / "code", {"conf.py": "COUNT = 11"})
    assert evaluations(first, "conf.py") == 14
    second = shutil.copytree(first, tmp_path / "second")
    write(second / "code", {"helper.py": "COUNT = 11"})
    assert evaluations(second, "helper.py") == 24
    third = shutil.copytree(second, tmp_path / "third")
    assert evaluations(third) == 24
    write(third / "code", {"late/extra.py": "COUNT = 11"})
    assert evaluations(third, "extra.py") == 34
    write(third / "code", {"data.json": "11"})
    assert evaluations(third, "data.json") == 34  # A data file is named, and the runs are kept.


MODEL = """\
    import pickle
    from pathlib import Path
    import numpy as np

    class Model:
        size = SIZE

    def by_pickle():
        return pickle.loads(Path(__file__).with_name("saved.pkl").read_bytes())

    def solve(objective, rng):
        by_numpy = np.load(Path(__file__).with_name("saved.pkl"), allow_pickle=True)
        assert type(by_numpy) is type(by_pickle()) is type(AT_IMPORT) is Model
        objective(rng.random((by_numpy.size, objective.dimension)))

    AT_IMPORT = by_pickle() if Path(__file__).with_name("saved.pkl").exists() else None
"""


def test_each_solver_unpickles_the_class_of_its_own_module(tmp_path):
    for size in "23":
        write(tmp_path / size, {"model.py": MODEL.replace("SIZE", size)})
        python(
            "import model, pickle; open('saved.pkl', 'wb').write(pickle.dumps(model.Model()))",
            tmp_path / size,
        )
    with pytest.raises(ModuleNotFoundError):
        pickle.loads((tmp_path / "2/saved.pkl").read_bytes())
    solvers = [f"{size}={tmp_path}/{size}/model.py:solve" for size in "23"]
    runs = study.run(campaign(solvers=solvers), tmp_path / "out", 1, progress=False).runs
    assert runs[["evaluations", "message"]].to_numpy().tolist() == [[2, ""], [3, ""]]
    assert not (tmp_path / "out/solvers.log").exists()  # No run had to be repeated in a new process.


def change(folder, *statements):
    with closing(sqlite3.connect(folder / "results.sqlite")) as store, store:
        for statement in statements:
            store.execute(statement)


def test_a_call_that_differs_from_the_stored_one_is_announced(tmp_path):
    write(tmp_path, {"m.py": "def solve(func, seed): func([0.5] * func.dimension)"})
    keys = campaign(solvers=[f"{tmp_path}/m.py:solve"])
    study.run(keys, tmp_path, 1, progress=False)
    change(tmp_path, "UPDATE solvers SET solver_id = 'as released', description = 'solve'")
    with pytest.warns(
        UserWarning, match="call of solve has changed.*It was: solve. It is now: .*seed is a seed"
    ):
        study.run(keys, tmp_path, 1, progress=False)


def test_the_symptoms_of_an_earlier_release_are_read_from_its_sentences(tmp_path):
    study.run(campaign(), tmp_path, 1, progress=False)
    details = json.dumps({"solver": "Mine; box = [-5.0, 5.0], restart = true"})
    message = "The solver moved towards larger values. 25 points were outside the box or not numbers."
    change(
        tmp_path, f"UPDATE details SET description = '{details}'", f"UPDATE results SET message = '{message}'"
    )
    run = study.load(tmp_path).runs.iloc[0]
    assert (run["symptoms"], run["outside_share"], run["box"]) == (
        "maximises",
        25 / run["evaluations"],
        "[-5, 5]",
    )


def test_verify_says_that_a_folder_is_unfinished(tmp_path):
    study.run(campaign(seeds=3), tmp_path, 1, progress=False)
    assert verify(tmp_path).unfinished == []
    change(tmp_path, "DELETE FROM results WHERE id = 1")
    assert "holds 2 of its 3 planned runs" in verify(tmp_path).unfinished[0]
