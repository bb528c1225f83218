import subprocess
import sys

import cloudpickle
import numpy as np
import pytest

import study
from study.problems.graph.formulations import registry
from study.problems.graph.reference import reference_value
from study.tasks.task import Optimum
from tests.problems.formulations import oracle
from tests.problems.formulations.oracle import problem_on, random_graph

SOURCE = '''
import study

class Penalty(study.Formulation):
    """Twice the penalty of (5)."""

    task = "independent-set"

    def value(self, x, adjacency):
        return x.sum() - x @ (adjacency @ x)
'''
GRAPH = random_graph(7, 0.4, 0, "real")


class Penalty(study.Formulation):
    task = "independent-set"

    def value(self, x, adjacency):
        return x.sum() - x @ (adjacency @ x)


class Shrunk(study.Formulation):
    """A cut whose sides lie at 0.3 and 0.9, less one."""

    task = "max-cut"

    def value(self, x, adjacency):
        y = np.clip((x - 0.3) / 0.6, 0, 1)
        return y @ (adjacency @ (1 - y)) - 1

    def optimum(self, best, adjacency):
        return best - 1

    def maximizer(self, indicator, adjacency):
        return 0.3 + 0.6 * indicator

    def decode(self, x, adjacency):
        return np.flatnonzero(x > 0.6)


def altered(**members):
    return type("Altered", (Penalty,), members)


@pytest.mark.parametrize("variant", oracle.VARIANTS)
@pytest.mark.parametrize(("spec", "shift"), [(Penalty, 0), (Shrunk(), 1)])
def test_a_class_or_an_object_works_in_every_variant(spec, shift, variant):
    formula = oracle.formula_of(spec)
    optimum = oracle.enumerated(GRAPH, formula.task.name)
    p, points = problem_on(GRAPH, formula, variant), oracle.points(7, 0)
    assert p(p.maximizer) == pytest.approx(p.optimum) == optimum.value - shift
    assert p(points).max() <= p.optimum + 1e-12
    assert p.decode(p.maximizer).value == pytest.approx(optimum.value)
    assert p(points[0]) == pytest.approx(reference_value(GRAPH, formula, optimum, variant, 0, points[0]))
    assert np.isnan(p(np.full(7, 2.0)))


def test_the_default_gradient_stays_in_the_box():
    x = np.linspace(0, 1, 7)
    expected = 1 - 2 * oracle.matrices(GRAPH)[0] @ x
    guarded = altered(value=lambda self, x, a: Penalty().value(x, a) if 0 <= min(x) <= max(x) <= 1 else None)
    assert problem_on(GRAPH, guarded).gradient(x) == pytest.approx(expected, abs=1e-8)


def test_a_file_joins_expressions_and_travels_without_itself(tmp_path):
    file = tmp_path / "my (own) + best.py"
    file.write_text(SOURCE)
    alone = registry.resolve(f"{file.name}:Penalty", tmp_path)
    assert (alone.name, alone.task.name, alone.builtin) == ("Penalty", "independent-set", False)
    formula = registry.resolve(f"'{file.name}:Penalty' * mis-ratio", tmp_path)
    assert (formula.name, formula.builtin) == ("Penalty * mis-ratio", False)
    payload = cloudpickle.dumps((formula, GRAPH))
    file.unlink()
    script = (
        "import pickle, sys, numpy; formula, graph = pickle.load(sys.stdin.buffer);"
        "print(formula.identity, formula.parts[0].bind(graph).value(numpy.ones(7)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], input=payload, cwd=tmp_path)
    assert printed.decode().strip() == f"{formula.identity} {7.0 - 2 * len(GRAPH.edges)}"


def test_the_identity_follows_the_source_and_not_the_folder(tmp_path):
    identities = []
    for folder, source in (("a", SOURCE), ("b", SOURCE), ("a", SOURCE.replace("- x @", "- 2 * x @"))):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "mine.py").write_text(source)
        identities.append(registry.resolve("mine.py:Penalty + mis-ratio", tmp_path / folder).identity)
    assert identities[0] == identities[1] != identities[2]


def test_plugins_are_found_and_a_broken_one_harms_no_other(tmp_path, monkeypatch):
    (tmp_path / "penalty_plugin.py").write_text(SOURCE)
    info = tmp_path / "penalty_plugin-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: penalty-plugin\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[study.formulations]\nmis-penalty = penalty_plugin:Penalty\nbroken = penalty_plugin:Gone\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    rows = {row["name"]: row for row in registry.listing()}
    assert rows["mis-penalty"]["description"] == "Twice the penalty of (5)."
    assert "failed to import" in rows["broken"]["error"]
    assert study.problem("g10-1", "mis-penalty + mis-ratio").optimum == 10
    assert study.problem("g10-1", "penalty_plugin:Penalty").optimum == 5
    with pytest.raises(study.InputError, match="failed to import"):
        study.problem("g10-1", "broken")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (dict, "not a formulation"),
        (study.Formulation, "needs a method value"),
        ("absent.py:Mine", "no file"),
        (altered(task=None), "no task"),
        (altered(task="maxcut"), "Did you mean 'max-cut'"),
        (altered(name="bomze"), "cannot be called"),
        (altered(__init__=lambda self, weight: None), "Give its arguments defaults"),
        (altered(optimum=lambda self, best, a: best + 1), "at its maximiser"),
        (altered(optimum=lambda self, best, a: np.nan), "finite"),
        (altered(value=lambda self, x, a: 1 / 0), "'value'.*ZeroDivisionError"),
        (altered(value=lambda self, x, a: x), "'value'"),
        (altered(maximizer=lambda self, x, a: x + 1), "outside the unit box"),
        (altered(gradient=lambda self, x, a: [1]), "shape"),
        (altered(decode=lambda self, x, a: range(7)), "not a valid independent set"),
        (altered(decode=lambda self, x, a: [-1]), "indices"),
        (altered(decode=lambda self, x, a: x > 0), "indices"),
    ],
)
def test_a_faulty_formulation_is_explained(spec, message):
    with pytest.raises(study.InputError, match=message):
        p = problem_on(GRAPH, spec)
        p.gradient(np.zeros(7))
        p.decode(np.zeros(7))


def test_constructions_that_cannot_be_vouched_for_are_refused(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    (tmp_path / "moved.py").write_text(SOURCE + "    def maximizer(self, x, a): return x\n")
    with pytest.raises(study.InputError, match="nonnegative = True"):
        registry.resolve("mine.py:Penalty * mis-quadratic", tmp_path)
    with pytest.raises(study.InputError, match="no common maximiser"):
        registry.resolve("mis-ratio + 2 * moved.py:Penalty", tmp_path)
    with pytest.raises(study.InputError, match="only the value"):
        problem_on(GRAPH, Shrunk, "rippled", optimum=Optimum(3, None, True, "user"))
