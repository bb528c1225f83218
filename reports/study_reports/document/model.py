"""A report, independent of how it is rendered. Its texts may have citations, as in `prose`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from study_reports.data.dataset import Setup
from study_reports.tables.model import Table

if TYPE_CHECKING:
    from study_reports.plots.figures import Plot


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table or a figure. Its `path`, such as "tables/ranking", names its files."""

    path: str
    content: Table | Plot
    caption: str
    #: What a reader needs beside the caption. Print sets it below a table.
    notes: str = ""

    @property
    def name(self) -> str:
        return self.path.partition("/")[2]


class Section(NamedTuple):
    title: str
    #: Paragraphs. One may have a command as its second line.
    paragraphs: list[str]
    exhibits: list[Exhibit]


@dataclass(frozen=True)
class Document:
    title: str
    #: What went wrong, which a reader must know first.
    warnings: list[str]
    sections: list[Section]
    method: str
    setups: Iterable[Setup]
    #: Returns the data of the page's interactive curve, which follows the section with this title.
    explorer: Callable[[], Mapping[str, Any]] = dict
    explorer_after: str = ""
    footer: str = ""

    @property
    def exhibits(self) -> list[Exhibit]:
        return [exhibit for section in self.sections for exhibit in section.exhibits]


class Catalogue(ABC):
    """The tables and figures of some results, each built only when it is asked for."""

    #: The paths of all exhibits that such results can have.
    paths: list[str]
    #: The width of the figures and tables, in millimetres.
    width: float

    @abstractmethod
    def exhibit(self, path: str) -> Exhibit | None:
        """Return the table or figure, or None if it has nothing to show."""

    @abstractmethod
    def document(self, everything: bool = False) -> Document:
        """Return the report, with the exhibits that a reader needs or with all."""
