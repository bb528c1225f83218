"""Symmetric TSPLIB instances as complete weighted graphs, with the distances of Reinelt's specification."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from study.graphs.building import from_keys, pair_count
from study.graphs.formats.tables.table import SPACE, Table, read_table
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, check_symmetry, simple_graph
from study.graphs.request import Request, shown

Points = NDArray[np.float64]

_KEYWORD = re.compile(r"^[ \t]*+([a-z_]++)[ \t]*+:?[ \t]*+(\S*)", re.MULTILINE | re.IGNORECASE)
_FARTHEST = 1e15


def _nearest(distance: Points) -> Points:
    return np.floor(distance + 0.5)


def _euclidean(point: Points, others: Points) -> Points:
    return np.sqrt(((others - point) ** 2).sum(axis=1))


def _geographical(point: Points, others: Points) -> Points:
    def radians(position: Points) -> Points:  # From degrees.minutes, with TSPLIB's own π.
        degrees = np.trunc(position)
        return 3.141592 * (degrees + 5.0 * (position - degrees) / 3.0) / 180.0

    latitude, longitude = radians(point)
    latitudes, longitudes = radians(others).T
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


class _Parts:
    """The keywords of a file, each with the first word of its value, and the sections of numbers."""

    def __init__(self, request: Request, text: str) -> None:
        self.request = request
        self.text = text
        self.found: dict[str, re.Match[str]] = {}
        for match in _KEYWORD.finditer(text):
            keyword = match[1].upper()
            if keyword in self.found and keyword.endswith(("DIMENSION", "_SECTION")):
                raise request.error(None, f"{keyword} is given twice. Keep one instance in each file.")
            self.found[keyword] = match

    def word(self, keyword: str, allowed: list[str] | None = None) -> str:
        """Return the first word of a keyword's value, which must be one of `allowed` if that is given."""
        if keyword not in self.found:
            raise self.request.error(None, f"{keyword} is missing. If the file is truncated, fetch it again.")
        word = self.found[keyword][2].upper()
        if allowed and word not in allowed:
            raise self.request.error(None, f"{keyword} {shown(word)} is not one of {', '.join(allowed)}.")
        return word

    def section(self, keyword: str) -> Table:
        """Return the rows between a keyword and the next one."""
        self.word(keyword)
        start = self.found[keyword].start(2)
        following = _KEYWORD.search(self.text, start)
        rows = self.text[start : following.start() if following else None]
        return read_table(self.request, "\n" * self.text.count("\n", 0, start) + rows, SPACE)


def read_tsplib(request: Request, text: str) -> Graph:
    parts = _Parts(request, text)
    if "TYPE" in parts.found:
        parts.word("TYPE", ["TSP", "CVRP"])
    if "EDGE_DATA_SECTION" in parts.found:
        raise request.error(None, "an EDGE_DATA_SECTION is not read. Convert the graph to a list of edges.")
    if not re.fullmatch("[0-9]{1,18}", parts.word("DIMENSION")):
        raise request.error(None, "DIMENSION must be the number of cities. Correct it.")
    order = int(parts.word("DIMENSION"))
    check_size(request.origin, order, pair_count(order))
    kind = parts.word("EDGE_WEIGHT_TYPE", ["EXPLICIT", *_DISTANCES])
    if kind == "EXPLICIT":
        return _explicit(parts, order)
    return _from_coordinates(parts.section("NODE_COORD_SECTION"), order, kind)


def _from_coordinates(rows: Table, order: int, kind: str) -> Graph:
    width = 4 if kind.endswith("3D") else 3
    cities = rows.stream(order * width).reshape(order, width)
    cities = cities[np.argsort(cities[:, 0])]
    numbers = range(order) if cities[0, 0] == 0 else range(1, order + 1)
    if np.any(cities[:, 0] != numbers) or np.any(rows.widths % width) or np.abs(cities).max() >= _FARTHEST:
        rule = f"each city needs its own number up to {order}, and {width - 1} coordinates"
        raise rows.error(0, f"{rule} below {_FARTHEST:g}. Correct this section.")
    points = cities[:, 1:]
    weights = [_DISTANCES[kind](point, points[city + 1 :]) for city, point in enumerate(points)]
    return from_keys(order, np.flatnonzero(~np.tri(order, dtype=bool)), np.concatenate(weights), numbers)


def _explicit(parts: _Parts, order: int) -> Graph:
    layout = parts.word("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    given = np.tri(order, k=order if layout == "FULL_MATRIX" else 0 if "DIAG" in layout else -1, dtype=bool)
    weights = parts.section("EDGE_WEIGHT_SECTION").stream(int(given.sum()))
    ends = np.argwhere(given.T if _TRIANGLES.get(layout) else given)
    listed = Listed(parts.request, range(1, order + 1), ends, weights)
    if layout == "FULL_MATRIX":
        check_symmetry(listed, "Graphs are undirected, so correct the entry.")
    return simple_graph(listed)
