"""One measure of all ranked runs, arranged for intervals and tests."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

#: For each block, the number of its position in a design that rounds repeat. It is None without rounds.
Strata = NDArray[np.intp] | None


class Sample:
    """One measure, averaged over blocks of related problems.

    `values` is draws by solvers by seeds, with NaN after a solver's last seed.
    A row is one draw of one problem. It has a weight, and the number of its block of related problems.
    """

    def __init__(
        self,
        solvers: Sequence[str],
        values: NDArray[np.float64],
        blocks: NDArray[np.intp],
        weights: NDArray[np.float64],
        strata: Strata = None,
    ) -> None:
        self.solvers = list(solvers)
        self.strata = strata
        #: The blocks' shares of the weight.
        self.sizes = np.bincount(blocks, weights) / weights.sum()
        self._seeds = (~np.isnan(values)).sum(axis=2)
        self._running_means = values.cumsum(axis=2) / np.arange(1, values.shape[2] + 1)
        self._blocks = blocks
        self._shares = weights / np.bincount(blocks, weights)[blocks]
        #: Blocks by solvers. Weighted by `sizes`, a column gives the solver's figure in the ranking.
        self.means = self._block_means(range(len(solvers)), self._seeds)

    def views(self, solvers: Sequence[int]) -> list[NDArray[np.float64]]:
        """Return the block means over all seeds, and over equally many if the solvers' numbers differ.

        One run against a mean of many is skewed even between equal solvers: at a success rate of 10%
        the single run loses nine times in ten. So a test has to be significant in both views.
        """
        seeds = self._seeds[:, solvers]
        fewest = np.broadcast_to(seeds.min(axis=1, keepdims=True), seeds.shape)
        whole = self.means[:, solvers]
        return [whole] if (seeds == fewest).all() else [whole, self._block_means(solvers, fewest)]

    def _block_means(self, solvers: Sequence[int], seeds: NDArray[np.intp]) -> NDArray[np.float64]:
        rows = np.arange(len(seeds))
        columns = [self._running_means[rows, solver, seeds[:, at] - 1] for at, solver in enumerate(solvers)]
        return np.column_stack([np.bincount(self._blocks, self._shares * column) for column in columns])
