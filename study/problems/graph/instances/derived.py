"""Instances made from others by the suffixes `.c`, `.line`, `.colourK` and `.weighted`."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from study.graphs.building import complement
from study.graphs.constructions import colouring_graph, line_graph, with_dimacs_weights
from study.graphs.graph import Graph
from study.problems.graph.instances.instance import Instance
from study.tasks import TASKS, IndependentSet, WeightedIndependentSet
from study.tasks.search.matching import maximum_matching

_SUFFIX = re.compile(r"\.(c|line|weighted|colour[0-9]{1,18})\Z")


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
    same = {name: task.in_complement for name, task in TASKS.items() if task.in_complement}
    graph = complement(instance.graph, instance.name)
    return _made_from(instance, complement_name(instance.name), graph, same)


def _line(instance: Instance) -> Instance:
    line = _made_from(instance, f"{instance.name}.line", line_graph(instance.graph, instance.name), {})
    tasks = IndependentSet, WeightedIndependentSet
    methods = {task.name: partial(maximum_matching, instance.graph, task.weighted) for task in tasks}
    return replace(line, exact_methods=methods)


def _coloured(instance: Instance, colours: int) -> Instance:
    graph = colouring_graph(instance.graph, instance.name, colours)
    _warn_of_edge_weights(instance, "a product's")
    return _made_from(instance, f"{instance.name}.colour{colours}", graph, {})


def _weighted(instance: Instance) -> Instance:
    if instance.graph.vertex_weights is not None:
        warnings.warn(f"{instance.name}: `.weighted` replaces the weights of its vertices.", stacklevel=2)
    same = {name: name for name, task in TASKS.items() if not task.reads_vertex_weights}
    return _made_from(instance, f"{instance.name}.weighted", with_dimacs_weights(instance.graph), same)


def _made_from(source: Instance, name: str, graph: Graph, same: Mapping[str, str]) -> Instance:
    """Return a derived instance. `same` maps tasks on the source to those with the same solutions here."""
    known = {same[task]: best for task, best in source.known.items() if task in same}
    methods = {same[task]: method for task, method in source.exact_methods.items() if task in same}
    origin = source.origin or source.graph
    return Instance(name, graph, source.family, known=known, origin=origin, exact_methods=methods)


def _warn_of_edge_weights(instance: Instance, whose: str) -> None:
    if np.any(instance.graph.weights != 1):
        warnings.warn(f"{instance.name}: edge weights are ignored; {whose} edges weigh 1.", stacklevel=2)
