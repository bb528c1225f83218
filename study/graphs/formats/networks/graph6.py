"""Read McKay's graph6 and sparse6 formats.

Each line is a graph. It has six bits in each character, and starts with the number of vertices. graph6 holds
the upper triangle of the adjacency matrix by columns. It is unpacked here, because networkx loops over all
pairs of vertices.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from study.graphs.building import from_pairs, pair_count
from study.graphs.formats.choice import Choice
from study.graphs.formats.text.decoding import Line, Text
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.listed_edges import Listed, simple_graph

_HEADER = re.compile("^>>(?:graph6|sparse6)<<")
_LINE = re.compile(r">>(graph6|sparse6)<<\S*|:?[?-~]++")


def is_graph6(text: Text) -> bool:
    lines = [line.text.strip() for line in islice(text.lines(), 200)]
    # `|` is a graph6 character, but also a delimiter. Lines that look like a table must have graph6's length.
    is_table = all(line.count("|") in (1, 2) and line[0] != ":" for line in lines[1:] or [""])
    return all(map(_LINE.fullmatch, lines)) and (not is_table or all(map(_fits, lines)))


def _split(code: str) -> tuple[int, NDArray[np.uint8]]:
    """Return the number of vertices, and the six-bit digits that follow it."""
    code = code.removeprefix(":")
    digits = np.frombuffer(code.encode(), np.uint8) - np.uint8(63)
    first, last = (2, 8) if code.startswith("~~") else (1, 4) if code.startswith("~") else (0, 1)
    order = sum(int(digit) << 6 * place for place, digit in enumerate(digits[first:last][::-1]))
    return order if len(digits) >= last else 0, digits[last:]


def _fits(code: str) -> bool:
    """Return whether a graph6 line has the right length for its number of vertices."""
    order, body = _split(_HEADER.sub("", code))
    return len(body) == -(-pair_count(order) // 6)


def _codes(text: Text) -> Iterator[Line]:
    """Yield the lines that encode graphs, without their headers."""
    for line in text.lines():
        if code := _HEADER.sub("", line.text.strip()):
            if not re.fullmatch(":?[?-~]++", code):
                raise text.error(line.number, "this is neither graph6 nor sparse6. Check the format.")
            yield line._replace(text=code)


def read_graph6(text: Text, choice: Choice) -> Graph:
    """Read the chosen graph. One file may have lines of both graph6 and sparse6."""
    first = next(_codes(text), None)
    if first is None:
        raise text.error(text.last_line, "no graph follows the header. Fetch the file again.")
    if first.text[0] != ":" and not _fits(first.text):
        return _dense(text, first)  # This raises, so that a list of words is not reported as several graphs.
    if first.text[0] == ":":
        choice = replace(choice, format="sparse6")
    line = next(islice(_codes(text), choice.by_number(sum(1 for _ in _codes(text))), None))
    return _sparse(text, line) if line.text[0] == ":" else _dense(text, line)


def _dense(text: Text, line: Line) -> Graph:
    order, body = _split(line.text)
    check_size(f"{text.path}, line {line.number}", order, int(np.bitwise_count(body).sum()))
    filled = np.flatnonzero(body)
    digit, bit = np.nonzero(np.unpackbits(body[filled]).reshape(-1, 8)[:, 2:])
    ranks = 6 * filled[digit] + bit
    if not _fits(line.text) or np.any(ranks >= pair_count(order)):
        raise text.error(
            line.number,
            f"graph6 for {order} vertices takes {-(-pair_count(order) // 6)} characters after the order, "
            f"padded with zeros, and these {len(body)} do not fit. "
            "It is truncated, damaged or in another format: check the file.",
        )
    column_starts = np.cumsum(np.arange(order)) - np.arange(order)
    columns = np.searchsorted(column_starts, ranks, side="right") - 1
    return from_pairs(order, np.column_stack([ranks - column_starts[columns], columns]))


def _sparse(text: Text, line: Line) -> Graph:
    import networkx as nx

    place, (order, body) = f"{text.path}, line {line.number}", _split(line.text)
    # Each group of bits either is an edge or moves on to a later vertex.
    steps = 6 * len(body) // (max(order - 1, 1).bit_length() + 1)
    check_size(place, order, steps - order)
    pairs = np.array(list(nx.from_sparse6_bytes(line.text.encode()).edges()), np.int64).reshape(-1, 2)
    return simple_graph(Listed(place, range(1, order + 1), pairs, np.ones(len(pairs))))
