"""Edge lists as text or CSV. A row has two vertices and perhaps a weight, or one vertex alone."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from study.graphs.formats.benchmarks.rudy import could_be_counts, counts_fit
from study.graphs.formats.columns import weight_column
from study.graphs.formats.tables.header import LEAVE_OUT, find_layout
from study.graphs.formats.tables.table import BROKEN_CELL, EMPTY, NUMBER, Cells, Table, is_whole
from study.graphs.graph import Graph
from study.graphs.labels import typed
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, check_diagonal, simple_graph
from study.graphs.request import MODELS, Request, shown
from study_reports.sorting import natural_key

#: Missing values, and pieces of other formats.
_NO_NAME = (
    r"^(NaN|nan|#?N/?A|NULL|None|[(\[{][^)\]}]*|[^(\[{]*[)\]}]|[0-9]+[:;,.]|[0-9]+[\s,;][-+.,;\s0-9]+"
    f"|--|->|{BROKEN_CELL})$"
)
_DICTIONARY = re.compile(r"\{(?:'[^{\n]*)?\}(?=[ \t]*$)", re.MULTILINE)
_ATTRIBUTE = re.compile(r"'([^']*)': (?:np\.\w+\()?([^,})]*)")
_ORDER = "(?P<order>[0-9]{1,18})"
_EDGES = "(?P<edges>[0-9]{1,18})"
_SNAP = re.compile(rf"(?i)\b(?:nodes|vertices):\s*{_ORDER}\b.*?\bedges:\s*{_EDGES}")
_KONECT = re.compile(rf"^%\s*{_EDGES}\s+{_ORDER}\s+(?P=order)\s*$")
_SIZE = re.compile(rf"^%\s*{_ORDER}\s+(?P=order)\s+{_EDGES}\s*$")
_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)(?:\s+(\w*(?:weighted|signed|positive|dynamic))\b|\s*$)")


def without_dictionaries(request: Request, text: str) -> str:
    """Return the text with the weight in place of each dictionary that networkx writes after an edge."""
    if "{" not in text:
        return text
    pairs = _ATTRIBUTE.findall("".join(_DICTIONARY.findall(text)))
    names = list(dict.fromkeys(name for name, _ in pairs))
    numeric = {name for name, value in pairs if re.fullmatch(NUMBER, value)}
    weight = weight_column(request, names, lambda: sorted(map(names.index, numeric)), None) if names else None
    if weight is None:
        return _DICTIONARY.sub("", text)
    return _DICTIONARY.sub(lambda found: dict(_ATTRIBUTE.findall(found[0])).get(names[weight], "1"), text)


def is_konect(table: Table) -> bool:
    """Return whether a comment marks the file as KONECT's. Refuse its kinds that are not one graph."""
    for line, comment in table.comments.items():
        if kind := _KONECT_KIND.match(comment):
            if kind[1] == "bip" or kind[2] == "dynamic":
                cause = "KONECT's `bip` files number each side separately, and `dynamic` files remove edges"
                raise table.request.error(line, f"{cause}. Convert the file to a plain list of edges.")
            return True
    return False


def read_edge_list(table: Table) -> Graph:
    if is_konect(table):
        table = replace(table, widths=table.widths.clip(max=3))  # A fourth column holds times.
    listed = listed_edges(table)
    check_diagonal(listed)
    return _with_isolated_vertices(table, simple_graph(listed), len(listed.ends))


