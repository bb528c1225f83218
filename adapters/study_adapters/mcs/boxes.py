"""Boxes B[x, y], given by a base point x, whose value is known, and an opposite point y (section 3).

The separable model of section 4.2 needs, for each coordinate, the two latest other points sampled along it.
Their values are stored as rises: differences from the base value. A split along another coordinate leaves the
rises unchanged, so a child differs from its parent in one side and shares all the other sides.

A search creates about three boxes for each evaluation. They are queued as flat tuples, which are quick to
create and cheap for the garbage collector, and become `Box` objects only when a sweep takes them.
"""

from math import inf
from operator import itemgetter

import numpy as np

from study_adapters.mcs.evaluator import Vector
from study_adapters.mcs.parabola import Parabola

#: A box along one coordinate: the base, the opposite end, and the position and rise of two neighbours.
Extent = tuple[float, float, float, float, float, float]
#: How often the coordinate was split, the change that another split is expected to bring, and the extent.
Side = tuple[int, float, *Extent]
#: A queued box: its parent's sides, the coordinate that was split, and its own extent along it.
QueuedBox = tuple[tuple[Side, ...], int, *Extent]

_SPLITS, _GAIN, _BASE = itemgetter(0), itemgetter(1), itemgetter(2)


def safeguarded_end(base: float, opposite: float) -> float:
    """Return `opposite`, or a nearer point if it is huge compared with `base`: equation (4)."""
    tiny = 1000 * abs(base) < 1
    if abs(opposite) <= (1000 if tiny else 1000 * abs(base)):
        return opposite
    reach = 1.0 if tiny else 10 * abs(base)
    return reach if opposite > 0 else -reach


def forecast(extent: Extent) -> tuple[float, float]:
    """Return the minimiser of the side's quadratic model, and the predicted change there (section 4.2).

    The minimiser is sought at least a tenth of the side away from the base point. The change is +inf if the
    model is not finite.
    """
    base, opposite, near, near_rise, far, far_rise = extent
    model = Parabola(base, 0.0, near, near_rise, far, far_rise)
    end = safeguarded_end(base, opposite)
    start = base + (end - base) / 10
    position = model.minimizer(start, end) if start < end else model.minimizer(end, start)
    change = model(position)
    return position, change if -inf < change < inf else inf


def whole_side(base: float, gain: float = 0.0) -> Side:
    """Return a side that was never split. The initialisation list supplies its ends and neighbours."""
    return 0, gain if gain == gain else inf, base, base, base, 0.0, base, 0.0


class Box:
    """A box and its base value, with the two quantities that the splitting rules need at every level.

    `fewest_splits` is the smallest number of splits along any coordinate. `expected_value` is the lowest
    value that the separable model predicts for one more split.
    """

    __slots__ = ("expected_value", "fewest_splits", "sides", "value")

    def __init__(self, sides: tuple[Side, ...], value: float) -> None:
        self.sides = sides
        self.value = value
        self.fewest_splits: int = min(map(_SPLITS, sides))
        self.expected_value: float = value + min(map(_GAIN, sides))

    @classmethod
    def from_queued(cls, queued: QueuedBox, value: float) -> "Box":
        """Build a child from its queued form and its base value."""
        sides, i, extent = list(queued[0]), queued[1], queued[2:]
        sides[i] = _SPLITS(sides[i]) + 1, forecast(extent)[1], *extent
        return cls(tuple(sides), value)

    def base_point(self) -> Vector:
        return np.fromiter(map(_BASE, self.sides), float, len(self.sides))

    def extent(self, i: int) -> Extent:
        return self.sides[i][2:]

    def splits(self, i: int) -> int:
        return _SPLITS(self.sides[i])

    def least_split(self, order: list[int]) -> int:
        """Return the first coordinate in `order` that has been split least often."""
        sides, fewest = self.sides, self.fewest_splits
        return next(i for i in order if _SPLITS(sides[i]) == fewest)

    def most_promising(self) -> int:
        """Return the first coordinate with the best expected gain."""
        gains = list(map(_GAIN, self.sides))
        return gains.index(min(gains))
