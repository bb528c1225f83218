"""Three differential evolutions in NumPy, for control experiments that minionpy's options do not allow."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import study

Array = NDArray[np.float64]


def repaired(trial: Array, parent: Array, rule: str, rng: Generator) -> Array:
    """Return the trial with every variable inside the unit box."""
    bound = trial.clip(0, 1)
    if rule == "redraw":
        inside = rng.random(trial.shape)
    elif rule == "midpoint":
        inside = (parent + bound) / 2
    else:  # minionpy's "reflect-random": uniform between the bound and the mirror image of the trial.
        inside = (bound + (bound - trial) * rng.random(trial.shape)).clip(0, 1)
    return np.where(trial == bound, trial, inside)


def crossover_mask(rates: Array, dimension: int, rng: Generator) -> NDArray[np.bool_]:
    """Return, for each trial, the variables that it takes from the mutant. There is always at least one."""
    mask = rng.random((len(rates), dimension)) < rates[:, None]
    mask[np.arange(len(rates)), rng.integers(dimension, size=len(rates))] = True
    return mask


def other_than(taken: list[NDArray[np.int64]], count: int, rng: Generator) -> NDArray[np.int64]:
    """Return a uniform index below `count` for each trial, different from that trial's `taken` indices."""
    index = rng.integers(count, size=len(taken[0]))
    while (clash := np.any([index == each for each in taken], axis=0)).any():
        index[clash] = rng.integers(count, size=clash.sum())
    return index


def lehmer_mean(values: Array, weights: Array) -> float:
    return float(weights @ values**2 / total) if (total := weights @ values) else 0.0


def shrunk_size(first: int, objective: study.Objective) -> int:
    return round(first + (4 - first) * objective.evaluations / objective.budget)


def lshade(objective: study.Objective, rng: Generator, rule: str) -> None:
    """L-SHADE (Tanabe and Fukunaga, 2014)."""
    n, first = objective.dimension, 18 * objective.dimension
    points, archive = rng.random((first, n)), np.empty((0, n))
    values, memory_f, memory_cr, slot = objective(points), np.full(6, 0.5), np.full(6, 0.5), 0
    while True:
        kept = np.argsort(values)[: (size := shrunk_size(first, objective))]
        points, values, archive = points[kept], values[kept], rng.permutation(archive)[: round(2.6 * size)]
        drawn, f = rng.integers(6, size=size), np.zeros(size)
        cr = np.where(memory_cr[drawn] > 0, rng.normal(memory_cr[drawn], 0.1).clip(0, 1), 0)
        while (low := f <= 0).any():
            f[low] = np.minimum(memory_f[drawn[low]] + 0.1 * rng.standard_cauchy(low.sum()), 1)
        best, pool = rng.integers(max(2, round(0.11 * size)), size=size), np.vstack([points, archive])
        r1 = other_than([np.arange(size)], size, rng)
        r2 = other_than([np.arange(size), r1], len(pool), rng)
        mutants = points + f[:, None] * (points[best] - points + points[r1] - pool[r2])
        trials = repaired(np.where(crossover_mask(cr, n, rng), mutants, points), points, rule, rng)
        new = objective(trials)
        if (better := new < values).any():
            gains, archive = (values - new)[better], np.vstack([archive, points[better]])
            memory_f[slot] = lehmer_mean(f[better], gains)
            memory_cr[slot] = memory_cr[slot] and lehmer_mean(cr[better], gains)  # A zero is final.
            slot = (slot + 1) % 6
        points, values = np.where((new <= values)[:, None], trials, points), np.minimum(new, values)


def overwritten(archive: Array, parents: Array, size: int, rng: Generator) -> Array:
    """Return the archive with the parents added. Once it is full, each takes the place of a random member."""
    fitting, rest = np.split(rng.permutation(parents), [size - len(archive)])
    archive = np.vstack([archive, fitting])
    archive[rng.integers(size, size=len(rest))] = rest
    return archive


