"""Cutting a box along one coordinate (section 4).

Each function returns the children, with the number of levels that each lies above its parent.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import copysign, sqrt

from adapters.mcs.boxes import Box, Side, base_point
from adapters.mcs.evaluator import Evaluator

GOLDEN_LARGE = (sqrt(5) - 1) / 2
GOLDEN_SMALL = (3 - sqrt(5)) / 2

Children = list[tuple[Box, int]]


def golden_cut(a: float, fa: float, b: float, fb: float) -> tuple[float, int, int]:
    """The cut between a and b, and the climb of each part: the better point's is larger and climbs less."""
    if fa <= fb:
        return a + GOLDEN_LARGE * (b - a), 1, 2
    return a + GOLDEN_SMALL * (b - a), 2, 1


def rank_position(side: Side) -> float:
    """Two thirds of the way along a side, or along its near part if it is very long (section 4.1)."""
    base, end = side.base, side.opposite
    # The paper says equation (4) here; its authors' program draws the end in sooner, and so do we.
    if abs(end) > (100 * abs(base) if base else 1000):
        end = copysign(10 * base if base else 1, end)
    return base + 2 * (end - base) / 3


def split_at(evaluate: Evaluator, sides: Sequence[Side], value: float, i: int, position: float) -> Children:
    """Sample at `position`, and cut there and at the golden section between it and the base point."""
    side = sides[i]
    point = base_point(sides)
    point[i] = position
    new_value = evaluate(point)

    rise, splits = new_value - value, side.splits + 1
    cut, old_climb, new_climb = golden_cut(side.base, value, position, new_value)
    behind, earlier = (side.base, -rise), (side.near[0], side.near[1] - rise)
    children = [
        (Box(sides, i, Side(side.base, cut, splits, (position, rise), side.near), value), old_climb),
        (Box(sides, i, Side(position, cut, splits, behind, earlier), new_value), new_climb),
    ]
    if position != side.opposite:
        large = abs(side.opposite - position) > GOLDEN_SMALL * abs(position - side.base)
        rest = Box(sides, i, Side(position, side.opposite, splits, behind, earlier), new_value)
        children.append((rest, 1 if large else 2))
    return children


def sample_list(
    evaluate: Evaluator, sides: Sequence[Side], value: float, i: int, positions: Sequence[float]
) -> list[float]:
    """The values at the base point with coordinate i set to each of `positions`."""
    point = base_point(sides)
    values = []
    for position in positions:
        point[i] = position
        values.append(value if position == sides[i].base else evaluate(point))
    return values


def split_by_list(
    evaluate: Evaluator, sides: Sequence[Side], i: int, positions: Sequence[float], values: Sequence[float]
) -> Children:
    """The first split along i: at each listed position and at the golden sections, from left to right."""
    last = len(positions) - 1

    def child(own: int, opposite: float, facing: int) -> Box:
        middle = min(max(own, 1), last - 1)
        third = 3 * middle - own - facing  # the three indices are middle - 1, middle and middle + 1
        near, far = ((positions[k], values[k] - values[own]) for k in (facing, third))
        return Box(sides, i, Side(positions[own], opposite, 1, near, far), values[own])

    lower, upper = evaluate.lower.item(i), evaluate.upper.item(i)
    children = [(child(0, lower, 1), 1)] if lower < positions[0] else []
    for left, right in pairwise(range(last + 1)):
        cut, left_climb, right_climb = golden_cut(
            positions[left], values[left], positions[right], values[right]
        )
        children += [(child(left, cut, right), left_climb), (child(right, cut, left), right_climb)]
    if positions[last] < upper:
        children.append((child(last, upper, last - 1), 1))
    return children
