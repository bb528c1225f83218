"""Recognise unsupported formats, and refuse each by name before a reader can misread it."""

import re
import warnings
from contextlib import suppress
from itertools import islice

from study.errors import InputError
from study.graphs.formats.benchmarks.qaplib import FormatNotNamedError
from study.graphs.formats.choice import naming
from study.graphs.formats.tables.adjacency import read_adjacency
from study.graphs.formats.tables.header import end_columns, plain_name
from study.graphs.formats.tables.table import Table, read_table
from study.graphs.formats.text.decoding import HEAD, Text, integer
from study.graphs.formats.text.fields import is_number
from study.graphs.formats.unpacking import zip_names

_CONVERT = "Convert it, for example to GraphML or to a list of edges."
_UNPACK = "Unpack it; of compressions, only gzip, bzip2 and xz are read."
_SAVE_SHEET = "Save the sheet as .xlsx or CSV."

#: The name of each format and the remedy, by the pattern of its first bytes.
_BINARY = {
    rb"MATLAB.{118}\0\x02IM": ("a MATLAB 7.3 file", "Save it in MATLAB with `save -v7`."),
    rb"Octave-1-[LB]": ("Octave's binary format", "Save it with `save -v7`."),
    rb"\x89HDF\r\n": ("HDF5", _CONVERT),
    rb"\x80[\x02-\x05]|\(dp[01]\r?\n|cc?opy_reg\r?\n": (
        "a Python pickle",
        f"Loading one can run code. {_CONVERT}",
    ),
    rb"\xd0\xcf\x11\xe0": ("an old (.xls) or encrypted Office file", _SAVE_SHEET),
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": ("an OpenDocument file", _SAVE_SHEET),
    rb"PK\x03\x04|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x1f\x9d|.{257}ustar(\x00|  \x00)": (
        "an archive",
        _UNPACK,
    ),
    rb"PAR1\x15|ARROW1\0": ("Parquet or Arrow", "Save the table as CSV."),
    rb"RD[XA][23]\n|X\n\0\0\0": ("R's data format", _CONVERT),
    rb"\xe2\x9b\xbe gt": ("graph-tool's format", _CONVERT),
    rb">>planar_code": ("plantri's planar code", "Write graph6 or sparse6, with `plantri -g`."),
    rb"%PDF-": ("PDF", "Name a file that holds the graph as data."),
}
_COMMENTS = r"(?:\s++|(?:#|%|//).*+|(?s:/\*.*?\*/))*+"
#: The same for text. A long run of the characters from ? to ~ is graph6.
_TEXT = {
    r'\s*(?![?-~]{60})[\[{]\s*["\[{0-9]': ("JSON", _CONVERT),
    r"\s*<(?:!doctype\s+)?html\b": ("a web page in HTML", "Download the raw file that it shows."),
    r"version https://git-lfs": ("a Git LFS pointer", "Fetch the file itself, with `git lfs pull`."),
    rf'(?:@startdot)?{_COMMENTS}(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|[\w.]+)?\s*\{{(?!\'|\}}\s*\S)': (
        "Graphviz DOT",
        _CONVERT,
    ),
    rf"{_COMMENTS}dl[\s,]+(?:n[rcm]?\s*=|n\s+\d+\s[^\0]*?\bdata:|format\b)": ("UCINET DL", _CONVERT),
    rf"{_COMMENTS}\*(?:node|tie) (?:data|properties)": ("Netdraw VNA", _CONVERT),
    rf"{_COMMENTS}nodedef>": ("GUESS GDF", _CONVERT),
    rf"{_COMMENTS}\(tlp\b": ("Tulip TLP", _CONVERT),
    rf"{_COMMENTS}LEDA\.GRAPH": ("a LEDA graph", _CONVERT),
    rf"{_COMMENTS}@nodes\s": ("LEMON LGF", _CONVERT),
    r"\* GraphBase graph": ("a Stanford GraphBase file", _CONVERT),
    r"\s*(?:33D32945|SECTION[ \t]+(?:Graph|Comment)\s+(?:Nodes|Name)\b)": ("SteinLib STP", _CONVERT),
    r"\s*(?:>>digraph6<<|&[?-~]++\s*?(?:\n|$))": ("digraph6, for directed graphs", _CONVERT),
    r"(?:c.*\n|\s)*+p[ \t]+qubo\b": (
        "qbsolv's QUBO format",
        "Write it as Biq Mac does: `N M`, variables from 1, and half of each entry off the diagonal.",
    ),
    r"(?:c.*\n|\s)*+s[ \t]+td(?:[ \t]+\d+){3}": ("a PACE tree decomposition", "Name the graph's own file."),
    r".*\n[ 0-9]+\n[rcpiq][suhzr][ae](?: +\d+){3}": (
        "Harwell-Boeing or Rutherford-Boeing",
        "Use its Matrix Market form.",
    ),
    r"#.*\n# GMT .*\n#": ("a networkx adjacency list", "Write it with networkx.write_graphml."),
    r"(?:#.*\n|\s)*?# type: sparse|# Created by Octave[^\0]*?\n# name:[^\0]*?\n# name:": (
        "Octave's text format",
        "Save it with `save -v7`.",
    ),
    r"(?:\*.*\n|\s)*+NAME\b.*\n(?:.*\n){0,4}?ROWS\s|(?:\\.*\n|\s)*+m(?:ax|in)imi[sz]e\s[^\0]*?\nsubject to": (
        "a model in MPS or LP format",
        "Name a file that holds the graph.",
    ),
}
#: Tables of numbers or names that only the extension distinguishes from an edge list.
_EXTENSIONS = {
    ".hgr": "an hMETIS hypergraph",
    ".mesh": "a mesh",
    ".lad": "LAD adjacency lists",
    ".sif": "Cytoscape SIF",
}


