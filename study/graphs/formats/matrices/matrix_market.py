"""Matrix Market files, read by SciPy.

SciPy reads `1,5` as 1, drops surplus columns and fills a truncated array with zeros, so the lines are checked
before it gets them.
"""

import io
import re

import numpy as np

from study.graphs.formats.benchmarks.rudy import check_counts
from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.tables.table import NUMBER
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, check_diagonal, matrix_graph, simple_graph
from study.graphs.models import model_graph, with_both_triangles
from study.graphs.objects import graph_of_matrix
from study.graphs.request import MODELS, Request

#: Network Repository writes the banner with a single %, or leaves it out, and may comment out the sizes.
BANNER = r"(?im)^[ \t]*+%++[ \t]*+MatrixMarket[ \t]+(.*)"
_KINDS = r"matrix\s+(coordinate|array)\s+(pattern|integer|unsigned-integer|real|double)\s+(symmetric|general)"
_SIZES = re.compile(r"(?m)^[ \t]*+(%?)[ \t]*+([0-9]{1,18})[ \t]+\2(?:[ \t]+([0-9]{1,18}))?[ \t]*$")
_COMMENTS = re.compile(r"(?:\s*+[%#].*+)*+\s*+")


def _sizes(request: Request, text: str) -> re.Match[str]:
    """Return the line of sizes: the first line that is no comment, or else a comment above it."""
    comments = _COMMENTS.match(text)
    assert comments is not None
    start = text.rfind("\n", 0, comments.end()) + 1
    commented = [*_SIZES.finditer(text, 0, start)][-1:]
    first = _SIZES.match(text, start)
    # Below commented sizes, such a line is a diagonal entry unless it repeats them or is larger.
    if first and not (commented and int(first[2]) <= int(commented[0][2]) and first[3] != commented[0][3]):
        return first
    if not commented:
        raise request.error(text.count("\n", 0, start) + 1, "expected the sizes of a square matrix.")
    return commented[0]


def read_matrix_market(request: Request, text: str) -> Graph:
    import scipy.io

    sizes = _sizes(request, text)
    line = text.count("\n", 0, sizes.start()) + 1
    order = int(sizes[2])
    body = re.sub("[%#].*", "", text[sizes.end() :]).replace("+", "") + "\n"
    unstated = "real" if re.match(r"\s*\S+[ \t]+\S+[ \t]+\S", body) else "pattern"
    banner = re.search(BANNER, text[: sizes.start()])
    kinds = re.match(_KINDS, banner[1].lower() if banner else f"matrix coordinate {unstated} symmetric")
    if kinds is None or (kinds[1] == "array") != (sizes[3] is None):
        raise request.error(1, "the matrix must be real or pattern, and symmetric or general. Convert it.")
    layout, field, symmetry = kinds.groups()
    field = "pattern" if field == "pattern" else "real"
    is_array = layout == "array"
    cells = [] if is_array else ["[0-9]++"] * 2
    cells += [] if field == "pattern" else [NUMBER]
    gap = r"[ \t]++"
    valid = re.match(rf"(?:\s*+{gap.join(cells)}[ \t]*+\n)*+\s*+", body)
    if valid and valid.end() < len(body):
        line += body.count("\n", 0, valid.end())
        raise request.error(line, f"expected {len(cells)} numbers with decimal points. Correct the line.")
    if is_array:
        check_size(request.place(line), order, order * (order - 1) // 2)
        declared = order**2 if symmetry == "general" else order * (order + 1) // 2
        if (found := len(body.split())) != declared:
            raise request.miscounted(line, declared, "entries", found)
        header = f"array real {symmetry}\n{order} {order}"
    else:
        check_counts(request.place(line), order, int(sizes[3]))
        # As a general matrix, it comes back with its entries as they are listed.
        header = f"coordinate {field} general\n{order} {order} {sizes[3]}"
    # Empty lines keep the line numbers of SciPy's errors right.
    content = "%%MatrixMarket matrix " + header.replace("\n", "\n" * max(line - 1, 1)) + body
    with read_by_library(request, "Matrix Market"):
        matrix = scipy.io.mmread(io.BytesIO(content.encode()), spmatrix=False)
    if is_array:
        return graph_of_matrix(request, matrix, range(1, order + 1))
    weights = None if field == "pattern" else matrix.data
    entries = Listed(request, range(1, order + 1), np.column_stack(matrix.coords), weights)
    return _graph(entries.only(entries.weights != 0), symmetry == "symmetric")


def _graph(entries: Listed, is_symmetric: bool) -> Graph:
    format = entries.request.format
    if format in MODELS:
        return model_graph(with_both_triangles(entries) if is_symmetric and format != "ising" else entries)
    if not is_symmetric:
        return matrix_graph(entries)
    check_diagonal(entries)
    return simple_graph(entries)
