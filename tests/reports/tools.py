"""Outside programs: a test skips without them, unless STUDY_REQUIRE_TOOLS says that they must be there."""

import importlib.util
import os
import re
import shutil
import subprocess

import pytest


def program(name):
    return shutil.which(name) or _absent(name)


def module(name):
    return importlib.import_module(name) if importlib.util.find_spec(name.split(".")[0]) else _absent(name)


def latex_complaints(folder, name="report.tex", passes=2):
    """Compile, and return the errors, overfull boxes and missing characters of the last pass."""
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]
    for _ in range(passes):
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120
        )
        assert done.returncode == 0, done.stdout[-2000:]
    log = (folder / name).with_suffix(".log").read_text(errors="replace")
    return re.findall(
        r"^(?:!|Overfull|Missing character|LaTeX Warning: Float too large).*", log, re.MULTILINE
    )


def mostly_exhaustive(first, *others):
    """Return the cases of a test, of which `make test` runs only the first."""
    cases = (case if isinstance(case, tuple) else (case,) for case in others)
    return [first, *(pytest.param(*case, marks=pytest.mark.exhaustive) for case in cases)]


def _absent(name):
    if os.environ.get("STUDY_REQUIRE_TOOLS"):
        pytest.fail(f"{name} is not installed, and STUDY_REQUIRE_TOOLS is set")
    pytest.skip(f"{name} is not installed")
