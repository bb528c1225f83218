"""Random instances of quadratic assignment. A name must give the same instance in every release."""

import math

import numpy as np

from study.errors import InputError
from study.graphs.building import pair_count
from study.graphs.constructions import assignment_graph
from study.graphs.generators.planted import Planted, Stream
from study.graphs.limits import check_size


def random_layout(name: str, size: int, seed: int) -> Planted:
    """Return facilities with random flows, and locations on a grid with Manhattan distances.

    Half of the flows are 0 on average, and the others are from 1 to 9. The two directions are independent.
    """
    if size < 1:
        raise InputError(f"{name}: N in qapN-sS is the number of facilities. Give 1 or more.")
    check_size(name, size**2, pair_count(size) ** 2)
    stream = Stream("qap", size, seed)
    side = math.isqrt(size) + 2
    flows = np.maximum(stream.below(18, size**2) - 8, 0).reshape(size, size)
    np.fill_diagonal(flows, 0)
    distances = sum(
        np.abs(axis[:, None] - axis) for axis in np.divmod(stream.permutation(side**2)[:size], side)
    )
    return assignment_graph(flows.astype(np.float64), np.asarray(distances, np.float64), name), {}
