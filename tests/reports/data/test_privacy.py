"""No report or export holds a folder of the user's machine, and every replay command is whole."""

import shlex
from dataclasses import replace

import pandas as pd
import pytest

from study.results.folders import Part
from study.results.reporting import Sources, comparison_catalogue, write
from study_reports.data.dataset import SolverFacts, replay_command
from study_reports.data.merging import merge
from study_reports.document.verdict import Verdict
from study_reports.export.formats import export
from study_reports.privacy import data_without_folders, shown_folder, without_folders
from tests.reports.synthetic import dataset, run

SECRET = "Ada Secret"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The user's folder, which holds the working folder `project` and the folders `a` and `b`."""
    home = tmp_path / SECRET
    for name in ("project/sub", "a", "b"):
        (home / name).mkdir(parents=True)
    monkeypatch.chdir(home / "project")
    return home


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("{}/project/mine.py:solve", "mine.py:solve"),
        ("{}/project/sub/mine.py", "sub/mine.py"),
        ("{}/a/mine.py:solve", "…/mine.py:solve"),
        ("No such file: '{}/a/gone/x.csv'.", "No such file: '…/gone/x.csv'."),
        ("It is in {}/a.", "It is in …."),
        ("PATH={0}/a:{0}/b", "PATH=…:…"),
        ("cc -I{}/a x.c", "cc -I… x.c"),
        ("file://{}/a/x.html", "file://…/x.html"),
        (
            "x/tmp + 1 / 2, https://tmp/usr and /no-such-root/x",
            "x/tmp + 1 / 2, https://tmp/usr and /no-such-root/x",
        ),
    ],
)
def test_folders_leave_a_text_and_all_else_stays(home, text, short):
    assert without_folders(text.format(home)) == short


def test_data_loses_its_folders_at_any_depth(home):
    assert data_without_folders({f"{home}/x": [(f"{home}/y", 1)]}) == {"…/x": [["…/y", 1]]}


def test_a_results_folder_is_named_only_below_the_working_folder(home, monkeypatch):
    folders = ["results/x", f"{home}/project/results/x", f"{home}/a", f"../../{SECRET}/a"]
    assert list(map(shown_folder, folders)) == ["results/x", "results/x", "DIR", "DIR"]
    monkeypatch.chdir("/")
    assert shown_folder(f"{home}/a") == "DIR"


@pytest.mark.parametrize(
    ("solver", "formulation", "words"),
    [
        (SolverFacts("", "mcs", reference="mcs"), None, []),
        (SolverFacts("", reference="my $file.py:f"), None, ["--solver", "my $file.py:f"]),
        (SolverFacts(""), "", ["--solver", "FILE.py:NAME", "--formulation", "FILE.py:NAME"]),
        (SolverFacts("", "mcs"), "f.py:g * bomze", ["--formulation", "f.py:g * bomze"]),
    ],
)
def test_a_replay_command_names_the_users_code(solver, formulation, words):
    command = replay_command("-my results", 7, solver, formulation)
    assert shlex.split(command) == ["study", "replay", "./-my results", "7", *words]


def stored_in(home, name):
    """One setting of a sweep, with the user's folders wherever text can have them."""
    path = f"{home}/{name}/data.csv"
    label = f"mine (file={path})"
    facts = {"solver_id": name, "sweep": "mine", "option.file": path, "formulation": "own"}
    failure = {"status": "error", "message": f"{'x' * 90} {path} {'y' * 200}"}
    data = dataset([run(label, **facts), run(label, "h", ((1, 9.0),), **facts, **failure)], path)
    setup = replace(
        data.setups[0],
        folder=f"{home}/{name}",
        campaign_text=f'solvers = ["{home}/a/mine.py:solve"]',
        notes=[f"It read {path}."],
        solvers={
            label: SolverFacts(f"{home}/a/mine.py:solve", sweep="mine", reference=f"{home}/project/mine.py:f")
        },
        own_formulations={"own": f"{home}/b/own.py:f"},
    )
    return replace(data, setups=(setup,))


def test_only_the_terminal_shows_a_folder(home, blank_figures):
    parts = [stored_in(home, name) for name in "ab"]
    analysis = Sources(home, [Part(part, home, {}) for part in parts]).analysis()
    assert len(analysis.ranking) == len(analysis.option_effects) == 2
    command = Verdict(analysis, whole_paths=True).slot("warnings")[0].partition("\n")[2]
    code = ["--solver", "mine.py:f", "--formulation", "…/own.py:f"]
    assert shlex.split(command) == ["study", "replay", f"{home}/a", "1", *code]

    out = home / "b" / "out"
    write(comparison_catalogue(analysis), out / "report", everything=True)
    for format in ("csv", "ioh", "parquet"):
        export(merge(parts), format, out / format)
    files = [path for path in out.rglob("*") if path.is_file()]
    assert len(files) > 30
    for path in files:
        text = pd.read_parquet(path).to_csv() if "parquet" in path.name else path.read_text("latin-1")
        assert "Secret" not in text and "pytest" not in text, path.name
    assert "study replay DIR 1 --solver mine.py:f" in (out / "report/index.html").read_text()
    assert pd.read_csv(out / "csv")["folder"].nunique() == 2
