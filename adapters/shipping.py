"""Rebuild a solver in a worker."""

from adapters import usercode
from adapters.contract import Solver


def unpack(payload: bytes) -> Solver:
    """The solver of `LoadedSolver.payload`, in a process that need have none of the user's files."""
    solver: Solver = usercode.unpack(payload)
    return solver
