"""The table of supported formats, with the extensions, the reader and the recognition test of each."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from study.graphs.formats.benchmarks import dimacs, metis, pace, qaplib, qubo, rudy, tsplib
from study.graphs.formats.choice import Choice
from study.graphs.formats.matrices import matlab, matrix_market, numpy_files
from study.graphs.formats.networks import gexf, gml, graph6, graphml, pajek
from study.graphs.formats.tables.adjacency import read_adjacency
from study.graphs.formats.tables.edge_list import read_edge_list
from study.graphs.formats.tables.table import read_table
from study.graphs.formats.text.decoding import Text
from study.graphs.graph import Graph

Content = TypeVar("Content", Text, bytes)


class Format(NamedTuple, Generic[Content]):
    #: The extension decides only if the content fits two formats. It is also an alias of the format.
    extensions: str
    read: Callable[[Content, Choice], Graph]
    #: The recognition test. It is None for bare numbers and names, which `recognition.unmarked` tells apart.
    matches: Callable[[Content], bool] | None = None


def _one_graph(reader: Callable[[Text], Graph]) -> Callable[[Text, Choice], Graph]:
    """Adapt the reader of a format whose files hold exactly one graph."""

    def read(text: Text, choice: Choice) -> Graph:
        choice.by_number(1)
        return reader(text)

    return read


BINARY: dict[str, Format[bytes]] = {
    "dimacs": Format("b dimacsbinary", dimacs.read_dimacs_binary, dimacs.looks_binary),
    "mat": Format("matlab", matlab.read_matlab, matlab.is_matlab),
    "npy": Format("", numpy_files.read_npy, numpy_files.is_npy),
    "npz": Format("", numpy_files.read_npz, numpy_files.is_npz),
}
#: A sheet is converted to text, and then read in any of the table formats.
WORKBOOK = "xlsx"
#: The tests are tried in this order, the most reliable first.
TEXT: dict[str, Format[Text]] = {
    "gexf": Format("", _one_graph(gexf.read_gexf), gexf.is_gexf),
    "graphml": Format("xml", graphml.read_graphml, graphml.is_xml),
    "matrix-market": Format("mtx mm", _one_graph(matrix_market.read_matrix_market), matrix_market.has_banner),
    "gml": Format("", gml.read_gml, gml.is_gml),
    "pajek": Format("net paj", pajek.read_pajek, pajek.is_pajek),
    "pace": Format("gr", _one_graph(pace.read_pace), pace.is_pace),
    "dimacs": Format("clq col gph mis", _one_graph(dimacs.read_dimacs), dimacs.is_dimacs),
    "tsplib": Format("tsp", _one_graph(tsplib.read_tsplib), tsplib.is_tsplib),
    "graph6": Format("g6", graph6.read_graph6, graph6.is_graph6),
    "sparse6": Format("s6", graph6.read_graph6),
    "metis": Format("graph mgraph chaco", _one_graph(metis.read_metis)),
    "qubo-min": Format("sparse qubo", qubo.read_model, lambda text: qubo.vartype(text) == "BINARY"),
    "qubo-max": Format("", qubo.read_model),
    "ising": Format("", qubo.read_model, lambda text: qubo.vartype(text) == "SPIN"),
    "qaplib": Format("", _one_graph(qaplib.read_qaplib)),
    "rudy": Format("rud mc gset", _one_graph(rudy.read_rudy)),
    "adjacency-matrix": Format(
        "adj matrix adjacency", _one_graph(lambda text: read_adjacency(read_table(text)))
    ),
    "edge-list": Format(
        "edges el", _one_graph(lambda text: read_edge_list(read_table(text), is_explicit=True))
    ),
}
FORMATS = tuple(dict.fromkeys([*TEXT, *BINARY, WORKBOOK]))

BY_EXTENSION = {WORKBOOK: WORKBOOK, "xlsm": WORKBOOK} | {
    word: name
    for formats in (TEXT, BINARY)
    for name in formats
    for word in (*formats[name].extensions.split(), name.replace("-", ""))
}