def listed_edges(table: Table) -> Listed:
    """Return the edges of the rows, with the vertices that occur in them in increasing order."""
    request = table.request
    body, columns, weight, has_header = find_layout(table)
    if not has_header and not request.format and not request.setting("header") and not _counts(table):
        _check_first_row(body)
    cells = body.columns(*columns)
    is_alone = (cells[:, 1] == EMPTY) & (request.format not in MODELS)
    if weight is not None:
        is_alone &= body.column(weight) == EMPTY
    incomplete = (cells[:, 0] == EMPTY) | ((cells[:, 1] == EMPTY) & ~is_alone)
    if incomplete.any():
        raise body.expected(incomplete.argmax(), "two vertices", LEAVE_OUT)
    cells[is_alone, 1] = cells[is_alone, 0]
    labels, ends = _vertices(body, cells)
    check_size(request.origin, len(labels))
    if not request.format:
        _check_lone_vertices(body, labels, ends, is_alone)
    edges = body[~is_alone]
    weights = None if weight is None else edges.numbers(edges.column(weight))
    if weights is None and request.format in MODELS:
        raise body.expected(0, "two variables and a value")
    if weights is not None and not has_header and not request.setting("weight"):
        _check_times(edges, weights)
    return Listed(request, labels, ends[~is_alone], weights, edges.lines)


def _check_first_row(body: Table) -> None:
    """Refuse a first row that could count the vertices and edges, also if the file is damaged."""
    if could_be_counts(body):
        other = "rudy" if counts_fit(body) else f"lines={body.lines[0] + 1}-"
        cause = "this row could be an edge, or the numbers of vertices and edges"
        cause += "" if other == "rudy" else " of a truncated or damaged file"
        raise body.request.ambiguity(body.lines[0], cause, {"edge-list": "for an edge", other: "for counts"})


def _check_times(edges: Table, weights: NDArray[np.float64]) -> None:
    """Refuse an unnamed third column of seconds or milliseconds since 1970, as SNAP's temporal files have."""
    if len(weights) and any(np.all((3e8 * unit < weights) & (weights < 3e9 * unit)) for unit in (1, 1000)):
        readings = {"weight=3": "if they are weights", "weight=none": "to ignore them"}
        raise edges.request.ambiguity(edges.lines[0], "the third column may hold times", readings)


def _vertices(body: Table, cells: Cells) -> tuple[Sequence[Hashable], NDArray[np.int64]]:
    """Return the sorted labels of the vertices, and for each cell the index of its label."""
    used = np.flatnonzero(np.bincount(cells.ravel())).astype(np.int32)
    index = np.zeros(len(body.words), np.int64)
    values = body.values[used]
    if is_whole(values).all() and (values.min() >= 0 or body.request.format == "edge-list"):
        body.numbers(cells)  # The vertex 1,000 must not become 1.
        numbers, index[used] = np.unique(values.astype(np.int64), return_inverse=True)
        return numbers.tolist(), index[cells]
    if body.request.format in MODELS:
        is_wrong = ~is_whole(body.values[cells]) | (body.values[cells] < 0)
        raise body.expected(is_wrong.any(axis=1).argmax(), "the numbers of two variables")
    names = body.texts(used)
    _check_comments(body, set(names))
    if not body.request.format:
        _check_names(body, cells, used)
    by_name = sorted(range(len(names)), key=lambda at: natural_key(names[at]))
    index[used[by_name]] = np.arange(len(names))
    return typed([names[at] for at in by_name]), index[cells]


def _check_comments(body: Table, names: set[str]) -> None:
    """Refuse a comment that could be an edge from a vertex with a name like `#python`."""
    for line, comment in body.comments.items():
        is_edge = re.match(r"[#%][^\W\d]", comment) and names.intersection(comment.split(body.separator)[:2])
        if is_edge and not body.request.setting("comments"):
            readings = {"comments=yes": "if it is a comment", "comments=no": "if it is an edge"}
            raise body.request.ambiguity(line, "this row could be a comment or an edge", readings)


