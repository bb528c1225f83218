"""SCIP reads the .nl and .lp models. GAMS and BARON need licences, so their files are read as text."""

import re

import numpy as np
import pytest

import study
from study.errors import InputError
from study.problems.graph.export import models
from study.tasks.task import Optimum
from tests.problems.formulations.export.cases import (
    CASES,
    IDS,
    PENTAGON,
    exported,
    problem_of,
    residuals,
)
from tests.problems.formulations.oracle import graph_of, matrices, problem_on
from tests.reports.tools import module

NOT_QUADRATIC = re.compile(r"ratio|product|fractional|[a-z)] \*")


def marks(graph, name):
    """The pentagon repeats formulations of the other graphs, and SCIP is slow on the degenerate simplex."""
    return [pytest.mark.exhaustive] if graph is PENTAGON or name == "motzkin-straus" else []


SCIP_CASES = [
    pytest.param(case, extension, id=name + extension, marks=marks(*case))
    for case, name in zip(CASES, IDS, strict=True)
    for extension in ([".nl"] if NOT_QUADRATIC.search(case[1]) else [".nl", ".lp"])
]


@pytest.fixture(autouse=True)
def pyomo():
    module("pyomo")


def read(path, problem):
    """SCIP's model, and the variable of each vertex."""
    model = module("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    by_name = {variable.name: variable for variable in model.getVars()}
    first = 0 if path.suffix == ".nl" else 1
    return model, [by_name[f"x{first + vertex}"] for vertex in range(problem.dimension)]


def trial_points(problem):
    """Each with whether the model must admit it, by the manual."""
    n, name = problem.dimension, problem._formulation.name
    inside = np.random.default_rng(n).uniform(0.4, 1, n)
    adjacency, _ = matrices(problem._graph)
    for x in (problem.maximizer, inside, inside / inside.sum(), np.zeros(n), np.ones(n)):
        if problem._formulation.on_simplex:
            yield x, abs(x.sum() - 1) < 1e-9
        elif "mis-ratio" in name:
            yield x, x @ x + x @ adjacency @ x >= 1
        else:
            yield x, not residuals(problem, x).any()


@pytest.mark.parametrize(("case", "extension"), SCIP_CASES)
def test_scip_reaches_our_optimum(case, extension, tmp_path):
    problem = problem_of(*case)
    model, variables = read(exported(problem, tmp_path / f"f{extension}"), problem)
    # The gap of (3) closes too slowly to wait for. The others must be proved.
    hard = "mis-ratio" in case[1]
    model.setParams({"limits/nodes": 20} if hard else {"limits/gap": 1e-4})
    model.optimize()
    assert hard or model.getStatus() in ("optimal", "gaplimit")
    optimum = pytest.approx(problem.optimum, rel=2e-4, abs=1e-5)
    assert model.getObjVal() == optimum
    assert problem(np.clip([model.getVal(variable) for variable in variables], 0, 1)) == optimum
    assert problem.optimum - 1e-5 <= model.getDualbound() < 1e6


@pytest.mark.parametrize(("case", "extension"), [each for each in SCIP_CASES if each.values[0][0].order > 5])
def test_scip_gives_our_values_on_the_stated_domain(case, extension, tmp_path):
    problem = problem_of(*case)
    model, variables = read(exported(problem, tmp_path / f"f{extension}"), problem)
    assert {(variable.getLbOriginal(), variable.getUbOriginal()) for variable in variables} == {(0, 1)}
    for x, admitted in trial_points(problem):
        model.freeTransform()
        for variable, coordinate in zip(variables, x, strict=True):
            model.chgVarLb(variable, 0)
            model.chgVarUb(variable, coordinate)
            model.chgVarLb(variable, coordinate)
        model.optimize()
        assert model.getStatus() == ("optimal" if admitted else "infeasible")
        assert not admitted or model.getObjVal() == pytest.approx(problem(x), rel=1e-5, abs=1e-5)


def test_scip_does_not_multiply_out_the_products_of_a_dense_graph(tmp_path):
    """With factors 1 − x, SCIP's presolving makes 2^d terms of each vertex of degree d."""
    problem = study.problem("moon-moser9", "mis-product")
    model, _ = read(exported(problem, tmp_path / "f.nl"), problem)
    model.presolve()
    assert model.getMemUsed() < 2e6  # 0.6 MB, against 4.5 MB when multiplied out.


def test_the_product_round_a_hub_is_cut_into_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(models, "_MOST_FACTORS", 5)
    star = graph_of(41, [(0, leaf) for leaf in range(1, 41)])
    problem = problem_on(star, "mis-product", optimum=Optimum(40.0, tuple(range(1, 41)), True, "exact"))
    assert max(word.count("y") for word in exported(problem, tmp_path / "f.gms").read_text().split()) == 5
    model, variables = read(exported(problem, tmp_path / "f.nl"), problem)
    x = np.r_[1, np.linspace(0, 0.05, 40)]
    for variable, coordinate in zip(variables, x, strict=True):
        model.fixVar(variable, coordinate)
    model.optimize()
    assert model.getObjVal() == pytest.approx(problem(x), rel=1e-4)


def as_text(path):
    """The bounds of the variables that have any, the objective, and constraints as (left, sign, right)."""
    text = path.read_text()
    if path.suffix == ".gms":
        text = re.sub(r"(?m)^[*$].*", "", text)
        assert "maximizing GAMS_OBJECTIVE;" in text
        declared = re.findall(r"\w+", " ".join(re.findall(r"VARIABLES([^;]*);", text)))
        positive = re.search(r"POSITIVE VARIABLES([^;]*);", text)[1].split()
        lower = dict.fromkeys(positive, "0") | dict(re.findall(r"(\w+)\.lo = (.*);", text))
        upper = dict(re.findall(r"(\w+)\.up = (.*);", text))
        *rows, (_, _, objective) = re.findall(r"(?m)^\w+\.\. (.*) =([el])= (.*) ;", text)
        rows = [(left, {"e": "==", "l": "<="}[sign], right) for left, sign, right in rows]
    else:
        text = re.sub(r"//.*", "", text)
        declared = re.findall(r"\w+", " ".join(re.findall(r"VARIABLES (.*);", text)))
        lower, upper = (
            dict(re.findall(r"(\w+): (.*);", re.search(rf"{side}_BOUNDS{{([^}}]*)", text)[1]))
            for side in ("LOWER", "UPPER")
        )
        objective = re.search(r"OBJ: maximize (.*);", text)[1]
        rows = re.findall(r"(?m)^\w+: (.*) ([=<>]=) (.*);", text)
    used = re.findall(r"(?<![\d.])[A-Za-z]\w*", " ".join([objective, *map(" ".join, rows)]))
    assert set(lower) == set(upper) <= set(used) <= set(declared)
    return {name: (float(lower[name]), float(upper[name])) for name in lower}, objective, rows


@pytest.mark.filterwarnings("ignore:invalid value")  # 0/0 at the origin, which must not be admitted.
@pytest.mark.parametrize("extension", [".gms", ".bar"])
@pytest.mark.parametrize("case", CASES, ids=IDS)
def test_gams_and_baron_files_hold_our_function_and_domain(case, extension, tmp_path):
    problem = problem_of(*case)
    bounds, objective, rows = as_text(exported(problem, tmp_path / f"f{extension}"))
    assert {bounds[f"x{vertex + 1}"] for vertex in range(problem.dimension)} == {(0, 1)}
    for x, admitted in trial_points(problem):
        known = {f"x{i + 1}": t for i, t in enumerate(x)} | {f"y{i + 1}": 1 - t for i, t in enumerate(x)}
        known["ONE_VAR_CONST__"] = 1
        for left, _, right in rows:  # A further variable leads the equation that fixes it.
            if name := re.match(r"t\d+|d", left):
                known[name[0]] = eval(f"({right}) - ({left})", known | {name[0]: 0})
        slacks = [eval(f"({right}) - ({left})", dict(known)) for left, _, right in rows]
        met = [
            {"==": abs(slack), "<=": -slack, ">=": slack}[sign] < 1e-12
            for slack, (_, sign, _) in zip(slacks, rows, strict=True)
        ]
        assert all(met + [low <= known[name] <= high for name, (low, high) in bounds.items()]) == admitted
        assert not admitted or eval(objective, known) == pytest.approx(problem(x), rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("name", sorted({name for _, name in CASES if NOT_QUADRATIC.search(name)}))
def test_lp_refuses_what_is_not_a_sum_of_quadratics(name, tmp_path):
    with pytest.raises(InputError, match=r"only the quadratic formulations.*Write it as \.nl"):
        exported(problem_of(PENTAGON, name), tmp_path / "f.lp")
    assert list(tmp_path.iterdir()) == []
