"""The changes that treat each variable on its own, and leave every corner of the box at a corner."""

import numpy as np

from study.problems.compilation import Output, Rows, Vector, inner
from study.problems.graph.variants.change import Change, Draw, Kernels


def _permute(vertex: Rows, _: Vector, x: Vector, y: Vector) -> float:
    for i in range(x.size):
        y[vertex[i]] = x[i]
    return 0.0


def _permute_back(vertex: Rows, _: Vector, x: Vector, slopes: Vector, penalised: int, out: Output) -> None:
    for i in range(x.size):
        out[i] = slopes[vertex[i]]


class Permuted(Change):
    name = "permuted"
    description = "The variables are in another order."
    kernels = Kernels(_permute, _permute_back)
    affine = True

    def __init__(self, draw: Draw) -> None:
        order = draw.permutation("permuted")
        is_identity = (order == np.arange(draw.dimension)).all()
        self.indices = np.roll(order, 1) if is_identity else order

    def preimage(self, y: Vector) -> Vector:
        return y[self.indices]

    def reference(self, x: Vector) -> tuple[Vector, float]:
        return x[np.argsort(self.indices)], 0.0


def _reflect(mirrored: Rows, _: Vector, x: Vector, y: Vector) -> float:
    for i in range(x.size):
        y[i] = 1.0 - x[i] if mirrored[i] else x[i]
    return 0.0


def _reflect_back(mirrored: Rows, _: Vector, x: Vector, slopes: Vector, penalised: int, out: Output) -> None:
    for i in range(x.size):
        out[i] = -slopes[i] if mirrored[i] else slopes[i]


class Reflected(Change):
    name = "reflected"
    description = "Half of the variables are replaced by 1 − x."
    kernels = Kernels(_reflect, _reflect_back)
    affine = True

    def __init__(self, draw: Draw) -> None:
        self.indices = np.zeros(draw.dimension, np.uint32)
        self.indices[draw.permutation("reflected")[: (draw.dimension + 1) // 2]] = 1

    def preimage(self, y: Vector) -> Vector:
        return np.where(self.indices, 1.0 - y, y)

    def reference(self, x: Vector) -> tuple[Vector, float]:
        return np.abs(self.indices - x), 0.0


def _warp(_: Rows, odds: Vector, x: Vector, y: Vector) -> float:
    for i in range(x.size):
        y[i] = x[i] / (x[i] + odds[i] * (1.0 - x[i]))
    return 0.0


def _warp_back(_: Rows, odds: Vector, x: Vector, slopes: Vector, penalised: int, out: Output) -> None:
    for i in range(x.size):
        denominator = x[i] + odds[i] * (1.0 - x[i])
        out[i] = slopes[i] * (odds[i] / (denominator * denominator))


class Warped(Change):
    """Divides the odds x / (1 − x) of each variable by a number of its own."""

    name = "warped"
    description = "Each variable is bent by a monotone map of its own."
    kernels = Kernels(_warp, _warp_back)

    def __init__(self, draw: Draw) -> None:
        bend = 1.5 + 2.5 * draw.uniform("warped")
        self.numbers = np.where(draw.uniform("warped side") < 0.5, bend, 1.0 / bend)

    def preimage(self, y: Vector) -> Vector:
        return self.numbers * y / (self.numbers * y + (1.0 - y))

    def reference(self, x: Vector) -> tuple[Vector, float]:
        return x / (x + self.numbers * (1 - x)), 0.0


@inner
def _ripple(waves: Rows, numbers: Vector, i: int, x: float) -> tuple[float, float]:
    """Return the penalty for variable i, and its derivative."""
    u = waves[i] * (x - numbers[i])
    u -= np.floor(u)
    arch = 4.0 * u * (1.0 - u)
    depth = numbers[-1]
    return depth * arch * arch, depth * 8.0 * arch * (1.0 - 2.0 * u) * waves[i]


def _add_ripples(waves: Rows, numbers: Vector, x: Vector, y: Vector) -> float:
    penalty = 0.0
    for i in range(x.size):
        y[i] = x[i]
        penalty += _ripple(waves, numbers, i, x[i])[0]
    return penalty


def _ripples_back(
    waves: Rows, numbers: Vector, x: Vector, slopes: Vector, penalised: int, out: Output
) -> None:
    for i in range(x.size):
        out[i] = slopes[i] - penalised * _ripple(waves, numbers, i, x[i])[1]


class Rippled(Change):
    """Subtracts 4 to 7 waves along each variable."""

    name = "rippled"
    description = "Ripples that vanish at every solution add local maxima."
    kernels = Kernels(_add_ripples, _ripples_back)
    affine = True
    adds_maxima = True
    rough = True
    uses_optimum = True

    def __init__(self, draw: Draw) -> None:
        self._phases = draw.spared % 1.0
        self._depth = draw.strength * draw.scale
        self.indices = (4.0 + np.floor(4.0 * draw.uniform("rippled"))).astype(np.uint32)
        self.numbers = np.append(self._phases, self._depth / draw.dimension)

    def preimage(self, y: Vector) -> Vector:
        return y

    def reference(self, x: Vector) -> tuple[Vector, float]:
        u = (self.indices * (x - self._phases)) % 1
        return x, self._depth * np.mean(16 * u**2 * (1 - u) ** 2)
