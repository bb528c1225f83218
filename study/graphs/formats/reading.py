"""Read a graph file.

The format is the one that the user names, or else the one that the content names, or else that of the
extension. A bare table is given to the one reader whose header and counts it fits.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from study.errors import InputError
from study.graphs.formats.benchmarks import dimacs, metis, qaplib, qubo, rudy, tsplib
from study.graphs.formats.matrices import matlab, matrix_market, numpy_files
from study.graphs.formats.networks import gml, graph6, pajek, xml_graphs
from study.graphs.formats.recognition import format_by_width, table_format
from study.graphs.formats.tables import adjacency, edge_list, workbook
from study.graphs.formats.tables.table import Table, read_table
from study.graphs.formats.unpacking import decode, unpack, zip_names
from study.graphs.graph import Graph
from study.graphs.listed_edges import AS_A_MODEL, matrix_graph
from study.graphs.request import FORMATS, MODELS, AmbiguityError, Request

_BINARY_READERS: dict[str, Callable[[Request, bytes], Graph]] = {
    "dimacs": dimacs.read_dimacs_binary,
    "mat": matlab.read_matlab,
    "npy": numpy_files.read_npy,
    "npz": numpy_files.read_npz,
}
_TEXT_READERS: dict[str, Callable[[Request, str], Graph]] = {
    "dimacs": dimacs.read_dimacs,
    "pace": dimacs.read_dimacs,
    "tsplib": tsplib.read_tsplib,
    "matrix-market": matrix_market.read_matrix_market,
    "graphml": xml_graphs.read_graphml,
    "gexf": xml_graphs.read_gexf,
    "gml": gml.read_gml,
    "pajek": pajek.read_pajek,
    "graph6": graph6.read_graph6,
    "sparse6": graph6.read_graph6,
}
_TABLE_READERS: dict[str, Callable[[Table], Graph]] = {
    "metis": metis.read_metis,
    "rudy": rudy.read_rudy,
    "qaplib": qaplib.read_qaplib,
    "adjacency-matrix": lambda table: matrix_graph(adjacency.matrix_entries(table)),
    "edge-list": edge_list.read_edge_list,
}

_BINARY_MARKS = {"dimacs": dimacs.BINARY_START, "mat": matlab.MATLAB_START, "npy": rb"\x93NUMPY"}
#: These are searched for, in this order, in the first `_HEAD` characters.
_TEXT_MARKS = {
    "gexf": r"(?s)\A\s*+(?=<).*?<(?:\w+:)?gexf\b",
    "graphml": r"(?s)\A\s*+(?=<).*?<(?:\w+:)?graphml\b",
    "matrix-market": matrix_market.BANNER,
    "gml": r'(?m)^(?:\w++[ \t]++(?:"[^"\n]*+"|[0-9.]++)[ \t]++)*+[ \t]*+graph(?:\s|#.*+)*+\[',
    "pajek": r"(?im)^[ \t]*+\*vertices[ \t]++[0-9]",
    "dimacs": dimacs.PROBLEM_LINE,
    "tsplib": r"(?im)^[ \t]*+(?:DIMENSION[ \t]*:|EDGE_WEIGHT_TYPE\b|NODE_COORD_SECTION\b)",
}
_HEAD = 2**18
#: The comment in which dimod names the kind of its variables.
_VARTYPE = re.compile(r"(?im)^[ \t]*+#.*?vartype[ \t]*+[:=][ \t]*+(\w+)")
#: Binary data, Octave's text, a printed list or dictionary, other XML, and VNA.
_FOREIGN = re.compile(r"(?i)\0|# type: sparse|\A\s*+(?:[\[{]\s*[\[{\"'\d]|<\S+[ >]|\*node)")

#: The extensions that decide the format of a file without a mark.
_EXTENSIONS = {
    "dimacs": "clq col gph mis dimacs",
    "metis": "graph mgraph chaco metis",
    "rudy": "rudy rud mc gset",
    "qubo": "qubo sparse",
    "adjacency-matrix": "adj matrix adjacency adjacencymatrix",
    "edge-list": "edges el edgelist",
    "matrix-market": "mtx mm matrixmarket",
    "graph6": "g6 graph6 s6 sparse6",
}
#: The content of these formats could pass for an edge list.
_FOREIGN_EXTENSIONS = ("adjlist", "dl", "hgr", "lad", "lgl", "mesh", "sif", "td", "tgf")
_BY_EXTENSION = {extension: format for format in _EXTENSIONS for extension in _EXTENSIONS[format].split()}
_COMPRESSED = ["gz", "bz2", "xz"]
#: These do not decide the format: the content has a mark, or may be in any format.
_UNDECIDED = "b csv dat gexf gml gr graphml mat net npy npz pace paj pajek tsp tsplib tsv txt xlsm xlsx xml"
#: The extensions that a graph's name leaves out.
_ENDINGS = [*_UNDECIDED.split(), *_COMPRESSED, *_BY_EXTENSION]


def short_name(path: Path, format: str | None = None) -> str:
    """Return the file's name without the extensions of formats and compression, plus the chosen part."""
    name = re.sub(rf"(?i)(?<=.)(\.({'|'.join(_ENDINGS)}))+$", "", path.name)
    part = Request(str(path)).with_format(format).part
    return f"{name}-{part}" if part else name


