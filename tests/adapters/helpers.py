import json
import pickle
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from study.solvers.planning import plan_solver
from study_adapters.registry import BUILT_IN
from tests.support import ROOT

# MCS has tests of its own, and joins these only in the conformance suite.
ADAPTERS = [name for name in BUILT_IN if name != "mcs"]

HEADER = """\
from dataclasses import dataclass
import study
"""


def resolve(use, options=None, base=Path()):
    return plan_solver({"use": use, "options": options or {}}, base)


def solver(name, **options):
    return resolve(name, options).solver


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(dedent(text))
    return folder


def solver_file(body, top=""):
    """A solver `Mine` whose `minimize` has this body. Tests of loading let it return what it sees."""
    lines = "".join(f"        {line}\n" for line in dedent(body).strip().splitlines())
    return (
        f"{HEADER}{dedent(top)}\n@dataclass(frozen=True)\nclass Mine(study.Solver):\n    batch: int = 5\n\n"
        f"    def minimize(self, objective=None, rng=None):\n{lines}"
    )


def python(code, folder, stdin=b"", **keywords):
    code = f"import sys; sys.path.insert(1, {str(ROOT)!r})\n{dedent(code)}"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, input=stdin, capture_output=True, **keywords
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def answers_elsewhere(payloads, tmp_path):
    """What each solver returns in one fresh process, when all are unpacked before any is run."""
    (tmp_path / "elsewhere").mkdir(exist_ok=True)
    code = """
        import json, pickle, sys
        solvers = [pickle.loads(payload) for payload in pickle.load(sys.stdin.buffer)]
        print(json.dumps([solver.minimize(None, None) for solver in solvers]))
    """
    return json.loads(python(code, tmp_path / "elsewhere", pickle.dumps(payloads)))
