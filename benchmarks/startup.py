"""How soon the light commands answer."""

import statistics
import subprocess
import sys
import time

COMMANDS = ["--help", "list solvers", "list formulations", "list instances", "list campaigns"]


def median_seconds(*arguments: str) -> float:
    rounds = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
        rounds.append(time.perf_counter() - start)
    return statistics.median(rounds)


def main() -> None:
    numpy = median_seconds("-c", "import numpy")
    print(f"{'python -c import numpy':<26}{numpy:.2f} s")
    for command in COMMANDS:
        seconds = median_seconds("-m", "study", *command.split())
        print(f"study {command:<20}{seconds:.2f} s{seconds / numpy:>6.1f} × that")


if __name__ == "__main__":
    main()
