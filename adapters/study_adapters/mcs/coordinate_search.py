"""The first model of a local search, from a line search along each coordinate (section 5.2)."""

from study_adapters.mcs.evaluator import Evaluator, Vector
from study_adapters.mcs.line import Line
from study_adapters.mcs.line_search import search_line
from study_adapters.mcs.triple_search import Model, Pattern, Sample, inward_sign, spacing

#: The number of samples at which a line search stops.
_LINE_SIZE = 6


def coordinate_search(evaluate: Evaluator, point: Vector, value: float, pattern: Pattern) -> Model:
    """Return a quadratic model near `point`, built as in a triple search.

    The three positions of each coordinate come from a line search, so they may lie far apart.
    """
    model = Model(evaluate, point, value, pattern)
    for i in range(len(point)):
        line = Line.along_axis(evaluate, model.point, model.value, i)
        step = spacing(evaluate, model.point, i)
        inward = inward_sign(evaluate, model.point, i) * step
        if inward and line.sample(inward) >= model.value:
            here = model.point.item(i)
            model.fit(i, (here + inward, line.sample(inward)), model.sample(i, here + 2 * inward))
        else:
            search_line(line, _LINE_SIZE)
            _fit_to_line(model, i, line, step)
    return model


def leave_boundary(evaluate: Evaluator, point: Vector, value: float) -> tuple[Vector, float]:
    """Search along each coordinate that is at a bound, if a small step inwards descends.

    Returns the best point found and its value (section 5.3).
    """
    for i in range(len(point)):
        if sign := inward_sign(evaluate, point, i):
            line = Line.along_axis(evaluate, point, value, i)
            if line.sample(sign * spacing(evaluate, point, i)) < value:
                search_line(line, _LINE_SIZE)
                best = line.best()
                point, value = line.point(line.steps[best]), line.values[best]
    return point, value


def _fit_to_line(model: Model, i: int, line: Line, closest: float) -> None:
    """Fit coordinate i of the model to the best sample, the starting point and a neighbour.

    Samples nearer than `closest` to the best sample are ignored.
    """
    anchor = line.steps[line.best_or_origin()]
    # Differences between samples that almost coincide would be mostly rounding error.
    kept = [k for k, step in enumerate(line.steps) if step == anchor or abs(step - anchor) >= closest]
    best = min(kept, key=line.values.__getitem__)
    rank, best_step = kept.index(best), line.steps[best]

    def sample(k: int) -> Sample:
        return line.point(line.steps[k]).item(i), line.values[k]

    left, right = kept[:rank][::-1], kept[rank + 1 :]
    if i == 0 or best_step == 0:
        # No mixed term depends on the starting point yet, so use the best sample and its neighbours.
        samples = [sample(k) for k in (left[:1] + right[:1] if left and right else (left + right)[:2])]
        model.point[i], model.value = sample(best)
        drift = False
    else:
        outward_first = right + left if best_step > 0 else left + right
        samples = [sample(k) for k in [best, *(k for k in outward_first if line.steps[k])][:2]]
        drift = True
    # If the side is too short for three positions, repeat one. The model is then flat along this side.
    samples += [sample(best)] * 2
    model.fit(i, samples[0], samples[1], drift=drift)
