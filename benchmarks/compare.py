"""What `study compare` adds to its report, for a solver as cheap as random search, and what rounds add."""

import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

import study
from benchmarks.startup import seconds
from study.suites.suite import SUITES

_STORED_ROUNDS = SUITES["landscapes"].stored_rounds or 1
_CHEAP = "centre-sampling"

SOLVER = """
def solve(objective, rng):
    while True:
        objective(rng.random(objective.dimension))
"""


def main() -> None:
    with TemporaryDirectory() as scratch:
        Path(scratch, "mine.py").write_text(SOLVER)
        command = ["-m", "study", "compare", f"{scratch}/mine.py:solve", "--suite", "core", "--out"]
        rounds = [
            (
                seconds(*command, f"{scratch}/quick-{k}", "--quick"),
                seconds(*command, f"{scratch}/{k}"),
                seconds("-m", "study", "report", f"{scratch}/{k}"),
            )
            for k in range(3)
        ]
        reports = {count: _report_seconds(scratch, count) for count in (1, _STORED_ROUNDS)}
        default = seconds(*command[:4], "--out", f"{scratch}/default")
        idle = [*command[:3], f"mine={_CHEAP}", "--rounds", _STORED_ROUNDS, "--no-report"]
        again = statistics.median(
            seconds(*idle, "--out", f"{scratch}/rounds-{_STORED_ROUNDS}") for _ in range(3)
        )
    quick, whole, report = map(statistics.median, zip(*rounds, strict=True))
    print(f"On core: {whole:.1f} s, {whole / report:.2f} × its report alone; --quick: {quick:.1f} s")
    print(f"With the defaults: {default:.1f} s")
    print(f"{_STORED_ROUNDS} rounds with nothing to do and no report: {again:.1f} s")
    one, many = reports.values()
    print(f"The report of {_STORED_ROUNDS} rounds: {many:.1f} s, {many / one:.2f} × that of one round")


def _report_seconds(scratch: str, rounds: int) -> float:
    """Return the time of the report on this many rounds of `landscapes`."""
    folder, solver = f"{scratch}/rounds-{rounds}", {"use": _CHEAP, "label": "mine"}
    study.compare(solver, suite="landscapes", rounds=rounds, out=folder, progress=False)
    return statistics.median(seconds("-m", "study", "report", folder) for _ in range(3))


if __name__ == "__main__":
    main()
