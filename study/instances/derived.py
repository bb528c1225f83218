"""Instances made from others by the suffixes `.c`, `.line`, `.colourK` and `.weighted`."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from study.graphs.building import complement
from study.graphs.constructions import colouring_graph, line_graph, with_dimacs_weights
from study.graphs.graph import Graph
from study.instances.instance import Instance
from study.tasks import TASKS, IndependentSet, WeightedIndependentSet
from study.tasks.search.matching import maximum_matching

_SUFFIX = re.compile(r"\.(c|line|weighted|colour[0-9]{1,18})\Z")
_Fact = TypeVar("_Fact")


def splits(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each way to split the text into a stem and suffixes, the longest stem first."""
    suffixes: list[str] = []
    yield text, suffixes
    while match := _SUFFIX.search(text):
        text = text[: match.start()]
        suffixes = suffixes[1:] if [match[1], *suffixes[:1]] == ["c", "c"] else [match[1], *suffixes]
        yield text, suffixes


def derived(instance: Instance, suffixes: Sequence[str]) -> Instance:
    """Apply the suffixes to the instance, from left to right."""
    for suffix in suffixes:
        if suffix == "c":
            instance = complemented(instance)
        elif suffix == "line":
            instance = _line(instance)
        elif suffix == "weighted":
            instance = _weighted(instance)
        else:
            instance = _coloured(instance, int(suffix.removeprefix("colour")))
    return instance


def complement_name(name: str) -> str:
    return name.removesuffix(".c") if name.endswith(".c") else f"{name}.c"


def complemented(instance: Instance) -> Instance:
    """Return the complement, with the optima that still hold for it."""
    _warn_of_edge_weights(instance, "a complement's")
    return replace(
        _made_from(instance, complement_name(instance.name), complement(instance.graph, instance.name)),
        known=_in_complement(instance.known),
        exact_methods=_in_complement(instance.exact_methods),
    )


def _in_complement(by_task: Mapping[str, _Fact]) -> dict[str, _Fact]:
    return {other: fact for task, fact in by_task.items() if (other := TASKS[task].in_complement)}


def _line(instance: Instance) -> Instance:
    line = _made_from(instance, f"{instance.name}.line", line_graph(instance.graph, instance.name))
    tasks = IndependentSet, WeightedIndependentSet
    methods = {task.name: partial(maximum_matching, instance.graph, task.weighted) for task in tasks}
    return replace(line, exact_methods=methods)


def _coloured(instance: Instance, colours: int) -> Instance:
    graph = colouring_graph(instance.graph, instance.name, colours)
    _warn_of_edge_weights(instance, "a product's")
    return _made_from(instance, f"{instance.name}.colour{colours}", graph)


def _weighted(instance: Instance) -> Instance:
    if instance.graph.vertex_weights is not None:
        warnings.warn(f"{instance.name}: `.weighted` replaces the weights of its vertices.", stacklevel=2)
    return replace(
        _made_from(instance, f"{instance.name}.weighted", with_dimacs_weights(instance.graph)),
        known=_independent_of_vertex_weights(instance.known),
        exact_methods=_independent_of_vertex_weights(instance.exact_methods),
    )


def _independent_of_vertex_weights(by_task: Mapping[str, _Fact]) -> dict[str, _Fact]:
    return {task: fact for task, fact in by_task.items() if not TASKS[task].reads_vertex_weights}


def _made_from(instance: Instance, name: str, graph: Graph) -> Instance:
    return Instance(name, graph, instance.family, origin=instance.origin or instance.graph)


def _warn_of_edge_weights(instance: Instance, whose: str) -> None:
    if np.any(instance.graph.weights != 1):
        warnings.warn(f"{instance.name}: edge weights are ignored; {whose} edges weigh 1.", stacklevel=2)
