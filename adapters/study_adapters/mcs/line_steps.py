"""The rules that choose the next step of the line search.

Each rule reads the samples so far and evaluates nothing. It returns None if it has no step to propose.
"""

from itertools import pairwise
from math import inf, isfinite

import numpy as np

from study_adapters.mcs.line import Line

#: A step is close to a sample within this fraction of the bracket's width. The inverse limits extrapolation.
RESOLUTION = 0.1
#: The golden section, rounded as in the authors' program.
_SECTION = 0.381966


def scale_step(line: Line) -> float | None:
    """Return a step of natural length, if the samples span less than that, to the side with more room."""
    first, last = line.steps[0], line.steps[-1]
    if last - first > line.natural_step:
        return None
    left, right = line.clamp(-line.natural_step), line.clamp(line.natural_step)
    step = right if right - last >= first - left else left
    return None if first <= step <= last else step


def exploring_step(line: Line, blind: bool) -> float:
    """Return a step beyond a promising outer sample, or else into the widest gap between samples.

    `blind` means that the search began without a trial step, so that no step length is known.
    """
    steps, values, median = line.steps, line.values, line.median()
    left = steps[0] > line.shortest and (blind or values[0] < max(median, values[1]))
    right = steps[-1] < line.longest and (blind or values[-1] < max(median, values[-2]))
    if left and (values[0] < values[-1] or not right):
        return line.clamp(steps[0] - (steps[-1 if blind else 1] - steps[0]) / RESOLUTION)
    if right:
        return line.clamp(steps[-1] + (steps[-1] - steps[0 if blind else -2]) / RESOLUTION)
    return _gap_step(line)


def _gap_step(line: Line) -> float:
    """Return a step in the gap that is widest relative to its distance from the best sample.

    The step cuts the gap at the golden section, nearer to the end with the lower value.
    """
    steps, values, best = line.steps, line.values, line.steps[line.best()]
    minima = line.minima()
    if len(minima) > 1:
        valley = min(abs(steps[k] - best) for k in minima if steps[k] != best)
    else:
        valley = max(best - steps[0], steps[-1] - best)
    widths = [(b - a) / max(b - best, best - a, valley) for a, b in pairwise(steps)]
    k = widths.index(max(widths))
    fraction = 0.5 if values[k] == values[k + 1] else _SECTION if values[k] < values[k + 1] else 1 - _SECTION
    return steps[k] + fraction * (steps[k + 1] - steps[k])


def parabolic_step(line: Line) -> float | None:
    """Return the minimiser of the parabola around the best sample.

    If that minimiser is too close to a known sample, return the midpoint of a neighbouring gap instead.
    """
    if len(line) < 3:
        return None
    best = line.best()
    middle = min(max(best, 1), len(line) - 2)
    model = line.around(middle)
    if not model.bend > 0:
        return None
    left, centre, right = line.steps[middle - 1 : middle + 2]
    if model.convex:
        step = _guarded(line, model.vertex)
        if line.distance_to_samples(step) > RESOLUTION * (right - left):
            return step
    leftwards = best < middle or (best == middle and centre >= (left + right) / 2)
    return (centre + (left if leftwards else right)) / 2


def descent_step(line: Line) -> float | None:
    """Return a step between the origin and the best sample, unless that region is already sampled.

    If the origin is the best sample, return a third of the step to its farther neighbour.
    """
    steps, k = line.steps, line.best()
    if steps[k] < 0:
        return steps[k] / 3 if steps[k] < 4 * steps[k + 1] else None
    if steps[k] > 0:
        return steps[k] / 3 if steps[k] >= 4 * steps[k - 1] else None
    return max(steps[max(k - 1, 0) : k + 2], key=abs) / 3


def quartic_through(line: Line) -> list[float] | None:
    """Return the coefficients of the quartic through five samples, or None if it is unbounded below.

    They begin with the highest power. The variable is the offset from the middle sample.
    """
    steps, table = line.steps, line.values
    newton = [table[0]]
    for order in range(1, 5):
        table = [(b - a) / (steps[k + order] - steps[k]) for k, (a, b) in enumerate(pairwise(table))]
        newton.append(table[0])
    powers = [newton[4]]
    for k in (3, 2, 1, 0):
        shift = steps[2] - steps[k]
        powers = [a + shift * b for a, b in zip([*powers, newton[k]], [0.0, *powers], strict=True)]
    return powers if powers[0] > 0 and all(isfinite(power / powers[0]) for power in powers) else None


