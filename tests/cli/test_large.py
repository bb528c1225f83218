"""`study compare` on the suite large: its measure, its targets and its line of reference."""

from pathlib import Path

import numpy as np
import pytest

import study as package
from study.suites.suite import VERSIONS
from study_reports.data import thinning

LARGE = VERSIONS["large-1"]
SOLVER = """
def solve(objective, rng):
    objective(0.5 + 0.02 * rng.standard_normal((20, objective.dimension)))
"""


def test_only_the_users_solver_runs_and_the_report_ranks_by_gap(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOLVER)
    status, text = study("compare", "mine.py:solve", "--suite", "large", "--quick", "--no-report", "-j", 1)
    assert status == 0 and "lacks" not in text and "by mean rank by gap" in " ".join(text.split())
    verdict = text[text.index("Problems:") : text.index("Results:")].splitlines()
    assert len(verdict) <= 26 and max(map(len, text.splitlines())) <= 80

    results = package.load("results/compare-large-1-quick")
    runs = results.runs
    assert runs.groupby("solver").size().to_dict() == dict.fromkeys(["solve", *LARGE.rivals], 14)
    assert set(runs["dimension"]) == {256} and set(runs.groupby(["solver", "variant"]).size()) == {2}
    # The last target is success.
    reached = runs["gap"].map(lambda gap: np.mean(gap <= np.array([*LARGE.targets, 1e-4])))
    targets = results.table("ranking").set_index("solver")["targets"]
    assert targets.to_dict() == pytest.approx(reached.groupby(runs["solver"]).mean().to_dict())
    assert set(results.table("by-landscape")["landscape"]) == set(runs["variant"])

    assert "Weakness (not tested" in text and "Success" not in text

    graphs = runs[runs["solver"] == "solve"]
    annealed = np.median(1 - graphs["instance"].map(LARGE.annealed) / graphs["decoded_optimum"])
    values = results.table("by-problem").query("solver == 'solve'")
    assert np.median(1 - values["annealed"] / values["decoded_optimum"]) == annealed
    with pytest.raises(package.InputError, match="would be empty"):
        results.table("running-time")


def test_thinning_keeps_the_first_improvement_that_reaches_each_of_the_suites_targets():
    best = np.linspace(0, 1000, 100_001)
    firsts = {np.flatnonzero(best >= 1000 - gap * 1000)[0] for gap in LARGE.targets}
    assert firsts <= set(thinning.kept(best, 1000.0, 1000.0, 0.001, LARGE.targets))
    assert not firsts <= set(thinning.kept(best, 1000.0, 1000.0, 0.001, ()))