def _check_names(body: Table, cells: Cells, used: Cells) -> None:
    """Refuse words among numbered vertices, missing values, and a header among the edges."""
    is_numbered = 2 * body.matches("^[0-9]+$", used).sum() >= len(used) or body.is_number(used).all()
    odd = ~body.matches("^[0-9]+$", cells) if is_numbered else body.matches(_NO_NAME, cells)
    is_label = body.matches("(?i)^(source|target|from|to|(node|vertex)[12])$", cells)
    if body.request.setting("header") != "no" and np.array_equal(*is_label.T):
        odd |= is_label
    if odd.any():
        cause = f"{shown(body.texts(cells[odd][:1])[0])} does not look like a vertex, so check the format"
        line = body.lines[odd.any(axis=1).argmax()]
        as_title = {f"lines={line + 1}-": "if it is a title"} if line == body.lines[0] else {}
        raise body.request.ambiguity(line, cause, {"edge-list": "if it is one"} | as_title)


def _check_lone_vertices(
    body: Table, labels: Sequence[Hashable], ends: NDArray[np.int64], is_alone: NDArray[np.bool_]
) -> None:
    """Refuse a row of one cell that could be a title, a count or a broken edge, and a file without edges."""
    if np.all(ends[:, 0] == ends[:, 1]):
        cause = "no row joins two vertices, so the file may be in another format"
        raise body.request.ambiguity(body.lines[0], cause, {"edge-list": "if the graph has no edges"})
    lone = ends[is_alone, 0]
    if not len(lone) or len(set(lone.tolist())) == len(labels):
        return
    doubtful = is_alone & (np.isin(ends[:, 0], ends[~is_alone]) | isinstance(labels[0], str))
    doubtful[0] |= is_alone[0] and ends[0, 0] >= ends[~is_alone].max()
    if doubtful.any():
        line = body.lines[doubtful.argmax()]
        others = f"lines={line + 1}-" if line < body.lines[~is_alone][0] else f"lines=1-{line - 1}"
        readings = {"edge-list": "if it is a vertex", others: "to read only the rows of edges beside it"}
        raise body.request.ambiguity(line, "this row has one cell, so it is not an edge", readings)


def _counts(table: Table) -> tuple[int, int, int] | None:
    """Return the line and the numbers of vertices and edges that a comment at the top states, or None."""
    # Above rows of three numbers, three numbers could be an edge that was commented out.
    patterns = (_SNAP, _KONECT, _SIZE) if table.width == 2 or is_konect(table) else (_SNAP,)
    for line, comment in table.comments.items():
        for pattern in patterns:
            if line < table.lines[0] and (found := pattern.search(comment[:1000])):
                return line, int(found["order"]), int(found["edges"])
    return None


def _with_isolated_vertices(table: Table, graph: Graph, rows: int) -> Graph:
    """Return the graph with the number of vertices that a comment or the user states."""
    request = table.request
    line, order, declared = _counts(table) or (None, None, rows)
    is_doubled = declared == 2 * len(graph.edges) and order == graph.order and not is_konect(table)
    if line and rows < declared and not is_doubled:
        raise request.miscounted(line, declared, "edges", rows)
    order = int(stated) if (stated := request.setting("vertices")) else order
    first = graph.labels[0]
    last = graph.labels[-1]
    numbers = range(min(first, 1), last + 1) if isinstance(first, int) and isinstance(last, int) else range(0)
    span = numbers.stop - numbers.start
    as_listed = {f"vertices={graph.order}": "for only the vertices that occur"}
    # Where most numbers are unused, they are names, such as postcodes.
    if order is None and graph.order < span <= 2 * graph.order:
        cause = f"{span - graph.order} of the numbers from {numbers.start} to {last} are in no row"
        raise request.ambiguity(None, cause, {f"vertices={span}": "for isolated vertices"} | as_listed)
    if order is None or order == graph.order:
        return graph
    check_size(request.place(line), order)
    if not 0 < span <= order:
        raise request.ambiguity(line, f"the rows do not fit the stated number of {order} vertices", as_listed)
    indices = np.array(graph.labels, dtype=np.int64) - numbers.start
    labels = tuple(range(numbers.start, numbers.start + order))
    return replace(graph, order=order, edges=indices[graph.edges].astype(np.int32), labels=labels)
