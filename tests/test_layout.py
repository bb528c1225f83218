"""Who may import whom, and which names an installation claims."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import pytest

from study_adapters.frameworks import ADAPTERS
from tests.adapters.helpers import solver_file, write
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
ABOVE_FORMULATIONS = ("study.campaign", "study.cli", "study_")
FORBIDDEN = {
    "adapters/study_adapters": ("study.", "study_reports"),
    "reports/study_reports": ("study.", "study_adapters"),
    "study/graphs": (
        "study.tasks",
        "study.problems.graph.instances",
        "study.problems.graph.formulations",
        *ABOVE_FORMULATIONS,
    ),
    "study/tasks": (
        "study.problems.graph.instances",
        "study.problems.graph.formulations",
        *ABOVE_FORMULATIONS,
    ),
    "study/problems/graph/instances": ("study.problems.graph.formulations", *ABOVE_FORMULATIONS),
    "study/problems/graph/formulations": ABOVE_FORMULATIONS,
    "study/campaign/planning": ("study_reports", "study.execution", "study.results"),
    "study/results": ("study.campaign.plan.",),
}


def imports(folder):
    """Dotted names with a dot at the end, so that a prefix can name a whole module."""
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_text()))):
        if isinstance(node, ast.Import):
            yield from (f"{alias.name}." for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}." for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_go_one_way(folder):
    assert [name for name in imports(folder) if name.startswith(FORBIDDEN[folder])] == []


def test_every_library_that_is_imported_is_declared():
    folders = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    used = {name.partition(".")[0] for folder in folders for name in imports(folder)}
    lists = [PROJECT["project"]["dependencies"], *PROJECT["project"]["optional-dependencies"].values()]
    declared = {re.match(r"[\w-]+", line)[0].lower() for lines in lists for line in lines}
    homes = metadata.packages_distributions()
    libraries = [name for name in used - sys.stdlib_module_names if not name.startswith("study")]
    libraries = [name for name in libraries if name not in ADAPTERS]  # The user brings these.
    assert [name for name in libraries if not declared & {*map(str.lower, homes.get(name, [name]))}] == []


def test_the_wheel_works_in_a_project_with_its_own_adapters_reports_and_experiments(tmp_path):
    def python(*arguments, **options):
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    claimed = {
        name.partition("/")[0] for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name
    }
    assert claimed == {"study", "study_adapters", "study_experiments", "study_reports"}
    site = tmp_path / "site-packages"
    python("-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel)

    script = f"""
        import reports, study
        from adapters.mine import Mine
        assert reports.TITLE == "mine" and study.__file__.startswith({str(site)!r})
        solvers = [Mine, {{"use": "adapters/mine.py:Mine", "label": "by path"}}]
        results = study.run("quick", instances=["g7-1"], formulations=["bomze"], solvers=solvers, seeds=1)
        print(results.runs["evaluations"].tolist(), (results.report() / "index.html").is_file())
    """
    files = {
        "reports.py": "TITLE = 'mine'",
        "experiments/exp1.py": script,
        "adapters/__init__.py": "",
        "adapters/sizes.py": "COUNT = 3",
        "adapters/mine.py": solver_file(
            "objective(rng.random((COUNT, 7)))", "from adapters.sizes import COUNT"
        ),
    }
    project, environment = write(tmp_path / "project", files), {**os.environ, "PYTHONPATH": str(site)}
    assert python("-m", "experiments.exp1", cwd=project, env=environment) == "[3, 3] True\n"
