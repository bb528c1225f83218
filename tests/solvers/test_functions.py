"""Plain functions as solvers."""

import pickle
from functools import partial

import pytest

import study
from study.solvers.planning import plan_solver
from tests.adapters.helpers import resolve, write
from tests.adapters.probe import Probe, bowl

pytestmark = pytest.mark.usefixtures("prober")

FILE = """\
    from __future__ import annotations
    from sizes import SIZE

    def solve(objective, rng, count: int = SIZE, *, skip=False, libraries="any"):
        objective(rng.random((count, objective.dimension)))

    def needy(objective, rng, step): ...
    def lonely(): ...
    def open_ended(objective, rng, **settings):
        objective(rng.random((len(settings), objective.dimension)))
"""


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path, {"mine.py": FILE, "sizes.py": "SIZE = 3"})


def spent(loaded):
    return Probe(bowl, 2, 100).run(pickle.loads(loaded.payload)).evaluations


def test_keyword_parameters_are_options_whatever_their_names(folder):
    loaded = resolve("mine.py:solve", {"count": 7, "skip": True}, folder)
    assert (loaded.label, loaded.options) == ("solve", {"count": 7, "skip": True, "libraries": "any"})
    assert (spent(loaded), loaded.solver.skip(2), loaded.solver.libraries) == (7, None, ())
    assert spent(resolve("mine.py:solve", {}, folder)) == 3
    assert spent(resolve("mine.py:open_ended", {"a": 1, "b": 2}, folder)) == 2


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("solv", {}, "Did you mean 'solve'"),
        ("solve", {"cout": 1}, "no option 'cout'. Did you mean 'count'"),
        ("solve", {"rng": 1}, "no option 'rng'"),
        ("solve", {"count": "5"}, "cannot be '5'.*integer"),
        ("needy", {}, "needs the option 'step'"),
        ("lonely", {}, "not a solver. Write a function that takes the objective"),
    ],
)
def test_a_mistake_is_explained(folder, name, options, message):
    with pytest.raises(study.InputError, match=message):
        resolve(f"mine.py:{name}", options, folder)


def test_identity_follows_the_source_and_the_options_that_differ(folder):
    def planned(**options):
        return plan_solver({"use": "mine.py:solve", "options": options}, folder)

    first = planned()
    assert planned(count=3).id == first.id != planned(count=4).id
    write(folder, {"sizes.py": "SIZE = 3  # A comment."})
    assert (planned().id != first.id, planned().stream == first.stream) == (True, True)


def test_a_function_without_a_file_is_known_by_its_code_and_its_variables(tmp_path):
    def defined(count, body="objective(rng.random((COUNT, objective.dimension)))"):
        names = {"__name__": "__main__", "COUNT": count}
        exec(f"def solve(objective, rng):\n    {body}", names)
        return plan_solver(names["solve"], tmp_path).id

    assert defined(3) == defined(3)
    assert len({defined(3), defined(4), defined(3, "pass")}) == 3


def test_what_a_function_declares_reaches_the_plan_and_the_worker():
    def centre(objective, rng, count=1):
        for _ in range(count):
            objective((objective.bounds.lb + objective.bounds.ub) / 2)

    centre.deterministic, centre.constraint_kinds = True, ("linear",)
    centre.skip = lambda dimension: "too small" if dimension < 2 else None
    record = resolve(partial(centre, count=2))
    sent = pickle.loads(record.payload)
    assert (record.description, record.deterministic, spent(record)) == ("centre (count = 2)", True, 2)
    assert (sent.skip(1), sent.skip(2), sent.constraint_kinds) == ("too small", None, ("linear",))
    centre.constraint_kinds = "linear"
    with pytest.raises(study.InputError, match="must be a tuple"):
        resolve(centre)
