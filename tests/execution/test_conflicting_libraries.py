"""One solver's library never costs another solver its runs."""

import pytest

import study
from tests.campaign.helpers import campaign

SOLVERS = """
import os, pathlib, sys

def culprit(objective, rng):
    sys.modules["colorsys"] = None  # Like a library that breaks another for the life of the process.
    objective(objective.lower)

def victim(objective, rng, crash=False):
    if crash and sys.modules.get("colorsys", True) is None:
        os._exit(7)
    import colorsys
    objective(objective.lower)

def faulty(objective, rng, log):
    with open(log, "a") as file:
        file.write("attempt\\n")
    raise ValueError(f"step {rng.integers(10**6)} is too long")
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "conflicting.py").write_text(SOLVERS)
    return path


@pytest.mark.parametrize(("crash", "cause"), [(False, "ModuleNotFoundError"), (True, "exited with status 7")])
@pytest.mark.exhaustive
def test_a_run_that_fails_after_another_solver_is_repeated_alone(file, tmp_path, crash, cause):
    solvers = [f"{file}:culprit", {"use": f"{file}:victim", "options": {"crash": crash}}]
    runs = study.run(campaign(solvers=solvers), tmp_path / "out", jobs=1).runs
    assert runs[["status", "evaluations", "message"]].to_numpy().tolist() == [["converged", 1, ""]] * 2
    assert cause in (tmp_path / "out" / "solvers.log").read_text()


def test_a_failure_that_is_the_solvers_own_is_repeated_only_once(file, tmp_path):
    faulty = {"use": f"{file}:faulty", "options": {"log": str(tmp_path / "attempts")}}
    keys = campaign(instances=["g7-1", "g10-1", "g10-2"], solvers=["random-search", faulty])
    runs = study.run(keys, tmp_path / "out", jobs=1).runs
    assert runs["status"].tolist().count("error") == 3
    assert (tmp_path / "attempts").read_text().count("attempt") == 4
