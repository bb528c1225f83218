"""Kernels in a copy of the package that the process really cannot write to."""

import inspect
import os
import shutil
import subprocess
import sys

import pytest

from study.problems import compilation
from study.problems.graph.formulations.builtin import binding
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the folders are those of Linux")

PROOF_OF_READ_ONLY = """
import os, tempfile, study.problems.graph.formulations as package
folder = os.path.dirname(package.__file__)
assert folder.startswith(os.getcwd())
try:
    tempfile.TemporaryFile(dir=folder)
except PermissionError:
    pass
else:
    raise SystemExit("the package is writable")
"""
WHOLE_PROBLEM = """
from study.problems.graph.formulations.builtin.binding import kernels
import study
p = study.problem("g10-1", "mis-ratio")
assert p(p.maximizer) == 5
print(sum(len(kernel.call.stats.cache_misses) for kernel in kernels("quotients", "ratio_")[:2]))
"""
SMALL_KERNEL = """
import pathlib
from study.problems.graph.formulations.builtin.quadratic import _round_quadratic as kernel
def compilations():
    vars(kernel).pop("call", None)
    assert len(kernel.call.signatures) == 1
    return 1 - len(kernel.call.stats.cache_hits)
print(compilations())
"""
DAMAGE = """
for file in pathlib.Path(os.environ["XDG_CACHE_HOME"]).rglob("*.nb?"):
    file.write_bytes(file.read_bytes()[:30])
print(compilations(), compilations())
"""


@pytest.fixture
def compilations(tmp_path):
    """Runs a script in the copy, and gives the number of kernels that it compiled, and its warnings."""
    launcher = []
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root ignores file modes, and setpriv is not here to change that")
        launcher = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    site = tmp_path.resolve() / "site"
    for package in ("study",):
        shutil.copytree(ROOT / package, site / package, ignore=shutil.ignore_patterns("__pycache__"))
    folders = [site, *(path for path in site.rglob("*") if path.is_dir())]
    for folder in folders:
        folder.chmod(0o555)

    def run(script, cache):
        environment = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA")}
        done = subprocess.run(
            [*launcher, sys.executable, "-c", PROOF_OF_READ_ONLY + script],
            cwd=site,
            env=environment | {"XDG_CACHE_HOME": str(tmp_path / cache)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return [int(count) for count in done.stdout.split()], done.stderr

    yield run
    for folder in folders:
        folder.chmod(0o755)


@pytest.mark.exhaustive
def test_kernels_compile_once_where_the_package_is_read_only(compilations):
    assert [compilations(WHOLE_PROBLEM, "cache") for _ in range(2)] == [([2], ""), ([0], "")]


def test_a_damaged_cache_is_replaced(compilations):
    assert compilations(SMALL_KERNEL + DAMAGE, "cache") == ([1, 1, 0], "")


def test_kernels_work_with_a_warning_where_nothing_is_writable(compilations):
    count, warnings = compilations(SMALL_KERNEL, "site/cache")
    assert count == [1]
    assert "NUMBA_CACHE_DIR" in warnings


def test_a_filled_in_template_points_at_real_source(monkeypatch):
    monkeypatch.setattr(compilation, "_unregistered", [])
    # numba tokenises the source from the function's first line, which must not fall inside a string.
    copy = compilation.filled_in(binding._at_point, binding.pack_rows)
    assert inspect.getsource(copy) == inspect.getsource(binding.pack_rows)
