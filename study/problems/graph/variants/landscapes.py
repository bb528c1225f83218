"""The six landscapes. Each puts one copy of the cube of solutions inside a bowl, and adds one difficulty.

With a centre c from [0.3, 0.7]ⁿ, a rotation R, and a diagonal matrix D with random signs and |Dᵢᵢ| ≥ 1:

    z = 10 D R (x − c)
    yᵢ = t²(3 − 2t), with t = (zᵢ + 1)/2 clipped to [0, 1]
    penalty = |optimum| · mean(max(|zᵢ| − 1, 0)² + ripple(zᵢ)) / 4

The penalty is 0 where every zᵢ is ±1, so each 0-1 vector keeps its value. Such a point has
|xᵢ − cᵢ| ≤ 2√2 / 10 < 0.283, so it is inside the box.
"""

from decimal import Context
from typing import ClassVar

import numpy as np

from study.problems.compilation import Output, Rows, Vector, inner
from study.problems.graph.variants.change import Change, Draw, Kernels, inverse_smoothstep
from study.problems.graph.variants.rotation import IDENTITY, draw_rotation, rotate, rotate_back

_SCALE = 10.0
_NONE, _WAVES, _KINKS, _STEPS = range(4)
#: The frequency and the height of each of the zigzags that make up the kinks.
_ZIGZAGS = ((2.0, 1.0), (8.0, 0.5), (32.0, 0.25))


@inner
def _ripple(texture: int, z: float) -> tuple[float, float]:
    """Return the ripple and its derivative, which is taken to be 0 at the bottom of a kink."""
    height = 0.0
    slope = 0.0
    if texture == _WAVES:
        u = 2.0 * z - np.floor(2.0 * z)
        arch = 4.0 * u * (1.0 - u)
        height = arch * arch
        slope = 16.0 * arch * (1.0 - 2.0 * u)
    elif texture == _KINKS:
        for frequency, amplitude in _ZIGZAGS:
            distance = frequency * z - np.rint(frequency * z)
            height += amplitude * abs(distance)
            slope += amplitude * frequency * np.sign(distance)
    return height, slope


@inner
def _parameters(pairs: Rows, numbers: Vector, i: int) -> tuple[float, float, float]:
    """Return the centre, the factor 10 Dᵢᵢ and the phase of the texture for variable i."""
    first = np.uint64(pairs.size + 3 * i)
    return numbers[first], numbers[first + np.uint64(1)], numbers[first + np.uint64(2)]


@inner
def _centre_and_rotate(pairs: Rows, numbers: Vector, x: Vector, out: Vector) -> None:
    for i in range(x.size):
        out[i] = x[i] - _parameters(pairs, numbers, i)[0]
    rotate(pairs, numbers, out)


def _forward(pairs: Rows, numbers: Vector, x: Vector, y: Vector) -> float:
    _centre_and_rotate(pairs, numbers, x, y)
    texture = int(numbers[-2])
    total = 0.0
    for i in range(x.size):
        _, factor, phase = _parameters(pairs, numbers, i)
        z = factor * y[i]
        if texture == _STEPS:
            z = 0.25 * np.rint(4.0 * (z - phase)) + phase
        inside = min(max(z, -1.0), 1.0)
        t = 0.5 * (inside + 1.0)
        y[i] = min(t * t * (3.0 - 2.0 * t), 1.0)
        total += (z - inside) * (z - inside) + _ripple(texture, z - phase)[0]
    return numbers[-1] * total


def _backward(pairs: Rows, numbers: Vector, x: Vector, slopes: Vector, penalised: int, out: Output) -> None:
    _centre_and_rotate(pairs, numbers, x, out)
    texture = int(numbers[-2])
    weight = penalised * numbers[-1]
    for i in range(x.size):
        _, factor, phase = _parameters(pairs, numbers, i)
        z = factor * out[i]
        inside = min(max(z, -1.0), 1.0)
        slope = slopes[i] * 0.75 * (1.0 - inside * inside)
        slope -= weight * (2.0 * (z - inside) + _ripple(texture, z - phase)[1])
        out[i] = 0.0 if texture == _STEPS else factor * slope
    rotate_back(pairs, numbers, out)


