import subprocess
import sys
import time
from pathlib import Path

import psutil
from pandas.testing import assert_frame_equal

from study.store.reader import stored_statuses

STUDY = [sys.executable, "-m", "study"]
SOLVERS = Path(__file__).with_name("odd_solvers.py")


def odd(name, label=None, **options):
    return {"use": f"{SOLVERS}:{name}", "label": label or name, "options": options}


def campaign(**keys):
    return {
        "instances": ["g10-1"],
        "formulations": ["mis-quadratic"],
        "solvers": ["random-search"],
        "budget": 100,
        "seeds": 1,
        **keys,
    }


def cli(*arguments, **options):
    return subprocess.run(
        [*STUDY, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def start(*arguments):
    return subprocess.Popen(
        [*STUDY, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def wait_until(condition, seconds=120):
    """The deadline only keeps a broken product from hanging the suite."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def stored(folder):
    return len(stored_statuses(folder))


def gone(processes):
    def dead(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(dead, processes))


def assert_same_results(first, second):
    assert len(first.runs)
    assert_frame_equal(
        first.runs.drop(columns="seconds"), second.runs.drop(columns="seconds"), check_exact=True
    )
    assert_frame_equal(first.traces, second.traces, check_exact=True)


def give_tickets(folder, count):
    """Let so many more runs of `Paced` finish."""
    folder.mkdir(exist_ok=True)
    taken = {path.name for path in folder.iterdir()}
    for number in [number for number in range(200) if str(number) not in taken][:count]:
        (folder / str(number)).touch()
