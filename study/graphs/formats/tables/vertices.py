"""Index and check the vertices of an edge list, which may be numbers or names."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from study.graphs.formats.text.decoding import BROKEN_CELL, Text, integer, shown
from study.graphs.formats.text.edge_rows import Rows
from study.graphs.formats.text.fields import is_number
from study.graphs.labels import typed
from study.graphs.limits import check_size
from study_reports.sorting import natural_key

#: Missing values, and what is left of a row that was split in the wrong place.
_NO_NAME = re.compile(
    r"NaN|nan|#?N/?A|NULL|None|[(\[{][^)\]}]*|[^(\[{]*[)\]}]|[0-9]+[:;,.]|[0-9]+[\s,;][-+.,;\s0-9]+"
    f"|{BROKEN_CELL}"
)
_NAME_THE_FORMAT = "say that the format is edge-list"


def index_vertices(
    rows: Rows, alone: dict[str, int], is_explicit: bool
) -> tuple[Sequence[Hashable], NDArray[np.int64], NDArray[np.int64]]:
    """Return the sorted labels, the indices of the edges' ends, and those of vertices listed alone."""
    tokens = [*rows.tokens, *alone]
    codes, places = np.unique(
        np.append(rows.ends, ~np.arange(len(rows.tokens), len(tokens))), return_inverse=True
    )
    check_size(rows.text.path, max(len(codes) - len(tokens), 1))
    values = [integer(token) for token in tokens]
    labels: Sequence[Hashable]
    if None not in values:
        codes[: len(tokens)] = np.array(values[::-1], dtype=np.int64)
        numbers, index = np.unique(codes, return_inverse=True)
        labels = numbers.tolist()
    else:
        names = [*tokens[::-1], *map(str, codes[len(tokens) :].tolist())]
        ordered = sorted(set(names), key=natural_key)
        _check_names(rows, tokens, alone, ordered, is_explicit)
        position = {name: index for index, name in enumerate(ordered)}
        labels, index = typed(ordered), np.array([position[name] for name in names])
    indices = index[places]
    return labels, indices[: rows.ends.size].reshape(-1, 2), indices[rows.ends.size :]


def _check_comments(text: Text, words: set[str]) -> None:
    """Refuse or warn about a row that was skipped as a comment, but starts with a name like `#python`."""
    doubtful = None
    for row in re.finditer(
        rf"(?m)^ *(?!{BROKEN_CELL})([#%][^\s,;|]+)(?:[ \t,;|]+([^\s,;|]+))?", text.content
    ):
        if row[1] in words:
            message = f"the name {shown(row[1])} starts the row, which makes it a comment. Put it in quotes."
            raise text.error(text.line_at(row.start()), message)
        if not doubtful and row[2] in words and row[1][1:] not in words and row[1][1].isalpha():
            doubtful = row
    if doubtful:
        message = f"this row is taken as a comment. If {shown(doubtful[1])} is a vertex, put it in quotes."
        text.warn(text.line_at(doubtful.start()), message)


def _check_names(
    rows: Rows, tokens: list[str], alone: dict[str, int], names: list[str], is_explicit: bool
) -> None:
    """Warn about doubtful spellings, and refuse names that look like missing or damaged values."""

    def line_of(token: str) -> int:
        return alone.get(token) or rows.line_of(tokens.index(token))

    if rows.text.encoding_guessed and (odd := next((token for token in tokens if not token.isascii()), None)):
        rows.text.warn(line_of(odd), f"the file is not UTF-8; as Windows-1252, this name reads {shown(odd)}.")
    words = [token for token in tokens if not token.isdigit() and integer(token) is None]
    spellings: dict[str, str] = {}
    _check_comments(rows.text, set(words))
    twins = [
        (word, other)
        for word in words
        if len(word) > 1
        and (other := spellings.setdefault(unicodedata.normalize("NFKC", word).casefold().rstrip("."), word))
        != word
    ]
    for word, other in twins[:1]:
        rows.text.warn(line_of(word), f"{shown(word)} and {shown(other)} are taken as different vertices.")
    if is_explicit:
        return
    numbers = sum(name.isdigit() or integer(name) is not None for name in names)
    if numbers < len(words) and not all(map(is_number, words)):
        words = list(filter(_NO_NAME.fullmatch, words))
    for word in words[:1]:
        raise rows.text.error(
            line_of(word),
            f"{shown(word)} does not look like a vertex. Correct the line, or if it is one, "
            f"{_NAME_THE_FORMAT}.",
        )


def check_lone_vertices(
    rows: Rows, labels: Sequence[Any], ends: NDArray[np.int64], lone: dict[int, int]
) -> None:
    """Refuse a row of one field that looks like a count or a truncated edge, and not a vertex."""
    text = rows.text
    if len(ends) == 0:
        line = min(lone.values(), default=text.last_line)
        raise text.error(
            line, f"no edge was found. Check the file; if it lists isolated vertices, {_NAME_THE_FORMAT}."
        )
    has_edge = np.bincount(ends.ravel(), minlength=len(labels)) > 0
    leading = [vertex for vertex, line in lone.items() if line < rows.lines[0]]
    if len(leading) in (1, 2) and isinstance(labels[0], int) and leading[0] >= ends.max():
        message = "a number alone is ambiguous here: a count or a vertex. Remove a count; for a vertex,"
        raise text.error(lone[leading[0]], f"{message} {_NAME_THE_FORMAT}.")
    declares_all = len(lone) == len(labels)
    for vertex, line in lone.items():
        cut_off = line == text.last_line and not text.content.endswith("\n") and len(lone) == 1
        if not declares_all and line > rows.lines[0] and (has_edge[vertex] or cut_off):
            raise text.error(
                line, f"the edge has only one end. Correct it; if it is just a vertex, {_NAME_THE_FORMAT}."
            )
    if not declares_all and isinstance(labels[0], str) and lone:
        vertex, line = next(iter(lone.items()))
        text.warn(line, f"rows of one field, such as {shown(labels[vertex])}, are taken as vertices.")
