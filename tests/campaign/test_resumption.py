import json
import random
import shutil
import signal
import time

import psutil
import pytest

import study
from tests.campaign.helpers import SOLVERS, assert_same_results, cli, give_tickets, start, stored, wait_until

CAMPAIGN = f"""
instances = ["g10-1", "g15-1"]
formulations = ["mis-quadratic", "maxcut"]
solvers = [
    {{ use = {json.dumps(f"{SOLVERS}:Paced")}, options = {{ tickets = TICKETS, pause = 0.005 }} }},
    "random-search",
]
budget = 200
seeds = 50
"""


@pytest.mark.exhaustive
def test_a_campaign_killed_at_random_moments_equals_an_undisturbed_one(tmp_path):
    path, out = tmp_path / "c.toml", tmp_path / "out"
    tickets = tmp_path / "tickets"
    path.write_text(CAMPAIGN.replace("TICKETS", json.dumps(str(tickets))))
    give_tickets(tickets, 0)
    arguments = ["run", path, "--out", out, "--jobs", 2, "--no-report"]
    moments = random.Random(5)

    with start(*arguments) as command:  # While the store is being made.
        wait_until((out / "results.sqlite").exists)
        command.kill()
    for number in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM):
        goal = stored(out) + moments.randint(1, 20)
        give_tickets(tickets, 40)
        with start(*arguments) as command:
            wait_until(lambda goal=goal: stored(out) >= goal)
            time.sleep(moments.random() / 20)
            if number == signal.SIGTERM:  # A batch system signals the whole job.
                for child in psutil.Process(command.pid).children(recursive=True):
                    child.terminate()
            command.send_signal(number)
            _, errors = command.communicate(timeout=60)
        assert goal <= len(study.load(out).runs) < 400
        if number != signal.SIGKILL:
            assert command.returncode == 130
            assert f"run again: study run {path}" in errors
            assert "Traceback" not in errors

    shutil.rmtree(tickets, ignore_errors=True)
    before = study.load(out).runs
    finished = cli(*arguments)
    assert finished.returncode == 0
    assert f"{len(before)} stored, {400 - len(before)} to do" in finished.stdout
    resumed = study.load(out)
    assert resumed.runs.set_index("run").loc[before["run"], "seconds"].tolist() == before["seconds"].tolist()
    assert_same_results(resumed, study.run(path, tmp_path / "undisturbed", jobs=2))
