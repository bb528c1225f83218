"""Turn the graphs, formulations and variants of a campaign into descriptions of problems."""

import json
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from study import identity
from study.errors import InputError
from study.graphs.blocks import block_of
from study.graphs.packing import pack_graph
from study.problems.graph.formulations import registry
from study.problems.graph.formulations.base import BaseFormulation
from study.problems.graph.instances import optima, resolving
from study.problems.graph.instances.instance import Instance, blocks
from study.problems.graph.instances.rounds import HALVES, ORDERS, race_slot, slots_at
from study.problems.graph.problem import Problem, build
from study.problems.graph.variants import names
from study.problems.protocol import Attachment, Description, Request
from study.tasks.task import Optimum
from study_adapters.constraints import TOLERANCE, violation
from study_reports.data import success_rule


class _Pair(NamedTuple):
    """A graph with one formulation."""

    instance: Instance
    formulation: BaseFormulation
    #: The position of the graph's entry under `instances`.
    entry: int


def describe(request: Request) -> list[Description]:
    """Return each draw of each function of the campaign."""
    with request.at("instances"):
        resolving.check_count(request.instances)
    variants = _variants(request)
    references = _formulations(request)
    pairs = _pairs(request, list(references))
    functions = [
        (pair, name) for pair in pairs for name in variants if name not in pair.instance.without_variants
    ]
    request.check_count(sum(len(_draws(request, variant)) for _, variant in functions))
    instances = list(dict.fromkeys(pair.instance for pair in pairs))
    block = _own_blocks(instances) if request.frozen else blocks(instances)
    attachment = {instance: _attachment(instance) for instance in instances}
    optimum_of = cache(optima.optimum)
    descriptions: list[Description] = []
    for (instance, formulation, entry), variant in functions:
        with request.at("instances", entry):
            known = optimum_of(instance, formulation.task)
            problem = _checked(instance, formulation, known, variant)
        descriptions += _described(
            instance,
            problem,
            _draws(request, variant),
            block=block[instance.name],
            attachment=attachment[instance],
            reference=references[formulation],
        )
    return descriptions


def describe_for_race(request: Request, seed: int, number: int, dimension: int) -> list[Description]:
    """Return one function of each landscape of the request, on the new graphs with this seed and number."""
    halves = [half for half, landscapes in enumerate(HALVES) if set(landscapes) & set(request.variants)]
    instances = [race_slot(seed, number, dimension, half).instance() for half in halves]
    return describe(replace(request, instances=instances))


def _draws(request: Request, variant: str) -> range:
    return range(1) if variant == "plain" else request.draws


def _own_blocks(instances: list[Instance]) -> dict[str, str]:
    return {instance.name: block_of(instance.origin or instance.graph) for instance in instances}


def _variants(request: Request) -> list[str]:
    """Return the distinct variants, in their standard spelling."""
    variants = []
    for index, entry in enumerate(request.variants):
        with request.at("variants", index):
            variants.append(names.canonical(entry))
    if len(request.draws) > 1 and set(variants) == {"plain"}:
        warnings.warn("`draws` does nothing, because plain has only one draw. Add a variant.", stacklevel=2)
    return list(dict.fromkeys(variants))


def _formulations(request: Request) -> dict[BaseFormulation, str]:
    """Return each distinct formulation, with the text that names it if it is the user's own."""
    if not request.formulations:
        with request.at("formulations"):
            raise InputError("the key 'formulations' is missing. Add it.")
    by_name: dict[str, BaseFormulation] = {}
    references = {}
    for index, entry in enumerate(request.formulations):
        with request.at("formulations", index):
            formulation = registry.resolve(entry, request.base)
            first = by_name.setdefault(formulation.name, formulation)
            if first.identity != formulation.identity:
                raise InputError(f"two different formulations are named '{formulation.name}'. Rename one.")
            references[first] = "" if formulation.builtin else registry.reference(entry, request.base)
    return references


