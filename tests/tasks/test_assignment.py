"""Quadratic assignment: QAPLIB's files, the search, and the optima that users state."""

import itertools
import json
import math
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import study
from study.cli.graphs import info
from study.errors import InputError
from study.graphs.constructions import assignment_graph
from study.problems.graph.instances.optima import optimum
from study.problems.graph.instances.resolving import instance, resolve
from study.tasks import TASKS
from study.tasks.search import permutations as search

TASK = TASKS["assignment"]
KINDS = ("whole", "sparse", "signed", "real")
SMALL = Path(__file__).parents[1] / "graphs" / "cases" / "qaplib.dat"


def matrices(size, kind, seed=0):
    """Two asymmetric matrices with diagonals."""
    rng, shape = np.random.default_rng([size, KINDS.index(kind), seed]), (2, size, size)
    return {
        "whole": rng.integers(0, 10, shape),
        "sparse": rng.integers(1, 100, shape) * (rng.random(shape) < 0.4),
        "signed": rng.integers(-5, 10, shape),
        "real": rng.random(shape) ** 3,
    }[kind].astype(float)


@cache
def permutations(size):
    return np.array(list(itertools.permutations(range(size))))


def cost(flows, distances, locations):
    return (flows * distances[np.ix_(locations, locations)]).sum()


def least_cost(flows, distances):
    every = permutations(len(flows))
    return (flows * distances[every[:, :, None], every[:, None]]).sum(axis=(1, 2)).min()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["tabu search", "branch and bound"])
def test_each_search_alone_finds_the_optimum(method, kind, monkeypatch):
    monkeypatch.setattr(search, "SLICE", 3000)
    monkeypatch.setattr(search, "_MOST_FOR_BRANCHING" if method == "tabu search" else "_MOST_SWAPS", 0)
    for size, seed in itertools.product(range(1, 8), range(2)):
        flows, distances = matrices(size, kind, seed)
        best = TASK.solve(assignment_graph(flows, distances, kind), 600, 600)
        assert -best.value == pytest.approx(least_cost(flows, distances), rel=1e-13)
        assert best.certified or method == "tabu search"


def test_a_proof_sees_a_tiny_cost_beside_huge_ones():
    flows = np.ones((4, 4))
    np.fill_diagonal(flows, [1e-30, 3e-30, 2e-30, 4e-30])
    distances = np.full((4, 4), math.pi)
    np.fill_diagonal(distances, [1, 2, 3, 4])
    best = TASK.solve(assignment_graph(flows, distances, "tiny"), 600, 600)
    exact = min(permutations(4).tolist(), key=lambda p: sum(Fraction(flows[i, i]) * p[i] for i in range(4)))
    assert best.certified and [vertex % 4 for vertex in best.vertices] == exact == [3, 1, 2, 0]


def test_a_search_that_is_cut_short_gives_a_permutation_without_a_certificate():
    best = optimum(instance("qap13-s1"), TASK, time_limit=1e-9)
    assert not best.certified and sorted(vertex % 13 for vertex in best.vertices) == list(range(13))


@pytest.mark.parametrize("kind", KINDS)
def test_the_next_best_value_is_never_below_the_second_best_permutation(kind):
    for size in (3, 4, 5):
        flows, distances = matrices(size, kind)
        first, second = np.unique([cost(flows, distances, each) for each in permutations(size)])[:2]
        bound = TASK.next_best(assignment_graph(flows, distances, kind), -first)
        assert -second - 1e-12 <= bound < -first and (size == 5 or bound == pytest.approx(-second))


@pytest.mark.parametrize(
    ("top", "width", "end"), [("5\n\n", 5, "\n"), ("\n  5 1234\r\n", 4, "\r\n"), ("5\n", 10, "\n\n")]
)
def test_rows_may_wrap_and_the_size_may_have_the_optimum_beside_it(tmp_path, top, width, end):
    numbers, path = matrices(5, "whole"), tmp_path / "five.dat"
    words = [f"{number:4.0f}" for number in numbers.ravel()]
    path.write_bytes((top + end.join("".join(words[at : at + width]) for at in range(0, 50, width))).encode())
    with pytest.raises(InputError, match=r"a QAPLIB instance.*--format qaplib"):
        instance(path)
    assert study.problem(path, "qap-box", format="qaplib").optimum == -least_cost(*numbers)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("2\n0 1\n1 0\n0 2\n", "ends after 6 of the 8 numbers"),
        ("2\n0 1\n1 0\n0 2\n2 0\n1 1\n", "line 6: .*more follow"),
        ("2\n0 1\n1 x\n0 2\n2 0\n", "line 3: found 'x'"),
        ("0\n", "expected the number of facilities"),
        ("p edge 2 1\ne 1 2\n", "expected the number of facilities"),
        ("1415\n0 1\n", "vertices are over the limit"),
        pytest.param("90\n" + "1 " * 16200, "edges are over the limit", id="dense"),
        ("1\n1e60\n1e60\n", "Scale the matrices down"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, content, cause):
    (tmp_path / "a.dat").write_text(content)
    with pytest.raises(InputError, match=cause):
        instance(tmp_path / "a.dat", format="qaplib")


def test_users_state_and_read_costs():
    least = least_cost(*np.array(SMALL.read_text().split()[1:], float).reshape(2, 4, 4))
    shown = CliRunner().invoke(info, [str(SMALL), "--format", "qaplib", "--solve", "assignment", "--json"])
    facts = json.loads(shown.output)
    assert (facts["optimum"], facts["certified"], len(facts["solution"])) == (least, True, 4)
    (stated,) = resolve({"file": SMALL, "optimum": {"assignment": least}}, Path())  # This implies the format.
    assert optimum(stated, TASK).value == -least
    with pytest.warns(UserWarning, match=f"of {least + 2:g} .* proven to be {least:g},"):
        assert study.problem(SMALL, "qap-box", best_known=least + 2).optimum == -least
    with pytest.raises(InputError, match=f"of -{least:g} .* impossible.* from 0 to"):
        study.problem(SMALL, "qap-box", optimum=-least)


@pytest.mark.parametrize("name", ["g10-1", "hamming4-2", "qap4-s1.c"])
def test_other_graphs_are_refused(name):
    with pytest.raises(InputError, match="a vertex for each facility and location"):
        study.problem(name, "qap-box")


def test_generated_instances_never_change():
    assert TASK.graph_key(instance("qap6-s1").graph) == "e636ec9b2c2d332afe8f6085647a025f"
