"""Evidence of common mistakes in a solver, collected during a run at almost no cost."""

import inspect
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
_FIRST_VALUES = 8
_LAST_VALUES = 12
_RANDOM_POINTS = 200
_SMALLEST_BATCH = 4
#: The share of its first coordinates that lie outside the box, if a solver expects another box.
_FAR_OUTSIDE = 0.4
#: In a wider box, this many points within [0, 1] are unlikely to be chance.
_POINTS_IN_UNIT_CUBE = 10


def returned_point(result: Any, dimension: int) -> Points | None:
    """Return the point in a solver's return value: the value itself, its `x`, or an item of a tuple."""
    with suppress(Exception):  # The result may be any object.
        for part in (getattr(result, "x", result), *(result if isinstance(result, tuple) else ())):
            with suppress(TypeError, ValueError):
                if isinstance(part, np.ndarray | list | tuple) and np.shape(part) == (dimension,):
                    return np.array(part, np.float64)
    return None


class Evidence:
    """Samples of a run, from which its symptoms are found. Values are minimised, on the box [0, 1]."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension
        self._first: list[float] = []
        self._last: deque[float] = deque(maxlen=_LAST_VALUES)
        self._points: deque[Points] = deque(maxlen=100)
        #: The symptoms that need no analysis.
        self.noted: set[str] = set()
        #: The centre of a sampled batch, and the direction from its best point to its worst.
        self._uphill: tuple[Points, Points] | None = None
        #: For each such batch, whether the next one lay further in that direction.
        self._went_uphill: list[bool] = []
        #: How many calls of a restarted solver ended alike: after as many evaluations, at the same point.
        self.endings: Counter[Hashable] = Counter()
        #: Whether the solver has read a member of IOHexperimenter's or COCO's problem. A trial uses this.
        self.reads_platform = False
        #: Whether `asked_for` is to be called. This is usually false after the first call, to save time.
        self.wants_points = False
        self._box = (0.0, 1.0)
        self._clip = False
        self._in_unit_cube = 0

    def watch_box(self, box: tuple[float, float], clip: bool) -> None:
        """Start to look for signs that the solver expects another box than the one that it is given."""
        self._box = box
        self._clip = clip
        self.wants_points = True

    def asked_for(self, points: Points) -> None:
        """Note a point or a batch in the solver's own coordinates, before any clipping."""
        low, high = self._box
        # Clipping hides a wrong box, which shows in the solver's first points.
        is_first = self._clip and not self._in_unit_cube and points.size
        if is_first and ((points < low) | (points > high)).mean() >= _FAR_OUTSIDE:
            self.noted.add("other-box")
        is_wider = low <= 0 and high >= 1 and high - low > 1
        self.wants_points = is_wider and bool(points.min(initial=0) >= 0 and points.max(initial=0) <= 1)
        self._in_unit_cube += points.size // self._dimension

    def sample(self, evaluations: int, values: Sequence[float], batch: Points | None = None) -> int:
        """Keep some values of the latest call, and return the evaluation at which to sample again.

        The samples are spaced geometrically, so the last twelve come from the later part of any run.
        """
        if len(self._first) < _FIRST_VALUES:
            self._first.extend(values[: _FIRST_VALUES - len(self._first)])
        else:
            self._last.extend(values[-1:])
        uphill = self._uphill
        self._uphill = None
        if batch is not None and len(batch) >= _SMALLEST_BATCH and np.isfinite(values).all():
            if uphill is None:
                best = np.argmin(values)
                worst = np.argmax(values)
                # The centre leaves out both points, so that random batches go either way equally often.
                self._uphill = np.delete(batch, [best, worst], 0).mean(0), batch[worst] - batch[best]
                return evaluations + 1
            self._went_uphill.append(bool((batch.mean(0) - uphill[0]) @ uphill[1] > 0))
        return evaluations + 1 + evaluations // 10

    def returned(self, result: object) -> None:
        """Note the return value of one call of the solver."""
        if inspect.isgenerator(result):
            self.noted.add("generator")
        if (point := returned_point(result, self._dimension)) is not None:
            self._points.append(point)

    def symptoms(self, evaluate: Callable[[Points], Points] | None, best: float) -> Iterator[str]:
        """Yield the names of the symptoms that the run shows.

        `evaluate` gives the values of a batch without counting them. It is None where constraints bind,
        since the value alone does not then say which point is better.
        """
        if self.wants_points and self._in_unit_cube >= _POINTS_IN_UNIT_CUBE:
            yield "unit-cube"
        yield from sorted(self.noted)
        if len(self.endings) == 1 and self.endings.total() > 2:
            yield "repeats"
        if evaluate is None:
            return
        inside = [point for point in self._points if ((point >= 0) & (point <= 1)).all()]
        # No list of evaluated points is needed: a point that beats the best value cannot be among them.
        if inside and (value := evaluate(np.array(inside)).min()) + 1e-6 * abs(value) + 1e-12 < best:
            yield "unevaluated"
        if self._follows_its_worst_points() or self._ends_worse_than_random(evaluate):
            yield "maximises"

    def _follows_its_worst_points(self) -> bool:
        """Return whether its batches went uphill more often than chance allows, by 3.5 standard deviations.

        This shows even on a rugged function, where the values of a maximiser look like random ones.
        """
        return 2 * sum(self._went_uphill) - len(self._went_uphill) > 3.5 * len(self._went_uphill) ** 0.5

    def _ends_worse_than_random(self, evaluate: Callable[[Points], Points]) -> bool:
        """Return whether its late values are worse than its first ones, and than 95% of random points."""
        first, last = ([value for value in part if value < np.inf] for part in (self._first, self._last))
        if not (first and 2 * len(last) > _LAST_VALUES and (late := np.median(last)) > max(first)):
            return False
        uniform = evaluate(np.random.default_rng(0).random((_RANDOM_POINTS, self._dimension)))
        return bool(late > np.quantile(uniform, 0.95))
