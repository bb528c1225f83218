import os
import pickle
import shutil
import sys
import threading
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from study.errors import InputError
from study_adapters.contract import Solver
from tests.adapters.helpers import answers_elsewhere, python, resolve, solver_file, write

VALUE = "VALUE = 1\n"
# Each layout's solver returns the VALUE of the file named first.
LAYOUTS = {
    "at the top": {"near.py": VALUE, "mine.py": solver_file("return near.VALUE", "import near")},
    "in a method": {"near.py": VALUE, "mine.py": solver_file("from near import VALUE\nreturn VALUE")},
    "through another": {
        "far.py": VALUE,
        "near.py": "def value():\n    import far\n    return far.VALUE\n",
        "mine.py": solver_file("import near\nreturn near.value()"),
    },
    "in a cycle": {
        "near.py": "import mine\n" + VALUE,
        "mine.py": solver_file("return near.VALUE", "import near"),
    },
    "in a package": {
        "kit/deep/far.py": VALUE,
        "kit/__init__.py": "",
        "kit/deep/__init__.py": "",
        "kit/deep/near.py": "from ..deep import far\n",
        "mine.py": solver_file("import kit.deep.near\nreturn kit.deep.near.far.VALUE"),
    },
    "in a bare folder": {
        "kit/near.py": VALUE,
        "mine.py": solver_file("from kit import near\nreturn near.VALUE"),
    },
    "by a string": {
        "near.py": VALUE,
        "mine.py": solver_file("return importlib.import_module('near').VALUE", "import importlib"),
    },
    "by a computed name": {
        "kit/near5.py": VALUE,
        "mine.py": solver_file(
            "return NEAR.VALUE", "import importlib\nNEAR = importlib.import_module(f'kit.near{5}')"
        ),
    },
    "on an added path": {
        "lib/near.py": VALUE,
        "mine.py": solver_file(
            "return near.VALUE",
            "import sys, os\nsys.path.insert(0, os.path.dirname(__file__) + '/lib')\nimport near",
        ),
    },
    "named like ours": {"reports.py": VALUE, "mine.py": solver_file("import reports\nreturn reports.VALUE")},
    "in a folder named like ours": {
        "adapters/utils.py": VALUE,
        "study.py": "raise SystemExit('the script that runs the campaign')",
        "mine.py": solver_file("import adapters.utils as utils\nreturn utils.VALUE"),
    },
    "named like the standard library": {
        "statistics.py": VALUE,
        "mine.py": solver_file("import statistics\nreturn statistics.VALUE"),
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_hash_follows_a_neighbour_but_not_the_folder(layout, tmp_path):
    files, search_path = LAYOUTS[layout], list(sys.path)
    first = resolve("mine.py:Mine", {}, write(tmp_path / "a", files))
    copy = resolve("mine.py:Mine", {}, write(tmp_path / "b", {**files, "unrelated.py": "x = 1"}))
    edited = resolve("mine.py:Mine", {}, write(tmp_path / "a", {next(iter(files)): "VALUE = 2\n"}))
    assert first.id == copy.id != edited.id
    assert [loaded.solver.minimize(None, None) for loaded in (first, copy, edited)] == [1, 1, 2]
    assert sys.path == search_path
    assert not {"near", "far", "mine", "kit"} & sys.modules.keys()


def test_every_layout_travels_to_a_process_without_the_files(tmp_path):
    payloads = []
    for number, files in enumerate(LAYOUTS.values()):
        folder = write(tmp_path / str(number), {**files, next(iter(files)): f"VALUE = {number}"})
        payloads.append(resolve("mine.py:Mine", {}, folder).payload)
        shutil.rmtree(folder)
    assert answers_elsewhere(payloads, tmp_path) == list(range(len(LAYOUTS)))


def test_a_neighbour_does_not_hide_our_package(tmp_path):
    top = "import sys, os\nsys.path.insert(0, os.path.dirname(__file__))\nimport reports"
    write(
        tmp_path / "code",
        {
            "reports.py": VALUE,
            "study_reports.py": VALUE,
            "mine.py": solver_file("return reports.VALUE", top),
        },
    )
    code = """
        from tests.adapters.helpers import resolve
        assert resolve("code/mine.py:Mine").solver.minimize(None, None) == 1
        import study_reports
        print(study_reports.__file__)
    """
    assert python(code, tmp_path).strip().endswith(b"__init__.py")


def test_an_edit_within_one_clock_tick_is_seen(tmp_path):
    path = write(tmp_path, {"mine.py": solver_file("return 1")}) / "mine.py"
    stamp = path.stat().st_mtime_ns
    before = resolve("mine.py:Mine", {}, tmp_path)
    path.write_text(solver_file("return 2"))
    os.utime(path, ns=(stamp, stamp))
    after = resolve("mine.py:Mine", {}, tmp_path)
    assert [pickle.loads(loaded.payload).minimize(None, None) for loaded in (before, after, before)] == [
        1,
        2,
        1,
    ]
    assert before.id != after.id
    assert [file.name for file in tmp_path.iterdir()] == ["mine.py"]


def test_line_endings_leave_the_identity_alone(tmp_path):
    text = solver_file("return 1")
    write(tmp_path, {"a/mine.py": text, "b/mine.py": ""})
    (tmp_path / "b/mine.py").write_bytes(text.replace("\n", "\r\n").encode())
    plain, other = resolve("a/mine.py:Mine", {}, tmp_path), resolve("b/mine.py:Mine", {}, tmp_path)
    assert plain.id == other.id


def test_two_classes_of_one_file_differ(tmp_path):
    write(tmp_path, {"mine.py": solver_file("return 1") + "class Other(Mine):\n    pass\n"})
    assert len({resolve(f"mine.py:{name}", {}, tmp_path).id for name in ("Mine", "Other")}) == 2


def test_equal_files_each_read_the_data_beside_them(tmp_path):
    text = solver_file(
        "return DATA", "import pathlib\nDATA = pathlib.Path(__file__).with_name('d.txt').read_text()"
    )
    write(tmp_path, {"a/mine.py": text, "a/d.txt": "a", "b/mine.py": text, "b/d.txt": "b"})
    assert [resolve(f"{name}/mine.py:Mine", {}, tmp_path).solver.minimize(None, None) for name in "ab"] == [
        "a",
        "b",
    ]


@pytest.mark.parametrize("name", ["numpy.py", "json.py", "my solver-1.2.py", "study.py"])
def test_awkward_file_names(name, tmp_path):
    write(tmp_path, {name: solver_file("return json.dumps(numpy.pi > 3)", "import json, numpy")})
    assert pickle.loads(resolve(f"{name}:Mine", {}, tmp_path).payload).minimize(None, None) == "true"


@pytest.mark.parametrize("spec", ["kit/inner/mine.py:Mine", "kit.inner.mine:Mine"])
def test_a_solver_inside_a_package(spec, tmp_path):
    body = "from ..near import VALUE\nimport kit.near\nreturn VALUE + kit.near.VALUE"
    files = {"kit/__init__.py": "", "kit/inner/__init__.py": "", "kit/near.py": VALUE}
    write(tmp_path, {**files, "kit/inner/mine.py": solver_file(body)})
    assert pickle.loads(resolve(spec, {}, tmp_path).payload).minimize(None, None) == 2


def test_a_file_needs_the_libraries_of_its_package_only_if_it_imports_the_package(tmp_path):
    files = {
        "alone.py": solver_file("return 7"),
        "beside.py": solver_file("return VALUE", "from near import VALUE"),
        "absolute.py": solver_file("return VALUE", "from kit.near import VALUE"),
    }
    write(tmp_path / "kit", {"__init__.py": "import an_absent_library", "near.py": VALUE, **files})
    payloads = [resolve(f"kit/{name}.py:Mine", {}, tmp_path).payload for name in ("alone", "beside")]
    assert answers_elsewhere(payloads, tmp_path) == [7, 1]
    with pytest.raises(InputError, match="No module named 'an_absent_library'"):
        resolve("kit/absolute.py:Mine", {}, tmp_path)


@pytest.mark.parametrize("name", ["adapters", "experiments", "reports"])
@pytest.mark.parametrize("line", ["from {}.near import VALUE", "from ..near import VALUE"])
def test_a_package_named_like_one_of_our_folders(name, line, tmp_path):
    files = {"__init__.py": "", "inner/__init__.py": "", "near.py": VALUE}
    write(tmp_path / name, {**files, "inner/mine.py": solver_file("return VALUE", line.format(name))})
    assert pickle.loads(resolve(f"{name}/inner/mine.py:Mine", {}, tmp_path).payload).minimize(None, None) == 1


def test_a_compiled_neighbour_travels(tmp_path):
    from numpy.fft import _pocketfft_umath as extension

    write(tmp_path / "code", {"mine.py": solver_file("import _pocketfft_umath as fast\nreturn fast.fft.nin")})
    shutil.copy(extension.__file__, tmp_path / "code")
    payload = resolve("code/mine.py:Mine", {}, tmp_path).payload
    shutil.rmtree(tmp_path / "code")
    assert answers_elsewhere([payload], tmp_path) == [extension.fft.nin]


def test_a_cached_numba_function_sees_an_edited_neighbour(tmp_path):
    top = "import numba\nfrom near import VALUE\n@numba.njit(cache=True)\ndef value():\n    return VALUE\n"
    write(tmp_path, {"mine.py": solver_file("return value()", top), "near.py": VALUE})
    assert resolve("mine.py:Mine", {}, tmp_path).solver.minimize(None, None) == 1
    write(tmp_path, {"near.py": "VALUE = 2"})
    edited = resolve("mine.py:Mine", {}, tmp_path)
    assert edited.solver.minimize(None, None) == 2


NOTEBOOK = """
import functools, pickle, sys
from dataclasses import dataclass, field
import study
from tests.adapters.helpers import resolve
import early

SCALE, WORDS = {scale}, {{"a", "b", "c", "d"}}

@functools.lru_cache
def helper():
    return SCALE * early.VALUE + len(WORDS)

@dataclass(frozen=True)
class Mine(study.Solver):
    batch: int = 5
    extra: list = field(default_factory=list)

    @property
    def offset(self):
        def inner():
            import late
            return late.VALUE
        return inner()

    def minimize(self, objective=None, rng=None):
        return helper() + self.offset

first, again = resolve(Mine), resolve(Mine(batch=5))
assert first.id == again.id
SCALE += 1
pickle.dump([(one.id, one.payload) for one in (first, resolve(Mine))], sys.stdout.buffer)
"""


def test_a_notebook_class_travels_and_keeps_its_hash_between_sessions(tmp_path):
    def session(name, scale=10, late=100, padding=""):
        folder = write(tmp_path / name, {"early.py": VALUE, "late.py": f"VALUE = {late}"})
        environment = {**os.environ, "PYTHONHASHSEED": str(ord(name))}
        loaded = pickle.loads(python(padding + NOTEBOOK.format(scale=scale), folder, env=environment))
        shutil.rmtree(folder)
        return loaded

    (first, rescaled), (moved, _), (edited, _) = (
        session("a"),
        session("b", padding="\n\n"),
        session("c", late=200),
    )
    assert first[0] == moved[0]
    assert len({first[0], rescaled[0], edited[0]}) == 3
    assert answers_elsewhere([rescaled[1], edited[1]], tmp_path) == [115, 214]


def test_an_object_from_an_imported_file_travels_with_its_neighbours(tmp_path):
    folder = write(tmp_path / "code", LAYOUTS["through another"])
    code = """
        import pathlib, pickle, sys
        from tests.adapters.helpers import resolve
        from mine import Mine
        first = resolve(Mine(batch=2))
        pathlib.Path("far.py").write_text("VALUE = 2")
        second = resolve(Mine(batch=2))
        assert first.id != second.id
        pickle.dump([first.payload, second.payload], sys.stdout.buffer)
    """
    payloads = pickle.loads(python(code, folder))
    shutil.rmtree(folder)
    assert answers_elsewhere(payloads, tmp_path) == [1, 2]


def test_whatever_changes_an_object_changes_its_identity():
    def make(constant):
        @dataclass(frozen=True)
        class Local(Solver):
            rule: object = None

            def minimize(self, objective, rng):
                return constant

        return Local

    class WithInit(Solver):
        def __init__(self, width):
            self.width = width

        def minimize(self, objective, rng):
            pass

    def identities():
        rules = [None, lambda x: x + 1, lambda x: x + 2, np.sin, np.cos, np.zeros(3), np.ones(3), Path("a")]
        solvers = [make(2)(), make(np.arange(9.0))(), make(np.arange(9.0)[::-1])(), WithInit(1), WithInit(2)]
        return [resolve(one).id for one in solvers + [make(1)(rule) for rule in rules]]

    assert identities() == identities()
    assert len(set(identities())) == 13


def test_an_object_that_cannot_travel_is_refused():
    lock = threading.Lock()

    class Locked(Solver):
        def minimize(self, objective, rng):
            lock.acquire()

    with pytest.raises(InputError, match=r"Locked cannot be sent to a worker.*lock"):
        resolve(Locked)


@pytest.mark.parametrize(
    ("spec", "text", "message"),
    [
        ("mime.py:Mine", "", r"no file .*mime\.py.*Did you mean 'mine\.py'"),
        ("mine.py", "", r"names no class.*mine\.py:MyClass"),
        ("mine.txt/x:Mine", "", r"neither a \.py file nor a module"),
        ("no_such_package.mine:Mine", "", r"No module named 'no_such_package'.*install"),
        ("mine.py:Mime", solver_file("pass"), r"defines no 'Mime'\. Did you mean 'Mine'"),
        ("mine.py:Mine", "x = 1\ndef broken(:\n", r"SyntaxError.*mine\.py, line 2"),
        ("mine.py:Mine", "\n\nimport no_such_package\n", r"'no_such_package' \(mine\.py, line 3\)"),
        ("mine.py:Mine", "import sys\nsys.exit(3)\n", r"sys.exit\(3\) \(mine\.py, line 2\).*__main__"),
        ("mine.py:Mine", "class Mine: ...", r"is not a solver.*study\.Solver"),
        ("mine.py:Mine", "import study\nclass Mine(study.Solver): ...", r"Define minimize"),
        ("mine.py:Mine", solver_file("pass") + "    libraries = 'cma'\n", r"must be a tuple"),
        ("mine.py:Mine", solver_file("pass") + "    libraries = ('no_such.part',)\n", r"needs 'no_such'"),
        ("mine.py:Mine", solver_file("pass").replace("int = 5", "int"), r"needs the option 'batch'"),
        ("mine.py:Mine", solver_file("pass").replace(", objective=None, rng=None", ", f"), r"objective, rng"),
    ],
)
def test_a_bad_reference_gets_cause_and_place(spec, text, message, tmp_path):
    write(tmp_path, {"mine.py": text})
    with pytest.raises(InputError, match=message):
        resolve(spec, {}, tmp_path)


@pytest.mark.parametrize("change", ["STEP = 2", "SIZES['small'] = 2", "rule = len"])
def test_a_module_that_was_changed_in_the_session_is_refused(change, tmp_path, monkeypatch):
    top = "STEP = 1\nSIZES = {'small': 1}\nCALLS = [0]\ndef rule(): CALLS[0] += 1"
    monkeypatch.syspath_prepend(write(tmp_path, {"changed.py": solver_file("rule()", top)}))
    module = import_module("changed")
    try:
        module.Mine().minimize()
        assert resolve(module.Mine).label == "Mine"  # What the module does to itself is no such change.
        exec(change, vars(module))
        with pytest.raises(InputError, match=rf"changed.{change[:4]}.* in this session.*Make it an option"):
            resolve(module.Mine)
    finally:
        del sys.modules["changed"]


def test_a_module_whose_name_is_computed_in_a_run_is_the_one_beside_the_solver(tmp_path, monkeypatch):
    text = solver_file(
        "return import_module(f'near{self.batch}').VALUE", "from importlib import import_module"
    )
    write(tmp_path, {"a/mine.py": text, "a/near5.py": VALUE, "b/mine.py": text, "b/near5.py": "VALUE = 2"})
    monkeypatch.syspath_prepend(write(tmp_path, {"near5.py": "VALUE = 3"}))
    solvers = [resolve(f"{name}/mine.py:Mine", {}, tmp_path).solver for name in "ab"]
    assert [solver.minimize(None, None) for solver in solvers] == [1, 2]
