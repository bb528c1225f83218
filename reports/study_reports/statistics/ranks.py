"""Ranks with ties."""

import numpy as np
from numpy.typing import NDArray

#: Values closer than this are a tie: two solvers at one local maximum differ by rounding alone.
RESOLUTION = 1e-6


def ranks(
    values: NDArray[np.float64], weights: NDArray[np.float64] | None = None, resolution: float = RESOLUTION
) -> NDArray[np.float64]:
    """Return the ranks within each row, with 1 for the least value. Ties share their mean rank.

    An entry with a weight counts as that fraction of an entry. NaN, with the weight 0, pads a row.
    """
    order = np.argsort(values, axis=1)
    shares = np.ones(values.shape) if weights is None else np.take_along_axis(weights, order, axis=1)
    steps = np.diff(np.take_along_axis(values, order, axis=1), axis=1, prepend=-np.inf)
    # The ties are numbered through all rows. The first entry of a row always begins a new one.
    begins_tie = (steps >= resolution).ravel()
    ties = np.cumsum(begins_tie) - 1
    below = (np.cumsum(shares, axis=1) - shares).ravel()[begins_tie]
    middles = below + (np.bincount(ties, shares.ravel()) + 1) / 2
    return np.take_along_axis(middles[ties].reshape(values.shape), np.argsort(order, axis=1), axis=1)
