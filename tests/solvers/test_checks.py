import re

import pytest
from scipy.optimize import minimize

from study.solvers.checking import checks
from study.solvers.planning import plan_solver
from study_adapters.contract import CONSTRAINT_KINDS
from tests.adapters.helpers import resolve, solver_file, write
from tests.support import ROOT

POINT = "rng.random(objective.dimension)"
SAMPLE = f"while True:\n    objective({POINT})"


def load(tmp_path, body, top="", members=""):
    return resolve("mine.py:Mine", {}, write(tmp_path, {"mine.py": solver_file(body, top) + members}))


@pytest.fixture
def check(prober):
    return lambda record, **options: checks.check(record.solver, prober, **options)


def failures(findings):
    return {finding.name: finding.explanation for finding in findings if not finding.passed}


def test_the_template_passes(tmp_path, check):
    template = ROOT / "study" / "cli" / "templates" / "solver.py.txt"
    findings = check(resolve("mine.py:solve", {}, write(tmp_path, {"mine.py": template.read_text()})))
    assert (len(findings), failures(findings)) == (8, {})


@pytest.mark.parametrize(
    ("body", "members", "name", "explanation"),
    [
        (SAMPLE.replace(POINT, f"1.001 * {POINT}"), "", "stays inside the box", "outside the box [0, 1]"),
        (SAMPLE.replace(POINT, f"np.r_[np.nan, {POINT}[1:]]"), "", "stays inside the box", "x[0] = nan"),
        (SAMPLE.replace("rng.", "np.random.default_rng()."), "", "repeats from a seed", "different results"),
        (SAMPLE.replace("rng.", "KEPT."), "", "repeats from a seed", "keep no state"),
        ("rng = np.random.default_rng(1)\n" + SAMPLE, "", "declares its randomness", "fixed seed"),
        (SAMPLE, "    deterministic = True", "declares its randomness", "depends on the seed"),
        ("return 0.0", "", "evaluates the objective", "no evaluation at all"),
        (f"objective.gradient({POINT})\n{SAMPLE}", "", "declares its use of gradients", "uses_gradient"),
        ("objective([0.5] * 77)", "", "runs without error", "not (77,) (mine.py, line 10)"),
        ("raise SystemExit(1)", "", "runs without error", "SystemExit"),
        (f"1 / (objective.dimension - 1)\n{SAMPLE}", "", "runs without error", "skip(self, dimension)"),
        (
            f"try:\n    while True: objective({POINT})\nexcept BaseException: pass",
            "",
            "stops when told",
            "swallowed the stop at the end of the budget, and returned",
        ),
        (
            f"try:\n    while True: objective({POINT})\nexcept BaseException: raise OSError('no')",
            "",
            "stops when told",
            "raised OSError: no",
        ),
    ],
)
def test_a_fault_fails_its_own_check_only(body, members, name, explanation, tmp_path, check):
    failed = failures(
        check(load(tmp_path, body, "import numpy as np\nKEPT = np.random.default_rng(0)", members))
    )
    assert list(failed) == [name]
    assert explanation in failed[name]


@pytest.mark.parametrize(
    ("body", "name", "explanation"),
    [
        (f"while True:\n    try: objective({POINT})\n    except: pass", "stops when told", "1000 more times"),
        ("sum(range(10**15))", "runs without error", "hangs (mine.py, line 9)"),
        pytest.param(
            "import time; time.sleep(10**6)",
            "runs without error",
            "hangs (mine.py, line 9)",
            marks=pytest.mark.exhaustive,
        ),
        (
            "import ctypes; ctypes.string_at(0)",
            "runs without error",
            "(mine.py, line 9). The process was killed by SIGSEGV",
        ),
        ("import os; os._exit(0)", "runs without error", "exited with status 0"),
    ],
)
@pytest.mark.exhaustive
def test_the_suite_survives_a_solver_that_never_comes_back(body, name, explanation, tmp_path, check):
    findings = check(load(tmp_path, body), patience=0.5 if "10**" in body else 60)
    failed = failures(findings)
    assert ('mine.py", line 9 in minimize' in findings[1].details) == ("line 9" in explanation)
    assert list(failed) == [name]
    assert explanation in failed[name]


