"""The shortest command gives the answer that a new folder would give, or says why it cannot."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import study as package
from study.suites.suite import VERSIONS
from tests.campaign.helpers import start, stored, wait_until
from tests.support import sampled

SOLVERS = """
import json, os, time
from pathlib import Path
import numpy as np

def climb(objective, rng, step=0.1):
    x = rng.random(objective.dimension)
    best = objective(x)
    while True:
        y = np.clip(x + step * rng.normal(size=x.size), 0, 1)
        if (value := objective(y)) <= best:
            x, best = y, value

def tuned(objective, rng):
    climb(objective, rng, json.loads(Path(os.environ["SETTINGS"]).read_text())["step"])

def licensed(objective, rng):
    if os.environ.get("LICENCE_DOWN") and rng.spawn(1)[0].random() < 0.85:
        raise OSError(f"There is no licence in {Path.cwd().parent / 'licences'}.")
    climb(objective, rng)

def hangs(objective, rng):
    objective(rng.random(objective.dimension))
    while rng.random() < float(os.environ["HANGING"]) and not objective.stopped:
        while not objective.stopped:
            time.sleep(0.01)
    climb(objective, rng)

def broken(objective, rng):
    raise RuntimeError("Not written yet.")

def centre(objective, rng, tag=0):
    objective([0.5] * objective.dimension)