def quartic_step(line: Line, powers: list[float]) -> float | None:
    """Return a local minimiser of the quartic whose coefficients are `powers`.

    Of two minimisers, prefer one that lies outside the samples and is predicted to be below the worst sample.
    Otherwise take the lower one.
    """
    steps = line.steps
    cubic = [
        -factor * (power / powers[0]) for factor, power in zip((0.75, 0.5, 0.25), powers[1:4], strict=True)
    ]
    roots = np.linalg.eigvals(np.array([cubic, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])).tolist()
    stationary = sorted(steps[2] + root.real for root in roots if root.imag == 0)
    step = stationary[0]
    if len(stationary) > 1:
        left, right = _guarded(line, stationary[0]), _guarded(line, stationary[-1])
        at_left, at_right = (_horner(powers, end - steps[2]) for end in (left, right))
        worst = max(line.values)
        if right > steps[-1] and at_right < worst:
            step = right
        elif left < steps[0] and at_left < worst:
            step = left
        else:
            step = right if at_right <= at_left else left
    return None if step in steps else _guarded(line, step)


def _horner(powers: list[float], offset: float) -> float:
    total = 0.0
    for power in powers:
        total = total * offset + power
    return total


def refining_step(line: Line, k: int) -> float | None:
    """Estimate the minimiser near sample k from five samples. Return None if it is on the boundary."""
    if k in (0, len(line) - 1):
        return _end_step(line, k)
    middle = min(max(k, 2), len(line) - 3)
    left, centre, right = (line.around(middle + shift) for shift in (-1, 0, 1))
    if not centre.convex:
        beside = left if k < middle else right
        return line.clamp(beside.vertex) if beside.convex and centre.bend < inf else _bisection(line, k)
    if right.convex and (not left.convex or line.values[middle - 1] > line.values[middle + 1]):
        return _four_point_step(line, middle)
    return _four_point_step(line, middle - 1) if left.convex else line.clamp(centre.vertex)


def _bisection(line: Line, k: int) -> float:
    """Return the midpoint of the wider gap beside sample k. This works next to an infinite value too."""
    here = line.steps[k]
    return (here + max(line.steps[k - 1], line.steps[k + 1], key=lambda step: abs(step - here))) / 2


def _end_step(line: Line, k: int) -> float | None:
    """Return the refining step when sample k is the first or the last."""
    inward, boundary = (1, line.shortest) if k == 0 else (-1, line.longest)
    model = line.around(k + inward)
    if model.convex:
        return None if inward * (model.vertex - boundary) < 0 else _guarded(line, model.vertex)
    if line.steps[k] == boundary and line.values[k + inward] < line.values[k + 2 * inward]:
        return None
    return _guarded(line, -inward * inf)


def _four_point_step(line: Line, k: int) -> float:
    """Return the vertex of a parabola through samples k and k + 1.

    The curvature of the parabola is estimated with the help of samples k - 1 and k + 2.
    """
    steps, values = line.steps, line.values
    before, after = line.around(k).bend, line.around(k + 1).bend
    across = line.parabola(k - 1, k + 1 if values[k] < values[k + 1] else k, k + 2).bend
    slope = (values[k + 1] - values[k]) / (steps[k + 1] - steps[k])
    if bend := before + after - across:
        step = 0.5 * (steps[k] + steps[k + 1] - slope / bend)
        if steps[max(k - 2, 0)] < step < steps[min(k + 3, len(steps) - 1)]:
            return step
    return line.clamp(0.5 * (steps[k] + steps[k + 1] - slope / max(before, after)))


def _guarded(line: Line, step: float) -> float:
    """Return the step after three safeguards.

    It must stay in the box, extrapolate at most ten times the span of the samples, and not be close to the
    first or the last sample.
    """
    steps = line.steps
    reach = (steps[-1] - steps[0]) / RESOLUTION
    step = line.clamp(min(max(step, steps[0] - reach), steps[-1] + reach))
    for end, inner in ((steps[0], steps[1]), (steps[-1], steps[-2])):
        if abs(step - end) < RESOLUTION * abs(inner - end):
            step = (2 * end + inner) / 3
    return step
