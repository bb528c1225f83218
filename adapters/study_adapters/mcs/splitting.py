"""Splitting a box along one coordinate (section 4)."""

from collections.abc import Sequence
from itertools import pairwise
from math import copysign, sqrt

from study_adapters.mcs.boxes import Box, Extent, QueuedBox
from study_adapters.mcs.evaluator import Evaluator, Vector

GOLDEN_LARGE = (sqrt(5) - 1) / 2
GOLDEN_SMALL = (3 - sqrt(5)) / 2

#: Each child's base value, the child, and the number of levels that it climbs above its parent.
Children = list[tuple[float, QueuedBox, int]]


def golden_cut(a: float, fa: float, b: float, fb: float) -> tuple[float, int, int]:
    """Return the golden-section point between a and b, and how many levels each part climbs.

    The part with the better value is the larger one. It climbs one level, and the other part climbs two.
    """
    if fa <= fb:
        return a + GOLDEN_LARGE * (b - a), 1, 2
    return a + GOLDEN_SMALL * (b - a), 2, 1


def rank_position(extent: Extent) -> float:
    """Return the position of a split by rank: two thirds of the way along the side (section 4.1).

    A very long side is shortened first.
    """
    base, end = extent[:2]
    # The paper uses equation (4) here. We follow the authors' program, which has a lower threshold.
    if abs(end) > (100 * abs(base) if base else 1000):
        end = copysign(10 * base if base else 1, end)
    return base + 2 * (end - base) / 3


def split_at(evaluate: Evaluator, box: Box, i: int, position: float) -> Children:
    """Evaluate at `position` along coordinate i, and return the children of the box.

    The box is cut at `position`, and at the golden section between `position` and the base point. There are
    no children if the side is too short to hold another floating-point number.
    """
    base, opposite, near, near_rise, _, _ = box.extent(i)
    if position == base:
        return []
    point = box.base_point()
    point[i] = position
    sides, value, new_value = box.sides, box.value, evaluate(point)

    rise = new_value - value
    cut, old_climb, new_climb = golden_cut(base, value, position, new_value)
    children = [
        (value, (sides, i, base, cut, position, rise, near, near_rise), old_climb),
        (new_value, (sides, i, position, cut, base, -rise, near, near_rise - rise), new_climb),
    ]
    if position != opposite:
        climb = 1 if abs(opposite - position) > GOLDEN_SMALL * abs(position - base) else 2
        children.append(
            (new_value, (sides, i, position, opposite, base, -rise, near, near_rise - rise), climb)
        )
    return children


def sample_list(
    evaluate: Evaluator, point: Vector, value: float, i: int, positions: Sequence[float]
) -> list[float]:
    """Return the values with coordinate i of `point` set to each position. `value` is that of `point`."""
    trial, values = point.copy(), []
    for position in positions:
        trial[i] = position
        values.append(value if position == point.item(i) else evaluate(trial))
    return values


def split_by_list(
    evaluate: Evaluator, box: Box, i: int, positions: Sequence[float], values: Sequence[float]
) -> Children:
    """Return the children of the first split along coordinate i, from left to right.

    The box is cut at each position of the initialisation list, and at the golden sections between them.
    """
    last = len(positions) - 1
    children: Children = []

    def add_child(own: int, opposite: float, facing: int, climb: int) -> None:
        middle = 1 if own == 0 else last - 1 if own == last else own
        third = 3 * middle - own - facing  # The three indices sum to 3 * middle.
        value = values[own]
        near, far = (positions[facing], values[facing] - value), (positions[third], values[third] - value)
        children.append((value, (box.sides, i, positions[own], opposite, *near, *far), climb))

    if (lower := evaluate.lower.item(i)) < positions[0]:
        add_child(0, lower, 1, 1)
    for a, b in pairwise(range(last + 1)):
        cut, a_climb, b_climb = golden_cut(positions[a], values[a], positions[b], values[b])
        add_child(a, cut, b, a_climb)
        add_child(b, cut, a, b_climb)
    if (upper := evaluate.upper.item(i)) > positions[last]:
        add_child(last, upper, last - 1, 1)
    return children
