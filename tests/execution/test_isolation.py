"""A bad solver costs its own run only."""

import json
import re
import signal

import psutil
import pytest

import study
from study.results.verify import verify
from tests.campaign.helpers import SOLVERS, campaign, cli, gone, odd, start, wait_until

HARM = {
    "raise": ("error", "ZeroDivisionError: the step is zero"),
    "interrupt": ("error", "KeyboardInterrupt"),
    "exit": ("error", "sys.exit(3)"),
    "huge": ("error", "MemoryError"),
    "hard exit": ("crashed", "exited with status 4"),
    "segfault": ("crashed", "SIGSEGV"),
    "hoard": ("crashed", "memory limit of 700 MB"),
    "chatter": ("converged", ""),
    "terminate": ("converged", ""),
    "note": ("error", "KeyError: 'cause' a note"),
    "fork": ("converged", ""),
    "thread": ("converged", ""),
}


@pytest.mark.exhaustive
def test_each_kind_of_bad_solver_keeps_its_progress_and_the_campaign_goes_on(tmp_path, capfd):
    solvers = [odd("Bad", how, how=how) for how in [*HARM, "swallow"]]
    keys = campaign(solvers=[*solvers, odd("Picky"), "random-search"], memory_limit="700 MB")
    results = study.run(keys, tmp_path, jobs=2)
    runs = results.runs.set_index("solver")
    for how, (status, words) in HARM.items():
        run = runs.loc[how]
        assert (how, run["status"], run["evaluations"], run["best"]) == (how, status, 3, 1)
        assert words in run["message"]
        assert results.best_point(run["run"]).tolist() == [1] + [0] * 9
        assert run["decoded_value"] >= 1
    assert runs.loc["swallow", ["status", "evaluations"]].tolist() == ["budget", 100]
    assert runs.loc["Picky", ["status", "message"]].tolist() == ["skipped", "too many variables"]
    assert runs.loc["random-search", "status"] == "budget"
    assert verify(tmp_path).faults == []

    log = (tmp_path / "solvers.log").read_text()
    for words in (
        "python chatter",
        "native chatter",
        "odd_solvers.py",
        "Segmentation fault",
        "in one process",
    ):
        assert words in log
    assert " chatter\n" not in "".join(capfd.readouterr())


@pytest.mark.exhaustive
def test_the_time_limit_stops_a_slow_solver_and_kills_one_that_holds_the_gil(tmp_path):
    solvers = [*(odd("Bad", how, how=how) for how in ("slow", "spin")), odd("Undecided")]
    slow, spin, undecided = study.run(
        campaign(solvers=solvers, time_limit=1), tmp_path, jobs=2
    ).runs.itertuples()
    assert (slow.status, slow.best, slow.message) == ("timeout", 1, "The time limit was reached.")
    assert (spin.status, spin.best, spin.evaluations) == ("timeout", 1, 3)
    assert "was killed" in spin.message
    assert undecided.status == "timeout"


def test_what_a_solver_does_to_its_process_does_not_reach_the_next(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solvers = [
        odd("Bad", how="meddle"),
        odd("Bad", "closer", how="close"),
        odd("Bystander", folder=str(tmp_path)),
    ]
    for order, out in ((solvers[::2], "meddled"), (solvers[1:], "closed")):
        assert study.run(campaign(solvers=order), out, jobs=1).runs["status"].tolist() == ["converged"] * 2


@pytest.mark.exhaustive
def test_the_time_limit_holds_while_the_command_is_suspended(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os, signal, time, study\n"
        "class Mine(study.Solver):\n"
        "    def minimize(self, objective, rng):\n"
        "        os.kill(os.getppid(), signal.SIGSTOP)\n"
        "        try:\n"
        "            while True: time.sleep(0.1); objective(objective.lower)\n"
        "        finally:\n"
        "            os.kill(os.getppid(), signal.SIGCONT)\n"
    )
    (tmp_path / "c.toml").write_text(
        'instances = "g7-1"\nformulations = "bomze"\nsolvers = "mine.py:Mine"\n'
        "seeds = 1\nbudget = 100\ntime_limit = 0.5"
    )
    assert "1 timeout" in cli("run", "c.toml", "--no-report", cwd=tmp_path).stdout


@pytest.mark.exhaustive
def test_workers_are_reused_until_they_have_leaked(tmp_path, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    study.run(campaign(solvers=[odd("Witness", leak=300)], seeds=4), tmp_path, jobs=1)
    first, second, _, last = re.findall(r"pid (\d+) threads 1\n", (tmp_path / "solvers.log").read_text())
    assert first == second != last


@pytest.mark.exhaustive
def test_memory_that_an_earlier_run_leaked_is_not_held_against_the_next(tmp_path):
    solvers = [odd("Witness", leak=300), odd("Witness", "second", leak=301), odd("Paced", pause=0.3)]
    runs = study.run(campaign(solvers=solvers, memory_limit="700 MB"), tmp_path, jobs=1).runs
    assert runs["status"].tolist() == ["converged", "converged", "budget"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.exhaustive
def test_no_worker_or_its_child_outlives_the_command(tmp_path, number):
    (tmp_path / "marks").mkdir()
    solver, mark = json.dumps(f"{SOLVERS}:Stuck"), json.dumps(str(tmp_path / "marks"))
    (tmp_path / "c.toml").write_text(
        'instances = ["g10-1"]\nformulations = ["mis-ratio"]\nseeds = 1\n'
        f"solvers = [{{ use = {solver}, options = {{ mark = {mark} }} }}]"
    )
    with start("run", tmp_path / "c.toml", "--out", tmp_path / "out") as command:
        try:
            wait_until(lambda: any((tmp_path / "marks").iterdir()))
            family = psutil.Process(command.pid).children(recursive=True)
        finally:
            command.send_signal(number)
        command.communicate(timeout=60)
    assert len(family) == 3  # The worker, its watchdog and the child.
    wait_until(lambda: gone(family), 30)
