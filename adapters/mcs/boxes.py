"""Boxes B[x, y], given by a base point x, whose value is known, and an opposite point y (section 3).

The separable model of section 4.2 needs, for each coordinate, the two latest other points sampled
along it. Their values are kept as rises over the base value, which a split along another coordinate
leaves unchanged. So a child differs from its parent in one `Side`, and shares all the others.
"""

from collections.abc import Sequence
from math import inf
from operator import attrgetter

import numpy as np

from adapters.mcs.evaluator import Vector
from adapters.mcs.parabola import Parabola

#: A position along one coordinate, and the function's value there less that at the base point.
Neighbour = tuple[float, float]


def safeguarded_end(base: float, opposite: float) -> float:
    """The far end of a side, drawn in if it is huge compared with the base point: equation (4)."""
    tiny = 1000 * abs(base) < 1
    if abs(opposite) <= (1000 if tiny else 1000 * abs(base)):
        return opposite
    reach = 1.0 if tiny else 10 * abs(base)
    return reach if opposite > 0 else -reach


class Side:
    """A box's extent along one coordinate, and what is known of the function along it."""

    __slots__ = ("base", "far", "gain", "near", "opposite", "splits")

    def __init__(self, base: float, opposite: float, splits: int, near: Neighbour, far: Neighbour) -> None:
        self.base = base
        self.opposite = opposite
        self.splits = splits
        self.near = near
        self.far = far
        #: The change of value that a split is expected to bring; set by `Box.assess`.
        self.gain = inf

    @classmethod
    def whole(cls, base: float, gain: float) -> "Side":
        """A side never split. The initialisation list stands in for its ends and neighbours."""
        side = cls(base, base, 0, (base, 0.0), (base, 0.0))
        side.gain = gain if gain == gain else inf
        return side

    def forecast(self) -> tuple[float, float]:
        """The model's best position at a safe distance from the base, and the change there (section 4.2)."""
        model = Parabola(self.base, 0.0, *self.near, *self.far)
        end = safeguarded_end(self.base, self.opposite)
        start = self.base + (end - self.base) / 10
        position = model.minimizer(start, end) if start < end else model.minimizer(end, start)
        change = model(position)
        return position, change if -inf < change < inf else inf


_BASE, _GAIN, _SPLITS = attrgetter("base"), attrgetter("gain"), attrgetter("splits")


class Box:
    """The parent's sides with one replaced. Most boxes are never looked at, so they own no list."""

    __slots__ = ("_coordinate", "_inherited", "_side", "expected_value", "fewest_splits", "value")

    def __init__(self, inherited: Sequence[Side], coordinate: int, side: Side, value: float) -> None:
        self._inherited = inherited
        self._coordinate = coordinate
        self._side = side
        self.value = value
        #: What the splitting rules ask of a box at every level; negative until `assess` has run.
        self.fewest_splits = -1
        self.expected_value = inf

    def sides(self) -> list[Side]:
        sides = list(self._inherited)
        sides[self._coordinate] = self._side
        return sides

    def assess(self) -> None:
        self._side.gain = self._side.forecast()[1]
        sides = self.sides()
        self.fewest_splits = min(map(_SPLITS, sides))
        self.expected_value = self.value + min(map(_GAIN, sides))


def base_point(sides: Sequence[Side]) -> Vector:
    return np.array(list(map(_BASE, sides)))


def most_promising(sides: Sequence[Side]) -> int:
    """The first coordinate with the best expected gain."""
    gains = list(map(_GAIN, sides))
    return gains.index(min(gains))
