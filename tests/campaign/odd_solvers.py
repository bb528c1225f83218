"""Solvers that misbehave, or whose behaviour a test can predict."""

import contextlib
import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import study

LEAKED = []


def spin_in_c():
    ctypes.PyDLL(None).sleep(100_000)  # PyDLL keeps the GIL.


def evaluate_too_late(objective):
    while not objective.stopped:
        time.sleep(0.01)
    objective(objective.lower)


@dataclass(frozen=True)
class Bad(study.Solver):
    """Evaluates the origin, the first unit vector and the origin again, then does harm."""

    how: str = "raise"

    def minimize(self, objective, rng):
        origin = np.zeros(objective.dimension)
        for point in origin, np.eye(objective.dimension)[0], origin:
            objective(point)
        match self.how:
            case "raise":
                raise ZeroDivisionError("the step is zero")
            case "interrupt":
                raise KeyboardInterrupt
            case "exit":
                sys.exit(3)
            case "hard exit":
                os._exit(4)
            case "segfault":
                ctypes.string_at(0)
            case "spin":
                spin_in_c()
            case "slow":
                while True:
                    time.sleep(0.2)
                    objective(origin)
            case "hoard":
                LEAKED.append(np.ones(10**8))
                time.sleep(200)
            case "huge":
                np.ones(2**57)
            case "swallow":
                while True:
                    with contextlib.suppress(BaseException):
                        objective(origin)
            case "chatter":
                print("python chatter")
                os.write(2, b"native chatter \xff\n")
            case "fork":
                if (child := os.fork()) == 0:
                    objective(origin)
                    return
                os.waitpid(child, 0)
            case "terminate":
                context = multiprocessing.get_context("fork")
                started = context.Event()
                child = context.Process(target=lambda: (started.set(), time.sleep(1000)))
                child.start()
                started.wait()
                child.terminate()
                child.join(30)
                assert not child.is_alive()
            case "note":
                error = KeyError("cause")
                error.add_note("a note")
                raise error
            case "close":
                sys.stdout.close()
            case "meddle":
                np.seterr(all="raise")
                warnings.simplefilter("error")
                signal.setitimer(signal.ITIMER_REAL, 1000)
                os.environ["MEDDLED"] = "yes"
                os.chdir("/")
                with Path(os.devnull).open("w") as sys.stdout:
                    pass
            case "thread":
                threading.Thread(target=evaluate_too_late, args=[objective], daemon=True).start()


@dataclass(frozen=True)
class Bystander(study.Solver):
    """Fails in a process that another solver has meddled with."""

    folder: str = ""

    def minimize(self, objective, rng):
        assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)
        print(np.ones(1) / 0)
        assert (str(Path.cwd()), os.environ.get("MEDDLED")) == (self.folder, None)


@dataclass(frozen=True)
class Undecided(study.Solver):
    def skip(self, dimension):
        spin_in_c()

    def minimize(self, objective, rng):
        objective(objective.lower)


@dataclass(frozen=True)
class Picky(study.Solver):
    def skip(self, dimension):
        return "too many variables" if dimension > 5 else None

    def minimize(self, objective, rng):
        objective(objective.lower)


@dataclass(frozen=True)
class Witness(study.Solver):
    """Prints its process and its BLAS threads, after leaking some megabytes."""

    leak: int = 0

    def minimize(self, objective, rng):
        LEAKED.append(np.ones(self.leak * 2**17))
        print("pid", os.getpid(), "threads", os.environ["OPENBLAS_NUM_THREADS"])


@dataclass(frozen=True)
class Sloppy(study.Solver):
    """Uses the global generator, and keeps state from run to run."""

    seen: list = field(default_factory=list)

    def minimize(self, objective, rng):
        self.seen.append(1)
        objective(np.random.rand(len(self.seen), objective.dimension))


@dataclass(frozen=True)
class Paced(study.Solver):
    """Random search with a pause, so that a campaign can be caught midway however busy the machine is.

    While there is a folder of `tickets`, each run waits for a file in it, and takes it.
    """

    pause: float = 0.03
    tickets: str = ""

    def has_a_ticket(self):
        # Listing the folder would make the runs depend on its content.
        for number in range(200):
            try:
                Path(self.tickets, str(number)).unlink()
                return True
            except FileNotFoundError:
                pass
        return not Path(self.tickets).exists()

    def minimize(self, objective, rng):
        objective(rng.random((10, objective.dimension)))
        time.sleep(self.pause)
        while self.tickets and not self.has_a_ticket():
            time.sleep(0.01)
        while True:
            objective(rng.random(objective.dimension))


@dataclass(frozen=True)
class NeedsFile(study.Solver):
    path: str = ""

    def minimize(self, objective, rng):
        Path(self.path).read_text()
        objective(objective.lower)


@dataclass(frozen=True)
class Stuck(study.Solver):
    """Starts a child, leaves a mark, and never comes back."""

    mark: str = ""

    def minimize(self, objective, rng):
        child = subprocess.Popen(["sleep", "1000"])
        Path(self.mark, f"{os.getpid()}-{child.pid}").touch()
        spin_in_c()


@dataclass(frozen=True)
class Visit(study.Solver):
    deterministic = True
    point: tuple[float, ...] = ()

    def minimize(self, objective, rng):
        objective(self.point)
