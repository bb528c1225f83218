"""Instances made from others by the suffixes `.c`, `.line`, `.colourK` and `.weighted`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from study.errors import InputError
from study.graphs.building import complement
from study.graphs.constructions import colouring_graph, line_graph, with_dimacs_weights
from study.graphs.graph import Graph
from study.problems.graph.instances.instance import Instance
from study.tasks import TASKS, IndependentSet, WeightedIndependentSet
from study.tasks.search.matching import maximum_matching

_SUFFIX = re.compile(r"\.(c|line|weighted|colour[0-9]{1,18})\Z")
_MOST_SUFFIXES = 10
_MOST_CHARACTERS = 1000


def splits(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each way to split the text into a stem and suffixes, the longest stem first."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(
            f"The name '{text[:40]}…' has more than {_MOST_CHARACTERS:,} characters. Shorten it."
        )
    suffixes: list[str] = []
    yield text, suffixes
    while match := _SUFFIX.search(text):
        text = text[: match.start()]
        suffixes = [match[1], *suffixes]
        if suffixes[:2] == ["c", "c"]:  # Two complements cancel.
            suffixes = suffixes[2:]
        if len(suffixes) > _MOST_SUFFIXES:
            raise InputError(f"The name '{text[:40]}…' has more than {_MOST_SUFFIXES} suffixes. Use fewer.")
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
    """Return the name with the suffix `.c` added, or removed if it has one."""
    return name.removesuffix(".c") if name.endswith(".c") else f"{name}.c"


def complemented(instance: Instance) -> Instance:
    """Return the complement, with the optima that still hold for it."""
    same = {name: task.in_complement for name, task in TASKS.items() if task.in_complement}
    graph = complement(instance.graph, instance.name)
    flipped = _made_from(instance, complement_name(instance.name), graph, same)
    return replace(flipped, lost_edge_weights=_had_edge_weights(instance))


def _line(instance: Instance) -> Instance:
    """Return the line graph, whose best independent sets are found as matchings of the original."""
    line = _made_from(instance, f"{instance.name}.line", line_graph(instance.graph, instance.name), {})
    tasks = IndependentSet, WeightedIndependentSet
    methods = {task.name: partial(maximum_matching, instance.graph, task.weighted) for task in tasks}
    return replace(line, exact_methods=methods)


def _coloured(instance: Instance, colours: int) -> Instance:
    graph = colouring_graph(instance.graph, instance.name, colours)
    product = _made_from(instance, f"{instance.name}.colour{colours}", graph, {})
    return replace(product, lost_edge_weights=_had_edge_weights(instance))


def _weighted(instance: Instance) -> Instance:
    if instance.graph.vertex_weights is not None:
        raise InputError(
            f"{instance.name} has vertex weights of its own, which `.weighted` would replace. Leave out "
            "`.weighted`: the weighted formulations use these weights without it."
        )
    same = {name: name for name, task in TASKS.items() if not task.reads_vertex_weights}
    weighted = _made_from(instance, f"{instance.name}.weighted", with_dimacs_weights(instance.graph), same)
    return replace(weighted, lost_edge_weights=instance.lost_edge_weights)


def _made_from(source: Instance, name: str, graph: Graph, same: Mapping[str, str]) -> Instance:
    """Return a derived instance. `same` maps tasks on the source to those with the same solutions here."""
    known = {same[task]: best for task, best in source.known.items() if task in same}
    methods = {same[task]: method for task, method in source.exact_methods.items() if task in same}
    origin = source.origin or source.graph
    return Instance(name, graph, source.family, known=known, origin=origin, exact_methods=methods)


def _had_edge_weights(instance: Instance) -> bool:
    return instance.lost_edge_weights or bool(np.any(instance.graph.weights != 1))
