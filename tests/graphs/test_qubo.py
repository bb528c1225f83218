import itertools
import random

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import study
from study.errors import InputError
from tests.graphs.helpers import CASES, lines, spelled
from tests.graphs.writers import saved

pytestmark = pytest.mark.filterwarnings("error")


def points(order):
    return np.array(list(itertools.product([0, 1], repeat=order)))


def cuts(graph):
    """The weight of each cut, with vertex 0 on the side of the zeros."""
    sides = np.pad(points(graph.order - 1), ((0, 0), (1, 0)))
    return (sides[:, graph.edges[:, 0]] != sides[:, graph.edges[:, 1]]) @ graph.weights


def sparse(matrix):
    rows = [f"{i + 1} {j + 1} {matrix[i, j]}\n" for i, j in np.argwhere(matrix)]
    return f"{len(matrix)} {len(rows)}\n{''.join(rows)}"


def random_matrix(rng):
    order = rng.randint(2, 7)
    upper = np.triu([[rng.choice([0, 0, -9, -2.5, 1, 4]) for _ in range(order)] for _ in range(order)])
    upper[0, 0], upper[1, 1] = -3, 2
    return upper + np.triu(upper, 1).T


@pytest.mark.parametrize(("format", "sign"), [("qubo-max", 1), ("qubo-min", -1)])
def test_every_cut_has_the_value_of_its_point(read, format, sign):
    rng = random.Random(format)
    for _ in range(5):
        matrix, other = random_matrix(rng), sparse(np.triu(random_matrix(rng)))
        dense = f"{len(matrix)}\n" + "".join(" ".join(map(str, row)) + "\n" for row in matrix)
        values = [sign * x @ matrix @ x for x in points(len(matrix))]
        for content, part in [
            ("# a comment\n" + sparse(np.triu(matrix)), ""),
            (sparse(np.tril(matrix)).replace("\n", "\r\n").encode("utf-16"), ""),
            (sparse(matrix), ""),
            (dense, ""),
            (f" 3\n{other}{sparse(np.triu(matrix))}{other}", ":2"),
        ]:
            assert cuts(read(content, format=format + part)).tolist() == values
            with pytest.raises(InputError, match=r"QUBO|fits the formats"):
                read(content, rng.choice(["q", "q.txt", "q.sparse", "q.mat", "q.mc", "q.edges", "q.graph"]))


def test_the_small_case(read):
    content = (CASES / "qubo.sparse").read_bytes()
    assert cuts(read(content, format="qubo-min")).max() == 9
    assert spelled(read(content, format="rudy")) == "1-2:3 2-3"


@pytest.mark.parametrize(
    ("rows", "format", "cause"),
    [
        ("2 3/1 1 4/1 2 1", "qubo-min", "announces 3 entries, but 2 follow"),
        ("2 2/1 1 4/1 1 4", "qubo-min", "line 3: the entry .1, 1. is repeated"),
        ("2 2/1 2 4/2 1 3", "qubo-min", "not symmetric"),
        ("3 3/1 2 4/2 1 4/1 3 1", "qubo-min", "not symmetric"),
        ("2 2/1 1 1/1 2 1e20", "qubo-min", "sum is rounded"),
        ("2/1 1/1 1 4/1 1/1 1 5", "qubo-max", "holds 2 graphs.*qubo-max:1"),
        ("2/1 1/1 1 4/1 1/1 1 5", "qubo-max:3", "from 1 to 2"),
        ("3/1 1/1 1 4/1 1/1 1 5", "qubo-max:1", "announces 3 problems"),
        ("1 1/1 1 4", "qubo", "qubo-min or qubo-max"),
        ("2 1/1 2 4", None, "extension is that of a QUBO"),
        ("# vartype=SPIN/0 0 1/0 1 2", "qubo-min", "vartype=SPIN.*ising"),
        ("# vartype=BINARY/0 0 1/0 1 2", "ising", "vartype=BINARY"),
        ("# vartype=BINARY/0 1 1/0 1 2", None, "line 3: the entry .0, 1. is repeated"),
        ("1 2 4/2 1 4", "ising", "both directions"),
        ("2 2/1 2 4/2 1 4", "ising", "both directions"),
        ("1,4,0,0/4,1,0,0/0,0,1,0/0,0,0,1", "ising", "both directions"),
        ("1 2 1/2 1 1e20", "qubo-min", "sum is rounded"),
        ("0 0 -1/0 1 1/1 2 -4.5", "qubo-min", "entries `i j value` or a matrix"),
        ("0,1,2/1,2,3/0,4,5/0,0,-6", "qubo-min", "or a matrix"),
        ("4,3,1,/3,-2,1,/1,1,-6,/1,0,2,", "qubo-min", "not a square matrix"),
        ("1 1 3/1 2 nan", "ising", "line 2"),
    ],
)
def test_what_is_unclear_is_refused(read, rows, format, cause):
    with pytest.raises(InputError, match=cause):
        read(lines(rows), "q.sparse", format=format)


def triples(matrix, first=0):
    return "".join(f"{i + first} {j + first} {matrix[i, j]:f}\n" for i, j in np.argwhere(matrix))


