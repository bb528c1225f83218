"""The verdicts on awkward solvers, from the real commands and workers."""

import re
import subprocess
import sys

import pytest

pytestmark = pytest.mark.exhaustive

SOLVERS = """
import numpy as np

def climb(objective, rng, steps=10**9, unused=0):
    x = rng.random(objective.dimension)
    best = objective(x)
    for _ in range(steps):
        y = np.clip(x + 0.1 * rng.normal(size=x.size), 0, 1)
        if (value := objective(y)) <= best:
            x, best = y, value

def rotating(objective, rng, turn=0):
    climb(objective, rng, [0, 15, 200][(turn + rng.integers(3)) % 3])

def standardising(func, x0, rng):
    x = np.array(x0)
    while True:
        steps = rng.normal(size=(20, x.size))
        values = np.array([func(x + 0.1 * step) for step in steps])
        x = x - 0.005 * ((values - values.mean()) / (values.std() + 1e-12)) @ steps
"""
SMALL = ["--quick", "--dimension", "10", "--budget", "500", "--against", "random-search"]


@pytest.fixture
def study(tmp_path):
    def command(*words):
        done = subprocess.run(
            [sys.executable, "-m", "study", *words, "-j", "1", "--no-report"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        return done.returncode, " ".join((done.stdout + done.stderr).split())

    (tmp_path / "solvers.py").write_text(SOLVERS)
    return command


def test_an_unused_option_has_no_effect(study):
    status, text = study("compare", '{ use = "solvers.py:climb", sweep = { unused = [1, 2, 3] } }', *SMALL)
    assert status == 0 and "Option unused of climb has no effect" in text
    assert "best" not in text.partition("Option")[2] and "worst" not in text


def test_clipping_is_advised_for_nan_from_outside_the_box_and_cures_it(study):
    text = study("compare", "solvers.py:standardising", *SMALL)[1]
    assert "NaN" in text and "clip = true" in text and "division by zero" not in text
    status, text = study("compare", '{ use = "solvers.py:standardising", clip = true }', *SMALL)
    assert status == 0 and "NaN" not in text


def test_no_solver_of_a_cycle_meets_require(study):
    solvers = '{ use = "solvers.py:rotating", sweep = { turn = [0, 1, 2] } }'
    for turn in range(3):
        required = f"rotating (turn={turn})"
        status, text = study("race", solvers, "--dimension", "6", "--budget", "300", "--require", required)
        assert status == 1 and "None of the 3 solvers is the best" in text


def test_a_function_that_raises_is_blamed_with_its_line(study, tmp_path):
    (tmp_path / "fit.py").write_text(
        "import study\ndef loss(x):\n    return missing\nfit = study.Function(loss, bounds=[(0, 1)])\n"
    )
    rivals = ["--against", "mcs", "--against", "scipy-de", "--rounds", "2"]
    status, text = study("compare", "--suite", "fit.py:fit", *rivals)
    assert status == 1 and "The function loss failed in all 4 runs: NameError" in text
    assert "fit.py, line 3" in text and "mcs" not in text and "Place" not in text


def test_the_verdict_on_a_function_ends_with_its_best_point(study, tmp_path):
    (tmp_path / "fit.py").write_text(
        "import study\nfit = study.Function(lambda x: 7 + (x[0] - 3) ** 2, bounds=[(2, 10)], name='bowl')\n"
    )
    rivals = ["--against", "scipy-lbfgsb", "--against", "random-search", "--budget", "60"]
    status, text = study("compare", "--suite", "fit.py:fit", *rivals)
    assert status == 0 and "Best solvers: scipy-lbfgsb." in text
    point = re.search(r"Best value of bowl: 7, found by scipy-lbfgsb, at the point \[(.*?)\] Results:", text)[
        1
    ]
    assert float(point) == pytest.approx(3, abs=1e-5)
