"""Solvers written with knowledge of how the variants are made. They show how far such knowledge goes.

study compare benchmarks/evidence/tricks.py:mirrors
study compare benchmarks/evidence/tricks.py:hessians --suite landscapes   (or given_the_map)

Each finds the points that stand for the 0-1 vectors, and then runs simulated annealing on those points.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space
from scipy.optimize import minimize

import study
from study_adapters.registry import built_in

Array = np.ndarray
#: Under `rotated`, a step of this length along a rotated axis changes one entry of the 0-1 vector.
FLIP = 1 / 6
#: Every ripple of the landscapes repeats after a step of this length along a rotated axis.
PERIOD = 0.05


def anneal(
    objective: study.Objective, rng: Generator, origin: Array, steps: Array, sweeps: int = 150
) -> Array:
    """Return the best point of one annealing over origin + (a 0-1 vector) @ steps."""
    n = objective.dimension
    bits = rng.random(n) < 0.5
    x = best = (origin + bits @ steps).clip(0, 1)
    value = lowest = objective(x)
    hottest = np.median(abs(objective((x + np.where(bits, -1, 1)[:, None] * steps).clip(0, 1)) - value))
    thresholds = hottest * np.geomspace(1, 0.03, sweeps * n) * rng.exponential(size=sweeps * n)
    for i, threshold in zip(np.tile(rng.permutation(n), sweeps).tolist(), thresholds.tolist(), strict=True):
        trial = x - steps[i] if bits[i] else x + steps[i]
        if (found := objective(trial)) <= value + threshold:
            x, value, bits[i] = trial, found, not bits[i]
            if value < lowest:
                best, lowest = x, value
    return best


def mirrors(objective: study.Objective, rng: Generator) -> None:
    """Break `rotated` with function values alone.

    Where a rotated variable is 0 or 1, its axis is an eigenvector of the Hessian, and the function is
    symmetric about every whole step along it. Each round finds more axes, in the space that is still unknown.
    """
    n = objective.dimension
    origin, steps, unknown = np.full(n, 0.5), np.empty((0, n)), np.eye(n)
    while len(steps) < n:
        start = (
            origin + rng.random(len(steps)) @ steps + unknown @ rng.uniform(-FLIP, FLIP, n - len(steps)) / 2
        )
        x = descend(objective, start, unknown)
        for axis in (unknown @ np.linalg.eigh(second_differences(objective, x, unknown))[1]).T:
            offset = axis @ (x - 0.5)
            step = -np.sign(offset) * FLIP * axis
            here, before, after = objective((x + np.outer([0, 0.6, 1.4], step)).clip(0, 1))
            if abs(before - after) < 1e-3 * abs(before - here) and abs(before - here) > 1e-7 * abs(here):
                origin = origin + (offset % FLIP - FLIP) * axis
                steps = np.vstack([steps, FLIP * axis])
        unknown = null_space(steps) if len(steps) else unknown
    while True:
        descend(objective, anneal(objective, rng, origin, steps), np.eye(n), 10)


def descend(objective: study.Objective, start: Array, basis: Array, iterations: int = 100) -> Array:
    """Return a local minimiser in the space that the columns of `basis` span."""

    def point(coefficients: Array) -> Array:
        return (start + coefficients @ basis.T / 100).clip(1e-3, 1 - 1e-3)

    options = {"maxiter": iterations, "ftol": 1e-13, "gtol": 1e-8, "eps": 1e-6}
    found = minimize(
        lambda c: objective(point(c)), np.zeros(basis.shape[1]), method="L-BFGS-B", options=options
    )
    return point(found.x)


def second_differences(objective: study.Objective, x: Array, basis: Array) -> Array:
    """Return the lower triangle of the Hessian in this basis, up to a factor."""
    moves, (rows, columns) = 1e-5 * basis.T, np.tril_indices(basis.shape[1])
    singles, hessian = objective(x + moves), np.zeros((len(moves), len(moves)))
    pairs = objective(x + moves[rows] + moves[columns])
    hessian[rows, columns] = pairs - singles[rows] - singles[columns] + objective(x)
    return hessian


def hessians(objective: study.Objective, rng: Generator) -> None:
    """Break the landscapes: learn the rotated axes from Hessians, and the faces of the cube from the bowl.

    On `plateaus` the gradient is zero, so there this is only L-SRTDE.
    """
    if not objective.gradient(rng.random(objective.dimension)).any():
        return built_in("minion-lsrtde")().minimize(objective, rng)
    axes = learn_axes(objective, rng)
    low, high = (np.array([sign * face(objective, sign * axis) for axis in axes]) for sign in (-1, 1))
    origin, steps = 0.5 + low @ axes, (high - low)[:, None] * axes
    while True:
        anneal(objective, rng, origin, steps)


hessians.uses_gradient = True  # type: ignore[attr-defined]


def learn_axes(objective: study.Objective, rng: Generator) -> Array:
    """Return the rotated axes as rows. An axis along which a point is outside the cube is an eigenvector."""
    n = objective.dimension
    mixture, seen, axes = np.zeros((n, n)), np.zeros((1, n)), np.zeros((1, n))
    while len(axes) <= n:
        x = rng.uniform(0.001, 0.999, n)
        hessian = np.array([objective.gradient(x + step) for step in 1e-8 * np.eye(n)]) - objective.gradient(
            x
        )
        if abs(hessian - hessian.T).max() > 1e-4 * abs(hessian).max():  # A step has crossed a kink.
            continue
        values, vectors = np.linalg.eigh(hessian + hessian.T)
        equal = max(np.isclose(values[:, None], values, rtol=1e-5, atol=0), key=sum)
        if equal.sum() > 2:  # These axes have one curvature, so only the space that they span is known.
            mixture += rng.uniform(1, 2) * vectors[:, equal] @ vectors[:, equal].T
            values, vectors = np.linalg.eigh(mixture)
            if np.diff(values).min() > 1e-3:
                return vectors.T
        else:  # An eigenvector of two Hessians is an axis.
            repeated = abs(seen @ vectors).max(axis=0) > 1 - 1e-8
            axes = np.vstack([axes, vectors.T[repeated & (abs(axes @ vectors).max(axis=0) < 0.5)]])
            seen = np.vstack([seen, vectors.T])
    return axes[1:]


def face(objective: study.Objective, axis: Array) -> float:
    """Return where the cube ends along an axis from the middle of the box: at the vertex of the bowl."""
    far = 0.5 / abs(axis).max()
    outer, middle, inner = objective((0.5 + np.outer(far - PERIOD * np.arange(3), axis)).clip(0, 1))
    return far - PERIOD * (1 + (outer - inner) / (2 * (outer - 2 * middle + inner)))


def given_the_map(objective: Any, rng: Generator) -> None:
    """Read the map from the objective's private parts, so that only the graph problem is left to solve."""
    n = objective.dimension
    preimage: Callable[[Array], Array] = objective._problem._preimage
    origin = preimage(np.zeros(n))
    steps = np.array([preimage(corner) for corner in np.eye(n)]) - origin
    while True:
        anneal(objective, rng, origin, steps)