def _pairs(request: Request, formulations: list[BaseFormulation]) -> list[_Pair]:
    """Return the distinct pairs of graph and formulation."""
    by_name: dict[str, Instance] = {}
    pairs: dict[tuple[str, str], _Pair] = {}
    for index, entry in enumerate(request.instances):
        with request.at("instances", index):
            for instance in _instances(entry, request):
                first = by_name.setdefault(instance.name, instance)
                if (first.graph.fingerprint, first.known) != (instance.graph.fingerprint, instance.known):
                    raise InputError(
                        f"two different graphs, or one with different optima, are named '{instance.name}'. "
                        'Remove one, or give it a label: { file = "...", label = "..." }.'
                    )
                for formulation in formulations:
                    if instance.published_for is None or formulation.task.name in instance.published_for:
                        pairs.setdefault((first.name, formulation.name), _Pair(first, formulation, index))
    paired = {pair.formulation for pair in pairs.values()}
    unpaired = ", ".join(each.name for each in formulations if each not in paired)
    if unpaired and not request.frozen:
        message = (
            f"no graph is paired with {unpaired}: a group's graphs take only the formulations of the problem "
            "they were published for. Name a graph on its own to pair it with all."
        )
        with request.at("formulations"):
            if not pairs:
                raise InputError(message)
        warnings.warn(f"In this campaign, {message}", stacklevel=2)
    return list(pairs.values())


def _instances(entry: Any, request: Request) -> list[Instance]:
    """Return the graphs of an entry. Only the design of `landscapes` has rounds and other dimensions."""
    others = [order for order in request.dimensions if order not in ORDERS]
    instances = [slot.instance() for order in others for slot in slots_at(request.round, order)]
    if others and len(others) == len(request.dimensions):
        return instances
    in_round = entry if request.round == 1 else f"{entry}-round{request.round}"
    return resolving.resolve(in_round, request.base) + instances


def _checked(instance: Instance, formulation: BaseFormulation, known: Optimum, variant: str) -> Problem:
    """Return the first draw of a function, after checking its optimum."""
    try:
        problem = build(instance.graph, formulation, known, variant)
    except InputError as error:
        raise InputError(f"{instance.name} with {formulation.name} ({variant}): {error}") from None
    if not formulation.builtin and problem.constraints_bind and (best := problem.maximizer) is not None:
        missed = violation(problem.constraints, best)
        if missed > TOLERANCE:
            raise InputError(
                f"{instance.name}: the maximiser of '{formulation.name}' violates its constraints by "
                f"{missed:.3g}. Correct its constraints or maximizer method."
            )
    return problem


def _described(instance: Instance, problem: Problem, draws: range, **fields: Any) -> Iterator[Description]:
    """Yield the description of each draw of a function, with these further fields."""
    formulation = problem._formulation
    known = problem._best
    variant = problem._variant
    optimum = float(problem.optimum)
    next_best_gap = float(problem._next_best_gap)
    vertices = None if known.vertices is None else [int(vertex) for vertex in known.vertices]
    arguments = {
        "graph": instance.graph.fingerprint,
        # A hash of all that the task reads of the graph, which may include the weights of its vertices.
        "graph_key": formulation.task.graph_key(instance.graph),
        "edges": len(instance.graph.edges),
        "family": instance.family,
        "task": formulation.task.name,
        # The optimum of the task, an optimal solution if one is known, and where they come from.
        "known_value": float(known.value),
        "known_vertices": vertices,
        "known_source": known.source,
    }
    # The penalty of some variants scales with the optimum, and may spare its solution.
    spared = None if formulation.maximal_at_indicator else vertices or []
    anchor = [optimum, spared] if variant.uses_optimum else None
    for draw in draws:
        stream = identity.problem_stream(str(arguments["graph_key"]), formulation.name, variant.name, draw)
        yield Description(
            source="graph",
            arguments=arguments,
            id=identity.digest(stream, formulation.identity, anchor),
            stream=stream,
            instance=instance.name,
            formulation=formulation.name,
            variant=variant.name,
            draw=draw,
            round=instance.round,
            dimension=instance.graph.order,
            optimum=optimum,
            certified=bool(known.certified),
            keyed_optimum=float(known.value),
            scale=abs(optimum) or 1.0,
            tolerance=float(success_rule.tightened(success_rule.TOLERANCE, next_best_gap)),
            next_best_gap=next_best_gap,
            built_in=formulation.builtin,
            code=None if formulation.builtin else formulation,
            **fields,
        )


def _attachment(instance: Instance) -> Attachment:
    def plain(label: Any) -> Any:
        return label.item() if isinstance(label, np.generic) else str(label)

    return Attachment(pack_graph(instance.graph), json.dumps(instance.graph.labels, default=plain))
