"""Read a graph file of any format."""

from pathlib import Path

from study.errors import InputError
from study.graphs.graph import Graph


def short_name(path: Path) -> str:
    return path.stem


def read_graph(path: Path, format: str | None = None) -> Graph:
    raise InputError(f"{path}: graph files cannot be read yet.")
