import json
import os
import pickle
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from study.errors import InputError
from study_adapters.contract import Solver
from study_adapters.registry import BUILT_IN
from tests.adapters.helpers import python, resolve, solver_file, write


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_is_rebuilt_from_its_payload_and_from_its_options(name):
    loaded = resolve(name)
    assert (loaded.label, loaded.built_in, loaded.has_user_code) == (name, name, False)
    assert pickle.loads(loaded.payload) == loaded.solver
    assert resolve(name, json.loads(json.dumps(loaded.options))).solver == loaded.solver
    assert resolve(loaded.solver).label == name


def test_equal_options_have_one_spelling():
    loaded = resolve("scipy-de", {"tol": 1, "mutation": [0, 1], "popsize": np.int64(5)})
    assert (
        json.dumps([loaded.options[key] for key in ("tol", "mutation", "popsize")]) == "[1.0, [0.0, 1.0], 5]"
    )
    assert loaded.solver.mutation == (0.0, 1.0)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("scipy-dee", {}, "Unknown solver 'scipy-dee'. Did you mean 'scipy-de'?"),
        ("scipy-de", {"pop_size": 5}, "no option 'pop_size'. Did you mean 'popsize'?"),
        ("random-search", {"size": 5}, "It has no options"),
        ("scipy-de", {"popsize": "5"}, "'popsize' of solver 'scipy-de' cannot be '5'.*integer"),
        ("scipy-de", {"popsize": True}, "integer"),
        ("scipy-de", {"popsize": 2.5}, "integer"),
        ("scipy-de", {"popsize": object()}, "integer"),
        ("scipy-de", {"popsize": None}, "integer"),
        ("scipy-de", {"polish": 1}, "boolean"),
        ("scipy-de", {"strategy": "best1bn"}, "'best1bin'"),
        ("scipy-de", {"popsize": 0}, "'popsize' must be at least 1, not 0"),
        ("scipy-de", {"mutation": [0.5, 2]}, "below 2"),
        ("scipy-de", {"tol": float("nan")}, "'tol' must be at least 0"),
        ("pymoo-de", {"CR": 1.5}, "from 0 to 1"),
    ],
)
def test_a_mistake_is_explained(name, options, message):
    with pytest.raises(InputError, match=message):
        resolve(name, options)


def test_options_of_a_file_with_postponed_annotations(tmp_path):
    text = """\
        from __future__ import annotations
        from dataclasses import dataclass, field
        from typing import Literal
        import numpy as np
        import study

        @dataclass(frozen=True)
        class Mine(study.Solver):
            rule: Literal["a", "b"] = "a"
            steps: list[float] = field(default_factory=list)
            start: np.ndarray | None = None
            unknown: OnlyForTypeCheckers = 1

            def minimize(self, objective, rng): ...

        class Undecorated(Mine):
            size: int = 3
    """
    write(tmp_path, {"mine.py": text})
    options = {"rule": "b", "steps": [1.5], "start": [0.5], "unknown": {"x": 1}}
    assert resolve("mine.py:Mine", options, tmp_path).options == options
    with pytest.raises(InputError, match="'a' or 'b'"):
        resolve("mine.py:Mine", {"rule": "c"}, tmp_path)
    with pytest.raises(InputError, match="@dataclass"):
        resolve("mine.py:Undecorated", {"size": 4}, tmp_path)


def test_options_change_a_copy_of_an_instance():
    @dataclass(frozen=True)
    class Local(Solver):
        a: int = 1
        b: int = 2

        def minimize(self, objective, rng):
            pass

    loaded = resolve(Local(a=5), {"b": 6})
    assert (loaded.label, loaded.options) == ("Local", {"a": 5, "b": 6})


def test_listing_imports_no_numerical_library(tmp_path):
    code = """
        import json, sys
        from study.solvers.catalogue import listing
        print(json.dumps([listing(), list(sys.modules)]))
    """
    rows, modules = json.loads(python(code, tmp_path))
    assert {"scipy", "pandas", "numba", "networkx", "pymoo", "nlopt", "matplotlib", "cma"}.isdisjoint(modules)
    rows = [row for row in rows if row["origin"] == "built-in"]
    assert [row["name"] for row in rows] == list(BUILT_IN)
    assert all(row["description"] and not row["error"] for row in rows)
    flags = {row["name"]: (row["deterministic"], row["uses_gradient"]) for row in rows}
    assert (flags["mcs"], flags["scipy-lbfgsb"]) == ((True, False), (False, True))


PLUGIN = {
    "walkers-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: walkers\nVersion: 1.0\n",
    "walkers-1.0.dist-info/entry_points.txt": """\
        [study.solvers]
        broken = walkers.broken:Mine
        exits = walkers.exits:Mine
        mcs = walkers.good:Mine
        not-a-solver = walkers.parts:VALUE
        walker = walkers.good:Mine
        strider = walkers.plain:stride
    """,
    "walkers/__init__.py": "",
    "walkers/broken.py": "import no_such_library",
    "walkers/exits.py": "raise SystemExit('no licence')",
    "walkers/plain.py": "from walkers import parts\ndef stride(objective, rng, step=0.1):\n    'Long steps.'",
    "walkers/parts.py": "VALUE = 1",
    "walkers/good.py": solver_file("from walkers.parts import VALUE\nreturn VALUE", "print('Welcome!')"),
}


def test_an_installed_plugin_is_listed_and_runs_beside_broken_ones(tmp_path):
    paths = [str(write(tmp_path / "target", PLUGIN)), os.environ.get("PYTHONPATH", "")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths), "PYTHONDONTWRITEBYTECODE": "1"}

    command = "import sys; from study.cli import main; sys.argv[1:] = ['list', 'solvers', '--json']; main()"
    listed = json.loads(python(command, tmp_path, env=environment))
    rows = {row["name"]: row for row in listed if row["origin"] == "walkers"}
    assert (rows["walker"]["error"], rows["walker"]["options"]) == (None, {"batch": 5})
    assert (rows["strider"]["description"], rows["strider"]["options"]) == ("Long steps.", {"step": 0.1})
    assert "no_such_library" in rows["broken"]["error"]
    assert "no licence" in rows["exits"]["error"]
    assert "not a solver" in rows["not-a-solver"]["error"]
    assert "built-in" in rows["mcs"]["error"]

    code = """
        import pathlib
        from tests.adapters.helpers import resolve
        import pickle
        loaded = resolve("walker", {"batch": 2})
        assert (loaded.label, pickle.loads(loaded.payload).minimize(None, None)) == ("walker", 1)
        assert resolve("walkers.good:Mine", {"batch": 2}).id == loaded.id
        assert resolve("mcs").built_in == "mcs"
        function = resolve("strider")
        pathlib.Path("target/walkers/parts.py").write_text("VALUE = 22")
        assert resolve("strider").id != function.id
        print(resolve("walker", {"batch": 2}).id != loaded.id)
    """
    assert python(code, tmp_path, env=environment).endswith(b"True\n")


@pytest.mark.parametrize(("name", "library"), [("minion-jso", "minionpy"), ("niapy-mts-ls1", "niapy")])
def test_a_missing_library_gets_the_command_that_installs_it(name, library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=f"pip install {library}$"):
        resolve(name)