def layouts(matrix):
    """The matrix in every layout in which each listed entry counts once."""
    yield "i j value\n" + triples(matrix, 1)
    yield f"{len(matrix)}\n" + pd.DataFrame(matrix).to_csv(header=False, index=False)
    yield pd.DataFrame(matrix).to_csv()
    if len(matrix) != 3:
        yield pd.DataFrame(matrix).to_csv(header=False, index=False)
        yield saved(np.savetxt, matrix)
    if np.count_nonzero(matrix) > 4:
        yield triples(matrix)
    yield saved(np.save, matrix)
    yield saved(scipy.sparse.save_npz, scipy.sparse.csr_array(matrix))
    yield saved(scipy.io.savemat, {"Q": matrix})
    yield saved(scipy.io.mmwrite, matrix)
    yield saved(scipy.io.mmwrite, scipy.sparse.coo_array(matrix))


@pytest.mark.parametrize("order", [2, 3, 4, 6])
def test_a_matrix_or_a_list_of_entries_is_read_as_it_stands(read, order):
    full = np.random.default_rng(order).choice([0, -9, -2.5, 1, 4], (order, order))
    np.fill_diagonal(full, np.arange(-3, 2 * order - 3, 2))
    for matrix in (full, np.triu(full), full + full.T):
        values = [-x @ matrix @ x for x in points(order)]
        for content in layouts(matrix):
            assert cuts(read(content, format="qubo-min")).tolist() == values
        assert cuts(read("# vartype=BINARY\n" + triples(matrix))).tolist() == values


@pytest.mark.parametrize("order", [2, 3, 5])
def test_the_ising_energy_is_the_total_weight_minus_twice_the_cut(read, order):
    matrix = np.triu(np.random.default_rng(order).choice([0, -9, -2.5, 1, 4], (order, order)), 1)
    fields = np.arange(-3, 2 * order - 3, 2)
    energies = [fields @ s + s @ matrix @ s for s in 1 - 2 * points(order)]
    model = matrix + np.diag(fields)
    both_directions = "# vartype=SPIN\n" + triples((model + model.T) / 2)  # dimod adds the two.
    graphs = [read(content, format="ising") for content in (*layouts(model), sparse(model), both_directions)]
    for graph in (*graphs, read(both_directions)):
        assert (graph.weights.sum() - 2 * cuts(graph)).tolist() == energies


def test_variables_keep_their_numbers_and_the_extra_vertex_comes_first(read):
    assert read(lines("# vartype=SPIN/0 0 3/0 7 1")).labels == (-1, 0, 7)
    assert read(lines("# vartype=SPIN/4 4 3/4 7 1")).labels == (0, 4, 7)


def test_a_model_without_a_format_is_named_as_one(read):
    fields = lines("1 1 3/3 3 -2/1 2 1/1 3 -1/2 3 1")
    matrix = np.array([[-4, 3, 1, 1], [3, -2, 1, 0], [1, 1, -6, 2], [1, 0, 2, -3]])
    for content in (fields, "3 5\n" + fields, *layouts(matrix)):
        with pytest.raises(InputError, match=r"QUBO.*--format qubo-min"):
            read(content)
    assert cuts(read(fields, format="ising")).max() == cuts(read("3 5\n" + fields, format="ising")).max() == 3


@pytest.mark.parametrize(
    ("rows", "format", "edges"),
    [
        ("1 2 4/2 1 4", "ising,repeats=merge", "1-2:4 0"),
        ("1 2 4/2 1 4", "ising,repeats=add", "1-2:8 0"),
        ("1 1 4/1 1 3", "ising,repeats=add", "0-1:7"),
        ("value,i,j/3,1,1/4,1,2", "ising", "0-1:3 1-2:4"),
        ("1 1 1/0 2 3/0 0 1", "ising,layout=entries", "-1-0 -1-1 0-2:3"),
        ("1 1 1/0 2 3/0 0 1", "ising,layout=matrix", "0-1 0-2:2 0-3 1-2 1-3 2-3:3"),
        ("2 1/1 2 4", "qubo-max", "0-1:4 0-2:4 1-2:-4"),
        ("2 1/1 2 4", "qubo-max,lines=2-", "0-1:2 0-2:2 1-2:-2"),
    ],
)
def test_settings_say_how_entries_count(read, rows, format, edges):
    assert spelled(read(lines(rows), format=format)) == edges


def test_a_matrix_from_python_is_the_same_model_as_in_a_file():
    # The least value of x₀ − 5x₀x₁ + x₁ is −3.
    matrix = np.array([[1, -5], [0, 1]])
    for source in (matrix, scipy.sparse.csr_array(matrix), pd.DataFrame(matrix)):
        assert study.problem(source, "maxcut", format="qubo-min").optimum == 3
    with pytest.raises(study.InputError, match="qubo-min"):
        study.problem(matrix, "maxcut")


def test_the_header_that_pandas_writes_is_never_a_coefficient(tmp_path):
    entries, path = (
        pd.DataFrame([[0, 0, -4], [1, 1, -6], [2, 2, -5], [1, 2, 7], [2, 3, 1]]),
        tmp_path / "q.csv",
    )
    for separator in (",", "\t", ";"):
        entries.to_csv(path, index=False, sep=separator)
        with pytest.raises(study.InputError, match="a header or an edge"):
            study.problem(path, "maxcut", format="qubo-min")
    entries.to_csv(path, index=False, header=["i", "j", "value"])
    assert study.problem(path, "maxcut", format="qubo-min").optimum == 10
