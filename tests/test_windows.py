"""Windows, as far as a Python without its POSIX modules can stand in for it."""

from tests.adapters.helpers import python
from tests.support import ROOT

SCRIPT = """
    import os, signal, sys
    import subprocess, numba, pandas, psutil  # These look at the real platform.
    for module in ("fcntl", "resource"):
        sys.modules[module] = None
    del signal.SIGHUP, signal.SIGKILL, signal.SIGALRM, os.killpg, os.register_at_fork, os.pread
    from study import *
    assert problem("g10-1", "mis-quadratic").optimum == 5
    assert len(load(sys.stdin.read()).runs) == 60
    try:
        run("quick", "out", instances=["g7-1"])
    except StudyError as error:
        print(error, os.path.exists("out"))
"""


def test_a_campaign_names_wsl_and_the_rest_works(tmp_path):
    store = ROOT / "tests" / "store" / "stores" / "format-1"
    assert python(SCRIPT, tmp_path, str(store).encode()).endswith(b"inside WSL. False\n")
