"""External programs and callbacks from compiled code, with real compilers and processes."""

import re
import subprocess
import sys
from contextlib import suppress

import numpy as np
import psutil
import pytest

import study
from study.solvers.checking.checks import check
from study.solvers.planning import plan_solver
from study_adapters.contract import ExplainedError
from study_adapters.outside import programs
from tests.adapters.helpers import write
from tests.adapters.probe import Probe, bowl
from tests.campaign.helpers import campaign, gone, wait_until
from tests.reports.tools import program
from tests.support import ROOT

EXAMPLES = ROOT / "adapters" / "examples"
CLIMBER = (EXAMPLES / "climber.c").read_text()


def compiled(text, path, *flags):
    subprocess.run([program("cc"), *flags, "-o", path, "-x", "c", "-"], input=text.encode(), check=True)
    return str(path)


def solver(*command):
    return plan_solver({"command": list(command)}, EXAMPLES).solver


def script(text):
    return solver("sh", "-c", text)


@pytest.fixture
def failures(prober):
    return lambda solver: {each.name: each.explanation for each in check(solver, prober) if not each.passed}


def test_the_c_example_conforms_and_minimises(tmp_path, failures):
    climber = solver(compiled(CLIMBER, tmp_path / "climber", "-Wall", "-Werror"), "0.1")
    assert failures(climber) == {}
    assert Probe(bowl, 6, 600).run(climber).best < 0.006  # Chance needs 900,000 points.


def test_the_octave_example_minimises_and_repeats():
    octave = solver(program("octave-cli"), "--quiet", "--no-history", "nelder_mead.m")
    first, again = (Probe(bowl, 2, 80).run(octave) for _ in range(2))
    assert (first.evaluations, first.stop_came_back, first.outside, first.best < 1e-6) == (80, True, [], True)
    assert np.array_equal(first.points, again.points)


def test_numbers_pass_both_ways_to_the_last_bit(tmp_path):
    rng = np.random.default_rng(0)
    points = rng.random((300, 8)) * 10.0 ** rng.integers(-310, 1, (300, 8))
    spellings = ["{!r} ", "{:.17g} ", "  {:+.20E}", "{:.400f}\t"]
    lines = ["".join(map(spellings[k % 4].format, row)) for k, row in enumerate(points.tolist())]
    write(tmp_path, {"points": "\r\n".join([*lines, "2 " * 8, "nan " * 8, ""])})
    probe = Probe(bowl, 8, 1000).run(script(f"cd '{tmp_path}'; cat points; head -n 303 > answers"))
    header, *answers = (tmp_path / "answers").read_text().splitlines()
    assert np.array_equal(probe.points[:300], points)
    assert list(map(float, answers)) == [*(bowl(point[None])[0][0] for point in points), np.inf, np.inf]
    assert header.split()[:2] == ["8", "1000"] and 0 < int(header.split()[2]) < 2**31


def test_a_population_larger_than_the_pipes_may_be_written_before_any_value_is_read(tmp_path):
    text = f"yes 0.1234 | head -n 9000; head -n 9001 | wc -l > '{tmp_path}/count'"
    assert Probe(bowl, 1, 10**5).run(script(text)).evaluations == 9000
    assert int((tmp_path / "count").read_text()) == 9001


