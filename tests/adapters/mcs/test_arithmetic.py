"""The arithmetic that gives the tests of this folder the same results on every processor."""

import ast
import math
from pathlib import Path

import numpy as np
import pytest

import study_adapters.mcs
from benchmarks.mcs import sine
from tests.adapters.mcs.arithmetic import dot, real_eigenvalues


def test_the_stand_ins_agree_with_the_libraries():
    rng = np.random.default_rng(0)
    for vector, matrix in zip(rng.normal(size=(50, 3)), rng.normal(size=(50, 3, 3)), strict=True):
        for pair in (vector, matrix), (matrix, vector), (vector, matrix[0]):
            assert dot(*pair) == pytest.approx(np.dot(*pair), abs=1e-13)
        companion = np.array([vector, [1, 0, 0], [0, 1, 0]])
        roots = np.linalg.eigvals(companion)
        assert real_eigenvalues(companion) == pytest.approx(sorted(roots[roots.imag == 0].real), abs=1e-10)
    for angle in rng.uniform(-70, 70, 500):
        assert sine(angle) == pytest.approx(math.sin(angle), abs=1e-14)


def test_mcs_reaches_blas_only_by_the_names_that_have_stand_ins():
    used = set()
    for path in Path(study_adapters.mcs.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.MatMult):
                used.add("@")
            elif isinstance(node, ast.Attribute):
                name = ast.unparse(node)
                if node.attr in ("dot", "matmul", "inner", "vdot", "einsum") or ast.unparse(
                    node.value
                ).endswith("linalg"):
                    used.add(name)
    assert used == {"np.dot", "np.matmul", "np.linalg.eigvals"}