class Landscape(Change):
    """What the landscapes share. Each subclass sets the attributes in which it differs from `smooth`."""

    kernels = Kernels(_forward, _backward)
    adds_maxima = True
    moves_corners = True
    uses_optimum = True
    rotated: ClassVar[bool] = True
    #: The ratio of the largest |Dᵢᵢ| to the smallest, which is 1.
    stretch: ClassVar[int] = 1
    texture: ClassVar[int] = _NONE

    def __init__(self, draw: Draw) -> None:
        n = draw.dimension
        self.centre = 0.3 + 0.4 * draw.uniform(f"{self.name} centre")
        self.rotation = draw_rotation(draw, self.name) if self.rotated else IDENTITY
        exact = Context(prec=40)  # Decimal arithmetic gives the same root on every machine.
        ratio = float(exact.power(self.stretch, exact.divide(1, max(n - 1, 1))))
        lengths = np.cumprod(np.append(_SCALE, np.full(n - 1, ratio)))[draw.permutation(f"{self.name} order")]
        self.factors = np.where(draw.uniform(f"{self.name} signs") < 0.5, -lengths, lengths)
        # The phases are 0 unless a user's formulation has a maximiser that is not a 0-1 vector.
        self._phases = (2.0 * inverse_smoothstep(draw.spared)) % 1.0
        self._scale = draw.scale
        # `numbers` holds the turns, three parameters for each variable, the texture and the penalty's weight.
        columns = np.column_stack([self.centre, self.factors, self._phases])
        self.indices = self.rotation.pairs.ravel()
        self.numbers = np.concatenate(
            [self.rotation.turns.ravel(), columns.ravel(), [self.texture, draw.scale / (4 * n)]]
        )

    def preimage(self, y: Vector) -> Vector:
        return self.centre + self.rotation.undo((2.0 * inverse_smoothstep(y) - 1.0) / self.factors)

    def reference(self, x: Vector) -> tuple[Vector, float]:
        z = self.factors * self.rotation.reference(x - self.centre)
        shifted = z - self._phases
        ripple = np.zeros(len(x))
        if self.texture == _STEPS:
            z = np.round(4 * shifted) / 4 + self._phases
        elif self.texture == _WAVES:
            ripple = 16 * (2 * shifted % 1) ** 2 * (1 - 2 * shifted % 1) ** 2
        elif self.texture == _KINKS:
            ripple = np.sum([a * (0.5 - np.abs(k * shifted % 1 - 0.5)) for k, a in _ZIGZAGS], axis=0)
        t = np.clip((z + 1) / 2, 0, 1)
        penalty = self._scale * np.mean(np.maximum(np.abs(z) - 1, 0) ** 2 + ripple) / 4
        return np.minimum(t**2 * (3 - 2 * t), 1), penalty


class Smooth(Landscape):
    name = "smooth"
    description = "One rotated copy of the function lies inside a smooth bowl."
    tests = "choosing among the local optima of the graph problem"


class IllConditioned(Landscape):
    name = "ill-conditioned"
    description = "Like smooth, but the rotated axes are scaled by factors from 1 to 100."
    tests = "adapting to badly scaled directions"
    stretch = 100


class Funnel(Landscape):
    name = "funnel"
    description = "Like smooth, but regular ripples add local maxima over the whole box."
    tests = "following a trend through many local optima"
    texture = _WAVES
    rough = True


class Aligned(Landscape):
    name = "aligned"
    description = "Like funnel, but not rotated, so the ripples lie along the coordinate axes."
    tests = "searching along the coordinate axes"
    texture = _WAVES
    rough = True
    rotated = False


class Rugged(Landscape):
    name = "rugged"
    description = "Like smooth, but with kinks at three scales."
    tests = "coping with kinks at several scales"
    texture = _KINKS
    rough = True


class Plateaus(Landscape):
    name = "plateaus"
    description = "Like smooth, but constant on small cells, so the gradient is zero."
    tests = "searching without gradient information"
    texture = _STEPS
    rough = True
