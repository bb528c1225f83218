"""NumPy's `.npy` and `.npz`, and SciPy's sparse `.npz`. Pickled objects are never loaded."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from study.graphs.formats.libraries import read_by_library
from study.graphs.graph import Graph
from study.graphs.limits import check_size
from study.graphs.objects import graph_of_matrix
from study.graphs.request import Request


def graph_of_arrays(request: Request, format: str, arrays: Mapping[str, Any], first: int) -> Graph:
    """Return the graph of the only square matrix, or of the chosen one. Its rows count from `first`."""
    square = [name for name, array in arrays.items() if array.ndim == 2 and array.shape[0] == array.shape[1]]
    if len(arrays) > 1:  # MATLAB stores a scalar as a matrix.
        square = [name for name in square if arrays[name].shape[0] > 1]
    if not square:
        shapes = ", ".join(str(array.shape) for array in list(arrays.values())[:12]) or "none"
        cause = f"it holds no square matrix of numbers (the shapes of its arrays: {shapes})"
        raise request.error(None, f"{cause}. Save an adjacency matrix, or save a list of edges as CSV.")
    matrix = arrays[request.named_part(format, square, "square matrices")]
    check_size(request.origin, matrix.shape[0])
    if hasattr(matrix, "check_format"):  # SciPy does not check the indices of a compressed matrix.
        with read_by_library(request, "a sparse matrix"):
            matrix.check_format(full_check=True)
            if np.any(np.diff(matrix.indptr) < 0):
                raise ValueError("its index is out of order")
    return graph_of_matrix(request, matrix, range(first, first + matrix.shape[0]))


def read_npy(request: Request, data: bytes) -> Graph:
    file = io.BytesIO(data)
    with read_by_library(request, "a NumPy array of numbers"):
        matrix = np.load(file, allow_pickle=False)
        if file.read(1):
            raise ValueError("more data follows the first array")
    return graph_of_arrays(request, "npy", {"1": matrix}, first=0)


def read_npz(request: Request, data: bytes) -> Graph:
    import scipy.sparse

    with (
        read_by_library(request, "a NumPy archive"),
        np.load(io.BytesIO(data), allow_pickle=False) as archive,
    ):
        if {"format", "shape", "data"} <= set(archive):
            arrays = {"1": scipy.sparse.load_npz(io.BytesIO(data))}
        else:
            # The header of an array of pickled objects, such as labels, gives its type as |O.
            plain = [name for name in archive if b"'|O'" not in archive.zip.open(f"{name}.npy").read(64)]
            arrays = {name: array for name in plain if (array := archive[name]).dtype.kind in "biufc"}
    return graph_of_arrays(request, "npz", arrays, first=0)
