"""Map points from a solver's own box to the unit box.

Importing this module loads compiled code. A solver lists it among its libraries, so that this is not timed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from study.problems.compilation import Kernel, Output, Vector


def _fill(coordinates: Vector, frame: Vector, mapped: Output) -> None:
    low, width, least, most = frame[0], frame[1], frame[2], frame[3]
    for i in range(len(coordinates)):
        value = (coordinates[i] - low) / width
        mapped[i] = least if value < least else most if value > most else value  # A NaN stays.


# For one point, NumPy's four operations take longer than most of our functions.
_FILL = Kernel(_fill, allocates=False).unchecked


def box_map(box: tuple[float, float], clip: bool) -> Callable[[NDArray[np.float64]], NDArray[np.float64]]:
    """Return the affine map for a point or a batch. With `clip`, its result lies in the unit box."""
    limits = (0.0, 1.0) if clip else (-np.inf, np.inf)
    frame = np.array([box[0], box[1] - box[0], *limits], np.float64)

    def to_unit_box(points: NDArray[np.float64]) -> NDArray[np.float64]:
        mapped = np.empty(points.shape)
        _FILL(points.ravel(), frame, mapped.ravel())
        return mapped

    return to_unit_box
