"""The initialisation lists, and the first splits of the box (section 3).

An initialisation list holds three or more positions along one coordinate. The first split along that
coordinate is always made at those positions.
"""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from study_adapters.mcs.boxes import Box, safeguarded_end, whole_side
from study_adapters.mcs.evaluator import Evaluator
from study_adapters.mcs.levels import Levels
from study_adapters.mcs.parabola import Parabola
from study_adapters.mcs.splitting import sample_list, split_by_list


def _boundary(lower: float, upper: float) -> list[float]:
    return [lower, (lower + upper) / 2, upper]


def _off_boundary(lower: float, upper: float) -> list[float]:
    return [(5 * lower + upper) / 6, (lower + upper) / 2, (lower + 5 * upper) / 6]


def _safeguarded(lower: float, upper: float) -> list[float]:
    """Return three positions of moderate size, even if a bound is huge."""
    if lower >= 0:
        return _boundary(lower, safeguarded_end(lower, upper))
    if upper <= 0:
        return _boundary(safeguarded_end(upper, lower), upper)
    return [safeguarded_end(0.0, lower), 0.0, safeguarded_end(0.0, upper)]


NAMED_LISTS: dict[str, Callable[[float, float], list[float]]] = {
    "boundary": _boundary,
    "off-boundary": _off_boundary,
    "safeguarded": _safeguarded,
}


def initialise(
    evaluate: Evaluator, lists: Sequence[Sequence[float]], start: Sequence[float], levels: Levels
) -> list[int]:
    """Create the first boxes in `levels`, and return the order of coordinates for splits by rank.

    The box is split along the first coordinate, the child with the best point along the second, and so on.
    """
    best, samples = _scan(evaluate, lists, start)
    if not lists:
        return []
    at_start = [
        values[positions.index(x)] for x, positions, values in zip(start, lists, samples, strict=True)
    ]
    gains = [min(values) - value for values, value in zip(samples, at_start, strict=True)]
    box, level = Box(tuple(map(whole_side, start, gains)), at_start[0]), 1
    variability = []
    for i, (positions, values) in enumerate(zip(lists, samples, strict=True)):
        models = _models(positions, values, evaluate.lower.item(i), evaluate.upper.item(i))
        variability.append(_variability(models))
        children = split_by_list(evaluate, box, i, positions, values)
        if i == len(lists) - 1:
            levels.add(children, level)
            break
        # Up to two children have the best point as their base; the model's minimiser chooses between them.
        around = [k for k, (_, (_, _, base, *_), _) in enumerate(children) if base == best[i]]
        model, low, high = models[min(max(positions.index(best[i]) - 1, 0), len(models) - 1)]
        downhill = model.minimizer(low, high)
        leftwards = downhill < best[i] or (downhill == best[i] and best[i] != positions[0])
        value, queued, climb = children.pop(around[0] if leftwards else around[-1])
        levels.add(children, level)
        box, level = Box.from_queued(queued, value), level + climb
    return _rank_order(variability)


def _scan(
    evaluate: Evaluator, lists: Sequence[Sequence[float]], start: Sequence[float]
) -> tuple[list[float], list[list[float]]]:
    """Sample each list from the best point so far. Return the final best point, and each list's values."""
    point = np.array(start, dtype=float)
    value, samples = evaluate(point), []
    for i, positions in enumerate(lists):
        samples.append(values := sample_list(evaluate, point, value, i, positions))
        if min(values) < value:
            value = min(values)
            point[i] = positions[values.index(value)]
    return point.tolist(), samples


def _models(
    positions: Sequence[float], values: Sequence[float], lower: float, upper: float
) -> list[tuple[Parabola, float, float]]:
    """Return the parabola through every three consecutive positions, with the interval where it applies."""
    ends = [lower, *positions[1:-1], upper]
    return [
        (
            Parabola(
                positions[k - 1], values[k - 1], positions[k], values[k], positions[k + 1], values[k + 1]
            ),
            ends[k - 1],
            ends[k + 1],
        )
        for k in range(1, len(positions) - 1)
    ]


def _variability(models: Sequence[tuple[Parabola, float, float]]) -> float:
    """Return the range of the models' values along one coordinate, or +inf if it is undefined."""
    extremes = [value for model, low, high in models for value in model.extremes(low, high)]
    spread = max(extremes) - min(extremes)
    return spread if spread == spread else inf


def _rank_order(variability: Sequence[float]) -> list[int]:
    """Return the coordinates in the order in which a split by rank prefers them.

    The paper prefers the most variable coordinate. The authors' program applies the inverse of that
    permutation. We follow the program, because the published results come from it.
    """
    most_variable_first = sorted(range(len(variability)), key=lambda i: -variability[i])
    return sorted(range(len(variability)), key=most_variable_first.__getitem__)