def _refusal(name: str, remedy: str) -> str:
    return f"this looks like {name}, which is not read. {remedy}"


def check_bytes(path: str, data: bytes) -> None:
    """Refuse a binary file in an unsupported format."""
    if data.startswith(b"PK\x03\x04") and not zip_names(data):
        raise InputError(f"{path} is a workbook or another zip archive that is cut short. Fetch it again.")
    for start, (name, remedy) in _BINARY.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(f"{path}: {_refusal(name, remedy)}")


def check_text(text: Text) -> None:
    """Refuse text whose start shows an unsupported format."""
    head = text.content[:HEAD]
    for start, (name, remedy) in _TEXT.items():
        if re.match(start, head, re.IGNORECASE) and not _is_titled_matrix(text):
            raise text.error(1, _refusal(name, remedy))


def _is_titled_matrix(text: Text) -> bool:
    """Return whether this is the simplest kind of UCINET DL: an adjacency matrix under a title."""
    match = re.match(
        r"(?i)\s*dl\s+n\s*=\s*([0-9]{1,9})\s+(?:format\s*=\s*fullmatrix|labels:|data:)", text.content
    )
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        return bool(match and 3 < int(match[1]) == read_adjacency(read_table(text)).order)
    return False


def check_table(table: Table, extension: str) -> None:
    """Refuse a table that is not a graph, but would be misread as edges or as a damaged matrix."""
    fits = {
        _EXTENSIONS.get(extension, ""): extension in _EXTENSIONS and table.width > 2,
        "LGL, with `# vertex` above each list of neighbours": _is_lgl(table, extension == ".lgl"),
        "the Trivial Graph Format": _is_tgf(table, extension == ".tgf"),
        "a file of adjacency lists": _is_adjacency_lists(table, extension == ".adjlist"),
    }
    line = table.rows[0].line.number
    for name in filter(fits.get, fits):
        raise table.text.error(line, _refusal(name, _CONVERT))
    if _is_qaplib(table):
        raise FormatNotNamedError(
            f"{table.text.path}, line {line}: this looks like a QAPLIB instance, with two matrices. "
            f"To read it as a quadratic assignment problem, use {naming('qaplib')}."
        )
    for index, row in enumerate(table.rows[:20]):
        if _heads_nodes(row.fields, table.below(index)):
            raise table.text.error(
                row.line.number,
                "this looks like a table of nodes, which has no edges. Use the table of edges, whose columns "
                "Gephi calls Source and Target. If these rows are edges, give their columns those names.",
            )


def _heads_nodes(fields: list[str], body: list[list[str]]) -> bool:
    """Return whether this row is the header of a table of nodes, such as Gephi's `Id,Label`."""
    names, skipped = list(map(plain_name, fields)), int(not fields[0])
    first_two = names[skipped : skipped + 2]
    if {"id", "node", "nodeid", "vertex"}.isdisjoint(first_two) or end_columns(names):
        return False
    if "name" not in first_two:
        return "label" in first_two
    column = names.index("name")  # In `id,name,friend` the names recur, and the rows are edges.
    named = {name for row in body for name in row[column : column + 1]}
    return all(named.isdisjoint(row[skipped + 2 :]) for row in body)


def _is_lgl(table: Table, is_named: bool) -> bool:
    head = table.text.content[: table.rows[-1].line.end].lstrip()
    comments = [comment.split() for comment in re.findall("(?m)^#(.*)", head)]
    rows = [row.fields for row in table.rows]
    if not head.startswith("#") or any(len(row) > 2 or not all(map(is_number, row[1:])) for row in rows):
        return False
    if is_named or any(len(words) != 1 for words in comments):
        return is_named
    heads = {words[0] for words in comments}
    are_vertices = all(map(is_number, heads)) or bool(heads & {row[0] for row in rows})
    return (are_vertices and len(heads) > 1) or not any(is_number(row[0]) for row in rows)


def _is_tgf(table: Table, is_named: bool) -> bool:
    """Return whether the text has numbered vertices with labels, a line with only `#`, and then edges."""
    mark = re.search(r"\n#[ \t]*\n", table.text.content)
    above = [row.fields for row in table.rows if mark and row.line.start < mark.start()]
    has_labels = all(len(row) > 1 and is_number(row[0]) and not is_number(row[1]) for row in above)
    return bool(above) and (has_labels or (is_named and any(len(row) > 1 for row in above)))


def _is_adjacency_lists(table: Table, is_named: bool) -> bool:
    rows = [row.fields for row in table.rows]
    widths = set(map(len, rows))
    if len({row[0] for row in rows}) < len(rows) or max(widths) < 3:
        return False
    numbered = all(integer(field.rstrip(":")) is not None for row in rows for field in row)
    return is_named or (numbered and len(widths) > 2 and max(widths) > 3 and table.delimiter == " ")


def _is_qaplib(table: Table) -> bool:
    """Return whether the text has a size n, perhaps with the optimum, and then 2n² numbers."""
    first, *rest = table.rows
    order = integer(first.fields[0])
    if not order or order < 3 or len(first.fields) > 2 or not rest or len(rest[0].fields) < min(order, 4):
        return False
    lines = islice(table.text.lines(first.line.end), 2 * order**2)
    may_be_edges = order == 3 and not any("0" in row.fields for row in rest)
    return not may_be_edges and sum(len(line.text.split()) for line in lines) == 2 * order**2
