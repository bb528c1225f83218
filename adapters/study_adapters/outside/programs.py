"""An external program as a solver.

It reads the line `n budget seed`. Then it writes a point as a line of n numbers and reads a line with its
value, again and again. The end of its input is the end of the run.
"""

import math
import mmap
import os
import re
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import psutil
from numpy.typing import NDArray
from pydantic import ConfigDict, TypeAdapter

from study_adapters.calling.wrapper import budget_left
from study_adapters.contract import ExplainedError, Objective, ProgramEnded, Solver, StopRun
from study_adapters.libraries.common import draw_seed
from study_adapters.outside.processes import Activity, ProcessTree, ending

_TICK_MILLISECONDS = 200
#: Ticks for which a program may sleep: when it is seen to wait for its input, and when the cause is unknown.
_TICKS_READING = 5
_TICKS_ASLEEP = 300
_SECONDS_TO_EXIT = 1.0
_LINES_AFTER_STOP = 1000
_FLUSH = (
    "Write each point as one line, and flush standard output before reading its value. Read nothing beyond "
    'the end of a line, as scanf("%lf\\n") would.'
)
#: Sent in place of `inf` to a program that reads with std::cin. It also fits single precision.
_HUGE = 1e38
_UNREAD_INF = (
    " It ended on its first `inf`, for a point outside the box. If it cannot read that, set clip = true."
)
#: Fortran writes D or Q for E, and no letter before an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(rb"(?i)(?<=[\d.])(?:[dq]|(?=[+-]\d{3}$))")
#: Gives the same bits as `float` in a quarter of the time, and parsing is most of what an evaluation costs.
_from_json = TypeAdapter(list[float], config=ConfigDict(strict=True)).validator.validate_json


@dataclass(frozen=True)
class ProgramSolver(Solver):
    """Starts `command` in `folder` for each run, and evaluates the points that it writes."""

    command: tuple[str, ...]
    folder: str
    ignores_seed: bool = False

    def __post_init__(self) -> None:
        vars(self)["deterministic"] = self.ignores_seed

    def minimize(self, objective: Objective, rng: np.random.Generator) -> None:
        n = objective.dimension
        # The numbers of the latest line, and of the first that was answered with `inf`.
        number = first_inf = 0
        with closing(_RunningProgram(self.command, self.folder)) as program:
            program.send(b"%d %d %d\n" % (n, budget_left(objective), draw_seed(rng)))
            try:
                for number, line in enumerate(program.lines(objective), 1):
                    if number == 1:  # It has started now. A worker notes the files that it uses.
                        sys.audit("study.program", self.command, program.files)
                    if (value := float(objective(_point(line, n, number)))) == math.inf:
                        value = program.infinity
                        first_inf = first_inf or (number if value == math.inf else 0)
                    program.send(b"%r\n" % value)
            except StopRun:
                # Later points are refused and counted, as for any solver that continues after the stop.
                for _ in range(program.end_input()):
                    with suppress(StopRun):
                        objective(objective.lower)
                raise
            spent = f"after {objective.evaluations} of {objective.budget} evaluations"
            code = program.exit_code()
        if code == -signal.SIGTERM:
            # A batch system signals every process of a job. Let the campaign stop before it stores this.
            time.sleep(_SECONDS_TO_EXIT)
        hint = ""
        if 0 < first_inf == number:
            objective._evidence.noted.add("ends-on-inf")
            hint = _UNREAD_INF
        if code or not objective.evaluations:
            raise ExplainedError(f"The program {ending(code)} {spent}.{hint}")
        raise ProgramEnded(f"The program ended by itself {spent}.{hint}")


@lru_cache(maxsize=64)
def _reads_numbers_from_cin(executable: str, modified: int) -> bool:
    """Return whether an executable refers to std::cin, and to a stream's >> for floating-point numbers."""
    with Path(executable).open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as content:
        has_cin = any(content.find(name) >= 0 for name in (b"_ZSt3cin", b"_ZNSt3__13cinE"))
        return has_cin and bool(re.search(rb"_M_extractI[def]E|rsER[def]", content))


def _numbers(line: bytes) -> list[float]:
    """Parse a line of numbers. The `ValueError` for any other line holds its first bad word."""
    try:
        if b"," not in line:
            return _from_json(b"[%b]" % line.strip().replace(b" ", b","))
    except ValueError:  # JSON has no ".5", for example.
        pass
    try:
        return list(map(float, line.split()))
    except ValueError:
        return [number for word in line.split() for number in _fortran_numbers(word)]


def _fortran_numbers(word: bytes) -> list[float]:
    """Parse forms such as 0.74D+00, 1.0-120, and 3*0.5 for three equal numbers."""
    count, number = re.fullmatch(rb"(?:(\d{1,6})\*)?(.*)", word).groups(b"1")  # type: ignore[union-attr]
    try:
        return [float(_FORTRAN_EXPONENT.sub(b"e", number, 1))] * int(count)
    except ValueError:
        raise ValueError(word.decode(errors="replace")) from None


def _point(line: bytes, n: int, number: int) -> NDArray[np.float64]:
    try:
        if len(numbers := _numbers(line)) == n:
            return np.fromiter(numbers, np.float64, n)
        fault = f"has {len(numbers)} number{'' if len(numbers) == 1 else 's'}"
        word = ""
    except ValueError as error:
        fault = "is not a line of numbers"
        word = str(error)
    text = line.decode(errors="replace").strip()
    if (start := text.find(word)) + len(word) > 60 and start:  # The quotation must include the bad word.
        text = f"... {text[start:]}"
    text = f"{text[:60]}..." if text[60:] else text
    raise ExplainedError(
        f"Line {number} of the program's output {fault}: {text!r}. A point "
        f"is {n} numbers with spaces between them. Write anything else to standard error."
    )


