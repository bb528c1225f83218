"""The time of a race against the time of a campaign with the same runs, both without a report."""

import json
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

import study
from benchmarks.startup import seconds

#: These two are close, so the race goes on to its limit.
SOLVERS = ["minion-jso", "minion-lshade"]


def campaign_of(folder: str) -> str:
    """Return a campaign with the runs of a race, which pairs each graph with its own task and landscapes."""
    graphs = study.load(folder).runs["instance"].unique().tolist()
    return f"""
import study
from study.problems.graph.instances.rounds import slot_named

instances = [slot_named(name).instance() for name in {json.dumps(graphs)}]
study.run("landscapes-1", {folder + "-campaign"!r}, instances=instances, solvers={SOLVERS}, progress=False)
"""


def main(repeats: int = 3) -> None:
    times = []
    with TemporaryDirectory() as scratch:
        for k in range(repeats):
            folder = str(Path(scratch, str(k)))
            race = seconds(
                "-m", "study", "race", *SOLVERS, "--max-rounds", "1", "--out", folder, "--no-report"
            )
            times.append((race, seconds("-c", campaign_of(folder))))
        raced, planned = (len(study.load(each).runs) for each in (folder, f"{folder}-campaign"))
    race, ratio = statistics.median(each for each, _ in times), statistics.median(a / b for a, b in times)
    print(f"A race of {raced} runs: {race:.1f} s, {ratio:.2f} × a campaign of the same {planned} runs")


if __name__ == "__main__":
    main()