def jso(objective: study.Objective, rng: Generator, rule: str, like_minionpy: bool = False) -> None:
    """jSO (Brest, Maučec and Bošković, 2017), as its authors' program runs it.

    minionpy differs in two details. A full archive may drop a new member as well as an old one, and a point
    may be pulled towards itself in the first half of the run.
    """
    n = objective.dimension
    first = round(25 * np.log(n) * np.sqrt(n))
    points, archive, slot = rng.random((first, n)), np.empty((0, n)), 0
    values, memory = objective(points), np.array([[0.3, 0.8]] * 5)
    while True:
        size = shrunk_size(first, objective)
        spent = objective.evaluations / objective.budget
        kept = np.argsort(values)[:size]
        points, values, archive = points[kept], values[kept], rng.permutation(archive)[:size]

        memory[-1] = 0.9
        mean_f, mean_cr = memory[rng.integers(5, size=size)].T
        cr = np.where(mean_cr < 0, 0, rng.normal(mean_cr, 0.1))
        cr = cr.clip(0.7 if spent < 0.25 else 0.6 if spent < 0.5 else 0, 1)
        f = np.zeros(size)
        while (low := f <= 0).any():
            f[low] = np.minimum(mean_f[low] + 0.1 * rng.standard_cauchy(low.sum()), 0.7 if spent < 0.6 else 1)

        own, pool = np.arange(size), np.vstack([points, archive])
        leaders = max(2, round(0.25 * (1 - spent / 2) * size))
        avoids_itself = spent < 0.5 and not like_minionpy
        best = other_than([own], leaders, rng) if avoids_itself else rng.integers(leaders, size=size)
        r1 = other_than([own], size, rng)
        r2 = other_than([own, r1], len(pool), rng)
        pull = 0.7 if spent < 0.2 else 0.8 if spent < 0.4 else 1.2
        mutants = points + f[:, None] * (pull * (points[best] - points) + points[r1] - pool[r2])
        trials = repaired(np.where(crossover_mask(cr, n, rng), mutants, points), points, rule, rng)

        new = objective(trials)
        if (better := new < values).any():
            gains, beaten = (values - new)[better], points[better]
            archive = (
                np.vstack([archive, beaten]) if like_minionpy else overwritten(archive, beaten, size, rng)
            )
            # If only rates of 0 succeed, the slot turns negative, and then gives the rate 0.
            learned = lehmer_mean(f[better], gains), lehmer_mean(cr[better], gains) or -1
            memory[slot], slot = (memory[slot] + learned) / 2, (slot + 1) % 5
        points, values = np.where((new <= values)[:, None], trials, points), np.minimum(new, values)


def lsrtde(objective: study.Objective, rng: Generator, rule: str) -> None:
    """L-SRTDE (Stanovov and Semenkin, 2024). As in its authors' code, a success takes effect at once."""
    n, first = objective.dimension, 20 * objective.dimension
    top = rng.random((first, n))  # The best points so far. `newest` holds the latest successes.
    top_values = objective(top)
    newest, values = top[np.argsort(top_values)], np.sort(top_values)
    memory, slot, oldest, rate = np.ones(5), 0, 0, 0.5
    while True:
        size = len(newest)
        kept = np.argsort(top_values)[:size]
        top, top_values = top[kept], top_values[kept]
        weights = np.exp(-3 * np.arange(size) / size)
        parents = rng.integers(size, size=size)
        best = rng.integers(max(2, int(0.7 * size * np.exp(-7 * rate))), size=size)
        r1 = np.argsort(values)[rng.choice(size, size, p=weights / weights.sum())]
        r2 = other_than([best, r1], size, rng)
        f = rng.normal(0.4 + 0.25 * np.tanh(5 * rate), 0.02, size)
        masks = crossover_mask(rng.normal(rng.choice(memory, size), 0.05), n, rng)
        successes = []
        for i, parent in enumerate(parents):
            x = newest[parent]
            mutant = x + f[i] * (top[best[i]] - x + newest[r1[i]] - top[r2[i]])
            trial = repaired(np.where(masks[i], mutant, x), x, rule, rng)
            if (value := objective(trial)) <= values[parent]:
                successes.append((trial, value, masks[i].mean(), values[parent] - value))
                newest[oldest % size], values[oldest % size], oldest = trial, value, (oldest + 1) % size
        rate = len(successes) / size
        if successes:
            trials, new, cr, gains = map(np.array, zip(*successes, strict=True))
            top, top_values = np.vstack([top, trials]), np.append(top_values, new)
            memory[slot], slot = (memory[slot] + (lehmer_mean(cr, gains) or 1)) / 2, (slot + 1) % 5
        kept = np.sort(np.argsort(values)[: shrunk_size(first, objective)])
        newest, values = newest[kept], values[kept]
