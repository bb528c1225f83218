"""The size limits of graphs. Sizes are checked before memory is allocated."""

from study.errors import InputError

MAX_VERTICES = 2_000_000
MAX_EDGES = 25_000_000
#: The size of a file after decompression.
MAX_BYTES = 512 * 2**20
#: The depth of elements in XML, of lists in GML, and of structures and cells in MATLAB.
MAX_NESTING = 100
#: This limit keeps sums and products of weights finite.
MAX_WEIGHT = 1e100


def check_size(place: str, vertices: int, edges: int = 0) -> None:
    """Refuse a graph that has no vertex or is too large."""
    if vertices < 1:
        raise InputError(f"{place}: the graph has no vertices. Give one with at least one vertex.")
    for count, limit, what in ((vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"{place}: {count:,} {what} are over the limit of {limit:,}. Use a smaller graph."
            )


def check_nesting(place: str, depth: int) -> None:
    """Refuse a file whose parts are nested too deeply."""
    if depth > MAX_NESTING:
        raise InputError(
            f"{place}: the nesting is over the limit of {MAX_NESTING} levels. Save a plain graph."
        )
