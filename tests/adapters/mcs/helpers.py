import numpy as np

from study_adapters.mcs.evaluator import Evaluator


class Recorded:
    """A function that records its arguments and values."""

    def __init__(self, function):
        self.function = function
        self.points = []
        self.values = []

    def __call__(self, x):
        self.points.append(x.copy())
        self.values.append(self.function(x))
        return self.values[-1]


def evaluator(function, bounds):
    lower, upper = np.array(bounds, dtype=float).T
    return Evaluator(lambda x: float(function(x)), lower, upper, np.inf, -np.inf)


def bowl(x):
    """A function whose minimum, 0, is where every coordinate is 0.3."""
    return float(np.sum((x - 0.3) ** 2))
