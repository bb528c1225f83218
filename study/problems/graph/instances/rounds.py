"""The design of `landscapes`, repeated on new graphs: in its numbered rounds, and in races.

The design is read from the suite's records of its first round. They list the graphs by task, then by order,
then by place. A later graph's name, such as `round2-random10-set-1`, is all that it is drawn from.
"""

import re
from functools import lru_cache
from itertools import count, product
from typing import NamedTuple

import numpy as np

from study.graphs.generators import planted
from study.graphs.generators.planted import Planted, Stream
from study.problems.graph.instances.catalogue import suite_graphs
from study.problems.graph.instances.instance import Instance, proven_optima

#: The task of each word in a graph's name.
_TASKS = {"set": "independent-set", "clique": "clique", "cut": "max-cut"}
NOUNS = tuple(_TASKS)
_FIRST_ROUND = list(suite_graphs("landscapes-1").values())
ORDERS = tuple(sorted({record["vertices"] for record in _FIRST_ROUND}))
#: A round has this many graphs for each task and order, which alternate between the halves.
PLACES = len(_FIRST_ROUND) // (len(NOUNS) * len(ORDERS))
#: Each graph has one half of the landscapes, and its record lists the other. Similar landscapes share a half.
HALVES = (tuple(_FIRST_ROUND[1]["without_variants"]), tuple(_FIRST_ROUND[0]["without_variants"]))
_FAMILIES = ("random", "regular", "smallworld", "scalefree")
#: Above this order a proof would be slow, so the optimum is planted.
_MOST_PROVEN = max(ORDERS)
_ROUND_GRAPH = re.compile(r"round([1-9][0-9]{0,8})-[a-z]+([1-9][0-9]{0,6})-.*")
_RACE_GRAPH = re.compile(r"(race[0-9]{1,18}-[0-9]{1,18})-[a-z]+([1-9][0-9]{0,6})-.*")


class Slot(NamedTuple):
    """The position of one graph in the design. `series` names its round, or its part of a race."""

    series: str
    order: int
    noun: str
    place: int
    round: int = 1

    @property
    def family(self) -> str:
        """The generator of the graph."""
        if self.order > _MOST_PROVEN:
            return "tiles" if self.noun == "cut" else "sanchis"
        if self.noun == "cut" and self.place >= 2:
            return "wishart"
        if self.order < min(ORDERS):
            return "random"
        # The families take turns, so that each comes into both halves.
        size_class = sum(self.order >= order for order in ORDERS[1:])
        cell = NOUNS.index(self.noun) * len(ORDERS) + size_class
        return _FAMILIES[(cell + self.place) % len(_FAMILIES)]

    @property
    def name(self) -> str:
        return f"{self.series}-{self.family}{self.order}-{self.noun}-{self.place + 1}"

    def instance(self) -> Instance:
        """Draw the graph. It is paired with its task and its three landscapes only."""
        task = _TASKS[self.noun]
        graph, solutions = self._graph(task)
        known = proven_optima(graph, solutions, "exact" if self.family in _FAMILIES else "construction")
        return Instance(
            self.name,
            graph,
            self.family,
            published_for=(task,),
            without_variants=HALVES[1 - self.place % 2],
            known=known,
            round=self.round,
            drawn=True,
        )

    def _graph(self, task: str) -> Planted:
        from study.problems.graph.instances import graph_rule  # numba is slow to import.

        if self.family == "tiles":
            return planted.tiles(self.name, self.order, self.order // 4, self.name)
        if self.family == "sanchis":
            return planted.sanchis(self.name, self.order, 8 * self.order, self.order // 4, self.name)
        if self.family == "wishart":
            drawn = (
                planted.wishart(self.name, self.order, self.order // 2, f"{self.name}-{k}") for k in count()
            )
            return next(each for each in drawn if len(each[0].edges))
        return graph_rule.chosen(self.family, self.order, task, Stream(self.name))


def round_group(name: str) -> list[Slot]:
    """Return the 36 graphs of a group such as `landscapes-1-round2`, or none for any other name.

    The graphs of round 1 are the bundled group `landscapes-1`.
    """
    match = re.fullmatch(r"landscapes-1-round(?!1$)([1-9][0-9]{0,8})", name)
    return round_slots(int(match[1])) if match else []


def round_slots(number: int) -> list[Slot]:
    """Return the graphs of a round from 2 up."""
    cells = product(NOUNS, ORDERS, range(PLACES))
    return [Slot(f"round{number}", order, noun, place, number) for noun, order, place in cells]


def slots_at(number: int, order: int) -> list[Slot]:
    """Return a round's graphs of an order that the usual design lacks. Every order has equally many."""
    nouns = _nouns_at(order)
    cells = product(nouns, range(PLACES * len(NOUNS) // len(nouns)))
    return [Slot(f"round{number}", order, noun, place, number) for noun, place in cells]


def race_slot(seed: int, number: int, order: int, half: int) -> Slot:
    """Return a race's graph for one order and half. Its task and family are drawn independently."""
    series = f"race{seed}-{number}"
    nouns = _nouns_at(order)
    noun, pair = Stream(series, order, half).below(np.array([len(nouns), PLACES // 2]), 2).tolist()
    return Slot(series, order, nouns[noun], 2 * pair + half)


def _nouns_at(order: int) -> tuple[str, ...]:
    """Return the tasks at this order. A large graph for cliques would be dense, and slow to evaluate."""
    return NOUNS if order <= _MOST_PROVEN else ("set", "cut")


@lru_cache(maxsize=1024)
def slot_named(name: str) -> Slot | None:
    """Return the graph of a round or a race that has this name, or None."""
    candidates = []
    if match := _ROUND_GRAPH.fullmatch(name):
        number, order = map(int, match.groups())
        if order not in (1, *ORDERS):
            candidates = slots_at(number, order)
        elif number > 1:
            candidates = round_slots(number)
    elif (match := _RACE_GRAPH.fullmatch(name)) and (order := int(match[2])) >= 2:
        cells = product(_nouns_at(order), range(PLACES))
        candidates = [Slot(match[1], order, noun, place) for noun, place in cells]
    return next((slot for slot in candidates if slot.name == name), None)


def function_number(name: str, variant: str) -> int:
    """Return a function's number in the sequence of all rounds, or 0 if it is in round 1 or outside them."""
    slot = slot_named(name)
    if slot is None or slot.round == 1 or slot.order not in ORDERS:
        return 0
    half = HALVES[slot.place % 2]
    if variant not in half:
        return 0
    slots = round_slots(slot.round)
    earlier_graphs = (slot.round - 1) * len(slots) + slots.index(slot)
    return earlier_graphs * len(half) + half.index(variant) + 1
