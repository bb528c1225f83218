"""The initialisation lists, and the first boxes that they give (section 3)."""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from adapters.mcs.boxes import Side, safeguarded_end
from adapters.mcs.evaluator import Evaluator
from adapters.mcs.levels import Levels
from adapters.mcs.parabola import Parabola
from adapters.mcs.splitting import sample_list, split_by_list


def _boundary(lower: float, upper: float) -> list[float]:
    return [lower, (lower + upper) / 2, upper]


def _off_boundary(lower: float, upper: float) -> list[float]:
    return [(5 * lower + upper) / 6, (lower + upper) / 2, (lower + 5 * upper) / 6]


def _safeguarded(lower: float, upper: float) -> list[float]:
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
    """Split along each coordinate in turn, going on in the best child. Return the order for rank splits."""
    sides = [Side.whole(position, 0.0) for position in start]
    value = evaluate(np.array(start, dtype=float))
    samples = []
    for i, positions in enumerate(lists):
        values = sample_list(evaluate, sides, value, i, positions)
        samples.append(values)
        if min(values) < value:
            value = min(values)
            sides[i] = Side.whole(positions[values.index(value)], 0.0)

    best = [side.base for side in sides]
    sides = [
        Side.whole(position, min(values) - values[positions.index(position)])
        for position, positions, values in zip(start, lists, samples, strict=True)
    ]
    level, variability = 1, []
    for i, (positions, values) in enumerate(zip(lists, samples, strict=True)):
        models = _models(positions, values, evaluate.lower.item(i), evaluate.upper.item(i))
        variability.append(_variability(models))
        model, low, high = models[min(max(positions.index(best[i]) - 1, 0), len(models) - 1)]
        children = split_by_list(evaluate, sides, i, positions, values)
        # Up to two children have the best point as their base; the model's minimiser chooses between them.
        around = [child for child in children if child[0].sides()[i].base == best[i]]
        downhill = model.minimizer(low, high)
        leftwards = downhill < best[i] or (downhill == best[i] and best[i] != positions[0])
        chosen, climb = around[0] if leftwards else around[-1]
        for box, box_climb in children:
            if box is not chosen or i == len(lists) - 1:
                levels.add(box, level + box_climb)
        chosen.assess()
        sides, level = chosen.sides(), level + climb
    return _rank_order(variability)


def _models(
    positions: Sequence[float], values: Sequence[float], lower: float, upper: float
) -> list[tuple[Parabola, float, float]]:
    """The parabola through every three neighbouring entries, with the interval that it stands for."""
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
    extremes = [value for model, low, high in models for value in model.extremes(low, high)]
    spread = max(extremes) - min(extremes)
    return spread if spread == spread else inf


def _rank_order(variability: Sequence[float]) -> list[int]:
    """The coordinates in the order in which a split by rank prefers them.

    The paper prefers the most variable. Its authors' program applies the inverse of that
    permutation, and published results come from the program, so this does too.
    """
    most_variable_first = sorted(range(len(variability)), key=lambda i: -variability[i])
    return sorted(range(len(variability)), key=most_variable_first.__getitem__)
