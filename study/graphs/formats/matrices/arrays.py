"""Find and check the matrix in a MATLAB or NumPy file."""

from typing import Any

import numpy as np

from study.errors import InputError
from study.graphs.formats.benchmarks.qubo import MODEL_FORMATS, model_graph
from study.graphs.formats.choice import Choice
from study.graphs.formats.libraries import read_by_library
from study.graphs.graph import Graph
from study.graphs.objects import matrix_entries, matrix_graph

_EDGES_AS_TEXT = "Save a list of edges as text or CSV."


def chosen_matrix(choice: Choice, shapes: dict[str, tuple[int, ...]]) -> str:
    """Return the name of the square matrix to read. A scalar counts only if it is the only array."""
    square = [name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1] > 0]
    if len(shapes) > 1:
        square = [name for name in square if shapes[name][0] > 1]
    if choice.part in shapes:
        return choice.part
    if not square:
        found = ", ".join(f"{name!r} of the shape {shape}" for name, shape in list(shapes.items())[:12])
        raise InputError(
            f"{choice.path} holds no square matrix of numbers{f', only {found}' if found else ''}. "
            f"Save an adjacency matrix. {_EDGES_AS_TEXT}"
        )
    return choice.by_name(square, "square matrices")


def graph_of_array(place: str, matrix: Any, format: str, first: int) -> Graph:
    """Return the graph of a matrix, or of the model that `format` names. Rows count from `first`."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"{place} has the shape {matrix.shape}, but an adjacency matrix is square. {_EDGES_AS_TEXT}"
        )
    if hasattr(matrix, "check_format"):  # SciPy does not check the indices of a compressed matrix.
        with read_by_library(place, "a sparse matrix"):
            matrix.check_format(full_check=True)
            if np.any(np.diff(matrix.indptr) < 0):
                raise ValueError("its index is out of order")
    entries = matrix_entries(matrix, range(first, first + matrix.shape[0]), place)
    return model_graph(entries, format) if format in MODEL_FORMATS else matrix_graph(entries)
