"""The change `interior`: an inner box is stretched onto the whole box.

Points outside the inner box are pulled towards a random anchor, so no corner of the box is optimal.
"""

import numpy as np

from study.problems.compilation import Output, Rows, Vector, inner
from study.problems.graph.variants.change import Change, Draw, Kernels, inverse_smoothstep

# `numbers` holds these three for each variable in turn.
_LOW, _HIGH, _ANCHOR = range(3)


@inner
def _overshoot(numbers: Vector, i: int, x: float) -> tuple[float, float]:
    """Return the squared distance from the inner box, in units of the margin, and its derivative."""
    low = numbers[3 * i + _LOW]
    high = numbers[3 * i + _HIGH]
    below = max(low - x, 0.0)
    above = max(x - high, 0.0)
    margin = low if below > 0.0 else 1.0 - high
    share = (above - below) / margin
    return share * share, 2.0 * share / margin


@inner
def _stretch(numbers: Vector, i: int, x: float) -> tuple[float, float]:
    """Map the inner box onto [0, 1], with slope 0 at both ends. Return the image and the derivative."""
    low = numbers[3 * i + _LOW]
    width = numbers[3 * i + _HIGH] - low
    t = min(max((x - low) / width, 0.0), 1.0)
    return min(t * t * (3.0 - 2.0 * t), 1.0), 6.0 * t * (1.0 - t) / width


@inner
def _pull(numbers: Vector, x: Vector) -> float:
    """Return how far x is pulled towards the anchor: 0 on the inner box, and 1 at every corner."""
    total = 0.0
    for i in range(x.size):
        total += _overshoot(numbers, i, x[i])[0]
    return total / x.size


def _forward(_: Rows, numbers: Vector, x: Vector, y: Vector) -> float:
    pull = _pull(numbers, x)
    for i in range(x.size):
        stretched = _stretch(numbers, i, x[i])[0]
        y[i] = stretched + pull * (numbers[3 * i + _ANCHOR] - stretched)
    return 0.0


def _backward(_: Rows, numbers: Vector, x: Vector, slopes: Vector, penalised: int, out: Output) -> None:
    pull = _pull(numbers, x)
    along_pull = 0.0
    for i in range(x.size):
        stretched, stretch_slope = _stretch(numbers, i, x[i])
        out[i] = slopes[i] * (1.0 - pull) * stretch_slope
        along_pull += slopes[i] * (numbers[3 * i + _ANCHOR] - stretched)
    for i in range(x.size):
        out[i] += along_pull * _overshoot(numbers, i, x[i])[1] / x.size


class Interior(Change):
    name = "interior"
    description = "The corners move to those of an inner box, and the function levels off towards them."
    kernels = Kernels(_forward, _backward)
    adds_maxima = True
    moves_corners = True

    def __init__(self, draw: Draw) -> None:
        self._low = 0.1 + 0.2 * draw.uniform("interior low")
        self._high = 0.7 + 0.2 * draw.uniform("interior high")
        self._anchor = 0.25 + 0.5 * draw.uniform("interior anchor")
        self.numbers = np.column_stack([self._low, self._high, self._anchor]).ravel()

    def preimage(self, y: Vector) -> Vector:
        t = inverse_smoothstep(y)
        return (1.0 - t) * self._low + t * self._high

    def reference(self, x: Vector) -> tuple[Vector, float]:
        low = self._low
        high = self._high
        t = np.clip((x - low) / (high - low), 0, 1)
        stretched = np.minimum(t**2 * (3 - 2 * t), 1)
        pull = np.mean((np.maximum(low - x, 0) / low + np.maximum(x - high, 0) / (1 - high)) ** 2)
        return stretched + pull * (self._anchor - stretched), 0.0
