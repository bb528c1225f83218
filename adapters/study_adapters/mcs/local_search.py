"""The local search of MCS (section 5.3).

Each iteration fits a quadratic model, minimises it within a box-shaped trust region, and makes a line search
along the resulting step.
"""

import numpy as np

from study_adapters.mcs.coordinate_search import coordinate_search, leave_boundary
from study_adapters.mcs.evaluator import Evaluator, Vector
from study_adapters.mcs.line import Line
from study_adapters.mcs.line_search import search_line
from study_adapters.mcs.quadratic import minimize_quadratic
from study_adapters.mcs.settings import Settings
from study_adapters.mcs.triple_search import Model, triple_search

#: The number of samples at which a line search stops.
_LINE_SIZE = 15


class LocalSearch:
    """One local search. `reference`, the best value of the initialisation, scales the gradient test."""

    _point: Vector
    _value: float
    _radius: Vector
    _slope_size: float

    def __init__(self, evaluate: Evaluator, settings: Settings, reference: float) -> None:
        self._evaluate = evaluate
        self._settings = settings
        self._reference = reference if reference < np.inf else evaluate.best_value
        #: The reduction ratio: the actual decrease in the last step, divided by the predicted decrease.
        self._ratio = 0.0

    def run(self, start: Vector, value: float) -> tuple[Vector, float]:
        """Descend from `start`, whose value is `value`. Return the final point and its value.

        The search ends after `local_steps` iterations, or when it makes no progress. In the interior, that
        requires a full model, whose mixed terms were measured anew. On the boundary, it requires that no step
        inwards descends.
        """
        evaluate, settings = self._evaluate, self._settings
        lower, upper = evaluate.lower, evaluate.upper
        model = coordinate_search(evaluate, start, value, settings.pattern)
        room = np.minimum(model.point - lower, upper - model.point)
        self._radius = np.minimum(room, 0.25 * (1 + np.abs(start - evaluate.clip(np.zeros(len(start))))))
        self._step(model, first=True)

        full = True
        for _ in range(settings.local_steps):
            interior = bool(((lower < self._point) & (self._point < upper)).all())
            flat = self._slope_size < settings.gradient_tol * (self._reference - self._value)
            stuck = flat or self._value >= value
            if stuck and interior and full:
                break
            value = self._value
            if stuck and not interior:
                self._point, self._value = leave_boundary(evaluate, self._point, value)
                if self._value >= value:
                    break
            full = stuck or abs(self._ratio - 1) > 0.25
            model = triple_search(
                evaluate, self._point, self._value, settings.pattern, None if full else model
            )
            if self._ratio < 0.25:
                self._radius = self._radius / 2
            elif self._ratio > 0.75:
                self._radius = np.minimum(self._radius, upper - lower) * 2
            if not self._step(model):
                if full and interior:
                    break
                if self._value >= value:
                    self._ratio = 0.0
        return self._point, self._value

    def _step(self, model: Model, first: bool = False) -> bool:
        """Search along the step to the model's minimiser (steps 2 and 6 of section 5.3).

        Updates the current point, its value and the reduction ratio. Returns False if the step is zero.
        """
        evaluate, centre = self._evaluate, model.point
        gradient, hessian = model.coefficients()
        low = np.maximum(-self._radius, evaluate.lower - centre)
        high = np.minimum(self._radius, evaluate.upper - centre)
        with np.errstate(all="ignore"):
            step = minimize_quadratic(gradient, hessian, low, high)
            if first:
                step = evaluate.clip(centre + step) - centre
            curvature = np.matmul(np.matmul(step, hessian), step)
            predicted = model.value + float(np.matmul(gradient, step) + 0.5 * curvature)

        self._point, self._value = centre, model.value
        moves = bool(step.any())
        if moves:
            line = Line(evaluate, centre, model.value, step)
            line.sample(1.0)
            search_line(line, _LINE_SIZE)
            best = line.best_or_origin() if first else line.best()
            self._point, self._value = line.point(line.steps[best]), line.values[best]
            actual, expected = model.value - self._value, model.value - predicted
            self._ratio = 0.0 if not actual else actual / expected if expected else 0.5
        with np.errstate(over="ignore"):
            size = np.maximum(np.abs(centre), np.abs(self._point))
            self._slope_size = float(np.matmul(np.abs(gradient), size))
        return moves
