"""The protocol of problems: a plain description, and the function that a source builds from it.

The plan, the store and the reports see only descriptions. A worker sees only the function. Every function is
maximised over the box [0, 1] in each variable, so a source maps any other box and sense onto these.
"""

from __future__ import annotations

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from study.errors import InputError

if TYPE_CHECKING:
    from study_reports.data.dataset import Glossary

Vector = NDArray[np.float64]
#: A coordinate that is this close to the box counts as lying on its face.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Attachment:
    """Data that several problems share, and that is too large for their arguments."""

    content: bytes
    #: A JSON list with the user's name for each index of a decoded solution.
    labels: str = "[]"

    @cached_property
    def key(self) -> str:
        """The hash under which a store keeps it."""
        return hashlib.sha256(self.content + self.labels.encode()).hexdigest()[:32]


@dataclass(frozen=True, eq=False, kw_only=True)
class Description:
    """All that is known about one function without building it."""

    #: The name of its source, and the JSON data from which that source builds the function.
    source: str
    arguments: Mapping[str, Any]
    attachment: Attachment | None = None
    #: A hash of the function, and a hash of the part of it that seeds its runs.
    id: str
    stream: str

    #: Together these name the function in the results. A variant is also a group of functions.
    instance: str
    formulation: str = ""
    variant: str = "plain"
    draw: int = 0
    round: int = 1
    dimension: int
    #: Related functions share a block, and the statistical tests count a block as one observation.
    block: str

    #: The greatest value, or None if it is unknown, and whether it is proven.
    optimum: float | None
    certified: bool = True
    #: The number that stands for the optimum in the keys of runs that stop there.
    keyed_optimum: float = 0.0
    #: A gap is the distance from the optimum divided by `scale`. A gap up to `tolerance` is a success.
    scale: float
    tolerance: float
    #: The gap of the next-best discrete solution. No tolerance may admit that solution.
    next_best_gap: float = math.inf

    #: False if the function needs the user's code, which is never stored.
    built_in: bool = True
    #: That code, and the word that names it on the command line, if there is one.
    code: Any = field(default=None, repr=False)
    reference: str = ""

    @property
    def target(self) -> float:
        """The least value that is a success."""
        return math.inf if self.optimum is None else self.optimum - self.tolerance * self.scale

    @property
    def title(self) -> str:
        """The name of the function in a message."""
        if not self.formulation:
            return f"{self.instance}, n = {self.dimension}, round {self.round}"
        parts = [self.instance, self.formulation, self.variant, f"draw {self.draw}" if self.draw else ""]
        return ", ".join(filter(None, parts))


class Decoded(NamedTuple):
    """The discrete solution that a point stands for."""

    value: float
    indices: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class BuiltFunction:
    """A function that is ready to be evaluated. Its points are C-contiguous arrays of float64."""

    dimension: int
    #: The value at a point, and the values at the rows of a batch. Outside the box they are NaN.
    #: Without `values`, the points of a batch are evaluated and recorded one at a time.
    value: Callable[[Vector], float]
    values: Callable[[Vector], Vector] | None = None
    #: This and `decode` take only points of the box. Without a gradient, solvers get finite differences.
    gradient: Callable[[Vector], Vector] | None = None
    decode: Callable[[Vector], Decoded] | None = None
    #: Returns SciPy's constraint objects. It is called on first use, because SciPy is slow to import.
    constraints: Callable[[], list[Any]] = list
    #: Whether a point that violates the constraints never scores.
    constraints_bind: bool = False
    #: Returns the most that a point may score if it is feasible only within the tolerance.
    ceiling: Callable[[Vector], float] = lambda point: math.inf
    #: The libraries that compute it, whose versions are stored with the runs.
    libraries: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Request:
    """The problems that a campaign asks of a source."""

    #: The entries under these keys of the campaign.
    instances: Sequence[Any]
    formulations: Sequence[Any]
    variants: Sequence[str]
    draws: range
    #: A later round is another independent sample of the same design.
    round: int = 1
    #: The numbers of variables, for a design that can have any of several. It is empty for the usual ones.
    dimensions: Sequence[int] = ()
    #: The folder to which paths are relative.
    base: Path
    #: `at(key, index)` adds the place of an entry in the campaign to any bad input that is raised inside it.
    at: Callable[..., AbstractContextManager[None]]
    #: The source calls this with the number of problems before it makes them. It refuses too many.
    check_count: Callable[[int], None]
    #: Whether the entries are those of a frozen suite, which need no checks.
    frozen: bool = False


class Reference(NamedTuple):
    """What `study verify` needs to check the runs on one function."""

    #: Computes the score of a point again. It is None if that needs the user's code.
    score: Callable[[Vector], float] | None
    #: The faults of the description itself.
    faults: Sequence[str] = ()
    #: Returns the faults of a decoded solution.
    solution_faults: Callable[[Decoded], Iterable[str]] = lambda solution: ()


class Source(ABC):
    """A family of problems. It needs `describe` and `build`; the other methods have defaults."""

    #: Whether its functions are the negatives of functions that users know as minimised.
    minimised = False

    @abstractmethod
    def describe(self, request: Request) -> list[Description]:
        """Return the problems that a campaign names. Raise `InputError` for a mistake in it."""

    @abstractmethod
    def build(self, description: Description) -> BuiltFunction:
        """Return the function. Compile it here, so that compiling does not count as a solver's time."""

    def check_dimensions(self, dimensions: Iterable[int]) -> None:  # noqa: B027 (most sources take any)
        """Raise `InputError` if a request must not ask for one of these dimensions."""

    def for_race(self, request: Request, seed: int, number: int, dimension: int) -> list[Description]:
        """Return new functions of the requested variants, from outside the numbered rounds."""
        raise InputError("These problems cannot be used in a race.")

    def load_code(self, description: Description, reference: Any, base: Path) -> Any:
        """Return the `code` of a description, from the word or the object that the user gives for it."""
        raise InputError("These problems do not use code of yours.")

    def reference(self, description: Description) -> Reference:
        """Return the means to verify runs. By default it evaluates the function itself again."""
        return Reference(self.build(description).value if description.built_in else None)

    def own_point(self, description: Description, point: Vector) -> Vector:
        """Return a point of the unit box in the coordinates in which users know the function."""
        return point

    def columns(self, description: Description) -> dict[str, Any]:
        """Return the columns that this source adds to the runs on a problem."""
        return {}

    def function_number(self, instance: str, variant: str) -> int:
        """Return the number of a function for IOHprofiler, or 0 to leave it to the export."""
        return 0

    def glossary(self) -> Glossary:
        """Return the meanings of its names, which the reports print."""
        from study_reports.data.dataset import Glossary

        return Glossary()

    def warm_up(self) -> None:  # noqa: B027 (most sources have nothing to load)
        """Load the libraries that every function needs. A new worker calls this before its first run."""


def same_value(first: float, second: float) -> bool:
    """Return whether two computations of a value agree up to rounding."""
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)


def in_box(points: Vector) -> bool:
    return bool(points.min() >= 0.0 and points.max() <= 1.0)


def snapped(points: Vector) -> Vector:
    """Return the points, with coordinates that are at most 1e-9 outside the box moved onto its face."""
    if not points.size or in_box(points):
        return points
    clipped = points.clip(0.0, 1.0)
    return np.where((points >= -_ROUNDING) & (points <= 1 + _ROUNDING), clipped, points)
