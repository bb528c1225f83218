"""The functions of the competitions CEC 2017 and CEC 2022, computed by minionpy."""

from typing import Any, ClassVar

from study.errors import InputError
from study.problems.minimised.source import Repetition
from study.problems.minimised.standard import Group, StandardSource
from study.problems.protocol import BuiltFunction, Description, Request

_UNIMODAL = "converging in a single, badly scaled basin"
_MULTIMODAL = "escaping from local optima"
_HYBRID = "searching groups of variables that each have another function"
_COMPOSITION = "choosing among the basins of several blended functions"


class _Competition(StandardSource):
    """Each round is another run on the same functions."""

    bound = 100.0
    module = "study_adapters.libraries.minion_import"
    package = "minionpy"

    def describe(self, request: Request) -> list[Description]:
        if request.draws != range(1):
            raise InputError(f"Each function of {self.name} has only one form, so there are no other draws.")
        return super().describe(request)

    def arguments(self, repetition: Repetition) -> dict[str, int]:
        return {}

    def minimum(self, dimension: int, **arguments: int) -> float:
        return float(self._problem(dimension, **arguments).f_opt)

    def build(self, description: Description) -> BuiltFunction:
        evaluate = self._problem(description.dimension, **description.arguments).cpp_func
        evaluate([[0.0] * description.dimension])  # The first call reads the function's data files.
        box = self.box(description)
        # The library takes lists faster than arrays.
        return BuiltFunction(
            dimension=description.dimension,
            value=box.value(lambda point: evaluate((point.tolist(),))[0]),
            values=box.values(lambda points: evaluate(points.tolist())),
            libraries=(self.package,),
        )

    def _problem(self, dimension: int, function: int) -> Any:
        return getattr(self.library().minionpy, f"{self.name.upper()}Functions")(function, dimension)


class CEC2017(_Competition):
    name = "cec2017"
    # The organisers withdrew F2, because its values are numerically unstable.
    groups: ClassVar = {
        "unimodal": Group([1, 3], _UNIMODAL),
        "multimodal": Group(range(4, 11), _MULTIMODAL),
        "hybrid": Group(range(11, 21), _HYBRID),
        "composition": Group(range(21, 31), _COMPOSITION),
    }
    dimensions = (10, 30, 50, 100)


class CEC2022(_Competition):
    name = "cec2022"
    groups: ClassVar = {
        "unimodal": Group([1], _UNIMODAL),
        "multimodal": Group(range(2, 6), _MULTIMODAL),
        "hybrid": Group(range(6, 9), _HYBRID),
        "composition": Group(range(9, 13), _COMPOSITION),
    }
    dimensions = (10, 20)
