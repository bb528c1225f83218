"""The global line search, which finds the best valley along a line and refines its minimum (section 5.2).

The paper names this search without describing it. It takes five samples to learn the shape of the function.
It stops early if they are monotone or convex, and otherwise refines the best local minimum.
"""

from study_adapters.mcs.line import Line
from study_adapters.mcs.line_steps import (
    RESOLUTION,
    descent_step,
    exploring_step,
    parabolic_step,
    quartic_step,
    quartic_through,
    refining_step,
    scale_step,
)

_SURVEY_SIZE = 5


def search_line(line: Line, size: int) -> None:
    """Add samples to the line, until it has about `size` of them or its best minimum is well located."""
    if not _survey(line):
        return
    settled = False
    if len(line.minima()) == 1:
        if quartic := quartic_through(line):
            _try(line, quartic_step(line, quartic))
        else:
            settled = _refine(line)
        _try(line, descent_step(line))
        if line.is_convex():
            return
    previous_size = 0
    while True:
        _try(line, descent_step(line))
        if len(line) >= size or len(line) == previous_size or (settled and _best_is_located(line)):
            return
        previous_size, valleys = len(line), len(line.minima())
        settled = _refine(line) and len(line.minima()) <= valleys


def _try(line: Line, step: float | None) -> None:
    if step is not None:
        line.sample(step)


def _survey(line: Line) -> bool:
    """Add samples until there are five. Return False if the line falls to the boundary or is too short."""
    blind = len(line) == 1
    _try(line, scale_step(line))
    while 1 < (size := len(line)) < _SURVEY_SIZE:
        step = parabolic_step(line)
        line.sample(exploring_step(line, blind) if step is None else step)
        if len(line) == size or (len(line) > 3 and line.falls_to_boundary()):
            return False
    return len(line) == _SURVEY_SIZE


def _refine(line: Line) -> bool:
    """Sample near the lowest local minimum. Return whether the new step was close to a known sample."""
    minima = line.minima()
    if not minima:
        return False
    k = min(minima, key=line.values.__getitem__)
    step = refining_step(line, k)
    if step is None:
        return True
    tolerance = _tolerance(line, k) if line.values[k] <= line.median() else 0.0
    close = line.distance_to_samples(step) <= tolerance
    line.sample(step)
    return close


def _best_is_located(line: Line) -> bool:
    """Return whether the best sample is outermost, or close to the vertex of its parabola."""
    k = line.best()
    if k in (0, len(line) - 1):
        return True
    model = line.around(k)
    return model.convex and abs(line.clamp(model.vertex) - line.steps[k]) <= _tolerance(line, k)


def _tolerance(line: Line, k: int) -> float:
    """Return the distance within which a step counts as close to sample k."""
    middle = min(max(k, 1), len(line) - 2)
    return RESOLUTION * (line.steps[middle + 1] - line.steps[middle - 1])
