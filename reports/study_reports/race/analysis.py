"""Judge the stored runs of a race again, and compute its tables."""

from functools import cached_property

import numpy as np
import pandas as pd

from study_reports.data.dataset import Dataset
from study_reports.race.games import Plays, Rules, plays
from study_reports.race.referee import Referee
from study_reports.wording import MINIMISED_TERMS, RELATIVE_TERMS

_MOST_CURVE_POINTS = 60


class Race:
    """The runs of a race, in which each batch has the runs of the solvers that had survived until then."""

    def __init__(self, dataset: Dataset) -> None:
        (setup,) = dataset.setups
        assert setup.race is not None
        self.dataset = dataset
        self.rules = Rules(**setup.race)
        self.terms = MINIMISED_TERMS if dataset.glossary.minimised else RELATIVE_TERMS
        #: For each solver, what names it on the command line; "" if it was a Python object.
        self.entries = [solver.entry for solver in setup.solvers.values()]
        self.referee = Referee(list(setup.solvers), self.rules)
        self.runs = dataset.typed_runs()
        all_plays = plays(self.runs, dataset.traces, dataset.targets)
        # After a kill, the first batch may lack some runs.
        if setup.finished == setup.planned:
            self._judge(all_plays)
        self.lost = self.runs[all_plays.lost]
        self.pairs = self.referee.pairs() if self.referee.batches else []
        self.standings = [self.referee.standing(*pair) for pair in self.pairs]

    def _judge(self, all_plays: Plays) -> None:
        """Give the referee the stored batches, each with the solvers that played it."""
        referee = self.referee
        size = self.rules.batch
        blocks = self.runs["block" if self.dataset.glossary.minimised else "instance"].to_numpy()
        rows = self.runs.groupby("solver").indices
        of_solvers = [rows.get(label, np.empty(0, int)) for label in referee.labels]
        for start in range(0, max(map(len, of_solvers)), size):
            referee.keep([solver for solver, own in enumerate(of_solvers) if len(own) > start])
            batch = np.array([of_solvers[solver][start : start + size] for solver in referee.survivors])
            referee.add(all_plays.of(batch), blocks[batch[0]].tolist())
            if referee.finished:
                return

    @property
    def remaining(self) -> list[int]:
        """The leader, and the solvers that it has not beaten."""
        pairs = zip(self.pairs, self.standings, strict=True)
        close = [solver for (solver, _), standing in pairs if standing.decision != "worse"]
        return [self.referee.leader, *close]

    @cached_property
    def parts(self) -> pd.DataFrame:
        """The score of the first pair on each landscape and at each dimension, if there are several."""
        solver, against = self.featured
        earned = self.referee.points(solver, against)
        functions = self.runs[self.runs["solver"] == self.referee.labels[solver]]
        functions = functions.head(len(earned)).assign(points=earned)
        groups = [
            (self.terms.landscape, name, functions["variant"] == name) for name in self.rules.landscapes
        ]
        groups += [("dimension", f"n = {n}", functions["dimension"] == n) for n in self.rules.dimensions]
        rows = [
            (kind, name, int(inside.sum()), self.rules.score(functions.loc[inside, "points"].mean()))
            for kind, name, inside in groups
            if not inside.all()
        ]
        labels = {"solver": self.referee.labels[solver], "against": self.referee.labels[against]}
        return pd.DataFrame(rows, columns=["kind", "part", "functions", "score"]).assign(**labels)

    @property
    def featured(self) -> tuple[int, int]:
        """The pair that the answer describes: the two solvers, or else the first row, in reverse."""
        solver, against = self.pairs[0]
        return (solver, against) if len(self.pairs) == 1 else (against, solver)

    def course(self, solver: int, against: int) -> pd.DataFrame:
        """Return the score and its interval after the batches of a pair, or after a sample of them."""
        earned = self.referee.points(solver, against)
        size = self.rules.batch
        counts = size * np.unique(
            np.geomspace(1, len(earned) // size, _MOST_CURVE_POINTS).round().astype(int)
        )
        rows = [(k, self.rules.score(earned[:k].mean()), *self.referee.bounds(earned[:k])) for k in counts]
        return pd.DataFrame(rows, columns=["functions", "score", "score_low", "score_high"])
