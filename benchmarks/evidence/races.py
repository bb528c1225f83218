"""The calibration of races: `python -m benchmarks.evidence.races [simulated|real]`.

Simulated races go through the product's referee with the default rules. Real races set a solver against
itself with other random numbers.
"""

import sys
from collections import Counter
from collections.abc import Callable
from tempfile import TemporaryDirectory

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.stats import norm

import study
from study.races.rules import checked_rules
from study_reports.race.games import Plays
from study_reports.race.referee import Referee

RULES = checked_rules(None, None, "3000 * n", "wins", 0.05, 20, 0)
GRAPHS = np.arange(RULES.batch) // 3
#: Returns the gaps of a batch, with a row for each solver.
Gaps = Callable[[Generator], NDArray[np.float64]]


def gaps(leads: list[float], correlation: float = 0.0, uneven: float = 0.0) -> Gaps:
    """Return a model in which each solver wins the share `lead` of its games against a solver with 0.5.

    `correlation` is that of a solver's results on one graph. With `uneven`, the first solver is that much
    stronger on every other graph of a batch, and weaker on the rest.
    """
    shares = np.repeat(np.array(leads)[:, np.newaxis], RULES.batch, axis=1)
    shares[0] += np.where(GRAPHS % 2, uneven, -uneven)
    means = 100 - np.sqrt(2) * norm.ppf(shares)

    def draw(rng: Generator) -> NDArray[np.float64]:
        shared = rng.normal(size=(len(leads), GRAPHS[-1] + 1))[:, GRAPHS]
        return means + np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * rng.normal(size=means.shape)

    return draw


def cycle(lead: float) -> Gaps:
    """Return a model of three solvers, in which each wins the share `lead` of its games against the next."""

    def draw(rng: Generator) -> NDArray[np.float64]:
        # In a rotated order each solver beats the next in two games of three. A random order is even.
        rotated = (np.arange(3.0)[:, np.newaxis] + rng.integers(3, size=RULES.batch)) % 3
        return np.where(rng.random(RULES.batch) < 6 * (lead - 0.5), rotated, rng.random(rotated.shape))

    return draw


def simulated(model: Gaps, rng: Generator, graphs: NDArray[np.int64] = GRAPHS) -> Referee:
    """Return the referee of a finished race in which no solver ever reaches the optimum."""
    referee = Referee(list(map(str, range(len(model(rng))))), RULES)
    while not referee.finished:
        gap = model(rng)[referee.survivors]
        never = np.zeros(gap.shape, bool)
        referee.add(Plays(never, never, gap, gap, gap, np.zeros(gap.shape)), graphs.tolist())
    return referee


def simulations(races: int = 2000) -> None:
    rng = np.random.default_rng(0)
    equal = {
        "independent games": gaps([0.5, 0.5]),
        "one result for all games on a graph": gaps([0.5, 0.5], correlation=1),
        "correlation 0.5, scores of 20% and 80% by landscape": gaps([0.5, 0.5], 0.5, 0.3),
    }
    for name, model in equal.items():
        decisions = Counter(simulated(model, rng).standing(0, 1).decision for _ in range(races))
        print(f"Equal solvers, {name}: {dict(decisions)}", flush=True)
    fields = [simulated(gaps([0.5] * 20, 0.5), rng) for _ in range(races // 4)]
    print(f"20 equal solvers: any is beaten in {np.mean([bool(each.beaten_by) for each in fields]):.1%}")
    for lead in (0.55, 0.65):
        cycles = [simulated(cycle(lead), rng) for _ in range(races // 4)]
        winners = np.mean([each.winner is not None for each in cycles])
        found = np.mean([bool(each.cycle) for each in cycles])
        print(f"A cycle with scores of {lead:.0%}: found in {found:.0%}, a winner in {winners:.1%}")
    for lead in (0.55, 0.6, 0.7):
        for correlation in (0.0, 0.5):
            ended = [simulated(gaps([lead, 0.5], correlation), rng) for _ in range(races // 10)]
            median, most = np.quantile([each.batches * RULES.batch for each in ended], [0.5, 0.9])
            found = np.mean([each.winner == 0 for each in ended])
            needed = f"the median race needs {median:.0f} functions, and 90% need at most {most:.0f}"
            print(f"Score {lead:.0%}, correlation {correlation}: better in {found:.0%}; {needed}", flush=True)


def climber(objective: study.Objective, rng: Generator, stream: int = 0) -> None:
    """A fast evolution strategy. `stream` changes only its random numbers."""
    rng = rng.spawn(2)[stream]  # All settings of a solver get the same generator.
    mean, step = np.full(objective.dimension, 0.5), 0.1
    while True:
        points = np.clip(mean + step * rng.normal(size=(40, objective.dimension)), 0, 1)
        mean, step = points[np.argsort(objective(points))[:10]].mean(axis=0), 0.85 * step


def real(races: int = 20) -> None:
    solvers = {"use": climber, "sweep": {"stream": [0, 1]}}
    with TemporaryDirectory() as scratch:
        for seed in range(races):
            results = study.race(
                solvers, dimension=10, budget=2000, seed=seed, out=f"{scratch}/{seed}", progress=False
            )
            print(seed, *results.table("race").iloc[0][["functions", "score", "decision"]], flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or ["simulated", "real"]:
        {"simulated": simulations, "real": real}[part]()
