"""The objective's `bounds`. This module is imported on first use, because SciPy is slow to import."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize


class Bounds(optimize.Bounds):
    """SciPy's `Bounds`, which can also be read as a sequence of (lower, upper) pairs."""

    def __len__(self) -> int:
        return len(self.lb)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.lb.tolist(), self.ub.tolist(), strict=True)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer):
            return float(self.lb[index]), float(self.ub[index])
        return np.column_stack([self.lb, self.ub])[index]
