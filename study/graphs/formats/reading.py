"""Read a graph file: recognise its format by content, and hand it to that format's reader."""

import re
import warnings
from contextlib import suppress
from pathlib import Path

from study.errors import InputError, suggestion
from study.graphs.formats.benchmarks.qubo import MODEL_FORMATS
from study.graphs.formats.catalogue import BINARY, BY_EXTENSION, FORMATS, TEXT, WORKBOOK
from study.graphs.formats.choice import Choice
from study.graphs.formats.recognition import foreign
from study.graphs.formats.recognition.unmarked import Recognised, recognise
from study.graphs.formats.tables.workbook import is_workbook, sheet_as_text
from study.graphs.formats.text.decoding import Text, decode
from study.graphs.formats.unpacking import unpack
from study.graphs.graph import Graph

# Stored results hold the names of graphs, so a file that was read in any release must keep its name.
_ENDINGS = re.compile(
    r"(?<=.)(\.(clq|col|gph|dimacs|mis|b|rudy|rud|mc|gset|tsp|tsplib|mtx|mm|matrixmarket|edges|edgelist|el"
    r"|adj|mat|matrix|adjacency|adjacencymatrix|g6|graph6|xml|graphml|txt|csv|tsv|dat|gz|bz2|xz))+$",
    re.IGNORECASE,
)
#: The extensions of these formats are dropped only if the file has one of them: `a.net` may be an edge list.
_LATER_FORMATS = ("metis", "pace", "qubo-min", "qubo-max", "gml", "gexf", "pajek", "npy", "npz", WORKBOOK)


def short_name(path: Path, format: str | None = None) -> str:
    """Return the file's name without the extensions of formats and compression, plus the chosen part."""
    name, (format, part) = _ENDINGS.sub("", path.name), _requested(format)
    stem, _, ending = name.rpartition(".")
    owner = BY_EXTENSION.get(ending.lower())
    if stem and (
        owner == "sparse6" or (owner in _LATER_FORMATS and (format or _found(path)) in _LATER_FORMATS)
    ):
        name = stem
    return f"{name}-{part}" if part else name


def _found(path: Path) -> str | None:
    """Return the format that the file is recognised as, or None if it is refused."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        data = unpack(path)
        return _container(data) or _recognised(_text(str(path), data), path).format
    return None


def _requested(format: str | None) -> tuple[str | None, str | None]:
    """Return the canonical name of the user's format, and the part after a colon."""
    if not format:
        return None, None
    name, _, part = format.partition(":")
    word = re.sub("[-_ .]", "", name.lower())
    if word in ("qubo", "sparse"):
        raise InputError(f"The format {name!r} does not say whether to minimise. Use qubo-min or qubo-max.")
    if word not in BY_EXTENSION:
        raise InputError(f"There is no graph format {name!r}. {suggestion(name, FORMATS)}")
    return BY_EXTENSION[word], part or None


def _container(data: bytes) -> str | None:
    """Return the format of a binary file, or None for text."""
    names = (name for name, format in BINARY.items() if format.matches and format.matches(data))
    return next(names, WORKBOOK if is_workbook(data) else None)


def _text(path: str, data: bytes) -> Text:
    foreign.check_bytes(path, data)
    return _with_content(decode(path, data))


def _with_content(text: Text) -> Text:
    if next(text.lines(), None) is None:
        raise text.error(
            text.last_line, "the file is empty, or holds only comments. Check that it is the right one."
        )
    return text


def _recognised(text: Text, path: Path) -> Recognised:
    foreign.check_text(text)
    for name, format in TEXT.items():
        if format.matches and format.matches(text):
            return Recognised(name)
    suffixes = [suffix for suffix in map(str.lower, path.suffixes) if suffix not in (".gz", ".bz2", ".xz")]
    hint = next(filter(None, (BY_EXTENSION.get(suffix[1:]) for suffix in reversed(suffixes))), None)
    return recognise(text, "adjacency-matrix" if hint == "mat" else hint, "".join(suffixes[-1:]))


def read_graph(path: Path, format: str | None = None) -> Graph:
    """Read a graph from a file. Without `format`, it is recognised from the content."""
    format, part = _requested(format)
    data = unpack(path)
    container = _container(data)
    holds_model = format in MODEL_FORMATS and container != "dimacs"
    if container in BINARY and (format in (None, container) or holds_model):
        return BINARY[container].read(data, Choice(str(path), format or container, part))
    if container == WORKBOOK and format in (None, WORKBOOK, *TEXT):
        text = _with_content(sheet_as_text(data, Choice(str(path), format or WORKBOOK, part)))
        format, part = None if format == WORKBOOK else format, None
    elif container:
        raise InputError(
            f"{path} is in the format {container}, not {format}. Leave the format out, or give {container}."
        )
    else:
        text = _text(str(path), data)
        # Matrices in text files have the extension .mat too.
        format = "adjacency-matrix" if format == "mat" else format
    del data
    if format is None:
        format, read = _recognised(text, path)
        if read:
            return read()
    if format not in TEXT:
        raise InputError(f"{path} is text, not in the format {format}. Leave the format out.")
    return TEXT[format].read(text, Choice(text.path, format, part))
