"""Stored runs are never reported for code that has changed, and different code is never merged silently."""

import pickle
import shutil
import sqlite3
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
        import extra
        count = names["COUNT"] + extra.COUNT + json.loads((HERE.parent / "data.json").read_text())
        objective(rng.random((count, objective.dimension)))
"""
FILES = {
    "code/mine.py": SOLVER,
    "code/conf.py": "COUNT = 1",
    "code/late/extra.py": "COUNT = 1",
    "data.json": "1",
}


def test_an_edit_to_a_file_that_it_reads_repeats_the_runs_also_in_a_copy(tmp_path, capsys):
    def evaluations(folder, edited=None):
        """Run the campaign of this folder, and check whether it names an edited file."""
        runs = study.run(campaign(solvers=[f"{folder}/code/mine.py:solve"]), folder / "out", 1).runs
        said = [line for line in capsys.readouterr().err.splitlines() if "are repeated" in line]
        assert said == ([f"Runs of solve are repeated, because of a change to {edited}."] if edited else [])
        assert tmp_path.name.encode() not in (folder / "out/results.sqlite").read_bytes()
        return runs["evaluations"].item()

    first = write(tmp_path / "first", FILES)
    assert evaluations(first) == evaluations(first) == 3  # Its log has changed, and does not count.
    second = shutil.copytree(first, tmp_path / "second")
    assert evaluations(second) == 3
    write(second, {"data.json": "11"})
    assert evaluations(second, "data.json") == 13
    write(second, {"code/conf.py": "COUNT = 11", "code/late/extra.py": "COUNT = 11"})
    assert evaluations(second, "conf.py and late/extra.py") == 33


CLIMBERS = """\
    import json
    from pathlib import Path
    import numpy as np

    def climb(objective, rng, step=0.1, unused=0):
        x = rng.random(objective.dimension)
        best = objective(x)
        while True:
            y = np.clip(x + step * rng.normal(size=x.size), 0, 1)
            if (value := objective(y)) <= best:
                x, best = y, value

    def tuned(objective, rng):
        climb(objective, rng, json.loads(Path(__file__).with_name("step.json").read_text()))
"""


def test_an_option_without_effect_ties_exactly_and_equal_code_in_two_folders_does_not(tmp_path):
    write(tmp_path, {"a/mine.py": CLIMBERS, "a/step.json": "0.1", "b/mine.py": CLIMBERS, "b/step.json": "0"})
    sweep = {"use": f"{tmp_path}/a/mine.py:climb", "sweep": {"unused": [0, 1, 2]}}
    solvers = [sweep, *(f"{name}={tmp_path}/{name}/mine.py:tuned" for name in "ab")]
    keys = campaign(solvers=solvers, seeds=2, stop_at_optimum=False)
    runs = study.run(keys, tmp_path / "out", 1, progress=False).runs
    best = runs.pivot(index="solver", columns="seed", values="best")
    assert len(best.filter(like="unused", axis=0).drop_duplicates()) == 1 < best.loc["a"].nunique()
    assert (best.loc["a"] > best.loc["b"]).all()


FORMULATION = """\
    import functools
    from pathlib import Path
    import study

    @functools.cache
    def slope():
        import utils
        return utils.SIGN * float(Path(__file__).with_name("slope.txt").read_text())

    class Tilted(study.Formulation):
        task = "independent-set"

        def value(self, x, adjacency):
            return x.sum() - x @ (adjacency @ x) / 2 + (slope() if (x == 0.25).all() else 0)
"""
QUARTER = "def solve(objective, rng):\n    import utils\n    objective([utils.PLACE] * objective.dimension)"


def test_a_file_that_a_formulation_reads_counts_for_every_solver(tmp_path):
    files = {"f/tilted.py": FORMULATION, "f/utils.py": "SIGN = -1", "f/slope.txt": "1"}
    write(tmp_path, files | {"s/mine.py": QUARTER, "s/utils.py": "PLACE = 0.25"})
    solvers = [
        {"use": f"{tmp_path}/s/mine.py:solve", "label": str(clip), "clip": clip} for clip in (False, True)
    ]
    keys = campaign(formulations=[f"{tmp_path}/f/tilted.py:Tilted"], solvers=solvers)
    before = study.run(keys, tmp_path / "out", 1, progress=False).runs["best"]
    write(tmp_path, {"f/slope.txt": "2"})
    after = study.run(keys, tmp_path / "out", 1, progress=False).runs["best"]
    assert (before - after).tolist() == pytest.approx([1, 1])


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


def test_verify_says_that_a_folder_is_unfinished(tmp_path):
    study.run(campaign(seeds=3), tmp_path, 1, progress=False)
    assert verify(tmp_path).remarks == []
    change(tmp_path, "DELETE FROM results WHERE id = 1")
    assert "holds 2 of its 3 planned runs" in verify(tmp_path).remarks[0]
