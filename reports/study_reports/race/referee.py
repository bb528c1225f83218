"""Decide a race batch by batch. The same code judges a race while it runs and when it is reported.

Related functions are not independent, so each block of them is one observation: the mean of its points.
With K solvers, each of the K(K − 1) claims "A is better than B" is tested at the level α / (K(K − 1)). So
all intervals hold together, at all times, with a probability of at least 1 − α.

Being better is not transitive. So the winner must itself have beaten every other solver, and a solver plays
on until each solver that can still win has beaten it.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from study_reports.race import confidence
from study_reports.race.games import Plays, Rules, points

ERROR = 0.05


class Standing(NamedTuple):
    """The games of one solver against another. The fields are the columns of the table `race`."""

    solver: str
    against: str
    functions: int
    wins: int
    draws: int
    losses: int
    score: float
    score_low: float
    score_high: float
    decision: str
    success: float
    success_against: float
    #: The first solver that this one was shown to be worse than, or "".
    dropped_by: str


class Referee:
    """The state of a race. Solvers are referred to by their index in `labels`."""

    def __init__(self, labels: Sequence[str], rules: Rules) -> None:
        self.labels = list(labels)
        self.rules = rules
        count = len(labels)
        #: The solvers that play the next batch.
        self.survivors = list(range(count))
        #: For each solver that can no longer win, the first solver that beat it.
        self.beaten_by: dict[int, int] = {}
        #: The solvers whose runs all failed in the first batch. They end the race.
        self.broken: list[int] = []
        self.finished = False
        self._error = ERROR / (count * (count - 1))
        self._plays: list[list[Plays]] = [[] for _ in labels]
        #: Every batch has this layout: for each block, the share of each function in the block's mean.
        self._means = np.empty((0, 0))
        #: For each two survivors, the first one's points and the bets on it.
        self._points = np.zeros((count, count))
        self._capitals = confidence.log_capitals(np.empty((count, count, 0)), np.empty(0), 0.5)

    @property
    def batches(self) -> int:
        return len(self._plays[self.survivors[0]])

    @property
    def unbeaten(self) -> list[int]:
        """The solvers that can still win. There are none if solvers beat each other in a cycle."""
        return [solver for solver in self.survivors if solver not in self.beaten_by]

    @property
    def leader(self) -> int:
        """The unbeaten solver with the most points against the survivors. In a cycle, any survivor counts."""
        totals = dict(zip(self.survivors, self._points.sum(axis=1), strict=True))
        return max(self.unbeaten or self.survivors, key=totals.__getitem__)

    @property
    def winner(self) -> int | None:
        """The solver that has beaten every other one, if there is one."""
        if len(self.survivors) > 1:
            return None
        others = (solver for solver in range(len(self.labels)) if solver != self.leader)
        beat_all = all(self.standing(solver, self.leader).decision == "worse" for solver in others)
        return self.leader if beat_all else None

    @property
    def cycle(self) -> list[int]:
        """If every solver is beaten, a list in which each solver beat the next, and the last the first."""
        if self.unbeaten:
            return []
        path = [self.leader]
        while self.beaten_by[path[-1]] not in path:
            path.append(self.beaten_by[path[-1]])
        return path[path.index(self.beaten_by[path[-1]]) :][::-1]

    def add(self, batch: Plays, blocks: Sequence[str]) -> None:
        """Judge a batch, which has a row for each survivor. `blocks` names the block of each function."""
        if not self.batches:
            members = np.equal.outer(list(dict.fromkeys(blocks)), list(blocks))
            self._means = members / members.sum(axis=1, keepdims=True)
            self.broken = np.flatnonzero(batch.lost.all(axis=1)).tolist()
        for row, solver in enumerate(self.survivors):
            self._plays[solver].append(batch.of(row))
        earned = points(batch.of(np.s_[:, np.newaxis]), batch, self.rules.measure)
        self._points += earned.sum(axis=-1)
        self._capitals += confidence.log_capitals(earned @ self._means.T, self._weights(1), 0.5)
        if self.broken:
            self.finished = True
            return
        self._drop_the_beaten()
        at_limit = self.batches >= self.rules.most_batches
        self.finished = at_limit or not self.unbeaten or all(map(self._is_settled, self.survivors))

    def keep(self, solvers: Collection[int]) -> None:
        """Go on with only these survivors."""
        rows = [row for row, solver in enumerate(self.survivors) if solver in solvers]
        self.survivors = [self.survivors[row] for row in rows]
        self._points = self._points[np.ix_(rows, rows)]
        self._capitals = self._capitals[np.ix_(rows, rows)]

    def pairs(self) -> list[tuple[int, int]]:
        """Return the rows of the table: the first solver against the second, or each against the leader.

        With a cycle there is no leader, and each solver stands against the one that beat it.
        """
        if len(self.labels) == 2:
            return [(0, 1)]
        if cycle := self.cycle:
            return [(solver, self.beaten_by[solver]) for solver in dict.fromkeys([*cycle, *self.beaten_by])]
        leader = self.leader
        others = [solver for solver in range(len(self.labels)) if solver != leader]
        others.sort(key=lambda solver: (-len(self._plays[solver]), -self.points(solver, leader).mean()))
        return [(solver, leader) for solver in others]

    def points(self, solver: int, against: int) -> NDArray[np.float64]:
        """Return the solver's points on each function that both have played."""
        return points(*self._common(solver, against), self.rules.measure)

    def bounds(self, earned: NDArray[np.float64]) -> tuple[float, float]:
        """Return the interval of the score, given the points on whole batches."""
        low, high = confidence.interval(*self._by_block(earned), self._error)
        return self.rules.score(low), self.rules.score(high)

    def standing(self, solver: int, against: int) -> Standing:
        earned = self.points(solver, against)
        tie = self.rules.tie
        margin = self.rules.margin
        low, high = self.bounds(earned)
        # The intervals of all batches hold together, so later batches do not undo a defeat.
        won = self.beaten_by.get(against) == solver
        lost = self.beaten_by.get(solver) == against
        low = max(low, tie) if won else low
        high = min(high, tie) if lost else high
        verdicts = {
            "undecided": bool(self.broken),
            "better": won or low > tie,
            "worse": lost or high < tie,
            "equivalent": tie - margin <= low and high <= tie + margin,
        }
        wins = int((earned > 0.5).sum())
        losses = int((earned < 0.5).sum())
        own, theirs = self._common(solver, against)
        return Standing(
            solver=self.labels[solver],
            against=self.labels[against],
            functions=len(earned),
            wins=wins,
            draws=len(earned) - wins - losses,
            losses=losses,
            score=self.rules.score(float(earned.mean())),
            score_low=low,
            score_high=high,
            decision=next((name for name, holds in verdicts.items() if holds), "undecided"),
            success=float(own.success.mean()),
            success_against=float(theirs.success.mean()),
            dropped_by=self.labels[self.beaten_by[solver]] if solver in self.beaten_by else "",
        )

    def _common(self, solver: int, against: int) -> tuple[Plays, Plays]:
        count = min(len(self._plays[solver]), len(self._plays[against]))
        own, theirs = (zip(*self._plays[each][:count], strict=True) for each in (solver, against))
        return Plays(*map(np.concatenate, own)), Plays(*map(np.concatenate, theirs))

    def _weights(self, batches: int) -> NDArray[np.float64]:
        """Return each block's weight, which is in proportion to its number of functions."""
        sizes = np.count_nonzero(self._means, axis=1)
        return np.tile(sizes / sizes.max(), batches)

    def _by_block(self, earned: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        by_batch = earned.reshape(-1, self.rules.batch) @ self._means.T
        return by_batch.ravel(), self._weights(len(by_batch))

    def _beats(self) -> NDArray[np.bool_]:
        """Return whether the survivor of each row is now shown to be better than that of each column."""
        return confidence.evidence(self._capitals) > -np.log(self._error)

    def _drop_the_beaten(self) -> None:
        """Note the new defeats, and drop each solver that all unbeaten solvers beat."""
        beats = self._beats()
        strongest = confidence.evidence(self._capitals).argmax(axis=0)
        for column in np.flatnonzero(beats.any(axis=0)):
            self.beaten_by.setdefault(self.survivors[column], self.survivors[strongest[column]])
        if self.unbeaten:
            dropped = beats[np.isin(self.survivors, self.unbeaten)].all(axis=0)
            self.keep(np.array(self.survivors)[~dropped].tolist())

    def _is_settled(self, solver: int) -> bool:
        """Return whether the solver leads, is beaten by the leader, or is within the margin of it."""
        if (
            solver == self.leader
            or self._beats()[self.survivors.index(self.leader), self.survivors.index(solver)]
        ):
            return True
        values, weights = self._by_block(self.points(solver, self.leader))
        least = 0.5 - self.rules.margin / (1 if self.rules.measure == "wins" else 2)
        capitals = confidence.log_capitals(np.array([values, 1 - values]), weights, least)
        return bool((confidence.evidence(capitals) >= -np.log(self._error)).all())
