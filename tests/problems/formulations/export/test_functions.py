"""NumPy, a C compiler and Octave give our values from the exported functions."""

import ctypes
import runpy
import subprocess

import numpy as np
import pytest

from study.problems.graph.export.formulas import FORMULAS
from study.problems.graph.formulations.builtin.catalogue import BUILT_IN_FORMULATIONS
from tests.problems.formulations.export.cases import CASES, IDS, PENTAGON, exported, problem_of, residuals
from tests.problems.formulations.oracle import points
from tests.reports.tools import program


def trial_points(problem):
    """Inside, on faces, at and beside the origin, just outside the box, and beyond it."""
    n = problem.dimension
    special = [0, 1, 1e-300, 5e-324, -1e-10, 1 + 1e-10, 1.001, np.nan]
    one_out = np.r_[np.full(n - 1, 0.5), -0.001]
    return np.vstack([points(n, 0, 3), problem.maximizer, np.outer(special, np.ones(n)), one_out])


def check(problem, rows):
    """A row has the value at a trial point, and then the residuals."""
    expected = [
        [problem(x), *residuals(problem, x * np.nan if np.isnan(problem(x)) else x.clip(0, 1))]
        for x in trial_points(problem)
    ]
    np.testing.assert_allclose(rows, expected, rtol=1e-12, atol=1e-13, err_msg=repr(problem))


def count_of_residuals(problem):
    return len(residuals(problem, problem.maximizer))


def test_every_built_in_formulation_has_its_algebra():
    assert set(BUILT_IN_FORMULATIONS) - set(FORMULAS) == set()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES, ids=IDS)
def test_numpy(case, tmp_path):
    problem = problem_of(*case)
    module = runpy.run_path(exported(problem, tmp_path / "f.py"))
    constraints = module.get("constraints", lambda x: [])
    check(problem, [[module["value"](x.tolist()), *constraints(x)] for x in trial_points(problem)])
    with pytest.raises(ValueError, match="Expected a point of shape"):
        module["value"](np.zeros(module["DIMENSION"] + 1))


def test_c(tmp_path):
    """All go into one library, under names that a keyword, a digit or a comment could spoil."""
    names = {"double": "double", "main": "main", "1dc64.c": "f_1dc64_c", "a*\\\n??": "a_____", "é": "f__"}
    names |= {f"f{place}": f"f{place}" for place in range(len(CASES) - len(names))}
    problems = [problem_of(*case) for case in CASES]
    files = [exported(problem, tmp_path / f"{stem}.c") for problem, stem in zip(problems, names, strict=True)]
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(
        [program("cc"), *strict, "-shared", "-fPIC", "-o", tmp_path / "all.so", *files], check=True
    )
    library = ctypes.CDLL(tmp_path / "all.so")
    for problem, name in zip(problems, names.values(), strict=True):
        assert ctypes.c_int.in_dll(library, f"{name}_dimension").value == problem.dimension
        value, rows = library[f"{name}_value"], []
        value.restype = ctypes.c_double
        for x in trial_points(problem):
            found = np.zeros(count_of_residuals(problem))
            if len(found):
                assert ctypes.c_int.in_dll(library, f"{name}_constraint_count").value == len(found)
                library[f"{name}_constraints"](x.ctypes, found.ctypes)
            rows.append([value(x.ctypes), *found])
        check(problem, rows)


def test_octave(tmp_path):
    """Some functions are named like their own variables. Points go in as rows and as columns."""
    names = ["x", "value", "u", "share", "ready", "t1"]
    names += [f"f{place}" for place in range(len(CASES) - len(names))]
    problems = [problem_of(*case) for case in CASES]
    script = []
    for problem, name in zip(problems, names, strict=True):
        exported(problem, tmp_path / f"{name}.m")
        np.savetxt(tmp_path / f"{name}.in", trial_points(problem))
        call = f"[y, r] = {name}(point);" if count_of_residuals(problem) else f"y = {name}(point); r = [];"
        script.append(
            f"table = []; for point = load('{name}.in')' {call} assert(isequaln(y, {name}(point')));"
            f"table(end + 1, :) = [y; r]; end; save -ascii -double {name}.out table;"
        )
    exported(problem_of(PENTAGON, "maxcut"), tmp_path / "short.m")
    script.append("try short([0 1]); catch failure; disp(failure.message); end")
    (tmp_path / "script.m").write_text("\n".join(script))
    command = [program("octave-cli"), "--norc", "--no-history", "script.m"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.stdout, "warning" in done.stderr) == ("Expected a point of 5 numbers, not 2.\n", False), (
        done.stderr
    )
    for problem, name in zip(problems, names, strict=True):
        check(problem, np.loadtxt(tmp_path / f"{name}.out", ndmin=2))
