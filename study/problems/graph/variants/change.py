"""The base class of a change, which turns a function f into x ↦ f(y(x)) − penalty(x).

The map y takes the unit box into itself, and the penalty is never negative, so no value exceeds the maximum
of f. Stored runs are verified by drawing the parameters again, so a released change must never be altered.
Its random bits come from SHAKE-256, and pass only through arithmetic that IEEE 754 defines exactly. Sines
and powers are not used, because their last bit differs between machines.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from study.problems.compilation import (
    Kernel,
    Matrix,
    Output,
    OutputMatrix,
    Rows,
    Vector,
    filled_in,
    inner,
)
from study.problems.graph.formulations.base import Function
from study.problems.graph.variants.constraints import mapped_constraints

#: In the two templates below, the change's own map.
_part: Any = None


@dataclass(frozen=True)
class Draw:
    """What a change is given to draw its parameters."""

    dimension: int
    #: The graph's fingerprint and the seed.
    key: str
    #: The number in parentheses after `rippled`.
    strength: float
    #: For a change with `uses_optimum`: the size of the optimum, and a point at which the penalty must be 0.
    scale: float
    spared: Vector

    def uniform(self, purpose: str, count: int | None = None) -> Vector:
        """Return random numbers from [0, 1), by default one for each variable. Each purpose has its own."""
        size = 8 * (self.dimension if count is None else count)
        stream = hashlib.shake_256(f"{self.key}:{purpose}".encode()).digest(size)
        return (np.frombuffer(stream, "<u8") >> np.uint64(11)) * 2.0**-53

    def permutation(self, purpose: str, count: int | None = None) -> Rows:
        """Return a random permutation, by default of the variables."""
        return np.argsort(self.uniform(purpose, count), kind="stable").astype(np.uint32)


class Kernels:
    """The compiled code of a change. Both functions are given only points of the box, and make no arrays.

    `forward(indices, numbers, x, y)` writes y(x) to `y` and returns the penalty.
    `backward(indices, numbers, x, slopes, penalised, out)` applies the chain rule to the gradient `slopes`
    at y(x). It subtracts `penalised` times the gradient of the penalty, and writes the result to `out`.
    """

    def __init__(self, forward: Callable[..., float], backward: Callable[..., None]) -> None:
        self.point = Kernel(filled_in(_at_point, forward), allocates=False)
        self.batch = Kernel(filled_in(_at_rows, forward))
        self.backward = Kernel(backward)


class Change(ABC):
    """One change of a variant, with the parameters of one draw."""

    name: ClassVar[str]
    description: ClassVar[str]
    kernels: ClassVar[Kernels]
    #: Whether the map is affine, so that linear constraints stay linear.
    affine: ClassVar[bool] = False
    #: Whether the function gets local maxima that f does not have.
    adds_maxima: ClassVar[bool] = False
    #: Whether ripples or plateaus can stop a local search that has already found the right 0-1 vector.
    rough: ClassVar[bool] = False
    #: Whether the map moves the corners of the box to places inside it.
    moves_corners: ClassVar[bool] = False
    #: Whether the penalty depends on the optimum, which is then part of the function's identity.
    uses_optimum: ClassVar[bool] = False
    #: For a landscape, the ability of a solver that it tests.
    tests: ClassVar[str] = ""

    #: The parameters for the kernels, in two flat arrays because each argument adds to the cost of a call.
    indices: Rows = np.empty(0, np.uint32)
    numbers: Vector = np.empty(0)

    @abstractmethod
    def __init__(self, draw: Draw) -> None:
        """Draw the parameters."""

    @abstractmethod
    def preimage(self, y: Vector) -> Vector:
        """Return a point of the box that is mapped to y."""

    @abstractmethod
    def reference(self, x: Vector) -> tuple[Vector, float]:
        """Return y(x) and the penalty for `study verify`, in NumPy and without the code of the kernels."""

    def apply(self, function: Function, n: int) -> Function:
        """Return the changed function of n variables."""
        indices = self.indices
        numbers = self.numbers
        kernels = self.kernels
        map_point = kernels.point.unchecked
        plain_value = function.value
        empty = np.empty

        def value(x: Vector) -> float:
            y = empty(n)
            penalty = map_point(indices, numbers, x, y)
            return plain_value(y) - penalty

        def values(points: Vector) -> Vector:
            images = empty((len(points), n))
            penalties = empty(len(points))
            kernels.batch.call(indices, numbers, points, images, penalties)
            return function.values(images) - penalties

        def image(x: Vector) -> Vector:
            y = empty(n)
            kernels.point.call(indices, numbers, x, y)
            return y

        def pull_back(penalised: int, x: Vector, slopes: Vector) -> Vector:
            out = empty(n)
            kernels.backward.call(indices, numbers, x, slopes, penalised, out)
            return out

        return Function(
            value,
            values,
            lambda x: pull_back(1, x, function.gradient(image(x))),
            lambda x: function.decode(image(x)),
            mapped_constraints(function.constraints, image, partial(pull_back, 0), self.affine),
        )


def inverse_smoothstep(y: Vector) -> Vector:
    """Return the t from 0 to 1 with t²(3 − 2t) = y. The result is exact for 0 and 1."""
    return np.where(y % 1.0 == 0.0, y, 0.5 - np.sin(np.arcsin(1.0 - 2.0 * y) / 3.0))


@inner
def _outside(x: Vector, y: Vector) -> bool:
    """Return whether x is outside the box, and if so fill y with NaN."""
    inside = x.size == y.size
    for i in range(x.size):
        inside &= (x[i] >= 0.0) & (x[i] <= 1.0)
    if not inside:
        for i in range(y.size):
            y[i] = np.nan
    return not inside


def _at_point(indices: Rows, numbers: Vector, x: Vector, y: Output) -> float:
    return np.nan if _outside(x, y) else _part(indices, numbers, x, y)


def _at_rows(indices: Rows, numbers: Vector, points: Matrix, images: OutputMatrix, penalties: Output) -> None:
    for k in range(len(points)):
        x = points[k]
        y = images[k]
        penalties[k] = np.nan if _outside(x, y) else _part(indices, numbers, x, y)
