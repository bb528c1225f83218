"""The graph that a name stands for: bundled, generated, or made from one of these."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from study.errors import InputError
from study.graphs.building import complement, from_keys, from_pairs
from study.graphs.generators import codes, layouts, planted
from study.graphs.graph import Graph
from study.problems.graph.instances.catalogue import FAMILIES, LOST, bundled_graphs
from study.problems.graph.instances.derived import complement_name, complemented, derived, splits
from study.problems.graph.instances.instance import Instance, proven_optima
from study.problems.graph.instances.rounds import slot_named

#: By the name of a family, the regular expression for the names of its graphs.
_PATTERNS = {re.split("[A-Z]", pattern)[0]: re.sub("[A-Z]", "([0-9]{1,18})", pattern) for pattern in FAMILIES}
_GENERATORS: dict[str, Callable[..., planted.Planted]] = {
    "sanchis": planted.sanchis,
    "planted-cut": planted.planted_cut,
    "tiles": planted.tiles,
    "wishart": planted.wishart,
    "qap": layouts.random_layout,
}
_CODES: dict[str, Callable[..., Graph]] = {
    "1dc": codes.single_deletion,
    "2dc": codes.double_deletion,
    "1et": codes.single_transposition,
    "1tc": partial(codes.single_transposition, cyclic=False),
    "1zc": codes.z_channel,
}


def _generated(name: str) -> Instance | None:
    """Return the generated instance of this name, or None if the name fits no family."""
    stem = name.removesuffix(".c")
    is_complement = stem != name
    family = next((family for family, pattern in _PATTERNS.items() if re.fullmatch(pattern, stem)), None)
    if family is None:
        return None
    numbers = [int(number) for number in re.findall("[0-9]+", stem.removeprefix(family))]
    # These build their complement directly, as it may be small where the graph itself is too large.
    if family in ("hamming", "johnson"):
        build = codes.hamming if family == "hamming" else codes.johnson
        return Instance(name, build(name, *numbers, far=not is_complement), family)
    if family == "moon-moser":
        graph, solutions = planted.moon_moser(name, *numbers, far=not is_complement)
    elif is_complement:
        original = _generated(stem)
        assert original is not None
        return complemented(original)
    elif family in _CODES:
        return Instance(name, _CODES[family](name, *numbers), family)
    else:
        graph, solutions = _GENERATORS[family](name, *numbers)
    return Instance(name, graph, family, known=proven_optima(graph, solutions, "construction"))


def _bundled(name: str) -> Instance:
    """Return a bundled instance. Its record lists the edges, or it is generated, or it is a complement."""
    record = bundled_graphs()[name]
    order = record["vertices"]
    if "pairs" in record:
        graph = from_pairs(order, np.array(re.split("[ -]", record["pairs"]), dtype=int) - 1)
        if "weights" in record:
            graph = replace(graph, weights=np.array(record["weights"].split(), dtype=float))
    elif "weights" in record:  # A complete graph: the upper triangle, row by row.
        graph = from_keys(order, np.flatnonzero(~np.tri(order, dtype=bool)), record["weights"].split())
    elif generated := _generated(name):
        if "optima" not in record:
            return generated
        graph = generated.graph
    else:
        graph = complement(_bundled(complement_name(name)).graph, name)
    solutions = {task: np.array(labels.split(), int) - 1 for task, labels in record["optima"].items()}
    return Instance(name, graph, record["family"], known=proven_optima(graph, solutions, "bundled"))


def named(name: str) -> Instance | None:
    """Return the instance of this name, or None if there is no such name."""
    *_, (stem, suffixes) = splits(name)
    if suffixes[:1] == ["c"]:  # Some complements are bundled or generated directly.
        stem = f"{stem}.c"
        suffixes = suffixes[1:]
    base = _base(stem)
    return None if base is None else derived(base, suffixes)


def _base(name: str) -> Instance | None:
    """Return the instance of a name that has no suffix, or only `.c`. Return None for an unknown name."""
    if name in LOST or complement_name(name) in LOST:
        reason = (
            " (the list printed under that name has the 16 edges of g7-1)" if name.startswith("g7") else ""
        )
        raise InputError(
            f"The graph {name} is lost: the paper reports on it, but its appendix does not list its "
            f"edges{reason}, and they cannot be reconstructed. "
            "Choose another graph from `study list instances`."
        )
    if name in bundled_graphs():
        return _bundled(name)
    if complement_name(name) in bundled_graphs():
        return complemented(_bundled(complement_name(name)))
    if slot := slot_named(name):
        return replace(slot.instance(), published_for=None, without_variants=())
    return _generated(name)
