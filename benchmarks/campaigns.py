"""What a campaign adds to its solvers' time: parallel speed-up, dispatch, resumption and memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from study.campaign.file import read_campaign
from study.campaign.options import RunOptions
from study.campaign.planning import make_plan
from study.campaign.runner import execute
from study.campaign.schedule import FixedSchedule

BOX_FORMULATIONS = ["mis-ratio", "mis-product", "mis-quadratic", "mis-fractional", "maxcut"]
LONG = {
    "instances": ["paper"],
    "formulations": BOX_FORMULATIONS,
    "solvers": ["nlopt-esch"],
    "seeds": 1,
}
TRIVIAL = {
    "instances": ["g10-1"],
    "formulations": ["mis-quadratic"],
    "solvers": ["random-search"],
    "budget": 1,
}
LONG_TRACES = """
from dataclasses import dataclass
from pathlib import Path
import numpy as np
import study
from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.campaign.options import RunOptions
from study.campaign.schedule import FixedSchedule
from study.campaign.runner import execute

@dataclass(frozen=True)
class Climb(study.Solver):
    def minimize(self, objective, rng):
        objective(np.sort(rng.random(objective.budget))[:, None] * np.eye(objective.dimension)[0])

keys = dict(instances="g10-1", formulations="mis-quadratic", solvers=[Climb()], budget=10_000, seeds={seeds})
execute(FixedSchedule(make_plan(read_campaign(keys))), Path({folder!r}), RunOptions(jobs=2, progress=False))
print(dict(line.split(":") for line in open("/proc/self/status"))["VmHWM"].split()[0])
"""


def wall_seconds(keys: dict[str, Any], folder: Path, jobs: int) -> float:
    """Planning, starting workers, running and storing."""
    start = time.perf_counter()
    execute(FixedSchedule(make_plan(read_campaign(keys))), folder, RunOptions(jobs=jobs, progress=False))
    return time.perf_counter() - start


def speed_up(scratch: Path) -> None:
    one, two = (wall_seconds(LONG, scratch / f"jobs{jobs}", jobs) for jobs in (1, 2))
    print(f"A long campaign: one worker {one:.1f} s, two workers {two:.1f} s, ratio {one / two:.2f}")


def dispatch(scratch: Path, runs: int = 20_000) -> None:
    keys = {**TRIVIAL, "seeds": runs}
    whole = wall_seconds(keys, scratch / "many", 1)
    print(f"{runs:,} runs of one evaluation on one worker: {whole:.1f} s, {1e3 * whole / runs:.2f} ms a run")
    print(f"Planning and resuming them: {wall_seconds(keys, scratch / 'many', 1):.1f} s")


def coordinator_memory(scratch: Path) -> None:
    for seeds in (200, 2000):
        folder = scratch / f"traces{seeds}"
        script = LONG_TRACES.format(seeds=seeds, folder=str(folder))
        peak = int(subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE).stdout)
        size = (folder / "results.sqlite").stat().st_size
        print(
            f"A store of {size / 1e6:.0f} MB, nearly all traces: the coordinator peaks at {peak / 1e3:.0f} MB"
        )


def main() -> None:
    print(f"{os.cpu_count()} cores, {psutil.cpu_percent(1):.0f}% busy before the start")
    with tempfile.TemporaryDirectory() as scratch:
        wall_seconds({**TRIVIAL, "seeds": 1}, Path(scratch, "warm-up"), 1)
        for benchmark in (speed_up, dispatch, coordinator_memory):
            benchmark(Path(scratch))


if __name__ == "__main__":
    main()
