"""Quadratic interpolation in one variable."""

from math import inf, nan


class Parabola:
    """p(t) = fa + slope (t - a) + bend (t - a)(t - b), through (a, fa), (b, fb) and (c, fc).

    If two of the points coincide, the coefficients are NaN, and so is every prediction.
    """

    __slots__ = ("a", "b", "bend", "fa", "slope")

    def __init__(self, a: float, fa: float, b: float, fb: float, c: float, fc: float) -> None:
        self.a, self.b, self.fa = a, b, fa
        if a != b != c != a:
            self.slope = (fb - fa) / (b - a)
            self.bend = ((fc - fb) / (c - b) - self.slope) / (c - a)
        else:
            self.slope = self.bend = nan

    def __call__(self, t: float) -> float:
        return self.fa + self.slope * (t - self.a) + self.bend * (t - self.a) * (t - self.b)

    @property
    def convex(self) -> bool:
        return 0 < self.bend < inf

    @property
    def vertex(self) -> float:
        return 0.5 * (self.a + self.b - self.slope / self.bend)

    def minimizer(self, low: float, high: float) -> float:
        """Return the minimiser of p on [low, high]. If the two ends tie, return `high`."""
        if self.bend > 0 and low <= (vertex := self.vertex) <= high:
            return vertex
        return low if self(low) < self(high) else high

    def extremes(self, low: float, high: float) -> tuple[float, float]:
        """Return the minimum and the maximum of p on [low, high]."""
        values = [self(low), self(high)]
        if self.bend and low <= self.vertex <= high:
            values.append(self(self.vertex))
        return min(values), max(values)
