"""Who may import whom, and which names an installation claims."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import networkx as nx
import pytest

from study_adapters.frameworks import ADAPTERS
from tests.adapters.helpers import solver_file, write
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
#: The parts of `study`, from the ground up. Each imports only those before it.
LAYERS = [
    "errors", "cache", "identity", "limits", "validation", "graphs", "tasks", "usercode", "problems",
    "execution", "solvers", "plan", "store", "campaign", "suites", "races", "results", "comparisons",
    "api", "cli",
]  # fmt: skip
FORBIDDEN = {
    "adapters/study_adapters": ("study.", "study_reports"),
    "reports/study_reports": ("study.", "study_adapters"),
    **{
        f"study/{layer}": tuple(f"study.{above}." for above in LAYERS[place + 1 :])
        for place, layer in enumerate(LAYERS)
    },
}


def module_graph():
    """Which of our modules imports which, at any depth of functions."""
    files = {}
    for package in (ROOT / folder for folder in PACKAGES):
        for file in package.rglob("*.py"):
            parts = file.relative_to(package.parent).with_suffix("").parts
            files[".".join(parts).removesuffix(".__init__")] = file
    graph = nx.DiGraph()
    for module, file in files.items():
        graph.add_node(module)
        for name in imports(file):
            name = name.rstrip(".")
            imported = name if name in files else name.rpartition(".")[0]
            # The names of `study` itself are imported only for type checkers, and load on first use.
            if imported in files and imported != module and module != "study":
                graph.add_edge(module, imported)
    return graph


def imports(folder):
    """Dotted names with a dot at the end, so that a prefix can name a whole module."""
    path = ROOT / folder
    files = list(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]
    assert files
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_text()))):
        if isinstance(node, ast.Import):
            yield from (f"{alias.name}." for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}." for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_go_one_way(folder):
    assert [name for name in imports(folder) if name.startswith(FORBIDDEN[folder])] == []


def test_every_part_of_study_has_its_layer():
    parts = {path.stem for path in (ROOT / "study").iterdir() if not path.name.startswith(("__", "py.typed"))}
    assert parts == set(LAYERS)


def test_there_is_no_circle_of_imports():
    graph = module_graph()
    assert graph.has_edge("study.campaign.runner", "study.store.writer")
    assert [group for group in nx.strongly_connected_components(graph) if len(group) > 1] == []


def test_neither_execution_nor_the_store_reaches_the_graph_source():
    graph = module_graph()
    for module in graph:
        if module.startswith(("study.execution", "study.store")):
            assert not [
                each for each in nx.descendants(graph, module) if each.startswith("study.problems.graph")
            ]


def test_every_library_that_is_imported_is_declared():
    used = {name.partition(".")[0] for folder in PACKAGES for name in imports(folder)}
    lists = [PROJECT["project"]["dependencies"], *PROJECT["project"]["optional-dependencies"].values()]
    declared = {re.match(r"[\w-]+", line)[0].lower() for lines in lists for line in lines}
    homes = metadata.packages_distributions()
    libraries = [name for name in used - sys.stdlib_module_names if not name.startswith("study")]
    libraries = [name for name in libraries if name not in ADAPTERS]  # The user brings these.
    assert [name for name in libraries if not declared & {*map(str.lower, homes.get(name, [name]))}] == []


@pytest.mark.exhaustive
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
