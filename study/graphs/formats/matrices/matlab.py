"""MATLAB's `.mat` up to version 7, read by SciPy. SuiteSparse keeps its matrix in `Problem.A`."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.matrices.numpy_files import graph_of_arrays
from study.graphs.formats.unpacking import check_bytes, expansion_limit
from study.graphs.graph import Graph
from study.graphs.limits import check_nesting
from study.graphs.request import Request

_VERSION_5 = rb"(?s:.{124})(?:\x00\x01IM|\x01\x00MI)"
#: Version 4 has no signature. It starts with a type, two sizes, a flag and a name's length, in either order
#: of bytes.
_VERSION_4 = rb"(?s:[\0-4]\0\0\0.{8}[\0\1]\0\0\0[\2-@]\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-@])[A-Za-z]"
MATLAB_START = _VERSION_5 + b"|" + _VERSION_4
_HEADER_BYTES = 128
# The codes of the format: types of elements, and classes of arrays.
_MATRIX = 14
_COMPRESSED = 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CLASSES = {1: "cell", 2: "struct", 3: "object", 4: "text", 5: "sparse", 16: "function", 17: "opaque"}


def _elements(data: memoryview, endian: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the bytes of each data element."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{endian}II", data, at)
        if kind >> 16:  # A small element shares eight bytes with its type and size.
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("it ends in the middle of an array")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_array(request: Request, data: memoryview, endian: str, depth: int) -> None:
    """Raise ValueError if an array's size or element types are invalid.

    SciPy allocates the size that an array announces, and crashes the interpreter on a wrong type.
    """
    check_nesting(request.origin, depth)
    parts = list(_elements(data, endian))
    flags, _ = struct.unpack(f"{endian}II", parts[0][1])
    kind = _CLASSES.get(flags & 0xFF, "numeric")
    if kind not in ("sparse", "opaque"):
        shape = struct.unpack(f"{endian}{len(parts[1][1]) // 4}i", parts[1][1])
        if min(shape) < 0 or math.prod(shape) > len(data):
            raise ValueError(f"an array of the shape {shape} has only {len(data)} bytes")
    if kind in ("numeric", "sparse", "text"):
        is_complex = kind != "text" and flags >> 11 & 1
        count = (6 if kind == "sparse" else 4) + is_complex
        if len(parts) != count or any(code not in _PLAIN_TYPES for code, _ in parts):
            raise ValueError("an array is damaged")
    for code, part in parts:
        if code == _MATRIX and part:
            _check_array(request, part, endian, depth + 1)


def _check_variables(request: Request, data: bytes) -> None:
    """Check every variable of a version 5 file, and the total size after decompression."""
    endian = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    limit = expansion_limit(data)
    total = 0
    for kind, element in _elements(memoryview(data)[_HEADER_BYTES:], endian):
        if kind == _COMPRESSED:
            expanded = zlib.decompressobj().decompress(element, limit + 1 - total)
            total += len(expanded)
            check_bytes(request, total, limit)
            _, element = next(_elements(memoryview(expanded), endian))
        _check_array(request, element, endian, 1)


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the numeric arrays with their MATLAB names, including those inside structures and cells."""
    if not hasattr(value, "dtype"):
        return
    if value.dtype.kind in "biufc":
        yield name, value
    elif value.dtype.hasobject:
        for number, item in enumerate(value.ravel(order="F"), 1):
            if value.dtype.names is None:
                yield from _arrays(f"{name}{{{number}}}", item)
            for field in value.dtype.names or ():
                yield from _arrays(f"{name}{f'({number})' if value.size > 1 else ''}.{field}", item[field])


def read_matlab(request: Request, data: bytes) -> Graph:
    import scipy.io

    with read_by_library(request, "a MATLAB file"):
        if re.match(_VERSION_5, data):
            _check_variables(request, data)
        variables = scipy.io.loadmat(io.BytesIO(data), spmatrix=False)
    named = (_arrays(name, value) for name, value in variables.items() if not name.startswith("__"))
    arrays = dict(chain.from_iterable(named))
    if request.part is None and "Problem.A" in arrays:
        request = replace(request, part="Problem.A")
    return graph_of_arrays(request, "mat", arrays, first=1)
