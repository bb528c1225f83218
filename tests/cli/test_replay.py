"""Repeating runs: one in this process, or all of a solver."""

import shlex
import shutil
import sqlite3
from contextlib import closing
from functools import partial

import pytest

from study import load, run
from study.execution.local import execute_locally
from tests.adapters.helpers import write
from tests.campaign.helpers import campaign, cli
from tests.support import ROOT

SOLVERS = """\
    def solve(objective, rng, count=5):
        for _ in range(count):
            objective(rng.random(objective.dimension))
        finish(count)

    def finish(count):
        return 1 / (count - 7)
"""
FORMULATION = """\
    import study
    class Own(study.Formulation):
        task = "independent-set"
        def value(self, x, a): return x.sum() - x @ a @ x
"""
PROGRAM = "read n budget seed; yes 0.$seed | head -n $n | xargs; read value"


def notebook(objective, rng, count=1):
    objective(rng.random((count, objective.dimension)))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A project with a store, and a way to find a run's number."""
    files = {"mine.py": SOLVERS, "own.py": FORMULATION, "program.sh": PROGRAM}
    project = write(tmp_path_factory.mktemp("project"), files)
    solvers = [
        "random-search",
        {"use": "mine.py:solve", "sweep": {"count": [7, 9]}},
        {"command": ["sh", "program.sh"]},
        partial(notebook, count=4),
    ]
    keys = campaign(
        solvers=solvers, formulations=["mis-quadratic", "own.py:Own"], variants=["permuted"], draws=2, seeds=2
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(project)
        runs = run(keys, "out", jobs=1, progress=False).runs

    def number(solver, formulation="mis-quadratic"):
        return runs.query("solver == @solver and formulation == @formulation")["run"].iloc[-1]

    return project, number


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def test_only_built_in_code_runs_unasked_and_the_refusal_has_the_command(study, stored, monkeypatch):
    project, number = stored
    monkeypatch.chdir(project)
    before = contents(project / "out")
    status, printed = study("replay", "out", number("random-search"))
    assert status == 0 and "permuted, draw 1, seed 1" in printed and "It matches the stored run." in printed
    for which in (
        ["solve (count=9)"],
        ["sh program.sh"],
        ["random-search", "Own"],
        ["solve (count=9)", "Own"],
    ):
        status, printed = study("replay", "out", number(*which))
        assert status == 2 and "Now: " not in printed
        status, printed = study(*shlex.split(printed.splitlines()[-1])[1:])
        assert (status, "It matches the stored run." in printed, "differ" in printed) == (0, True, False)
    assert contents(project / "out") == before


@pytest.mark.parametrize(
    "statement",
    [
        """UPDATE solvers SET entry = '{"command": ["touch", "mark"]}', built_in = ''""",
        """UPDATE solvers SET entry = '{"command": ["touch", "mark"], "use": "marks.py:f"}'""",
        "UPDATE solvers SET built_in = 'marks.py:f'",
        "UPDATE problems SET formulation = 'marks.py:f', reference = 'marks.py:f'",
    ],
)
def test_nothing_that_a_store_names_is_run(study, stored, tmp_path, statement):
    project, number = stored
    shutil.copytree(project / "out", "theirs")
    write(tmp_path, {"marks.py": "open('mark', 'w').close()"})
    with closing(sqlite3.connect("theirs/results.sqlite")) as store, store:
        store.execute(statement)
    study("replay", "theirs", number("random-search"))
    study("verify", "theirs")
    assert not (tmp_path / "mark").exists()


def test_a_failure_shows_its_whole_traceback(study, stored):
    project, number = stored
    status, printed = study(
        "replay", project / "out", number("solve (count=7)"), "--solver", f"{project}/mine.py:solve"
    )
    assert (status, "in solve" in printed, "return 1 / (count - 7)" in printed) == (0, True, True)


def test_a_breakpoint_added_afterwards_opens_the_debugger(stored, tmp_path, monkeypatch):
    project, number = stored
    monkeypatch.delenv("PYTHONBREAKPOINT", raising=False)
    write(tmp_path, {"mine.py": SOLVERS.replace("  finish(count)", "  breakpoint(); finish(count)")})
    command = "replay", project / "out", number("solve (count=9)"), "--solver", "mine.py:solve"
    done = cli(*command, input="p 111 * count\ncontinue\n", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert all(words in done.stdout for words in ("(Pdb) 999", "source, files or options differ", "matches"))


def test_a_solver_or_formulation_may_be_given_and_a_difference_is_found(study, stored, tmp_path):
    project, number = stored
    replay = partial(study, "replay", project / "out")
    status, printed = replay(number("notebook"))
    assert (status, "--solver" in printed) == (2, True)
    text = """\
        def same(objective, rng, count=1): objective(rng.random((count, 10)))
        def other(objective, rng, count=1): objective(rng.random((count, 10)) / 2)
        def longer(objective, rng, count=1): same(objective, rng, count); objective([2] * 10)
    """
    write(tmp_path, {"copy.py": text, "moved.py": FORMULATION})
    assert (
        replay(number("notebook", "Own"), "--solver", "copy.py:same", "--formulation", "moved.py:Own")[0] == 0
    )
    status, printed = replay(number("notebook"), "--solver", "copy.py:other")
    assert (status, "first differ at evaluation 1." in printed) == (1, True)
    assert replay(number("notebook"), "--solver", "copy.py:longer")[0] == 1
    assert replay(10**30) == (
        2,
        f"Error: {project}/out has no run {10**30}. Its runs are 0 to 39, as in the column 'run'.\n",
    )


def test_a_store_of_format_1_replays(study, tmp_path):
    shutil.copytree(ROOT / "tests/store/stores/format-1", tmp_path / "old")
    last = load("old").runs.query("status != 'skipped'").groupby("solver")["run"].last()
    # The tolerance of scipy-de has changed since this store was written.
    printed = study("replay", "old", last["small DE"])[1]
    assert "differ from those of the stored run" in printed and "Now: " in printed
    assert study("replay", "old", last["Frail"])[0] == 2
    assert study("replay", "old", last["Frail"], "--solver", "old/frail.py:Frail")[0] == 0


def test_rerun_repeats_one_solver_and_an_interruption_leaves_no_mixture(study, tmp_path, monkeypatch):
    text = """\
        import os
        def solve(objective, rng, extra=0):
            objective(rng.random((int(os.environ["COUNT"]) + extra, objective.dimension)))
    """
    write(tmp_path, {"mine.py": text})
    monkeypatch.setenv("COUNT", "3")
    solvers = [
        {"use": "mine.py:solve", "sweep": {"extra": [0, 1]}},
        {"use": "mine.py:solve", "label": "kept"},
    ]
    solvers[1]["options"] = {"extra": 2}
    again = partial(run, campaign(solvers=solvers), "out", jobs=1, progress=False)
    runs = again().runs
    assert runs["evaluations"].tolist() == [3, 4, 5]
    assert runs["option.extra"].tolist()[:2] == [0, 1]
    monkeypatch.setenv("COUNT", "10")

    def interrupted(jobs, workers, listener):
        execute_locally(iter([next(jobs)]), workers, listener)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("study.execution.pool.execute_locally", interrupted)
        again(rerun="solve")
    assert load("out").runs["evaluations"].tolist() == [10, 5]


def test_a_campaign_takes_other_solvers_from_where_the_command_is_typed(study, tmp_path):
    assert study("new", "campaign", "far/c.toml", "--from", "quick")[0] == 0
    assert study("run", "far/c.toml", "--dry-run")[1][10:] == study("run", "quick", "--dry-run")[1][14:]
    write(tmp_path, {"mine.py": SOLVERS})
    flags = "--solver", "mine.py:solve", "--solver", "mcs", "--dry-run"
    assert "2 solvers" in study("run", "far/c.toml", *flags)[1]
    assert "Did you mean 'solve'" in study("run", "quick", *flags, "--rerun", "solv")[1]
    assert "--solver mcss: Unknown solver" in study("run", "quick", "--solver", "mcss")[1]
