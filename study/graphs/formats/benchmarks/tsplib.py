"""Symmetric TSPLIB instances as complete weighted graphs, with the distances of Reinelt's specification."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from study.graphs.building import from_keys, pair_count
from study.graphs.formats.text.decoding import HEAD, Text, integer, shown
from study.graphs.formats.text.numbers import read_numbers
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, simple_graph, symmetric_graph

Points = NDArray[np.float64]

_KEYWORD = re.compile(
    r"^[ \t]*+(?:([a-z_]++)[ \t]*+:(?<!SECTION:)(.*)|([a-z_]+_SECTION|EOF)\b[ \t]*+:?"
    r"|(NAME|TYPE|COMMENT|DIMENSION|\w+_TYPE|\w+_FORMAT)[ \t]+(.*))",
    re.MULTILINE | re.IGNORECASE,
)
_MARK = re.compile(r"(?im)^[ \t]*+(DIMENSION[ \t]*:|EDGE_WEIGHT_TYPE\b|NODE_COORD_SECTION\b)")
_FARTHEST = 1e15


def _nearest(distance: Points) -> Points:
    return np.floor(distance + 0.5)


def _euclidean(point: Points, others: Points) -> Points:
    return np.sqrt(((others - point) ** 2).sum(axis=1))


def _geographical(point: Points, others: Points) -> Points:
    def radians(position: Points) -> Points:  # From degrees.minutes, with TSPLIB's own π.
        degrees = np.trunc(position)
        return 3.141592 * (degrees + 5.0 * (position - degrees) / 3.0) / 180.0

    (latitude, longitude), (latitudes, longitudes) = radians(point), radians(others).T
    across, apart, together = np.cos([longitude - longitudes, latitude - latitudes, latitude + latitudes])
    cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together)
    return np.floor(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1.0)


_DISTANCES: dict[str, Callable[[Points, Points], Points]] = {
    "EUC_2D": lambda point, others: _nearest(_euclidean(point, others)),
    "MAN_2D": lambda point, others: _nearest(np.abs(others - point).sum(axis=1)),
    "MAX_2D": lambda point, others: _nearest(np.abs(others - point).max(axis=1)),
    "CEIL_2D": lambda point, others: np.ceil(_euclidean(point, others)),
    "ATT": lambda point, others: np.ceil(np.sqrt(((others - point) ** 2).sum(axis=1) / 10.0)),
    "GEO": _geographical,
}
_DISTANCES |= {f"{norm}_3D": _DISTANCES[f"{norm}_2D"] for norm in ("EUC", "MAN", "MAX")}

#: Whether a layout lists the upper triangle by rows. The lower triangle by columns has the same order.
_TRIANGLES = {
    f"{half}_{diagonal}{way}": (half == "UPPER") == (way == "ROW")
    for half in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for way in ("ROW", "COL")
}


def is_tsplib(text: Text) -> bool:
    return bool(_MARK.search(text.content, 0, HEAD) or re.match(r"\s*NAME\s*:", next(text.lines()).text))


class _Parts:
    """The keywords of a file, each with its line, its value, and the data that follows it."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self._found: dict[str, tuple[re.Match[str], int]] = {}
        matches = list(_KEYWORD.finditer(text.content))
        for match, end in zip(
            matches, [*(match.start() for match in matches[1:]), len(text.content)], strict=False
        ):
            keyword = (match[1] or match[3] or match[4]).upper()
            if keyword in self._found and keyword not in ("COMMENT", "EOF"):
                raise text.error(
                    text.line_at(match.start()), f"{keyword} is given twice. Keep one instance per file."
                )
            self._found[keyword] = match, end

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._found

    def line(self, keyword: str) -> int:
        if keyword not in self:
            raise self.text.error(
                self.text.last_line,
                f"the TSPLIB file ends without {keyword}. Add it, or fetch it again if truncated.",
            )
        return self.text.line_at(self._found[keyword][0].start())

    def word(self, keyword: str, allowed: list[str] | None = None) -> str:
        """Return the first word of a keyword's value, which must be one of `allowed` if that is given."""
        line, (match, _) = self.line(keyword), self._found[keyword]
        word = [*(match[2] or match[5] or "").upper().split(), ""][0]
        if allowed and word not in allowed:
            raise self.text.error(
                line, f"{keyword} {shown(word)} cannot be read. Use one of {', '.join(allowed)}."
            )
        return word

    def span(self, section: str) -> tuple[int, int]:
        """Return the start and end offsets of a section's data."""
        self.line(section)
        match, end = self._found[section]
        return match.end(), end