def test_no_shell_reads_the_words(tmp_path):
    word = f"$HOME; touch {tmp_path}/made *"
    code = f"import sys; assert sys.argv[1] == {word!r}; print(0.5)"
    assert Probe(bowl, 1, 9).run(solver(sys.executable, "-S", "-c", code, word)).evaluations == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("echo Welcome!", "Line 1 .* not a line of numbers: 'Welcome!'.*standard error"),
        ("echo 0 0; echo 0.5", "Line 2 .* has 1 number: '0.5'. A point is 2 numbers"),
        ("echo 0,1", "not a line of numbers"),
        ("echo true false", "not a line of numbers"),
        ("echo", "has 0 numbers"),
        ("cat /dev/zero", "without ending the line"),
        ("true", "exited with status 0 after 0 of 9 evaluations"),
        ("echo 0 0; printf '0 0.1'; exit 3", "exited with status 3 after 1 of 9 evaluations"),
        ("kill -SEGV $$", "Segmentation fault"),
        ("sleep 1000 & exit 4", "exited with status 4"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(ExplainedError, match=message):
        Probe(bowl, 2, 9).run(script(text))


@pytest.mark.parametrize(
    ("left_out", "message"),
    [("fflush(stdout);", "has sent no point"), ('printf("\\n");', "has not ended its line")],
)
@pytest.mark.exhaustive
def test_a_missing_flush_or_newline_is_named(tmp_path, left_out, message):
    with pytest.raises(ExplainedError, match=f"{message}.*flush standard output"):
        Probe(bowl, 2, 9).run(solver(compiled(CLIMBER.replace(left_out, ""), tmp_path / "mute")))


def test_a_program_may_pause_but_not_sleep_for_ever(monkeypatch):
    monkeypatch.setattr(programs, "_TICK_MILLISECONDS", 10)
    assert Probe(bowl, 1, 9).run(script("sleep 0.2 | cat; echo 0")).evaluations == 1
    monkeypatch.setattr(programs, "_TICKS_ASLEEP", 5)
    with pytest.raises(ExplainedError, match=r"has slept .* flush"):
        Probe(bowl, 1, 9).run(script("sleep 1000"))


def test_a_file_that_is_no_program_is_explained(tmp_path):
    write(tmp_path, {"mine": "echo 0"})
    (tmp_path / "mine").chmod(0o755)
    with pytest.raises(ExplainedError, match=r"Cannot start .*mine.*must begin with #!"):
        Probe(bowl, 1, 9).run(solver(f"{tmp_path}/mine"))


def test_a_program_that_misses_the_end_or_the_seed_fails_the_check(tmp_path, failures):
    failed = failures(solver(compiled(CLIMBER.replace("exit(0)", "value = 0"), tmp_path / "endless")))
    assert list(failed) == ["stops when told"]
    assert "exit when a read fails" in failed["stops when told"]
    failed = failures(solver(compiled(CLIMBER.replace("srand48(seed)", ""), tmp_path / "unseeded")))
    assert list(failed) == ["declares its randomness"]
    assert "`deterministic = true` beside its command" in failed["declares its randomness"]


def running(folder):
    """The processes whose numbers were written to `pids`."""
    found = []
    for pid in (folder / "pids").read_text().split():
        with suppress(psutil.NoSuchProcess):
            found.append(psutil.Process(int(pid)))
    return found


def test_no_process_is_left_not_even_an_orphan_in_a_session_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(programs, "_SECONDS_TO_EXIT", 0)
    orphan = "import os, time; os.setsid(); print(os.getpid(), flush=True); time.sleep(1000)"
    text = f"""cd '{tmp_path}'; trap '' TERM INT HUP; echo $$ > pids
        ('{sys.executable}' -S -c '{orphan}' &) | head -n 1 >> pids
        sleep 1000 & echo $! >> pids; echo 0; wait"""
    Probe(bowl, 1, 1).run(script(text))
    assert len((tmp_path / "pids").read_text().split()) == 3
    wait_until(lambda: gone(running(tmp_path)))


@pytest.mark.exhaustive
def test_programs_in_a_campaign_have_its_budget_log_limits_and_identity(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    compiled(CLIMBER, tmp_path / "climber")
    texts = {
        "early": "echo 0 0 0 0 0 0 0 0 0 0; echo goodbye >&2",
        "broken": "echo Welcome",
    }
    entries = [{"command": ["sh", "-c", text], "label": label} for label, text in texts.items()]
    keys = campaign(solvers=["./climber", *entries], stop_at_optimum=False)
    runs = study.run(keys, "out", jobs=1, progress=False).runs
    assert list(zip(runs["status"], runs["evaluations"], strict=True)) == [
        ("budget", 100),
        ("converged", 1),
        ("error", 0),
    ]
    assert runs["message"][1] == "The program ended by itself after 1 of 100 evaluations."
    assert runs["message"][2].startswith("Line 1 of the program's output")
    log = (tmp_path / "out/solvers.log").read_text()
    assert "goodbye" in log and "Traceback" not in log

    compiled("int main(void) { return 0; }", tmp_path / "climber")
    again = study.run(keys, "out", jobs=1, progress=False).runs
    assert (again["status"][0], again["evaluations"][0]) == ("error", 0)
    # The run that converged is kept, and the one that ended in an error is tried again.
    assert (again["seconds"] == runs["seconds"])[1:].tolist() == [True, False]

    spinner = {"command": ["sh", "-c", "echo $$ > pids; while :; do :; done"]}
    (tmp_path / "pids").touch()
    runs = study.run(campaign(solvers=[spinner], time_limit=0.2), "slow", jobs=1, progress=False).runs
    assert runs["status"].tolist() == ["timeout"]
    wait_until(lambda: gone(running(tmp_path)))


LIBRARY = """
    int search(int (*evaluate)(int), int calls) {
        for (int k = 0; k < calls; k++) if (evaluate(k) == 12345) return 1;
        return 0;
    }
"""
WRAPPER = """\
    import ctypes, pathlib

    def solve(objective, rng, asks=True, calls=900, faulty=False):
        @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)
        def evaluate(k):
            if asks and objective.stopped:
                return 12345
            objective(rng.random(objective.dimension + faulty))
            return 0

        ctypes.CDLL(str(pathlib.Path(__file__).with_name("libsearch.so"))).search(evaluate, calls)
"""


@pytest.fixture
def wrapper(tmp_path):
    compiled(LIBRARY, tmp_path / "libsearch.so", "-shared", "-fPIC")
    write(tmp_path, {"mine.py": WRAPPER})

    def entry(label="", **options):
        use, library = f"{tmp_path}/mine.py:solve", tmp_path / "libsearch.so"
        return {"use": use, "label": label or "mine", "options": options, "depends_on": [library]}

    return entry


def test_the_check_knows_a_callback_from_a_bare_except(wrapper, tmp_path, capfd, failures):
    def failed(**options):
        return failures(plan_solver(wrapper(**options), tmp_path).solver)

    assert failed() == {}
    ((name, explanation),) = failed(asks=False).items()
    assert (name, "objective.stopped" in explanation, "except" in explanation.split()) == (
        "stops when told",
        True,
        False,
    )
    assert "not (6,) (mine.py, line 8)" in failed(faulty=True)["runs without error"]
    assert capfd.readouterr() == ("", "")


def test_callbacks_do_not_flood_the_log(wrapper, tmp_path):
    solvers = [wrapper("good"), wrapper("deaf", asks=False), wrapper("faulty", faulty=True)]
    keys = campaign(solvers=solvers, stop_at_optimum=False)
    runs = study.run(keys, tmp_path / "out", jobs=1, progress=False).runs
    assert runs["evaluations"].tolist() == [100, 100, 0]
    assert "A callback raised ValueError" in runs["message"][2]
    log = (tmp_path / "out/solvers.log").read_text()
    assert ("--- good" in log, log.count("objective.stopped"), log.count("Traceback")) == (False, 1, 1)


def test_the_guides_c_program_passes_the_check(tmp_path, failures):
    guide = (ROOT / "docs" / "external-programs.md").read_text()
    (source,) = re.findall(r"(?s)```c\n(.*?)```", guide)
    assert failures(solver(compiled(source, tmp_path / "corners", "-Wall", "-Werror"))) == {}


READS_WITH_CIN = """
    #include <iostream>
    int main() {
        double n, budget, seed, value = 0;
        std::cin >> n >> budget >> seed;
        do std::cout << (value > 1e30 ? 0.5 : 2.0) << std::endl;
        while (std::cin >> value);
    }
"""


def test_a_program_that_reads_with_cin_survives_a_point_outside_the_box(tmp_path):
    command = [program("c++"), "-o", tmp_path / "cin", "-x", "c++", "-"]
    subprocess.run(command, input=READS_WITH_CIN.encode(), check=True)
    for started in (solver(f"{tmp_path}/cin"), script(f"'{tmp_path}/cin'; true")):
        assert np.ravel(Probe(bowl, 1, 6).run(started).points).tolist() == [2, 0.5] * 3


def test_any_other_program_that_ends_on_inf_is_told_so():
    with pytest.raises(
        ExplainedError, match=r"status 1 after 1 of 9 evaluations\. It ended on its first `inf`.*clip = true"
    ):
        Probe(bowl, 1, 9).run(script("read header; echo 2; read value; test $value != inf"))


def test_fortran_numbers_are_read():
    line = "0.74D+00 1.0-120 0.5d0 .25Q-1 2*0.125 0.1+001"
    assert Probe(bowl, 7, 9).run(script(f"echo '{line}'")).points[0].tolist() == [
        *(0.74, 1e-120, 0.5, 0.025, 0.125, 0.125, 1)
    ]
    for word in ("*******", "0.5-0.3", "1-2"):
        with pytest.raises(ExplainedError, match=re.escape(f"not a line of numbers: '... {word}'")):
            Probe(bowl, 21, 9).run(script(f"echo '{'0.125 ' * 20}{word}'"))


def test_a_program_takes_a_box_is_clipped_and_restarts_with_a_new_seed(tmp_path):
    entry = {"command": ["sh", "-c", "head -n 1 >> headers; echo 0 9"], "box": [-4, 4], "clip": True}
    probe = Probe(bowl, 2, 3).run(plan_solver(entry | {"restart": True}, tmp_path).solver)
    _, budgets, seeds = np.loadtxt(tmp_path / "headers").T
    assert (np.array(probe.points).tolist(), budgets.tolist()) == ([[0.5, 1]] * 3, [3, 2, 1])
    assert len(set(seeds)) == 3
