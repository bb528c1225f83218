"""One evaluation by an external program, against a bare round trip of the same lines over a pipe."""

import os
import resource
import subprocess
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

import study
from study.execution.shared_progress import Recorder, SharedProgress
from study.execution.worker.objective import CountedObjective
from study.problems.graph.building import built
from study.problems.graph.problem import Problem
from study_adapters.contract import StopRun
from study_adapters.libraries.common import draw_seed
from study_adapters.outside.programs import ProgramSolver

EXAMPLE = Path(__file__).parents[1] / "adapters" / "examples" / "climber.c"
GRAPHS = ("g10-1", "1dc64", "1dc256")
POINTS = 10_000
ROUNDS = 5


def bare(program: str, values: list[bytes]) -> None:
    """Read each line and send the answer, which is ready: nothing is parsed, evaluated or counted."""
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        to_program, read = process.stdin.fileno(), process.stdout.readline
        for line in values:
            os.write(to_program, line)
            read()
        process.stdin.close()


def ours(program: str, problem: Problem) -> None:
    objective = CountedObjective(built(problem), Recorder(SharedProgress(), problem.dimension), POINTS, 0)
    with suppress(StopRun):
        ProgramSolver((program,), ".").minimize(objective, np.random.default_rng(0))
    assert objective.evaluations == POINTS


def conversation(program: str, problem: Problem) -> list[bytes]:
    """What the program reads in a run. The same answers make it write the same points."""
    lines = [b"%d %d %d\n" % (problem.dimension, POINTS, draw_seed(np.random.default_rng(0)))]
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        while len(lines) < POINTS:
            os.write(process.stdin.fileno(), lines[-1])
            lines.append(b"%r\n" % -float(problem(np.array(process.stdout.readline().split(), float))))
        process.stdin.close()
    return lines


def clocks() -> np.ndarray:
    """Seconds on the wall, and of processor time for both processes, which other load disturbs less."""
    program = resource.getrusage(resource.RUSAGE_CHILDREN)
    return np.array([time.perf_counter(), time.process_time() + program.ru_utime + program.ru_stime])


def main() -> None:
    print(f"µs an evaluation with {EXAMPLE.name}, the function's own time included")
    print(f"{'':>4}{'elapsed':>22}{'processor':>22}\n{'n':>4}" + f"{'bare':>8}{'ours':>7}{'ratio':>7}" * 2)
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/climber"
        subprocess.run(["cc", "-O2", "-o", program, EXAMPLE], check=True)
        for graph in GRAPHS:
            problem = study.problem(graph, "mis-quadratic")
            actions = partial(bare, program, conversation(program, problem)), partial(ours, program, problem)
            best = np.full((2, 2), np.inf)
            for _ in range(ROUNDS):
                for index, action in enumerate(actions):
                    start = clocks()
                    action()
                    best[index] = np.minimum(best[index], 1e6 * (clocks() - start) / POINTS)
            columns = (f"{pipe:>8.1f}{whole:>7.1f}{whole / pipe:>7.2f}" for pipe, whole in best.T)
            print(f"{problem.dimension:>4}{''.join(columns)}")


if __name__ == "__main__":
    main()
