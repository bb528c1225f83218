"""Replacements for the BLAS and LAPACK calls of MCS, which round identically on every machine."""

from itertools import pairwise
from math import fsum, sqrt

import numpy as np


def dot(left, right):
    """Return the product of two vectors, or of a vector and a matrix in either order."""
    terms = np.multiply(left, np.transpose(right))
    return np.float64(fsum(terms.tolist())) if terms.ndim == 1 else np.array(list(map(fsum, terms.tolist())))


def real_eigenvalues(companion):
    """The real roots of x³ = ax² + bx + c, whose coefficients are the first row, by bisection."""
    a, b, c = companion[0].tolist()

    def positive(x):
        return ((x - a) * x - b) * x > c

    reach, discriminant = 2 + 2 * max(abs(a), abs(b), abs(c)), a * a + 3 * b
    turns = [(a + sign * sqrt(discriminant)) / 3 for sign in (-1, 1) if discriminant > 0]
    roots = []
    for low, high in pairwise([-reach, *turns, reach]):
        if (rising := positive(high)) != positive(low):
            while low < (middle := (low + high) / 2) < high:
                low, high = (low, middle) if positive(middle) == rising else (middle, high)
            roots.append(low)
    return np.array(roots)