def read_tsplib(text: Text) -> Graph:
    parts = _Parts(text)
    if "TYPE" in parts and parts.word("TYPE") == "ATSP":
        raise text.error(
            parts.line("TYPE"), "an ATSP is asymmetric, and graphs are undirected. Use a symmetric TSP."
        )
    if "TYPE" in parts:
        parts.word("TYPE", ["TSP", "CVRP"])
    order = integer(parts.word("DIMENSION"))
    if order is None:
        raise text.error(parts.line("DIMENSION"), "DIMENSION must be the number of cities. Correct it.")
    check_size(f"{text.path}, line {parts.line('DIMENSION')}", order, pair_count(order))
    for section in ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEMAND_SECTION"):
        if section in parts:
            text.warn(parts.line(section), f"{section} is ignored; the graph is complete.")
    kind = parts.word("EDGE_WEIGHT_TYPE", ["EXPLICIT", *_DISTANCES])
    return _explicit(parts, order) if kind == "EXPLICIT" else _from_coordinates(parts, order, kind)


def _from_coordinates(parts: _Parts, order: int, kind: str) -> Graph:
    width = 4 if kind.endswith("3D") else 3
    numbers = read_numbers(parts.text, *parts.span("NODE_COORD_SECTION"), order * width)
    table, lines = numbers.values.reshape(order, width), numbers.lines.reshape(order, width)
    for row in np.flatnonzero((lines[:, 0] != lines[:, -1]) | ~(np.abs(table) < _FARTHEST).all(axis=1))[:1]:
        message = (
            f"expected a city's number and {width - 1} coordinates below {_FARTHEST:g}. Correct the line."
        )
        raise parts.text.error(lines[row, 0], message)
    first = 0 if table[:, 0].min() == 0 else 1
    by_number = np.argsort(table[:, 0], kind="stable")
    wrong = np.flatnonzero(~np.isin(table[:, 0], np.arange(first, first + order)))
    for row in [*wrong, *by_number[1:][np.diff(table[by_number, 0]) == 0]][:1]:
        message = f"city {table[row, 0]:g} is repeated or out of range. Number the cities from 1 to {order}."
        raise parts.text.error(lines[row, 0], message)
    points = table[by_number, 1:]
    weights = np.concatenate(
        [_DISTANCES[kind](point, points[city + 1 :]) for city, point in enumerate(points)]
    )
    return from_keys(order, np.flatnonzero(~np.tri(order, dtype=bool)), weights, range(first, first + order))


def _explicit(parts: _Parts, order: int) -> Graph:
    layout = parts.word("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    given = np.tri(order, k=order if layout == "FULL_MATRIX" else 0 if "DIAG" in layout else -1, dtype=bool)
    numbers = read_numbers(parts.text, *parts.span("EDGE_WEIGHT_SECTION"), int(given.sum()))
    ends = np.argwhere(given.T if _TRIANGLES.get(layout) else given)
    # A city's distance from itself is a placeholder. It gets the warning for loops only if it is not zero.
    kept = (ends[:, 0] != ends[:, 1]) | (numbers.values != 0)
    listed = Listed(
        parts.text.path, range(1, order + 1), ends[kept], numbers.values[kept], numbers.lines[kept]
    )
    return symmetric_graph(listed, "correct the entry") if layout == "FULL_MATRIX" else simple_graph(listed)
