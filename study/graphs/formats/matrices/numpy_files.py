"""NumPy's `.npy` and `.npz`, and SciPy's sparse `.npz`. Pickled objects are never loaded."""

import io
import math
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from study.errors import InputError
from study.graphs.formats.choice import Choice
from study.graphs.formats.libraries import read_by_library
from study.graphs.formats.matrices.arrays import chosen_matrix, graph_of_array
from study.graphs.formats.unpacking import open_zip, zip_names
from study.graphs.graph import Graph
from study.graphs.limits import check_size

_SPARSE_PARTS = {"format", "shape", "data"}


def is_npy(data: bytes) -> bool:
    return data.startswith(npy.MAGIC_PREFIX)


def is_npz(data: bytes) -> bool:
    names = zip_names(data)
    return bool(names) and all(name.endswith(".npy") for name in names)


def _header(place: str, file: IO[bytes], size: int) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """Return an array's shape and type, after checking them against the size of its data.

    NumPy would allocate the announced size before it checks that the data are there.
    """
    read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    if not dtype.hasobject and math.prod(shape) * dtype.itemsize != size - file.tell():
        raise InputError(
            f"{place}: the header announces an array of the shape {shape}, which does not fit the "
            f"{size - file.tell()} bytes after it. Fetch the file again, or save one array to it."
        )
    return shape, dtype


def _pickled(path: str) -> InputError:
    return InputError(
        f"{path} holds pickled Python objects, which are never loaded as they can run code. "
        "Save an array of numbers with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
    )


def read_npy(data: bytes, choice: Choice) -> Graph:
    choice.by_number(1)
    with read_by_library(choice.path, "a NumPy array"):
        if _header(choice.path, io.BytesIO(data), len(data))[1].hasobject:
            raise _pickled(choice.path)
        matrix = np.load(io.BytesIO(data), allow_pickle=False)
    return graph_of_array(choice.path, matrix, choice.format, first=0)


def read_npz(data: bytes, choice: Choice) -> Graph:
    import scipy.sparse

    path = place = choice.path
    with read_by_library(path, "a NumPy archive"), open_zip(path, data) as archive:
        headers = {
            member.filename.removesuffix(".npy"): _header(path, archive.open(member), member.file_size)
            for member in archive.infolist()
        }
        shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "biufc"}
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        if headers.keys() >= _SPARSE_PARTS:
            choice.by_number(1)
            check_size(path, int(arrays["shape"].max()))
            matrix = scipy.sparse.load_npz(io.BytesIO(data))
        elif not shapes and any(dtype.hasobject for _, dtype in headers.values()):
            raise _pickled(path)
        else:
            name = chosen_matrix(choice, shapes)
            place, matrix = f"{path}, array {name}", arrays[name]
    return graph_of_array(place, matrix, choice.format, first=0)
