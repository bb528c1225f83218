"""Time and peak memory of `study report` on real stores, against the number of runs and the imports."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

SEEDS = (6, 54)
SOLVERS = 16
CAMPAIGN = """
instances = ["paper"]
formulations = ["mis-ratio", "mis-product", "mis-quadratic", "mis-fractional", "maxcut"]
solvers = [{solvers}]
budget = 500
seeds = {seeds}
"""
COUNT = "import study, sys; found = study.load(sys.argv[1]); print(len(found.runs), len(found.traces))"


def measure(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak bytes of one command."""
    start = time.perf_counter()
    command = subprocess.Popen(
        [sys.executable, "-m", "study", *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(command.pid, 0)
    if status:
        sys.exit(f"study {arguments[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def against_imports(title: str, *command: str) -> None:
    """Time the report on this command's results, in turn with the imports."""
    imports, reports = [], []
    with TemporaryDirectory() as out:
        measure(*command, "--out", out, "--no-report")
        for _ in range(5):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", "import numpy, scipy.stats, pandas, seaborn"], check=True)
            imports.append(time.perf_counter() - start)
            reports.append(measure("report", out)[0])
    least, whole = statistics.median(imports), statistics.median(reports)
    print(
        f"Report of {title}: {whole:.1f} s, {whole / least:.2f} × importing NumPy, SciPy, pandas and seaborn"
    )


def main() -> None:
    against_imports("quick", "run", "quick")
    against_imports("a default comparison", "compare", "mine=centre-sampling")
    # Small populations of the cheapest real solver: they improve often, which makes long traces.
    solvers = ", ".join(
        f'{{ use = "nlopt-esch", label = "ESCH {size}", options.population = {size} }}'
        for size in range(2, 2 + SOLVERS)
    )
    with TemporaryDirectory() as scratch:
        campaign, out = Path(scratch, "large.toml"), Path(scratch, "out")
        for seeds in SEEDS:
            campaign.write_text(CAMPAIGN.format(solvers=solvers, seeds=seeds))
            measure("run", campaign, "--out", out, "--no-report")
            runs, improvements = map(int, subprocess.check_output([sys.executable, "-c", COUNT, out]).split())
            seconds, peak = measure("report", out, "--out", Path(scratch, "report"))
            print(
                f"{runs:,} runs, {improvements:,} improvements: {seconds:.1f} s, {peak / 1e6:,.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
