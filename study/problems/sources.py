"""The sources of problems, by name. Each is imported only when it is needed."""

from functools import cache
from pkgutil import resolve_name

from study.errors import InputError, suggestion
from study.problems.protocol import BuiltFunction, Description, Source

DEFAULT_SOURCE = "graph"
OWN_SOURCE = "function"
#: To add a source, derive a class from `Source` in a file of its own, and list it here.
SOURCES = {
    "graph": "study.problems.graph.source:GraphSource",
    "bbob": "study.problems.minimised.bbob:BBOB",
    "cec2017": "study.problems.minimised.cec:CEC2017",
    "cec2022": "study.problems.minimised.cec:CEC2022",
    OWN_SOURCE: "study.problems.minimised.own:OwnSource",
}


@cache
def source_named(name: str) -> Source:
    if name not in SOURCES:
        raise InputError(f"There is no source of problems '{name}'. {suggestion(name, SOURCES)}")
    return resolve_name(SOURCES[name])()


def build(description: Description) -> BuiltFunction:
    return source_named(description.source).build(description)
