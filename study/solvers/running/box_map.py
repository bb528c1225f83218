"""Map points from a solver's own box to the unit box.

Importing this module loads compiled code. A solver lists it among its libraries, so that this is not timed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from study.problems.compilation import Kernel, Output, Vector


def _map_in_place(coordinates: Output, frame: Vector) -> None:
    low, width, least, most = frame[0], frame[1], frame[2], frame[3]
    for i in range(len(coordinates)):
        value = (coordinates[i] - low) / width
        coordinates[i] = least if value < least else most if value > most else value  # A NaN stays.


# For one point, NumPy's four operations take longer than most of our functions.
_MAP_IN_PLACE = Kernel(_map_in_place, allocates=False).unchecked


def box_map(box: tuple[float, float], clip: bool) -> Callable[[NDArray[np.float64]], NDArray[np.float64]]:
    """Return the affine map for a point or a batch. With `clip`, its result lies in the unit box."""
    limits = (0.0, 1.0) if clip else (-np.inf, np.inf)
    frame = np.array([box[0], box[1] - box[0], *limits], np.float64)

    def to_unit_box(points: NDArray[np.float64]) -> NDArray[np.float64]:
        mapped = points.flatten()
        _MAP_IN_PLACE(mapped, frame)
        return mapped if points.ndim == 1 else mapped.reshape(points.shape)

    return to_unit_box
