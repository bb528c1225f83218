"""A variant of a function f: x ↦ f(y) − ripple(y), where each x_i is mapped onto one y_j in [0, 1].

A variable is folded (`interior`), warped, reflected and assigned to its vertex, in this order. All of it
is rational arithmetic: sines and powers differ in the last bit from machine to machine.
"""

import numpy as np

from study.formulations.compiled import MATRIX, OUT_MATRIX, OUT_VECTOR, VECTOR, inner, kernel
from study.formulations.draws import Draws
from study.formulations.formula import Function, Members, Vector

# The columns of the table of parameters, which has a row for each variable.
_VERTEX, _MIRRORED, _ODDS, _LOW, _HIGH, _LEFT, _RIGHT, _INVERTED, _WAVES, _PHASE, _DEPTH = range(11)


def apply(function: Function, draws: Draws, depth: float, phase: Vector) -> Function:
    """The variant of `function`. Ripples are `depth` deep in each variable, and vanish at y = `phase`."""
    n = len(draws.vertex)
    fold = np.zeros((4, n)) if draws.fold is None else draws.fold
    columns = [draws.vertex, draws.mirrored, draws.odds, *fold, draws.inverted, draws.waves]
    table = np.ascontiguousarray(np.column_stack([*columns, phase[draws.vertex], np.full(n, depth)]))
    map_point, map_points, plain_value, empty = _map_point.call, _map_points.call, function.value, np.empty

    def value(x: Vector) -> float:
        y = empty(n)
        ripple = map_point(table, x, y)
        return plain_value(y) - ripple

    def values(points: Vector) -> Vector:
        images, ripples = empty((len(points), n)), empty(len(points))
        map_points(table, points, images, ripples)
        return function.values(images) - ripples

    def image(x: Vector) -> Vector:
        y = empty(n)
        map_point(table, x, y)
        return y

    def gradient(x: Vector) -> Vector:
        y, out = image(x), empty(n)
        _pull_back.call(table, x, y, function.gradient(y), out)
        return out

    def decode(x: Vector) -> Members:
        return function.decode(image(x))

    return Function(value, values, gradient, decode)


def preimage(draws: Draws, y: Vector) -> Vector:
    """A point that the variant maps to y. Zeros and ones are hit exactly."""
    x = y[draws.vertex]
    x = np.where(draws.mirrored, 1.0 - x, x)
    x = draws.odds * x / (draws.odds * x + (1.0 - x))
    if draws.fold is None:
        return x
    height = np.where(draws.inverted, 1.0 - x, x)
    along = np.where(height % 1.0 == 0.0, height, 0.5 - np.sin(np.arcsin(1.0 - 2.0 * height) / 3.0))
    return (1.0 - along) * draws.fold[0] + along * draws.fold[1]


@inner
def _map_variable(table: Vector, i: int, x: float) -> tuple[float, float]:
    """The image of variable i, and its derivative."""
    slope = 1.0
    low, high = table[i, _LOW], table[i, _HIGH]
    if high > 0.0:
        if x < low:
            t = (low - x) / low
            x, slope = table[i, _LEFT] * t * t, -2.0 * table[i, _LEFT] * t / low
        elif x > high:
            t = (x - high) / (1.0 - high)
            x, slope = 1.0 - (1.0 - table[i, _RIGHT]) * t * t, -2.0 * (1.0 - table[i, _RIGHT]) * t
            slope /= 1.0 - high
        else:
            t = (x - low) / (high - low)
            x, slope = min(t * t * (3.0 - 2.0 * t), 1.0), 6.0 * t * (1.0 - t) / (high - low)
        if table[i, _INVERTED]:
            x, slope = 1.0 - x, -slope
    if table[i, _ODDS] != 1.0:
        whole = x + table[i, _ODDS] * (1.0 - x)
        x, slope = x / whole, slope * table[i, _ODDS] / (whole * whole)
    if table[i, _MIRRORED]:
        x, slope = 1.0 - x, -slope
    return x, slope


@inner
def _ripple(table: Vector, i: int, y: float) -> tuple[float, float]:
    """How far the ripple of variable i lowers the value, and the derivative of that."""
    u = table[i, _WAVES] * (y - table[i, _PHASE])
    u -= np.floor(u)
    arch, depth = 4.0 * u * (1.0 - u), table[i, _DEPTH]
    return depth * arch * arch, depth * 8.0 * arch * (1.0 - 2.0 * u) * table[i, _WAVES]


@inner
def _map(table: Vector, x: Vector, y: Vector) -> float:
    inside = x.size == len(table)
    for i in range(x.size):
        inside &= (x[i] >= 0.0) & (x[i] <= 1.0)
    if not inside:
        for i in range(y.size):
            y[i] = np.nan
        return np.nan
    ripple = 0.0
    for i in range(x.size):
        image = _map_variable(table, i, x[i])[0]
        y[np.int64(table[i, _VERTEX])] = image
        if table[i, _WAVES]:
            ripple += _ripple(table, i, image)[0]
    return ripple


@kernel(MATRIX, VECTOR, OUT_VECTOR)
def _map_point(table: Vector, x: Vector, y: Vector) -> float:
    """Write the image of x to y, and return the ripple there. Outside the box both are NaN."""
    return _map(table, x, y)


@kernel(MATRIX, MATRIX, OUT_MATRIX, OUT_VECTOR)
def _map_points(table: Vector, points: Vector, images: Vector, ripples: Vector) -> None:
    for row in range(len(points)):
        ripples[row] = _map(table, points[row], images[row])


@kernel(MATRIX, VECTOR, VECTOR, VECTOR, OUT_VECTOR)
def _pull_back(table: Vector, x: Vector, y: Vector, plain_gradient: Vector, out: Vector) -> None:
    """The chain rule: from the plain function's gradient at y to the variant's at x."""
    for i in range(x.size):
        j = np.int64(table[i, _VERTEX])
        out[i] = (plain_gradient[j] - _ripple(table, i, y[j])[1]) * _map_variable(table, i, x[i])[1]
