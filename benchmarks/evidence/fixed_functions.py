"""Measure the false claims of the tests where every round repeats the same functions.

All solvers of a simulated comparison have the same expected result over the whole set of functions. Their
runs go through the functions that a report and a race use.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.evidence.races import RULES, simulated
from study_reports.statistics.paired import holm, mean_test, one_pair
from study_reports.statistics.ranks import ranks
from study_reports.statistics.sample import Sample
from study_reports.statistics.significance import LEVEL

#: Returns the errors of a comparison of this shape: rounds by functions by solvers.
Errors = Callable[[Generator, tuple[int, int, int]], NDArray[np.float64]]


def spread_out(rng: Generator, shape: tuple[int, int, int]) -> NDArray[np.float64]:
    return rng.lognormal(0, 5, shape)


def often_solved(rng: Generator, shape: tuple[int, int, int]) -> NDArray[np.float64]:
    """Most runs succeed, and the others end in one of two local minima."""
    return rng.choice([0.0, 100, 300], shape, p=[0.8, 0.15, 0.05])


def first_is_deterministic(rng: Generator, shape: tuple[int, int, int]) -> NDArray[np.float64]:
    """The first solver always ends at the median of the others, so it wins half of its comparisons."""
    errors = spread_out(rng, shape)
    errors[..., 0] = 1.0
    return errors


def suited_to_half(rng: Generator, shape: tuple[int, int, int]) -> NDArray[np.float64]:
    """The first solver is far better on every other function, and as much worse on the rest."""
    errors = spread_out(rng, shape)
    errors[..., 0] *= np.exp(np.where(np.arange(shape[1]) % 2, 4, -4))
    return errors


SCENARIOS: dict[str, tuple[Errors, tuple[int, int, int]]] = {
    "1 function, 10 rounds, 2 solvers": (spread_out, (10, 1, 2)),
    "1 function, 10 rounds, 15 solvers": (spread_out, (10, 1, 15)),
    "1 function, 10 rounds, mostly solved": (often_solved, (10, 1, 2)),
    "1 function, 10 rounds, one solver deterministic": (first_is_deterministic, (10, 1, 2)),
    "1 function, 50 rounds, 2 solvers": (spread_out, (50, 1, 2)),
    "24 functions, 15 rounds, 15 solvers": (spread_out, (15, 24, 15)),
    "29 functions, 51 rounds, mostly solved": (often_solved, (51, 29, 5)),
    "12 functions, 30 rounds, each suits half": (suited_to_half, (30, 12, 2)),
}


def false_claims(errors: Errors, shape: tuple[int, int, int], comparisons: int) -> dict[str, float]:
    """Return for each measure how often the first solver is said to differ from any other."""
    rng = np.random.default_rng(0)
    rounds, functions, solvers = shape
    blocks = np.arange(rounds * functions)
    claims: dict[str, list[bool]] = {"rank": [], "success": []}
    for _ in range(comparisons):
        drawn = errors(rng, shape).reshape(-1, solvers)
        for measure, values in (("rank", ranks(np.log1p(drawn / 1e-8))), ("success", drawn == 0)):
            names = list(map(str, range(solvers)))
            sample = Sample(names, 1.0 * values[..., None], blocks, np.ones(len(blocks)), blocks % functions)
            p = np.array([one_pair(sample, mean_test, (0, rival))[1] for rival in range(1, solvers)])
            claims[measure].append(holm(p).min() < LEVEL)
    return {measure: float(np.mean(found)) for measure, found in claims.items()}


def false_decisions(errors: Errors, races: int) -> float:
    """Return how often a race of two solvers names a winner. Each function of a batch is a block."""
    rng = np.random.default_rng(0)
    blocks = np.arange(RULES.batch)
    ended = [simulated(lambda rng: errors(rng, (1, RULES.batch, 2))[0].T, rng, blocks) for _ in range(races)]
    return float(np.mean([referee.winner is not None for referee in ended]))


if __name__ == "__main__":
    print("Of 2,000 comparisons, the share that claims a difference:")
    for name, (model, size) in SCENARIOS.items():
        print(f"{name:<50}", false_claims(model, size, 2000), flush=True)
    print("Of 200 races, the share that names a winner:")
    for model in (spread_out, often_solved, first_is_deterministic, suited_to_half):
        print(f"{model.__name__:<50}", false_decisions(model, 200), flush=True)