"""
SMALL = ("--dimension", 10, "--budget", 200, "--max-rounds", 1, "-j", 1)
CAMPAIGN = (
    'instances = ["g10-1"]\nformulations = ["maxcut"]\nsolvers = ["mine.py:{}"]\nbudget = 50\nseeds = 2\n'
)


@pytest.fixture(autouse=True)
def solvers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOLVERS)


def race_table(folder="results/race"):
    return package.load(folder).table("race")


def test_the_default_is_three_rounds_of_landscapes_on_which_only_the_users_solver_runs(study):
    status, text = study("compare", "mine.py:centre", "--no-report", "-j", 1)
    assert status == 0 and "landscapes-1, 3 rounds" in text and "0 stored, 324 to do" in text
    results = package.load("results/compare-landscapes-1")
    assert set(results.runs["solver"]) == {"centre", *VERSIONS["landscapes-1"].main_rivals}
    assert not Path("results/compare-landscapes-1/rivals").exists()
    assert len(set(results.table("head-to-head")["mark"].dropna()) - {"=", ""}) > 0


def test_a_missing_library_stops_a_comparison_before_any_run_with_its_install_command(cache_folder):
    code = "import sys; sys.modules['minionpy'] = None; from study.cli import main; main()"
    command = [sys.executable, "-c", code, "compare", "mine.py:climb", "--quick", "--budget", "50"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "pip install minionpy" in done.stderr and not Path("results").exists()


def test_an_edit_to_a_data_file_in_another_folder_repeats_the_runs(study, tmp_path_factory, monkeypatch):
    settings = tmp_path_factory.mktemp("elsewhere") / "settings.json"
    monkeypatch.setenv("SETTINGS", str(settings))
    command = "race", "mine.py:tuned", "random-search", *SMALL
    settings.write_text('{"step": 0.00001}')
    assert "tuned is worse" in study(*command)[1] and Path("results/race/report/index.html").exists()
    Path("results/race/report/notes.txt").write_text("mine")
    assert "repeated" not in study(*command, "--no-report")[1]
    assert Path("results/race/report/index.html").exists()

    settings.write_text('{"step": 0.15}')
    text = study(*command, "--no-report")[1]
    assert "tuned is better" in text and "settings.json" in text
    assert race_table()[["wins", "losses"]].to_numpy().tolist() == [[34, 2]]
    # The old report would contradict the store.
    assert [path.name for path in Path("results/race/report").iterdir()] == ["notes.txt"]
    assert str(settings.parent).encode() not in Path("results/race/results.sqlite").read_bytes()


@pytest.mark.exhaustive
def test_runs_that_ended_in_an_error_are_tried_again(study, monkeypatch):
    command = "race", "mine.py:licensed", "random-search", *SMALL, "--no-report"
    with monkeypatch.context() as patch:
        patch.setenv("LICENCE_DOWN", "1")
        assert "licensed is worse" in study(*command)[1]
    assert "licensed is better" in study(*command)[1]
    study(*command, "--out", "new")
    pd.testing.assert_frame_equal(race_table(), race_table("new"))


@pytest.mark.exhaustive
def test_a_race_takes_rerun(study):
    command = "race", "mine.py:climb", "random-search", *SMALL, "--no-report"
    study(*command)
    before = package.load("results/race").runs
    assert study(*command, "--rerun", "climb")[0] == 0
    after = package.load("results/race").runs
    assert ((after["seconds"] != before["seconds"]) == (after["solver"] == "climb")).all()


@pytest.mark.exhaustive
def test_a_stuck_run_is_named(monkeypatch):
    monkeypatch.setenv("HANGING", "1")
    code = "import study.campaign.jobs as j; j.PATIENCE = 0.2; from study.cli import main; main()"
    command = [sys.executable, "-c", code, "race", "mine.py:hangs", "random-search", *map(str, SMALL)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        named = next(line for line in process.stderr if "evaluated nothing" in line)
        process.kill()
    assert re.match(r"The run of hangs on race0-1-\S+, \S+, \S+, seed 0 has .* --time-limit", named)


@pytest.mark.exhaustive
def test_a_time_limit_ends_stuck_runs_which_are_repeated_without_the_limit(study, monkeypatch):
    monkeypatch.setenv("HANGING", "1")
    command = "compare", "mine.py:hangs", "--quick", "--dimension", 10, "--no-report", "-j", 2
    status, text = study(*command, "--time-limit", 0.05)
    assert "6 timeout" in text and "minion-lshade" in text
    assert "6 stored, 0 to do" in study(*command, "--time-limit", 0.05)[1]
    status, text = study("race", "mine.py:hangs", "random-search", *SMALL, "--time-limit", 0.02)
    assert status == 1 and "The time limit was reached" in text
    monkeypatch.setenv("HANGING", "0")
    assert "0 stored, 6 to do" in study(*command)[1]
    assert "6 stored, 0 to do" in study(*command, "--time-limit", 1e6)[1]


@pytest.mark.parametrize("dimension", sampled([3, 4, 5], [3]))
def test_a_race_on_few_variables_decides_and_a_recurring_function_is_new_evidence(study, dimension):
    sweep = '{ use = "mine.py:centre", sweep = { tag = [1, 2] } }'
    arguments = "--dimension", dimension, "--budget", 50, "--max-rounds", 2, "--margin", 0.1
    assert study("race", sweep, *arguments, "--no-report", "-j", 1)[0] == 0
    runs = package.load("results/race").runs
    assert race_table()["decision"].tolist() == ["equivalent"]
    assert not runs.duplicated(["function_id", "solver", "seed"]).any()
    assert dimension > 3 or runs["seed"].max() > 0


@pytest.mark.exhaustive
def test_export_and_verify_count_the_runs_of_a_killed_race_that_they_leave_out(study):
    sweep = '{ use = "mine.py:climb", sweep = { step = [0.1, 0.10001] } }'
    with start("race", sweep, "--dimension", 10, "--budget", 200, "--margin", 0, "-j", 1) as race:
        wait_until(lambda: stored(Path("results/race")) >= 100)
        race.send_signal(signal.SIGKILL)
    finished = stored(Path("results/race"))
    for command in (("export", "results/race", "--to", "runs.csv"), ("verify", "results/race")):
        text = study(*command)[1].replace(",", "")
        counts = re.findall(r"(?:Exported|Verified|has) (\d+) (?:other finished )?run", text)
        assert sum(map(int, counts)) == finished


@pytest.mark.exhaustive
def test_an_export_of_several_folders_says_where_each_run_is_stored(study):
    for name in ("climb", "centre"):
        Path(f"{name}.toml").write_text(CAMPAIGN.format(name))
        package.run(f"{name}.toml", jobs=1, progress=False)
    assert study("export", "results/climb", "results/centre", "--to", "runs.csv")[0] == 0
    runs = pd.read_csv("runs.csv")
    assert runs["folder"].tolist() == [f"results/{solver}" for solver in runs["solver"]]


def test_the_exit_status_is_1_if_all_runs_of_a_solver_fail(study):
    Path("c.toml").write_text(CAMPAIGN.format("broken"))
    for command in (
        ("run", "c.toml", "--no-report", "-j", 1),
        ("report", "results/c"),
        ("compare", "mine.py:broken", "mine.py:centre", "--quick", "--no-report", "-j", 1),
    ):
        status, text = study(*command)
        assert status == 1 and "Every run of broken failed." in text


def test_no_store_or_report_names_a_folder_of_this_machine(study, tmp_path, monkeypatch):
    Path("graph.clq").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    Path("work").mkdir()
    monkeypatch.chdir("work")
    monkeypatch.setenv("LICENCE_DOWN", "1")
    solvers = [
        f"{tmp_path}/mine.py:licensed",
        {"use": f"{tmp_path}/mine.py:centre", "options": {"tag": str(tmp_path)}},
    ]
    keys = {
        "instances": [tmp_path / "graph.clq"],
        "formulations": ["maxcut"],
        "solvers": solvers,
        "budget": 20,
    }
    results = package.run(keys, tmp_path / "out", jobs=1)
    assert "There is no licence in" in results.runs["message"].max()
    results.report()
    files = [path for path in (tmp_path / "out").rglob("*") if path.is_file() and path.name != "solvers.log"]
    assert [path.name for path in files if tmp_path.name.encode() in path.read_bytes()] == []


@pytest.mark.exhaustive
def test_rounds_that_a_folder_or_the_archive_has_are_not_made_again(study, monkeypatch, cache_folder):
    command = "compare", "mine.py:centre", "--rounds", 12, "--dimension", 10, "--budget", 10, "--no-report"
    command += "--against", "centre-sampling", "-j", 1
    assert study(*command)[1].startswith("Making 2 rounds")
    monkeypatch.setattr("study.comparisons.on_suite.make_round", None)
    assert "432 stored, 0 to do" in study(*command)[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            'variants = ["permuted"]\ndraws = 10000\nseeds = 1\ninstances = ["paper"]',
            "the limit is 1,000,000",
        ),
        ('seeds = 1000000\ninstances = ["paper"]', "the limit is 10,000,000"),
        (f"instances = {'[' * 300}{']' * 300}", "nested more than 32 deep"),
    ],
)
def test_a_campaign_past_a_limit_is_refused_before_its_problems_are_made(study, monkeypatch, text, cause):
    monkeypatch.setattr("study.problems.graph.describing.build", None)
    formulations = '["mis-ratio", "mis-product", "mis-quadratic", "mis-fractional", "maxcut"]'
    Path("c.toml").write_text(f'formulations = {formulations}\nsolvers = ["random-search"]\n{text}')
    status, printed = study("run", "c.toml", "--dry-run")
    assert status == 2 and cause in printed and len(printed) < 300


def test_a_comparison_past_a_limit_is_refused_before_any_round_is_made(study, monkeypatch):
    monkeypatch.setattr("study.comparisons.on_suite.make_round", None)
    status, printed = study("compare", "mine.py:centre", "--rounds", 10_000)
    assert status == 2 and "the limit is 10,000,000" in printed
