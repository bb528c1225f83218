"""Short ways to write a file and to spell a graph."""

import re
import shlex
from pathlib import Path

from study.errors import InputError

CASES = Path(__file__).with_name("cases")


def lines(rows):
    """Return the text of rows that are separated by slashes."""
    return rows.replace("/", "\n").replace("#N\nA", "#N/A") + "\n"


def edges_of(graph):
    return {
        (graph.labels[u], graph.labels[v]): w for (u, v), w in zip(graph.edges, graph.weights, strict=True)
    }


def spelled(graph):
    """Return the edges as `1-2:5 2-3`, followed by the isolated vertices."""
    edges = [f"{u}-{v}" + f":{w:g}" * bool(w != 1) for (u, v), w in edges_of(graph).items()]
    isolated = [str(label) for vertex, label in enumerate(graph.labels) if vertex not in graph.edges]
    return " ".join(edges + isolated)


def advice(error):
    """Return the values of `format` that an error suggests."""
    return [shlex.split(value)[0] for value in re.findall(r"--format ('[^']*'|\S*[^\s.,])", str(error))]


def readings(read, content, name="graph", format=None, steps=3):
    """Yield the graph of a file, or else each graph that a user gets by following the errors' advice."""
    try:
        yield read(content, name, format=format)
    except InputError as error:
        for suggested in advice(error) if steps else ():
            yield from readings(read, content, name, suggested, steps - 1)
