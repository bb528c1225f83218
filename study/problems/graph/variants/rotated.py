"""The change `rotated`: y = fold(6 R(x − ½) + φ), with R orthogonal and φ random.

`fold` rises from 0 at the even numbers to 1 at the odd ones, as t²(3 − 2t), and has period 2. So any y is
the fold of φ + u for some u with every |uᵢ| ≤ 1. It is the image of x = ½ + Rᵀu / 6, and this point is
inside the box because |xᵢ − ½| ≤ 2√2 / 6 < 0.472.
"""

import numpy as np

from study.problems.compilation import Output, Rows, Vector, inner
from study.problems.graph.variants.change import Change, Draw, Kernels, inverse_smoothstep
from study.problems.graph.variants.rotation import draw_rotation, rotate, rotate_back

_SCALE = 6.0


@inner
def _unfolded(pairs: Rows, numbers: Vector, x: Vector, z: Vector) -> None:
    """Write 6 R(x − ½) + φ to z."""
    for i in range(x.size):
        z[i] = _SCALE * (x[i] - 0.5)
    rotate(pairs, numbers, z)
    for i in range(x.size):
        z[i] += numbers[pairs.size + i]


@inner
def _fold(z: float) -> tuple[float, float]:
    """Return the value and the slope. Working from the nearest whole number gives 0 and 1 exactly."""
    whole = np.rint(z)
    offset = z - whole
    odd = whole != 2.0 * np.floor(0.5 * whole)
    rise = offset * offset * (3.0 - 2.0 * abs(offset))
    slope = 6.0 * offset * (1.0 - abs(offset))
    return (1.0 - rise if odd else rise), (-slope if odd else slope)


def _forward(pairs: Rows, numbers: Vector, x: Vector, y: Vector) -> float:
    _unfolded(pairs, numbers, x, y)
    for i in range(y.size):
        y[i] = _fold(y[i])[0]
    return 0.0


def _backward(pairs: Rows, numbers: Vector, x: Vector, slopes: Vector, penalised: int, out: Output) -> None:
    _unfolded(pairs, numbers, x, out)
    for i in range(x.size):
        out[i] = _SCALE * slopes[i] * _fold(out[i])[1]
    rotate_back(pairs, numbers, out)


class Rotated(Change):
    name = "rotated"
    description = "The variables are mixed by rotations and folded: no corner, centre or axis is special."
    kernels = Kernels(_forward, _backward)
    adds_maxima = True
    moves_corners = True

    def __init__(self, draw: Draw) -> None:
        self.rotation = draw_rotation(draw, "rotated")
        self._phases = 2.0 * draw.uniform("rotated phases")
        self.indices = self.rotation.pairs.ravel()
        self.numbers = np.concatenate([self.rotation.turns.ravel(), self._phases])

    def preimage(self, y: Vector) -> Vector:
        return 0.5 + self.rotation.undo((inverse_smoothstep(y) - self._phases + 1.0) % 2.0 - 1.0) / _SCALE

    def reference(self, x: Vector) -> tuple[Vector, float]:
        t = np.abs((self.rotation.reference(6 * x - 3) + self._phases + 1) % 2 - 1)
        return np.minimum(t**2 * (3 - 2 * t), 1), 0.0