@pytest.mark.exhaustive
def test_slow_imports_and_a_machine_that_gives_it_no_time_are_no_hang(tmp_path, check, capfd):
    """Each delay is twice the patience. A stopped process stands for one that waits for a processor."""
    write(tmp_path, {"heavy.py": "import time\ntime.sleep(1.2)"})
    body = f"""
        import heavy
        print("chatter")
        if next(FIRST, False):
            subprocess.Popen(["sh", "-c", "kill -STOP $PPID; sleep 1.2; kill -CONT $PPID"]).wait()
        for _ in range(30):
            objective({POINT})
    """
    skip = "    def skip(self, n):\n        return None if n == 10 else 'needs ten'"
    loaded, shown = load(tmp_path, body, "import subprocess\nFIRST = iter([True])", skip), []
    findings = check(loaded, patience=0.6, progress=lambda doing, evaluations: shown.append(doing))
    assert failures(findings) == {}
    assert any(
        "30 of 601" in finding.explanation and "restart" in finding.explanation for finding in findings
    )
    assert "Run 1 of 4, on a convex function with n = 10 and a budget of 601" in shown
    assert capfd.readouterr() == ("", "")


def test_a_failure_comes_with_its_traceback_and_what_was_printed(tmp_path, check):
    loaded = load(tmp_path, "print('about to divide')\nhalve(0)", "def halve(k):\n    return 1 / k")
    (failed,) = (finding for finding in check(loaded) if not finding.passed)
    assert re.findall(r'File ".*/(.*)", line \d+, in (\w+)', failed.details) == [
        ("mine.py", "minimize"),
        ("mine.py", "halve"),
    ]
    assert failed.details.startswith("It printed:\nabout to divide\nTraceback")


@pytest.mark.parametrize("kind", CONSTRAINT_KINDS)
def test_a_declared_kind_of_constraint_must_reach_the_method(kind, prober):
    def careless(objective, rng):
        while True:
            minimize(objective, rng.random(objective.dimension), method="SLSQP", bounds=objective.bounds)

    def careful(objective, rng):
        limits = {"bounds": objective.bounds, "constraints": objective.constraints}
        while True:
            minimize(objective, rng.random(objective.dimension), method="SLSQP", **limits)

    def verdict(function):
        function.constraint_kinds, function.uses_gradient = (kind,), True
        solver = resolve(function).solver
        cases = [case._replace(budget=150) for case in checks.cases(solver) if case.constraint]
        return checks.judge(solver, [prober.observe(solver, case) for case in cases])[-1]

    assert f"same points under two different {kind} constraints" in verdict(careless).explanation
    assert not verdict(careless).passed
    assert verdict(careful).passed and "2 of 2 runs found a feasible point" in verdict(careful).explanation


@pytest.mark.parametrize(
    ("members", "explanation"),
    [
        ("    def skip(self, n):\n        return 'never'", "refuses every dimension"),
        ("    libraries = ('numpy.no_such_part',)", "No module named 'numpy.no_such_part'"),
    ],
)
def test_a_solver_that_cannot_start_does_not_pass(members, explanation, tmp_path, check):
    (failure,) = failures(check(load(tmp_path, SAMPLE, members=members))).values()
    assert explanation in failure


def test_nan_that_comes_from_our_infinity_gets_the_advice_to_clip(check):
    entry = {"use": "tests/solvers/meant.py:standardising"}
    (advice,) = failures(check(plan_solver(entry, ROOT))).values()
    assert "Set clip = true" in advice and "division" not in advice
    assert failures(check(plan_solver(entry | {"clip": True}, ROOT))) == {}
