"""COCO's 24 noiseless BBOB functions, computed by COCO's own library."""

from typing import Any, ClassVar

from study import identity
from study.limits import MOST_ROUNDS
from study.problems.minimised.source import Repetition
from study.problems.minimised.standard import Group, StandardSource
from study.problems.protocol import BuiltFunction, Description

#: COCO seeds its generator with 10,000 times the instance, and that generator has 31 bits.
_LAST_INSTANCE = 200_000


class BBOB(StandardSource):
    """Round k is instance k. Races and fresh draws take instances that no round can have."""

    name = "bbob"
    groups: ClassVar = {
        "separable": Group(range(1, 6), "exploiting variables that do not interact"),
        "moderate": Group(range(6, 10), "following valleys of low or moderate conditioning"),
        "ill-conditioned": Group(range(10, 15), "learning the shape of a badly scaled, rotated valley"),
        "multimodal": Group(range(15, 20), "following a global structure through many local optima"),
        "weakly-structured": Group(range(20, 25), "searching many local optima with little global structure"),
    }
    dimensions = (10, 2, 3, 5, 20, 40)
    bound = 5.0
    module = "cocoex"
    package = "coco-experiment"

    def arguments(self, repetition: Repetition) -> dict[str, int]:
        if repetition.series == "round":
            return {"instance": repetition.number}
        # The instances of one series are consecutive, so that none of them recurs.
        place = int(identity.digest(repetition.series), 16) + repetition.number
        return {"instance": MOST_ROUNDS + 1 + place % (_LAST_INSTANCE - MOST_ROUNDS)}

    def minimum(self, dimension: int, **arguments: int) -> float:
        return float(self._problem(dimension, **arguments).best_value())

    def build(self, description: Description) -> BuiltFunction:
        problem = self._problem(description.dimension, **description.arguments)
        box = self.box(description)
        return BuiltFunction(
            dimension=description.dimension,
            value=box.value(problem),
            values=box.values(problem),
            libraries=(self.module,),
        )

    def _problem(self, dimension: int, function: int, instance: int) -> Any:
        return self.library().BareProblem("bbob", function, dimension, instance)
