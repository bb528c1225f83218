"""A random orthogonal matrix R whose product with a vector takes time in proportion to n.

R has three layers. Each layer pairs the variables at random and turns each pair in its plane. A layer
multiplies the largest entry of a vector by at most √2, so R and Rᵀ multiply it by at most 2√2.
"""

import itertools
from typing import NamedTuple

import numpy as np

from study.graphs.building import pair_keys
from study.problems.compilation import Kernel, Output, Rows, Vector, inner
from study.problems.graph.variants.change import Draw

_LAYERS = 3


class Rotation(NamedTuple):
    #: Shape (k, 2): the pairs of variables, in the order in which they are turned.
    pairs: Rows
    #: Shape (k, 2): the cosine and the sine of each turn.
    turns: Vector

    def reference(self, vector: Vector) -> Vector:
        """Return Rv in NumPy. The pairs of a layer are disjoint, so they turn as complex numbers."""
        z = vector.copy()
        size = max(len(vector) // 2, 1)
        for first in range(0, len(self.pairs), size):
            pairs = self.pairs[first : first + size]
            turns = self.turns[first : first + size]
            turned = (z[pairs] @ [1, 1j]) * (turns @ [1, 1j])
            z[pairs] = np.column_stack([turned.real, turned.imag])
        return z

    def undo(self, vector: Vector) -> Vector:
        """Return Rᵀv."""
        z = vector.copy()
        _undo.call(self.pairs.ravel(), self.turns.ravel(), z)
        return z


IDENTITY = Rotation(np.empty((0, 2), np.uint32), np.empty((0, 2)))


def draw_rotation(draw: Draw, purpose: str) -> Rotation:
    """Draw R. No pair occurs twice, because two turns of 45° would only exchange two axes."""
    n = draw.dimension
    even = n + n % 2  # For odd n, each layer leaves out the partner of an extra variable.
    pairs = np.empty((0, 2), np.uint32)
    attempts = itertools.count()
    while len(pairs) < even // 2 * (_LAYERS if n > 2 else 1):
        order = draw.permutation(f"{purpose} pairs {next(attempts)}", even)
        more = np.concatenate([pairs, order.reshape(-1, 2)])
        if len(np.unique(pair_keys(even, more))) == len(more):
            pairs = more
    pairs = pairs[(pairs < n).all(axis=1)]
    # The tangent of half the angle, from 1/3 to 1/2: turns of 37° to 53°, with rational sines and cosines.
    half = (2.0 + draw.uniform(f"{purpose} turns", len(pairs))) / 6.0
    turns = np.column_stack([1.0 - half * half, 2.0 * half]) / (1.0 + half * half)[:, np.newaxis]
    return Rotation(pairs, turns)


@inner
def rotate(pairs: Rows, turns: Vector, z: Vector) -> None:
    """Replace z by Rz. The two arrays are those of a `Rotation`, flattened."""
    for k in range(pairs.size // 2):
        i = pairs[2 * k]
        j = pairs[2 * k + 1]
        cosine = turns[2 * k]
        sine = turns[2 * k + 1]
        z[i], z[j] = cosine * z[i] - sine * z[j], sine * z[i] + cosine * z[j]


@inner
def rotate_back(pairs: Rows, turns: Vector, z: Vector) -> None:
    """Replace z by Rᵀz."""
    for k in range(pairs.size // 2 - 1, -1, -1):
        i = pairs[2 * k]
        j = pairs[2 * k + 1]
        cosine = turns[2 * k]
        sine = turns[2 * k + 1]
        z[i], z[j] = cosine * z[i] + sine * z[j], cosine * z[j] - sine * z[i]


@Kernel
def _undo(pairs: Rows, turns: Vector, z: Output) -> None:
    rotate_back(pairs, turns, z)
