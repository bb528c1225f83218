"""The map from a solver's own box to the unit box."""

import numpy as np
import pytest

from study.solvers.running.box_map import box_map

POINTS = np.array([[-7.0, -5.0, 0.1], [5.0, np.inf, np.nan]])


@pytest.mark.parametrize("points", [POINTS, POINTS.T, POINTS[0], POINTS[:, 1], POINTS[:0]])
def test_the_compiled_map_is_numpys_for_any_layout_and_leaves_its_argument(points):
    given = points.copy()
    plain = (points + 5) / 10
    np.testing.assert_array_equal(box_map((-5, 5), False)(points), plain, strict=True)
    np.testing.assert_array_equal(box_map((-5, 5), True)(points), plain.clip(0, 1), strict=True)
    np.testing.assert_array_equal(points, given)
