"""A source of problems takes one file, and one line in the list of sources."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.support import ROOT

SOURCE = '''
import numpy as np

from study import identity
from study.problems.protocol import BuiltFunction, Description, Source


class Bowls(Source):
    """Each instance is a dimension. The function is 5 minus the squared distance from a point."""

    def describe(self, request):
        return [
            Description(
                source="bowls",
                arguments={"centre": 1 / n},
                id=identity.digest("bowl", n),
                stream=identity.digest("bowl", n),
                instance=f"bowl{n}",
                dimension=n,
                block=f"bowl{n}",
                optimum=5.0,
                scale=1.0,
                tolerance=1e-8,
            )
            for n in request.instances
        ]

    def build(self, description):
        centre = description.arguments["centre"]

        def values(x):
            return np.where(((x >= 0) & (x <= 1)).all(-1), 5 - ((x - centre) ** 2).sum(-1), np.nan)

        return BuiltFunction(
            dimension=description.dimension,
            value=lambda x: float(values(x)),
            values=values,
            gradient=lambda x: 2 * (centre - x),
        )
'''
CAMPAIGN = """
source = "bowls"
instances = [2, 3, 4, 5, 6, 7, 8]
solvers = ["scipy-lbfgsb", "random-search"]
budget = 300
seeds = 2
"""
COMMANDS = """
import sys
from study.cli import app
for words in ("run bowls.toml -j 1", "verify results/bowls", "replay results/bowls 0",
              "export results/bowls --to runs.csv"):
    assert not app(words.split(), standalone_mode=False)
assert not [name for name in sys.modules if name.startswith(("study.problems.graph", "study.graphs"))]
"""


@pytest.mark.exhaustive
def test_its_problems_run_verify_replay_report_and_export_without_the_graph_source(tmp_path):
    package = shutil.copytree(ROOT / "study", tmp_path / "study")
    (package / "problems/bowls.py").write_text(SOURCE)
    listing = package / "problems/sources.py"
    line = '"bowls": "study.problems.bowls:Bowls",'
    listing.write_text(listing.read_text().replace("SOURCES = {", f"SOURCES = {{ {line}"))
    (tmp_path / "bowls.toml").write_text(CAMPAIGN)
    done = subprocess.run([sys.executable, "-c", COMMANDS], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Verified 28 runs" in done.stdout and "It matches the stored run." in done.stdout

    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs.groupby("solver")["success"].mean().to_dict() == {"random-search": 0, "scipy-lbfgsb": 1}
    pd.testing.assert_series_equal(runs["gap"], 5 - runs["best"], check_names=False)
    verdict = done.stdout.partition("Results:")[0]
    assert "scipy-lbfgsb" in verdict and not re.search(r"\bgraphs?\b", verdict)
    assert (tmp_path / "results/bowls/report/index.html").is_file()