class _RunningProgram:
    """The running program and its two pipes. Reading and writing never block this process."""

    def __init__(self, command: tuple[str, ...], folder: str) -> None:
        try:
            self._tree = ProcessTree(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            hint = "A script must begin with #! and the path of an interpreter that is installed."
            if not Path(command[0]).is_file() or not Path(folder).is_dir():
                hint = "Every worker needs the program and the campaign's folder at the same paths."
            raise ExplainedError(f"Cannot start {command[0]} in {folder}: {error.strerror}. {hint}") from None
        self._process = self._tree.root
        self._activity = Activity()
        self.files = self._tree.files
        assert self._process.stdin and self._process.stdout
        self._pipes = self._process.stdin, self._process.stdout
        self._input, self._output = (pipe.fileno() for pipe in self._pipes)
        os.set_blocking(self._input, False)
        self._unsent = bytearray()
        self._readable = select.poll()
        self._readable.register(self._output, select.POLLIN)

    @cached_property
    def infinity(self) -> float:
        """The value to send for infinity. Programs may rely on `inf`, but C++ streams cannot read it."""
        for member in self._tree.members():  # The program may run behind a script.
            with suppress(OSError, ValueError, psutil.Error):
                if _reads_numbers_from_cin(member.exe(), Path(member.exe()).stat().st_mtime_ns):
                    return _HUGE
        return math.inf

    def send(self, line: bytes) -> None:
        self._unsent += line
        try:
            del self._unsent[: os.write(self._input, self._unsent)]
        except BlockingIOError:  # It writes a whole population before it reads the values.
            pass
        except BrokenPipeError:  # What it wrote before it ended still counts.
            self._unsent.clear()

    def lines(self, objective: Objective) -> Iterator[bytes]:
        """Yield the lines of the program's output until that ends."""
        rest = b""
        longest = 2**16 + 400 * objective.dimension
        while True:
            ready = not self._unsent and self._readable.poll(_TICK_MILLISECONDS)
            if not (ready or self._await_output(objective, rest)):
                break
            if not (chunk := os.read(self._output, 2**16)):
                break
            *whole, rest = (rest + chunk).split(b"\n")
            yield from whole
            if len(rest) > longest:
                raise ExplainedError(
                    f"The program wrote {len(rest):,} bytes without ending the line. {_FLUSH}"
                )
        # An unfinished line of a program that failed may end in the middle of a number.
        if rest.strip() and self.exit_code() == 0:
            yield rest

    def _await_output(self, objective: Objective, unfinished: bytes) -> bool:
        """Wait for output. Return False if the program has ended but a child of it holds the pipe open."""
        asleep = reading = 0
        while True:
            ended = self._process.poll() is not None
            waiting = select.poll()
            waiting.register(self._output, select.POLLIN)
            if self._unsent:
                waiting.register(self._input, select.POLLOUT)
            ready = dict(waiting.poll(0 if ended else _TICK_MILLISECONDS))
            if self._input in ready:
                self.send(b"")
            if self._output in ready or ended:
                return self._output in ready
            if objective.stopped:
                raise StopRun
            used, all_asleep = self._activity.since_last_call(self._tree.members())
            asleep = asleep + 1 if all_asleep and not used and not ready else 0
            reading = reading + 1 if asleep and self._waits_for_input() else 0
            sent = "has not ended its line" if unfinished else "has sent no point"
            if reading == _TICKS_READING:
                raise ExplainedError(f"The program waits for a value, but {sent}. {_FLUSH}")
            if asleep == _TICKS_ASLEEP:
                seconds = asleep * _TICK_MILLISECONDS / 1000
                raise ExplainedError(f"The program has slept for {seconds:g} seconds, and {sent}. {_FLUSH}")

    def _waits_for_input(self) -> bool:
        """Return whether each of its processes reads a pipe or waits for a child. This needs Linux."""
        try:
            waits = [Path(f"/proc/{member.pid}/wchan").read_text() for member in self._tree.members()]
        except OSError:
            return False
        return any("pipe_read" in wait for wait in waits) and all(
            "pipe_read" in wait or wait == "do_wait" for wait in waits
        )

    def end_input(self) -> int:
        """End its input, give it a moment to exit, and count the lines that it still writes."""
        self._pipes[0].close()
        deadline = time.monotonic() + _SECONDS_TO_EXIT
        lines = 0
        while lines < _LINES_AFTER_STOP:
            if time.monotonic() > deadline:
                print("The program did not exit at the end of its input, and was killed.", file=sys.stderr)
                break
            if self._readable.poll(10) and (chunk := os.read(self._output, 2**16)):
                lines += chunk.count(b"\n")
                continue
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.01)
                break
        return min(lines, _LINES_AFTER_STOP)

    def exit_code(self) -> int:
        """Wait for the program to exit after its output has ended, and return its exit code."""
        self._pipes[0].close()
        for _ in range(_TICKS_ASLEEP):
            with suppress(subprocess.TimeoutExpired):
                return self._process.wait(_TICK_MILLISECONDS / 1000)
        raise ExplainedError("The program closed its standard output, but did not exit.")

    def close(self) -> None:
        self._tree.kill()
        for pipe in self._pipes:
            pipe.close()