def read_graph(path: Path, format: str | None = None) -> Graph:
    """Read a graph from a file. `format` may name its format, settings, and a part of the file."""
    request = Request(str(path)).with_format(format)
    graph = _read(request, path)
    request.check_all_used()
    return graph


def _unsupported(request: Request) -> InputError:
    return request.error(
        None,
        f"this is not in a format that is read. These are: {', '.join(FORMATS)}. Unpack an archive, save a "
        "table as CSV, save MATLAB data with `save -v7`, or convert a graph to GraphML, as networkx does.",
    )


def _container(request: Request, data: bytes) -> str | None:
    """Return the format of a binary file, or None for text."""
    if not data.startswith(b"PK\x03\x04"):
        return next((format for format, mark in _BINARY_MARKS.items() if re.match(mark, data)), None)
    names = zip_names(request, data)
    if "xl/workbook.xml" in names:
        return "xlsx"
    if all(name.endswith(".npy") for name in names):
        return "npz"
    raise _unsupported(request)


def _read(request: Request, path: Path) -> Graph:
    data = unpack(request, path)
    container = _container(request, data)
    if container == "xlsx" and request.format in (None, "xlsx", *_TABLE_READERS, *MODELS):
        data = workbook.sheet_as_csv(request, data).encode(errors="replace")
        request = replace(request, format=None) if request.format == "xlsx" else request
        text = _chosen_lines(request, decode(data))
        return _read_table(read_table(request, text, ","), text, None)
    holds_model = request.format in MODELS and container != "dimacs"
    if container and (request.format in (None, container) or holds_model):
        return _BINARY_READERS[container](request, data)
    if container or request.format not in (None, *_TEXT_READERS, *_TABLE_READERS, *MODELS):
        cause = f"the file is {container or 'text'}, and not in the format {request.format}"
        raise request.error(None, f"{cause}. Leave the format out.")
    text = _chosen_lines(request, decode(data))
    del data
    extensions = [suffix[1:].lower() for suffix in path.suffixes if suffix[1:].lower() not in _COMPRESSED]
    return _read_text(request, text, "".join(extensions[-1:]))


def _chosen_lines(request: Request, text: str) -> str:
    """Return the text with empty lines in place of those that the setting `lines` leaves out."""
    if not (chosen := request.setting("lines")):
        return text
    first, last = chosen.split("-")
    lines = text.split("\n")[: int(last) if last else None]
    return "\n" * min(int(first) - 1, len(lines)) + "\n".join(lines[int(first) - 1 :])


def _read_text(request: Request, text: str, extension: str) -> Graph:
    by_extension = _BY_EXTENSION.get(extension)
    head = text[:_HEAD]
    marked = next((format for format, mark in _TEXT_MARKS.items() if re.search(mark, head)), None)
    marked = marked or ("graph6" if graph6.is_graph6(text) else None)
    if format := _model_format(request, head):
        return qubo.read_model(read_table(replace(request, format=format), text), is_dimod=True)
    is_market_model = request.format in MODELS and marked == "matrix-market"
    format = marked if is_market_model else request.format or marked
    if format in _TEXT_READERS:
        return _TEXT_READERS[format](request, text)
    if not format and (extension in _FOREIGN_EXTENSIONS or _FOREIGN.search(head)):
        raise _unsupported(request)
    if not format and by_extension == "qubo":
        raise request.ambiguity(None, "the extension is that of a QUBO", AS_A_MODEL | {"rudy": "for a graph"})
    table = read_table(request, edge_list.without_dictionaries(request, text))
    return _read_table(table, text, by_extension)


def _model_format(request: Request, head: str) -> str | None:
    """Return the format of a model that has dimod's comment, or None for any other file."""
    vartype = _VARTYPE.search(head)
    if not vartype or request.format not in (None, *MODELS):
        return None
    fitting = ["ising"] if vartype[1].upper() == "SPIN" else ["qubo-min", "qubo-max"]
    if request.format not in (None, *fitting):
        raise request.error(None, f"it says vartype={vartype[1]}, so use the format {' or '.join(fitting)}.")
    return request.format or fitting[0]


def _read_table(table: Table, text: str, by_extension: str | None) -> Graph:
    request = table.request
    if request.format in MODELS:
        return qubo.read_model(table, is_dimod=False)
    fitting = request.format or table_format(table, by_extension)
    format = fitting or by_extension or format_by_width(table)
    try:
        if format in _TEXT_READERS:
            return _TEXT_READERS[format](request, text)
        return _TABLE_READERS[format](table)
    except InputError as error:
        if fitting or isinstance(error, AmbiguityError):
            raise
        note = f"If the file is not in the format {format}, name its format, or convert it to GraphML."
        raise InputError(f"{error} {note}") from None
