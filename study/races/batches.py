"""The fresh functions of a race, a batch at a time."""

import threading
from collections import Counter
from dataclasses import replace
from itertools import product

from study.campaign.file import Campaign
from study.campaign.planning import budgeted, request_of
from study.plan import PlannedProblem
from study.problems.sources import source_named
from study_reports.race.games import Rules

#: A problem, and the seed of the runs on it.
Game = tuple[PlannedProblem, int]


class Batches:
    """The endless sequence of a race's batches. Each is made when it is first needed."""

    def __init__(self, campaign: Campaign, rules: Rules) -> None:
        self._campaign = campaign
        self._rules = rules
        self._made: list[list[Game]] = []
        self._occurrences = Counter[str]()
        self._lock = threading.Lock()  # The workers' threads ask for batches too.

    def __getitem__(self, number: int) -> list[Game]:
        with self._lock:
            while len(self._made) <= number:
                self._made.append([self._game(problem) for problem in self._problems(len(self._made))])
            return self._made[number]

    def _problems(self, number: int) -> list[PlannedProblem]:
        """Return the functions of a batch, the largest first, so that a batch ends with its short runs."""
        rules = self._rules
        source = source_named(self._campaign.settings.source)
        request = replace(request_of(self._campaign), variants=rules.landscapes)
        repeats = rules.repeats
        descriptions = [
            description
            for dimension, repeat in product(reversed(rules.dimensions), range(repeats))
            for description in source.for_race(request, rules.seed, number * repeats + repeat + 1, dimension)
        ]
        positions = enumerate(descriptions, number * rules.batch)
        in_rounds = [replace(each, round=position // rules.round_size + 1) for position, each in positions]
        return budgeted(self._campaign, in_rounds)

    def _game(self, problem: PlannedProblem) -> Game:
        """Give a function that has occurred before a new seed, so that its runs are new evidence.

        With few variables there are few different functions, and they recur often.
        """
        seed = self._occurrences[problem.id]
        self._occurrences[problem.id] += 1
        return problem, seed
