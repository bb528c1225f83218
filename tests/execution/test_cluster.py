"""A real Dask scheduler and workers on loopback, started as a user would start them."""

import json
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import psutil
import pytest
from distributed import Client, LocalCluster

import study
from study.campaign.file import read_campaign
from study.campaign.options import RunOptions
from study.campaign.planning import make_plan
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule
from tests.campaign.helpers import (
    SOLVERS,
    assert_same_results,
    campaign,
    cli,
    give_tickets,
    gone,
    odd,
    start,
    stored,
    wait_until,
)


@pytest.fixture
def cluster(tmp_path):
    processes = []

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(
            psutil.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )
        return processes[-1]

    note = tmp_path / "scheduler.json"
    try:
        dask("scheduler", "--port", "0", "--scheduler-file", note)
        workers = [dask("worker", "--scheduler-file", note, "--nthreads", "1") for _ in range(2)]
        with Client(scheduler_file=str(note), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
    finally:
        for process in processes:
            if not gone([process]):
                for member in [process, *process.children()]:
                    member.kill()
            process.wait()


@pytest.mark.exhaustive
def test_a_cluster_that_loses_a_worker_equals_the_local_result(cluster, tmp_path):
    client, (doomed, survivor) = cluster
    home = tmp_path / "home"
    home.mkdir()
    source = shutil.copy(SOLVERS, home / "mine.py")
    large = nx.gnm_random_graph(400, 9000, seed=1)  # Too large to be sent with each task.
    nx.write_edgelist(large, home / "large.edges", data=False)
    instances = ["g10-1", {"file": str(home / "large.edges"), "best_known": {"max-cut": 9000}}]
    paced = {"use": f"{source}:Paced", "options": {"tickets": str(tmp_path / "tickets")}}
    give_tickets(tmp_path / "tickets", 40)
    plan = make_plan(
        read_campaign(campaign(instances=instances, formulations=["maxcut"], solvers=[paced], seeds=60))
    )
    shutil.rmtree(home)  # The workers must be sent everything.

    with ThreadPoolExecutor() as background:
        running = background.submit(
            execute, FixedSchedule(plan), tmp_path / "dask", RunOptions(scheduler=client.scheduler.address)
        )
        wait_until(lambda: running.done() or (stored(tmp_path / "dask") >= 10 and solving(doomed)))
        family = doomed.children(recursive=True)
        for process in [doomed, *doomed.children()]:
            process.kill()
        assert stored(tmp_path / "dask") < 120
        (tmp_path / "tickets").rename(tmp_path / "unused")
        running.result(timeout=200)
    execute(FixedSchedule(plan), tmp_path / "local", RunOptions(jobs=2))
    assert_same_results(study.load(tmp_path / "dask"), study.load(tmp_path / "local"))
    wait_until(lambda: gone(family), 30)

    # The same isolation, through a client of the user's.
    keys = campaign(solvers=[odd("Bad", how="segfault"), "random-search"])
    runs = study.run(keys, tmp_path / "bad", scheduler=client).runs
    assert runs[["status", "evaluations"]].to_numpy().tolist() == [["crashed", 3], ["budget", 100]]
    assert "Segmentation fault" in (tmp_path / "bad" / "solvers.log").read_text()
    wait_until(lambda: not solving(survivor), 30)

    # A run stops when the command that asked for it is killed.
    (tmp_path / "marks").mkdir()
    solver, mark = json.dumps(f"{SOLVERS}:Stuck"), json.dumps(str(tmp_path / "marks"))
    (tmp_path / "c.toml").write_text(
        'instances = "g10-1"\nformulations = "bomze"\n'
        f"solvers = [{{ use = {solver}, options.mark = {mark} }}]"
    )
    with start(
        "run", tmp_path / "c.toml", "--out", tmp_path / "stuck", "--scheduler", client.scheduler.address
    ) as run:
        try:
            wait_until(lambda: any((tmp_path / "marks").iterdir()))
            assert solving(survivor)
        finally:
            run.kill()
    wait_until(lambda: not solving(survivor), 30)


@pytest.mark.exhaustive
def test_a_cluster_that_loses_all_its_workers_says_so_and_goes_on_with_new_ones(tmp_path, capsys):
    tickets, printed = tmp_path / "tickets", []
    give_tickets(tickets, 2)
    keys = campaign(solvers=[odd("Paced", tickets=str(tickets))], seeds=5)
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as allocation,
        Client(allocation, set_as_default=False) as client,
        ThreadPoolExecutor() as background,
    ):
        running = background.submit(study.run, keys, tmp_path / "out", scheduler=client)
        try:
            wait_until(lambda: running.done() or stored(tmp_path / "out") == 2)
            assert "no workers" not in capsys.readouterr().err
            allocation.scale(0)
            wait_until(
                lambda: (
                    running.done() or printed.append(capsys.readouterr().err) or "no workers" in printed[-1]
                )
            )
        finally:
            tickets.rename(tmp_path / "unused")
            allocation.scale(1)
        assert running.result(timeout=200).runs["status"].tolist() == ["budget"] * 5
    assert ("".join(printed) + capsys.readouterr().err).count("The scheduler has no workers") == 1


def solving(dask_worker):
    """Return whether the Dask nanny's worker has started a solver process."""
    return any(child.children() for child in dask_worker.children())


@pytest.mark.exhaustive
def test_an_unreachable_scheduler_is_one_message(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        failed = cli("run", "quick", "--out", tmp_path / "out", "--scheduler", address)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert f"No Dask scheduler answered at {address}" in failed.stderr
    assert not (tmp_path / "out").exists()


def test_compare_runs_on_a_cluster(tmp_path):
    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    again = {"use": "random-corners", "label": "again"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        runs = study.compare(again, quick=True, out=tmp_path, scheduler=client).runs
    best = runs.groupby("solver")["best"].agg(list)
    assert best["again"] == best["random-corners"]


@pytest.mark.exhaustive
def test_a_race_and_the_rivals_of_a_round_on_a_cluster_equal_the_local_results(
    cluster, tmp_path, cache_folder
):
    options = {"dimension": 10, "budget": 100, "progress": False}
    solvers = "centre-sampling", "random-search"
    there = study.race(*solvers, out=tmp_path / "there", scheduler=cluster[0], **options)
    here = study.race(*solvers, out=tmp_path / "here", jobs=1, **options)
    assert there.table("race").equals(here.table("race"))
    options |= {"suite": "landscapes", "rounds": 2, "against": solvers[1]}
    there = study.compare(solvers[0], out=tmp_path / "a", scheduler=cluster[0], **options)
    shutil.rmtree(cache_folder)
    here = study.compare(solvers[0], out=tmp_path / "b", jobs=1, **options)
    assert len(here.runs) == 144 and there.runs["best"].equals(here.runs["best"])


@pytest.mark.exhaustive
def test_a_users_function_and_a_standard_suite_on_a_cluster_equal_the_local_results(cluster, tmp_path):
    (tmp_path / "fit.py").write_text("import study\nfit = study.Function(lambda x: x @ x, [(-1, 2)] * 3)\n")
    solver = "mine=centre-sampling"
    for number, suite in enumerate([f"{tmp_path}/fit.py:fit", "bbob"]):
        options = {"suite": suite, "quick": True, "against": "random-search", "progress": False}
        there = study.compare(solver, out=tmp_path / f"there{number}", scheduler=cluster[0], **options)
        here = study.compare(solver, out=tmp_path / f"here{number}", jobs=1, **options)
        assert there.runs["best"].notna().all() and there.runs["best"].equals(here.runs["best"])
