"""What the standard suites share: numbered functions in groups, which a library computes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from importlib import import_module
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from study import identity
from study.errors import InputError, suggestion
from study.problems.minimised.box import Box
from study.problems.minimised.source import MinimisedSource, Repetition, described
from study.problems.protocol import Description, Request
from study_reports.wording import listed

if TYPE_CHECKING:
    from study_reports.data.dataset import Glossary


class Group(NamedTuple):
    numbers: Iterable[int]
    #: A noun phrase for what its functions test.
    tests: str


class StandardSource(MinimisedSource):
    """A suite whose functions are named f1, f2 and so on. The variant of a function is its group."""

    name: ClassVar[str]
    groups: ClassVar[Mapping[str, Group]]
    #: The default comes first.
    dimensions: ClassVar[tuple[int, ...]]
    #: Each variable lies between this number and its negative.
    bound: ClassVar[float]
    #: The module that computes the functions, and the package to install for it.
    module: ClassVar[str]
    package: ClassVar[str]

    @abstractmethod
    def arguments(self, repetition: Repetition) -> dict[str, int]:
        """Return the arguments that tell this repetition's functions from those of the others."""

    @abstractmethod
    def minimum(self, dimension: int, **arguments: int) -> float:
        """Return the least value of a function."""

    def library(self) -> Any:
        try:
            return import_module(self.module)
        except ImportError as error:
            raise InputError(
                f"The functions of {self.name} need a library that cannot be imported ({error}). "
                f"Install it with: pip install {self.package}"
            ) from None

    def check_dimensions(self, dimensions: Iterable[int]) -> None:
        if absent := [n for n in dimensions if n not in self.dimensions]:
            raise InputError(
                f"The suite {self.name} has no function with {absent[0]} variables. "
                f"Its dimensions are {listed(map(str, sorted(self.dimensions)), 9)}."
            )

    def sample(self, request: Request, repetition: Repetition) -> list[Description]:
        dimensions = request.dimensions or self.dimensions[:1]
        functions = self._functions(request)
        request.check_count(len(functions) * len(dimensions) * len(request.draws))
        positions = product(request.draws, dimensions, functions)
        return [self._described(k, functions[k], n, draw, repetition) for draw, n, k in positions]

    def _described(
        self, number: int, group: str, dimension: int, draw: int, repetition: Repetition
    ) -> Description:
        # Every draw of a round has the same block, so that a fresh draw is paired with the published one.
        drawn = Repetition(f"draw {draw}", repetition.number) if draw else repetition
        arguments = {"function": number, **self.arguments(drawn)}
        key = identity.digest(self.name, arguments, dimension, drawn)
        return described(
            f"f{number}",
            dimension,
            repetition,
            self.minimum(dimension, **arguments),
            source=self.name,
            arguments=arguments,
            id=key,
            stream=key,
            variant=group,
            draw=draw,
        )

    def _functions(self, request: Request) -> dict[int, str]:
        """Return the group of each function that the campaign names, by itself or by its group."""
        group_of = {number: name for name, group in self.groups.items() for number in group.numbers}
        names = {f"f{number}": [number] for number in group_of}
        names |= {name: list(group.numbers) for name, group in self.groups.items()}
        chosen: dict[int, str] = {}
        for index, entry in enumerate(request.instances):
            with request.at("instances", index):
                if not isinstance(entry, str) or entry not in names:
                    hint = suggestion(str(entry), names)
                    raise InputError(f"{self.name} has no function or group {entry!r}. {hint}")
            chosen |= {number: group_of[number] for number in names[entry]}
        return chosen

    def box(self, description: Description) -> Box:
        return Box([(-self.bound, self.bound)] * description.dimension)

    def function_number(self, instance: str, variant: str) -> int:
        return int(instance.removeprefix("f"))

    def glossary(self) -> Glossary:
        from study_reports.data.dataset import Glossary

        groups = {name: group.tests for name, group in self.groups.items()}
        return Glossary(landscapes=groups, minimised=True, source=self.name)
