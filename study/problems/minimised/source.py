"""What the sources of minimised functions share."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple

from study.problems.compilation import warm_up
from study.problems.minimised.box import Box
from study.problems.protocol import Description, Request, Source, Vector
from study_reports.data.success_rule import ERROR_TOLERANCE


class Repetition(NamedTuple):
    """One independent sample of a source's functions. Its series is "round", or names a race or a draw."""

    series: str
    number: int


class MinimisedSource(Source):
    """A fixed set of functions, which every round repeats. A gap is the plain difference from the optimum."""

    minimised = True

    @abstractmethod
    def box(self, description: Description) -> Box:
        """Return the function's own box."""

    @abstractmethod
    def sample(self, request: Request, repetition: Repetition) -> list[Description]:
        """Return this repetition of the requested functions."""

    def describe(self, request: Request) -> list[Description]:
        return self.sample(request, Repetition("round", request.round))

    def for_race(self, request: Request, seed: int, number: int, dimension: int) -> list[Description]:
        functions = self.sample(replace(request, dimensions=[dimension]), Repetition(f"race {seed}", number))
        return [replace(each, draw=number) for each in functions if each.variant in request.variants]

    def own_point(self, description: Description, point: Vector) -> Vector:
        return self.box(description).own_point(point)

    def warm_up(self) -> None:
        warm_up()


def described(
    name: str, dimension: int, repetition: Repetition, minimum: float | None, **fields: Any
) -> Description:
    """Return the description of one repetition of a function, which is a block of its own."""
    optimum = None if minimum is None else -minimum
    return Description(
        instance=name,
        dimension=dimension,
        round=repetition.number,
        block=f"{name}, n = {dimension}, {repetition.series} {repetition.number}",
        optimum=optimum,
        keyed_optimum=float("inf") if optimum is None else optimum,
        scale=1.0,
        tolerance=ERROR_TOLERANCE,
        **fields,
    )
