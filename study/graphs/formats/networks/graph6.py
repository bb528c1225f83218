"""McKay's graph6 and sparse6, read by networkx. Each line is a graph, with six bits in each character."""

import re

import numpy as np

from study.graphs.building import pair_count
from study.graphs.formats.libraries import read_by_library
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, simple_graph
from study.graphs.request import Request


def _codes(text: str) -> list[str]:
    return re.sub("(?m)^#.*|>>(?:graph6|sparse6)<<", "", text).split()


def _split(code: str) -> tuple[int, np.ndarray]:
    """Return the number of vertices, and the six-bit digits that follow it."""
    digits = np.frombuffer(code.removeprefix(":").encode(), np.uint8) - np.uint8(63)
    first, last = (2, 8) if np.all(digits[:2] == 63) else (1, 4) if digits[0] == 63 else (0, 1)
    return sum(int(digit) << 6 * place for place, digit in enumerate(digits[first:last][::-1])), digits[last:]


def is_graph6(text: str) -> bool:
    """Return whether the text starts like graph6 or sparse6. A word is graph6 only if it has its length."""
    if not re.fullmatch(r"(?:(?:#.*+|(?:>>(?:graph6|sparse6)<<)?+(?::?[?-~]++)?+)[ \t]*+(?:\n|\Z))*+", text):
        return False
    code = [*_codes(text), "?"][0]
    order, digits = _split(code)
    return order > 0 and (code[0] == ":" or len(digits) == -(-pair_count(order) // 6))


def read_graph6(request: Request, text: str) -> Graph:
    import networkx as nx

    codes = _codes(text)
    if not codes or not all(re.fullmatch(":?[?-~]++", code) for code in codes):
        raise request.error(None, "this is neither graph6 nor sparse6. Check the format.")
    code = codes[request.numbered_part("sparse6" if codes[0][0] == ":" else "graph6", len(codes))]
    order, digits = _split(code)
    if code[0] == ":":
        # Each group of bits either is an edge or moves on to a later vertex.
        edges = 6 * len(digits) // (max(order - 1, 1).bit_length() + 1) - order
    else:
        edges = int(np.bitwise_count(digits).sum())
    check_size(request.origin, order, edges)
    with read_by_library(request, "graph6 or sparse6"):
        network = (nx.from_sparse6_bytes if code[0] == ":" else nx.from_graph6_bytes)(code.encode())
    ends = np.array(list(network.edges()), np.int64).reshape(-1, 2)
    return simple_graph(Listed(request, range(1, order + 1), ends))
