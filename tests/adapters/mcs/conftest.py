import pytest

from tests.adapters.mcs import arithmetic


@pytest.fixture
def plain_arithmetic(monkeypatch):
    """Replace BLAS, whose rounding can change the path of a local search."""
    monkeypatch.setattr("numpy.dot", arithmetic.dot)
    monkeypatch.setattr("numpy.matmul", arithmetic.dot)
    monkeypatch.setattr("numpy.linalg.eigvals", arithmetic.real_eigenvalues)
