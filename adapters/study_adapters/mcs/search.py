"""The main loop of MCS: initialise, then sweep through the levels until a stopping rule holds (section 3).

The level of a box measures how often it has been processed. A sweep takes the box with the lowest base value
from each level. Low levels hold large boxes and make the search global; high levels hold small boxes and make
it local. A box that reaches the top level is a candidate for a local search.
"""

from collections.abc import Callable
from math import inf

from study_adapters.mcs.basket import Basket
from study_adapters.mcs.boxes import Box, forecast
from study_adapters.mcs.evaluator import Evaluator, SearchOver, Stop, Vector
from study_adapters.mcs.initialisation import initialise
from study_adapters.mcs.levels import Levels
from study_adapters.mcs.local_search import LocalSearch
from study_adapters.mcs.settings import Settings
from study_adapters.mcs.splitting import Children, rank_position, sample_list, split_at, split_by_list


class Search:
    """One run of MCS. It is deterministic, and shares no state with other runs."""

    def __init__(self, function: Callable[[Vector], float], settings: Settings) -> None:
        self.evaluate = Evaluator(
            function, settings.lower, settings.upper, settings.max_evals, settings.target
        )
        self.basket = Basket(self.evaluate)
        self.sweeps = 0
        self.local_evaluations = 0
        self._settings = settings
        self._levels = Levels(settings.levels)
        self._rank_order: list[int] = []
        self._record = inf
        self._idle_sweeps = 0

    def run(self, after_sweep: Callable[[], None] | None = None) -> Stop:
        """Run the search, and return why it stopped. `after_sweep` may raise `SearchOver` to stop it."""
        try:
            return self._run(after_sweep)
        except SearchOver as over:
            # If only `grace_evals` kept a stalled search running, the budget did not cut it short.
            return Stop.STALLED if over.reason is Stop.BUDGET and self._stalled() else over.reason

    def _run(self, after_sweep: Callable[[], None] | None) -> Stop:
        settings, evaluate = self._settings, self.evaluate
        self._rank_order = initialise(evaluate, settings.lists, settings.start, self._levels)
        self._record = initial_value = evaluate.best_value
        while self._levels:
            self.sweeps += 1
            self._sweep()
            for box in self._levels.take_finished():
                self._search_locally(box.base_point(), box.value, initial_value)
            if after_sweep:
                after_sweep()
            self._idle_sweeps = 0 if evaluate.best_value < self._record else self._idle_sweeps + 1
            self._record = evaluate.best_value
            may_stall = evaluate.best_value < initial_value or evaluate.count >= settings.grace_evals
            if may_stall and self._stalled():
                return Stop.STALLED
        return Stop.EXHAUSTED

    def _stalled(self) -> bool:
        """Return whether the last `stall_sweeps` sweeps, and any evaluations since, brought no progress."""
        return self._idle_sweeps >= self._settings.stall_sweeps and self.evaluate.best_value == self._record

    def _sweep(self) -> None:
        """Process the best box of each level (section 4).

        A box whose level is high compared with its number of splits is split by rank, so that no coordinate
        is neglected. Any other box is split only if its model predicts a new best value. A box that is not
        split moves up one level.
        """
        levels, evaluate = self._levels, self.evaluate
        levels_per_round = 2 * len(self._rank_order)
        for level, box in levels.sweep():
            by_rank = level > levels_per_round * (box.fewest_splits + 1)
            worthwhile = by_rank or box.expected_value < evaluate.best_value
            if worthwhile and (children := self._split(box, by_rank)):
                levels.add(children, level)
            else:
                levels.promote(box, level)

    def _split(self, box: Box, by_rank: bool) -> Children:
        """Split the box along the coordinate that the rule chooses, and return its children."""
        i = box.least_split(self._rank_order) if by_rank else box.most_promising()
        if box.splits(i) == 0:
            positions = self._settings.lists[i]
            values = sample_list(self.evaluate, box.base_point(), box.value, i, positions)
            return split_by_list(self.evaluate, box, i, positions, values)
        extent = box.extent(i)
        return split_at(self.evaluate, box, i, rank_position(extent) if by_rank else forecast(extent)[0])

    def _search_locally(self, point: Vector, value: float, initial_value: float) -> None:
        """Start a local search from a top-level box, unless it lies in a known valley (section 5.4)."""
        if not self.basket.is_new_candidate(point, value):
            return
        if not self._settings.local_steps:
            self.basket.add(point, value)
        elif start := self.basket.screen(point, value):
            spent = self.evaluate.count
            try:
                minimum = LocalSearch(self.evaluate, self._settings, initial_value).run(*start)
            finally:
                self.local_evaluations += self.evaluate.count - spent
            self.basket.admit(*minimum)
